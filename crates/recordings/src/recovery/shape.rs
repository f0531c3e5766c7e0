//! The ways back from a step: curves g that start at 1 and end at 0, each scaled to reach ½ at the time 1.

use homeolab_core::solve::{bisect, geomspace, linspace};
use libm::{exp, expm1, pow, sincos, sqrt};
use std::f64::consts::PI;

/// The lag τs/τh above which the loop rings.
const CRITICAL_LAG: f64 = 0.25;
pub const LAGS: (f64, f64) = (0.02, 10.0);

/// `ρ g″ + g′ + g = 0` with `g′(0) = 0`, in units of τh. The lag ρ is τs/τh, and 0 gives `exp(−t)`.
#[derive(Clone, Copy, Debug)]
enum Loop {
    /// Two real roots: the slower one, and how much faster the other is.
    Creeping {
        slow: f64,
        gap: f64,
    },
    Ringing {
        decay: f64,
        frequency: f64,
    },
}

impl Loop {
    fn of(lag: f64) -> Self {
        let root = sqrt((1.0 - lag / CRITICAL_LAG).abs());
        if lag > CRITICAL_LAG {
            Self::Ringing { decay: 0.5 / lag, frequency: 0.5 * root / lag }
        } else {
            // A double root is the limit of two close ones.
            Self::Creeping { slow: -2.0 / (1.0 + root), gap: (root / lag).max(1e-100) }
        }
    }

    fn at(self, time: f64) -> f64 {
        match self {
            Self::Creeping { slow, gap } if gap.is_infinite() => exp(slow * time),
            Self::Creeping { slow, gap } => exp(slow * time) * (1.0 + slow * expm1(-gap * time) / gap),
            Self::Ringing { decay, frequency } => {
                let (sine, cosine) = sincos(frequency * time);
                exp(-decay * time) * (cosine + decay / frequency * sine)
            }
        }
    }

    fn overshoot(self) -> f64 {
        if let Self::Ringing { decay, frequency } = self { exp(-PI * decay / frequency) } else { 0.0 }
    }
}

#[derive(Clone, Copy, Debug)]
enum Family {
    Loop {
        lag: f64,
        response: Loop,
    },
    Delayed {
        delay: f64,
        response: Loop,
    },
    Stretched {
        power: f64,
    },
    /// With its value at 0 in the form `e^−midpoint`.
    Logistic {
        foot: f64,
    },
    Hill {
        power: f64,
    },
    /// A fast share above 1 overshoots, and creeps back.
    TwoPhases {
        fast_share: f64,
        slowness: f64,
    },
    Ramp {
        power: f64,
    },
}

impl Family {
    fn at(self, time: f64) -> f64 {
        match self {
            Self::Loop { response, .. } => response.at(time),
            Self::Delayed { delay, response } => response.at((time - delay).max(0.0)),
            Self::Stretched { power } => exp(-pow(time, power)),
            Self::Logistic { foot } => (1.0 + foot) / (1.0 + foot * exp(time)),
            Self::Hill { power } => 1.0 / (1.0 + pow(time, power)),
            Self::TwoPhases { fast_share, slowness } => {
                fast_share * exp(-time) + (1.0 - fast_share) * exp(-time / slowness)
            }
            Self::Ramp { power } => pow((1.0 - time).max(0.0), power),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    family: Family,
    /// In the family's own time, which for a loop is in units of τh.
    half_time: f64,
}

impl Shape {
    fn new(family: Family) -> Self {
        // Steps this short cannot pass over a trough.
        let mut past = 0.25;
        while family.at(past) > 0.5 {
            past *= 1.25;
        }
        Self { family, half_time: bisect(0.0, past, |time| family.at(time) <= 0.5) }
    }

    pub fn of_loop(lag: f64) -> Self {
        Self::new(Family::Loop { lag, response: Loop::of(lag) })
    }

    /// `time` is in half times.
    pub fn at(&self, time: f64) -> f64 {
        self.family.at(time * self.half_time)
    }

    /// τs/τh, if it is the loop or first order.
    pub fn lag(&self) -> Option<f64> {
        if let Family::Loop { lag, .. } = self.family { Some(lag) } else { None }
    }

    /// τh in half times, if it is the loop or first order.
    pub fn tau(&self) -> Option<f64> {
        self.lag().map(|_| 1.0 / self.half_time)
    }

    /// −min g.
    pub fn overshoot(&self) -> f64 {
        match self.family {
            Family::Loop { response, .. } | Family::Delayed { response, .. } => response.overshoot(),
            Family::TwoPhases { fast_share, slowness } if fast_share > 1.0 => {
                let trough = libm::log(fast_share * slowness / (fast_share - 1.0)) / (1.0 - 1.0 / slowness);
                -self.family.at(trough)
            }
            _ => 0.0,
        }
    }

    /// To follow "the recovery is best described by".
    pub fn description(&self) -> &'static str {
        match self.family {
            Family::Loop { lag: 0.0, .. } => "a single exponential",
            Family::Loop { .. } => "a feedback loop with a slow sensor",
            Family::Delayed { .. } => "a curve that starts after a delay",
            Family::Stretched { power } if power < 1.0 => "a stretched exponential",
            Family::Hill { power } if power < 2.0 => "a curve with a long tail",
            Family::Stretched { .. } | Family::Logistic { .. } | Family::Hill { .. } => "an S-shaped curve",
            Family::TwoPhases { .. } => "a fast phase and a slow one",
            Family::Ramp { .. } => "a steady ramp",
        }
    }
}

/// The shapes that are tried, each with its prior weight. The first is first order.
pub fn library() -> Vec<(Shape, f64)> {
    let pairs = |first: &'static [f64], second: &'static [f64]| {
        first.iter().flat_map(move |&a| second.iter().map(move |&b| (a, b)))
    };
    let delayed = |(delay, lag)| Family::Delayed { delay, response: Loop::of(lag) };
    let two_phases = |(fast_share, slowness)| Family::TwoPhases { fast_share, slowness };
    let looped = |lag| Family::Loop { lag, response: Loop::of(lag) };
    let stretches = [0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.15, 1.3, 1.5, 1.75, 2.0, 2.4, 3.0, 4.0];
    let midpoints = linspace(0.0, 5.0, 6).chain([6.5, 8.0, 11.0, 15.0]);
    let families: [(f64, Vec<Family>); 10] = [
        (0.32, vec![looped(0.0)]),
        (0.25, geomspace(LAGS.0, LAGS.1, 32).map(looped).collect()),
        (0.1, geomspace(0.08, 6.0, 14).map(|delay| delayed((delay, 0.0))).collect()),
        (0.04, pairs(&[0.3, 0.9, 2.5], &[0.25, 0.5, 1.0, 2.5]).map(delayed).collect()),
        (0.07, stretches.map(|power| Family::Stretched { power }).into()),
        (0.08, midpoints.map(|midpoint| Family::Logistic { foot: exp(-midpoint) }).collect()),
        (0.02, [1.0, 1.5, 2.0, 3.0, 5.0].map(|power| Family::Hill { power }).into()),
        (0.07, pairs(&[0.2, 0.35, 0.5, 0.65, 0.8], &[3.0, 6.0, 12.0, 25.0]).map(two_phases).collect()),
        (0.03, pairs(&[1.25, 1.6, 2.5], &[3.0, 8.0]).map(two_phases).collect()),
        (0.02, [1.0, 2.0].map(|power| Family::Ramp { power }).into()),
    ];
    let weighted = |(weight, members): (f64, Vec<Family>)| {
        let each = weight / members.len() as f64;
        members.into_iter().map(move |family| (Shape::new(family), each))
    };
    families.into_iter().flat_map(weighted).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_loop_obeys_its_equation() {
        for lag in [0.0, 1e-3, 0.2, 0.25, 0.250_001, 1.0, 10.0] {
            let (response, step) = (Loop::of(lag), 1e-4);
            for time in [0.1, 1.0, 4.0] {
                let [before, g, after] = [time - step, time, time + step].map(|time| response.at(time));
                let residual =
                    lag * (after - 2.0 * g + before) / (step * step) + (after - before) / (2.0 * step) + g;
                assert!(residual.abs() < 1e-5, "lag {lag} at {time}: {residual}");
            }
        }
    }

    #[test]
    fn every_shape_is_first_half_done_at_one_and_knows_its_overshoot() {
        for (shape, _) in library() {
            let course: Vec<_> = (0..6000).map(|step| shape.at(0.005 * f64::from(step))).collect();
            assert!((course[0] - 1.0).abs() < 1e-12 && (course[200] - 0.5).abs() < 1e-9, "{shape:?}");
            assert!(course[..200].iter().all(|&g| g > 0.5), "{shape:?}");
            assert!((shape.overshoot() + course.into_iter().fold(0.0, f64::min)).abs() < 1e-4, "{shape:?}");
        }
    }
}

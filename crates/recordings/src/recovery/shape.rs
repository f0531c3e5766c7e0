//! The way back of a loop after a step: `ρ g″ + g′ + g = 0` with `g(0) = 1` and `g′(0) = 0`.
//!
//! Time is in units of τh, and the lag ρ is τs/τh. A lag of 0 gives the first-order `exp(−t)`.

use core::f64::consts::PI;
use homeolab_core::solve::bisect;
use libm::{exp, expm1, sincos, sqrt};

/// The lag above which the loop rings.
const CRITICAL: f64 = 0.25;

#[derive(Clone, Copy)]
pub enum Shape {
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

impl Shape {
    pub fn of(lag: f64) -> Self {
        let root = sqrt((1.0 - lag / CRITICAL).abs());
        if lag > CRITICAL {
            Self::Ringing { decay: 0.5 / lag, frequency: 0.5 * root / lag }
        } else {
            // A double root is the limit of two close ones.
            Self::Creeping { slow: -2.0 / (1.0 + root), gap: (root / lag).max(1e-100) }
        }
    }

    pub fn at(self, time: f64) -> f64 {
        match self {
            Self::Creeping { slow, gap } if gap.is_infinite() => exp(slow * time),
            Self::Creeping { slow, gap } => exp(slow * time) * (1.0 + slow * expm1(-gap * time) / gap),
            Self::Ringing { decay, frequency } => {
                let (sine, cosine) = sincos(frequency * time);
                exp(-decay * time) * (cosine + decay / frequency * sine)
            }
        }
    }

    /// When g first reaches ½.
    pub fn half_time(self) -> f64 {
        // Up to its first trough g only falls, and without one it is below ½ at 1.
        let past = if let Self::Ringing { frequency, .. } = self { PI / frequency } else { 1.0 };
        bisect(0.0, past, |time| self.at(time) <= 0.5)
    }

    /// −min g.
    pub fn overshoot(self) -> f64 {
        if let Self::Ringing { decay, frequency } = self { exp(-PI * decay / frequency) } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shape_obeys_its_equation() {
        for lag in [0.0, 1e-3, 0.2, 0.25, 0.250_001, 1.0, 10.0] {
            let (shape, step) = (Shape::of(lag), 1e-4);
            for time in [0.1, 1.0, 4.0] {
                let [before, g, after] = [time - step, time, time + step].map(|time| shape.at(time));
                let residual =
                    lag * (after - 2.0 * g + before) / (step * step) + (after - before) / (2.0 * step) + g;
                assert!(residual.abs() < 1e-5, "lag {lag} at {time}: {residual}");
            }
            let lowest = (0..3000).map(|step| shape.at(0.01 * f64::from(step))).fold(0.0, f64::min);
            assert!((shape.overshoot() + lowest).abs() < 1e-4);
            assert!(shape.at(0.0) == 1.0 && (shape.at(shape.half_time()) - 0.5).abs() < 1e-12);
        }
    }
}

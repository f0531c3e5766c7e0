//! A Poisson neuron whose controllers read a calcium-like sensor (Cannon and Miller 2017, Example 3).

use super::kernel::bounded;
use super::moments::{Averaged, Pair, Response};
use super::rate_unit::ControlStep;
use super::run::{EpochRun, Reading, Schedule, StochasticMap};
use super::{Input, Point, Verdict};
use crate::algebra::greater;
use crate::exponential::{TICKS, exp_ticks};
use crate::ode::Ending;
use crate::ou::OuStep;
use crate::random::{Gaussian, Random};
use alloc::vec::Vec;
use libm::exp;

/// A sample holds the sensor, x and g as that of a rate unit does, then these.
pub const SPIKES: usize = 3;
/// 1 in a step whose drive `g I + x` is negative, else 0.
pub const CLIPPED: usize = 4;

/// A run stops rather than place more spikes than these, in all and in one step.
pub const MOST_SPIKES: f64 = 2.5e9;
pub const MOST_SPIKES_A_STEP: f64 = 2.5e7;

#[derive(Clone, Debug)]
pub struct PoissonNeuron {
    /// A linear controller of x and a quadratic one of g.
    pub pair: Pair,
    /// The sensor's jump at each spike.
    pub delta: f64,
    /// The sensor's decay time, in s.
    pub tau_d: f64,
    /// The input's correlation time, in s.
    pub tau_input: f64,
    /// Mean and standard deviation, by epoch.
    pub inputs: Vec<Input>,
}

impl PoissonNeuron {
    /// `⟨ρ⟩ = δ τ_d ⟨λ⟩` and `var ρ = a g² + δ⟨ρ⟩/2`, with the clipping of λ at 0 ignored.
    pub fn averaged(&self, input: Input) -> Averaged {
        let scale = self.delta * self.tau_d;
        let passed = scale * input.spread;
        let a = passed * passed * self.tau_input / (self.tau_input + self.tau_d);
        let response = Response { scale, phi: input.mean, a, floor: 0.0, shot: 0.5 * self.delta };
        Averaged { pair: self.pair, response }
    }

    /// `r_g² − r_x²`, the variance that the targets ask for.
    pub fn demanded_variance(&self) -> f64 {
        self.pair.g.error(self.pair.x.target)
    }

    /// `δ r_x/2`, the variance of the sensor under a constant rate.
    pub fn shot_noise(&self) -> f64 {
        0.5 * self.delta * self.pair.x.target
    }

    /// Whether a fixed point exists under `input`, and what happens if none does.
    pub fn verdict(&self, input: Input) -> Verdict {
        if self.demanded_variance() <= self.shot_noise() {
            Verdict::Collapse
        } else if self.averaged(input).response.a == 0.0 {
            Verdict::WindUp
        } else {
            Verdict::Stable
        }
    }
}

/// Spikes at exact times, for a rate that is held over each step.
#[derive(Clone, Copy)]
struct Spiker {
    /// The integral of the rate that is left until the next spike. It is exponential with mean 1.
    until_spike: f64,
}

impl Spiker {
    /// Calls `on_spike` for each spike of a step of length `dt`, in order, with the time left in the step.
    #[inline(always)]
    fn step(&mut self, rate: f64, dt: f64, random: &mut Random, mut on_spike: impl FnMut(f64)) {
        let mut left = rate * dt;
        while self.until_spike < left {
            left -= self.until_spike;
            on_spike(left / rate);
            self.until_spike = random.exponential();
        }
        self.until_spike -= left;
    }
}

pub struct SpikingUnit {
    neuron: PoissonNeuron,
    control: ControlStep,
    input_step: OuStep,
    dt: f64,
    sensor_decay: f64,
    ticks_per_second: f64,
    input: Input,
    fluctuation: f64,
    spiker: Spiker,
    sensor: f64,
    at: Point,
    latest_spikes: u32,
    all_spikes: f64,
}

/// A few seconds in full detail. Times are in s from its start.
#[derive(Default)]
pub struct Excerpt {
    pub spikes: Vec<f64>,
    pub sensor: Vec<(f64, f64)>,
    pub duration: f64,
}

impl SpikingUnit {
    /// Takes the wait for the first spike from `random`.
    pub fn new(neuron: &PoissonNeuron, start: Point, dt: f64, random: &mut Random) -> Self {
        Self {
            neuron: neuron.clone(),
            control: ControlStep::new(neuron.pair, dt),
            input_step: OuStep::new(dt, neuron.tau_input),
            dt,
            sensor_decay: exp(-dt / neuron.tau_d),
            ticks_per_second: -TICKS / neuron.tau_d,
            input: neuron.inputs[0],
            fluctuation: 0.0,
            spiker: Spiker { until_spike: random.exponential() },
            sensor: 0.0,
            at: start,
            latest_spikes: 0,
            all_spikes: 0.0,
        }
    }

    #[inline(always)]
    fn drive(&self, fluctuation: f64) -> f64 {
        self.at.g * (self.input.mean + self.input.spread * fluctuation) + self.at.x
    }

    /// How the neuron would go on for `duration` s with x and g as they are. It ends early at `most_spikes`.
    pub fn excerpt(&self, duration: f64, most_spikes: usize, noise: &mut Gaussian) -> Excerpt {
        let PoissonNeuron { delta, tau_d, tau_input, .. } = self.neuron;
        let (mut fluctuation, mut spiker, mut excerpt) = (self.fluctuation, self.spiker, Excerpt::default());
        let steps = 500;
        let busiest = self.drive(-3.0).max(self.drive(3.0)).max(self.drive(fluctuation));
        let dt = duration.min(most_spikes as f64 / greater(busiest, 1e-9)) / f64::from(steps);
        let input_step = OuStep::new(dt, tau_input);
        let mut latest = (0.0, self.sensor);
        let decayed = |(then, sensor): (f64, f64), now: f64| (now, sensor * exp((then - now) / tau_d));
        excerpt.sensor.push(latest);
        for step in 1..=steps {
            excerpt.duration = f64::from(step) * dt;
            fluctuation = input_step.next(fluctuation, 0.0, 1.0, noise.draw());
            spiker.step(greater(self.drive(fluctuation), 0.0), dt, &mut noise.random, |left| {
                let before = decayed(latest, excerpt.duration - left);
                latest = (before.0, before.1 + delta);
                excerpt.spikes.push(before.0);
                excerpt.sensor.extend([before, latest]);
            });
            excerpt.sensor.push(decayed(latest, excerpt.duration));
        }
        excerpt
    }
}

impl StochasticMap<5> for SpikingUnit {
    fn into_run(self, schedule: Schedule, noise: Gaussian) -> EpochRun<Self, 5> {
        EpochRun::new(self, schedule, noise)
    }

    fn enter(&mut self, epoch: usize) {
        self.input = self.neuron.inputs[epoch];
    }

    fn variables(&self, _: Option<&[f64; 5]>) -> Vec<Reading> {
        alloc::vec![
            ("rate".into(), "Hz", greater(self.drive(self.fluctuation), 0.0)),
            ("sensor".into(), "", self.sensor),
            ("x".into(), "", self.at.x),
            ("g".into(), "", self.at.g),
            ("input".into(), "", self.input.mean + self.input.spread * self.fluctuation)
        ]
    }

    #[inline(always)]
    fn step(&mut self, noise: &mut Gaussian) -> Result<[f64; 5], Ending> {
        self.fluctuation = self.input_step.next(self.fluctuation, 0.0, 1.0, noise.draw());
        let drive = self.drive(self.fluctuation);
        let rate = greater(drive, 0.0);
        if !bounded([rate]) {
            return Err(Ending::Diverged);
        }
        if rate * self.dt > MOST_SPIKES_A_STEP || self.all_spikes > MOST_SPIKES {
            return Err(Ending::TooManySteps);
        }
        let (mut spikes, mut jumps) = (0, 0.0);
        self.spiker.step(rate, self.dt, &mut noise.random, |left| {
            spikes += 1;
            jumps += exp_ticks(left * self.ticks_per_second);
        });
        self.latest_spikes = spikes;
        self.all_spikes += f64::from(spikes);
        self.sensor = self.sensor * self.sensor_decay + self.neuron.delta * jumps;
        self.at = self.control.next(self.at, self.sensor);
        let (Point { x, g }, clipped) = (self.at, f64::from(u8::from(drive < 0.0)));
        let sample = [self.sensor, x, g, f64::from(spikes), clipped];
        if bounded([self.sensor, x, g]) { Ok(sample) } else { Err(Ending::Diverged) }
    }

    fn cost(&self) -> u64 {
        1 + u64::from(self.latest_spikes)
    }
}

#[cfg(test)]
mod tests {
    use super::super::moments::Controller;
    use super::super::rate_unit::RATE;
    use super::super::run::finished;
    use super::*;

    fn frozen(at: Point, steps: u64, dt: f64) -> (PoissonNeuron, EpochRun<SpikingUnit, 5>) {
        let [x, g] = [1, 2].map(|power| Controller { power, target: 20.0, tau: f64::INFINITY });
        let inputs = alloc::vec![Input { mean: 2.0, spread: 1.0 }];
        let neuron = PoissonNeuron { pair: Pair { x, g }, delta: 0.5, tau_d: 0.2, tau_input: 2.0, inputs };
        let run = finished(SpikingUnit::new(&neuron, at, dt, &mut Random::new(1, 1)), 1, steps, dt);
        (neuron, run)
    }

    #[test]
    fn the_sensor_has_the_moments_of_the_theory_with_many_spikes_a_step() {
        let at = Point { x: 60.0, g: 15.0 };
        let (neuron, run) = frozen(at, 1_000_000, 0.1);
        let (tail, expected) =
            (run.epoch_tails(2).unwrap()[0], neuron.averaged(neuron.inputs[0]).response.moments(at));
        assert!((tail.of(SPIKES).mean() / 9.0 - 1.0).abs() < 0.01);
        assert!((tail.of(RATE).mean() / expected.mean - 1.0).abs() < 0.01);
        assert!((tail.of(RATE).variance() / expected.variance - 1.0).abs() < 0.03);
        let excerpt = run.model.excerpt(10.0, 5000, &mut Gaussian::new(1, 2));
        assert!(excerpt.spikes.is_sorted() && (600..1200).contains(&excerpt.spikes.len()));
    }

    #[test]
    fn a_step_with_too_many_spikes_ends_the_run() {
        assert_eq!(frozen(Point { x: 1e4, g: 1.0 }, 100, 1e6).1.halt(), Some((Ending::TooManySteps, 1e6)));
    }
}

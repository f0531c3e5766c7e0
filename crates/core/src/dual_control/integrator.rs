//! Euler-Maruyama steps of a recurrent network in which every unit has its own two controllers.

use super::integrator_theory::Network;
use super::kernel::bounded;
use super::run::{EpochRun, Reading, Schedule, StochasticMap};
use super::{LEAST_GAIN, Point};
use crate::algebra::{greater, sqrt};
use crate::ode::Ending;
use crate::random::Gaussian;
use alloc::vec::Vec;
use core::ops::{Add, Mul, Sub};
use wide::f64x2;

/// A sample holds the means of r, x and g as that of a rate unit does, then x and g of the first unit.
pub const FIRST_X: usize = 3;
pub const FIRST_G: usize = 4;

/// Two units side by side. The number of lanes is fixed, so sums have one order on every platform.
struct Couple {
    rate: f64x2,
    x: f64x2,
    g: f64x2,
    x_target: f64x2,
    g_target_squared: f64x2,
}

/// One unit's state and targets, as `[r, x, g]` and `[r_x, r_g²]`.
struct Unit {
    state: [f64; 3],
    targets: [f64; 2],
}

/// What one step multiplies by.
#[derive(Clone, Copy)]
struct Factors<T> {
    rate: T,
    private_noise: T,
    x: T,
    g: T,
}

impl<T: Copy + Add<Output = T> + Sub<Output = T> + Mul<Output = T>> Factors<T> {
    /// The next `[r, x, g]`, before g is held above its floor. `shared` is what the gain multiplies.
    #[inline(always)]
    fn next(&self, [rate, x, g]: [T; 3], [x_target, g_target_squared]: [T; 2], shared: T, z: T) -> [T; 3] {
        let rate = (rate + self.private_noise * z) + self.rate * (x - rate) + g * shared;
        [rate, x + self.x * (x_target - rate), g + (g * self.g) * (g_target_squared - rate * rate)]
    }
}

pub struct NoisyNetwork {
    factors: Factors<f64>,
    shared_noise: f64,
    phi: f64,
    /// The first unit, if their number is odd.
    odd: Option<Unit>,
    couples: Vec<Couple>,
    draws: Vec<[f64; 2]>,
    per_unit: f64,
    mean_rate: f64,
}

impl NoisyNetwork {
    /// All units begin at `start`, whose g is below 1, and at the rate that they would rest at there.
    pub fn new(network: &Network, start: Point, dt: f64) -> Self {
        let rate = network.unit_moments(start).mean;
        let noise = sqrt(dt) / network.tau_r;
        let (odd, rest) = network.targets.split_at(network.targets.len() % 2);
        let couples = rest.chunks_exact(2).map(|two| Couple {
            rate: f64x2::splat(rate),
            x: f64x2::splat(start.x),
            g: f64x2::splat(start.g),
            x_target: f64x2::from_array([two[0].x, two[1].x]),
            g_target_squared: f64x2::from_array([two[0].g * two[0].g, two[1].g * two[1].g]),
        });
        Self {
            factors: Factors {
                rate: dt / network.tau_r,
                private_noise: noise * network.eta,
                x: dt / network.tau_x,
                g: dt / network.tau_g,
            },
            shared_noise: noise * network.sigma,
            phi: network.phi,
            odd: odd
                .first()
                .map(|one| Unit { state: [rate, start.x, start.g], targets: [one.x, one.g * one.g] }),
            couples: couples.collect(),
            draws: alloc::vec![[0.0; 2]; rest.len() / 2],
            per_unit: 1.0 / network.targets.len() as f64,
            mean_rate: rate,
        }
    }
}

/// Steps every couple, and returns the sums of r, x and g.
#[inline(never)]
fn step_couples(
    couples: &mut [Couple],
    draws: &mut [[f64; 2]],
    Factors { rate, private_noise, x, g }: Factors<f64>,
    shared: f64,
    noise: &mut Gaussian,
) -> [f64; 3] {
    draws.as_flattened_mut().fill_with(|| noise.draw());
    let [rate, private_noise, x, g, shared, least] =
        [rate, private_noise, x, g, shared, LEAST_GAIN].map(f64x2::splat);
    let factors = Factors { rate, private_noise, x, g };
    let mut sums = [f64x2::ZERO; 3];
    for (couple, &z) in couples.iter_mut().zip(&*draws) {
        let targets = [couple.x_target, couple.g_target_squared];
        let [rate, x, g] =
            factors.next([couple.rate, couple.x, couple.g], targets, shared, f64x2::from_array(z));
        (couple.rate, couple.x, couple.g) = (rate, x, g.fast_max(least));
        sums = [sums[0] + couple.rate, sums[1] + couple.x, sums[2] + couple.g];
    }
    sums.map(f64x2::to_array).map(|[left, right]| left + right)
}

impl StochasticMap<5> for NoisyNetwork {
    fn into_run(self, schedule: Schedule, noise: Gaussian) -> EpochRun<Self, 5> {
        EpochRun::new(self, schedule, noise)
    }

    fn enter(&mut self, _epoch: usize) {}

    fn variables(&self, _: Option<&[f64; 5]>) -> Vec<Reading> {
        let lanes = |couple: &Couple| {
            [0, 1].map(|lane| [couple.rate, couple.x, couple.g].map(|x| x.to_array()[lane]))
        };
        let units: Vec<_> =
            self.odd.iter().map(|unit| unit.state).chain(self.couples.iter().flat_map(lanes)).collect();
        let kinds = [("rate", "Hz", 0), ("x", "", 1), ("g", "", 2)];
        let mean = |kind: usize| units.iter().map(|unit| unit[kind]).sum::<f64>() * self.per_unit;
        let mut variables: Vec<Reading> =
            kinds.map(|(name, unit, kind)| (name.into(), unit, mean(kind))).into();
        for (number, state) in (1..).zip(&units).filter(|_| units.len() > 1) {
            variables.extend(kinds.map(|(name, unit, kind)| {
                (alloc::format!("{name}_unit_{number}").into(), unit, state[kind])
            }));
        }
        variables
    }

    #[inline(always)]
    fn step(&mut self, noise: &mut Gaussian) -> Result<[f64; 5], Ending> {
        let outside = self.factors.rate * self.phi + self.shared_noise * noise.draw();
        let shared = self.factors.rate * self.mean_rate + outside;
        let mut means = [0.0; 3];
        if let Some(unit) = &mut self.odd {
            let [rate, x, g] = self.factors.next(unit.state, unit.targets, shared, noise.draw());
            unit.state = [rate, x, greater(g, LEAST_GAIN)];
            means = unit.state;
        }
        let mut first = [means[1], means[2]];
        if !self.couples.is_empty() {
            let sums = step_couples(&mut self.couples, &mut self.draws, self.factors, shared, noise);
            means = [0, 1, 2].map(|i| (means[i] + sums[i]) * self.per_unit);
            if self.odd.is_none() {
                first = [self.couples[0].x.to_array()[0], self.couples[0].g.to_array()[0]];
            }
        }
        self.mean_rate = means[0];
        if bounded([self.mean_rate]) {
            Ok([means[0], means[1], means[2], first[0], first[1]])
        } else {
            Err(Ending::Diverged)
        }
    }

    fn cost(&self) -> u64 {
        1 + self.couples.len() as u64 / 3
    }
}

#[cfg(test)]
mod tests {
    use super::super::integrator_theory::{Targets, tests::network};
    use super::super::rate_unit::{G, RATE};
    use super::super::run::finished;
    use super::*;

    #[test]
    fn unequal_units_tune_themselves_as_the_theory_says() {
        for count in [1, 4, 5] {
            let network = network(Targets { x: 10.0, g: 11.0 }.scattered(count, 1.0, 0.5));
            let tuned = network.tuned().unwrap();
            let run =
                finished(NoisyNetwork::new(&network, Point { x: 2.0, g: 0.6 }, 0.02), 1, 4_000_000, 0.02);
            let tail = run.epoch_tails(2).unwrap()[0];
            assert!((tail.of(G).mean() - tuned.at.g).abs() < 0.015, "{count} units");
            assert!((tail.of(RATE).variance() / tuned.variance - 1.0).abs() < 0.04, "{count} units");
        }
    }
}

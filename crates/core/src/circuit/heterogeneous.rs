//! Networks whose neurons draw their time constants at random (Harnack et al. 2015, Fig 3A).

use alloc::vec::Vec;

use crate::algebra::NoConvergence;

use super::{Circuit, Crossing, Loss, Neuron};
use crate::random::Gaussian;

/// The neurons of one trial after another.
pub struct Draws {
    gaussian: Gaussian,
    mean: Neuron,
    cv: f64,
}

impl Draws {
    /// Each time constant is gamma distributed, with the coefficient of variation `cv`.
    pub fn new(mean: Neuron, cv: f64, seed: u32) -> Self {
        Self { gaussian: Gaussian::new(seed, 1), mean, cv }
    }

    pub fn trial(&mut self, size: usize) -> Vec<Neuron> {
        let (Neuron { tau1, tau2, tau3 }, variance) = (self.mean, self.cv * self.cv);
        let mut draw = |mean: f64| match variance < 1e-20 {
            true => mean,
            false => mean * (variance * self.gaussian.gamma(1.0 / variance)).max(1e-12),
        };
        (0..size).map(|_| Neuron { tau1: draw(tau1), tau2: draw(tau2), tau3: tau3.map(&mut draw) }).collect()
    }
}

/// The first recurrence, in steps of 0.05 from 0 to 2, at which the network is unstable. `raw_recurrence` is that
/// of the circuit's own weights.
pub fn critical_recurrence(
    circuit: &Circuit,
    raw_recurrence: f64,
    neurons: &[Neuron],
) -> Result<f64, NoConvergence> {
    let search = Crossing::new((0..=40).map(|step| f64::from(step) / 20.0).collect(), 1e-6);
    Ok(match search.finish(&mut |recurrence| circuit.growth_rate(recurrence / raw_recurrence, neurons))? {
        Loss::AtStart => 0.0,
        Loss::At(recurrence) => recurrence,
        Loss::Never => 2.0,
    })
}

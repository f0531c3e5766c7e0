//! Networks whose neurons draw their time constants at random (Harnack et al. 2015, Fig 3A).

use num_complex::Complex64;

use homeolab_core::algebra::NoConvergence;

use super::{Circuit, Crossing, Loss, Neuron};
use homeolab_core::random::Gaussian;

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
        let mut draw = |mean: f64| {
            if variance < 1e-20 {
                mean
            } else {
                mean * (variance * self.gaussian.gamma(1.0 / variance)).max(1e-12)
            }
        };
        (0..size).map(|_| Neuron { tau1: draw(tau1), tau2: draw(tau2), tau3: tau3.map(&mut draw) }).collect()
    }
}

/// A root rings if its imaginary part is more than this share of its real part. Unequal neurons have many real roots
/// close together, and where two meet they are complex by a hair, which is no ringing.
const RINGING: f64 = 0.1;

/// The first recurrence, in steps of 0.05 from 0 to 2, at which `excess` reaches 0.
fn first_recurrence(excess: &mut dyn FnMut(f64) -> Result<f64, NoConvergence>) -> Result<f64, NoConvergence> {
    let search = Crossing::new((0..=40).map(|step| f64::from(step) / 20.0).collect(), 1e-6);
    Ok(match search.finish(excess)? {
        Loss::AtStart => 0.0,
        Loss::At(recurrence) => recurrence,
        Loss::Never => 2.0,
    })
}

/// The first recurrence at which the network is unstable. `raw_recurrence` is that of the circuit's own weights.
pub fn critical_recurrence(
    circuit: &Circuit,
    raw_recurrence: f64,
    neurons: &[Neuron],
) -> Result<f64, NoConvergence> {
    first_recurrence(&mut |recurrence| circuit.growth_rate(recurrence / raw_recurrence, neurons))
}

/// The first recurrence at which the network rings.
pub fn ringing_recurrence(
    circuit: &Circuit,
    raw_recurrence: f64,
    neurons: &[Neuron],
) -> Result<f64, NoConvergence> {
    first_recurrence(&mut |recurrence| {
        // Squared, because a new pair's imaginary part grows as a square root.
        let excess = |root: &Complex64| {
            (root.im * root.im + RINGING * RINGING * root.re * root.re.abs()) / root.norm_sqr()
        };
        Ok(circuit.roots(recurrence / raw_recurrence, neurons)?.iter().map(excess).fold(-1.0, f64::max))
    })
}

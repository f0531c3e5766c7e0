//! A network of unequal neurons, whose modes are coupled: the eigenvalues of the whole state matrix decide.
//!
//! `τ₁ᵢ drᵢ/dt = −rᵢ + Σⱼ Wᵢⱼ rⱼ − αθᵢ`, `τ₂ᵢ dyᵢ/dt = rᵢ − yᵢ`, `τ₃ᵢ dθᵢ/dt = yᵢ`.

use homeolab_connections::Connections;
use homeolab_core::algebra::sqrt;
use homeolab_core::algebra::{NoConvergence, eigenvalues};
use num_complex::Complex64;

use super::{Crossing, DenseMatrix};

/// Time constants, in s.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Neuron {
    pub tau1: f64,
    pub tau2: f64,
    /// `None` for a neuron with no sensor and no threshold.
    pub tau3: Option<f64>,
}

/// Raw weights, split into the parts that have roots of their own.
pub struct Circuit {
    components: Vec<(Vec<usize>, DenseMatrix)>,
    alpha: f64,
}

impl Circuit {
    pub fn new(connections: &Connections, alpha: f64) -> Self {
        let with_weights = |members: Vec<usize>| {
            let weights = DenseMatrix::among(connections, &members);
            (members, weights)
        };
        Self { components: connections.components().into_iter().map(with_weights).collect(), alpha }
    }

    /// The components of up to `most` neurons as a circuit, and the members and raw weights of each larger one.
    pub fn parted_at(&self, most: usize) -> (Self, Vec<(Vec<usize>, DenseMatrix)>) {
        let (components, large) =
            self.components.iter().cloned().partition(|(members, _)| members.len() <= most);
        (Self { components, alpha: self.alpha }, large)
    }

    /// All roots, in 1/s, when the weights are multiplied by `gain`.
    pub fn roots(&self, gain: f64, neurons: &[Neuron]) -> Result<Vec<Complex64>, NoConvergence> {
        let mut roots = Vec::new();
        for (members, weights) in &self.components {
            let (coupling, times) =
                state_matrix(weights, gain, self.alpha, members.iter().map(|&i| neurons[i]));
            roots.extend(state_roots(&coupling, &times)?);
        }
        Ok(roots)
    }

    /// The largest real part of a root, in 1/s.
    pub fn growth_rate(&self, gain: f64, neurons: &[Neuron]) -> Result<f64, NoConvergence> {
        Ok(self.roots(gain, neurons)?.iter().map(|root| root.re).fold(f64::NEG_INFINITY, f64::max))
    }

    /// A search down from far on the slow side, 20 % at a time, over a factor on every τ₃. `None` if slowing down
    /// never helps. `recurrence` is that of the weights after `gain`.
    ///
    /// When all integrators are slow the rates follow at once, and `dθ/dt = −α diag(1/τ₃)(I − W)⁻¹ θ`. That
    /// decays if the eigenvalues μ of `diag(1/τ₃)(I − W)⁻¹` have positive real parts, and the lag T of rate and
    /// sensor cannot turn it round while `α |μ|² T ≪ Re μ`.
    pub fn slow_side(
        &self,
        gain: f64,
        recurrence: f64,
        neurons: &[Neuron],
    ) -> Result<Option<Crossing>, NoConvergence> {
        if recurrence >= 1.0 {
            return Ok(None);
        }
        let mut far: f64 = 0.0;
        for (members, weights) in &self.components {
            let leak =
                DenseMatrix::from_fn(members.len(), |i, j| f64::from(i == j) - gain * weights.at(i, j));
            let Some(response) = leak.inverse() else { return Ok(None) };
            let column_sum = |j| response.column(j).iter().map(|x| x.abs()).sum();
            let amplification = (0..members.len()).map(column_sum).fold(1.0 / (1.0 - recurrence), f64::max);
            let neurons = || members.iter().map(|&i| neurons[i]);
            let lag = neurons().map(|x| x.tau2 + x.tau1 * amplification).fold(0.0, f64::max);
            let (controlled, times): (Vec<_>, Vec<_>) =
                neurons().enumerate().filter_map(|(i, neuron)| Some((i, neuron.tau3?))).unzip();
            let mut speed = times.iter().map(|tau3| amplification / tau3).fold(0.0, f64::max);
            let among_controlled =
                DenseMatrix::from_fn(times.len(), |i, j| response.at(controlled[i], controlled[j]));
            for mu in state_roots(&among_controlled, &times)? {
                if mu.re <= 1e-12 * mu.im.abs() {
                    return Ok(None);
                }
                speed = speed.max(mu.norm_sqr() / mu.re);
            }
            far = far.max(30.0 * self.alpha * speed * lag);
        }
        // A loop of three lags is unstable once it is fast enough, so the search ends long before the path.
        let path = std::iter::successors(Some(far), |factor| Some(0.8 * factor));
        // If no neuron adapts, there is nothing to search.
        let path = path.take(if far > 0.0 { 1000 } else { 0 });
        Ok(Some(Crossing::new(path.collect(), 1e-10)))
    }
}

/// `diag(times) dx/dt = coupling · x`. The rates come first, then each sensor with its threshold.
pub(super) fn state_matrix(
    weights: &DenseMatrix,
    gain: f64,
    alpha: f64,
    neurons: impl Iterator<Item = Neuron> + Clone,
) -> (DenseMatrix, Vec<f64>) {
    let n = weights.size();
    let controlled = neurons.clone().enumerate().filter(|(_, neuron)| neuron.tau3.is_some());
    let mut times: Vec<_> = neurons.map(|neuron| neuron.tau1).collect();
    times.extend(controlled.clone().flat_map(|(_, neuron)| [neuron.tau2].into_iter().chain(neuron.tau3)));
    let among_rates =
        |i: usize, j| if i.max(j) < n { gain * weights.at(i, j) - f64::from(i == j) } else { 0.0 };
    let mut coupling = DenseMatrix::from_fn(times.len(), among_rates);
    for ((rate, _), sensor) in controlled.zip((n..).step_by(2)) {
        coupling.column_mut(rate)[sensor] = 1.0;
        coupling.column_mut(sensor)[sensor..sensor + 2].copy_from_slice(&[-1.0, 1.0]);
        coupling.column_mut(sensor + 1)[rate] = -alpha;
    }
    (coupling, times)
}

/// The roots of `diag(times) dx/dt = coupling · x`.
///
/// QR finds each eigenvalue to within rounding of the largest. With milliseconds beside days that would lose the
/// slow ones, which are therefore taken from the inverse matrix, where they are the largest.
fn state_roots(coupling: &DenseMatrix, times: &[f64]) -> Result<Vec<Complex64>, NoConvergence> {
    let n = times.len();
    let mut roots =
        eigenvalues(n, DenseMatrix::from_fn(n, |i, j| coupling.at(i, j) / times[i]).into_columns())?;
    let fastest = roots.iter().map(Complex64::l1_norm).fold(0.0, f64::max);
    // In a large matrix that second eigenproblem is dear, and six digits of the slow roots will do.
    let slowest_share = if n > 300 { 1e-9 } else { 1e-6 };
    if roots.iter().any(|root| root.l1_norm() < slowest_share * fastest)
        && let Some(inverse) = coupling.inverse()
        && let Ok(mut slow) =
            eigenvalues(n, DenseMatrix::from_fn(n, |i, j| inverse.at(i, j) * times[j]).into_columns())
    {
        roots.sort_by(|a, b| a.l1_norm().total_cmp(&b.l1_norm()));
        slow.sort_by(|a, b| b.l1_norm().total_cmp(&a.l1_norm()));
        let divide = sqrt(slow[0].l1_norm() / fastest);
        for (root, time) in roots.iter_mut().zip(slow).take_while(|(_, time)| time.l1_norm() > divide) {
            *root = time.inv();
        }
    }
    Ok(roots)
}

//! A whole network that loses a share of its drive for good, followed from rest for seconds or for days.

mod network;
mod record;
#[cfg(test)]
mod tests;

pub use network::DeprivedNetwork;
pub use record::Record;

use super::Rule;
use homeolab_core::algebra::largest_size;
use homeolab_core::dynamics::Dynamics;
use homeolab_core::ode::{Driver, Ending, Method, Plan, Step, Tolerance};

/// A run ends after so many steps, or in a large network after this many steps times connections.
const MOST_STEPS: u64 = 200_000;
const MOST_WORK: u64 = 250_000_000_000;
/// A run of more than so many of the shortest time constant is stepped implicitly.
const LONGEST_EXPLICIT: f64 = 20_000.0;
const EXPLICIT_TOLERANCE: f64 = 1e-6;
/// A share of a variable's size plus the largest size that any variable of the same kind has had.
const IMPLICIT_TOLERANCE: f64 = 1.5e-5;
/// The work between two pauses, in passes over one connection. That is a few ms.
const SLICE: usize = 300_000;
/// In the same unit, what a neuron adds to a step, and how many of an LU's n³ operations cost 1.
const NEURON_COST: usize = 100;
const LU_OPERATIONS: usize = 10;

pub struct Deprivation {
    pub network: DeprivedNetwork,
    pub record: Record,
    pub most_steps: u64,
    driver: Driver,
    is_implicit: bool,
}

impl Deprivation {
    pub const MOST_NEURONS: usize = 20_000;

    /// Whether a run takes long implicit steps, each of which solves linear systems.
    pub fn is_implicit(duration: f64, tau1: f64, tau2: f64) -> bool {
        duration > LONGEST_EXPLICIT * tau1.min(tau2)
    }

    /// With `sample`, the record holds every variable at that interval.
    pub fn new(network: DeprivedNetwork, duration: f64, sample: Option<f64>) -> Self {
        let is_implicit = Self::is_implicit(duration, network.tau1, network.tau2);
        Self::with_method(network, duration, sample, is_implicit)
    }

    fn with_method(network: DeprivedNetwork, duration: f64, sample: Option<f64>, is_implicit: bool) -> Self {
        let relative = if is_implicit { IMPLICIT_TOLERANCE } else { EXPLICIT_TOLERANCE };
        let absolute = network.least_scales(duration).map(|scale| vec![relative * scale; network.neurons()]);
        let tolerance = Tolerance { relative, absolute: absolute.concat() };
        let method = if is_implicit { Method::Rosenbrock(tolerance) } else { Method::Explicit(tolerance) };
        let first_step = Some(0.01 * network.tau1.min(network.tau2));
        let most_steps =
            MOST_STEPS.min(MOST_WORK / (network.connections() + NEURON_COST * network.neurons()) as u64);
        let plan = Plan { most_steps, first_step, ..Plan::new(duration, method) };
        let driver = Driver::new(&network, &vec![0.0; network.size()], plan);
        Self { record: Record::new(&network, duration, sample), network, most_steps, driver, is_implicit }
    }

    /// Does a few ms of work, or one step, and returns the ending once there is one.
    pub fn advance(&mut self) -> Option<Ending> {
        let neurons = self.network.neurons();
        let lu_cost = if self.is_implicit { neurons.saturating_pow(3) / LU_OPERATIONS } else { 0 };
        let step_cost = self.network.connections() + NEURON_COST * neurons + lu_cost;
        (0..=SLICE / step_cost).find_map(|_| {
            let ending = self.driver.advance(&mut self.network, 1, &mut |step: &Step| self.record.add(step));
            if self.is_implicit {
                self.widen_tolerances();
            }
            ending
        })
    }

    fn widen_tolerances(&mut self) {
        let neurons = self.network.neurons();
        let mut sizes = [0, 1, 2].map(|kind| largest_size(&self.driver.state()[kind * neurons..][..neurons]));
        // An error in ln s is a share of s, however far another neuron's factor has run.
        if self.network.plasticity.rule == Rule::Scaling {
            sizes[2] = sizes[2].min(1.0);
        }
        let Some((absolute, _)) = self.driver.limits() else { return };
        for (kind, size) in absolute.chunks_mut(neurons).zip(sizes) {
            kind.fill(kind[0].max(IMPLICIT_TOLERANCE * size));
        }
    }

    /// Each neuron's rate now, in Hz.
    pub fn rates(&self) -> Vec<f64> {
        self.values_from(0)
    }

    /// Each neuron's threshold now, or under scaling its factor s.
    pub fn controllers(&self) -> Vec<f64> {
        self.values_from(2 * self.network.neurons())
    }

    fn values_from(&self, first: usize) -> Vec<f64> {
        let variables = first..first + self.network.neurons();
        variables.map(|variable| self.record.meaning.of(variable, self.driver.state()[variable])).collect()
    }
}

//! A whole network that loses a share of its drive for good, followed from rest for seconds or for days.

mod network;
mod record;
mod rosenbrock;
#[cfg(test)]
mod tests;

use alloc::{boxed::Box, vec, vec::Vec};

pub use network::DeprivedNetwork;
pub use record::Record;
pub use rosenbrock::MOST_STEPS;
use rosenbrock::Rosenbrock;

use crate::dynamics::Dynamics;
use crate::ode::{Driver, Ending, Method, Plan, Step, Tolerance};

/// A run of more than so many of the shortest time constant is stepped implicitly.
const LONGEST_EXPLICIT: f64 = 20_000.0;
const EXPLICIT_TOLERANCE: f64 = 1e-6;

enum Stepper {
    Explicit(Box<Driver>),
    Implicit(Rosenbrock),
}

pub struct Deprivation {
    pub network: DeprivedNetwork,
    pub record: Record,
    stepper: Stepper,
}

impl Deprivation {
    /// Whether a run takes long implicit steps, each at the cost of an LU.
    pub fn is_implicit(duration: f64, tau1: f64, tau2: f64) -> bool {
        duration > LONGEST_EXPLICIT * tau1.min(tau2)
    }

    /// With `sample`, the record holds every variable at that interval.
    pub fn new(network: DeprivedNetwork, duration: f64, sample: Option<f64>) -> Self {
        let (scales, first_step) = (network.least_scales(duration), 0.01 * network.tau1.min(network.tau2));
        let stepper = if Self::is_implicit(duration, network.tau1, network.tau2) {
            Stepper::Implicit(Rosenbrock::new(&network, scales, first_step, duration))
        } else {
            let each = scales.iter().flat_map(|scale| vec![EXPLICIT_TOLERANCE * scale; network.neurons()]);
            let method =
                Method::Explicit(Tolerance { relative: EXPLICIT_TOLERANCE, absolute: each.collect() });
            let plan =
                Plan { most_steps: MOST_STEPS, first_step: Some(first_step), ..Plan::new(duration, method) };
            Stepper::Explicit(Driver::new(&network, &vec![0.0; network.size()], plan).into())
        };
        Self { record: Record::new(&network, duration, sample), network, stepper }
    }

    /// Does a few ms of work, or one step, and returns the ending once there is one.
    pub fn advance(&mut self) -> Option<Ending> {
        let (neurons, record) = (self.network.neurons(), &mut self.record);
        match &mut self.stepper {
            Stepper::Explicit(driver) => {
                let steps = 1 + 300_000 / (self.network.connections() + 100 * neurons);
                let mut observe =
                    |step: &Step| record.add(step.start, step.end, &|variable| step.cubic(variable));
                driver.advance(&mut self.network, steps as u32, &mut observe)
            }
            Stepper::Implicit(stepper) => {
                (0..=3_000_000 / (neurons + 10).pow(3)).find_map(|_| stepper.step(&self.network, record))
            }
        }
    }

    /// The distances of the rates, the sensors and the controllers from rest, now.
    fn state(&self) -> &[f64] {
        match &self.stepper {
            Stepper::Explicit(driver) => driver.state(),
            Stepper::Implicit(stepper) => &stepper.state,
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
        variables.map(|variable| self.record.meaning.of(variable, self.state()[variable])).collect()
    }
}

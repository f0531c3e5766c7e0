//! A second run of the same span, which keeps only what a comparison needs.

use super::checkpoints::Checkpoints;
use crate::System;
use homeolab_core::dynamics::Dynamics;
use homeolab_core::ode::{Driver, Ending, Plan};

pub struct Rerun {
    pub(super) system: System,
    pub(super) driver: Driver,
    pub(super) checkpoints: Checkpoints,
    pub(super) ending: Option<Ending>,
}

impl Rerun {
    pub fn new(mut system: System, plan: Plan) -> Self {
        system.set_span(plan.start, plan.end);
        let state = system.start();
        let checkpoints = Checkpoints::new(system.size() + system.output_count(), plan.start, plan.end);
        Self { driver: Driver::new(&system, &state, plan), system, checkpoints, ending: None }
    }

    /// Takes up to so many steps, and returns the ending once there is one.
    pub fn advance(&mut self, steps: u32) -> Option<Ending> {
        self.ending = self.driver.advance(&mut self.system, steps, &mut self.checkpoints);
        self.ending
    }

    pub fn ending(&self) -> Option<Ending> {
        self.ending
    }

    pub fn driver(&self) -> &Driver {
        &self.driver
    }
}

//! A text together with the values that a link gives it.

use super::typed::Typed;
use crate::frame::prelude::*;
use crate::frame::{Added, Field};
use homeolab_core::dynamics::{Dynamics, Instant};
use homeolab_core::ode::{Method, Plan, Tolerance};
use homeolab_equations::{LONGEST_TIME, SHORTEST_TIME, System};
use homeolab_schema::Value;
use std::rc::Rc;

/// For each step, so that errors over a whole run stay below 1e-5 of a variable's range.
const TOLERANCE: f64 = 3e-8;
/// Without a `dt`, fixed steps part the run into so many.
const USUAL_STEPS: f64 = 10_000.0;
/// In operations: a minute or so.
const MOST_WORK: f64 = 1e11;
const MOST_ADAPTIVE_STEPS: f64 = 2e7;

#[derive(Clone, Copy, PartialEq)]
pub enum Stepping {
    Auto,
    Euler,
    Rk4,
}

choices!(Stepping { Auto = "auto", Euler = "euler", Rk4 = "rk4" });

params! {
    pub struct Timing {
        duration: f64 = Param::time("20", SHORTEST_TIME, LONGEST_TIME).log_slider(0.1, 1000.0).about(
            "", "Duration", "The length of the run; the default is the text's total."),
        method: Stepping = Param::choice("auto", Stepping::WORDS).about(
            "", "Method", "auto chooses its own steps and copes with stiffness, or is Euler-Maruyama with noise; euler and rk4 take fixed steps."),
        dt: Option<f64> = Param::time("auto", SHORTEST_TIME, LONGEST_TIME).or_auto().log_slider(1e-5, 1.0).about(
            "Δt", "Fixed step", "The step of euler, of rk4 and of a run with noise; auto is a ten-thousandth of the run."),
        seed: u32 = Param::seed(),
    }
}

pub struct Setup {
    pub typed: Rc<Typed>,
    /// With the link's parameters and starts.
    pub system: System,
    pub start_time: f64,
    pub timing: Timing,
}

impl Setup {
    pub fn new(typed: Rc<Typed>, timing: &Timing, added: &Added) -> Self {
        let (mut system, mut start_time) = (typed.spare.take().unwrap_or_else(|| typed.system.clone()), 0.0);
        let (parameters, variables) = (typed.parameter_keys.len(), typed.start_keys.len());
        for (row, value) in added.values().iter().enumerate() {
            match (value, row.checked_sub(parameters)) {
                (&Value::Number(value), None) => system.set_parameter(row, value),
                (value, Some(variable)) if variable < variables => {
                    system.set_start(variable, Field::read(value))
                }
                (&Value::Number(value), Some(beyond)) if beyond == variables => start_time = value,
                _ => {}
            }
        }
        system.set_span(start_time, start_time + timing.duration);
        Self { typed, system, start_time, timing: timing.clone() }
    }

    pub fn end_time(&self) -> f64 {
        self.start_time + self.timing.duration
    }

    /// Lengthens the run, if it would end before `time`.
    pub fn last_until(&mut self, time: f64) {
        self.timing.duration = self.timing.duration.max(time - self.start_time);
        self.system.set_span(self.start_time, self.end_time());
    }

    /// `None` for an adaptive method.
    pub fn fixed_step(&self) -> Option<f64> {
        let Timing { duration, method, dt, .. } = self.timing;
        (method != Stepping::Auto || self.typed.model.has_noise())
            .then(|| dt.unwrap_or(duration / USUAL_STEPS))
    }

    /// A rough count of the operations in one step.
    pub fn step_cost(&self) -> f64 {
        let (operations, size) = (self.typed.model.operation_count() as f64, self.system.size() as f64);
        let recording = 30.0 * self.typed.curves.len() as f64 + 100.0;
        // A stiff step solves with the Jacobian, and now and then factors it.
        let algebra = if self.fixed_step().is_some() { 0.0 } else { size * size * (10.0 + size / 10.0) };
        6.0 * operations + recording + algebra
    }

    /// Refuses a run that cannot be made, or would take too long.
    pub fn plan(&self) -> Result<Plan, Error> {
        self.check_delays()?;
        if self.timing.duration < 1e-9 * self.start_time.abs() {
            return Err(Error::new(
                "duration",
                "it is lost in the rounding of the start time; allowed: a longer run",
            ));
        }
        let affordable = (MOST_WORK / self.step_cost()).floor();
        let (method, most_steps) = match self.fixed_step() {
            None => {
                (Method::Auto(Tolerance::relative(TOLERANCE)), affordable.clamp(2e5, MOST_ADAPTIVE_STEPS))
            }
            Some(dt) if self.timing.duration / dt > affordable => {
                let (steps, most) = (human::number(self.timing.duration / dt), human::number(affordable));
                let problem = format!(
                    "the run would take {steps} steps; allowed: {most} for this model, by a longer dt or a shorter duration"
                );
                return Err(Error::new("dt", &problem).with("duration"));
            }
            // Events add steps of their own.
            Some(dt) if self.timing.method == Stepping::Rk4 => {
                (Method::Rk4 { dt }, 2.0 * self.timing.duration / dt + 1e6)
            }
            Some(dt) => (Method::Euler { dt }, 2.0 * self.timing.duration / dt + 1e6),
        };
        let plan = Plan::new(self.end_time(), method);
        Ok(Plan { start: self.start_time, most_steps: most_steps as u64, seed: self.timing.seed, ..plan })
    }

    pub fn check_delays(&self) -> Result<(), Error> {
        if !self.typed.model.has_delays() {
            return Ok(());
        }
        let state = self.system.clone().reset();
        let delayed = self.system.delayed_at_start(&state);
        let now = Instant { delayed: &delayed, ..Instant::plain(self.start_time, &state) };
        let Some(term) = (0..delayed.len()).find(|&term| self.system.delay(term, &now) < 0.0) else {
            return Ok(());
        };
        let variable = self.system.name(self.system.delayed_variables()[term]);
        let key = self
            .typed
            .model
            .parameters_of_delay(term)
            .first()
            .map_or("equations", |&index| &self.typed.parameter_keys[index]);
        Err(Error::new(
            key,
            &format!("it makes the delay of {variable} negative; allowed: delays of 0 or more"),
        ))
    }
}

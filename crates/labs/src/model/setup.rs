//! A text together with the values that a link gives it.

use super::typed::Typed;
use crate::frame::prelude::*;
use crate::frame::{Added, Field};
use homeolab_core::dynamics::{Dynamics, Instant};
use homeolab_core::ode::{Method, Plan, Tolerance};
use homeolab_equations::{Changes, LONGEST_TIME, SHORTEST_TIME, System};
use homeolab_schema::Value;
use homeolab_schema::link::number::{write_number, write_time};
use std::rc::Rc;

/// For each fineness: the tolerance of a step, and the longest step as a share of the run. The first keeps errors over
/// a whole run below 1e-5 of a variable's range. The others serve to check that.
const FINENESS: [(f64, f64); 4] = [(3e-8, 5e-3), (3e-9, 3.1e-3), (1e-10, 1.3e-3), (4e-12, 5.3e-4)];
pub const FINENESS_COUNT: usize = FINENESS.len();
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
            "Δt", "Fixed step", "The step of euler, of rk4 and of a run with noise; auto is a ten-thousandth of the run, or less if noise needs it."),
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

    /// The text, rewritten to the values that the link gives.
    pub fn text(&self, added: &Added) -> String {
        let model = &self.typed.model;
        let write = |value: f64, is_time: bool| if is_time { write_time(value) } else { write_number(value) };
        let (parameters, starts) = added.values().split_at(model.parameters.len());
        let changed = |(index, value): (usize, &Value), own: Option<f64>, is_time: bool| match *value {
            Value::Number(value) if Some(value) != own => Some((index, write(value, is_time))),
            _ => None,
        };
        let parameters = parameters.iter().enumerate().zip(&model.parameters);
        let starts = starts.iter().enumerate().zip(&model.variables);
        let options = [
            ("total", Some(self.timing.duration), Some(model.total())),
            ("dt", self.timing.dt, model.options.dt.as_ref().map(|dt| dt.value)),
            ("t0", Some(self.start_time), Some(model.options.start_time())),
        ];
        let options = options.into_iter().filter(|(_, now, own)| now != own);
        model.rewritten(&Changes {
            parameters: parameters
                .filter_map(|(row, own)| changed(row, Some(own.value), own.is_time))
                .collect(),
            starts: starts.filter_map(|(row, own)| changed(row, own.start, false)).collect(),
            options: options
                .filter_map(|(name, now, _)| Some((name, write(now?, model.has_units))))
                .collect(),
        })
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

    pub fn takes_rk4_steps(&self) -> bool {
        self.timing.method == Stepping::Rk4
    }

    pub fn tolerance(fineness: usize) -> f64 {
        FINENESS[fineness].0
    }

    fn affordable_steps(&self) -> f64 {
        (MOST_WORK / self.step_cost()).floor()
    }

    /// A step that the lab chooses for itself keeps a run to a quarter of the work that is allowed.
    pub fn shortest_chosen_step(&self) -> f64 {
        4.0 * self.timing.duration / self.affordable_steps()
    }

    pub fn adaptive_plan(&self, fineness: usize) -> Result<Plan, Error> {
        let (tolerance, longest_share) = FINENESS[fineness];
        let most_steps = self.affordable_steps().clamp(2e5, MOST_ADAPTIVE_STEPS);
        Ok(Plan { longest_share, ..self.plan(Method::Auto(Tolerance::relative(tolerance)), most_steps)? })
    }

    /// Refuses a run that would take too long.
    pub fn fixed_plan(&self, dt: f64) -> Result<Plan, Error> {
        let steps = self.timing.duration / dt;
        if steps > self.affordable_steps() {
            let (steps, most) = (human::number(steps), human::number(self.affordable_steps()));
            let problem = format!(
                "the run would take {steps} steps; allowed: {most} for this model, by a longer dt or a shorter duration"
            );
            return Err(Error::new("dt", &problem).with("duration"));
        }
        // Events add steps of their own.
        self.plan(
            if self.takes_rk4_steps() { Method::Rk4 { dt } } else { Method::Euler { dt } },
            2.0 * steps + 1e6,
        )
    }

    fn plan(&self, method: Method, most_steps: f64) -> Result<Plan, Error> {
        self.check_delays()?;
        if self.timing.duration < 1e-9 * self.start_time.abs() {
            return Err(Error::new(
                "duration",
                "it is lost in the rounding of the start time; allowed: a longer run",
            ));
        }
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

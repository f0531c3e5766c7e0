//! The model under analysis, and how its names and numbers are written.

use super::super::setup::Setup;
use super::super::typed::Typed;
use crate::frame::prelude::*;
use homeolab_analysis::Span;
use homeolab_equations::{Model, Symbol, System};
use std::rc::Rc;

pub struct Subject {
    pub typed: Rc<Typed>,
    pub model: Rc<Model>,
    /// With the link's values, and unchanged by events.
    pub system: System,
    pub start: Vec<f64>,
    /// When the run begins and ends.
    pub span: (f64, f64),
}

/// The units of a time, a rate and a frequency. A model without units has none.
#[derive(Clone, Copy)]
pub struct Units {
    pub time: &'static str,
    pub rate: &'static str,
    pub frequency: &'static str,
}

impl Units {
    pub const SECONDS: Self = Self { time: "s", rate: "1/s", frequency: "Hz" };

    pub fn of(model: &Model) -> Self {
        match model.has_units {
            true => Self::SECONDS,
            false => Self { time: "", rate: "", frequency: "" },
        }
    }

    pub fn duration(self, time: f64) -> String {
        human::quantity(time, self.time)
    }

    /// A slow oscillation, or one without units, is easier to picture by its period.
    pub fn rhythm(self, frequency: f64) -> String {
        match frequency < 0.1 || self.frequency.is_empty() {
            true => format!("with a period of {}", self.duration(1.0 / frequency)),
            false => format!("at {}", human::quantity(frequency, self.frequency)),
        }
    }
}

impl Subject {
    pub fn new(setup: &Setup) -> Self {
        let (typed, mut system) = (Rc::clone(&setup.typed), setup.system.clone());
        let start = system.start();
        Self {
            model: Rc::clone(&typed.model),
            typed,
            system,
            start,
            span: (setup.start_time, setup.end_time()),
        }
    }

    pub fn units(&self) -> Units {
        Units::of(&self.model)
    }

    pub fn variable(&self, index: usize) -> String {
        lowered(self.typed.curves[index].symbol.plain())
    }

    pub fn ink(&self, variable: usize) -> Ink {
        self.typed.curves[variable].ink
    }

    pub fn parameter(&self, index: usize) -> String {
        lowered(Symbol::of(&self.model.parameters[index].spelling).plain())
    }

    pub fn parameter_unit(&self, index: usize) -> &'static str {
        if self.model.parameters[index].is_time { "s" } else { "" }
    }

    pub fn axis(&self, span: Span) -> Axis {
        let axis = Axis::new(&self.parameter(span.parameter), self.parameter_unit(span.parameter));
        axis.range(span.low, span.high).scale(if span.logarithmic { Scale::Log } else { Scale::Linear })
    }

    /// `τ₃ = 125 ms`.
    pub fn setting(&self, index: usize, value: f64) -> String {
        let value = human::quantity(value, self.parameter_unit(index));
        format!("{} = {value}", self.parameter(index))
    }
}

/// `τ₃` for `τ_3`, which also reads well in a terminal.
fn lowered(symbol: String) -> String {
    let Some((base, index)) = symbol.split_once('_') else { return symbol };
    let digits = index.chars().map(|digit| char::from_u32(u32::from('₀') + digit.to_digit(10)?));
    digits.collect::<Option<String>>().map(|digits| format!("{base}{digits}")).unwrap_or(symbol)
}

//! The picture of a feedback loop.

use crate::frame::prelude::*;
use Effect::{Excites, Feeds, Inhibits};
use Row::{Lower, Upper};

/// The columns of a loop's left side, middle and right side.
pub const COLUMNS: [f64; 3] = [0.0, 1.5, 3.0];

/// An input drives cells, whose rate a chain of parts turns into a threshold.
pub struct Homeostat {
    pub input: Part,
    pub cells: Part,
    pub rate: Part,
    /// Its ends are filled in.
    pub recurrence: Wire,
    /// From the sensor to the integrator.
    pub feedback: Vec<Part>,
    /// Whether the threshold acts.
    pub is_closed: bool,
}

/// A loop of strength `w`, which is a synapse unless it is negative.
pub fn recurrence(facts: &Facts) -> Wire {
    let w = facts.number("w");
    let wire = Wire::new(0, if w < 0.0 { Inhibits } else { Excites }, 0);
    wire.strength(w.abs()).label(&facts.equation("w")).control("w")
}

pub fn sensor(name: &str) -> Part {
    Part::new(Glyph::Sensor, Ink::Sensor, name)
}

pub fn integrator(name: &str) -> Part {
    Part::new(Glyph::Integrator, Ink::Threshold, name)
}

impl Homeostat {
    /// The loop of Harnack et al., with the parameters `tau1`, `tau2` and `tau3`, and `rate` as its output.
    pub fn new(facts: &Facts, rate: &str, recurrence: Wire) -> Self {
        let goal = Part::new(Glyph::Comparator, Ink::Input, "Goal");
        let has_goal = facts.link.get("goal").is_some();
        let timed = |part: Part, param| part.detail(&facts.equation(param)).control(param);
        let goal_value = || facts.equation("goal").rsplit(" = ").next().unwrap_or_default().to_owned();
        Self {
            input: Part::new(Glyph::Signal(Wave::Step), Ink::Input, "Input u").detail("a step"),
            cells: facts.part(Glyph::Neuron, Ink::Rate, "Neuron", "tau1").level(rate),
            rate: Part::new(Glyph::Signal(Wave::Spikes), Ink::Rate, "Rate r")
                .detail("the output")
                .level(rate),
            recurrence,
            feedback: vec![
                timed(sensor("Sensor y"), "tau2").level("sensor").against(rate),
                if has_goal { goal.detail(&goal_value()).control("goal") } else { goal },
                timed(integrator("Threshold θ"), "tau3").level("threshold").against("input"),
            ],
            is_closed: true,
        }
    }

    /// With a population in place of the neuron.
    pub fn of_many(mut self, count: f64, inhibitory: f64) -> Self {
        self.cells.glyph = Glyph::Population { inhibitory };
        self.cells.name = format!("{} neurons", human::count(count as usize));
        self
    }

    pub fn diagram(self) -> Diagram {
        let ([left, middle, right], mut diagram) = (COLUMNS, Diagram::default());
        let input = diagram.add(Upper, left, self.input);
        let cells = diagram.add(Upper, middle, self.cells);
        let mut last = diagram.add(Upper, right, self.rate);
        diagram.wire(Wire::new(input, Excites, cells));
        diagram.wire(Wire::new(cells, Feeds, last));
        diagram.wire(Wire { from: cells, to: cells, ..self.recurrence.bend(-0.3) });
        let pitch = (right - left) / (self.feedback.len().max(2) - 1) as f64;
        for (index, part) in self.feedback.into_iter().enumerate() {
            let next = diagram.add(Lower, right - pitch * index as f64, part);
            diagram.wire(Wire::new(last, Feeds, next));
            last = next;
        }
        diagram.wire(Wire::new(last, Inhibits, cells).strength(if self.is_closed { 0.3 } else { 0.0 }));
        diagram
    }
}

//! How a lab declares the picture of its system.

use homeolab_schema::figure::{Diagram, Figure, Glyph, Ink, Part, Shape};
use homeolab_schema::{Datum, FigureSpec, Link, Value, human};

/// A lab's first figure. The frame adds it to the lab's description and to every run.
#[derive(Clone, Copy)]
pub struct Sketch {
    pub name: &'static str,
    pub caption: &'static str,
    pub draw: fn(&Facts) -> Diagram,
    pub is_last: bool,
}

impl Sketch {
    pub const fn new(draw: fn(&Facts) -> Diagram, caption: &'static str) -> Option<Self> {
        Some(Self { name: "diagram", caption, draw, is_last: false })
    }

    /// For a lab of measurements, whose data come first.
    pub const fn last(draw: fn(&Facts) -> Diagram, caption: &'static str) -> Option<Self> {
        Some(Self { name: "diagram", caption, draw, is_last: true })
    }

    /// Among so many other figures.
    pub fn place(self, others: usize) -> usize {
        if self.is_last { others } else { 0 }
    }

    pub fn spec(self) -> FigureSpec {
        FigureSpec::new(self.name, "The system", Shape::Diagram, self.caption)
    }

    pub fn figure(self, facts: &Facts) -> Figure {
        let mut diagram = (self.draw)(facts);
        let is_used = |name: &String| facts.link.lab.param(name).is_none_or(|param| facts.link.uses(param));
        diagram.parts.iter_mut().for_each(|part| part.control = part.control.take().filter(is_used));
        Figure { diagram: Some(diagram), ..self.spec().stacked(Vec::new()) }
    }
}

/// What a diagram is drawn from: the parameters of a run, and its results so far.
pub struct Facts<'a> {
    pub link: &'a Link,
    pub results: &'a [(String, Datum)],
}

impl Facts<'_> {
    /// The entries of a list, or a number alone. Empty for any other value.
    pub fn numbers(&self, param: &str) -> &[f64] {
        debug_assert!(self.link.get(param).is_some(), "a diagram names the parameter {param}");
        match self.link.get(param) {
            Some(Value::Number(number)) => std::slice::from_ref(number),
            Some(Value::List(list)) => list,
            _ => &[],
        }
    }

    pub fn number(&self, param: &str) -> f64 {
        self.numbers(param).first().copied().unwrap_or(0.0)
    }

    /// A value as a link writes it.
    pub fn word(&self, param: &str) -> String {
        let entry = self.link.entries().find(|(known, _)| known.name == *param);
        debug_assert!(entry.is_some(), "a diagram names the parameter {param}");
        entry.map(|(param, value)| param.write(value)).unwrap_or_default()
    }

    pub fn result(&self, name: &str) -> Option<f64> {
        debug_assert!(self.link.lab.result(name).is_some(), "a diagram names the result {name}");
        self.results.iter().find(|(known, _)| known == name)?.1.number()
    }

    /// Such as `τ₃ = 500 ms`. A list is cut short after two entries. Empty if the parameter has no effect.
    pub fn equation(&self, name: &str) -> String {
        let Some(param) = self.link.lab.param(name) else { return self.word(name) };
        if !self.link.uses(param) {
            return String::new();
        }
        let unit = if param.kind == homeolab_schema::Kind::Time { "s" } else { &param.unit };
        let numbers = self.numbers(name);
        // A fourth digit shows only if it is the last.
        let written = |&number: &f64| {
            human::precise(
                number,
                unit,
                if human::precise(number, unit, 5) == human::precise(number, unit, 4) { 4 } else { 3 },
            )
        };
        let values: Vec<_> = numbers.iter().take(2).map(written).collect();
        let value = match numbers.len() {
            0 => self.word(name).replace('_', " "),
            1 | 2 => values.join(", "),
            _ => values.join(", ") + "…",
        };
        if param.symbol.is_empty() { value } else { format!("{} = {value}", param.symbol) }
    }

    /// A part that shows the value of a parameter, and leads to its control.
    pub fn part(&self, glyph: Glyph, ink: Ink, name: &str, param: &str) -> Part {
        Part::new(glyph, ink, name).detail(&self.equation(param)).control(param)
    }
}

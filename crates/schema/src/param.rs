//! One row of a lab's parameter table.

use crate::figure::Scale;
use crate::link::number::{write_number, write_time};
use crate::words::Words;
use crate::{Text, put};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Kind {
    Number,
    Whole,
    /// Held in s, written with a unit.
    Time,
    /// One of [`Param::words`].
    Choice,
    Switch,
    /// Free text that keeps its case, such as labels from a file.
    Text,
    File,
}

/// The useful part of a parameter's range, in the unit that it is held in.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Slider {
    pub from: f64,
    pub to: f64,
    pub scale: Scale,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Param {
    pub name: Text,
    /// As printed, such as `τ₃`. `_` starts a subscript that lasts to the end of the word, as in `τ_syn`.
    pub symbol: Text,
    /// Two or three words, such as "Integrator".
    pub label: Text,
    pub help: Text,
    pub unit: Text,
    pub kind: Kind,
    /// As a link would write it. A bare time takes the unit that stands here.
    pub default: Text,
    pub min: f64,
    pub max: f64,
    /// Whether `min` itself is refused.
    pub above_min: bool,
    /// The least and the greatest length, if this is a list.
    pub length: Option<(usize, usize)>,
    /// Whether the last entry of the list has a role of its own, so that a new one goes before it.
    pub last_stands_apart: bool,
    pub words: Words,
    /// Whether the word `auto` may stand for a number.
    pub auto: bool,
    pub slider: Option<Slider>,
    /// It matters only while this other parameter has one of these comma-separated values.
    /// A file parameter counts as `none` or `given`.
    pub only_if: Option<(Text, Text)>,
    /// Further cases in which it has no effect, parted by `|`. Each is keys as in a link, which must all match.
    pub idle_if: Text,
    /// The file parameter whose contents it speaks of, if any. Another file starts with its default.
    pub describes: Text,
    /// Whether it acts on a running simulation in live mode.
    pub live: bool,
    /// Whether a text has added it to the lab's own table.
    pub added: bool,
}

impl Param {
    const fn new(kind: Kind, default: &'static str, min: f64, max: f64) -> Self {
        Self {
            name: Text::Borrowed(""),
            symbol: Text::Borrowed(""),
            label: Text::Borrowed(""),
            help: Text::Borrowed(""),
            unit: Text::Borrowed(""),
            kind,
            default: Text::Borrowed(default),
            min,
            max,
            above_min: false,
            length: None,
            last_stands_apart: false,
            words: Words::NONE,
            auto: false,
            slider: None,
            only_if: None,
            idle_if: Text::Borrowed(""),
            describes: Text::Borrowed(""),
            live: false,
            added: false,
        }
    }

    /// A number from `min` to `max`, both included, with a linear slider over all of that.
    pub const fn number(default: &'static str, min: f64, max: f64) -> Self {
        Self::new(Kind::Number, default, min, max).slider(min, max)
    }

    pub const fn whole(default: &'static str, min: f64, max: f64) -> Self {
        Self::new(Kind::Whole, default, min, max).slider(min, max)
    }

    /// A time from `min` to `max` in s. Its slider is logarithmic; if `min` is 0, the left end means 0.
    pub const fn time(default: &'static str, min: f64, max: f64) -> Self {
        Self::new(Kind::Time, default, min, max).unit("s").log_slider(if min > 0.0 { min } else { 1e-4 }, max)
    }

    pub const fn choice(default: &'static str, words: &'static [&'static str]) -> Self {
        let mut param = Self::new(Kind::Choice, default, 0.0, 0.0);
        put(&mut param.words, Words::Plain(words));
        param
    }

    pub const fn switch(default: bool) -> Self {
        Self::new(Kind::Switch, if default { "true" } else { "false" }, 0.0, 0.0)
    }

    /// Empty by default.
    pub const fn text() -> Self {
        Self::new(Kind::Text, "", 0.0, 0.0)
    }

    pub const fn file() -> Self {
        Self::new(Kind::File, "none", 0.0, 0.0)
    }

    pub const fn seed() -> Self {
        Self::new(Kind::Whole, "1", 0.0, u32::MAX as f64).about("", "Seed", "Picks the random numbers.")
    }

    pub const fn named(mut self, name: &'static str) -> Self {
        put(&mut self.name, Text::Borrowed(name));
        self
    }

    /// `symbol` may be empty. `help` is one sentence.
    pub const fn about(mut self, symbol: &'static str, label: &'static str, help: &'static str) -> Self {
        put(&mut self.symbol, Text::Borrowed(symbol));
        put(&mut self.label, Text::Borrowed(label));
        put(&mut self.help, Text::Borrowed(help));
        self
    }

    pub const fn default(mut self, default: &'static str) -> Self {
        put(&mut self.default, Text::Borrowed(default));
        self
    }

    pub const fn unit(mut self, unit: &'static str) -> Self {
        put(&mut self.unit, Text::Borrowed(unit));
        self
    }

    pub const fn above_min(mut self) -> Self {
        self.above_min = true;
        self
    }

    pub const fn list(mut self, shortest: usize, longest: usize) -> Self {
        self.length = Some((shortest, longest));
        self
    }

    pub const fn last_apart(mut self) -> Self {
        self.last_stands_apart = true;
        self
    }

    pub const fn or_auto(mut self) -> Self {
        self.auto = true;
        self
    }

    pub const fn slider(self, from: f64, to: f64) -> Self {
        self.scaled_slider(from, to, Scale::Linear)
    }

    pub const fn log_slider(self, from: f64, to: f64) -> Self {
        self.scaled_slider(from, to, Scale::Log)
    }

    /// A slider that is logarithmic in 1 − value, for a recurrence.
    pub const fn near_one_slider(self, from: f64, to: f64) -> Self {
        self.scaled_slider(from, to, Scale::NearOne)
    }

    const fn scaled_slider(mut self, from: f64, to: f64, scale: Scale) -> Self {
        self.slider = Some(Slider { from, to, scale });
        self
    }

    pub const fn only_if(mut self, other: &'static str, values: &'static str) -> Self {
        put(&mut self.only_if, Some((Text::Borrowed(other), Text::Borrowed(values))));
        self
    }

    pub const fn describes(mut self, file: &'static str) -> Self {
        put(&mut self.describes, Text::Borrowed(file));
        self
    }

    pub const fn idle_if(mut self, cases: &'static str) -> Self {
        put(&mut self.idle_if, Text::Borrowed(cases));
        self
    }

    /// The cases of [`Param::idle_if`], each as names with their comma-separated values.
    pub fn idle_cases(&self) -> impl Iterator<Item = impl Iterator<Item = (&str, &str)>> {
        self.idle_if.split_terminator('|').map(|case| case.split('&').filter_map(|key| key.split_once('=')))
    }

    pub const fn live(mut self) -> Self {
        self.live = true;
        self
    }

    pub fn is_numeric(&self) -> bool {
        matches!(self.kind, Kind::Number | Kind::Whole | Kind::Time)
    }

    pub fn contains(&self, x: f64) -> bool {
        x <= self.max && if self.above_min { x > self.min } else { x >= self.min }
    }

    /// One number of this parameter, as a link writes it.
    pub fn write_one(&self, x: f64) -> String {
        if self.kind == Kind::Time { write_time(x) } else { write_number(x) }
    }

    /// The values that it takes, in words.
    pub fn allowed(&self) -> String {
        match self.kind {
            Kind::Choice => return self.words.to_vec().join(", "),
            Kind::Switch => return "true, false".into(),
            Kind::Text => return "any text".into(),
            Kind::File => return "a file".into(),
            Kind::Number | Kind::Whole | Kind::Time => {}
        }
        let (min, max) = (self.write_one(self.min), self.write_one(self.max));
        let mut text =
            if self.above_min { format!("above {min}, up to {max}") } else { format!("{min} to {max}") };
        if self.kind == Kind::Whole {
            text = format!("a whole number, {text}");
        } else if self.kind == Kind::Number && !self.unit.is_empty() {
            text = format!("{text} (in {})", self.unit);
        }
        match self.length {
            Some((least, most)) if least == most => format!("{most} values, each {text}"),
            Some((least, most)) => format!("{least} to {most} values, each {text}"),
            None if self.auto => format!("auto, or {text}"),
            None => text,
        }
    }
}

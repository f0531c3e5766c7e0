//! Runs that a reader might ask for: each lab with a few of its sliders moved at random.
//!
//! `HOMEOLAB_RUNS=300` tries that many links a lab.

use crate::support::{parse, quick_link};
use homeolab_core::random::Random;
use homeolab_labs::host::{Session, catalogue};
use homeolab_schema::{Datum, Kind, Link, Outcome, Param, Value};
use std::sync::LazyLock;

/// A link that is estimated at more seconds than this is passed over.
const QUICK: f64 = 0.15;

pub struct Run {
    pub link: Link,
    pub outcome: Outcome,
}

impl Run {
    /// `None` if the link is refused, or slow.
    pub fn of(text: &str) -> Option<Self> {
        let link = parse(text).ok()?;
        let job = Session::default().start(&link).ok().filter(|job| job.estimate() <= QUICK)?;
        Some(Self { outcome: job.finish(|_| {}).ok()?, link })
    }

    /// The same link with these keys on top.
    pub fn with(&self, keys: &str) -> Option<Self> {
        Self::of(&format!("{}&{keys}", self.link))
    }

    pub fn number(&self, result: &str) -> Option<f64> {
        self.outcome.value(result)?.number()
    }

    /// A number, or the numbers of a list.
    pub fn numbers(&self, result: &str) -> Vec<f64> {
        match self.outcome.value(result) {
            Some(Datum::List(items)) => items.iter().filter_map(Datum::number).collect(),
            _ => self.number(result).into_iter().collect(),
        }
    }

    /// A word or a switch as people read it, or nothing.
    pub fn word(&self, result: &str) -> String {
        self.outcome.value(result).map(|value| value.human("", 3)).unwrap_or_default()
    }

    pub fn setting(&self, param: &str) -> Vec<f64> {
        match self.link.get(param) {
            Some(Value::Number(x)) => vec![*x],
            Some(Value::List(list)) => list.clone(),
            _ => Vec::new(),
        }
    }
}

/// A value that the parameter's control can give. A list keeps its length.
pub fn on_control(param: &Param, now: &Value, random: &mut Random) -> Option<String> {
    let length = if let Value::List(list) = now { list.len() } else { 1 };
    match param.kind {
        Kind::Choice => Some(param.write(&Value::Choice(random.below(param.words.len() as u32) as usize))),
        Kind::Switch => Some((*now == Value::Switch(false)).to_string()),
        Kind::Text | Kind::File => None,
        _ => {
            let slider = param.slider?;
            let [from, to] = [slider.from, slider.to].map(|end| slider.scale.forward(end));
            let one = |_| {
                let x = slider.scale.inverse(from + (to - from) * random.uniform());
                param.write_one(if param.kind == Kind::Whole { x.round() } else { x })
            };
            (length > 0).then(|| (0..length).map(one).collect::<Vec<_>>().join(","))
        }
    }
}

/// Computed once for all the tests that read them.
pub static RUNS: LazyLock<Vec<(String, Run)>> = LazyLock::new(|| {
    let each = std::env::var("HOMEOLAB_RUNS").map_or(16, |count| count.parse().expect("a count"));
    let mut runs = Vec::new();
    for lab in catalogue().labs() {
        let (base, mut random) = (quick_link(lab), Random::new(lab.name.bytes().map(u32::from).sum(), 1));
        let rows: Vec<_> = base.entries().collect();
        for _ in 0..each {
            let mut text = base.to_string();
            for _ in 0..=random.below(4) {
                let (param, now) = rows[random.below(rows.len() as u32) as usize];
                text.extend(
                    on_control(param, now, &mut random).map(|value| format!("&{}={value}", param.name)),
                );
            }
            runs.extend(Run::of(&text).map(|run| (text, run)));
        }
    }
    runs
});

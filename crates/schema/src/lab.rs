//! What a lab declares about itself. Links, controls, shell help and the reference all come from this.

use crate::figure::{Arrangement, Figure, Ink, Panel, Shape};
use crate::human::{self, Safe};
use crate::link::number;
use crate::{Datum, Error, Param};
use serde::{Deserialize, Serialize};

#[derive(Debug, Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'static"))]
pub struct Catalogue {
    pub topics: Vec<Topic>,
}

/// The labs that answer one question. The first is the one to start with.
#[derive(Debug, Serialize, Deserialize)]
pub struct Topic {
    pub question: &'static str,
    /// Author and year.
    pub paper: &'static str,
    pub doi: &'static str,
    pub labs: Vec<LabSpec>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct LabSpec {
    pub name: &'static str,
    /// Two to four words.
    pub title: &'static str,
    pub question: &'static str,
    /// Two or three sentences for a newcomer: the model, and what to try.
    pub summary: &'static str,
    /// Filled in from the lab's table.
    pub params: Vec<Param>,
    /// The few parameters that stand first. The rest are folded away.
    pub featured: Vec<&'static str>,
    pub presets: Vec<Preset>,
    pub results: Vec<ResultSpec>,
    pub figures: Vec<FigureSpec>,
    /// One line each, in Unicode with TeX's `_`, `^`, `{}`, `\frac{}{}`, `\sqrt{}`, `\text{}` and `\quad`.
    pub equations: Vec<&'static str>,
    /// Symbols in the equations (such as `r` or `r_2`) that take the colour of their curve.
    pub inks: Vec<(&'static str, Ink)>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Preset {
    pub name: &'static str,
    /// A few words for a menu, such as "Fig 2A: too much recurrence".
    pub title: &'static str,
    /// One sentence on what it shows.
    pub about: &'static str,
    /// What it sets, as in a link.
    pub link: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum ResultKind {
    Number,
    List,
    Word,
    Switch,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct ResultSpec {
    pub name: &'static str,
    /// A short phrase that can stand in a table or on an axis.
    pub label: &'static str,
    /// `s` marks a time, which is shown in human units.
    pub unit: &'static str,
    pub kind: ResultKind,
    /// The words that it can be, each with its colour on a map.
    #[serde(deserialize_with = "crate::leak")]
    pub words: &'static [(&'static str, Ink)],
    /// The theory's result that stands beside this measured one.
    pub theory: Option<&'static str>,
    /// Whether it stands under the verdict, and not only in the full table.
    pub headline: bool,
    /// If it is a bound, the side on which all is well.
    pub safe: Option<Safe>,
    /// Where the search for it stops. This value means "this or more".
    pub cap: Option<f64>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct FigureSpec {
    pub name: &'static str,
    pub title: &'static str,
    /// One or two sentences on what to see.
    pub caption: &'static str,
    pub shape: Shape,
}

impl Preset {
    pub const fn new(
        name: &'static str,
        title: &'static str,
        link: &'static str,
        about: &'static str,
    ) -> Self {
        Self { name, title, about, link }
    }
}

impl ResultSpec {
    pub const fn number(name: &'static str, label: &'static str, unit: &'static str) -> Self {
        Self {
            name,
            label,
            unit,
            kind: ResultKind::Number,
            words: &[],
            theory: None,
            headline: false,
            safe: None,
            cap: None,
        }
    }

    pub const fn list(name: &'static str, label: &'static str, unit: &'static str) -> Self {
        Self { kind: ResultKind::List, ..Self::number(name, label, unit) }
    }

    pub const fn switch(name: &'static str, label: &'static str) -> Self {
        Self { kind: ResultKind::Switch, ..Self::number(name, label, "") }
    }

    pub const fn word(
        name: &'static str,
        label: &'static str,
        words: &'static [(&'static str, Ink)],
    ) -> Self {
        Self { kind: ResultKind::Word, words, ..Self::number(name, label, "") }
    }

    pub const fn beside(self, theory: &'static str) -> Self {
        Self { theory: Some(theory), ..self }
    }

    pub const fn headline(self) -> Self {
        Self { headline: true, ..self }
    }

    pub const fn safe_above(self) -> Self {
        Self { safe: Some(Safe::Above), ..self }
    }

    pub const fn safe_below(self) -> Self {
        Self { safe: Some(Safe::Below), ..self }
    }

    pub const fn capped_at(self, cap: f64) -> Self {
        Self { cap: Some(cap), ..self }
    }

    /// Its value for people to read, to `digits` significant digits.
    pub fn human(&self, value: &Datum, digits: usize) -> String {
        match (value, self.safe) {
            (Datum::Number(x), _) if self.cap == Some(*x) => {
                format!("{} or more", human::quantity(*x, self.unit))
            }
            (Datum::Number(x), Some(safe)) => human::bound(*x, self.unit, digits, safe),
            (Datum::List(items), Some(_)) => {
                items.iter().map(|item| self.human(item, digits)).collect::<Vec<_>>().join(", ")
            }
            _ => value.human(self.unit, digits),
        }
    }
}

impl FigureSpec {
    pub const fn new(name: &'static str, title: &'static str, shape: Shape, caption: &'static str) -> Self {
        Self { name, title, caption, shape }
    }

    /// The figure, with its panels above one another on one x axis.
    pub fn stacked(&self, panels: Vec<Panel>) -> Figure {
        let (name, title, caption) = (self.name.into(), self.title.into(), self.caption.into());
        Figure { name, title, caption, shape: self.shape, arrangement: Arrangement::Stacked, panels }
    }

    /// The figure, with its panels side by side where there is room.
    pub fn row(&self, panels: Vec<Panel>) -> Figure {
        Figure { arrangement: Arrangement::Row, ..self.stacked(panels) }
    }

    pub fn single(&self, panel: Panel) -> Figure {
        self.stacked(vec![panel])
    }
}

impl LabSpec {
    pub fn param(&self, name: &str) -> Option<&Param> {
        self.params.iter().find(|param| param.name == name)
    }

    pub fn param_names(&self) -> Vec<&'static str> {
        self.params.iter().map(|param| param.name).collect()
    }

    pub fn result(&self, name: &str) -> Option<&ResultSpec> {
        self.results.iter().find(|result| result.name == name)
    }

    pub fn preset(&self, name: &str) -> Result<&Preset, Error> {
        let name = number::trim(name).to_ascii_lowercase();
        self.presets.iter().find(|preset| preset.name == name).ok_or_else(|| {
            let names: Vec<_> = self.presets.iter().map(|preset| preset.name).collect();
            if names.is_empty() {
                return Error::new("preset", &format!("{} has no presets; leave this key out", self.name));
            }
            Error::unknown("preset", &name, &format!("preset of {}", self.name), &names)
        })
    }
}

impl Catalogue {
    pub fn labs(&self) -> impl Iterator<Item = &LabSpec> {
        self.topics.iter().flat_map(|topic| &topic.labs)
    }

    /// The lab that a link's `lab` key names.
    pub fn lab(&self, name: Option<&str>) -> Result<&LabSpec, Error> {
        let name = name.map(|name| number::trim(name).to_ascii_lowercase());
        self.labs().find(|lab| Some(lab.name) == name.as_deref()).ok_or_else(|| {
            let names: Vec<_> = self.labs().map(|lab| lab.name).collect();
            match &name {
                Some(name) => Error::unknown("lab", name, "lab", &names),
                None => Error::new("lab", &format!("the link names no lab; allowed: {}", names.join(", "))),
            }
        })
    }

    /// The place of a lab's topic.
    pub fn topic_of(&self, lab: &LabSpec) -> Option<usize> {
        self.topics.iter().position(|topic| topic.labs.iter().any(|other| other.name == lab.name))
    }
}

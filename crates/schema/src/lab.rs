//! What a lab declares about itself. Links, controls, shell help and the reference all come from this.

use crate::figure::{Arrangement, Figure, Ink, Panel, Shape};
use crate::human::{self, Safe};
use crate::link::number;
use crate::{Datum, Error, Kind, Param, Text, Words, put};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Debug, Serialize, Deserialize)]
pub struct Catalogue {
    pub topics: Vec<Topic>,
}

/// The labs that answer one question. The first is the one to start with.
#[derive(Debug, Serialize, Deserialize)]
pub struct Topic {
    pub question: Text,
    /// Author and year.
    pub paper: Text,
    pub doi: Text,
    pub labs: Vec<Arc<LabSpec>>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct LabSpec {
    pub name: Text,
    /// Two to four words.
    pub title: Text,
    pub question: Text,
    /// Two or three sentences for a newcomer: the model, and what to try.
    pub summary: Text,
    /// For a paper: the model or test, the numerical method with its tolerance, and the sources.
    pub methods: Text,
    /// Filled in from the lab's table.
    pub params: Vec<Param>,
    /// The few parameters that stand first. The rest are folded away.
    pub featured: Vec<Text>,
    pub presets: Vec<Preset>,
    pub results: Vec<ResultSpec>,
    pub tables: Vec<crate::TableSpec>,
    pub figures: Vec<FigureSpec>,
    /// One line of TeX each, in which Unicode may stand for Greek letters and signs.
    pub equations: Vec<Text>,
    /// Filled in from `equations`.
    pub mathml: Text,
    /// Symbols in the equations (such as `r` or `r_2`) that take the colour of their curve.
    pub inks: Vec<(Text, Ink)>,
    /// Whether it has a time course, which the key `sample` asks for.
    pub sampled: bool,
    /// The parameters whose values add others, as a typed model does. The catalogue holds the description without
    /// what they add, and a session resolves the whole one from a link.
    pub shaped_by: Vec<Text>,
    /// The ready-made text that has shaped it, for an editor to start from.
    pub text: Text,
    /// A word that starts a line in every text of this lab and in no other's, by which a dropped file finds it.
    pub keyword: Text,
}

pub fn texts(fixed: &[&'static str]) -> Vec<Text> {
    fixed.iter().copied().map(Text::Borrowed).collect()
}

pub fn inks(symbols: &[(&'static str, Ink)]) -> Vec<(Text, Ink)> {
    symbols.iter().map(|&(symbol, ink)| (symbol.into(), ink)).collect()
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Preset {
    pub name: Text,
    /// A few words for a menu, such as "Too much recurrence (Fig 2A)".
    pub title: Text,
    /// One sentence on what it shows.
    pub about: Text,
    /// What it sets, as in a link.
    pub link: Text,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum ResultKind {
    Number,
    List,
    Word,
    Switch,
    /// Any text, such as a link. No sweep can show it.
    Text,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ResultSpec {
    pub name: Text,
    /// A short phrase that can stand in a table or on an axis.
    pub label: Text,
    /// `s` marks a time, which is shown in human units.
    pub unit: Text,
    pub kind: ResultKind,
    /// The words that it can be, each with its colour on a map.
    pub words: Words,
    /// The theory's result that stands beside this measured one.
    pub theory: Option<Text>,
    /// Whether it stands under the verdict, and not only in the full table.
    pub headline: bool,
    /// If it is a bound, the side on which all is well.
    pub safe: Option<Safe>,
    /// Where the search for it stops. This value means "this or more".
    pub cap: Option<f64>,
    /// A smaller value is 0 in all but name, and a headline says so.
    pub negligible: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FigureSpec {
    pub name: Text,
    pub title: Text,
    /// One or two sentences on what to see.
    pub caption: Text,
    pub shape: Shape,
    /// A group of figures that the page shows as one, and this one's label on their switch.
    pub alternative: Option<(Text, Text)>,
}

impl Preset {
    pub const fn new(
        name: &'static str,
        title: &'static str,
        link: &'static str,
        about: &'static str,
    ) -> Self {
        Self {
            name: Text::Borrowed(name),
            title: Text::Borrowed(title),
            about: Text::Borrowed(about),
            link: Text::Borrowed(link),
        }
    }
}

impl ResultSpec {
    const fn new(label: &'static str, unit: &'static str, kind: ResultKind) -> Self {
        let (label, unit) = (Text::Borrowed(label), Text::Borrowed(unit));
        Self {
            name: Text::Borrowed(""),
            label,
            unit,
            kind,
            words: Words::NONE,
            theory: None,
            headline: false,
            safe: None,
            cap: None,
            negligible: 0.0,
        }
    }

    pub const fn number(label: &'static str, unit: &'static str) -> Self {
        Self::new(label, unit, ResultKind::Number)
    }

    pub const fn list(label: &'static str, unit: &'static str) -> Self {
        Self::new(label, unit, ResultKind::List)
    }

    pub const fn switch(label: &'static str) -> Self {
        Self::new(label, "", ResultKind::Switch)
    }

    pub const fn text(label: &'static str) -> Self {
        Self::new(label, "", ResultKind::Text)
    }

    pub const fn word(label: &'static str, words: &'static [(&'static str, Ink)]) -> Self {
        let mut result = Self::new(label, "", ResultKind::Word);
        put(&mut result.words, Words::Inked(words));
        result
    }

    pub const fn named(mut self, name: &'static str) -> Self {
        put(&mut self.name, Text::Borrowed(name));
        self
    }

    pub const fn beside(mut self, theory: &'static str) -> Self {
        put(&mut self.theory, Some(Text::Borrowed(theory)));
        self
    }

    pub const fn headline(mut self) -> Self {
        self.headline = true;
        self
    }

    pub const fn safe_above(mut self) -> Self {
        self.safe = Some(Safe::Above);
        self
    }

    pub const fn safe_below(mut self) -> Self {
        self.safe = Some(Safe::Below);
        self
    }

    pub const fn capped_at(mut self, cap: f64) -> Self {
        self.cap = Some(cap);
        self
    }

    pub const fn negligible_below(mut self, size: f64) -> Self {
        self.negligible = size;
        self
    }

    /// Its value under the verdict, where equal entries of a list stand once.
    pub fn brief(&self, value: &Datum) -> String {
        match value {
            Datum::Number(x) if *x != 0.0 && x.abs() < self.negligible => {
                format!("nearly {}", human::quantity(0.0, &self.unit))
            }
            Datum::List(items) => {
                let mut texts: Vec<_> = items.iter().map(|item| self.brief(item)).collect();
                if texts.iter().all(|text| *text == texts[0]) {
                    texts.truncate(1);
                }
                texts.join(", ")
            }
            _ => self.human(value, 3),
        }
    }

    /// Its value for people to read, to `digits` significant digits.
    pub fn human(&self, value: &Datum, digits: usize) -> String {
        match (value, self.safe) {
            (Datum::Number(x), _) if self.cap == Some(*x) => {
                format!("{} or more", human::quantity(*x, &self.unit))
            }
            (Datum::Word(text), _) if self.kind == ResultKind::Text => text.to_string(),
            (Datum::Number(x), Some(safe)) => human::bound(*x, &self.unit, digits, safe),
            (Datum::List(items), Some(_)) => {
                items.iter().map(|item| self.human(item, digits)).collect::<Vec<_>>().join(", ")
            }
            _ => value.human(&self.unit, digits),
        }
    }
}

impl FigureSpec {
    pub const fn new(name: &'static str, title: &'static str, shape: Shape, caption: &'static str) -> Self {
        Self {
            name: Text::Borrowed(name),
            title: Text::Borrowed(title),
            caption: Text::Borrowed(caption),
            shape,
            alternative: None,
        }
    }

    pub const fn captioned(mut self, caption: &'static str) -> Self {
        put(&mut self.caption, Text::Borrowed(caption));
        self
    }

    pub const fn alternative(mut self, group: &'static str, label: &'static str) -> Self {
        put(&mut self.alternative, Some((Text::Borrowed(group), Text::Borrowed(label))));
        self
    }

    /// The figure, with its panels above one another on one x axis.
    pub fn stacked(&self, panels: Vec<Panel>) -> Figure {
        let (name, title, caption) =
            (self.name.to_string(), self.title.to_string(), self.caption.to_string());
        Figure {
            name,
            title,
            caption,
            shape: self.shape,
            arrangement: Arrangement::Stacked,
            panels,
            diagram: None,
        }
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

    /// The file that a reader may type, which is the first that shapes the lab.
    pub fn typed_param(&self) -> Option<&Param> {
        self.shaped_by.iter().filter_map(|name| self.param(name)).find(|param| param.kind == Kind::File)
    }

    /// The paragraph for a paper. `particulars` are sentences on this one run, which `link` names.
    pub fn methods_of(&self, particulars: &[String], link: &str) -> String {
        let origin = format!("Computed with homeolab {}, from the link {link}", env!("CARGO_PKG_VERSION"));
        [&[self.methods.to_string()], particulars, &[origin]].concat().join(" ").trim_start().to_owned()
    }

    /// Of a file that holds its text. Those without a keyword of their own are XPPAUT's.
    pub fn text_ending(&self) -> &'static str {
        if self.keyword.is_empty() { "ode" } else { "txt" }
    }

    pub fn param_names(&self) -> Vec<&str> {
        self.params.iter().map(|param| param.name.as_ref()).collect()
    }

    pub fn result(&self, name: &str) -> Option<&ResultSpec> {
        self.results.iter().find(|result| result.name == name)
    }

    /// The result of a sweep's column: `NAME`, its spread `NAME_sd`, or its entry `NAME.0`.
    pub fn result_behind(&self, column: &str) -> Option<&ResultSpec> {
        self.result(column)
            .or_else(|| self.result(column.strip_suffix("_sd").or_else(|| Some(column.rsplit_once('.')?.0))?))
    }

    pub fn preset(&self, name: &str) -> Result<&Preset, Error> {
        let name = number::lower_case(number::trim(name));
        self.presets.iter().find(|preset| preset.name == name).ok_or_else(|| {
            let names: Vec<_> = self.presets.iter().map(|preset| preset.name.as_ref()).collect();
            if names.is_empty() {
                return Error::new("preset", &format!("{} has no presets; leave this key out", self.name));
            }
            Error::unknown("preset", &name, &format!("preset of {}", self.name), &names)
        })
    }
}

impl Catalogue {
    pub fn labs(&self) -> impl Iterator<Item = &Arc<LabSpec>> {
        self.topics.iter().flat_map(|topic| &topic.labs)
    }

    /// The lab that a link's `lab` key names.
    pub fn lab(&self, name: Option<&str>) -> Result<&Arc<LabSpec>, Error> {
        let name = name.map(|name| number::trim(name).to_ascii_lowercase());
        self.labs().find(|lab| Some(lab.name.as_ref()) == name.as_deref()).ok_or_else(|| {
            let names: Vec<_> = self.labs().map(|lab| lab.name.as_ref()).collect();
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

//! A checked text, with the names and colours that the lab gives its parts. It is made once for each text.

use crate::frame::prelude::*;
use homeolab_equations::{Model, Parameter, Refusal, Symbol, System};
use homeolab_schema::link::is_reserved;
use homeolab_schema::{Spot, Text};
use std::cell::Cell;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

/// What is reported of each curve, as `final_NAME` and so on.
pub const MEASURES: [(&str, &str); 5] =
    [("final", "Final"), ("min", "Lowest"), ("max", "Highest"), ("mean", "Mean"), ("sd", "Spread of")];

/// The row for the text's `t0`. Only a text that has one gets it.
pub const START_TIME: &str = "start_time";

/// The first three are those of the rate, the sensor and the threshold in the other labs.
const INKS: [Ink; 8] =
    [Ink::Rate, Ink::Sensor, Ink::Threshold, Ink::Gain, Ink::Contrast, Ink::Nth(5), Ink::Nth(6), Ink::Input];

/// With more curves than colours, those whose names differ only in a number share one.
const SMALLEST_FAMILY: usize = 3;

/// A variable or an output.
pub struct Curve {
    pub name: String,
    pub symbol: Symbol,
    pub ink: Ink,
    /// The first curve of its family, which may be itself.
    pub head: usize,
    /// In the order of [`MEASURES`].
    pub results: [Text; 5],
}

pub struct Typed {
    pub model: Rc<Model>,
    /// With the text's own values.
    pub system: System,
    /// One that a cell of a map has finished with. Using it again saves most of the next cell's allocations.
    pub spare: Cell<Option<System>>,
    /// The variables, and then the outputs.
    pub curves: Vec<Curve>,
    /// The link's key for each parameter, and for the start of each variable.
    pub parameter_keys: Vec<String>,
    pub start_keys: Vec<String>,
}

impl Typed {
    /// `own_keys` are the lab's own, which no parameter of the text may take.
    pub fn read(text: &[u8], own_keys: &[&str]) -> Result<Self, Error> {
        let model = Rc::new(Model::read(&homeolab_tables::decode(text)).map_err(refused)?);
        let start_keys: Vec<String> =
            model.variables.iter().map(|variable| format!("init_{}", variable.name)).collect();
        let mut taken: HashSet<&str> =
            own_keys.iter().copied().chain(start_keys.iter().map(String::as_str)).collect();
        if has_start_time(&model) {
            taken.insert(START_TIME);
        }
        Ok(Self {
            system: System::new(Rc::clone(&model)),
            spare: Cell::default(),
            curves: curves(&model),
            parameter_keys: parameter_keys(&model.parameters, &taken),
            start_keys,
            model,
        })
    }

    /// `s`, or nothing if time is a bare number.
    pub fn time_unit(&self) -> &'static str {
        if self.model.has_units { "s" } else { "" }
    }

    pub fn family_label(&self, head: usize) -> String {
        let first = self.curves[head].symbol.plain();
        match self.curves.iter().rposition(|curve| curve.head == head) {
            Some(last) if last != head => format!("{first} … {}", self.curves[last].symbol.plain()),
            _ => first,
        }
    }

    pub fn human_time(&self, time: f64) -> String {
        if self.model.has_units { human::time(time) } else { format!("t = {}", human::number(time)) }
    }
}

pub fn refused(refusal: Refusal) -> Error {
    let error = Error::new("equations", &refusal.to_string());
    let Refusal { line, column, length, mend, .. } = refusal;
    error.at(Spot { line, column, length, mend: mend.map(|mend| (mend.label, mend.text)) })
}

pub fn has_start_time(model: &Model) -> bool {
    model
        .presets
        .iter()
        .map(|preset| &preset.options)
        .chain([&model.options])
        .any(|options| options.t0.is_some())
}

/// A parameter goes by its own name or, where that is taken, by `p_NAME`.
pub fn parameter_keys(parameters: &[Parameter], taken: &HashSet<&str>) -> Vec<String> {
    let is_taken = |key: &str| taken.contains(key) || is_reserved(key);
    let mut keys: HashSet<String> = parameters.iter().map(|parameter| parameter.name.clone()).collect();
    let key_of = |name: &String| {
        let mut key = name.clone();
        if is_taken(name) {
            while is_taken(&key) || !keys.insert(key.clone()) {
                key.insert_str(0, "p_");
            }
        }
        key
    };
    parameters.iter().map(|parameter| &parameter.name).map(key_of).collect()
}

fn curves(model: &Model) -> Vec<Curve> {
    let variables = model.variables.iter().map(|variable| (&variable.name, &variable.spelling));
    let named: Vec<_> =
        variables.chain(model.outputs.iter().map(|output| (&output.name, &output.spelling))).collect();
    let stem = |name: &'_ str| name.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
    let mut families: HashMap<String, Vec<usize>> = HashMap::new();
    named
        .iter()
        .enumerate()
        .for_each(|(index, (name, _))| families.entry(stem(name)).or_default().push(index));
    let (mut curves, mut inks) = (Vec::<Curve>::new(), INKS.iter().cycle());
    for (index, &(name, spelling)) in named.iter().enumerate() {
        let family = &families[&stem(name)];
        let head =
            if named.len() > INKS.len() && family.len() >= SMALLEST_FAMILY { family[0] } else { index };
        curves.push(Curve {
            name: name.clone(),
            symbol: Symbol::of(spelling),
            ink: curves.get(head).map(|head| head.ink).or_else(|| inks.next().copied()).unwrap_or(Ink::Rate),
            head,
            results: MEASURES.map(|(prefix, _)| format!("{prefix}_{name}").into()),
        });
    }
    curves
}

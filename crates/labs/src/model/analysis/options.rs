//! The keys that say what to analyse, and their menus.

use super::super::typed::Typed;
use crate::files;
use crate::frame::{Field, prelude::*};
use homeolab_analysis::{Branches, Span};
use homeolab_equations::Model;
use homeolab_schema::link::number::trim;
use homeolab_schema::{Kind, Link, Value};

const MOST_UNKNOWNS: usize = 20;
const LARGEST_END: f64 = 1e30;

/// A variable from a menu whose first word is `auto` or `none`.
#[derive(Clone, Copy)]
pub struct Picked(pub Option<usize>);

impl Field for Picked {
    fn read(value: &Value) -> Self {
        Self(if let Value::Choice(index) = value { index.checked_sub(1) } else { None })
    }
}

/// A text's parameter of the same name keeps that name, and the lab then does without the key.
pub const YIELDING_KEYS: [&str; 3] = ["vary_y", "branches", "columns"];

/// The text of such a key. It is empty if a parameter has taken its place.
#[derive(Clone)]
pub struct Yielding(pub String);

impl Field for Yielding {
    fn read(value: &Value) -> Self {
        Self(if let Value::Text(text) = value { text.clone() } else { String::new() })
    }
}

impl Field for Branches {
    fn read(value: &Value) -> Self {
        if *value == Value::Choice(1) { Self::Chosen } else { Self::All }
    }
}

params! {
    pub struct Options {
        vary: String = Param::text().about("", "Bifurcation diagram",
            "Follows fixed points and cycles as one parameter varies; in a link, NAME:FROM:TO[:log]."),
        vary_y: Yielding = Param::text().about("", "Second parameter",
            "Follows the diagram's folds and Hopf points through the plane of both parameters; in a link, NAME:FROM:TO[:log]."),
        branches: Branches = Param::choice("all", &["all", "chosen"]).about("", "Branches",
            "Whether the diagram follows every branch that can be found, or only that of the chosen fixed point."),
        cut: Picked = Param::choice("none", &["none"]).about("", "Open the loop at",
            "The variable at which the loop is opened for its Bode plot and margins."),
        plane_x: Picked = Param::choice("auto", &["auto"]).about("", "Plane, across",
            "The variable across the phase plane, and atop the bifurcation diagram."),
        plane_y: Picked = Param::choice("auto", &["auto"]).about("", "Plane, up",
            "The variable up the phase plane, and second in the bifurcation diagram."),
        fixed_point: Option<f64> = Param::whole("auto", 1.0, 40.0).slider(1.0, 5.0).or_auto().about("", "Fixed point",
            "Which fixed point to analyse, in rising order of the first variable; auto is the one nearest the start."),
        data: Option<InputFile> = files::DATA.about("", "Data",
            "A table with a column of times, and columns named like variables or aux outputs."),
        sheet: String = files::sheet("data"),
        columns: Yielding = Param::text().only_if("data", "given").about("", "Columns",
            "What the data's columns hold, where their names do not say; in a link, HEADER:NAME with commas between."),
        fit: String = Param::text().only_if("data", "given").about("", "Fit",
            "The parameters and starts (init_NAME) to fit to the data; in a link, with commas between."),
    }
}

/// What a fit may change.
#[derive(Clone, Copy, PartialEq)]
pub enum Unknown {
    Parameter(usize),
    Start(usize),
}

impl Unknown {
    fn all(model: &Model) -> impl Iterator<Item = Self> {
        (0..model.parameters.len()).map(Self::Parameter).chain((0..model.variables.len()).map(Self::Start))
    }

    /// As `fit` and the results write it.
    pub fn name(self, typed: &Typed) -> String {
        match self {
            Self::Parameter(index) => typed.model.parameters[index].name.clone(),
            Self::Start(_) => self.key(typed),
        }
    }

    pub fn key(self, typed: &Typed) -> String {
        match self {
            Self::Parameter(index) => typed.parameter_keys[index].clone(),
            Self::Start(index) => typed.start_keys[index].clone(),
        }
    }

    pub fn unit(self, model: &Model) -> &'static str {
        if matches!(self, Self::Parameter(index) if model.parameters[index].is_time) { "s" } else { "" }
    }

    /// By its name or by its key.
    fn find(typed: &Typed, key: &str, given: &str, among: &[Self], what: &str) -> Result<Self, Error> {
        let given = trim(given).to_lowercase();
        let by = |spelt: fn(Self, &Typed) -> String| among.iter().find(|&&one| spelt(one, typed) == given);
        by(Self::name).or_else(|| by(Self::key)).copied().ok_or_else(|| {
            let names: Vec<String> = among.iter().map(|one| one.name(typed)).collect();
            match names.is_empty() {
                true => Error::new(key, "this model has no parameters; add a line such as `a = 1`"),
                false => {
                    Error::unknown(key, &given, what, &names.iter().map(String::as_str).collect::<Vec<_>>())
                }
            }
        })
    }
}

impl Options {
    /// Fills the menus. The model's own rows must be in `lab` already.
    pub fn add_menus(lab: &mut LabSpec, typed: &Typed) {
        let model = &*typed.model;
        let range_of = |index: usize| {
            let param = lab.param(&typed.parameter_keys[index])?;
            let slider = param.slider?;
            let (from, to) = (param.write_one(slider.from), param.write_one(slider.to));
            let scale = if slider.scale == Scale::Log { ":log" } else { "" };
            Some(format!("{}:{from}:{to}{scale}", model.parameters[index].name))
        };
        let ranges: Vec<String> = (0..model.parameters.len()).filter_map(range_of).collect();
        let variables = || model.variables.iter().map(|variable| variable.name.clone());
        for param in &mut lab.params {
            param.words = match param.name.as_ref() {
                "vary" | "vary_y" if !param.added => ranges.iter().cloned().collect(),
                "fit" => Unknown::all(model).map(|unknown| unknown.name(typed)).collect(),
                "cut" | "plane_x" | "plane_y" => {
                    [param.default.to_string()].into_iter().chain(variables()).collect()
                }
                _ => continue,
            };
        }
    }

    /// The variables across and up: those asked for, else the text's, else the first and the last.
    pub fn plane(&self, model: &Model) -> [usize; 2] {
        let named =
            |name: &Option<String>| model.variables.iter().position(|one| Some(&one.name) == name.as_ref());
        let (text_x, text_y) = (named(&model.options.xp), named(&model.options.yp));
        let last = model.variables.len().saturating_sub(1);
        let up = self.plane_y.0.or(text_x.and(text_y));
        let across = self.plane_x.0.unwrap_or_else(|| {
            [text_x, Some(0)].into_iter().flatten().find(|&x| Some(x) != up).unwrap_or(last)
        });
        let other = || [up, Some(last)].into_iter().flatten().find(|&y| y != across).unwrap_or(0);
        [across, self.plane_y.0.unwrap_or_else(other)]
    }

    /// The ranges of `vary` and of `vary_y`, as far as they are given.
    pub fn spans(&self, typed: &Typed, lab: &LabSpec) -> Result<Vec<Span>, Error> {
        let refuse = |problem: &str| Err(Error::new("vary_y", problem).with("vary"));
        match (Self::span("vary", &self.vary, typed, lab)?, Self::span("vary_y", &self.vary_y.0, typed, lab)?)
        {
            (None, Some(_)) => refuse("a second parameter needs a first; allowed: together with vary"),
            (Some(first), Some(second)) if first.parameter == second.parameter => {
                refuse("this is the parameter of vary too; allowed: another one")
            }
            (first, second) => Ok(first.into_iter().chain(second).collect()),
        }
    }

    /// A fit would overwrite each swept value.
    pub fn check_sweep(&self, typed: &Typed, link: &Link) -> Result<(), Error> {
        let Some(sweep) = &link.sweep else { return Ok(()) };
        let rows =
            sweep.spans().map(|span| span.row).chain(sweep.overlay.as_ref().map(|overlay| overlay.row));
        let swept: Vec<&str> = rows.map(|row| link.lab.params[row].name.as_ref()).collect();
        match self.unknowns(typed)?.into_iter().find(|unknown| swept.contains(&unknown.key(typed).as_str())) {
            Some(unknown) => {
                let problem = format!(
                    "{} is swept, and cannot be fitted too; allowed: other names",
                    unknown.name(typed)
                );
                Err(Error::new("fit", &problem).with("sweep_x"))
            }
            None => Ok(()),
        }
    }

    fn span(key: &str, text: &str, typed: &Typed, lab: &LabSpec) -> Result<Option<Span>, Error> {
        const FORM: &str = "allowed: NAME:FROM:TO, or NAME:FROM:TO:log";
        let model = &*typed.model;
        if is_none(text) {
            return Ok(None);
        }
        let refuse = |cause: &str| Error::new(key, &format!("{} {cause}; {FORM}", Error::quote(text)));
        let parts: Vec<&str> = text.split(':').map(trim).collect();
        let (name, ends, logarithmic) = match parts[..] {
            [name, from, to] => (name, [from, to], false),
            [name, from, to, scale] if scale.eq_ignore_ascii_case("log") => (name, [from, to], true),
            _ => return Err(refuse("is not a range")),
        };
        let parameters: Vec<_> = (0..model.parameters.len()).map(Unknown::Parameter).collect();
        let found = Unknown::find(typed, key, name, &parameters, "parameter of the model")?;
        let (Unknown::Parameter(parameter), Some(row)) = (found, lab.param(&found.key(typed))) else {
            return Err(refuse("names no parameter"));
        };
        let [from, to] = ends.map(|end| match row.parse(end) {
            Ok(Value::Number(value)) => Ok(value),
            _ => {
                let kind = if row.kind == Kind::Time { "time" } else { "bare number" };
                Err(refuse(&format!("has the end {}, which is not a {kind}", Error::quote(end))))
            }
        });
        let (from, to) = (from?, to?);
        let (low, high) = (from.min(to), from.max(to));
        if high - low <= 1e-9 * high.abs().max(low.abs()) {
            return Err(refuse("has ends that are equal, or too close to tell apart"));
        }
        if high.max(-low) > LARGEST_END || (logarithmic && low > 0.0 && low < 1.0 / LARGEST_END) {
            return Err(refuse(
                "spans more than can be followed; keep its ends within 1e-30 and 1e30 in size",
            ));
        }
        if logarithmic && low <= 0.0 {
            return Err(refuse("is logarithmic, so both ends must be above 0"));
        }
        Ok(Some(Span { parameter, low, high, logarithmic }))
    }

    pub fn unknowns(&self, typed: &Typed) -> Result<Vec<Unknown>, Error> {
        let model = &*typed.model;
        if is_none(&self.fit) {
            return Ok(Vec::new());
        }
        let (all, mut unknowns) = (Unknown::all(model).collect::<Vec<_>>(), Vec::new());
        for given in self.fit.split(',') {
            let unknown = Unknown::find(typed, "fit", given, &all, "parameter or start")?;
            if unknowns.contains(&unknown) {
                return Err(Error::new("fit", &format!("{} is listed twice", unknown.name(typed))));
            }
            unknowns.push(unknown);
            if unknowns.len() > MOST_UNKNOWNS {
                return Err(Error::new("fit", &format!("too many names; allowed: up to {MOST_UNKNOWNS}")));
            }
        }
        Ok(unknowns)
    }
}

fn is_none(text: &str) -> bool {
    text.is_empty() || text.eq_ignore_ascii_case("none")
}

//! The keys of a link that change what is shown, and no number.

use super::{Keys, number};
use crate::sweep::Sweep;
use crate::{Error, LabSpec};

/// What `show` may list besides figures.
pub const SECTIONS: [&str; 2] = ["results", "equations"];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Display {
    /// The parameters to offer; `None` offers all.
    pub controls: Option<Vec<String>>,
    /// The figures and [`SECTIONS`] to show; `None` shows all.
    pub show: Option<Vec<String>>,
}

/// A list of `known` names. `none` is the empty list.
fn parse_names(key: &str, text: &str, what: &str, known: &[&str]) -> Result<Vec<String>, Error> {
    let mut names = Vec::new();
    for name in text.split(',').map(|name| number::trim(name).to_lowercase()) {
        if name.is_empty() || name == "none" || names.contains(&name) {
            continue;
        }
        if !known.contains(&name.as_str()) {
            return Err(Error::unknown(key, &name, what, known));
        }
        names.push(name);
    }
    Ok(names)
}

impl Display {
    pub const KEYS: &[&str] = &["controls", "show"];

    /// Reads one of [`Display::KEYS`].
    pub fn set(&mut self, key: &str, text: &str, lab: &LabSpec, sweep: Option<&Sweep>) -> Result<(), Error> {
        if key == "controls" {
            self.controls = Some(parse_names(key, text, "parameter", &lab.param_names())?);
        } else {
            let mut known: Vec<&str> = lab.figures.iter().map(|figure| figure.name).collect();
            known.extend(sweep.map(Sweep::figure_names).unwrap_or_default());
            known.extend(SECTIONS);
            self.show = Some(parse_names(key, text, "figure", &known)?);
        }
        Ok(())
    }

    pub(super) fn write(&self, keys: &mut Keys) {
        for (key, names) in [("controls", &self.controls), ("show", &self.show)] {
            match names.as_deref() {
                Some([]) => keys.set(key, "none"),
                Some(names) => keys.set(key, &names.join(",")),
                None => {}
            }
        }
    }

    pub fn shows(&self, name: &str) -> bool {
        self.show.as_ref().is_none_or(|names| names.iter().any(|shown| shown == name))
    }
}

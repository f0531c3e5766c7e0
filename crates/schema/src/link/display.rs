//! The keys of a link that change what is shown, and no number.

use super::challenge::{Challenge, Condition};
use super::sweep::Sweep;
use super::{Keys, number};
use crate::{Error, LabSpec, Param};

/// What `show` may list besides figures.
pub const SECTIONS: [&str; 2] = ["results", "equations"];
const SOLVED: Param = Param::choice("shown", &["shown", "hidden"]).named("solved");

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Display {
    /// The parameters to offer; `None` offers all.
    pub controls: Option<Vec<String>>,
    /// The figures and [`SECTIONS`] to show; `None` shows all.
    pub show: Option<Vec<String>>,
    /// The canonical link of a run to draw behind this one. It shares this one's files, and holds none.
    pub pin: Option<String>,
    pub challenge: Challenge,
}

/// A list of `known` names. `none` is the empty list.
fn parse_names(key: &str, text: &str, what: &str, known: &[&str]) -> Result<Vec<String>, Error> {
    let mut names = Vec::new();
    for name in text.split(',').map(|name| number::trim(name).to_ascii_lowercase()) {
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
    pub const KEYS: &[&str] =
        &["controls", "show", "pin", "challenge", "require", "hint", "answer", "solved"];

    /// Reads one of [`Display::KEYS`]. A pin has been made canonical already.
    pub fn set(&mut self, key: &str, text: &str, lab: &LabSpec, sweep: Option<&Sweep>) -> Result<(), Error> {
        match key {
            "controls" => self.controls = Some(parse_names(key, text, "parameter", &lab.param_names())?),
            "show" => {
                let mut known: Vec<&str> = lab.figures.iter().map(|figure| figure.name.as_ref()).collect();
                known.extend(sweep.map(Sweep::figure_names).unwrap_or_default());
                known.extend(SECTIONS);
                self.show = Some(parse_names(key, text, "figure", &known)?);
            }
            "pin" => self.pin = Some(text.to_owned()).filter(|text| !text.is_empty()),
            "challenge" => self.challenge.question = text.trim().to_owned(),
            "require" => self.challenge.conditions = Condition::parse_all(text, lab)?,
            "hint" => self.challenge.hint = text.trim().to_owned(),
            "solved" => self.challenge.hides_mark = SOLVED.parse(text)? != SOLVED.default_value(),
            _ => self.challenge.answer = text.trim().to_owned(),
        }
        Ok(())
    }

    pub(super) fn write(&self, keys: &mut Keys) {
        let list = |names: &Option<Vec<String>>| match names.as_deref() {
            Some([]) => "none".to_owned(),
            names => names.unwrap_or_default().join(","),
        };
        let Challenge { question, hint, answer, .. } = &self.challenge;
        let pin = self.pin.clone().unwrap_or_default();
        let texts: [&str; 8] = [
            &list(&self.controls),
            &list(&self.show),
            &pin,
            question,
            &self.challenge.requirement(),
            hint,
            answer,
            if self.challenge.hides_mark { "hidden" } else { "" },
        ];
        for (key, text) in Self::KEYS.iter().zip(texts).filter(|(_, text)| !text.is_empty()) {
            keys.set(key, text);
        }
    }

    pub fn shows(&self, name: &str) -> bool {
        self.show.as_ref().is_none_or(|names| names.iter().any(|shown| shown == name))
    }
}

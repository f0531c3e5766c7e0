//! The keys of a link that change what is shown, and no number.

use super::challenge::{Challenge, Condition};
use super::sweep::Sweep;
use super::{Keys, number};
use crate::figure::Adjustments;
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
    pub adjustments: Adjustments,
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

fn figure_names<'a>(lab: &'a LabSpec, sweep: Option<&'a Sweep>) -> Vec<&'a str> {
    let own = lab.figures.iter().map(|figure| &*figure.name);
    own.chain(sweep.into_iter().flat_map(Sweep::figure_names)).collect()
}

impl Display {
    pub const KEYS: &[&str] =
        &["controls", "show", "pin", "challenge", "require", "hint", "answer", "solved"];

    /// Drops the adjustments of figures that a change of `sweep` has taken away.
    pub fn drop_stale(&mut self, lab: &LabSpec, sweep: Option<&Sweep>) {
        self.adjustments.retain(|figure| figure_names(lab, sweep).contains(&figure));
    }

    /// Whether `key` is one of [`Display::KEYS`], or names a part of a figure.
    pub fn takes(key: &str) -> bool {
        Self::KEYS.contains(&key) || key.contains('.')
    }

    /// Reads a key that it [takes](Display::takes). A pin has been made canonical already.
    pub fn set(&mut self, key: &str, text: &str, lab: &LabSpec, sweep: Option<&Sweep>) -> Result<(), Error> {
        match key {
            "controls" => self.controls = Some(parse_names(key, text, "parameter", &lab.param_names())?),
            "show" => {
                let known = [figure_names(lab, sweep), SECTIONS.into()].concat();
                self.show = Some(parse_names(key, text, "figure", &known)?);
            }
            "pin" => self.pin = Some(text.to_owned()).filter(|text| !text.is_empty()),
            "challenge" => self.challenge.question = text.trim().to_owned(),
            "require" => self.challenge.conditions = Condition::parse_all(text, lab)?,
            "hint" => self.challenge.hint = text.trim().to_owned(),
            "solved" => self.challenge.hides_mark = SOLVED.parse(text)? != SOLVED.default_value(),
            "answer" => self.challenge.answer = text.trim().to_owned(),
            _ => {
                let ((figure, part), known) =
                    (key.rsplit_once('.').unwrap_or((key, "")), figure_names(lab, sweep));
                if !known.contains(&figure) {
                    return Err(Error::unknown(key, figure, "figure", &known));
                }
                self.adjustments.set(figure, part, text)?;
            }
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
        self.adjustments.keys().for_each(|(key, text)| keys.set(&key, &text));
    }

    pub fn shows(&self, name: &str) -> bool {
        self.show.as_ref().is_none_or(|names| names.iter().any(|shown| shown == name))
    }
}

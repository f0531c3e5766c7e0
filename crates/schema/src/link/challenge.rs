//! Homework in a link: conditions on a run, such as `verdict=monotone,tau3<=1.05*tau3_no_oscillation`.

use crate::link::Keys;
use crate::link::number::{parse_number, trim, write_number, write_time};
use crate::{Error, Kind, LabSpec, Param, ResultKind, Text, texts};
use std::fmt;

/// Longer ones first, so that `<=` is not read as `<`.
pub const COMPARISONS: [&str; 6] = ["<=", ">=", "!=", "<", ">", "="];
const KEY: &str = "require";

/// A result or, if the lab has none of that name, a parameter. A list gives its last entry.
#[derive(Clone, Debug, PartialEq)]
pub struct Quantity {
    pub name: String,
    is_time: bool,
    /// Empty for a number.
    words: Vec<Text>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    Number(f64),
    Word(String),
    Multiple(f64, Quantity),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    pub quantity: Quantity,
    pub comparison: &'static str,
    pub target: Target,
    /// Keys as in a link. If there are any, it is a condition on a further run with these settings.
    pub settings: String,
}

/// The names that a condition may use.
pub fn names(lab: &LabSpec) -> Vec<&str> {
    let params = lab.params.iter().filter(|param| !matches!(param.kind, Kind::File | Kind::Text));
    let params = params.map(|param| param.name.as_ref()).filter(|name| lab.result(name).is_none());
    lab.results.iter().map(|result| result.name.as_ref()).chain(params).collect()
}

/// The words that `name` is compared with. A number has none.
pub fn words(lab: &LabSpec, name: &str) -> Vec<Text> {
    Quantity::find(name, lab).map(|quantity| quantity.words).unwrap_or_default()
}

impl Quantity {
    fn find(name: &str, lab: &LabSpec) -> Result<Self, Error> {
        let (name, known) = (trim(name), names(lab));
        let name = *known
            .iter()
            .find(|known| **known == name)
            .ok_or_else(|| Error::unknown(KEY, name, "result or parameter", &known))?;
        let (unit, is_switch, words) = match (lab.result(name), lab.param(name)) {
            (Some(result), _) => (&result.unit, result.kind == ResultKind::Switch, &result.words),
            (_, Some(param)) => (&param.unit, param.kind == Kind::Switch, &param.words),
            _ => unreachable!("the name is one of the lab's"),
        };
        let words = if is_switch {
            texts(&["true", "false"])
        } else {
            words.entries().map(|entry| entry.0).collect()
        };
        Ok(Self { name: name.to_owned(), is_time: unit == "s", words })
    }
}

impl Condition {
    /// Reads a comma-separated list.
    pub fn parse_all(text: &str, lab: &LabSpec) -> Result<Vec<Self>, Error> {
        let text = super::number::lower_case(text).replace('≤', "<=").replace('≥', ">=").replace('≠', "!=");
        text.split(',').filter(|part| !trim(part).is_empty()).map(|part| Self::parse(part, lab)).collect()
    }

    fn parse(text: &str, lab: &LabSpec) -> Result<Self, Error> {
        let refuse = |cause: &str, allowed: &str| {
            Error::new(KEY, &format!("{} {cause}; allowed: {allowed}", Error::quote(text)))
        };
        let mut parts = text.split('@');
        let (plain, mut settings) = (parts.next().unwrap_or_default(), Keys::default());
        for (name, value) in parts.map(|part| part.split_once('=').unwrap_or((part, ""))) {
            let param = lab.param(trim(name)).filter(|param| !lab.shaped_by.contains(&param.name));
            let param =
                param.ok_or_else(|| refuse("sets no parameter after its @", "CONDITION@PARAMETER=VALUE"))?;
            let value = param.parse(value).map_err(|fault| Error::new(KEY, &fault.to_string()))?;
            settings.set(&param.name, &param.write(&value));
        }
        let (comparison, (left, right)) = (COMPARISONS
            .into_iter()
            .find_map(|sign| Some((sign, plain.split_once(sign)?))))
        .ok_or_else(|| {
            refuse("has no comparison", "NAME, one of < <= > >= = !=, and a value, a name or FACTOR*NAME")
        })?;
        let (quantity, right) = (Quantity::find(left, lab)?, trim(right));
        let target = if !quantity.words.is_empty() {
            if !matches!(comparison, "=" | "!=") || !quantity.words.iter().any(|word| word == right) {
                return Err(refuse(
                    "compares a word wrongly",
                    &format!("= or != with {}", quantity.words.join(", ")),
                ));
            }
            Target::Word(right.to_owned())
        } else if right.contains('*') || right.starts_with(char::is_alphabetic) {
            let (factor, name) = right.split_once('*').unwrap_or(("1", right));
            let (factor, other) = (parse_number(factor), Quantity::find(name, lab)?);
            if other.name == quantity.name {
                return Err(refuse("compares a number with itself", "a value, or another name"));
            }
            let factor = factor.ok().filter(|_| other.words.is_empty());
            Target::Multiple(
                factor.ok_or_else(|| refuse("is no multiple of a number", "FACTOR*NAME"))?,
                other,
            )
        } else {
            // A bare time means what it would mean as that parameter, and seconds for a result.
            let like = match lab.param(&quantity.name).filter(|_| lab.result(&quantity.name).is_none()) {
                Some(param) => param.clone(),
                None if quantity.is_time => Param::time("1s", 0.0, 1.0),
                None => Param::number("0", 0.0, 1.0),
            };
            let allowed = if quantity.is_time { "a time, such as 250ms" } else { "a bare number" };
            Target::Number(
                like.parse_unchecked(right).map_err(|_| refuse("does not end in a value", allowed))?,
            )
        };
        Ok(Self { quantity, comparison, target, settings: settings.write() })
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let target = match &self.target {
            Target::Number(x) if self.quantity.is_time => write_time(*x),
            Target::Number(x) => write_number(*x),
            Target::Word(word) => word.clone(),
            Target::Multiple(1.0, other) => other.name.clone(),
            Target::Multiple(factor, other) => format!("{}*{}", write_number(*factor), other.name),
        };
        write!(f, "{}{}{target}", self.quantity.name, self.comparison)?;
        Keys::parse(&self.settings, |_| false)
            .iter()
            .try_for_each(|(name, value)| write!(f, "@{name}={value}"))
    }
}

/// A question, and the conditions that answer it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Challenge {
    pub question: String,
    pub conditions: Vec<Condition>,
    pub hint: String,
    /// The worked answer.
    pub answer: String,
    /// Whether the page keeps from the student that they have solved it.
    pub hides_mark: bool,
}

impl Challenge {
    /// Whether there is anything to solve.
    pub fn is_set(&self) -> bool {
        !self.conditions.is_empty()
    }

    /// The settings of each further run that its conditions ask for.
    pub fn probes(&self) -> Vec<&str> {
        let mut probes = Vec::new();
        for Condition { settings, .. } in &self.conditions {
            probes.extend(Some(settings.as_str()).filter(|keys| !keys.is_empty() && !probes.contains(keys)));
        }
        probes
    }

    /// Whether some condition reads the result or parameter `name`.
    pub fn reads(&self, name: &str) -> bool {
        self.conditions.iter().any(|Condition { quantity, target, .. }| {
            quantity.name == name || matches!(target, Target::Multiple(_, other) if other.name == name)
        })
    }

    /// The conditions, as the key `require` gives them.
    pub fn requirement(&self) -> String {
        self.conditions.iter().map(Condition::to_string).collect::<Vec<_>>().join(",")
    }
}

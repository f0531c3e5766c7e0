//! Homework in a link: conditions on a run, such as `verdict=monotone,tau3<=1.05*tau3_no_oscillation`.

use crate::link::number::{parse_number, trim, write_number, write_time};
use crate::{Datum, Error, Kind, LabSpec, Link, Outcome, Param, ResultKind, Value};
use std::fmt;

/// Longer ones first, so that `<=` is not read as `<`.
pub const COMPARISONS: [&str; 6] = ["<=", ">=", "!=", "<", ">", "="];
const KEY: &str = "require";

/// A result or, if the lab has none of that name, a parameter. A list gives its last entry.
#[derive(Clone, Debug, PartialEq)]
struct Quantity {
    name: &'static str,
    is_time: bool,
    /// Empty for a number.
    words: Vec<&'static str>,
}

#[derive(Clone, Debug, PartialEq)]
enum Target {
    Number(f64),
    Word(String),
    Multiple(f64, Quantity),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    quantity: Quantity,
    comparison: &'static str,
    target: Target,
}

/// The names that a condition may use.
pub fn names(lab: &LabSpec) -> Vec<&'static str> {
    let params = lab.params.iter().filter(|param| !matches!(param.kind, Kind::File | Kind::Text));
    let params = params.map(|param| param.name).filter(|name| lab.result(name).is_none());
    lab.results.iter().map(|result| result.name).chain(params).collect()
}

impl Quantity {
    fn find(name: &str, lab: &LabSpec) -> Result<Self, Error> {
        let (name, known) = (trim(name), names(lab));
        let name = *known
            .iter()
            .find(|known| **known == name)
            .ok_or_else(|| Error::unknown(KEY, name, "result or parameter", &known))?;
        let (unit, is_switch, words) = match (lab.result(name), lab.param(name)) {
            (Some(result), _) => (
                result.unit,
                result.kind == ResultKind::Switch,
                result.words.iter().map(|word| word.0).collect(),
            ),
            (_, Some(param)) => (param.unit, param.kind == Kind::Switch, param.words.to_vec()),
            _ => unreachable!("the name is one of the lab's"),
        };
        Ok(Self { name, is_time: unit == "s", words: if is_switch { vec!["true", "false"] } else { words } })
    }

    fn read(&self, link: &Link, outcome: &Outcome) -> Datum {
        let of_param = || match link.entries().find(|(param, _)| param.name == self.name) {
            Some((_, Value::Number(x))) => Datum::Number(*x),
            Some((_, Value::List(list))) => list.last().copied().into(),
            Some((param, value @ (Value::Choice(_) | Value::Switch(_)))) => {
                Datum::Word(param.write(value).into())
            }
            _ => Datum::Null,
        };
        match outcome.value(self.name) {
            Some(Datum::List(list)) => list.last().cloned().unwrap_or_default(),
            Some(Datum::Switch(on)) => Datum::Word(on.to_string().into()),
            Some(datum) => datum.clone(),
            None => of_param(),
        }
    }
}

impl Condition {
    /// Reads a comma-separated list.
    pub fn parse_all(text: &str, lab: &LabSpec) -> Result<Vec<Self>, Error> {
        let text = text.to_ascii_lowercase().replace('≤', "<=").replace('≥', ">=").replace('≠', "!=");
        text.split(',').filter(|part| !trim(part).is_empty()).map(|part| Self::parse(part, lab)).collect()
    }

    fn parse(text: &str, lab: &LabSpec) -> Result<Self, Error> {
        let refuse = |cause: &str, allowed: &str| {
            Error::new(KEY, &format!("{} {cause}; allowed: {allowed}", Error::quote(text)))
        };
        let (comparison, (left, right)) = (COMPARISONS
            .into_iter()
            .find_map(|sign| Some((sign, text.split_once(sign)?))))
        .ok_or_else(|| {
            refuse("has no comparison", "NAME, one of < <= > >= = !=, and a value, a name or FACTOR*NAME")
        })?;
        let (quantity, right) = (Quantity::find(left, lab)?, trim(right));
        let target = if !quantity.words.is_empty() {
            if !matches!(comparison, "=" | "!=") || !quantity.words.contains(&right) {
                return Err(refuse(
                    "compares a word wrongly",
                    &format!("= or != with {}", quantity.words.join(", ")),
                ));
            }
            Target::Word(right.to_owned())
        } else if right.contains('*') || right.starts_with(crate::human::is_letter) {
            let (factor, name) = right.split_once('*').unwrap_or(("1", right));
            let (factor, other) = (parse_number(factor), Quantity::find(name, lab)?);
            let factor = factor.ok().filter(|_| other.words.is_empty());
            Target::Multiple(
                factor.ok_or_else(|| refuse("is no multiple of a number", "FACTOR*NAME"))?,
                other,
            )
        } else {
            // A bare time means what it would mean as that parameter, and seconds for a result.
            let like = match lab.param(quantity.name).filter(|_| lab.result(quantity.name).is_none()) {
                Some(param) => *param,
                None if quantity.is_time => Param::time("1s", 0.0, 1.0),
                None => Param::number("0", 0.0, 1.0),
            };
            let allowed = if quantity.is_time { "a time, such as 250ms" } else { "a bare number" };
            Target::Number(
                like.parse_unchecked(right).map_err(|_| refuse("does not end in a value", allowed))?,
            )
        };
        Ok(Self { quantity, comparison, target })
    }

    /// A value that does not exist meets no condition.
    pub fn holds(&self, link: &Link, outcome: &Outcome) -> bool {
        let order = match (self.quantity.read(link, outcome), &self.target) {
            (Datum::Word(word), Target::Word(wanted)) => Some(word.as_ref().cmp(wanted.as_str())),
            (Datum::Number(x), Target::Number(wanted)) => x.partial_cmp(wanted),
            (Datum::Number(x), Target::Multiple(factor, other)) => {
                other.read(link, outcome).number().and_then(|y| x.partial_cmp(&(factor * y)))
            }
            _ => None,
        };
        order.is_some_and(|order| match self.comparison {
            "<" => order.is_lt(),
            "<=" => order.is_le(),
            ">" => order.is_gt(),
            ">=" => order.is_ge(),
            "=" => order.is_eq(),
            _ => order.is_ne(),
        })
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let target = match &self.target {
            Target::Number(x) if self.quantity.is_time => write_time(*x),
            Target::Number(x) => write_number(*x),
            Target::Word(word) => word.clone(),
            Target::Multiple(1.0, other) => other.name.to_owned(),
            Target::Multiple(factor, other) => format!("{}*{}", write_number(*factor), other.name),
        };
        write!(f, "{}{}{target}", self.quantity.name, self.comparison)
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
}

impl Challenge {
    /// Whether there is anything to solve.
    pub fn is_set(&self) -> bool {
        !self.conditions.is_empty()
    }

    pub fn is_solved(&self, link: &Link, outcome: &Outcome) -> bool {
        self.conditions.iter().all(|condition| condition.holds(link, outcome))
    }

    /// The conditions, as the key `require` gives them.
    pub fn requirement(&self) -> String {
        self.conditions.iter().map(Condition::to_string).collect::<Vec<_>>().join(",")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ResultSpec;
    use crate::figure::Ink;

    fn lab() -> &'static LabSpec {
        Box::leak(Box::new(LabSpec {
            params: vec![Param::time("500ms", 1e-3, 10.0).named("tau3")],
            results: vec![
                ResultSpec::word("verdict", "", &[("monotone", Ink::Good), ("damped", Ink::Caution)]),
                ResultSpec::number("bound", "", "s"),
                ResultSpec::number("missing", "", ""),
            ],
            ..LabSpec::default()
        }))
    }

    #[test]
    fn conditions_compare_results_and_parameters() {
        let values = [("verdict", "monotone".into()), ("bound", 0.48.into()), ("missing", Datum::Null)];
        let outcome = Outcome {
            values: values.map(|(name, value)| (name.to_owned(), value)).into(),
            ..Outcome::default()
        };
        for (text, expected) in [
            ("verdict=monotone, TAU3 <= 1.05*bound", true),
            ("tau3<=1.04*bound", false),
            ("verdict!=monotone", false),
            ("tau3>499,bound<0.5,bound≥480ms,tau3>bound", true),
            ("missing!=1", false),
        ] {
            let challenge =
                Challenge { conditions: Condition::parse_all(text, lab()).unwrap(), ..Challenge::default() };
            assert_eq!(challenge.is_solved(&Link::defaults(lab()), &outcome), expected, "{text}");
            assert_eq!(Condition::parse_all(&challenge.requirement(), lab()).unwrap(), challenge.conditions);
        }
    }

    #[test]
    fn a_condition_that_could_never_hold_is_refused() {
        for text in ["verdict=calm", "verdict<damped", "tau3", "tau4<1s", "bound<2*verdict", "missing<3ms"] {
            assert_eq!(Condition::parse_all(text, lab()).unwrap_err().key(), "require", "{text}");
        }
    }
}

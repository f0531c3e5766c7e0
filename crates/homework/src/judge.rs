//! Whether a run meets a challenge's conditions.

use homeolab_schema::link::challenge::{Challenge, Condition, Quantity, Target};
use homeolab_schema::{Datum, Link, Outcome, Value};
use std::cmp::Ordering;

/// Numbers this close are equal, so that 880 ms is at most 1.1 times 800 ms.
const ROUNDING: f64 = 1e-9;

fn compare(x: f64, y: f64) -> Option<Ordering> {
    if (x - y).abs() <= ROUNDING * y.abs() { Some(Ordering::Equal) } else { x.partial_cmp(&y) }
}

fn read(quantity: &Quantity, link: &Link, values: &[(String, Datum)]) -> Datum {
    let of_param = || match link.entries().find(|(param, _)| param.name == quantity.name) {
        Some((_, Value::Number(x))) => Datum::Number(*x),
        Some((_, Value::List(list))) => list.last().copied().into(),
        Some((param, value @ (Value::Choice(_) | Value::Switch(_)))) => {
            Datum::Word(param.write(value).into())
        }
        _ => Datum::Null,
    };
    match values.iter().find(|(name, _)| *name == quantity.name).map(|(_, value)| value) {
        // A sweep has a value for each cell, and none to judge.
        Some(_) if link.sweep.is_some() => Datum::Null,
        Some(Datum::List(list)) => list.last().cloned().unwrap_or_default(),
        Some(Datum::Switch(on)) => Datum::Word(on.to_string().into()),
        Some(datum) => datum.clone(),
        None => of_param(),
    }
}

/// A value that does not exist meets no condition.
pub fn holds(condition: &Condition, link: &Link, outcome: &Outcome) -> bool {
    let (mut link, mut values) = (link.clone(), &outcome.values);
    if !condition.settings.is_empty() {
        match (
            outcome.probes.iter().find(|probe| probe.0 == condition.settings),
            link.set_keys(&condition.settings),
        ) {
            (Some(probe), Ok(())) => values = &probe.1,
            _ => return false,
        }
    }
    let order = match (read(&condition.quantity, &link, values), &condition.target) {
        (Datum::Word(word), Target::Word(wanted)) => Some(str::cmp(&word, wanted)),
        (Datum::Number(x), Target::Number(wanted)) => compare(x, *wanted),
        (Datum::Number(x), Target::Multiple(factor, other)) => {
            read(other, &link, values).number().and_then(|y| compare(x, factor * y))
        }
        _ => None,
    };
    order.is_some_and(|order| match condition.comparison {
        "<" => order.is_lt(),
        "<=" => order.is_le(),
        ">" => order.is_gt(),
        ">=" => order.is_ge(),
        "=" => order.is_eq(),
        _ => order.is_ne(),
    })
}

pub fn is_solved(challenge: &Challenge, link: &Link, outcome: &Outcome) -> bool {
    challenge.conditions.iter().all(|condition| holds(condition, link, outcome))
}

#[cfg(test)]
mod tests {
    use super::*;
    use homeolab_schema::figure::Ink;
    use homeolab_schema::{LabSpec, Param, ResultSpec};
    use std::sync::Arc;

    fn lab() -> Arc<LabSpec> {
        Arc::new(LabSpec {
            params: vec![Param::time("500ms", 1e-3, 10.0).named("tau3")],
            results: vec![
                ResultSpec::word("", &[("monotone", Ink::Good), ("damped", Ink::Caution)]).named("verdict"),
                ResultSpec::number("", "s").named("bound"),
                ResultSpec::number("", "").named("missing"),
            ],
            ..LabSpec::default()
        })
    }

    #[test]
    fn conditions_compare_results_and_parameters() {
        let values = [("verdict", "monotone".into()), ("bound", 0.48.into()), ("missing", Datum::Null)];
        let outcome = Outcome {
            values: values.map(|(name, value)| (name.to_owned(), value)).into(),
            probes: vec![("tau3=2s".into(), vec![("bound".into(), 1.5.into())])],
            ..Outcome::default()
        };
        for (text, expected) in [
            ("verdict=monotone, TAU3 <= 1.05*bound", true),
            ("tau3<=1.04*bound", false),
            ("verdict!=monotone", false),
            ("tau3>499,bound<0.5,bound≥480ms,tau3>bound", true),
            ("missing!=1", false),
            ("bound>=0.96*tau3,bound<=0.96*tau3", true),
            ("bound<1s,bound>1s@tau3=2s,tau3=2s@tau3=2s", true),
            ("bound<1s@tau3=2s", false),
            ("bound<1s@tau3=3s", false),
        ] {
            let challenge =
                Challenge { conditions: Condition::parse_all(text, &lab()).unwrap(), ..Challenge::default() };
            assert_eq!(is_solved(&challenge, &Link::defaults(&lab()), &outcome), expected, "{text}");
            assert_eq!(Condition::parse_all(&challenge.requirement(), &lab()).unwrap(), challenge.conditions);
        }
    }

    #[test]
    fn a_condition_that_could_never_hold_is_refused() {
        for text in [
            "verdict=calm",
            "verdict<damped",
            "tau3",
            "tau4<1s",
            "bound<2*verdict",
            "missing<3ms",
            "bound<1s@tau4=1s",
        ] {
            assert_eq!(Condition::parse_all(text, &lab()).unwrap_err().key(), "require", "{text}");
        }
    }
}

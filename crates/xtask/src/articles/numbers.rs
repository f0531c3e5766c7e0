//! The numbers in the prose. Each is a Markdown link to the run that gives it: `[8.3 ms](?lab=loop#tau3_stable)`.

use crate::shell::Shell;
use anyhow::{Context, Result, bail};
use serde_json::Value;
use std::collections::HashMap;
use std::ops::Range;

/// What a text may end in, and its size in the unit of a result.
const UNITS: [(&str, f64); 8] = [
    (" d", 86400.0),
    (" ms", 1e-3),
    (" s", 1.0),
    (" min", 60.0),
    (" h", 3600.0),
    (" Hz", 1.0),
    ("%", 0.01),
    ("", 1.0),
];

pub struct Number<'a> {
    pub text: &'a str,
    /// Where the text stands in its source.
    pub place: Range<usize>,
    /// `LINK#RESULT`, or `LINK#RESULT.INDEX` for an entry of a list.
    pub target: &'a str,
    pub is_slow: bool,
}

/// Also finds those inside fenced blocks, where a Markdown parser sees only code.
pub fn find(source: &str) -> impl Iterator<Item = Number<'_>> {
    source.match_indices("](?").filter_map(|(end, opening)| {
        let start = source[..end].rfind('[')? + 1;
        let target = source[end + opening.len()..].split(')').next()?;
        let (target, title) = target.split_once(' ').unwrap_or((target, ""));
        let number =
            Number { text: &source[start..end], place: start..end, target, is_slow: title == r#""slow""# };
        target.contains('#').then_some(number)
    })
}

/// `value` in the unit and to the decimals of `model`. A bound is rounded to its `safe` side, as the labs do.
fn written_like(model: &str, value: &Value, safe: Option<&str>) -> Result<String> {
    let x = match value {
        Value::String(word) => return Ok(word.clone()),
        other => other.as_f64().with_context(|| format!("{other} is no number"))?,
    };
    for (unit, size) in UNITS {
        if let Some(digits) = model.strip_suffix(unit).filter(|digits| digits.parse::<f64>().is_ok()) {
            let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len());
            let last_place = format!("1e-{decimals}").parse::<f64>()?;
            let places = x / size / last_place;
            // A bound that is a short decimal but for rounding stays that decimal.
            let whole = match safe.filter(|_| (places - places.round()).abs() > 1e-6) {
                Some("above") => places.ceil(),
                Some(_) => places.floor(),
                None => places,
            };
            let shown = if whole == places { x / size } else { whole * last_place };
            return Ok(format!("{shown:.decimals$}{unit}"));
        }
    }
    bail!("`{model}` is not a number with a known unit")
}

/// The entry of a list that has this name, or null.
fn named<'a>(list: &'a Value, name: Option<&str>) -> &'a Value {
    list.as_array().into_iter().flatten().find(|entry| entry["name"].as_str() == name).unwrap_or(&Value::Null)
}

/// Runs each link once.
pub struct Runs<'a> {
    shell: &'a Shell,
    labs: Value,
    results: HashMap<String, Value>,
}

impl<'a> Runs<'a> {
    pub fn new(shell: &'a Shell) -> Result<Self> {
        Ok(Self { shell, labs: shell.labs()?["labs"].take(), results: HashMap::new() })
    }

    /// What the text of `number` should be.
    pub fn text_of(&mut self, number: &Number) -> Result<String> {
        let (link, result) = number.target.split_once('#').unwrap_or_default();
        if !self.results.contains_key(link) {
            self.results.insert(link.to_owned(), self.shell.result(link)?);
        }
        let run = &self.results[link];
        let value = run.pointer(&format!("/values/{}", result.replace('.', "/")));
        let declared = named(&named(&self.labs, run["lab"].as_str())["results"], result.split('.').next());
        written_like(number.text, value.unwrap_or(&Value::Null), declared["safe"].as_str())
            .with_context(|| format!("at {}", number.target))
    }
}

#[test]
fn a_number_keeps_its_unit_and_decimals() {
    let source =
        r#"[a lab](?lab=loop), [8.0 ms](?lab=loop#tau3_stable) and [5%](?lab=dual#rate_var.1 "slow")"#;
    let found: Vec<_> = find(source).map(|number| (number.text, number.target, number.is_slow)).collect();
    assert_eq!(found, [("8.0 ms", "lab=loop#tau3_stable", false), ("5%", "lab=dual#rate_var.1", true)]);
    assert_eq!(written_like("8.0 ms", &0.008333.into(), None).unwrap(), "8.3 ms");
    assert_eq!(written_like("8.0 ms", &0.008333.into(), Some("above")).unwrap(), "8.4 ms");
    assert_eq!(written_like("0.9", &0.96.into(), Some("below")).unwrap(), "0.9");
    assert_eq!(written_like("1 ms", &0.800_000_000_001.into(), Some("above")).unwrap(), "800 ms");
    assert_eq!(written_like("5%", &0.468.into(), None).unwrap(), "47%");
    assert!(
        written_like("8 fortnights", &1.into(), None).is_err()
            && written_like("8", &Value::Null, None).is_err()
    );
}

//! The reference cases in `tests/cases`. `HOMEOLAB_CASES=loop-` runs only those whose id starts so.

use crate::support::{check_all, check_outcome};
use homeolab_labs::host::Session;
use serde_json::{Value, json};
use std::path::Path;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/cases");

fn is_close(got: &Value, wanted: &Value, rule: &Value) -> bool {
    if let (Some(got), Some(wanted)) = (got.as_array(), wanted.as_array()) {
        return got.len() == wanted.len()
            && got.iter().zip(wanted).all(|(got, wanted)| is_close(got, wanted, rule));
    }
    let slack = |key: &str| rule[key].as_f64().unwrap_or(0.0);
    got.as_f64()
        .zip(wanted.as_f64())
        .is_some_and(|(got, wanted)| (got - wanted).abs() <= slack("abs") + slack("rel") * wanted.abs())
}

fn holds(got: &Value, rule: &Value) -> bool {
    if let Some(wanted) = rule.get("equals") {
        // JSON does not tell 1 from 1.0.
        return got == wanted || is_close(got, wanted, &Value::Null);
    } else if let Some(wanted) = rule.get("value") {
        return is_close(got, wanted, rule);
    }
    let (min, max) = (rule["min"].as_f64(), rule["max"].as_f64());
    assert!(min.or(max).is_some(), "a rule needs equals, value, min or max: {rule}");
    got.as_f64().is_some_and(|got| min.is_none_or(|min| got >= min) && max.is_none_or(|max| got <= max))
}

fn has_word(text: &str, word: &str) -> bool {
    let in_word = |c: char| c.is_alphanumeric() || c == '_';
    text.match_indices(word)
        .any(|(at, _)| !text[..at].ends_with(in_word) && !text[at + word.len()..].starts_with(in_word))
}

fn check(case: &Value) -> Result<(), String> {
    let read = |(name, path): (&String, &Value)| {
        (name.clone(), std::fs::read(Path::new(FOLDER).join(path.as_str().unwrap())).unwrap())
    };
    let (files, mut session) =
        (case["files"].as_object().into_iter().flatten().map(read).collect(), Session::default());
    let link = session.read(case["link"].as_str().unwrap(), files);
    let ended = link
        .and_then(|link| Ok((session.start(&link)?.finish(|_| {})?, link)))
        .map_err(|fault| fault.to_string());
    let (outcome, link) = match (ended, case["refuses"].as_str()) {
        (Err(message), Some(word)) if has_word(&message, word) => return Ok(()),
        (ended, Some(word)) => return Err(format!("wanted a refusal naming {word}, got {:?}", ended.err())),
        (ended, None) => ended?,
    };
    if let Some(word) = case["warns"].as_str()
        && !outcome.warnings.iter().any(|warning| warning.contains(word))
    {
        return Err(format!("wanted a warning naming {word}, got {:?}", outcome.warnings));
    }
    let values = &serde_json::to_value(outcome.result()).unwrap()["values"];
    let rules =
        case["expect"].as_object().filter(|rules| !rules.is_empty()).ok_or("the case expects nothing")?;
    let broken = rules.iter().filter(|(name, rule)| !values.get(name).is_some_and(|got| holds(got, rule)));
    let faults: Vec<_> =
        broken.map(|(name, rule)| format!("{name}: wanted {rule}, got {}", values[name])).collect();
    if faults.is_empty() { check_outcome(&link, &outcome) } else { Err(faults.join("; ")) }
}

#[test]
fn reference_cases_hold() {
    let (prefix, mut cases) = (std::env::var("HOMEOLAB_CASES").unwrap_or_default(), Vec::new());
    for path in std::fs::read_dir(FOLDER).unwrap().map(|entry| entry.unwrap().path()) {
        if path.extension().is_some_and(|ending| ending == "jsonl") {
            let text = std::fs::read_to_string(path).unwrap();
            let lines = text.lines().filter(|line| !line.trim().is_empty());
            let all = lines.map(|line| serde_json::from_str::<Value>(line).unwrap());
            cases.extend(all.map(|case| (case["id"].as_str().unwrap().to_owned(), case)));
        }
    }
    cases.retain(|(id, _)| id.starts_with(&prefix));
    check_all(&cases, check);
}

#[test]
fn rules_can_fail() {
    for (got, rule) in [
        (json!(1.1), json!({"value": 1, "rel": 0.05})),
        (json!([1]), json!({"value": [1, 2], "abs": 9})),
        (json!(null), json!({"max": 1})),
        (json!(1), json!({"equals": true})),
        (json!(0.9), json!({"min": 1, "max": 2})),
    ] {
        assert!(!holds(&got, &rule), "{got} passes {rule}");
    }
    assert!(has_word("tau1: too short", "tau1") && !has_word("tau12: too short", "tau1"));
}

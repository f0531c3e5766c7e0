//! Pins what shared links rely on, so that a change which would break one fails while additions pass.
//!
//! Each line of the file is one fact, a JSON object whose `pin` names it: a parameter, a preset, a result,
//! a figure, or a link with its values. Today's fact must allow all that the pinned one did.

use super::json::{items, text};
use crate::files;
use crate::shell::Shell;
use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::Path;

const FILE: &str = "tests/pinned/links.jsonl";

/// Numbers may move by this share, the stated accuracy of a time course, when a solver is improved.
const TOLERANCE: f64 = 1e-3;

type Facts = BTreeMap<String, Value>;

pub fn check(shell: &Shell, labs: &[Value]) -> Result<()> {
    let pinned = read()?;
    ensure!(!pinned.is_empty(), "{FILE} pins nothing: run `cargo xtask generate`");
    require_kept(&pinned, &observe(shell, labs, links_of(&pinned))?)?;
    println!("All {} pins of {FILE} hold", pinned.len());
    Ok(())
}

/// Adds what is new. It fails rather than change the meaning of a pin.
pub fn extend(shell: &Shell, labs: &[Value]) -> Result<()> {
    let pinned = read()?;
    let mut today = observe(shell, labs, links_of(&pinned).chain(labs.iter().flat_map(links_to_pin)))?;
    require_kept(&pinned, &today)?;
    let mut lines = String::new();
    for (name, fact) in &mut today {
        // Old numbers stay, or they could creep by a tolerance at each update.
        let old = pinned.get(name).filter(|old| old["release"] == fact["release"]);
        for (key, value) in old.and_then(|old| old["values"].as_object()).into_iter().flatten() {
            fact["values"][key] = value.clone();
        }
        let fields = fact.to_string();
        let comma = if fields == "{}" { "" } else { "," };
        lines += &format!("{{\"pin\":{}{comma}{}\n", json!(name), &fields[1..]);
    }
    files::write(FILE, lines)?;
    println!("Added {} pins to the {} of {FILE}", today.len() - pinned.len(), pinned.len());
    Ok(())
}

fn read() -> Result<Facts> {
    let content = if Path::new(FILE).exists() { files::read_text(FILE)? } else { String::new() };
    let parse = |line: &str| {
        let mut fact: Value = serde_json::from_str(line).ok()?;
        let name = fact.as_object_mut()?.remove("pin")?;
        Some((name.as_str()?.to_owned(), fact))
    };
    let lines = content.lines().filter(|line| !line.trim().is_empty());
    lines.map(|line| parse(line).with_context(|| format!("{FILE}: this is no pin: {line}"))).collect()
}

fn links_of(facts: &Facts) -> impl Iterator<Item = String> {
    facts.keys().filter(|name| name.starts_with("lab=")).cloned()
}

fn is_seeded(lab: &Value) -> bool {
    items(&lab["parameters"]).iter().any(|parameter| parameter["name"] == "seed")
}

/// A lab's defaults, and those of its presets that run in a moment: no simulation and no sweep.
fn links_to_pin(lab: &Value) -> Vec<String> {
    let default = format!("lab={}", text(&lab["name"]));
    let presets = (items(&lab["presets"]).iter())
        .filter(|preset| !is_seeded(lab) && !text(&preset["link"]).contains("sweep_x"))
        .map(|preset| format!("{default}&preset={}", text(&preset["name"])));
    presets.chain([default.clone()]).collect()
}

/// The fields of each kind of row that links and their readers rely on.
const RELIED_ON: [(&str, &str, &[&str]); 4] = [
    (
        "parameters",
        "parameter",
        &["kind", "unit", "default", "min", "max", "min_excluded", "length", "choices", "auto"],
    ),
    ("presets", "preset", &["link"]),
    ("results", "result", &["kind", "unit", "words"]),
    ("figures", "figure", &[]),
];

/// Today's facts: the labs' tables, and the results of these links.
fn observe(shell: &Shell, labs: &[Value], links: impl Iterator<Item = String>) -> Result<Facts> {
    let mut facts = Facts::new();
    for (lab, (list, kind, fields)) in labs.iter().flat_map(|lab| RELIED_ON.map(|rows| (lab, rows))) {
        for row in items(&lab[list]) {
            let present = fields.iter().filter(|field| !row[**field].is_null());
            let fact = present.map(|field| (*field, row[*field].clone())).collect();
            facts.insert(format!("{} {kind} {}", text(&lab["name"]), text(&row["name"])), fact);
        }
    }
    for link in links {
        if facts.contains_key(&link) {
            continue;
        }
        let result = shell.result(&link).context("a pinned link no longer runs")?;
        let series: Vec<_> = result["series"].as_object().into_iter().flat_map(|all| all.keys()).collect();
        let mut fact = json!({ "canonical": result["link"], "series": series, "values": result["values"] });
        if labs.iter().any(|lab| lab["name"] == result["lab"] && is_seeded(lab)) {
            fact["release"] = env!("CARGO_PKG_VERSION").into();
        }
        facts.insert(link, fact);
    }
    Ok(facts)
}

fn require_kept(pinned: &Facts, today: &Facts) -> Result<()> {
    let mut breaks = String::new();
    for (name, old) in pinned {
        let faults = today.get(name).map_or(vec!["it is gone".to_owned()], |new| faults(old, new));
        breaks.extend(faults.iter().map(|fault| format!("  {name}: {fault}\n")));
    }
    ensure!(
        breaks.is_empty(),
        "shared links would break:\n{breaks}Undo the change. If a pin was never released, or its result \
         was wrong, delete its line from {FILE} and run `cargo xtask generate`."
    );
    Ok(())
}

/// The ways in which a fact no longer allows what it did.
fn faults(old: &Value, new: &Value) -> Vec<String> {
    let mut found = Vec::new();
    for (key, was) in old.as_object().into_iter().flatten() {
        let is = &new[key];
        let holds = match key.as_str() {
            "min" => is.as_f64() <= was.as_f64(),
            "max" => is.as_f64() >= was.as_f64(),
            "min_excluded" => is == was || *is == false || new["min"].as_f64() < old["min"].as_f64(),
            "auto" => is == was || *is == true,
            "length" => faults(was, is).is_empty(),
            "choices" | "words" | "series" => items(was).iter().all(|word| items(is).contains(word)),
            "release" => true,
            // A seeded result keeps its numbers within a release, and only its statistics beyond.
            "values" if old["release"] != new["release"] => true,
            "values" => {
                let values = was.as_object().into_iter().flatten();
                let moved = values.filter(|(name, was)| !is.get(name).is_some_and(|is| is_close(was, is)));
                found.extend(moved.map(|(name, was)| format!("{name} was {was} and is {}", is[name])));
                true
            }
            _ => is == was,
        };
        found.extend((!holds).then(|| format!("{key} was {was} and is {is}")));
    }
    found
}

fn is_close(a: &Value, b: &Value) -> bool {
    match (a, b, a.as_f64().zip(b.as_f64())) {
        // The floor lets a value that should be zero be any rounding error.
        (_, _, Some((a, b))) => (a - b).abs() <= TOLERANCE * a.abs() + 1e-9,
        (Value::Array(a), Value::Array(b), _) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_close(a, b))
        }
        _ => a == b,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether a pin holds after one of its fields is set to a new value.
    fn holds_after(old: &Value, field: &str, value: Value) -> bool {
        let mut new = old.clone();
        new[field] = value;
        faults(old, &new).is_empty()
    }

    #[test]
    fn a_parameter_may_widen_but_not_narrow_or_change_its_default() {
        let old = json!({ "default": "5ms", "min": 1, "max": 9, "choices": ["a"], "length": { "max": 3 } });
        assert!(holds_after(&old, "min", json!(0)));
        assert!(holds_after(&old, "choices", json!(["b", "a"])));
        assert!(holds_after(&old, "length", json!({ "max": 4 })));
        assert!(!holds_after(&old, "max", json!(8)));
        assert!(!holds_after(&old, "choices", json!(["b"])));
        assert!(!holds_after(&old, "length", json!({ "max": 2 })));
        // The same time, but a bare number would now mean seconds.
        assert!(!holds_after(&old, "default", json!("0.005s")));
    }

    #[test]
    fn results_may_be_added_but_not_moved_or_dropped() {
        let old = json!({ "values": { "rate": [4.0], "bound": null } });
        assert!(holds_after(&old, "values", json!({ "rate": [4.001], "bound": null, "more": 1 })));
        assert!(!holds_after(&old, "values", json!({ "rate": [4.1], "bound": null })));
        assert!(!holds_after(&old, "values", json!({ "rate": [4.0] })));
    }

    #[test]
    fn seeded_numbers_are_pinned_within_their_release() {
        let run = |release, rate| json!({ "release": release, "values": { "rate": rate } });
        assert_eq!(faults(&run("1", 4), &run("1", 5)), ["rate was 4 and is 5"]);
        assert!(faults(&run("1", 4), &run("2", 5)).is_empty());
    }

    #[test]
    fn a_name_may_be_added_but_not_removed() {
        let one = Facts::from([("loop figure roots".to_owned(), json!({}))]);
        assert!(require_kept(&Facts::new(), &one).is_ok());
        assert!(require_kept(&one, &Facts::new()).is_err());
    }
}

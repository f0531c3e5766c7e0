//! A sentence's numbers are the table's, and a bound that is typed back as shown is safe.

use crate::plausible::{RUNS, Run};
use crate::support::check_all;
use homeolab_schema::Datum;
use std::f64::consts::TAU;
use std::sync::atomic::{AtomicUsize, Ordering};

const TIME_UNITS: [(&str, f64); 6] =
    [("µs", 1e-6), ("ms", 1e-3), ("s", 1.0), ("min", 60.0), ("h", 3600.0), ("d", 86400.0)];

/// A number as it was written for people, such as `−1.2×10⁻⁵` or `8.34 ms`, in SI units.
fn read(text: &str) -> Option<f64> {
    let (digits, unit) = text.split_once('\u{a0}').unwrap_or((text, ""));
    let size = TIME_UNITS.iter().find(|known| known.0 == unit).map_or(1.0, |known| known.1);
    let lowered = |c: char| "⁰¹²³⁴⁵⁶⁷⁸⁹⁻".chars().zip("0123456789-".chars()).find(|pair| pair.0 == c);
    let digits = match digits.strip_prefix("10") {
        Some(power) if power.starts_with(|c| lowered(c).is_some()) => format!("1e{power}"),
        _ => digits.replace("×10", "e").replace('−', "-").replace(',', ""),
    };
    let digits: String = digits.chars().map(|c| lowered(c).map_or(c, |pair| pair.1)).collect();
    Some(digits.parse::<f64>().ok()? * size)
}

/// The numbers that a lab's sentence works out from its results and settings, and that stand in no table.
fn derived(run: &Run) -> Vec<f64> {
    let first = |name| run.setting(name).first().copied();
    let inverse = |name, over: f64| run.numbers(name).first().map(|x| over / x);
    let counts = (1..=20).map(f64::from);
    let own = match &*run.link.lab.name {
        "dual" => vec![inverse("eigen_re", -1.0), inverse("eigen_im", TAU)],
        "model" => vec![
            inverse("frequency", 1.0),
            inverse("period", 1.0),
            inverse("growth_rate", 1.0),
            inverse("growth_rate", -1.0),
        ],
        "integrator" => vec![first("tau_r").zip(first("g0")).map(|(tau, g)| tau / (1.0 - g))],
        "network" => vec![inverse("swing_frequency", 1.0)],
        _ => vec![inverse("ringing_frequency", 1.0)],
    };
    own.into_iter().flatten().chain(counts).chain([0.0]).collect()
}

fn check_numbers(run: &Run) -> Result<(), String> {
    let (lab, sentence) = (&run.link.lab, &run.outcome.view.verdict.sentence);
    let (bounds, plain): (Vec<_>, Vec<_>) = lab.results.iter().partition(|result| result.safe.is_some());
    let shown = bounds.iter().filter_map(|bound| Some(bound.human(run.outcome.value(&bound.name)?, 3)));
    let shown: Vec<f64> = shown.filter_map(|text| read(text.trim_end_matches(" or more"))).collect();
    let results = plain.iter().flat_map(|result| run.numbers(&result.name));
    let settings = lab.params.iter().flat_map(|param| run.setting(&param.name));
    let known: Vec<f64> = results.chain(settings).chain(derived(run)).collect();

    let words = sentence.split(' ').map(|word| word.trim_matches(['(', ')', '.', ',', ':', ';']));
    for (word, x) in words.filter_map(|word| Some((word, read(word)?))) {
        if x != 0.0 && x.abs() < 1e-9 && !sentence.contains("a period of") {
            return Err(format!("{word} is as good as 0: {sentence}"));
        }
        // Half a unit of the third digit, or of the second for a spread.
        let slack = if sentence.contains(&format!("± {word}")) { 0.05 } else { 0.005 };
        if !shown.contains(&x) && !known.iter().any(|known| (x - known).abs() <= slack * known.abs()) {
            return Err(format!("{word} is not in the table: {sentence}"));
        }
    }
    if sentence.contains(" 1 times") { Err(format!("it says {sentence}")) } else { Ok(()) }
}

#[test]
fn the_numbers_of_a_verdict_are_those_of_its_table() {
    check_all(&RUNS, check_numbers);
}

/// A lab, one of its bounds, the parameter that it bounds, and the verdicts on its safe side.
const BOUNDS: [(&str, &str, &str, &[&str]); 13] = [
    ("loop", "tau3_stable", "tau3", STABLE),
    ("loop", "tau3_no_oscillation", "tau3", &["monotone"]),
    ("loop", "w_max", "w", STABLE),
    ("cascade", "w_max", "w", STABLE),
    ("cascade", "tau_last_stable", "taus", STABLE),
    ("cascade", "tau_last_no_oscillation", "taus", &["monotone"]),
    ("parallel", "w_max", "w", STABLE),
    ("network", "tau3_stable", "tau3", STABLE),
    ("network", "tau3_sufficient", "tau3", STABLE),
    ("network", "learning_rate_stable", "tau3", STABLE),
    ("network", "scale_max", "scale", STABLE),
    ("noise", "w_max", "w", &["Stable"]),
    ("nonlinear", "tau3_linear", "tau3", &["Stable", "The", "After"]),
];
const STABLE: &[&str] = &["monotone", "damped"];

#[test]
fn a_bound_typed_back_as_shown_is_on_the_safe_side() {
    let tried = AtomicUsize::new(0);
    check_all(&RUNS, |run| {
        for (_, name, param, safe) in BOUNDS.iter().filter(|bound| *bound.0 == *run.link.lab.name) {
            let Some(value) = run.number(name).filter(|&value| value != 0.0) else { continue };
            let shown = run.link.lab.result(name).unwrap().human(&Datum::Number(value), 3);
            let Some(x) = read(&shown) else { continue };
            let typed = match *param {
                "taus" => {
                    let taus = run.setting("taus");
                    let stages = taus[..taus.len() - 1].iter().chain([&x]);
                    stages.map(|tau| format!("{tau}s")).collect::<Vec<_>>().join(",")
                }
                "tau3" => format!("{}s", if name.starts_with("learning") { 1.0 / x } else { x }),
                _ => x.to_string(),
            };
            let is_used = run.link.uses(run.link.lab.param(param).unwrap());
            let Some(again) = run.with(&format!("{param}={typed}")).filter(|_| is_used) else { continue };
            let sentence = &again.outcome.view.verdict.sentence;
            if !safe.iter().any(|word| again.word("verdict") == *word || sentence.starts_with(word)) {
                return Err(format!("{name} is shown as {shown}, which gives: {sentence}"));
            }
            tried.fetch_add(1, Ordering::Relaxed);
        }
        Ok(())
    });
    assert!(tried.into_inner() > 100);
}

#[test]
fn a_cap_is_shown_as_a_cap() {
    let run = Run::of("lab=loop&leak=1&tau3=20ms&tau2=1ms&w=1.2").unwrap();
    let shown = run.link.lab.result("w_max").unwrap().human(run.outcome.value("w_max").unwrap(), 3);
    assert_eq!((run.word("verdict").as_str(), shown.as_str()), ("damped", "1 or more"));
}

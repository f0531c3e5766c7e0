//! How the lab puts its runs together. The reference cases check the numbers themselves.

use serde_json::Value;

fn result(keys: &str) -> Value {
    serde_json::to_value(crate::run(&format!("lab=synapse_loss&{keys}"), &[]).unwrap()).unwrap()
}

fn values(keys: &str) -> Value {
    result(keys)["values"].take()
}

#[test]
fn a_continued_trial_and_its_twin_equal_a_fresh_run_at_that_weight() {
    // With J = 2 the scale survives the trip through a weight exactly.
    let searched = values("j=2&loss=0.3&homeostasis=unlimited&calibration=0.5s&duration=1s");
    let by_hand =
        values(&format!("j=2&loss=0.3&homeostasis=manual&manual_j_ee={}&duration=1s", searched["j_ee"]));
    assert!(searched["scale"].as_f64().unwrap() > 1.2);
    for name in ["rate", "rate_intact", "cv", "fano", "sensitivity"] {
        assert!(searched[name].is_number() && searched[name] == by_hand[name], "{name}");
    }
}

#[test]
fn a_capped_network_runs_at_the_limit_and_does_not_match() {
    let capped = values("j=2&loss=0.5&homeostasis=limited&limit=1.25&calibration=0.2s&duration=0.5s");
    assert_eq!(
        capped["rate"],
        values("j=2&loss=0.5&homeostasis=manual&manual_j_ee=2.5&duration=0.5s")["rate"]
    );
    assert_eq!(
        ["capped_fraction", "matched_fraction"].map(|name| capped[name].as_f64()),
        [Some(1.0), Some(0.0)]
    );
}

#[test]
fn trials_average_successive_seeds() {
    let rate = |keys: &str| values(&format!("duration=0.5s&twin=false&{keys}"))["rate"].as_f64().unwrap();
    assert!((rate("seed=7&trials=2") - 0.5 * (rate("seed=7") + rate("seed=8"))).abs() < 1e-12);
}

#[test]
fn a_silent_network_has_no_ratio_and_nothing_to_repair() {
    let silent = values("j_x=0.01&loss=0.5&homeostasis=unlimited&duration=0.5s");
    assert!(["rate_ratio", "cv", "fano"].iter().all(|&name| silent[name].is_null()));
    assert_eq!(
        ["scale", "matched_fraction", "sensitivity"].map(|name| silent[name].as_f64()),
        [1.0, 1.0, 0.0].map(Some)
    );
}

#[test]
fn broken_rules_are_refused_under_their_rows() {
    for (keys, row) in [
        ("k_i=250", "k_i"),
        ("source_targets=1251", "source_targets"),
        ("v_reset=15", "v_reset"),
        ("duration=0.4s", "perturb_time"),
        ("n_e=8000&delay=0.1ms&duration=100s&trials=100", "trials"),
    ] {
        assert_eq!(crate::run(&format!("lab=synapse_loss&{keys}"), &[]).err().unwrap().key(), row);
    }
}

#[test]
fn the_cached_intact_run_changes_no_result() {
    let mut session = crate::host::Session::default();
    for keys in ["loss=0.3", "loss=0", "perturb_shift=2ms", "loss=0.2&homeostasis=unlimited", "j=2", "seed=2"]
    {
        let keys = format!("j=2.5&duration=0.6s&calibration=0.2s&{keys}");
        let link = session.read(&format!("lab=synapse_loss&{keys}"), Vec::new()).unwrap();
        let outcome = session.start(&link).unwrap().finish(|_| {}).unwrap();
        assert!(serde_json::to_value(outcome.result()).unwrap() == result(&keys), "{keys}");
    }
}

#[test]
fn a_sweep_of_one_result_equals_the_whole_run() {
    let keys = "homeostasis=unlimited&calibration=0.2s&duration=0.6s";
    let whole = values(&format!("{keys}&loss=0.3"));
    for name in ["rate_intact", "rate_ratio", "tsca", "fano", "sensitivity", "radius_theory"] {
        let swept = values(&format!("{keys}&sweep_x=loss:0:0.3:2&measure={name}"));
        assert!(whole[name].is_number() && swept[name][1] == whole[name], "{name}");
    }
}

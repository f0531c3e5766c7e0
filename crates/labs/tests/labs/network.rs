//! What `network` gives beside its values: names, weights, samples, and the rule in its verdict.

use crate::support::{check_refused, json, run};
use serde_json::{Value, json};

fn result(link: &str) -> Value {
    serde_json::from_str(&json(&run(link).unwrap())).unwrap()
}

#[test]
fn series_name_the_neurons_and_hold_the_weights() {
    let series = &result("lab=network&kind=pair&scale=0.5")["series"];
    assert_eq!(series["weights"]["z"], json!([1, -1, 1, -0.5]));
    assert_eq!(series["weights"]["names"], json!({"x": ["E", "I"], "y": ["E", "I"]}));
    assert_eq!(series["inhibitory_shares"]["names"], json!({"y": ["I"]}));
}

#[test]
fn samples_hold_every_variable_and_end_at_the_results() {
    for timing in ["tau3=5s&duration=2s&sample=1s", "tau3=1d&duration=2d&sample=1d"] {
        let outcome = run(&format!("lab=network&kind=pair&rule=scaling&simulate=true&{timing}")).unwrap();
        let columns = &outcome.samples.as_ref().unwrap().columns;
        let names: Vec<_> = columns.iter().map(|column| column.name.as_str()).collect();
        assert_eq!(
            names,
            ["time", "rate", "rate_E", "rate_I", "sensor_E", "sensor_I", "factor_E", "factor_I"]
        );
        let last = outcome.value("rate_final").unwrap().number().unwrap();
        assert!(
            columns[1].values[0] == 5.0
                && (columns[1].values[2] - last).abs() < 1e-9
                && columns[6].values[0] == 1.0
        );
    }
    check_refused("lab=network&sample=1s", &["sample", "simulate"]);
}

#[test]
fn a_simulation_bears_out_the_bound_of_either_rule() {
    for (rule, name) in [("threshold", "the threshold rule"), ("scaling", "synaptic scaling")] {
        let link = format!("lab=network&kind=ei&n=20&speed_i=0.5&rule={rule}");
        let bound = run(&link).unwrap().value("tau3_stable").unwrap().number().unwrap();
        for (factor, settles) in [(1.2, true), (0.8, false)] {
            let outcome =
                run(&format!("{link}&tau3={}s&simulate=true&deprivation=0.001", factor * bound)).unwrap();
            let sentence = &outcome.view.verdict.sentence;
            assert_eq!(outcome.value("settling_time").unwrap().number().is_some(), settles, "{sentence}");
            assert!(
                sentence.starts_with(&format!("Under {name}")) && sentence.contains("too fast") != settles
            );
        }
    }
}

#[test]
fn a_network_that_bursts_and_falls_silent_has_not_recovered() {
    let outcome =
        run("lab=network&simulate=true&kind=pair&rule=scaling&tau3=1h&duration=3h&deprivation=1").unwrap();
    assert!(
        outcome.view.verdict.sentence.contains("not back at the end: it is 0"),
        "{:?}",
        outcome.view.verdict
    );
}

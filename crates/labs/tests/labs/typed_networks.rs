//! The lab `spiking_model`: samples, live mode, and the networks that other labs hand to it.

use crate::support::{check_refused, parse, run};
use homeolab_labs::host::Session;
use homeolab_schema::link::pack::File;
use homeolab_schema::{Datum, Outcome};

/// Each neuron of E fires once in `gap`, and adds `eta` to its one synapse.
const CLOCKS: &str = "n = 2\ngap = 10ms\neta = 0.5\n@ total = 100ms\n\
    neurons E[n]\nspike when t >= 0\nrefractory gap\nend\n\
    synapses E -> E\nconnect inputs 1\ninit w = 0\non pre {w += eta}\nend";

fn link(text: &str, keys: &str) -> String {
    format!("lab=spiking_model&equations={}&{keys}", File::new("equations", text.into()).unwrap().token())
}

fn number(outcome: &Outcome, name: &str) -> f64 {
    outcome.value(name).and_then(Datum::number).unwrap_or_else(|| panic!("no {name}"))
}

#[test]
fn samples_hold_rates_and_means_and_change_no_result() {
    let sampled = run(&link(CLOCKS, "sample=25ms")).unwrap();
    assert_eq!(sampled.values, run(&link(CLOCKS, "")).unwrap().values);
    let columns = sampled.samples.unwrap().columns;
    assert_eq!(columns.iter().map(|column| &column.name).collect::<Vec<_>>(), ["time", "rate_e", "e_e_w"]);
    assert_eq!(
        columns[1].values.iter().map(|rate| rate.round()).collect::<Vec<_>>(),
        [120.0, 80.0, 120.0, 80.0]
    );
    assert_eq!(columns[2].values, [0.0, 1.5, 2.5, 4.0]);
    check_refused(&link(CLOCKS, "sample=10us"), &["sample", "shorter than a step"]);
}

#[test]
fn a_sweep_gives_what_single_runs_do() {
    let swept = run(&link(CLOCKS, "sweep_x=eta:0.5:1:2&measure=final_e_e_w")).unwrap();
    let values = swept.value("final_e_e_w").and_then(Datum::items).unwrap();
    assert_eq!(values.iter().filter_map(Datum::number).collect::<Vec<_>>(), [5.0, 10.0]);
}

#[test]
fn in_live_mode_a_parameter_acts_at_once_unless_it_shapes_the_network() {
    let first = parse(&link(CLOCKS, "")).unwrap();
    assert_eq!(["n", "gap"].map(|name| first.lab.param(name).unwrap().live), [false, true]);
    let mut job = Session::default().start_single(&first, true).unwrap();
    let mut steer = |keys: &str, slices: usize| {
        job.update(&parse(&link(CLOCKS, keys)).unwrap()).unwrap();
        for _ in 0..slices {
            job.request_preview();
            job.advance().unwrap();
        }
        (job.progress(), job.take_preview().unwrap())
    };
    steer("", 10);
    let (time, outcome) = steer("gap=5ms", 10);
    assert!(time > 0.15 && (number(&outcome, "rate_e") - 200.0).abs() < 1e-9, "at {time}");
    let (time, outcome) = steer("n=3", 2);
    assert!(time < 0.05 && number(&outcome, "synapses_e_e") == 3.0, "at {time}");
}

#[test]
fn a_divergence_blames_the_step_only_if_a_shorter_one_cures_it() {
    let sentence = |equation: &str| {
        let text =
            format!("@ method = euler, total = 100ms\nneurons E[200]\n10ms * dv/dt = g - v\n{equation}\nend");
        run(&link(&text, "")).unwrap().view.verdict.sentence
    };
    let (stiff, unstable) = (sentence("20us * dg/dt = 1 - g"), sentence("1ms * dg/dt = 1 + g"));
    assert!(stiff.contains("g of E") && stiff.contains("dt is too long"), "{stiff}");
    assert!(unstable.contains("does not cure"), "{unstable}");
}

#[test]
fn a_term_beyond_single_precision_is_no_divergence() {
    let text = "@ total = 200ms\nneurons E[200]\n5ms * dv/dt = exp(100 + x)/(1 + exp(100 + x)) - v\n5ms * dx/dt = -x\nend";
    assert!((number(&run(&link(text, "")).unwrap(), "final_e_v") - 1.0).abs() < 1e-9);
}

#[test]
fn an_edited_network_fires_as_its_lab_does() {
    // The wiring and the noise differ, as they would with another seed.
    for (link, tolerance) in [
        ("lab=spiking&n=400&duration=4s&goal=6&tau3=300ms&start=staggered", 0.03),
        ("lab=spiking&n=400&duration=4s&sensor=population", 0.03),
        ("lab=spiking&n=400&duration=4s&homeostasis=false&step=0&w=0.3", 0.1),
        (
            "lab=synapse_loss&duration=1s&twin=false&j_x=1&j=0.3&n_sources=50&source_targets=30&loss=0.3&loss_type=all",
            0.15,
        ),
    ] {
        let own = run(link).unwrap();
        let offer = own.view.offers.iter().find(|offer| offer.label == "Edit this network").unwrap();
        let rates = [number(&own, "rate"), number(&run(&offer.keys).unwrap(), "rate_e")];
        assert!((rates[1] / rates[0] - 1.0).abs() < tolerance, "{link} gives {rates:?}");
    }
}

//! The link key `sample`.

use crate::support::{check_all, check_refused, every_lab, quick_link, run};
use homeolab_schema::{Datum, Outcome};

#[track_caller]
fn column<'a>(outcome: &'a Outcome, name: &str) -> &'a [f64] {
    &outcome.samples.as_ref().unwrap().columns.iter().find(|column| column.name == name).unwrap().values
}

#[track_caller]
fn number(outcome: &Outcome, name: &str) -> f64 {
    outcome.value(name).and_then(Datum::number).unwrap()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

#[test]
fn samples_have_the_mean_and_the_rhythm_that_the_thinned_series_loses() {
    let outcome = run("lab=loop&tau3=5ms&duration=600s&sample=10ms").unwrap();
    let (times, rates) = (column(&outcome, "time"), column(&outcome, "rate"));
    assert_eq!((times.len(), times[7], times[60_000]), (60_001, 0.07, 600.0));
    assert!((mean(rates) - 1.0).abs() < 0.005);
    let rises = rates[10_000..].windows(2).filter(|pair| pair[0] <= 1.0 && pair[1] > 1.0).count();
    // Over the last 500 s. The exact solution, pieced together from exponentials, has 6.6539 Hz.
    assert!((rises as f64 / 500.0 - 6.6539).abs() < 0.002, "{rises}");
    let series = outcome.view.figures.iter().flat_map(|figure| figure.series());
    assert!(series.filter(|series| series.thinned).any(|series| series.name == "rate"));
}

#[test]
fn sampling_changes_nothing_else() {
    let labs = every_lab().into_iter().filter(|(_, lab)| lab.sampled);
    let quick = labs.map(|(name, lab)| {
        format!("{}{}", quick_link(lab), if name == "network" { "&simulate=true" } else { "" })
    });
    let other_modes = [
        "lab=loop&w_imag=0.5&delay=20ms",
        "lab=dual&mode=averaged",
        "lab=dual&tau_input=2s&epoch=100s",
        "lab=spiking&mode=lag&n=200&duration=10s",
    ];
    let links: Vec<_> = quick.chain(other_modes.map(String::from)).map(|link| (link.clone(), link)).collect();
    check_all(&links, |link| {
        let plain = run(link).map_err(|fault| fault.to_string())?;
        // The first that the run is short enough for. None lies on a grid of steps.
        let sampled = ["0.0337s", "33.7s"].iter().find_map(|step| run(&format!("{link}&sample={step}")).ok());
        let mut sampled = sampled.ok_or("it is refused")?;
        let samples = sampled.samples.take().ok_or("there are no samples")?;
        let is_whole = |values: &[f64]| values.len() == samples.len() && values.iter().all(|x| x.is_finite());
        assert!(samples.len() > 1 && samples.columns.iter().all(|column| is_whole(&column.values)));
        assert!(plain.samples.is_none());
        assert_eq!((&sampled.values, &sampled.warnings), (&plain.values, &plain.warnings));
        // As text, since a blank cell of a map is NaN.
        assert!(format!("{:?}", sampled.view) == format!("{:?}", plain.view), "the figures differ");
        Ok(())
    });
}

#[test]
fn the_last_sample_is_the_final_state() {
    for (link, pairs) in [
        (
            "lab=loop&leak=0.5&duration=1s&sample=0.1s",
            [("rate", "rate_final"), ("threshold", "threshold_final")],
        ),
        ("lab=dual&epoch=1000s&sample=100s", [("x", "x_end"), ("g", "g_end")]),
        ("lab=dual&mode=averaged&sample=1000s", [("x", "x_end"), ("g", "g_end")]),
    ] {
        let outcome = run(link).unwrap();
        for (variable, result) in pairs {
            let last = column(&outcome, variable).last().unwrap();
            assert!((last - number(&outcome, result)).abs() < 1e-12, "{variable} of {link}");
        }
    }
}

#[test]
fn three_labs_that_hold_the_same_loop_give_the_same_samples() {
    let reference = run("lab=loop&input_times=0s&input_levels=1&duration=5s&sample=10ms").unwrap();
    for (link, rest, threshold) in [
        ("lab=cascade", 0.0, "threshold"),
        ("lab=parallel&integrators=500ms", 0.0, "threshold_1"),
        ("lab=nonlinear&shape=rectified&goal=1&step=1&tau3=500ms&duration=2s", 1.0, "threshold"),
    ] {
        let outcome = run(&format!("{link}&sample=10ms")).unwrap();
        for (name, theirs, offset) in [("rate", "rate", 1.0 - rest), ("threshold", threshold, 0.0)] {
            let gaps = column(&reference, name)
                .iter()
                .zip(column(&outcome, theirs))
                .map(|(a, b)| (a - b - offset).abs());
            assert!(gaps.len() > 100 && gaps.fold(0.0, f64::max) < 1e-5, "{name} of {link}");
        }
    }
}

#[test]
fn binned_rates_count_every_spike() {
    let outcome = run("lab=synapse_loss&duration=1s&twin=false&sample=4ms").unwrap();
    assert_eq!(column(&outcome, "time").len(), 250);
    for name in ["rate", "rate_e", "rate_i"] {
        assert!((mean(column(&outcome, name)) - number(&outcome, name)).abs() < 1e-9, "{name}");
    }
    let [fine, coarse] =
        ["0.25ms", "10ms"].map(|step| run(&format!("lab=spiking&n=200&duration=10s&sample={step}")).unwrap());
    let mut series = coarse.view.figures.iter().flat_map(|figure| figure.series());
    let drawn = series.find(|series| series.name == "rate").unwrap();
    let bins = column(&fine, "rate")
        .chunks(40)
        .map(mean)
        .zip(column(&coarse, "rate"))
        .zip(drawn.columns[1].values.iter());
    assert_eq!(
        bins.filter(|&((fine, coarse), drawn)| (fine - coarse).abs() + (coarse - drawn).abs() < 1e-6).count(),
        1000
    );
}

#[test]
fn too_many_samples_are_refused() {
    for lab in ["loop", "noise", "nonlinear", "dual", "spiking", "synapse_loss"] {
        check_refused(&format!("lab={lab}&sample=1us"), &["sample", "10 million"]);
    }
}

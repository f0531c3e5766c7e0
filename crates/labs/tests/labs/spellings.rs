//! Links that were typed by hand or mangled in transit mean what their author meant.

use crate::support::{check_refused, json, parse, run};
use homeolab_labs::host::Session;

#[track_caller]
fn check_canonical(canonical: &str, spellings: &[&str]) {
    for spelling in spellings.iter().chain([&canonical]) {
        assert_eq!(parse(spelling).map(|link| link.to_string()).as_deref(), Ok(canonical), "{spelling}");
    }
}

#[test]
fn what_transit_adds_is_undone() {
    check_canonical(
        "lab=loop&tau1=20ms&w=0.7",
        &[
            "lab=loop&amp;tau1=20ms&amp;w=0.7",
            "lab=loop&amp%3Btau1=20ms&amp%3Bw=0.7",
            "?lab=loop&tau1=20ms&w=0.7",
            "lab=loop&tau1=20ms&w=0.7#section",
            "https://example.edu/course/index.html?lab=loop&tau1=20ms&w=0.7#top",
            "lab=loop&utm_source=mail&tau1=20ms&fbclid=a&w=0.7&gclid=b&utm_campaign=c",
            "lab= loop &tau1=+20+ms+&w=%200.7%20",
            "LAB=Loop&Tau1=20MS&W=0.7",
            "w=0.1&lab=loop&tau1=20ms&w=0.7",
            "lab=loop&w=banana&tau1=20ms&w=0.7",
        ],
    );
}

#[test]
fn numbers_and_times_have_many_spellings() {
    let times = ["4.1", "0.0041s", "4100us", "4100µs", "4100%C2%B5s", "4.1 ms", "41e-1ms", "4,1ms", "4%2C1"];
    for time in times {
        check_canonical("lab=loop&tau1=4.1ms", &[&format!("lab=loop&tau1={time}")]);
    }
    check_canonical(
        "lab=loop&tau3=12h",
        &["lab=loop&tau3=720min", "lab=loop&tau3=0.5d", "lab=loop&tau3=43200s"],
    );
    check_canonical(
        "lab=loop&w=-0.001",
        &["lab=loop&w=−1e-3", "lab=loop&w=%E2%88%920,001", "lab=loop&w=-1E−3"],
    );
    check_canonical("lab=loop&w=0.999", &["lab=loop&w=0,999"]);
    check_canonical(
        "lab=cascade&taus=20ms,70ms",
        &["lab=cascade&taus=20ms%2C70ms", "lab=cascade&taus=20,+0.07+s"],
    );
}

#[test]
fn words_and_switches_ignore_case() {
    check_canonical(
        "lab=synapse_loss&homeostasis=limited&twin=false",
        &["lab=Synapse_Loss&twin=FALSE&homeostasis=+Limited"],
    );
}

#[test]
fn a_canonical_link_holds_only_what_differs_in_table_order() {
    check_canonical("lab=loop", &["lab=loop&tau1=0.01s&"]);
    check_canonical("lab=mean_field&j=2&loss=0.1", &["loss=0.1&preset=Bachmann_7b&lab=mean_field"]);
    check_canonical(
        "lab=loop&tau1=20ms&sweep_x=w:0:0.9:10&sweep_y=tau3:10ms:100s:5:log&measure=verdict,growth_rate&controls=tau1",
        &[
            "controls=TAU1&measure=Verdict%2C+growth_rate&repeats=1&sweep_y=TAU3%3A0.01+s%3A1e2s%3A5%3ALOG&sweep_x=w:0:0,9:10&lab=loop&tau1=20",
        ],
    );
}

#[test]
fn display_keys_change_no_number() {
    assert_eq!(run("lab=loop&controls=w&show=none").unwrap().values, run("lab=loop").unwrap().values);
}

#[test]
fn a_refusal_names_the_key_the_cause_and_what_is_allowed() {
    check_refused("lab=spiking&n=1,000", &["n:", "ambiguous", "allowed"]);
    check_refused("lab=loop&tua1=5ms", &["tua1:", "did you mean tau1"]);
    check_refused("lab=loop&tau1=-5ms", &["tau1:", "out of range", "allowed"]);
    check_refused("lab=loop&tau1=5weeks", &["tau1:", "unit", "allowed"]);
    check_refused("lab=loop&w=NaN", &["w:", "finite", "allowed"]);
    check_refused("lab=loop&w=1e999", &["w:", "finite", "allowed"]);
    check_refused("lab=spiking&seed=1.5", &["seed:", "whole", "allowed"]);
    check_refused("lab=mean_field&homeostasis=some", &["homeostasis:", "unlimited"]);
    check_refused("lab=loop&preset=harnack", &["preset:", "harnack_2a"]);
    check_refused("lab=lop", &["lab:", "did you mean loop"]);
    check_refused("", &["lab:", "allowed"]);
}

fn run_with_matrix(matrix: &str) -> homeolab_schema::Outcome {
    let mut session = Session::default();
    let link = session.read("lab=network", vec![("matrix".into(), matrix.into())]).unwrap();
    session.start(&link).unwrap().finish(|_| {}).unwrap()
}

#[test]
fn a_small_file_travels_in_the_link_whole_or_not_at_all() {
    let outcome = run_with_matrix(",Pyr,PV\nPyr,0.5,-0.2\nPV,0.3,0.1\n");
    assert!(outcome.link.starts_with("lab=network#matrix=z1."), "{}", outcome.link);
    assert_eq!(json(&run(&outcome.link).unwrap()), json(&outcome));
    check_refused(&outcome.link[..outcome.link.len() - 3], &["matrix:", "cut short"]);
}

#[test]
fn a_link_asks_for_a_file_too_large_to_pack() {
    let outcome = run_with_matrix(&format!("0.5,-0.2\n0.3,0.1{}", "\n".repeat(2_000_000)));
    assert!(outcome.link.starts_with("lab=network#matrix=sha256."), "{}", outcome.link);
    check_refused(&outcome.link, &["matrix:", "--file matrix=PATH"]);
}

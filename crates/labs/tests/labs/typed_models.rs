//! The lab `model`: its examples, the keys that a text adds, and the texts that other labs hand to it.

use crate::support::{check_all, run};
use homeolab_labs::host::{Session, catalogue};
use homeolab_schema::link::pack::File;
use homeolab_schema::{Datum, Outcome};

fn typed(text: &str, keys: &str) -> String {
    format!("lab=model&{keys}#equations={}", File::new("equations", text.into()).unwrap().token())
}

#[track_caller]
fn number(outcome: &Outcome, name: &str) -> f64 {
    outcome.value(name).and_then(Datum::number).unwrap_or_else(|| panic!("{} has no {name}", outcome.link))
}

#[test]
fn every_example_is_typeset_and_runs_without_a_warning_and_its_offers_are_links() {
    let examples = catalogue().lab(Some("model")).unwrap().param("example").unwrap().words.to_vec();
    let links: Vec<_> =
        examples.iter().map(|name| (name.to_string(), format!("lab=model&example={name}"))).collect();
    check_all(&links, |link| {
        let (outcome, lab) = (run(link).unwrap(), Session::default().describe(link, Vec::new()).unwrap());
        assert!(outcome.warnings.is_empty() && !outcome.view.offers.is_empty(), "{:?}", outcome.warnings);
        assert!(lab.mathml.contains("<mfrac>") && !lab.mathml.contains("<merror"), "{}", lab.mathml);
        let mut offers = outcome.view.offers.iter().map(|offer| format!("{link}&{}", offer.keys));
        offers.try_for_each(|link| {
            Session::default().read(&link, Vec::new()).map(drop).map_err(|fault| fault.to_string())
        })
    });
}

#[test]
fn every_construct_is_typeset_without_an_error() {
    let text = "_a' = if(t>1&t<2)then(abs(_a))else(sqrt(2)^-t) + sum(1,2)of(i')/2/3*4 - delay(_a, 1+t)*heav(1e-3)\n\
                x[1..3]' = 0\naux <b>\\frac{$ = 1\nglobal -1 _a {_a=1; x1=2}";
    let lab = Session::default().describe(&typed(text, ""), Vec::new()).unwrap();
    assert_eq!(lab.mathml.matches("<math").count(), 4);
    assert!(["<merror", "<b>", " style="].iter().all(|bad| !lab.mathml.contains(bad)), "{}", lab.mathml);
}

#[test]
fn keys_follow_the_text() {
    let text = "x' = p_seed + 10*seed + 100*init_x\npar p_seed=0, seed=0, init_x=0\nx(0) = seed\n\
                set late {t0=5, seed=1}\naux clock = t\n@ total=60s";
    for (keys, name, value) in [
        ("duration=1&p_seed=1&p_p_seed=2&p_init_x=3", "final_x", 323.0),
        ("duration=1&p_p_seed=2&init_x=7", "final_x", 27.0),
        ("preset=late&duration=2", "final_clock", 7.0),
    ] {
        assert!((number(&run(&typed(text, keys)).unwrap(), name) - value).abs() < 1e-9, "{keys}");
    }
}

#[test]
fn a_run_that_cannot_be_made_names_its_key() {
    let key = |text: &str, keys: &str| run(&typed(text, keys)).err().map(|fault| fault.key().to_owned());
    assert_eq!(key("x' = -delay(x, lag)\nlag = 1", "lag=-1").as_deref(), Some("lag"));
    assert_eq!(key("x' = -x", "method=rk4&dt=1e-12").as_deref(), Some("dt"));
    assert_eq!(
        key("x' = -x", "sweep_x=init_x:0:1:3&measure=period&overlay=example:pi,bcm").as_deref(),
        Some("overlay")
    );
}

#[test]
fn a_switch_that_chatters_stops_early_and_offers_fixed_steps() {
    const TEXT: &str = "x' = -sign(x)\ninit x=1";
    let stopped = run(&typed(TEXT, "")).unwrap();
    assert_eq!(stopped.value("final_x").and_then(Datum::number), None);
    let offer = stopped.view.offers.iter().find(|offer| offer.label == "Take fixed steps").unwrap();
    assert!(number(&run(&typed(TEXT, &offer.keys)).unwrap(), "final_x").abs() < 0.003);
}

/// Follows "Edit these equations", and compares results by their names in the two labs.
fn check_handed_over(link: &str, pairs: &[(&str, &str)]) {
    let original = run(link).unwrap();
    let offer = original.view.offers.iter().find(|offer| offer.label == "Edit these equations").unwrap();
    let edited = run(&offer.keys).unwrap_or_else(|fault| panic!("{link}: {fault}"));
    assert!(
        !edited.warnings.iter().any(|warning| warning.contains("XPPAUT")),
        "{link}: {:?}",
        edited.warnings
    );
    for (theirs, ours) in pairs {
        let (wanted, found) = (number(&original, theirs), number(&edited, ours));
        assert!(
            (found - wanted).abs() < 1e-4 * (1.0 + wanted.abs()),
            "{link}: {ours} is {found}, not {wanted}"
        );
    }
}

#[test]
fn edited_equations_give_the_numbers_of_their_lab() {
    let roots = [("growth_rate", "growth_rate"), ("frequency", "frequency")];
    for keys in [
        "w=0.8&tau3=80ms&duration=0.9s",
        "w=0.5&alpha=2&leak=0.3&delay=30ms&goal=4&rectify=false&duration=1s",
        "w=0.3&w_imag=0.6&delay=10ms&input_times=0s,0.4s,1s&input_levels=1,-0.5,0.2&duration=1.2s",
    ] {
        let finals = [("rate_final", "final_r"), ("threshold_final", "final_theta")];
        check_handed_over(&format!("lab=loop&{keys}"), &[roots, finals].concat());
    }
    for keys in ["taus=10ms,70ms", "w=0.7&alpha=3", "family=doubling&stages=8&w=0.2"] {
        check_handed_over(&format!("lab=cascade&{keys}"), &roots);
    }
}

#[test]
fn an_edited_curve_gives_the_course_of_its_lab() {
    let lab = catalogue().lab(Some("nonlinear")).unwrap();
    let measured = File::new("fi_curve", b"input,rate\n-5,0\n0,1\n10,8\n20,30\n40,35\n".into()).unwrap();
    let curves = lab.param("shape").unwrap().words.iter().map(|shape| format!("shape={shape}"));
    for keys in curves.chain([format!("fi_curve={}", measured.token())]) {
        let original =
            run(&format!("lab=nonlinear&w=0.3&tau3=200ms&duration=1s&sample=0.1s&{keys}")).unwrap();
        let offer = original.view.offers.iter().find(|offer| offer.label == "Edit these equations").unwrap();
        let edited =
            run(&format!("{}&sample=0.1s", offer.keys)).unwrap_or_else(|fault| panic!("{keys}: {fault}"));
        let [theirs, ours] = [original, edited].map(|outcome| outcome.samples.unwrap().columns);
        for (wanted, found) in theirs.iter().zip(&ours).flat_map(|(a, b)| a.values.iter().zip(&b.values)) {
            assert!((found - wanted).abs() < 1e-3 * (1.0 + wanted.abs()), "{keys}: {found}, not {wanted}");
        }
    }
}

//! The lab `model`: its examples, and the keys that a text adds.

use crate::support::{check_all, number, run, typed};
use homeolab_labs::host::{Session, catalogue};
use homeolab_schema::Datum;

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

#[test]
fn a_saved_text_has_the_values_of_its_run() {
    let text = "dx/dt = (a*b - x)/tau + w1 + w2\npar a = 1e-1,B=2 # 0..5\ntau=50ms\npar w[1..2]=0\n@ total=1s\ndone\nnotes";
    let saved = |keys: &str| run(&typed(text, keys)).unwrap().view.equations;
    assert_eq!(saved(""), text);
    assert_eq!(
        saved("a=-3&b=4&tau=2s&init_x=7&duration=3s&w2=1"),
        "dx/dt = (a*b - x)/tau + w1 + w2\npar a = -3,B=4 # 0..5\ntau=2s\npar w[1..2]=0\n@ total=1s\n\
         init x=7\n@ total=3s\nset saved {w2=1}\ndone\nnotes"
    );
}

#[test]
fn contours_follow_typed_parameters() {
    let keys = "sweep_x=a:0:2:3&sweep_y=b:0.05:2.1:3&measure=verdict&contours=model:growth_rate:0";
    let map = run(&typed("x' = (a - b)*x\npar a=0, b=1", keys)).unwrap();
    assert!(map.view.figures[0].series().any(|series| series.name.contains("contour")));
}

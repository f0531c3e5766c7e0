//! What the lab `model` says of a typed model, beyond the numbers of the reference cases.

use crate::support::{check_all, check_outcome, run};
use homeolab_labs::host::Session;
use homeolab_schema::{Datum, Error, Outcome, Tone};

const BISTABLE: &str = "r'=-r+1/(1+exp(-8*r-drive))\npar drive=-4.2\ninit r=0.6\n@ total=30";
const DECAY: &str = "x'=-a*x\nz'=b*sin(b*t)+x-z\npar a=2,b=3\ninit x=1";
const TABLE: &str = "t,x\n0,1.02\n1,0.35\n2,0.14\n3,0.04\n4,0.03\n";

fn typed(text: &str, table: Option<&str>, keys: &str) -> Result<Outcome, Error> {
    let files = [Some(("equations", text)), table.map(|table| ("data", table))].into_iter().flatten();
    let mut session = Session::default();
    let files = files.map(|(key, text)| (key.to_owned(), text.as_bytes().to_vec())).collect();
    let link = session.read(&format!("lab=model&{keys}"), files)?;
    let outcome = session.start(&link)?.finish(|_| {})?;
    check_outcome(&link, &outcome).unwrap();
    Ok(outcome)
}

fn number(outcome: &Outcome, name: &str) -> Option<f64> {
    outcome.value(name)?.number()
}

#[test]
fn the_sentence_tells_where_the_run_and_the_roots_part() {
    let ringed = "q=x^2+y^2\nx'=x*(3*q-q^2-1)-y\ny'=y*(3*q-q^2-1)+x\ninit x=1\n@ total=200";
    let firing = "v'=1.5-v\nglobal 1 v-1 {v=0}";
    for (text, keys, tone, said) in [
        (BISTABLE, "", Tone::Caution, "The run settles at fixed point 3, which is stable"),
        (BISTABLE, "fixed_point=1", Tone::Caution, "Stable only nearby"),
        (BISTABLE, "fixed_point=3&vary=drive:-8:0", Tone::Good, "The point vanishes below drive = −5.07."),
        (BISTABLE, "fixed_point=4", Tone::Neutral, "No fixed point is chosen."),
        (ringed, "", Tone::Caution, "settles into an oscillation with a period of 6.28"),
        (firing, "", Tone::Caution, "with a period of 1.1. This assumes no events."),
        ("x'=x^2-x\ninit x=2", "fixed_point=1", Tone::Bad, "The run stops at"),
        ("x'=heav(t-1)-x", "", Tone::Good, "This assumes the last input (t = 20)."),
        ("x'=(1-x)/100", "", Tone::Caution, "The run ends before it gets there."),
        ("x'=x", "", Tone::Bad, "The run ends before it has moved far"),
        ("x'=y\ny'=-x\ninit x=1", "", Tone::Caution, "On the edge"),
    ] {
        let verdict = typed(text, None, keys).unwrap().view.verdict;
        assert!(verdict.tone == tone && verdict.sentence.contains(said), "{text} with {keys}: {verdict:?}");
    }
}

#[test]
fn a_run_far_from_the_point_is_not_said_to_be_near() {
    let sentence = |keys: &str| run(&format!("lab=model&{keys}")).unwrap().view.verdict.sentence;
    let (flipping, collapsed) =
        (sentence("example=window&tau3=4.6s"), sentence("example=zenke&tau=5min&c=0.9"));
    assert!(flipping.contains("nearby") && !flipping.contains("returns"), "{flipping}");
    assert!(collapsed.starts_with("Unstable") && !collapsed.contains("beside"), "{collapsed}");
}

#[test]
fn a_kink_at_the_fixed_point_is_named() {
    let is_warned = |text| typed(text, None, "").unwrap().warnings.concat().contains("kink");
    assert!(is_warned("x'=-x+2*max(x,0)\ninit x=-1") && !is_warned("x'=-x^3\ninit x=-1"));
}

#[test]
fn a_map_without_simulation_agrees_with_single_runs() {
    let axes = [
        ("harnack", "tau3:10ms:1s:5:log"),
        ("window", "tau3:50ms:20s:5:log"),
        ("bcm", "init_v2:0:2:5"),
        ("zenke", "tau:5s:60s:4"),
        ("oleary", "load:0:3:3"),
    ];
    check_all(&axes.map(|(example, axis)| (example.to_owned(), (example, axis))), |(example, axis)| {
        let link = format!("lab=model&example={example}");
        let sweep = run(&format!("{link}&sweep_x={axis}&measure=growth_rate")).unwrap();
        let [Some(xs), Some(rates)] =
            ["x", "growth_rate"].map(|name| sweep.value(name).and_then(Datum::items))
        else {
            return Err("the sweep has no lists".into());
        };
        let (name, unit) = (axis.split(':').next().unwrap(), if axis.starts_with("tau") { "s" } else { "" });
        for (x, rate) in xs.iter().zip(rates).map(|(x, rate)| (x.number().unwrap(), rate.number().unwrap())) {
            let alone = number(&run(&format!("{link}&{name}={x}{unit}")).unwrap(), "growth_rate").unwrap();
            if (alone - rate).abs() > 1e-8 * rate.abs() {
                return Err(format!("at {x} the sweep has {rate} and a run {alone}"));
            }
        }
        Ok(())
    });
}

#[test]
fn a_branch_of_angles_closes_after_a_turn() {
    let locked = typed("phase'=w-sin(phase)\npar w=0.5", None, "vary=w:-2:2").unwrap();
    assert!(
        locked.warnings.is_empty() && crate::support::list(&locked, "fold").len() == 2,
        "{:?}",
        locked.warnings
    );
}

#[test]
fn adopted_values_give_the_fitted_curve() {
    let fitted = typed(DECAY, Some(TABLE), "fit=a,init_x").unwrap();
    let adopted = typed(DECAY, Some(TABLE), &fitted.view.offers[0].keys).unwrap();
    let [best, again] = [&fitted, &adopted].map(|outcome| number(outcome, "rss").unwrap());
    assert!(best < 1e-3 && (again / best - 1.0).abs() < 1e-6, "{best} and {again}");
}

#[test]
fn a_parameter_that_the_data_do_not_see_is_unresolved() {
    let fitted = typed(DECAY, Some(TABLE), "fit=a,b").unwrap();
    assert_eq!([number(&fitted, "fit_b"), number(&fitted, "unresolved_count")], [None, Some(1.0)]);
    assert!(number(&fitted, "fit_a_se").is_some_and(|error| error < 0.1));
}

#[test]
fn the_run_lasts_to_the_last_point() {
    let ended = number(&typed(DECAY, Some(TABLE), "duration=1&a=1").unwrap(), "final_x").unwrap();
    assert!((ended - libm::exp(-4.0)).abs() < 1e-6);
}

#[test]
fn refusals_name_their_key_and_cause() {
    for (table, keys, key, cause) in [
        (None, "vary=a", "vary", "is not a range"),
        (None, "vary=a:1:1", "vary", "equal"),
        (None, "vary=a:0:1:log", "vary", "above 0"),
        (None, "vary=a:0:1ms", "vary", "not a bare number"),
        (None, "vary=a:0:1e99", "vary", "1e30"),
        (None, "fit=a", "fit", "nothing to fit"),
        (Some(TABLE), "fit=a,A", "fit", "twice"),
        (Some("t,x\n0,1\n1,0.4\n"), "fit=a,b", "fit", "2 points"),
        (Some("t,y\n0,1\n1,0.4\n"), "", "data", "no column is named like a variable"),
        (Some("s,x\n0,1\n1,0.4\n"), "", "data", "t or time"),
        (Some("t,x\n-1,1\n1,0.4\n"), "", "data", "before the run begins"),
    ] {
        let error = typed(DECAY, table, keys).unwrap_err();
        assert!(error.key() == key && error.to_string().contains(cause), "{keys}: {error}");
    }
}

#[test]
fn a_fixed_point_is_found_where_newtons_method_fails_from_every_guess() {
    let text = "s(u)=1/(1+exp(-u))
        a'=(s(2.35+2.22*a+3.92*b+2.33*c-8.58*d-4.57*f+2.95*g)-a)/0.627
        b'=(s(-6.15+7.34*a+0.16*b-0.17*c+0.27*d+6.92*f-2.1*g)-b)/1.46
        c'=(s(-3.24-6*a-2.87*b+7.08*c+5.03*d+6.59*f-1.48*g)-c)/2.55
        d'=(s(-4.71-4.67*a-0.19*b-3.02*c+7.77*d+9.86*f-1.98*g)-d)/1.39
        f'=(s(-0.51+4.57*a+7.03*b+2.77*c-5.76*d+0.26*f-7.51*g)-f)/0.819
        g'=(s(-13.07+1.78*a+4.87*b+11.5*c+2.62*d-7.2*f+10.8*g)-g)/0.444
        init a=0.926, b=0.873, c=0.217, d=0.339, f=0.65, g=0.898";
    // By SciPy's root finder from 2,000 starts, and NumPy's eigenvalues.
    assert!((number(&typed(text, None, "").unwrap(), "growth_rate").unwrap() - 2.917_783).abs() < 1e-5);
}

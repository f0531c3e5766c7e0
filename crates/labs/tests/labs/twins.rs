//! The texts that the rate labs hand to the lab `model`, held against those labs' own numbers.

use crate::support::{check_all, list, number, run};
use homeolab_labs::host::catalogue;
use homeolab_schema::Outcome;
use homeolab_schema::link::pack::File;

/// A lab's run, and that of "Edit these equations" with further keys.
fn with_twin(link: &str, keys: &str) -> (Outcome, Outcome) {
    let original = run(link).unwrap();
    let offer = original.view.offers.iter().find(|offer| offer.label == "Edit these equations").unwrap();
    let twin = run(&format!("{}&{keys}", offer.keys)).unwrap_or_else(|fault| panic!("{link}: {fault}"));
    assert!(!twin.warnings.concat().contains("XPPAUT"), "{link}: {:?}", twin.warnings);
    (original, twin)
}

/// Of a list, such as one with an entry for each epoch, the last.
fn last(outcome: &Outcome, name: &str) -> f64 {
    match outcome.value(name).and_then(|datum| datum.items()) {
        Some(_) => *list(outcome, name).last().unwrap(),
        None => number(outcome, name),
    }
}

/// `pairs` name results in the lab and in `model`.
fn compare(lab: &str, settings: &[&str], keys: &str, pairs: &[(&str, &str)], within: f64) {
    let links: Vec<_> = settings.iter().map(|keys| ((*keys).into(), format!("lab={lab}&{keys}"))).collect();
    check_all(&links, |link| {
        let (original, twin) = with_twin(link, keys);
        pairs.iter().try_for_each(|(theirs, ours)| {
            let (wanted, found) = (last(&original, theirs), last(&twin, ours));
            let is_close = (found - wanted).abs() < within * (1e-3 + wanted.abs());
            is_close.then_some(()).ok_or_else(|| format!("{ours} is {found}, not {wanted}"))
        })
    });
}

const ROOTS: [(&str, &str); 2] = [("growth_rate", "growth_rate"), ("frequency", "frequency")];

#[test]
fn the_linear_labs_share_their_roots() {
    let settings = [
        "w=0.8&tau3=80ms&duration=0.9s",
        "w=0.5&alpha=2&leak=0.3&delay=30ms&goal=4&rectify=false&duration=1s",
        "w=0.3&w_imag=0.6&delay=10ms&input_times=0s,0.4s,1s&input_levels=1,-0.5,0.2&duration=1.2s",
    ];
    compare(
        "loop",
        &settings,
        "",
        &[ROOTS, [("rate_final", "final_r"), ("threshold_final", "final_theta")]].concat(),
        1e-4,
    );
    compare(
        "cascade",
        &["taus=10ms,70ms", "w=0.7&alpha=3", "family=doubling&stages=8&w=0.2"],
        "",
        &ROOTS,
        1e-4,
    );
    compare("parallel", &["", "w=0.7&alpha=2&sensors=50ms,200ms,1s&integrators=1s,2s,9s"], "", &ROOTS, 1e-4);
}

#[test]
fn the_noisy_loop_has_its_exact_spread() {
    compare(
        "noise",
        &["duration=60s", "w=0.2&sigma=0.05&tau_noise=5ms&duration=100s"],
        "",
        &[("sd_exact", "sd_r")],
        0.06,
    );
}

#[test]
fn the_averaged_controllers_end_where_their_labs_do() {
    let ends = [
        ("x_end", "final_x"),
        ("g_end", "final_g"),
        ("rate_mean", "final_rate_mean"),
        ("rate_var", "final_rate_var"),
    ];
    let settings =
        ["", "rule=x_only", "rule=g_only&phi=1,2,3&sigma=1", "eta=3&tau_input=20ms&f_g=cubic&sigma=0.5"];
    compare("dual&mode=averaged", &settings, "", &ends, 1e-3);
    let resting = [("g_fixed", "final_g"), ("threshold_fixed", "final_theta")];
    let settings = ["input_mean=4&input_sd=3", "rule=bang_bang", "r_t=12&r_g=20&input_mean=2,5&input_sd=2"];
    compare("sigmoid&epoch=2000s", &settings, "duration=1e6s", &resting, 1e-3);
    let means = [("g_mean", "mean_g"), ("threshold_mean", "mean_theta"), ("kinase_mean", "mean_k")];
    compare("calcium&epoch=40000s&input_mean=2&input_sd=2", &["", "controller=single"], "", &means, 0.05);
}

#[test]
fn an_edited_curve_gives_the_course_of_its_lab() {
    let lab = catalogue().lab(Some("nonlinear")).unwrap();
    let measured = File::new("fi_curve", b"input,rate\n-5,0\n0,1\n10,8\n20,30\n40,35\n".into()).unwrap();
    let curves = lab.param("shape").unwrap().words.iter().map(|shape| format!("shape={shape}"));
    for keys in curves.chain([format!("fi_curve={}", measured.token())]) {
        let (original, edited) = with_twin(
            &format!("lab=nonlinear&w=0.3&tau3=200ms&duration=1s&sample=0.1s&{keys}"),
            "sample=0.1s",
        );
        let [theirs, ours] = [original, edited].map(|outcome| outcome.samples.unwrap().columns);
        for (wanted, found) in theirs.iter().zip(&ours).flat_map(|(a, b)| a.values.iter().zip(&b.values)) {
            assert!((found - wanted).abs() < 1e-3 * (1.0 + wanted.abs()), "{keys}: {found}, not {wanted}");
        }
    }
}

//! Networks of more neurons than can have all their eigenvalues found.

use homeolab_labs::host::Session;
use homeolab_schema::{Datum, Error, Outcome};

const PAIR: [[f64; 2]; 2] = [[2.0, -2.0], [2.0, -1.0]];

fn run(link: &str, edges: &str) -> Result<Outcome, Error> {
    let mut session = Session::default();
    let link = session.read(&format!("lab=network&{link}"), vec![("matrix".to_owned(), edges.into())])?;
    session.start(&link)?.finish(|_| {})
}

fn number(outcome: &Outcome, name: &str) -> Option<f64> {
    outcome.value(name).and_then(Datum::number)
}

/// Each of `count` pairs hears eight pairs, with an eighth of the weights. All can then do as a lone pair does, and
/// the other modes are weaker.
fn pairs(count: usize, factor: f64) -> String {
    let mut edges = "source,target,weight\n".to_owned();
    for pair in 0..count {
        let heard = (0..8).map(|k| (pair * (2 * k + 1) + k * k + 1) % count);
        for (other, (i, j)) in
            heard.flat_map(|other| [(0, 0), (0, 1), (1, 0), (1, 1)].map(|place| (other, place)))
        {
            edges +=
                &format!("{}{other},{}{pair},{}\n", ["E", "I"][j], ["E", "I"][i], factor * PAIR[i][j] / 8.0);
        }
    }
    edges
}

#[track_caller]
fn check_same(large: &Outcome, small: &Outcome, names: &[&str], tolerance: f64) {
    for name in names {
        let (found, wanted) = (number(large, name).expect(name), number(small, name).expect(name));
        assert!((found / wanted - 1.0).abs() < tolerance, "{name}: {found} for {wanted}");
    }
}

#[test]
fn many_pairs_have_the_bound_of_one() {
    let [large, small] = [1009, 1].map(|count| run("tau3=150ms", &pairs(count, 1.0)).unwrap());
    check_same(
        &large,
        &small,
        &["recurrence", "tau3_stable", "limiting_w_imag", "tau3_sufficient", "scale_max"],
        1e-3,
    );
    assert_eq!((number(&large, "size"), number(&large, "growth_rate")), (Some(2018.0), None));
    assert_eq!(large.value("diagnosis"), small.value("diagnosis"));
}

#[test]
fn many_pairs_take_the_course_of_one_even_with_unequal_gains() {
    let link = "rule=scaling&speed_i=0.5&tau3=1h&simulate=true&duration=1h";
    let [large, small] = [1009, 1].map(|count| run(link, &pairs(count, 0.5)).unwrap());
    check_same(&large, &small, &["rate_min", "rate_final", "weight_ratio", "recurrence_final"], 2e-3);
    assert_eq!(number(&large, "tau3_stable"), None);
    let chain: String = (0..20_000).map(|k| format!("n{k},n{},0.5\n", k + 1)).collect();
    assert!(run("simulate=true", &chain).unwrap_err().to_string().contains("up to 20,000 neurons"));
    let refusal = run("speed_i=0.5", &pairs(1009, 0.5)).unwrap_err().to_string();
    assert!(
        refusal.starts_with("speed_i") && refusal.contains("Equal ones have a larger limit"),
        "{refusal}"
    );
}

#[test]
fn a_search_that_cannot_settle_says_so_and_stays_safe() {
    let ring: String = (0..2500).map(|k| format!("n{k},n{},0.5\n", (k + 1) % 2500)).collect();
    let outcome = run("", &ring).unwrap();
    assert_eq!(number(&outcome, "tau3_stable"), None);
    assert!(outcome.warnings.concat().contains("could not settle"), "{:?}", outcome.warnings);
    // A recurrence of 0.5 is held by τ₂/(1 − 0.5), and the search knows it to a few percent.
    let sentence = &outcome.view.verdict.sentence;
    assert!(sentence.contains("Any τ₃ above 10"), "{sentence}");
}

#[test]
fn the_factor_on_the_weights_can_be_held_by_scale() {
    for size in [1e-12, 1e20] {
        let edges = pairs(5, size);
        let rescaled = run("normalize=true", &edges).unwrap();
        let factor = number(&rescaled, "weight_factor").unwrap();
        let held = run(&format!("normalize=false&scale={factor:e}"), &edges).unwrap();
        check_same(&held, &rescaled, &["recurrence", "tau3_stable", "weight_factor"], 1e-9);
        assert!(number(&held, "scale_max").is_some());
    }
}

#[test]
fn counts_that_are_not_whole_are_told_to_lack_a_gain() {
    let outcome = run("", &pairs(5, 1000.1)).unwrap();
    assert!(
        outcome.warnings.concat().contains("normalize") && outcome.view.verdict.sentence.contains("gain")
    );
}

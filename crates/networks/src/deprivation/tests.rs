use super::*;
use crate::{Pattern, Plasticity, Rule};
use homeolab_connections::Connections;

fn finished(rule: Rule, tau3: f64, duration: f64, is_implicit: bool) -> Deprivation {
    finished_copies(1, rule, tau3, duration, is_implicit)
}

/// Of so many copies of one circuit, side by side.
fn finished_copies(copies: usize, rule: Rule, tau3: f64, duration: f64, is_implicit: bool) -> Deprivation {
    let (raw, size) = (Pattern::Ei.generate(20, 1), 20 * copies);
    let weights =
        Connections::from_fn(size, |i, j| if i / 20 == j / 20 { 0.08 * raw.at(i % 20, j % 20) } else { 0.0 });
    let plasticity = Plasticity { rule, alpha: 2.0, goal: 5.0, drive: 8.0, drive_scaled: true };
    let network = DeprivedNetwork::new(&weights, plasticity, [0.01, 0.05, tau3], &vec![1.0; size], 0.6);
    let mut run = Deprivation::with_method(network, duration, None, is_implicit);
    assert_eq!(std::iter::repeat_with(|| run.advance()).flatten().next(), Some(Ending::Finished));
    run
}

#[test]
fn both_methods_agree_through_a_silence_of_some_neurons() {
    for (rule, tau3) in [(Rule::Threshold, 20.0), (Rule::Scaling, 60.0)] {
        let [explicit, implicit] = [false, true].map(|is_implicit| finished(rule, tau3, 30.0, is_implicit));
        assert!(explicit.record.extremes.iter().any(|range| range.0 < 1e-6), "no neuron falls silent");
        let close =
            |a: &[f64], b: &[f64], range: f64| a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-3 * range);
        let measures =
            |Deprivation { record, .. }: &Deprivation| [record.range.0, record.late_range.0, record.now.1];
        assert!(close(&explicit.rates(), &implicit.rates(), 4.0), "{rule:?}");
        assert!(close(&explicit.controllers(), &implicit.controllers(), 1.0), "{rule:?}");
        assert!(close(&measures(&explicit), &measures(&implicit), 4.0), "{rule:?}");
    }
}

#[test]
fn days_later_the_thresholds_have_made_up_for_the_lost_drive() {
    let run = finished(Rule::Threshold, 3600.0, 4e5, true);
    assert!(run.controllers().iter().all(|threshold| (2.0 * threshold + 0.6 * 8.0).abs() < 1e-4));
    assert!(run.rates().iter().all(|rate| (rate - 5.0).abs() < 1e-4));
}

#[test]
fn a_network_too_large_for_an_lu_takes_the_course_of_its_parts() {
    for (rule, tau3) in [(Rule::Threshold, 3600.0), (Rule::Scaling, 36_000.0)] {
        let [one, many] = [1, 51].map(|copies| finished_copies(copies, rule, tau3, 4000.0, true));
        let wanted = one.rates().into_iter().cycle();
        assert!(
            many.rates().iter().zip(wanted).all(|(rate, wanted)| (rate - wanted).abs() < 1e-3),
            "{rule:?}"
        );
        assert!((many.record.range.0 - one.record.range.0).abs() < 1e-3 && one.record.now.1 < 4.9);
    }
}

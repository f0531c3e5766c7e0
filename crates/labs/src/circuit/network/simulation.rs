//! The whole network through a deprivation: its results and its sentence.

use homeolab_core::circuit::{Deprivation, DeprivedNetwork, MOST_DEPRIVATION_STEPS, Rule, Spectrum, Weights};
use homeolab_core::ode::Ending;
use homeolab_core::samples::Sampler;

use super::simulation_figures;
use super::study::{Simulated, Study};
use crate::circuit::wiring::no_roots;
use crate::frame::prelude::*;
use crate::recording::report_samples;

/// A rate has come to rest if its last tenth swings by less than this share of its whole range.
const STILL: f64 = 0.1;

pub const RESULTS: [ResultSpec; 10] = [
    ResultSpec::number("rate_min", "Lowest mean rate", "Hz"),
    ResultSpec::number("rate_max", "Highest mean rate", "Hz"),
    ResultSpec::number("rate_final", "Final mean rate", "Hz"),
    ResultSpec::number("rate_swing", "Range of the mean rate in the last tenth", "Hz"),
    ResultSpec::number("settling_time", "Nine tenths recovered after", "s").headline(),
    ResultSpec::list("rates_final", "Final rate of each neuron", "Hz"),
    ResultSpec::list("thresholds_final", "Final threshold of each neuron", ""),
    ResultSpec::list("factors_final", "Final scaling factor of each neuron", ""),
    ResultSpec::number("weight_ratio", "Excitatory weights, after over before", ""),
    ResultSpec::number("recurrence_final", "Final recurrence", ""),
];

pub async fn run(cx: &Context, study: &Study<'_>) -> Result<Option<Simulated>, Error> {
    let (lab, size, rows) = (study.lab, study.wiring.size(), &study.lab.simulation);
    let sample = cx.sample_step(rows.duration, 1 + 3 * size);
    if !rows.simulate || !cx.wants_any(|name| RESULTS.iter().any(|result| result.name == name)) {
        return match sample {
            Ok(None) => Ok(None),
            _ => Err(Error::new("sample", "there is no time course to sample; allowed: with simulate=true")
                .with("simulate")),
        };
    }
    let (raw, gain, plasticity) = (&study.wiring.spectrum.weights, study.gain(), study.gains.plasticity);
    let weights = Weights::from_fn(size, |target, source| gain.apply(raw.at(target, source)));
    let taus = [lab.neuron.tau1, lab.neuron.tau2, lab.tau3];
    let network = DeprivedNetwork::new(&weights, plasticity, taus, &study.gains.speeds, rows.deprivation);
    let mut run = Deprivation::new(network, rows.duration, sample?);
    let course = |run: &Deprivation| simulation_figures::course(&run.record, plasticity.goal, rows.duration);
    let ending = loop {
        if let Some(ending) = run.advance() {
            break ending;
        }
        cx.preview(|view| {
            view.verdict(Tone::Neutral, &format!("Simulating {} neurons.", human::count(size)));
            view.figure(course(&run));
        });
        cx.pause(run.record.now.0 / rows.duration).await;
    };

    let mut figures: Vec<_> = cx.wants_figures().then(|| course(&run)).into_iter().collect();
    match ending {
        Ending::Finished => report(cx, &run, plasticity.rule),
        Ending::Diverged => warn_of_stop(cx, &run, "where a rate passes 10¹² Hz"),
        Ending::TooManySteps => {
            warn_of_stop(cx, &run, &format!("after {} steps", human::count(MOST_DEPRIVATION_STEPS as usize)));
        }
    }
    if ending == Ending::Finished && plasticity.rule == Rule::Scaling {
        figures.extend(report_weights(cx, &weights, &run.controllers())?);
    }
    if let Some(sampler) = run.record.samples.take() {
        report_variables(cx, study, sampler);
    }
    let (tone, sentence) = describe(&run, ending, rows.deprivation, plasticity.goal);
    Ok(Some(Simulated { sentence, tone, figures }))
}

fn warn_of_stop(cx: &Context, run: &Deprivation, why: &str) {
    cx.warn(&format!(
        "The simulation stops at {}, {why}, so its results are left out.",
        human::time(run.record.now.0)
    ));
}

fn report(cx: &Context, run: &Deprivation, rule: Rule) {
    let record = &run.record;
    cx.value("rate_min", record.range.0);
    cx.value("rate_max", record.range.1);
    cx.value("rate_final", record.now.1);
    cx.value("rate_swing", record.late_range.1 - record.late_range.0);
    cx.value("settling_time", record.settled_at);
    cx.value("rates_final", run.rates());
    cx.value(if rule == Rule::Scaling { "factors_final" } else { "thresholds_final" }, run.controllers());
}

/// Reports what scaling by these `factors` has made of the weights, and gives their figure.
fn report_weights(cx: &Context, before: &Weights, factors: &[f64]) -> Result<Option<Figure>, Error> {
    let after = Weights::from_fn(before.size(), |target, source| match before.at(target, source) {
        weight if weight > 0.0 => factors[target] * weight,
        weight => weight,
    });
    let total = |weights: &Weights| weights.excitation().iter().sum::<f64>();
    let ratio = Some(total(&after) / total(before)).filter(|ratio| ratio.is_finite());
    cx.value("weight_ratio", ratio);
    let figure = ratio
        .filter(|_| cx.wants_figures())
        .and_then(|ratio| simulation_figures::scaling(before, &after, ratio));
    if cx.wants(&["recurrence_final"]) && after.largest() < 1e100 {
        let recurrence = Spectrum::new(after).map_err(no_roots)?.recurrence;
        cx.value("recurrence_final", recurrence);
        if recurrence >= 1.0 {
            cx.warn(
                "Scaling has raised the recurrence to 1 or more, where the network cannot rest. The simulation's long \
                 steps may hide a fast oscillation.",
            );
        }
    }
    Ok(figure)
}

fn report_variables(cx: &Context, study: &Study, sampler: Sampler) {
    let controller = if study.gains.plasticity.rule == Rule::Scaling { "factor" } else { "threshold" };
    let each = [("rate", "Hz"), ("sensor", "Hz"), (controller, "")].into_iter().flat_map(|(kind, unit)| {
        (0..study.wiring.size()).map(move |neuron| (format!("{kind}_{}", study.wiring.name(neuron)), unit))
    });
    let columns: Vec<_> = [("rate".to_owned(), "Hz")].into_iter().chain(each).collect();
    report_samples(cx, Some(sampler), &columns);
}

fn describe(run: &Deprivation, ending: Ending, deprivation: f64, goal: f64) -> (Tone, String) {
    let (record, rate) =
        (&run.record, |rate: f64| human::quantity(if rate < 1e-4 * goal { 0.0 } else { rate }, "Hz"));
    let ((lowest, highest), (late_low, late_high)) = (record.range, record.late_range);
    let departure = match goal - lowest >= highest - goal {
        true => format!("falls to {}", rate(lowest)),
        false => format!("rises to {}", rate(highest)),
    };
    let straddles = late_low < goal && goal < late_high;
    let (tone, fate) = match (ending, record.settled_at) {
        (Ending::Diverged, _) => (Tone::Bad, "runs away".into()),
        (Ending::TooManySteps, _) => {
            (Tone::Caution, "is still swinging when the simulation is stopped".into())
        }
        _ if lowest == highest => {
            return (Tone::Neutral, "with its drive unchanged, the network stays at rest.".into());
        }
        _ if straddles && late_high - late_low > STILL * (highest - lowest) => {
            (Tone::Bad, format!("still swings by {} at the end", rate(late_high - late_low)))
        }
        (_, Some(time)) => (
            Tone::Good,
            format!("{departure}, and is nine tenths of the way back after {}", human::time(time)),
        ),
        (_, None) => {
            (Tone::Caution, format!("{departure}, and is not back at the end: it is {}", rate(record.now.1)))
        }
    };
    let change = if deprivation < 0.0 { "more" } else { "less" };
    (tone, format!("with {} {change} drive, the mean rate {fate}.", human::percent(deprivation.abs())))
}

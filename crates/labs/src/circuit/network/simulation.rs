//! The whole network through a deprivation: its results and its sentence.

use homeolab_connections::Connections;
use homeolab_core::algebra::largest_size;
use homeolab_core::ode::Ending;
use homeolab_core::samples::Sampler;
use homeolab_networks::{Decomposition, Deprivation, DeprivedNetwork, Rule, excitation};

use super::study::{Simulated, Study};
use super::{outer, simulation_figures};
use crate::circuit::wiring::no_roots;
use crate::frame::prelude::*;
use crate::recording::report_samples;

/// A rate has come to rest if its last tenth swings by less than this share of its whole range.
const STILL: f64 = 0.1;

results! {
    struct Recovery {
        rate_min: f64 = ResultSpec::number("Lowest mean rate", "Hz"),
        rate_max: f64 = ResultSpec::number("Highest mean rate", "Hz"),
        rate_final: f64 = ResultSpec::number("Final mean rate", "Hz"),
        rate_swing: f64 = ResultSpec::number("Range of the mean rate in the last tenth", "Hz"),
        settling_time: Option<f64> = ResultSpec::number("Nine tenths recovered after", "s").headline(),
        rates_final: Vec<f64> = ResultSpec::list("Final rate of each neuron", "Hz"),
        thresholds_final: Option<Vec<f64>> = ResultSpec::list("Final threshold of each neuron", ""),
        factors_final: Option<Vec<f64>> = ResultSpec::list("Final scaling factor of each neuron", ""),
    }

    struct WeightRatio {
        weight_ratio: Option<f64> = ResultSpec::number("Excitatory weights, after over before", ""),
    }

    struct FinalRecurrence {
        recurrence_final: Option<f64> = ResultSpec::number("Final recurrence", ""),
    }
}

pub fn results() -> Vec<ResultSpec> {
    [Recovery::specs(), WeightRatio::specs(), FinalRecurrence::specs()].concat()
}

pub async fn run(cx: &Context, study: &Study<'_>) -> Result<Option<Simulated>, Error> {
    let (lab, size, rows) = (study.lab, study.wiring.size(), &study.lab.simulation);
    let sample = cx.sample_step(rows.duration, 1 + 3 * size);
    let is_needed = cx.needs::<Recovery>() || cx.needs::<WeightRatio>() || cx.needs::<FinalRecurrence>();
    if !rows.simulate || !is_needed {
        return match sample {
            Ok(None) => Ok(None),
            _ => Err(Error::new("sample", "there is no time course to sample; allowed: with simulate=true")
                .with("simulate")),
        };
    }
    let (gain, plasticity) = (study.gain(), study.gains.plasticity);
    let weights = study.wiring.connections.map(|connection| gain.apply(connection.weight));
    let taus = [lab.neuron.tau1, lab.neuron.tau2, lab.tau3];
    let network = DeprivedNetwork::new(&weights, plasticity, taus, &study.gains.speeds, rows.deprivation);
    let mut run = Deprivation::new(network, rows.duration, sample?);
    run.record.mean.zoom(cx.zoom(&simulation_figures::COURSE));
    cx.methods(|| {
        let is_implicit = Deprivation::is_implicit(rows.duration, taus[0], taus[1]);
        let method = match is_implicit {
            true => "the Rosenbrock method of Shampine and Reichelt (1997, doi:10.1137/S1064827594276424) at a tolerance of 1.5·10⁻⁵",
            false => "the Dormand–Prince method at a tolerance of 10⁻⁶",
        };
        format!("The deprivation was simulated in the rectified network by {method}.")
    });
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

    let mut figures: Vec<_> = cx.needs_view().then(|| course(&run)).into_iter().collect();
    match ending {
        Ending::Finished => report(cx, &run, plasticity.rule),
        Ending::Diverged => warn_of_stop(cx, &run, "where a rate passes 10¹² Hz"),
        Ending::TooManySteps => {
            warn_of_stop(cx, &run, &format!("after {} steps", human::count(run.most_steps as usize)));
        }
    }
    if ending == Ending::Finished && plasticity.rule == Rule::Scaling {
        figures.extend(report_weights(cx, &weights, &run.controllers()).await?);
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
    cx.report(Recovery {
        rate_min: record.range.0,
        rate_max: record.range.1,
        rate_final: record.now.1,
        rate_swing: record.late_range.1 - record.late_range.0,
        settling_time: record.settled_at,
        rates_final: run.rates(),
        thresholds_final: (rule == Rule::Threshold).then(|| run.controllers()),
        factors_final: (rule == Rule::Scaling).then(|| run.controllers()),
    });
}

/// Reports what scaling by these `factors` has made of the weights, and gives their figure.
async fn report_weights(
    cx: &Context,
    before: &Connections,
    factors: &[f64],
) -> Result<Option<Figure>, Error> {
    let after =
        before.map(|link| if link.weight > 0.0 { factors[link.target] * link.weight } else { link.weight });
    let total = |weights: &Connections| excitation(weights).iter().sum::<f64>();
    let ratio = Some(total(&after) / total(before)).filter(|ratio| ratio.is_finite());
    cx.report(WeightRatio { weight_ratio: ratio });
    let figure = ratio
        .filter(|_| cx.needs_view())
        .and_then(|ratio| simulation_figures::scaling(before, factors, ratio));
    let doubt = "The simulation's long steps may hide a fast oscillation.";
    if largest_size(after.weights()) >= 1e100 {
        cx.warn(&format!("Scaling has raised some weights without bound. {doubt}"));
    } else if cx.needs::<FinalRecurrence>() {
        let recurrence = if after.size() <= Decomposition::MOST_NEURONS {
            Some(Decomposition::new(after.into()).map_err(no_roots)?.spectrum.recurrence)
        } else {
            outer::recurrence(cx, after.into()).await?
        };
        cx.report(FinalRecurrence { recurrence_final: recurrence });
        if recurrence.is_some_and(|recurrence| recurrence >= 1.0) {
            cx.warn(&format!(
                "Scaling has raised the recurrence to 1 or more, where the network cannot rest. {doubt}"
            ));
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
        // After a huge burst, even silence lies within a tenth of the largest departure.
        (_, Some(time)) if (record.now.1 - goal).abs() < 0.5 * goal => (
            Tone::Good,
            format!("{departure}, and is nine tenths of the way back after {}", human::time(time)),
        ),
        _ => {
            (Tone::Caution, format!("{departure}, and is not back at the end: it is {}", rate(record.now.1)))
        }
    };
    let change = if deprivation < 0.0 { "more" } else { "less" };
    (tone, format!("with {} {change} drive, the mean rate {fate}.", human::percent(deprivation.abs())))
}

//! Mode `lag`: how far the network trails a square wave, at each of several recurrences.

use super::parameters::Spiking;
use super::results::LagResults;
use super::simulation::next_bin;
use super::theory::Theory;
use crate::frame::prelude::*;
use crate::recording::{numbered, report_samples};
use homeolab_core::samples::Sampler;
use homeolab_core::solve::linspace;
use homeolab_core::spiking::measures::{CYCLE, Lag, cycle_average, square_wave};
use homeolab_core::spiking::neuron::SetPoint;
use homeolab_core::spiking::{BIN, Bin};
use homeolab_core::stats::Moments;

pub const TIME_CONSTANT: FigureSpec = FigureSpec::new(
    "tau_network",
    "Recurrence slows the network",
    Shape::Half,
    "Each dot is the lag of one network without homeostasis. The rate theory expects τ₁/(1 − w), so the dots \
     measure the τ₁ that it should use.",
);

pub const CYCLES: FigureSpec = FigureSpec::new(
    "cycle",
    "The answer to a square wave",
    Shape::Half,
    "The rate over one cycle of the input, averaged over the run. The wave is scaled by 1 − w, so the swings are \
     alike and the slower rise stands out.",
);

/// One network, finished or under way.
struct Trial {
    w: f64,
    cycle: Option<[f64; CYCLE]>,
    lag: Option<Lag>,
}

/// The wave shrinks as recurrence amplifies it.
pub fn wave_amplitude(step: f64, w: f64) -> f64 {
    0.5 * step * (1.0 - w)
}

pub async fn run(lab: &Spiking, cx: &Context) -> Result<(), Error> {
    let sample = cx.sample_step(lab.duration, lab.ws.len())?;
    let theory = Theory::new(lab, cx);
    if !cx.needs::<LagResults>() {
        return Ok(());
    }
    let (length, count) = (lab.bins() / CYCLE * CYCLE, lab.ws.len() as f64);
    let wired = lab.wiring_seconds() / (lab.wiring_seconds() + count * lab.run_seconds());
    let mut runs: Vec<Trial> = lab.ws.iter().map(|&w| Trial { w, cycle: None, lag: None }).collect();
    let wiring = lab.wiring(cx, lab.ws.iter().any(|&w| w > 0.0), |done| {
        cx.preview(|view| draw(lab, &theory, &runs, view));
        done * wired
    });
    let wiring = wiring.await;
    let mut samples: Option<Sampler> = None;
    'runs: for (index, &w) in lab.ws.iter().enumerate() {
        let mut network = lab.network(wiring.clone(), SetPoint::calibrate(lab.goal, w, lab.sigma));
        network.spike_counts = sample.map(|step| Sampler::new(0.0, length as f64 * BIN, step, 1));
        let (amplitude, mut bins) = (wave_amplitude(lab.step, w), Vec::<Bin>::with_capacity(length));
        for bin in 0..length {
            let progress = wired + (1.0 - wired) * (index as f64 + bin as f64 / length as f64) / count;
            if lab.ends_slice(bin) {
                cx.preview(|view| {
                    runs[index].cycle = cycle_average(&bins);
                    draw(lab, &theory, &runs, view);
                });
                cx.pause(progress).await;
            }
            network.stimulus = square_wave(amplitude, bin);
            bins.push(next_bin(cx, &mut network, progress).await);
            network.watched.clear();
            if lab.is_over_limit(cx, &network) {
                runs[index].cycle = cycle_average(&bins);
                break 'runs;
            }
        }
        let cycle = cycle_average(&bins);
        runs[index] = Trial { w, cycle, lag: cycle.and_then(|cycle| Lag::of(&cycle, amplitude)) };
        match (&mut samples, network.spike_counts) {
            (Some(samples), Some(counts)) => samples.columns.extend(counts.columns),
            (_, counts) => samples = counts,
        }
    }
    let columns: Vec<_> = (0..lab.ws.len()).map(|index| (numbered("rate", index), "Hz")).collect();
    report_samples(
        cx,
        samples.map(|counts| counts.into_rates(&vec![lab.n as usize; columns.len()])),
        &columns,
    );

    let list = |of: fn(Lag) -> f64| runs.iter().map(|run| run.lag.map(of)).collect();
    let fit = tau1_fit(&runs).filter(|_| runs.iter().all(|run| run.lag.is_some()));
    cx.report(LagResults {
        tau_network: list(|lag| lag.tau),
        slope_network: list(|lag| lag.slope),
        tau1_fit: fit,
    });
    cx.draw(|view| {
        draw(lab, &theory, &runs, view);
        conclude(lab, &theory, fit, view);
    });
    Ok(())
}

/// The mean of `τ (1 − w)` over the finished runs.
fn tau1_fit(runs: &[Trial]) -> Option<f64> {
    let fits: Moments = runs.iter().filter_map(|run| Some(run.lag?.tau * (1.0 - run.w))).collect();
    (fits.count() > 0.0).then(|| fits.mean())
}

fn conclude(lab: &Spiking, theory: &Theory, fit: Option<f64>, view: &mut View) {
    // Counting noise at the wave's frequency over the wave's own swing, as an error of phase and so of time.
    let swing = 2.0 / std::f64::consts::PI * lab.step.abs() * theory.linear.set_point.slope;
    let noise = (2.0 * lab.goal / (f64::from(lab.n) * lab.duration * lab.ws.len() as f64)).sqrt();
    let error = noise / swing * CYCLE as f64 * BIN / std::f64::consts::TAU;
    let Some(fit) = fit.filter(|&fit| fit > 3.0 * error) else {
        return view.verdict(
            Tone::Caution,
            "No clear lag could be measured. It needs a wave that moves the rate well beyond its noise, yet does not \
             drive it to silence or saturation.",
        );
    };
    let (measured, assumed) = (human::time(fit), human::time(lab.tau1));
    let sentence = format!(
        "A fit of τ₁/(1 − w) to the network's lag gives τ₁ = {measured}. The rate theory here uses {assumed}."
    );
    view.verdict(Tone::Neutral, &sentence);
    let millis = human::rounded(1e3 * fit, 3);
    if (1.0..=100.0).contains(&millis) && measured != assumed {
        view.offer(&format!("Use τ₁ = {measured}"), &format!("tau1={millis}ms"));
    }
}

fn draw(lab: &Spiking, theory: &Theory, runs: &[Trial], view: &mut View) {
    view.verdict(Tone::Neutral, &format!("Measuring the lag of {} neurons.", human::count(lab.n as usize)));
    let widest = lab.ws.iter().fold(0.5, |a: f64, &b| a.max(b)) + 0.05;
    let law =
        |ink, tau1: f64| Layer::line(ink, linspace(0.0, widest, 60).map(|w| (w, tau1 / (1.0 - w))).collect());
    let dots = runs.iter().filter_map(|run| Some((run.w, run.lag?.tau))).collect();
    let lags = Panel::new(
        Axis::new("recurrence w", "").range(0.0, widest),
        Axis::new("network time constant", "s").include(0.0),
    )
    .with(law(Ink::Theory, lab.tau1).dashed().named("tau_network_theory").label("theory"))
    .with_all(tau1_fit(runs).map(|fit| law(Ink::Rate, fit).named("tau_network_fit").label("fit")))
    .with(Layer::points(Ink::Rate, Marker::Dot, dots).named("tau_network"));
    view.figure(TIME_CONSTANT.single(lags));

    let period = CYCLE as f64 * BIN;
    let high = if lab.step > 0.0 { Mark::Span(0.0, 0.5 * period) } else { Mark::Span(0.5 * period, period) };
    let mut cycles = Panel::new(
        Axis::new("time in the cycle", "s").range(0.0, period),
        Axis::new("rate", "Hz").include(lab.goal),
    )
    .with(Layer::new(Ink::Faint, high).label("input high"));
    for (index, run) in runs.iter().enumerate() {
        let Some(cycle) = run.cycle else { continue };
        let points = cycle.iter().enumerate().map(|(m, &rate)| ((m as f64 + 0.5) * BIN, rate)).collect();
        let name = numbered("cycle", index);
        let label = format!("w = {}", human::number(run.w));
        cycles = cycles.with(Layer::line(Ink::Nth(index as u8), points).named(&name).label(&label));
    }
    view.figure(CYCLES.single(cycles));
    view.figure(theory.fi_figure());
}

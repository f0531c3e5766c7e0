//! Mode `step`: the network and the rate model answer one step of input.

use super::activity::{Activity, COURSE, describe_rhythm, hertz, rhythm_results, spectrum_figure, word};
use super::parameters::{Sensing, Spiking, Start};
use super::results::{RateModelResults, State, StepResults};
use super::simulation::next_bin;
use super::theory::Theory;
use crate::frame::prelude::*;
use crate::recording::report_samples;
use crate::spiking_model::drafts::Harnack;
use homeolab_core::samples::Sampler;
use homeolab_core::spiking::measures::{StepResponse, Verdict, Windows, mean, peak_rate};
use homeolab_core::spiking::theory::RateModel;
use homeolab_core::spiking::{BIN, Bin};

pub const CLOSE_UP: FigureSpec = FigureSpec::new(
    "close_up",
    "The step, up close",
    Shape::Wide,
    "The rate just after the step, beside the rate theory. A dip past the goal is ringing: the controller has \
     gone too far.",
);

/// The close-up shows this many bins before the step, and after it.
const CLOSE_BINS: (usize, usize) = (25, 200);

const COLUMNS: [(&str, &str); 2] = [("rate", "Hz"), ("r3", "Hz")];
const MODEL_BINS_PER_SLICE: usize = 2000;

struct Experiment<'a> {
    lab: &'a Spiking,
    theory: Theory,
    at: Windows,
    activity: Activity,
}

pub async fn run(lab: &Spiking, cx: &Context) -> Result<(), Error> {
    let sample = cx.sample_step(lab.duration, COLUMNS.len())?;
    let (theory, at) = (Theory::new(lab, cx), Windows::new(lab.bins()));
    let mut experiment = Experiment { lab, theory, at, activity: Activity::default() };
    experiment.activity.zoom = cx.zoom(&COURSE);
    if cx.needs::<RateModelResults>() {
        experiment.predict(cx).await;
    }
    if cx.needs::<StepResults>() {
        let response = experiment.simulate(cx, sample).await;
        cx.report(response.as_ref().map(results));
        cx.draw(|view| {
            experiment.draw(view, response.as_ref());
            experiment.conclude(view, response.as_ref());
        });
    }
    Ok(())
}

fn results(response: &StepResponse) -> StepResults {
    let StepResponse { rate, rate_before, rate_peak, r3_shift, overshoot, verdict, .. } = *response;
    let (state, rhythm) =
        (State { verdict: word(verdict), rate }, response.rhythm.as_ref().map(rhythm_results));
    StepResults { state, rate_before, rate_peak, r3_shift, overshoot, rhythm }
}

impl Experiment<'_> {
    fn stimulus(&self, bin: usize) -> f64 {
        if bin < self.at.step { 0.0 } else { self.lab.step }
    }

    async fn predict(&mut self, cx: &Context) {
        let (mut model, controller) = (RateModel::new(self.lab.tau1), self.lab.controller());
        for bin in 0..if cx.needs_view() { self.at.end } else { self.at.late } {
            self.activity.model.push(model.next_bin(self.theory.curve(), &controller, self.stimulus(bin)));
            if (bin + 1).is_multiple_of(MODEL_BINS_PER_SLICE) {
                cx.pause(0.0).await;
            }
        }
        cx.report(RateModelResults {
            rate_peak_theory: peak_rate(&self.activity.model[self.at.step..self.at.late]),
        });
    }

    /// `None` if the run went past the limit on work.
    async fn simulate(&mut self, cx: &Context, sample: Option<f64>) -> Option<StepResponse> {
        let lab = self.lab;
        let wired = lab.wiring_seconds() / (lab.wiring_seconds() + lab.run_seconds());
        let wiring = lab.wiring(cx, lab.w > 0.0, |done| {
            cx.preview(|view| self.draw(view, None));
            done * wired
        });
        let mut network = lab.network(wiring.await, self.theory.linear.set_point);
        network.spike_counts = sample.map(|step| Sampler::new(0.0, self.at.end as f64 * BIN, step, 1));
        let mut is_over_limit = false;
        for bin in 0..self.at.end {
            let progress = wired + (1.0 - wired) * bin as f64 / self.at.end as f64;
            if lab.ends_slice(bin) {
                cx.preview(|view| self.draw(view, None));
                cx.pause(progress).await;
            }
            network.stimulus = self.stimulus(bin);
            self.activity.network.push(next_bin(cx, &mut network, progress).await);
            self.activity.add_spikes(&mut network.watched, lab.duration);
            is_over_limit = lab.is_over_limit(cx, &network);
            if is_over_limit {
                break;
            }
        }
        report_samples(cx, network.spike_counts.map(|counts| self.rate_and_r3(counts)), &COLUMNS);
        if is_over_limit {
            return None;
        }
        let full_shift = (lab.homeostasis && lab.step != 0.0).then(|| lab.step / lab.h);
        Some(StepResponse::of(&self.activity.network, lab.n as usize, lab.w, full_shift))
    }

    /// The mean r₃ is known at the end of each of the network's own bins, and is taken as straight between them.
    fn rate_and_r3(&self, counts: Sampler) -> Sampler {
        let (mut samples, bins) = (counts.into_rates(&[self.lab.n as usize]), &self.activity.network);
        let after = |count: usize| count.checked_sub(1).map_or(0.0, |last| bins[last.min(bins.len() - 1)].r3);
        let r3 = |time: &f64| {
            let (whole, share) = ((time / BIN) as usize, (time / BIN).fract());
            after(whole) + share * (after(whole + 1) - after(whole))
        };
        samples.columns.push(samples.times.iter().map(r3).collect());
        samples
    }

    fn draw(&self, view: &mut View, response: Option<&StepResponse>) {
        let (lab, bins) = (self.lab, &self.activity.network);
        let expectation = if lab.homeostasis { self.theory.expectation(lab.tau3) } else { String::new() };
        view.verdict(
            Tone::Neutral,
            format!("Simulating {} neurons. {expectation}", human::count(lab.n as usize)).trim_end(),
        );

        let before = &bins[self.at.before.min(bins.len())..self.at.step.min(bins.len())];
        let mut panels =
            self.activity.panels((0.0, self.at.end as f64 * BIN), lab.goal, mean(before, |bin| bin.r3));
        if lab.step != 0.0 {
            let label = format!("step of {}", human::quantity(lab.step, "pA"));
            for (i, panel) in panels.iter_mut().enumerate() {
                let rule = Layer::vertical(Ink::Input, self.at.step as f64 * BIN);
                panel.layers.insert(0, if i == 2 { rule.label(&label) } else { rule });
            }
        }
        view.figure(COURSE.stacked(panels));
        view.figure(self.theory.bounds_figure(lab.tau3));
        view.figure(self.close_up());
        view.figure(spectrum_figure(response.and_then(|response| response.rhythm.as_ref())));
        view.figure(self.theory.fi_figure());
    }

    fn close_up(&self) -> Figure {
        let (from, to) = (self.at.step - CLOSE_BINS.0, self.at.step + CLOSE_BINS.1);
        let since_step = |bin: f64| (bin - self.at.step as f64) * BIN;
        let curve = |ink, bins: &[Bin]| {
            let point = |bin: usize| (since_step(bin as f64 + 0.5), bins[bin].rate);
            Layer::line(ink, (from..to.min(bins.len())).map(point).collect())
        };
        let time =
            Axis::new("time since the step", "s").range(since_step(from as f64), since_step(to as f64));
        let panel = Panel::new(time, Axis::new("rate", "Hz").include(0.0).include(2.0 * self.lab.goal))
            .with(Layer::vertical(Ink::Input, 0.0))
            .with(Layer::horizontal(Ink::Faint, self.lab.goal).label("goal"))
            .with(curve(Ink::Rate, &self.activity.network).named("rate_close_up").label("network"))
            .with(
                curve(Ink::Theory, &self.activity.model)
                    .dashed()
                    .named("rate_theory_close_up")
                    .label("rate theory"),
            );
        CLOSE_UP.single(panel)
    }

    fn conclude(&self, view: &mut View, response: Option<&StepResponse>) {
        let lab = self.lab;
        let Spiking { n: neurons, tau_syn, sigma, step, duration, seed, .. } = *lab;
        let (inputs, set_point, controller) = (lab.inputs(), self.theory.linear.set_point, lab.controller());
        Harnack { neurons, inputs, set_point, controller, tau_syn, sigma, step, duration, seed }.offer(view);
        let Some(response) = response else {
            return view.verdict(Tone::Bad, "The rate ran far above its goal, and the run was stopped.");
        };
        let rhythm = response.rhythm.as_ref().and_then(describe_rhythm);
        let has_clocks = lab.homeostasis && lab.sensor == Sensing::Own;
        if response.rhythm.as_ref().is_some_and(|rhythm| rhythm.frequency().is_none()) && lab.duration < 100.0
        {
            view.offer("Run for 100 s", "duration=100s");
        }
        if has_clocks && rhythm.is_some() && lab.start == Start::Aligned {
            view.note("Each controller also acts as a clock for its own neuron, and here all the clocks started together.");
            view.offer("Stagger the controllers", "start=staggered");
        } else if has_clocks && lab.start == Start::Staggered {
            view.offer("Align the controllers", "start=aligned");
        }
        if let Some(floor) = response.rhythm.as_ref().map(|rhythm| rhythm.noise_floor)
            && floor > 0.25
            && rhythm.is_none()
        {
            view.note(&format!(
                "With so few spikes, a rhythm under {} of the mean rate cannot be told from chance. More neurons or a \
                 longer run would show it.",
                human::percent(floor)
            ));
        }
        let (tone, finding) = rhythm.unwrap_or_else(|| describe_calm(lab, response));
        let expectation = if lab.homeostasis { self.theory.expectation(lab.tau3) } else { String::new() };
        view.verdict(tone, format!("{finding} {expectation}").trim_end());
    }
}

/// The tone and the words for a run without a lasting rhythm.
fn describe_calm(lab: &Spiking, response: &StepResponse) -> (Tone, String) {
    let (rate, goal) = (hertz(response.rate), hertz(lab.goal));
    match response.verdict {
        Verdict::Silent => {
            (Tone::Caution, "The network is silent: no neuron spikes in the second half of the run.".into())
        }
        _ if !lab.homeostasis && lab.step == 0.0 => {
            (Tone::Neutral, format!("Without homeostasis or a step, the network fires at {rate}."))
        }
        _ if !lab.homeostasis => (
            Tone::Neutral,
            format!(
                "Without homeostasis the rate goes from {} to {rate}, and stays there.",
                hertz(response.rate_before)
            ),
        ),
        _ if (response.rate / lab.goal - 1.0).abs() > 0.1 => (
            Tone::Caution,
            format!("No rhythm, but homeostasis has not caught up: the rate is {rate}, and the goal {goal}."),
        ),
        Verdict::Damped => (
            Tone::Good,
            format!("Stable: the rate rings (swings back and forth) after the step, then settles at {rate}."),
        ),
        _ => (Tone::Good, format!("Stable: the rate settles at {rate}.")),
    }
}

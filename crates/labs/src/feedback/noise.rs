//! The loop under a fluctuating input.

use crate::common::rows::{self, Neuron};
use crate::frame::prelude::*;
use crate::recording::{report_samples, traced};
use crate::twins;
use homeolab_core::feedback::{Loop, NoiseRun, NoisyLoop};
use homeolab_core::samples::Sampler;
use homeolab_core::solve::linspace;

params! {
    pub struct Noise {
        neuron: Neuron,
        tau3: f64 = rows::TAU3.default("100ms").log_slider(1e-2, 100.0),
        w: f64 = rows::W.default("0.6").near_one_slider(0.0, 0.99),
        goal: f64 = rows::GOAL,
        sigma: f64 = Param::number("0.1", 1e-6, 100.0).log_slider(1e-3, 10.0).about(
            "σ", "Noise", "The standard deviation of the input."),
        tau_noise: f64 = rows::time("1ms").log_slider(1e-3, 10.0).about(
            "τ_n", "Correlation time", "How long a fluctuation of the input lasts."),
        duration: f64 = rows::time("200s").log_slider(1.0, 3600.0).about(
            "", "Duration", "The length of the run, of which the last 80% is measured."),
        n: usize = Param::whole("1", 1.0, 1000.0).log_slider(1.0, 50.0).about(
            "N", "Neurons", "Each has a noise and a controller of its own, and hears the mean rate of all."),
        seed: u32 = Param::seed(),
    }
}

results! {
    struct Theory {
        sd_open: f64 = ResultSpec::number("SD without homeostasis", "Hz"),
        sd_exact: Option<f64> = ResultSpec::number("SD in linear theory", "Hz"),
        amplification: Option<f64> = ResultSpec::number("Amplification by homeostasis", "").headline(),
        w_max: Option<f64> = rows::W_MAX.headline(),
    }

    struct Measured {
        mean_simulated: f64 = ResultSpec::number("Mean rate", "Hz"),
        sd_simulated: f64 = ResultSpec::number("SD of the rate", "Hz").beside("sd_exact").headline(),
        sd_noise_free: f64 = ResultSpec::number("SD without noise", "Hz"),
        sd_neuron: f64 = ResultSpec::number("SD of one neuron's rate", "Hz"),
        synchrony: f64 = ResultSpec::number("Synchrony: variance of the mean rate over one neuron's", ""),
    }
}

const SPREAD: FigureSpec = FigureSpec::new(
    "fluctuations",
    "Fluctuations against recurrence",
    Shape::Wide,
    "Without noise the oscillation sets in sharply. Noise excites it earlier and blurs the onset, but does not \
     move it. The dots come from shorter runs.",
);
const COURSE: FigureSpec = FigureSpec::new(
    "time_course",
    "The end of the run",
    Shape::Wide,
    "Close to the instability the loop picks its own frequency out of the noise.",
);

const MOST_STEPS: f64 = 1e8;
const STEPS_PER_SLICE: u32 = 100_000;
const SECONDS_PER_STEP: f64 = 2e-8;
/// The figure's runs: how many, and the most steps that each may take.
const SCAN_POINTS: usize = 20;
const SCAN_STEPS: f64 = 2e6;
/// The share by which a run's standard deviation may differ from the theory's without remark.
const CLOSE_TO_THEORY: f64 = 0.25;

impl Lab for Noise {
    const SKETCH: Option<Sketch> = super::diagram::NOISE;

    fn describe() -> LabSpec {
        LabSpec {
            name: "noise".into(),
            title: "Noise in the loop".into(),
            question: "Does noise make a network oscillate sooner?".into(),
            summary: "The input now fluctuates. Homeostasis cancels slow fluctuations but amplifies quick ones, \
                      and more so the closer the network is to oscillating. Raise the recurrence w, the share of \
                      its own rate that it feeds back; then slow the noise down, or give each of many neurons its \
                      own.".into(),
            methods: "We drove the rate model of Harnack et al. (2015, doi:10.1371/journal.pcbi.1004357) with \
                      Ornstein-Uhlenbeck noise, which was sampled exactly. The theory is the stationary variance of the \
                      linear loop, in closed form. The rectified model was integrated by Heun's method with a step of a \
                      tenth of the shortest time constant, and measured over the last 80% of the run.".into(),
            featured: texts(&["w", "tau3", "sigma", "tau_noise", "n"]),
            presets: vec![
                Preset::new(
                    "harnack_3b",
                    "Just short of oscillating (Fig 3B)",
                    "w=0.75",
                    "The network is still stable, yet homeostasis triples its fluctuations.",
                ),
                Preset::new(
                    "many_neurons",
                    "Private noise does not break the beat (Fig 3B)",
                    "w=0.8&n=10",
                    "Ten neurons with independent noise oscillate in unison, from the same recurrence as without noise.",
                ),
                Preset::new(
                    "slow_noise",
                    "Slow noise",
                    "tau_noise=1s",
                    "Fluctuations that are slower than the loop are cancelled, not amplified.",
                ),
            ],
            results: [Theory::specs(), Measured::specs()].concat(),
            figures: vec![SPREAD, COURSE],
            equations: texts(&[
                r"τ_1 \frac{dr}{dt} = −r + [\text{goal} + w (r − \text{goal}) + α (u − θ)]_+",
                rows::SENSOR_EQUATION,
                r"τ_3 \frac{dθ}{dt} = y − \text{goal}",
                r"τ_n \frac{du}{dt} = −u + σ \sqrt{2 τ_n} ξ(t)",
            ]),
            inks: inks(&rows::INKS),
            sampled: true,
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        let steps = self.work(self.duration);
        Ok(if steps > MOST_STEPS { 0.001 } else { (steps + self.scan_steps()) * SECONDS_PER_STEP })
    }

    fn theory(&self, cx: &Context) -> Result<(), Error> {
        cx.report(Theory {
            sd_open: self.sd_open(self.w),
            sd_exact: self.sd_exact(self.w),
            amplification: self.amplification(),
            w_max: (!self.neurons_oscillate_alone()).then(|| self.w_max()),
        });
        Ok(())
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        let model = self.model(self.w);
        let (steps, mut scan) = (self.work(self.duration), Vec::new());
        if steps > MOST_STEPS {
            let longest = human::below(MOST_STEPS * model.time_step() / self.n as f64, "s");
            cx.warn(&format!("The simulation is skipped: it would take over 10⁸ steps. A duration under {longest} would fit."));
            cx.draw(|view| self.draw(view, None, &scan));
            return Ok(());
        }

        let share = if cx.needs_view() { steps / (steps + self.scan_steps()) } else { 1.0 };
        let mut run = NoiseRun::new(model, self.duration, self.stretch(), self.seed).with_neurons(self.n);
        run.traces.iter_mut().chain(&mut run.feedback).for_each(|trace| trace.zoom(cx.zoom(&COURSE)));
        let columns = [&rows::VARIABLES[..], &[("input", "")]].concat();
        let step = cx.sample_step(self.duration, columns.len())?;
        run.samples = step.map(|step| Sampler::new(0.0, self.duration, step, columns.len()));
        while run.advance(STEPS_PER_SLICE / self.n as u32).is_none() {
            cx.preview(|view| self.draw(view, Some(&run), &scan));
            cx.pause(share * run.progress()).await;
        }
        report_samples(cx, run.samples.take(), &columns);
        if run.has_diverged() {
            cx.warn("The simulated rate passes 10¹² Hz, so its results are left out.");
        } else {
            let [noisy, quiet] = run.moments;
            cx.report(Measured {
                mean_simulated: self.goal + noisy.mean(),
                sd_simulated: noisy.sd(),
                sd_noise_free: quiet.sd(),
                sd_neuron: run.neuron_variance().max(0.0).sqrt(),
                synchrony: synchrony(&run),
            });
        }
        for (done, w) in self.recurrences(if cx.needs_view() { SCAN_POINTS } else { 0 }).enumerate() {
            let model = self.model(w);
            let duration = (0.125 * self.duration).min(self.most_scan_steps() * model.time_step());
            let mut short = NoiseRun::new(model, duration, 0.0, self.seed).with_neurons(self.n);
            while short.advance(STEPS_PER_SLICE / self.n as u32).is_none() {
                cx.preview(|view| self.draw(view, Some(&run), &scan));
                cx.pause(share + (1.0 - share) * (done as f64 + short.progress()) / SCAN_POINTS as f64).await;
            }
            scan.extend((!short.has_diverged()).then(|| (w, short.moments.map(|moments| moments.sd()))));
        }
        cx.draw(|view| self.draw(view, Some(&run), &scan));
        Ok(())
    }
}

/// The variance of the mean rate over that of one neuron: 1 in unison, and 1/N for independent neurons.
fn synchrony(run: &NoiseRun) -> f64 {
    (run.moments[0].variance() / run.neuron_variance()).min(1.0)
}

impl Noise {
    fn model(&self, w: f64) -> NoisyLoop {
        let Self { tau3, goal, sigma, tau_noise, .. } = *self;
        NoisyLoop { mode: self.neuron.mode(w), tau3, goal, sigma, tau_noise }
    }

    fn w_max(&self) -> f64 {
        Loop::ideal(self.neuron.mode(self.w), self.tau3).w_max()
    }

    /// Neurons can also swing against each other, in modes that have no recurrence.
    fn neurons_oscillate_alone(&self) -> bool {
        self.n > 1 && self.model(0.0).sd_exact().is_none()
    }

    /// Of the mean rate. Independent noise averages out by √N.
    fn sd_open(&self, w: f64) -> f64 {
        self.model(w).sd_open() / (self.n as f64).sqrt()
    }

    fn sd_exact(&self, w: f64) -> Option<f64> {
        let sd = self.model(w).sd_exact().filter(|_| !self.neurons_oscillate_alone())?;
        Some(sd / (self.n as f64).sqrt())
    }

    fn amplification(&self) -> Option<f64> {
        Some(self.sd_exact(self.w)? / self.sd_open(self.w))
    }

    /// The steps of a run, times its neurons.
    fn work(&self, duration: f64) -> f64 {
        self.n as f64 * self.model(self.w).steps(duration)
    }

    fn most_scan_steps(&self) -> f64 {
        SCAN_STEPS / (self.n as f64).sqrt()
    }

    fn scan_steps(&self) -> f64 {
        SCAN_POINTS as f64 * self.work(0.125 * self.duration).min(self.n as f64 * self.most_scan_steps())
    }

    /// The part of the run that is drawn: some fifteen periods of the loop at its instability.
    fn stretch(&self) -> f64 {
        let marginal = Loop::ideal(self.neuron.mode(self.w_max()), self.tau3).leading().frequency;
        crate::common::axes::round_up((12.0 / marginal).max(10.0 * self.tau_noise).min(1e12))
            .min(self.duration)
    }

    /// From a lone neuron, or the present `w`, to well past the instability.
    fn w_axis(&self) -> Axis {
        let margin = (1.0 - self.w_max()).clamp(1e-4, 11.0);
        let from = self.w.min(1.0 - 2.0 * margin).floor().clamp(-10.0, 0.0);
        let to = 1.0 - (0.25 * margin).min(1.0 - self.w);
        Axis::new("recurrence w", "")
            .scale(if to > 0.99 { Scale::NearOne } else { Scale::Linear })
            .range(from, to)
    }

    fn recurrences(&self, count: usize) -> impl Iterator<Item = f64> + use<> {
        let Axis { scale, range, .. } = self.w_axis();
        let (from, to) = range.unwrap_or_default();
        linspace(scale.forward(from), scale.forward(to), count).map(move |position| scale.inverse(position))
    }

    fn forecast(&self) -> (Tone, String) {
        let limit = human::below(self.w_max(), "");
        let (tone, effect) = match self.amplification() {
            _ if self.neurons_oscillate_alone() => {
                return (
                    Tone::Bad,
                    "Unstable: with so quick an integrator each neuron oscillates by itself.".into(),
                );
            }
            None => {
                return (
                    Tone::Bad,
                    format!("Unstable: beyond w = {limit} the network oscillates by itself."),
                );
            }
            Some(0.95..1.05) => (Tone::Good, "and homeostasis hardly changes the fluctuations".into()),
            Some(ratio @ 1.0..) => (
                Tone::Caution,
                format!("but homeostasis makes the fluctuations {} times as large", human::number(ratio)),
            ),
            Some(ratio) => (
                Tone::Good,
                format!("and homeostasis cuts the fluctuations to {} of their size", human::percent(ratio)),
            ),
        };
        (tone, format!("Stable, {effect}. The network would oscillate by itself beyond w = {limit}."))
    }

    /// The theory's verdict, and what a finished run adds to it.
    fn judge(&self, view: &mut View, run: Option<&NoiseRun>) {
        let (mut tone, mut sentence) = self.forecast();
        if let Some(run) = run.filter(|run| run.is_finished() && !run.has_diverged()) {
            let measured = run.moments[0].sd();
            if self.sd_exact(self.w).is_some_and(|sd| (measured / sd - 1.0).abs() > CLOSE_TO_THEORY) {
                tone = Tone::Caution;
                sentence += &format!(
                    " That is linear theory: this run's SD is {}, since it is short or its rate reaches 0.",
                    human::quantity(measured, "Hz")
                );
            }
            if self.n > 1 {
                sentence += &format!(
                    " The neurons' synchrony is {}, where 1 is unison.",
                    human::number(synchrony(run))
                );
            }
        }
        view.verdict(tone, &sentence);
    }

    /// `scan` holds recurrences, each with the rate's standard deviation with noise and without.
    fn draw(&self, view: &mut View, run: Option<&NoiseRun>, scan: &[(f64, [f64; 2])]) {
        self.judge(view, run);
        let run = run.filter(|run| !run.has_diverged());
        view.figure(self.spread(run, scan));
        let line = |ink, k: usize| {
            run.map_or_else(|| Layer::line(ink, Vec::new()), |run| traced(ink, &run.traces[k]))
        };
        let panel = Panel::new(
            Axis::time(self.duration - self.stretch(), self.duration),
            Axis::new("rate", "Hz").include(self.goal),
        )
        .with(line(Ink::Gain, 1).named("rate_noise_free").label("without noise"))
        .with(line(Ink::Rate, 0).stroke(Stroke::Thin).named("rate").label("with noise"));
        let stage = |ink, k: usize| run.map(|run| traced(ink, &run.feedback[k]));
        let panel = panel
            .weight(1.7)
            .with_all(stage(Ink::Sensor, 0).map(|line| line.named("sensor").label("sensor y")));
        let threshold = Panel::new(panel.x.clone(), Axis::new("threshold θ", ""))
            .with_all(stage(Ink::Threshold, 1).map(|line| line.named("threshold")));
        view.figure(COURSE.stacked(vec![panel, threshold]));
        twins::feedback::of_noise(self.model(self.w), self.n, self.duration).offer(view);
    }

    fn spread(&self, run: Option<&NoiseRun>, scan: &[(f64, [f64; 2])]) -> Figure {
        let theory = |sd: &dyn Fn(f64) -> Option<f64>| {
            self.recurrences(240).filter_map(|w| Some((w, sd(w)?))).collect()
        };
        let measured = |k: usize| scan.iter().map(|(w, sds)| (*w, sds[k])).collect();
        let present = run.filter(|run| run.is_finished()).map(|run| run.moments[0].sd());
        let height = present.or(self.sd_exact(self.w)).unwrap_or(self.sd_open(self.w));
        let panel =
            Panel::new(self.w_axis(), Axis::new("SD of the rate", "Hz").include(0.0).include(self.goal))
                .with(Layer::vertical(Ink::Bad, self.w_max()).dashed().label("unstable from here").spoiler())
                .with(
                    Layer::line(Ink::Input, theory(&|w| Some(self.sd_open(w))))
                        .dotted()
                        .named("sd_open")
                        .label("without homeostasis"),
                )
                .with(
                    Layer::line(Ink::Theory, theory(&|w| self.sd_exact(w)))
                        .unfitted()
                        .named("sd_exact")
                        .label("linear theory"),
                )
                .with(
                    Layer::points(Ink::Gain, Marker::Ring, measured(1))
                        .named("sd_noise_free")
                        .label("without noise"),
                )
                .with(
                    Layer::points(Ink::Rate, Marker::Dot, measured(0))
                        .named("sd_simulated")
                        .label("with noise"),
                )
                .with(Layer::handle((self.w, height), Some(Bind::to("w")), None));
        SPREAD.single(panel)
    }
}

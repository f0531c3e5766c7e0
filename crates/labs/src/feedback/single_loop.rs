//! One neuron, or one mode of a network, under homeostasis.

use super::maps;
use crate::common::figures;
use crate::common::rows::{self, Neuron};
use crate::common::verdict::{self, Integrator, Stability};
use crate::frame::prelude::*;
use crate::recording::{report_samples, traced};
use crate::twins;
use homeolab_core::feedback::course::{LoopSimulation, MOST_STEPS, Protocol, Record};
use homeolab_core::feedback::{Complex64, Loop};
use homeolab_core::ode::Ending;
use homeolab_core::solve::geomspace;
use homeolab_schema::time::DAY;

params! {
    pub struct SingleLoop {
        neuron: Neuron,
        tau3: f64 = rows::TAU3,
        w: f64 = Param { max: 2.0, ..rows::W },
        w_imag: f64 = Param::number("0", -10.0, 10.0).slider(-2.0, 2.0).about(
            "Im w", "Imaginary part", "Makes the activity circle, as in a ring or an excitatory-inhibitory pair."),
        leak: f64 = Param::number("0", 0.0, 10.0).slider(0.0, 2.0).about(
            "λ", "Leak", "Pulls the threshold back to 0, so that a lasting input leaves a lasting error."),
        delay: f64 = Param::time("0ms", 0.0, 100.0 * DAY).log_slider(1e-3, 100.0).about(
            "D", "Delay", "How late the sensor's signal reaches the integrator."),
        goal: f64 = rows::GOAL,
        input_times: Vec<f64> = Param::time("0.5s", 0.0, 100.0 * DAY).list(1, 100).log_slider(0.01, 100.0).about(
            "", "Input times", "The times, in rising order, at which the input switches."),
        input_levels: Vec<f64> = Param::number("0.5", -1e6, 1e6).list(1, 100).slider(-2.0, 2.0).about(
            "u", "Input levels", "The input from each of those times on."),
        duration: f64 = rows::time("3s").log_slider(0.1, 10.0 * DAY).about("", "Duration", "The length of the time course."),
        rectify: bool = Param::switch(true).only_if("w_imag", "0").about("", "No negative rates", "Stops the rate at 0, as in a real neuron."),
    }
}

results! {
    struct Bounds {
        tau3_stable: Option<f64> = rows::TAU3_STABLE.headline(),
        tau3_no_oscillation: Option<f64> = rows::TAU3_NO_OSCILLATION.headline(),
    }

    struct Recurrence {
        w_max: f64 = rows::W_MAX.headline(),
        tau_network: Option<f64> = ResultSpec::number("Network time constant", "s"),
    }

    struct Measured {
        rate_min: f64 = ResultSpec::number("Lowest rate", "Hz"),
        rate_max: f64 = ResultSpec::number("Highest rate", "Hz"),
        rate_final: f64 = ResultSpec::number("Final rate", "Hz"),
        threshold_final: f64 = ResultSpec::number("Final threshold", ""),
    }
}

const COURSE: FigureSpec = FigureSpec::new(
    "time_course",
    "Time course",
    Shape::Wide,
    "The input pushes the rate from its goal, the sensor follows late, and the threshold moves to cancel the input. \
     If it moves too fast it overshoots, and the rate rings.",
);
const ROOTS: FigureSpec = FigureSpec::new(
    "roots",
    "Roots",
    Shape::Half,
    "Each root is one way in which the loop can move. Off the horizontal axis it swings, and right of the vertical \
     axis it grows. Without a delay, grey dots show the roots for other values of τ₃.",
);

const PRESETS: [Preset; 6] = [
    Preset::new(
        "harnack_1",
        "A damped oscillation (Fig 1B)",
        "tau3=100ms&input_times=0.5s,1.5s&input_levels=0.5,0",
        "A lone neuron returns to its goal after each change of input, with a little ringing.",
    ),
    Preset::new(
        "harnack_1_slow",
        "Slow and smooth (Fig 1B)",
        "input_times=0.5s,1.5s&input_levels=0.5,0",
        "A slower integrator brings the rate back without any overshoot.",
    ),
    Preset::new(
        "harnack_1_fast",
        "Too fast, so it oscillates (Fig 1B)",
        "tau3=5ms&input_times=0.5s,1.5s&input_levels=0.5,0",
        "An integrator that outruns its sensor turns the neuron into an oscillator.",
    ),
    Preset::new(
        "harnack_2a",
        "Too much recurrence (Fig 2A)",
        "w=0.95&input_levels=0.05&duration=6s",
        "The τ₃ that suits a lone neuron makes a recurrent network oscillate; try w = 0 and 0.8.",
    ),
    Preset::new(
        "harnack_2b",
        "A slow network needs far slower homeostasis (Fig 2B)",
        "w=0.99&tau3=7s&input_levels=0.005&duration=30s",
        "Homeostasis 700 times slower than the neurons is barely stable, and rings for half a minute.",
    ),
    Preset::new(
        "harnack_2c",
        "Ringing spoils a memory (Fig 2C)",
        "w=0.99&tau3=7s&input_times=2s,2.5s,10s,10.5s,11s&input_levels=0.01,0,0.01,-0.01,0&duration=20s",
        "The network should integrate brief pulses, but rings instead; τ₃ = 420 s restores it.",
    ),
];

const IMAGINARY_PARTS: [(&str, &str); 3] =
    [("rate_imag", "Hz"), ("sensor_imag", "Hz"), ("threshold_imag", "")];
const STEPS_PER_SWING: f64 = 60.0;
const SECONDS_PER_STEP: f64 = 1e-6;
const STEPS_PER_SLICE: u32 = 4000;

impl Lab for SingleLoop {
    const SKETCH: Option<Sketch> = super::diagram::LOOP;

    fn describe() -> LabSpec {
        LabSpec {
            name: "loop".into(),
            title: "One feedback loop".into(),
            question: "How slow must homeostasis be to keep a rate steady?".into(),
            summary: "A sensor averages the firing rate, and its error moves the threshold; the larger τ₃, the \
                      more slowly. Raise the recurrence w, the share of its own rate that a network feeds back, \
                      and the rate first rings (swings back and forth before it settles), then oscillates for \
                      good. A larger τ₃ calms it again.".into(),
            methods: "We used the rate model of Harnack et al. (2015, doi:10.1371/journal.pcbi.1004357), in which a sensor \
                      filters the firing rate and the threshold integrates its error. Stability and the bounds on τ₃ \
                      follow from the roots of the characteristic equation. The time course was integrated by the implicit \
                      Radau IIA method of order 5, with adaptive steps and a relative tolerance of 10⁻⁶ or finer.".into(),
            featured: texts(&["tau3", "w", "tau2", "tau1", "duration"]),
            presets: PRESETS.to_vec(),
            results: [Stability::specs(), Bounds::specs(), Recurrence::specs(), Measured::specs()].concat(),
            figures: vec![COURSE, maps::BY_RECURRENCE, ROOTS, maps::BY_SENSOR, maps::BY_NETWORK_TIME],
            equations: texts(&[
                r"τ_1 \frac{dr}{dt} = −r + [\text{goal} + w (r − \text{goal}) + α (u − θ)]_+",
                rows::SENSOR_EQUATION,
                r"τ_3 \frac{dθ}{dt} = y(t − D) − \text{goal} − λ θ",
                r"(1 − w + τ_1 s)(1 + τ_2 s)(λ + τ_3 s) e^{s D} + α = 0",
            ]),
            inks: inks(&rows::INKS),
            sampled: true,
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        let (times, levels) = (self.input_times.len(), self.input_levels.len());
        if times != levels {
            let problem =
                format!("it has {levels} and input_times has {times}; allowed: one level for each time");
            return Err(Error::new("input_levels", &problem).with("input_times"));
        }
        if let Some(pair) = self.input_times.windows(2).find(|pair| pair[1] <= pair[0]) {
            let (earlier, later) = (human::time(pair[0]), human::time(pair[1]));
            let problem = format!("{later} follows {earlier}; allowed: times in rising order");
            return Err(Error::new("input_times", &problem).with("input_levels"));
        }
        // A sweep plans every cell, so the roots are found only if the run may hold many swings.
        let is_short =
            self.duration < 1e3 * self.neuron.tau1 && self.duration * self.neuron.alpha < 1e4 * self.tau3;
        Ok(0.002 + if is_short { 0.0 } else { SECONDS_PER_STEP * self.steps() })
    }

    fn theory(&self, cx: &Context) -> Result<(), Error> {
        let model = self.model();
        cx.compute(|| {
            let leading = model.leading();
            Stability::of(&leading, model.verdict(&leading))
        });
        cx.compute(|| Bounds {
            tau3_stable: model.tau3_stable(),
            tau3_no_oscillation: model.tau3_no_oscillation(),
        });
        cx.compute(|| Recurrence {
            w_max: model.w_max(),
            tau_network: (self.w < 1.0).then(|| self.neuron.tau1 / (1.0 - self.w)),
        });
        Ok(())
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        let protocol = self.protocol();
        let columns =
            [&rows::VARIABLES[..], if self.w_imag == 0.0 { &[] } else { &IMAGINARY_PARTS }].concat();
        let mut course =
            LoopSimulation::new(self.model(), &protocol, cx.sample_step(self.duration, columns.len())?);
        let mut open = LoopSimulation::new(self.model().without_homeostasis(), &protocol, None);
        course.record.zoom(cx.zoom(&COURSE));
        open.record.zoom(cx.zoom(&COURSE));
        let mut is_open_done = !cx.needs_view();
        let ending = loop {
            is_open_done = is_open_done || open.advance(STEPS_PER_SLICE).is_some();
            if let Some(ending) = course.advance(STEPS_PER_SLICE) {
                break ending;
            }
            cx.preview(|view| self.draw(view, &course.record, &open.record));
            cx.pause(course.progress()).await;
        };
        while !is_open_done {
            is_open_done = open.advance(STEPS_PER_SLICE).is_some();
            cx.pause(1.0).await;
        }
        report_samples(cx, course.record.samples.take(), &columns);
        let record = &course.record;
        let stopped = |why: &str| {
            cx.warn(&format!(
                "The time course stops at {}, {why}, so its results are left out.",
                human::time(record.time)
            ));
        };
        match ending {
            Ending::Diverged => stopped("where the rate passes 10¹² Hz"),
            Ending::TooManySteps => stopped(&format!(
                "where it needs too many steps (the limit is {})",
                human::count(MOST_STEPS as usize)
            )),
            Ending::Finished => {
                let Record { rate_min, rate_max, rate_final, threshold_final, .. } = *record;
                cx.report(Measured { rate_min, rate_max, rate_final, threshold_final });
            }
        }
        cx.draw(|view| {
            self.draw(view, record, &open.record);
            if ending == Ending::Finished && record.rate_min > 0.0 && open.record.rate_min > 0.0 {
                view.idle(&["rectify"], "the rate never falls to 0.");
            }
            self.hold_against_run(view, record, ending);
        });
        Ok(())
    }
}

impl SingleLoop {
    fn model(&self) -> Loop {
        let mode = self.neuron.mode(Complex64::new(self.w, self.w_imag));
        Loop { mode, tau3: self.tau3, leak: self.leak, delay: self.delay }
    }

    /// Roughly those of the time course, which follows every swing until it has died or run away.
    fn steps(&self) -> f64 {
        // The e-foldings after which nothing is left, or the rate has passed its limit.
        const LIFETIME: f64 = 25.0;
        let is_bounded = self.rectify && self.w_imag == 0.0;
        let swings = |root: &Complex64| {
            let lasts = LIFETIME * self.input_times.len() as f64 / root.re.abs();
            let alive = if root.re >= 0.0 && is_bounded { self.duration } else { lasts.min(self.duration) };
            alive * root.im.abs() / std::f64::consts::TAU
        };
        (STEPS_PER_SWING * self.model().roots(3).iter().map(swings).fold(0.0, f64::max))
            .min(MOST_STEPS as f64)
    }

    fn protocol(&self) -> Protocol {
        let switches = self.input_times.iter().copied().zip(self.input_levels.iter().copied()).collect();
        Protocol { goal: self.goal, switches, duration: self.duration, rectify: self.rectify }
    }

    /// The roots speak of small changes. A large input can silence the neuron for long, or start a lasting swing.
    fn hold_against_run(&self, view: &mut View, record: &Record, ending: Ending) {
        let Some(recovery) = self.model().leading().recovery_time() else { return };
        let switches = self.input_times.iter().zip(&self.input_levels);
        let Some((&since, &input)) = switches.rev().find(|switch| *switch.0 < self.duration) else { return };
        // A leak leaves the lasting error α u λ / (α + λ (1 − w)).
        let (alpha, w) = (self.neuron.alpha, Complex64::new(self.w, self.w_imag));
        let rest = self.goal + (alpha * input * self.leak / (alpha + self.leak * (1.0 - w))).re;
        let is_due = self.duration - since > 10.0 * recovery + self.delay;
        let is_away =
            (record.rate_final - rest).abs() > 0.02 * (record.rate_max - record.rate_min) + 1e-9 * self.goal;
        let (tone, fate) = match ending {
            Ending::Diverged => (Tone::Bad, "runs away".into()),
            Ending::Finished if is_due && is_away => {
                let end = human::span(record.rate_final, record.rate_final, "Hz", self.goal);
                (Tone::Caution, format!("is still {end} when the run ends"))
            }
            _ => return,
        };
        let sentence =
            format!("{} That holds for small inputs: after this one the rate {fate}.", view.verdict.sentence);
        view.verdict(tone, &sentence);
    }

    fn draw(&self, view: &mut View, record: &Record, open: &Record) {
        let model = self.model();
        let (leading, stable, no_oscillation) =
            (model.leading(), model.tau3_stable(), model.tau3_no_oscillation());
        let (integrator, verdict) =
            (Integrator { symbol: "τ₃", tau: self.tau3, stable, no_oscillation }, model.verdict(&leading));
        view.verdict(verdict::tone(verdict), &integrator.sentence(&leading, verdict));
        if leading.is_stable() && self.leak > 0.0 {
            view.note(
                "With a leak the rate comes back only part of the way, for as long as the input lasts.",
            );
        }
        if leading.is_stable() && stable.is_none_or(|bound| self.tau3 < bound) {
            view.note("The leak makes this quick integrator a plain negative feedback. A slower one can be unstable.");
        }
        if self.w_imag != 0.0 {
            view.note(
                "With an imaginary part the rate may go below 0, and the time course shows its real part.",
            );
        }
        let speeds = geomspace(1e-4, 1e9, if self.delay > 0.0 { 0 } else { 131 });
        let path: Vec<_> = speeds.flat_map(|tau3| Loop { tau3, ..model }.roots(3)).collect();
        view.figure(self.time_course(record, open));
        view.figure(maps::by_recurrence(model));
        view.figure(ROOTS.single(figures::root_plane(&model.roots(12), &path)));
        view.figure(maps::by_sensor(model));
        view.figure(maps::by_network_time(model));
        twins::feedback::of_loop(model, &self.protocol()).offer(view);
    }

    fn time_course(&self, record: &Record, open: &Record) -> Figure {
        let (mut input, mut level) = (vec![(0.0, 0.0)], 0.0);
        for (&time, &next) in
            self.input_times.iter().zip(&self.input_levels).filter(|switch| *switch.0 < self.duration)
        {
            input.extend([(time, level), (time, next)]);
            level = next;
        }
        input.push((self.duration, level));

        // The dotted curve may leave the panel when it would flatten the one that matters.
        let without = traced(Ink::Rate, &open.rate).dotted().light().label("without homeostasis");
        let fits = open.rate_max - open.rate_min < 4.0 * (record.rate_max - record.rate_min);
        let time = || Axis::time(0.0, self.duration);
        COURSE.stacked(vec![
            Panel::new(time(), Axis::new("rate", "Hz").include(self.goal))
                .weight(1.7)
                .with(Layer::horizontal(Ink::Faint, self.goal))
                .with(if fits { without } else { without.unfitted() }.named("rate_without_homeostasis"))
                .with(traced(Ink::Sensor, &record.sensor).named("sensor").label("sensor y"))
                .with(traced(Ink::Rate, &record.rate).named("rate").label("rate r")),
            Panel::new(time(), Axis::new("input", "").include(0.0))
                .with(Layer::line(Ink::Input, input).named("input").label("input u"))
                .with(traced(Ink::Threshold, &record.threshold).named("threshold").label("threshold θ")),
        ])
    }
}

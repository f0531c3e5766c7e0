//! Does the linear bound survive large perturbations?

use homeolab_core::feedback::{Leading, Mode, Response};
use homeolab_core::ode::Ending;
use homeolab_core::samples::Sampler;
use homeolab_core::trace::Trace;
use homeolab_networks::{Empirical, Late, NonlinearLoop, SettlingRun};

use super::fi_curve::{self, CurveChoice, FiCurve};
use crate::common::axes::{decade_above, decade_below, round_up, time_range};
use crate::common::rows::{self, TAU1, TAU2, TAU3};
use crate::frame::prelude::*;
use crate::recording::{report_samples, traced};
use crate::twins;

/// Steps of the solver between pauses.
const SLICE: u32 = 2000;

params! {
    pub struct Nonlinear {
        tau1: f64 = TAU1,
        tau2: f64 = TAU2,
        tau3: f64 = TAU3.default("50ms").log_slider(1e-3, 1000.0),
        w: f64 = Param::number("0", 0.0, 0.99999).slider(0.0, 0.99).about(
            "w",
            "Recurrence",
            "How much of its own rate the network feeds back at the set point.",
        ),
        curve: CurveChoice,
        goal: Option<f64> = Param::number("auto", 0.001, 10000.0).or_auto().unit("Hz").log_slider(0.1, 500.0).about(
            "goal",
            "Target rate",
            "The rate that homeostasis tries to hold; auto is 5 Hz, or midway up a measured curve.",
        ),
        step: Option<f64> = Param::number("auto", -1e6, 1e6).or_auto().slider(-50.0, 50.0).about(
            "u",
            "Step of input",
            "The perturbation; auto is 20, or a quarter of the inputs that a measured curve spans.",
        ),
        duration: f64 = rows::time("30s").log_slider(1.0, 3600.0).about(
            "",
            "Duration",
            "The length of each run. Its last tenth must stay within 1% of the goal to count as settled.",
        ),
    }
}

results! {
    struct Settling {
        settles: bool = ResultSpec::switch("Settles"),
        late_min: Option<f64> = ResultSpec::number("Lowest late rate", "Hz"),
        late_max: Option<f64> = ResultSpec::number("Highest late rate", "Hz"),
    }

    struct SettlingBound {
        tau3_empirical: Option<f64> = ResultSpec::number("τ₃ that settles this step within the duration", "s").safe_above().headline(),
    }

    struct Theory {
        tau3_linear: f64 = ResultSpec::number("τ₃ for small steps", "s").safe_above().headline(),
        tau3_envelope: Option<f64> = ResultSpec::number("τ₃ by the envelope", "s").safe_above().headline(),
        tau3_proven: Option<f64> = ResultSpec::number("τ₃ proven for any step", "s").safe_above().headline(),
        tau3_proven_network: Option<f64> = ResultSpec::number("τ₃ proven for any symmetric network", "s").safe_above(),
        goal_used: f64 = ResultSpec::number("Target rate", "Hz"),
        step_used: f64 = ResultSpec::number("Step of input", ""),
        set_point: f64 = ResultSpec::number("Input at the set point", ""),
        slope: f64 = ResultSpec::number("Slope α", ""),
        envelope_slope: f64 = ResultSpec::number("Envelope slope β", ""),
        input_unit: Option<String> = ResultSpec::text("Unit of input; the slopes are in Hz per this"),
        w_envelope: f64 = ResultSpec::number("Recurrence along the envelope", ""),
    }
}

const COURSE: FigureSpec = FigureSpec::new(
    "time_course",
    "Response to the step",
    Shape::Wide,
    "The rate with the real curve, and dashed what the tangent alone predicts. The shaded last tenth decides whether \
     it has settled.",
);
const LADDER: FigureSpec = FigureSpec::new(
    "bounds",
    "Five answers for τ₃",
    Shape::Half,
    "Each criterion accepts the τ₃ to the right of its dot. The simulated one depends on the step and on the \
     duration, since a slow decay counts as not settling.",
);

impl Lab for Nonlinear {
    const SKETCH: Option<Sketch> = super::diagram::NONLINEAR;

    fn describe() -> LabSpec {
        LabSpec {
            name: "nonlinear".into(),
            title: "Large disturbances".into(),
            question: "Does a large push upset a neuron that small ones do not?".into(),
            summary: "An f-I curve gives a neuron's rate for each input, and linear theory sees only its slope at \
                      the target rate. A large step reaches steeper parts, and can start an oscillation that a \
                      small one never would, unless homeostasis is slower (τ₃ is larger). Raise the recurrence w, \
                      or drop in a measured curve.".into(),
            featured: texts(&["fi_curve", "shape", "tau3", "w", "step"]),
            presets: vec![
                Preset::new(
                    "envelope",
                    "A steeper curve needs slower homeostasis (Fig 4A)",
                    "shape=power&w=0.2&tau3=100ms",
                    "On a curve that bends upwards the envelope is twice as steep as the tangent, and asks for slower homeostasis.",
                ),
                Preset::new(
                    "hidden_cycle",
                    "A hidden oscillation (Fig 4B)",
                    "w=0.8&tau3=55ms",
                    "Linearly stable, yet a large step starts an oscillation that lasts; a step of 0.5 dies away.",
                ),
            ],
            results: [Settling::specs(), SettlingBound::specs(), Theory::specs()].concat(),
            figures: vec![fi_curve::FIGURE, LADDER, COURSE],
            equations: texts(&[
                r"τ_1 \frac{dr}{dt} = −r + g(x_0 + u + \frac{w}{α} (r − \text{goal}) − θ)",
                rows::SENSOR_EQUATION,
                r"τ_3 \frac{dθ}{dt} = y − \text{goal}",
                r"α = g′(x_0) \quad β = \text{sup} \frac{g(x) − \text{goal}}{x − x_0}",
            ]),
            inks: inks(&rows::INKS),
            sampled: true,
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        // Some dozens of runs, each of which follows its oscillation until that has died or become steady.
        let periods = self.duration / libm::sqrt(self.tau1 * self.tau2);
        Ok((1e-4 * periods).min(20.0))
    }

    fn theory(&self, cx: &Context) -> Result<(), Error> {
        let fi_curve = self.curve.curve(cx)?;
        let model = self.model(&fi_curve)?;
        cx.report(Theory {
            tau3_linear: model.tau3_linear(),
            tau3_envelope: model.tau3_envelope(),
            tau3_proven: model.tau3_proven(),
            tau3_proven_network: model.tau3_proven_network(),
            goal_used: model.set_point.goal,
            step_used: model.step,
            set_point: model.set_point.input,
            slope: model.set_point.slope,
            envelope_slope: model.set_point.envelope_slope,
            input_unit: fi_curve.input_unit().map(str::to_owned),
            w_envelope: model.w_envelope(),
        });
        Ok(())
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        let fi_curve = self.curve.curve(cx)?;
        let model @ NonlinearLoop { set_point, tau1, tau2, w, step, duration, .. } = self.model(&fi_curve)?;

        let (mut ending, mut course) = (None, None);
        if cx.needs::<Settling>() {
            let step = cx.sample_step(duration, rows::VARIABLES.len())?;
            let samples = step.map(|step| Sampler::new(0.0, duration, step, rows::VARIABLES.len()));
            let (end, whole) = simulate(cx, model, samples).await;
            report_run(cx, end);
            ending = Some(end);
            if cx.needs_view() {
                course = Some(time_course(cx, model, whole).await);
            }
        }
        let draw = |view: &mut View, empirical| {
            if let Some(ending) = ending {
                tell(view, &model, ending);
            }
            fi_curve.tell(view, &set_point);
            twins::feedback::of_nonlinear(&model).offer(view);
            view.figures.extend(
                [fi_curve.figure(&set_point), ladder(&model, empirical)].into_iter().chain(course.clone()),
            );
        };

        if !cx.needs::<SettlingBound>() {
            return Ok(());
        }
        let key = format!("{:?} {}", [tau1, tau2, w, set_point.goal, step, duration], self.curve.key());
        let found = match cx.recall::<Found>(&key) {
            Some(found) => found,
            None => {
                let mut search = Empirical::new(model);
                loop {
                    cx.preview(|view| draw(view, None));
                    cx.pause(0.2 + 0.8 * search.progress()).await;
                    if let Some(ending) = search.advance(SLICE) {
                        let gave_up = ending != Ending::Finished;
                        break cx.remember(&key, Found { tau3: search.tau3().filter(|_| !gave_up), gave_up });
                    }
                }
            }
        };
        if found.gave_up {
            cx.warn("The search for the τ₃ that settles was stopped after 20 million steps. Shorten the duration.");
        }
        cx.report(SettlingBound { tau3_empirical: found.tau3 });
        cx.draw(|view| draw(view, found.tau3));
        Ok(())
    }
}

impl Nonlinear {
    fn model<'a>(&self, fi_curve: &'a FiCurve) -> Result<NonlinearLoop<'a>, Error> {
        let set_point = fi_curve.set_point(self.goal)?;
        let step = self.step.unwrap_or(fi_curve.span().map_or(20.0, |(first, last)| 0.25 * (last - first)));
        let Self { tau1, tau2, tau3, w, duration, .. } = *self;
        Ok(NonlinearLoop { curve: &fi_curve.curve, set_point, tau1, tau2, tau3, w, step, duration })
    }
}

/// The end of the search for `tau3_empirical`, which does not depend on τ₃.
struct Found {
    tau3: Option<f64>,
    gave_up: bool,
}

/// The last tenth of a run, or why it did not get there.
type Outcome = Result<Late, Ending>;

fn report_run(cx: &Context, outcome: Outcome) {
    cx.report(Settling {
        settles: outcome.is_ok_and(|late| late.settles),
        late_min: outcome.ok().map(|late| late.min),
        late_max: outcome.ok().map(|late| late.max),
    });
    match outcome {
        Ok(_) => {}
        Err(Ending::Diverged) => cx.warn("The rate grew without bound, so the run was stopped."),
        Err(_) => cx.warn("The run was stopped after 5 million steps. Shorten the duration."),
    }
}

/// Returns the rate as a line too, and reports the samples.
async fn simulate(cx: &Context, model: NonlinearLoop<'_>, samples: Option<Sampler>) -> (Outcome, Layer) {
    let mut trace = Trace::new(model.duration, 600);
    trace.zoom(cx.zoom(&COURSE));
    let mut run = SettlingRun::new(model, Some(trace));
    run.samples = samples;
    let outcome = loop {
        match run.advance(SLICE) {
            Some(Ending::Finished) => break Ok(run.late()),
            Some(ending) => break Err(ending),
            None => cx.pause(0.2 * run.progress()).await,
        }
    };
    report_samples(cx, run.samples, &rows::VARIABLES);
    (outcome, run.trace.map_or_else(|| Layer::line(Ink::Rate, Vec::new()), |trace| traced(Ink::Rate, &trace)))
}

fn tell(view: &mut View, model: &NonlinearLoop, ending: Outcome) {
    let (linear, step) = (human::above(model.tau3_linear(), "s"), human::number(model.step));
    let guarantee = match model.tau3_proven() {
        Some(proven) if model.tau3 > proven => format!(
            "Every step is proven to settle in the end, as τ₃ is above {}.",
            human::above(proven, "s")
        ),
        Some(proven) => {
            format!("To be sure that every step settles, τ₃ must be above {}.", human::above(proven, "s"))
        }
        None => "No τ₃ is proven to settle every step, as the recurrence along the envelope is not below 1."
            .into(),
    };
    let is_proven = model.tau3_proven().is_some_and(|proven| model.tau3 > proven);
    let (tone, outcome) = match ending {
        Ok(Late { settles: true, .. }) if model.tau3 <= model.tau3_linear() => (
            Tone::Bad,
            format!(
                "Unstable even to small steps, which need τ₃ above {linear}, though this run stays near the goal."
            ),
        ),
        _ if model.tau3 <= model.tau3_linear() => {
            (Tone::Bad, format!("Unstable even to small steps, which need τ₃ above {linear}."))
        }
        Ok(Late { settles: true, .. }) => (
            if is_proven { Tone::Good } else { Tone::Caution },
            format!("The rate settles after a step of {step}."),
        ),
        Ok(Late { min: late_min, max: late_max, .. }) => {
            let goal = model.set_point.goal;
            let range = human::span(late_min, late_max, "Hz", goal);
            match late_min < goal && late_max > goal && !is_proven {
                true => (
                    Tone::Bad,
                    format!("Stable to small steps, but after one of {step} the rate still swings {range}."),
                ),
                false => (
                    Tone::Caution,
                    format!(
                        "After {} the rate has not yet settled: it lies {range}.",
                        human::time(model.duration)
                    ),
                ),
            }
        }
        Err(Ending::Diverged) => {
            (Tone::Bad, format!("Stable to small steps, but after one of {step} the rate runs away."))
        }
        Err(_) => (Tone::Caution, "The rate was still moving when the run was stopped.".into()),
    };
    view.verdict(tone, &format!("{outcome} {guarantee}"));
}

/// The whole run beside a closer look at its start.
async fn time_course(cx: &Context, model: NonlinearLoop<'_>, whole: Layer) -> Figure {
    let (goal, duration) = (model.set_point.goal, model.duration);
    let tangent =
        Mode { tau1: model.tau1, tau2: model.tau2, alpha: model.set_point.slope, w: model.w.into() };
    let linear = Response::of_mode(tangent, model.tau3);
    let is_stable = Leading::of(tangent.roots(model.tau3)).is_stable();
    let start = round_up(if is_stable { 0.6 } else { 2.0 } * linear.natural_duration()).min(duration);
    let predicted = linear.points(start).into_iter().map(|(time, change)| (time, goal + model.step * change));
    let predicted = predicted.take_while(|point| point.1.abs() < 1e15).collect();
    let panel = |end, title| {
        Panel::new(Axis::time(0.0, end), Axis::new("rate", "Hz").include(goal))
            .title(title)
            .with(Layer::horizontal(Ink::Faint, goal))
    };
    let early = simulate(cx, NonlinearLoop { duration: start, ..model }, None).await.1;
    COURSE.row(vec![
        (panel(start, "The start").weight(1.5))
            .with(
                Layer::line(Ink::Sensor, predicted).named("linear_rate").label("tangent").dashed().unfitted(),
            )
            .with(early.named("early_rate")),
        panel(duration, "The whole run")
            .with(Layer::new(Ink::Faint, Mark::Span(0.9 * duration, duration)))
            .with(whole.named("rate").stroke(Stroke::Thin)),
    ])
}

fn ladder(model: &NonlinearLoop, empirical: Option<f64>) -> Figure {
    let linear = model.tau3_linear();
    let rungs = [
        ("small steps", Some(linear), Ink::Sensor),
        ("simulated", empirical, Ink::Rate),
        ("envelope", model.tau3_envelope(), Ink::Threshold),
        ("proven", model.tau3_proven(), Ink::Gain),
        ("any network", model.tau3_proven_network(), Ink::Input),
    ];
    let highest = rungs.iter().filter_map(|rung| rung.1).fold(linear, f64::max);
    let (left, right) = time_range(decade_below(0.7 * linear), decade_above(2.0 * highest), model.tau3);
    let names = rungs.iter().map(|rung| rung.0.to_owned()).collect();
    let mut panel = Panel::new(
        Axis::new("τ₃", "s").log().range(left, right),
        Axis::categories("", names).range(4.6, -1.0),
    );
    for (row, (_, bound, ink)) in (0..).map(f64::from).zip(rungs) {
        panel.layers.extend(match bound {
            Some(tau3) => vec![
                Layer::line(ink, vec![(tau3, row), (right, row)]).stroke(Stroke::Thick).light().spoiler(),
                Layer::points(ink, Marker::Dot, vec![(tau3, row)]).spoiler(),
                Layer::note(ink, (tau3, row), Anchor::Above, &human::above(tau3, "s")).spoiler(),
            ],
            None => vec![Layer::note(Ink::Input, (right, row), Anchor::Left, "none").spoiler()],
        });
    }
    let handle = Layer::handle((model.tau3, -0.75), Some(Bind::to("tau3")), None);
    LADDER.single(panel.with(Layer::vertical(Ink::Theory, model.tau3).dotted()).with(handle))
}

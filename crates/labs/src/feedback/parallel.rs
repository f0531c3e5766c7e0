//! Several controllers on one rate.

use crate::common::verdict::{self, Stability};
use crate::common::{axes, figures, rows};
use crate::frame::prelude::*;
use crate::twins;
use homeolab_core::feedback::{Controller, Leading, Parallel, Response, Stepped};
use homeolab_core::solve::geomspace;

params! {
    pub struct Controllers {
        tau1: f64 = rows::TAU1,
        alpha: f64 = rows::ALPHA,
        integrators: Vec<f64> = rows::time("500ms,5000ms").list(1, 10).log_slider(1e-2, 3600.0).about(
            "T", "Integrators", "The time constant of each controller's integrator."),
        sensors: Vec<f64> = rows::time("50ms").list(1, 10).log_slider(1e-3, 100.0).about(
            "σ", "Sensors", "The time constant of the sensor that all controllers share, or one for each."),
        w: f64 = rows::W,
    }
}

results! {
    struct Theory {
        stability: Stability,
        w_max: f64 = rows::W_MAX.headline(),
        w_max_first: f64 = ResultSpec::number("With the first controller alone", "").safe_below().capped_at(1.0).headline(),
        tau3_effective: f64 = ResultSpec::number("Effective τ₃", "s").headline(),
        shares: Vec<f64> = ResultSpec::list("Shares of a lasting correction", ""),
    }
}

const LIMIT: FigureSpec = FigureSpec::new(
    "w_max",
    "What the last controller costs",
    Shape::Half,
    "With a shared sensor, speeds add, so another controller can only lower the recurrence that the network \
     bears. One with a quicker sensor of its own can raise it.",
);
const THRESHOLDS: FigureSpec = FigureSpec::new(
    "thresholds",
    "Who does the work",
    Shape::Half,
    "Each controller's threshold after the input steps up by 1. In a stable network they end up sharing the \
     correction in proportion to their speeds.",
);

impl Lab for Controllers {
    const SKETCH: Option<Sketch> = super::diagram::PARALLEL;

    fn describe() -> LabSpec {
        LabSpec {
            name: "parallel".into(),
            title: "Controllers in parallel".into(),
            question: "Does a second controller help?".into(),
            summary: "Neurons have several homeostatic mechanisms at once. Here each adds up the same error of the \
                      rate over time, at its own pace, and their thresholds add. Add a slow one, then give it a \
                      quick sensor of its own.".into(),
            methods: "We used the linear model of Harnack et al. (2015, doi:10.1371/journal.pcbi.1004357) with several \
                      controllers, each a low-pass sensor and an integrator, whose thresholds add. Stability follows from \
                      the roots of the characteristic equation, leaving out those at 0, which only shift the load between \
                      controllers.".into(),
            featured: texts(&["integrators", "sensors", "w"]),
            presets: vec![
                Preset::new(
                    "harnack_6",
                    "A second controller costs stability (Fig 6)",
                    "integrators=100ms,1000ms",
                    "A second controller, however slow, makes the network a little less stable.",
                ),
                Preset::new(
                    "quick_sensor",
                    "A quick sensor helps",
                    "integrators=100ms,100ms&sensors=50ms,1ms&w=0.8",
                    "The first controller alone would oscillate; a second with a quick sensor steadies it.",
                ),
            ],
            results: Theory::specs(),
            figures: vec![LIMIT, THRESHOLDS],
            equations: texts(&[
                r"τ_1 \frac{dr}{dt} = −r + w r + α (u − θ_1 − θ_2 − ⋯)",
                r"σ_k \frac{dy_k}{dt} = r − y_k",
                r"T_k \frac{dθ_k}{dt} = y_k",
                r"\frac{1}{τ_3} = \frac{1}{T_1} + \frac{1}{T_2} + ⋯",
            ]),
            inks: inks(&rows::INKS),
            sampled: true,
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        let (sensors, integrators) = (self.sensors.len(), self.integrators.len());
        if sensors != 1 && sensors != integrators {
            let problem = format!(
                "it has {sensors} and integrators has {integrators}; allowed: one for all, or one each"
            );
            return Err(Error::new("sensors", &problem).with("integrators"));
        }
        Ok(0.001)
    }

    fn theory(&self, cx: &Context) -> Result<(), Error> {
        let controllers = self.controllers();
        let model = self.model(&controllers);
        let (leading, tau3_effective) = (Leading::of(model.roots()), model.tau3_effective());
        cx.report(Theory {
            stability: Stability::of(&leading, leading.strict_verdict()),
            w_max: model.w_max(),
            w_max_first: self.model(&controllers[..1]).w_max(),
            tau3_effective,
            shares: self.integrators.iter().map(|time| tau3_effective / time).collect(),
        });
        Ok(())
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        let controllers = self.controllers();
        let model = self.model(&controllers);
        let (leading, effective) = (Leading::of(model.roots()), model.tau3_effective());
        let (w_max, w_max_first) = (model.w_max(), self.model(&controllers[..1]).w_max());
        let responses = model.thresholds();
        figures::sample_response(cx, Stepped::of_parallel(&model), &responses[0]).await?;
        cx.draw(|view| {
            let verdict = leading.strict_verdict();
            let is_visible = model.roots().into_iter().any(verdict::rings_visibly);
            let behaviour = verdict::behaviour(&leading, verdict, is_visible, "an effective τ₃", effective);
            let limit = match controllers.len() {
                1 => format!("It is stable up to w = {}.", human::below(w_max, "")),
                _ => format!(
                    "Together the controllers are stable up to w = {}, and the first alone up to {}.",
                    human::below(w_max, ""),
                    human::below(w_max_first, "")
                ),
            };
            view.verdict(verdict::tone(verdict), &format!("{behaviour} {limit}"));
            view.figure(limit_figure(model, w_max_first));
            view.figure(thresholds_figure(model, &responses));
            let duration = figures::shown_duration(&responses[0]);
            twins::feedback::of_parallel(&model, self.sensors.len(), duration).offer(view);
        });
        Ok(())
    }
}

impl Controllers {
    fn controllers(&self) -> Vec<Controller> {
        let pairs = self.sensors.iter().cycle().zip(&self.integrators);
        pairs.map(|(&sensor, &integrator)| Controller { sensor, integrator }).collect()
    }

    fn model<'a>(&self, controllers: &'a [Controller]) -> Parallel<'a> {
        Parallel { tau1: self.tau1, alpha: self.alpha, w: self.w, controllers }
    }
}

fn limit_figure(model: Parallel, w_max_first: f64) -> Figure {
    let (mut controllers, last) = (model.controllers.to_vec(), model.controllers.len() - 1);
    let present = controllers[last].integrator;
    let around = if last == 0 { 1.0 } else { controllers[0].integrator };
    let (from, to) =
        axes::time_range(axes::decade_below(0.2 * around), axes::decade_above(100.0 * around), present);
    let curve = geomspace(from, to, 100).map(|integrator| {
        controllers[last].integrator = integrator;
        (integrator, Parallel { controllers: &controllers, ..model }.w_max())
    });
    let alone =
        Layer::horizontal(Ink::Theory, w_max_first).dashed().named("w_max_first").label("the first alone");
    let panel = Panel::new(Axis::new("last integrator", "s").log().range(from, to), figures::w_max_axis())
        .with_all((last > 0).then_some(alone))
        .with(Layer::line(Ink::Rate, curve.collect()).named("w_max").spoiler())
        .with(Layer::handle((present, model.w_max()), Some(Bind::to("integrators").entry(last)), None));
    LIMIT.single(panel)
}

fn thresholds_figure(model: Parallel, responses: &[Response]) -> Figure {
    let duration = figures::shown_duration(&responses[0]);
    let curves = responses.iter().zip(model.controllers).zip(0..).map(|((response, controller), nth)| {
        let shares_sensor = model.controllers.iter().all(|other| other.sensor == controller.sensor);
        let sensor =
            if shares_sensor { String::new() } else { format!(", σ = {}", human::time(controller.sensor)) };
        Layer::line(figures::controller_ink(nth), response.points(duration))
            .named(&format!("threshold_{}", nth + 1))
            .label(&format!("T = {}{sensor}", human::time(controller.integrator)))
    });
    let panel = Panel::new(Axis::time(0.0, duration), Axis::new("threshold", "").include(0.0));
    THRESHOLDS.single(panel.with(Layer::horizontal(Ink::Input, 1.0).label("input")).with_all(curves))
}

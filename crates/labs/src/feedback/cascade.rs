//! A feedback path of many stages.

use super::family::Family;
use crate::common::verdict::{self, Integrator, Stability};
use crate::common::{axes, figures, rows};
use crate::frame::prelude::*;
use crate::twins;
use homeolab_core::feedback::{Cascade, Complex64, Leading, Response, Stepped};
use homeolab_core::solve::geomspace;
use std::rc::Rc;

params! {
    pub struct Stages {
        alpha: f64 = rows::ALPHA,
        taus: Vec<f64> = rows::time("10ms,50ms,500ms").list(2, 50).last_apart().log_slider(1e-3, 3600.0).only_if("family", "custom").about(
            "τ", "Stages", "The time constants of the rate, of each filter in turn, and last of the integrator."),
        family: Family = Param::choice("custom", Family::WORDS).about(
            "", "Family", "Your own stages, or a rule for them: even steps, all alike, or each two or three times slower."),
        stages: usize = Param::whole("10", 2.0, 50.0).only_if("family", "linear,linear_wide,constant,doubling,tripling").about(
            "K", "Number of stages", "How many stages the family has, with the rate and the integrator."),
        w: f64 = rows::W,
    }
}

results! {
    struct Bounds {
        tau_last_stable: f64 = ResultSpec::number("Stable above τ_K", "s").safe_above().headline(),
        tau_last_no_oscillation: f64 = ResultSpec::number("No ringing above τ_K", "s").safe_above().headline(),
    }

    struct Recurrence {
        w_max: f64 = rows::W_MAX.headline(),
        tau_last: f64 = ResultSpec::number("Integrator τ_K", "s"),
    }

    struct ByStages {
        w_max_by_stages: Option<Vec<f64>> = ResultSpec::list("Stable below w, for 2 to K stages", "").safe_below().capped_at(1.0),
    }
}

const ROOTS: FigureSpec = FigureSpec::new(
    "roots",
    "Roots",
    Shape::Half,
    "Each dot is one way in which the loop can move, and each stage adds one. A dot right of the vertical axis grows. \
     Every added filter pushes the rightmost pair that way.",
);
const RESPONSE: FigureSpec = FigureSpec::new(
    "step_response",
    "Step response",
    Shape::Half,
    "The rate after the input steps up by 1. The correction has to pass through every stage.",
);
const BY_STAGES: FigureSpec = FigureSpec::new(
    "by_stages",
    "More stages",
    Shape::Half,
    "Adding stages lowers the recurrence that a network can bear, unless each is much slower than the one before.",
);
const THIRD_STAGE: FigureSpec = FigureSpec::new(
    "third_stage",
    "A third stage",
    Shape::Half,
    "Two stages are stable up to w = 1, and any third costs stability. It costs least as a slow integrator or as \
     a quick filter.",
);

impl Lab for Stages {
    const SKETCH: Option<Sketch> = super::diagram::CASCADE;

    fn describe() -> LabSpec {
        LabSpec {
            name: "cascade".into(),
            title: "A cascade of stages".into(),
            question: "Do more stages in the feedback path help?".into(),
            summary: "In a cell the signal passes from calcium through kinases and genes before it changes a \
                      channel. Each stage smooths it, but also makes it late, and a late correction overshoots. \
                      Add stages and watch the rate ring (swing back and forth) for longer, until it never \
                      settles.".into(),
            methods: "We used the linear model of Harnack et al. (2015, doi:10.1371/journal.pcbi.1004357), in which the \
                      error of the rate passes through a chain of low-pass filters into an integrator. Stability and its \
                      bounds follow from the roots of the characteristic equation, which were found on its factored form. \
                      The step response is the sum over those roots.".into(),
            featured: texts(&["taus", "family", "stages", "w"]),
            presets: vec![
                Preset::new(
                    "harnack_5a",
                    "A third stage costs stability (Fig 5A)",
                    "taus=10ms,50ms,100ms",
                    "With three stages the network is stable only up to a recurrence of 0.77.",
                ),
                Preset::new(
                    "harnack_5b",
                    "Ever slower stages regain stability (Fig 5B)",
                    "family=tripling",
                    "When each stage is three times slower than the last, a long cascade regains stability.",
                ),
            ],
            results: [Stability::specs(), Bounds::specs(), Recurrence::specs(), ByStages::specs()].concat(),
            figures: vec![RESPONSE, ROOTS, BY_STAGES, THIRD_STAGE],
            equations: texts(&[
                r"τ_1 \frac{dr}{dt} = −r + w r + α (u − θ)",
                r"τ_k \frac{dy_k}{dt} = y_{k−1} − y_k, \quad y_1 = r",
                r"τ_K \frac{dθ}{dt} = y_{K−1}",
                r"τ_K s (1 − w + τ_1 s)(1 + τ_2 s) ⋯ (1 + τ_{K−1} s) + α = 0",
            ]),
            inks: inks(&rows::INKS),
            sampled: true,
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        Ok(0.002)
    }

    fn theory(&self, cx: &Context) -> Result<(), Error> {
        let lab = self.with_family_taus();
        let model = lab.with(&lab.taus);
        cx.compute(|| {
            let leading = model.leading();
            Stability::of(&leading, leading.verdict())
        });
        cx.compute(|| Bounds {
            tau_last_stable: model.tau_last_stable(),
            tau_last_no_oscillation: model.tau_last_no_oscillation(),
        });
        cx.compute(|| Recurrence { w_max: model.w_max(), tau_last: lab.taus[lab.taus.len() - 1] });
        cx.compute(|| ByStages {
            w_max_by_stages: (lab.family != Family::Custom)
                .then(|| lab.w_max_by_stages(lab.family, lab.stages)),
        });
        Ok(())
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        let lab = self.with_family_taus();
        let model = lab.with(&lab.taus);
        let roots = model.roots();
        let response = model.response(&roots);
        figures::sample_response(cx, Stepped::of_cascade(&model), &response).await?;
        let families = lab.families(cx)?;
        cx.draw(|view| lab.draw(view, &roots, &response, &families));
        Ok(())
    }
}

/// For each listed family, `w_max` with 2 to `most` stages.
struct Families {
    most: usize,
    w_max: Vec<Vec<f64>>,
}

impl Stages {
    fn with_family_taus(&self) -> Self {
        let taus =
            if self.family == Family::Custom { self.taus.clone() } else { self.family.taus(self.stages) };
        Self { taus, ..*self }
    }

    fn with<'a>(&self, taus: &'a [f64]) -> Cascade<'a> {
        Cascade { taus, alpha: self.alpha, w: self.w }
    }

    fn w_max_by_stages(&self, family: Family, most: usize) -> Vec<f64> {
        (2..=most).map(|stages| self.with(&family.taus(stages)).w_max()).collect()
    }

    /// No time constant and no recurrence changes them, so most sliders find them ready.
    fn families(&self, cx: &Context) -> Result<Rc<Families>, Error> {
        let most = self.taus.len().next_multiple_of(10);
        cx.cached(&format!("{most} {}", self.alpha), || {
            Ok(Families {
                most,
                w_max: Family::LISTED.map(|family| self.w_max_by_stages(family, most)).into(),
            })
        })
    }

    fn draw(&self, view: &mut View, roots: &[Complex64], response: &Response, families: &Families) {
        let model = self.with(&self.taus);
        let count = self.taus.len();
        let leading = Leading::of(roots.iter().copied());
        let subscript = |digit: char| char::from_u32(u32::from(digit) - u32::from('0') + u32::from('₀'));
        let symbol: String = "τ".chars().chain(count.to_string().chars().filter_map(subscript)).collect();
        let (stable, no_oscillation) = (Some(model.tau_last_stable()), Some(model.tau_last_no_oscillation()));
        let integrator = Integrator { symbol: &symbol, tau: self.taus[count - 1], stable, no_oscillation };
        view.verdict(verdict::tone(leading.verdict()), &integrator.sentence(&leading, leading.verdict()));
        let threshold = response.threshold(model.taus[0], model.w.into(), model.alpha);
        view.figure(RESPONSE.stacked(figures::step_response(
            response,
            &threshold,
            &model.taus[1..count - 1],
        )));
        view.figure(ROOTS.single(figures::root_plane(roots, &[])));
        view.figure(self.by_stages(families));
        view.figure(self.third_stage());
        twins::feedback::of_cascade(&self.taus, self.w, self.alpha, figures::shown_duration(response))
            .offer(view);
    }

    fn by_stages(&self, Families { most, w_max: by_family }: &Families) -> Figure {
        let (count, w_max) = (self.taus.len(), self.with(&self.taus).w_max());
        let curves = Family::LISTED.into_iter().zip(by_family).zip(0..).map(|((family, values), nth)| {
            let points = (2..).map(f64::from).zip(values.iter().copied()).collect();
            Layer::line(Ink::Nth(nth), points)
                .stroke(if family == self.family { Stroke::Thick } else { Stroke::Solid })
                .named(&format!("w_max_{}", family.word()))
                .label(&family.word().replace('_', " "))
        });
        let present = match self.family {
            Family::Custom => {
                Layer::points(Ink::Theory, Marker::Diamond, vec![(count as f64, w_max)]).label("yours")
            }
            _ => Layer::handle((count as f64, w_max), Some(Bind::to("stages")), None),
        };
        // Below 0 even a lone neuron is unstable, so the families that plunge may leave the panel.
        let lowest = if w_max < -1.0 { -axes::round_up(-w_max) } else { -1.0 };
        let panel = Panel::new(
            Axis::new("number of stages K", "").range(2.0, *most as f64),
            figures::w_max_axis().range(lowest, 1.05),
        );
        BY_STAGES.single(panel.with(Layer::horizontal(Ink::Faint, 0.0)).with_all(curves).with(present))
    }

    fn third_stage(&self) -> Figure {
        let (first, second) = (self.taus[0], self.taus[1]);
        let (from, to) =
            (axes::decade_below(0.2 * first.min(second)), axes::decade_above(50.0 * first.max(second)));
        let curve = |ink, taus: &dyn Fn(f64) -> [f64; 3]| {
            Layer::line(ink, geomspace(from, to, 80).map(|x| (x, self.with(&taus(x)).w_max())).collect())
        };
        let panel = Panel::new(
            Axis::new("time constant of the added stage", "s").log().range(from, to),
            figures::w_max_axis().range(0.0, 1.05),
        )
        .with(Layer::horizontal(Ink::Faint, 1.0).label("two stages"))
        .with(
            curve(Ink::Threshold, &|x| [first, second, x])
                .named("w_max_added_last")
                .label("as the integrator"),
        )
        .with(curve(Ink::Sensor, &|x| [first, x, second]).named("w_max_added_between").label("as a filter"));
        let handle = (self.family == Family::Custom && self.taus.len() == 3).then(|| {
            Layer::handle(
                (self.taus[2], self.with(&self.taus).w_max()),
                Some(Bind::to("taus").entry(2)),
                None,
            )
        });
        THIRD_STAGE.single(panel.with_all(handle))
    }
}

//! The verdict and the figures of `mean_field`.

use super::super::rows::Homeostasis;
use super::super::story::{
    DAMAGED_INK, INTACT_INK, SCALED_INK, damage_in_words, hertz, mark_idle, offer_next_step,
};
use crate::frame::prelude::*;
use homeolab_core::siegert::integrand_and_primitive;
use homeolab_core::solve::linspace;
use homeolab_core::synapse_loss::E;
use homeolab_core::synapse_loss::mean_field::{Prediction, SILENT_RATE, ScanPoint, Theory, WorkingPoint};
use homeolab_core::synapse_loss::transfer::SILENT_ABOVE;

const FIXED_POINTS: FigureSpec = FigureSpec::new(
    "fixed_points",
    "Self-consistent rates",
    Shape::Half,
    "How far the excitatory neurons' answer G_E exceeds the rate ν_E that they hear. Every zero is a fixed point; \
     once loss has pressed the hump below zero, only silence is left. Where the curve folds, the inhibitory \
     neurons have several consistent rates.",
);
const SPECTRUM: FigureSpec = FigureSpec::new(
    "spectrum",
    "Eigenvalues",
    Shape::Half,
    "The eigenvalues of the effective weights fill a disc of radius ρ. Once it crosses the line Re λ = 1, some small \
     disturbances grow.",
);
const INTEGRAND: FigureSpec = FigureSpec::new(
    "integrand",
    "From reset to threshold",
    Shape::Wide,
    "The area under f from y_r to y_θ sets the time between spikes, and the rise of f sets the effective weights. \
     Where f is nearly exponential (straight, on this scale) the two go together, so the rate fixes ρ.",
);
pub const FIGURES: [FigureSpec; 3] = [FIXED_POINTS, SPECTRUM, INTEGRAND];

pub fn draw(view: &mut View, prediction: &Prediction, homeostasis: Homeostasis) {
    let model = &prediction.theory.model;
    let (ink, label) = match (prediction.scale != 1.0, model.loss > 0.0) {
        (true, _) => (SCALED_INK, if prediction.held { "repaired" } else { "scaled" }),
        (false, true) => (DAMAGED_INK, "damaged"),
        (false, false) => (INTACT_INK, "intact"),
    };
    explain(view, prediction, homeostasis);
    mark_idle(view, model.loss, homeostasis, &["loss_type", "limit"]);
    offer_next_step(view, model.loss, homeostasis);
    view.figure(FIXED_POINTS.single(fixed_points(prediction, ink, label)));
    view.figure(SPECTRUM.single(spectrum(prediction, ink)));
    view.figure(INTEGRAND.single(integrand(prediction.working_point.as_ref(), ink)));
}

fn explain(view: &mut View, prediction: &Prediction, homeostasis: Homeostasis) {
    let model = &prediction.theory.model;
    let opening = damage_in_words(model, prediction.scale);
    let Some(point) = prediction.working_point else {
        return view
            .verdict(Tone::Caution, &format!("{opening} the scan finds no rate that reproduces itself."));
    };
    let before = prediction
        .intact
        .map(|intact| intact.rates[E])
        .filter(|&rate| model.loss > 0.0 && rate >= SILENT_RATE);
    let before = before.map_or_else(String::new, |rate| format!(" ({} when intact)", hertz(rate)));
    let (rate, radius) = (hertz(point.rates[E]), human::number(point.radius));
    let activity =
        if prediction.held { format!("are back at {rate}") } else { format!("fire at {rate}{before}") };
    if point.rates[E] < SILENT_RATE {
        view.verdict(Tone::Caution, &format!("{opening} the excitatory neurons are silent{before}."));
    } else {
        let mean = model.mean_rate(point.rates);
        let is_kept =
            prediction.intact.is_none_or(|intact| (mean - intact.rates[E]).abs() <= 0.1 * intact.rates[E]);
        let (tone, fate) = match point.radius < 1.0 {
            true => (if is_kept { Tone::Good } else { Tone::Caution }, "fade"),
            false => (Tone::Bad, "grow"),
        };
        view.verdict(
            tone,
            &format!("{opening} the excitatory neurons {activity}. Small disturbances {fate}, by a factor of ρ = {radius} each time they go round the network."),
        );
    }

    let count = prediction.fixed_points.len();
    if count > 1 {
        let rates: Vec<_> = prediction.fixed_points.iter().map(|rates| rate_in_words(rates[E])).collect();
        let chosen = if prediction.held { "the held one" } else { "the highest" };
        view.note(&format!(
            "There are {count} fixed points ({}); the results are those of {chosen}.",
            rates.join(", ")
        ));
    }
    if prediction.capped {
        view.note("The synapses have reached their limit before the rate is back.");
    } else if homeostasis != Homeostasis::None && model.loss > 0.0 && !prediction.held {
        view.note(match prediction.intact {
            _ if model.loss == 1.0 => "No synapse is left for homeostasis to scale.",
            _ if prediction.scale > 1.0 => "Even a scale of 100 does not bring the rate back.",
            Some(intact) if intact.rates[E] >= SILENT_RATE => {
                "The loss does not lower the rate, and weights never shrink."
            }
            _ => "The intact network is silent too, so homeostasis has no rate to restore.",
        });
    }
}

fn rate_in_words(rate: f64) -> String {
    if rate < SILENT_RATE { "silence".into() } else { hertz(rate) }
}

fn fixed_points(prediction: &Prediction, ink: Ink, label: &str) -> Panel {
    let model = &prediction.theory.model;
    let rates = prediction.fixed_points.iter().map(|rates| rates[E]);
    let highest = rates.clone().chain(prediction.intact.map(|point| point.rates[E])).fold(0.0, f64::max);
    // In steps, so that the axis holds still under a slider.
    let end = [20.0, 50.0, 200.0, 1000.0].into_iter().find(|&end| end > 1.25 * highest).unwrap_or(1e4);
    let curve = |ink: Ink, scan: &[ScanPoint]| {
        let mut points: Vec<_> =
            scan.iter().rev().map(|point| (point.rates[E], point.answer - point.rates[E])).collect();
        points
            .truncate(points.iter().position(|point| point.0 > end).map_or(usize::MAX, |beyond| beyond + 1));
        Layer::line(ink, points)
    };
    let intact = (model.loss > 0.0).then(|| curve(INTACT_INK, &Theory::new(&model.intact(), 1.0).scan()));
    let unscaled = (prediction.scale != 1.0).then(|| curve(DAMAGED_INK, &Theory::new(model, 1.0).scan()));
    let main = curve(ink, &prediction.scan);
    let peak =
        [&intact, &unscaled].into_iter().flatten().chain([&main]).fold(0.0, |peak, layer| {
            match &layer.mark {
                Mark::Line { y, .. } => y.iter().copied().fold(peak, f64::max),
                _ => peak,
            }
        });
    let reach = [2.0, 5.0, 20.0, 100.0, 1000.0].into_iter().find(|&reach| reach > 1.1 * peak).unwrap_or(1e4);

    let across = Axis::new("excitatory rate ν_E", "Hz").scale(Scale::SymLog(1.0)).range(-0.05, end);
    let working = prediction.working_point.map(|point| point.rates[E]);
    Panel::new(
        across,
        Axis::new("excess G_E − ν_E", "Hz").scale(Scale::SymLog(1.0)).range(-reach.max(5.0), reach),
    )
    .with(Layer::horizontal(Ink::Faint, 0.0))
    .with_all(intact.map(|layer| layer.dashed().label("intact").named("excess_intact")))
    .with_all(unscaled.map(|layer| layer.dashed().label("damaged").named("excess_unscaled")))
    .with(main.stroke(Stroke::Thick).label(label).named("excess"))
    .with(Layer::points(ink, Marker::Ring, rates.map(|rate| (rate, 0.0)).collect()).named("fixed_points"))
    .with_all(
        working.map(|rate| {
            Layer::points(Ink::Theory, Marker::Dot, vec![(rate, 0.0)]).label(&rate_in_words(rate))
        }),
    )
}

fn circle(radius: f64) -> Vec<(f64, f64)> {
    linspace(0.0, std::f64::consts::TAU, 121)
        .map(|angle| (radius * libm::cos(angle), radius * libm::sin(angle)))
        .collect()
}

fn spectrum(prediction: &Prediction, ink: Ink) -> Panel {
    let radius = prediction.working_point.map(|point| point.radius);
    let intact = prediction.intact.filter(|_| prediction.theory.model.loss > 0.0).map(|point| point.radius);
    let largest = radius.unwrap_or(0.0).max(intact.unwrap_or(0.0));
    let reach = (2.3 * largest).ceil().max(3.0) / 2.0;
    let beyond = vec![(1.0, -reach), (reach, -reach), (reach, reach), (1.0, reach)];
    let disc = radius.map(|radius| {
        let anchor = if radius > 0.3 * reach { Anchor::Centre } else { Anchor::Above };
        let label_at = (0.0, if anchor == Anchor::Centre { 0.0 } else { radius });
        // A disc that has shrunk to nothing is still shown, as a dot.
        let shape = match radius > 0.01 {
            true => Layer::region(ink, circle(radius)),
            false => Layer::points(ink, Marker::Dot, vec![(0.0, 0.0)]),
        };
        let text = if radius < 1e-4 { "ρ ≈ 0".into() } else { format!("ρ = {}", human::number(radius)) };
        [
            shape,
            Layer::line(ink, circle(radius)).named("disc"),
            Layer::note(Ink::Theory, label_at, anchor, &text),
        ]
    });
    Panel::new(Axis::new("Re λ", "").range(-reach, reach), Axis::new("Im λ", "").range(-reach, reach))
        .equal_scales()
        .with(Layer::region(Ink::Bad, beyond).light())
        .with_all(disc.into_iter().flatten())
        .with_all(intact.map(|radius| {
            Layer::line(INTACT_INK, circle(radius)).dashed().label("intact").named("disc_intact")
        }))
        .with(Layer::vertical(Ink::Bad, 1.0).label("unstable"))
}

fn integrand(point: Option<&WorkingPoint>, ink: Ink) -> Panel {
    let bounds = point.map(|point| (point.responses[E].y_reset, point.responses[E].y_theta));
    let (reset, threshold) = bounds.unwrap_or((0.0, 0.0));
    let (from, to) =
        ((reset - 0.1).floor().clamp(-30.0, -1.0), (threshold + 0.1).ceil().clamp(2.0, SILENT_ABOVE));
    let curve = |f: fn(f64) -> f64| linspace(from, to, 200).map(|y| (y, f(y))).collect();
    let marks = bounds.map(|(reset, threshold)| {
        [
            Layer::new(ink, Mark::Span(reset.clamp(from, to), threshold.clamp(from, to))).light(),
            Layer::vertical(ink, reset).label("reset y_r").named("y_reset"),
            Layer::vertical(ink, threshold).label("threshold y_θ").named("y_theta"),
        ]
    });
    let fit = Layer::line(Ink::Gain, curve(|y| 0.4 * libm::exp(2.5 * y)));
    Panel::new(Axis::new("scaled potential y", "").range(from, to), Axis::new("f(y)", "").log())
        .with_all(marks.into_iter().flatten())
        .with(fit.dashed().unfitted().label("0.4 exp(2.5y)").named("integrand_fit"))
        .with(
            Layer::line(Ink::Theory, curve(|y| integrand_and_primitive(y).0))
                .label("f(y)")
                .named("integrand"),
        )
}

//! The figures of a simulated deprivation.

use homeolab_connections::{Connection, Connections};
use homeolab_core::solve::{geomspace, linspace};
use homeolab_networks::Record;
use libm::log;

use crate::common::axes::round_up;
use crate::frame::prelude::*;

pub const COURSE: FigureSpec = FigureSpec::new(
    "deprivation",
    "Through the deprivation",
    Shape::Wide,
    "The drive changes at time 0, and homeostasis brings the rates back to their goal. The band runs from the quietest \
     neuron to the busiest, and the image shows each one.",
);
pub const SCALING: FigureSpec = FigureSpec::new(
    "scaling",
    "The weights scale",
    Shape::Wide,
    "Scaling multiplies a neuron's excitatory weights by one factor, so they keep their order. On a logarithmic axis \
     their histogram shifts and keeps its shape, and sorted weights lie on a line.",
);

/// The stretch at rest that leads the figure, as a share of the run.
const LEAD: f64 = 0.05;
/// The image shows at most so many neurons, evenly spaced.
const MOST_ROWS: usize = 1000;
const BINS: usize = 40;
const MOST_RANKS: usize = 100;
/// The share of the weights at either end that the axes leave out.
const OUTLIERS: f64 = 0.001;

pub fn course(record: &Record, goal: f64, duration: f64) -> Figure {
    let (start, frames) = (-LEAD * duration, &record.frames);
    let time = || Axis::time(start, duration);
    let band = frames.times.iter().zip(&record.extremes).map(|(&time, &(low, high))| (time, low, high));
    let band = [(start, goal, goal), (0.0, goal, goal)].into_iter().chain(band).collect();
    let mean = [(start, goal)].into_iter().chain(record.mean.points()).collect();
    let rates = Panel::new(time(), Axis::new("rate", "Hz").include(0.0).include(goal))
        .with(Layer::horizontal(Ink::Faint, goal).label("goal"))
        .with(Layer::band(Ink::Rate, band).light().named("rate_range").thinned(true))
        .with(Layer::line(Ink::Rate, mean).named("rate").label("mean rate").thinned(true));

    let interval = frames.times.get(1).copied().unwrap_or(duration);
    let resting = (LEAD * duration / interval).round() as usize;
    let x =
        (1..=resting).rev().map(|back| -interval * back as f64).chain(frames.times.iter().copied()).collect();
    let neurons = frames.columns.len();
    let stride = neurons.div_ceil(MOST_ROWS);
    let shown = frames.columns.iter().step_by(stride);
    let z = shown.flat_map(|rates| std::iter::repeat_n(&goal, resting).chain(rates)).copied().collect();
    let y = (1..=neurons).step_by(stride).map(|neuron| neuron as f64).collect();
    let heat = Heat { x, y, z, axis: Axis::new("rate", "Hz").include(0.0), palette: Palette::Sequential };
    let image = Panel::new(time(), Axis::new("neuron", "").range(neurons as f64 + 0.5, 0.5))
        .with(Layer::heat(heat).named("rates").thinned(true));
    let figure = COURSE.stacked(vec![rates, image]);
    match stride {
        1 => figure,
        _ => Figure { caption: COURSE.caption.replace("each one", &format!("one in {stride}")), ..figure },
    }
}

/// `None` without an excitatory weight of a size that can be drawn. `ratio` is that of their sums.
pub fn scaling(weights: &Connections, factors: &[f64], ratio: f64) -> Option<Figure> {
    let sorted = |size: &dyn Fn(Connection) -> f64| {
        let excitatory = weights.iter().filter(|link| link.weight > 0.0);
        let mut sizes: Vec<f64> = excitatory.map(|link| size(link).clamp(1e-100, 1e100)).collect();
        sizes.sort_unstable_by(f64::total_cmp);
        sizes
    };
    let (before, after) = (sorted(&|link| link.weight), sorted(&|link| factors[link.target] * link.weight));
    let last = before.len().checked_sub(1)? as f64;
    let quantiles = |share: f64| [&before, &after].map(|sizes| sizes[(share * last).round() as usize]);
    let ([least, least_after], [most, most_after]) = (quantiles(OUTLIERS), quantiles(1.0 - OUTLIERS));
    let (from, to) = (1.0 / round_up(1.1 / least.min(least_after)), round_up(1.1 * most.max(most_after)));

    let outline = |sizes: &[f64]| {
        let mut counts = [0.0; BINS];
        for size in sizes.iter().filter(|size| (from..to).contains(*size)) {
            counts[((BINS as f64 * log(size / from) / log(to / from)) as usize).min(BINS - 1)] += 1.0;
        }
        let edges: Vec<f64> = geomspace(from, to, BINS + 1).collect();
        edges.windows(2).zip(counts).flat_map(|(bin, count)| [(bin[0], count), (bin[1], count)]).collect()
    };
    let axis = |label| Axis::new(label, "").log().range(from, to);
    let histograms = Panel::new(axis("excitatory weight"), Axis::new("synapses", "").include(0.0))
        .with(Layer::line(Ink::Input, outline(&before)).named("weights_before").label("before"))
        .with(Layer::line(Ink::Gain, outline(&after)).named("weights_after").label("after"));

    let ranks =
        linspace(OUTLIERS, 1.0 - OUTLIERS, MOST_RANKS.min(before.len())).map(|share| quantiles(share).into());
    let line = |ink, factor: f64| Layer::line(ink, vec![(from, factor * from), (to, factor * to)]).unfitted();
    let sorted = Panel::new(axis("sorted weights before"), axis("sorted weights after"))
        .with(line(Ink::Input, 1.0).dotted().label("unchanged"))
        .with(line(Ink::Theory, ratio).stroke(Stroke::Thin).label(&format!("× {}", human::number(ratio))))
        .with(Layer::points(Ink::Gain, Marker::SmallDot, ranks.collect()).named("sorted_weights"));
    Some(SCALING.row(vec![histograms, sorted]))
}

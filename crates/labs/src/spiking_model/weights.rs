//! A plastic variable's distribution through time, with its first and last histograms.

use super::figures::is_drawn;
use super::results::label;
use crate::frame::prelude::*;
use homeolab_expr::typeset::Symbol;
use homeolab_spikes::Place;
use homeolab_spikes::record::History;
use homeolab_spikes_language::Description;

pub const FIGURE: FigureSpec = FigureSpec::new(
    "weights",
    "Plastic synapses",
    Shape::Wide,
    "The distribution of the variable through time, in a sample of up to 4,000 synapses. Beside it are its first and its \
     last histogram.",
);

const BINS: usize = 40;

/// `weights`, `weights_2` and so on.
pub fn spec(description: &Description, (block, variable): (usize, usize), nth: usize) -> FigureSpec {
    let label = label(description, Place::Synapse(block, variable));
    let alternative =
        (History::plastic(&description.model).len() > 1).then(|| ("synapses".into(), label.clone().into()));
    FigureSpec {
        name: crate::recording::numbered("weights", nth).into(),
        title: format!("Synapses: {label}").into(),
        alternative,
        ..FIGURE
    }
}

pub fn figure(description: &Description, history: &History, nth: usize, span: (f64, f64)) -> Figure {
    let (block, variable) = history.plastic[nth];
    let frames = history.frames.iter().filter(|frame| frame.time >= span.0);
    let samples: Vec<_> = frames.filter_map(|frame| Some((frame.time, frame.synapses.get(nth)?))).collect();
    let (low, high) = range(samples.iter().map(|(_, sample)| sample.ends));
    let width = (high - low) / BINS as f64;
    let centres: Vec<f64> = (0..BINS).map(|bin| low + (bin as f64 + 0.5) * width).collect();
    let histograms: Vec<Vec<f64>> =
        samples.iter().map(|(_, sample)| sample.percentages((low, high), BINS)).collect();
    // A start at which all weights are equal would leave the rest pale.
    let peaks = histograms.iter().map(|histogram| histogram.iter().copied().fold(1.0, f64::max));
    let darkest = peaks.skip(histograms.len() / 4).fold(1.0, f64::max);

    let name = format!("synapses_{}", description.stem(Place::Synapse(block, variable)));
    let symbol = Symbol::of(&description.model.variables_of(block)[variable].name).plain();
    let axis = Axis::new(&symbol, "").range(low, high);
    let heat = Heat {
        x: samples.iter().map(|sample| sample.0).collect(),
        y: centres.clone(),
        z: (0..BINS)
            .flat_map(|bin| histograms.iter().map(move |histogram| histogram[bin].min(darkest)))
            .collect(),
        axis: Axis::new("synapses", "%").range(0.0, darkest),
        palette: Palette::Sequential,
    };
    let means = samples.iter().map(|(time, sample)| (*time, sample.mean)).filter(is_drawn).collect();
    let course = Panel::new(Axis::time(span.0, span.1), axis.clone())
        .weight(2.2)
        .with_all((samples.len() > 1).then(|| Layer::heat(heat)))
        .with(Layer::line(Ink::Contrast, means).key("mean").named(&format!("{name}_mean")));
    let points =
        |histogram: &Vec<f64>| centres.iter().copied().zip(histogram.iter().copied()).collect::<Vec<_>>();
    let last = histograms
        .last()
        .map(|last| Layer::bars(Ink::Gain, width, points(last)).key("last").named(&format!("{name}_last")));
    let first = histograms
        .first()
        .map(|first| Layer::line(Ink::Theory, points(first)).stroke(Stroke::Thin).key("first"));
    // A start at which all weights are equal would dwarf the last histogram.
    let is_narrow = histograms.first().is_some_and(|first| first.iter().any(|&share| share > 50.0));
    let first = first.map(|layer| Layer { fitted: !is_narrow, ..layer });
    let histogram = Panel::new(axis, Axis::new("synapses", "%").include(0.0)).with_all(last).with_all(first);
    spec(description, (block, variable), nth).row(vec![course, histogram])
}

/// The least range that holds all, widened if it has no width.
fn range(ends: impl Iterator<Item = (f64, f64)>) -> (f64, f64) {
    let ends = ends.filter(|&(low, high)| is_drawn(&(0.0, low)) && is_drawn(&(0.0, high)));
    let (low, high) = ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
    let size = low.abs().max(high.abs());
    if high - low > 1e-9 * size {
        (low, high)
    } else if size > 1e-100 {
        (low - 0.1 * size, high + 0.1 * size)
    } else {
        (0.0, 1.0)
    }
}

//! The distribution of the sigmoidal neuron's rate, as it adapts to the latest input.

use crate::frame::prelude::*;
use homeolab_core::dual_control::run::EpochRun;
use homeolab_core::dual_control::sigmoid::{BINS, ControlledNeuron, Neuron};
use homeolab_core::dual_control::sigmoid_theory::Drive;
use homeolab_core::solve::geomspace;

pub const HISTOGRAM: FigureSpec = FigureSpec::new(
    "histogram",
    "Rate histogram",
    Shape::Half,
    "The rates now, against those just after the input last changed. Two cooperating controllers restore the \
     whole dashed distribution.",
);
pub const HISTORY: FigureSpec = FigureSpec::new(
    "histogram_history",
    "The histogram as it adapts",
    Shape::Half,
    "Each column is a histogram of the rate. The latest change of input squeezes or stretches it, and the \
     controllers then reshape it.",
);

/// Smaller percentages are left out, so that a curve ends where its rates do.
const RAREST: f64 = 0.01;

type Blocks<'a> = &'a [[u32; BINS]];

pub fn draw(view: &mut View, run: &EpochRun<ControlledNeuron, 6>, neuron: &Neuron, drive: Option<Drive>) {
    let (blocks, per_epoch) = (run.model.histograms(), run.schedule.blocks_per_epoch());
    let latest_epoch = &blocks[blocks.len().saturating_sub(1) / per_epoch * per_epoch..];
    view.figure(HISTOGRAM.single(histogram(latest_epoch, neuron, drive)));
    view.figure(HISTORY.single(history(latest_epoch, per_epoch, run.schedule.epoch(), neuron)));
}

/// The percentage of the steps of `blocks` in each bin. NaN where it is negligible, or there are no steps.
fn percentages(blocks: Blocks) -> [f64; BINS] {
    let mut totals = [0.0; BINS];
    for counts in blocks {
        totals.iter_mut().zip(counts).for_each(|(total, &count)| *total += f64::from(count));
    }
    let steps: f64 = totals.iter().sum();
    totals.map(|total| 100.0 * total / steps).map(|share| if share >= RAREST { share } else { f64::NAN })
}

fn bin_centres(neuron: &Neuron) -> impl Iterator<Item = f64> {
    (0..BINS).map(|bin| (bin as f64 + 0.5) * neuron.r_max / BINS as f64)
}

fn histogram(epoch: Blocks, neuron: &Neuron, drive: Option<Drive>) -> Panel {
    let width = neuron.r_max / BINS as f64;
    let tops = |blocks: Blocks| bin_centres(neuron).zip(percentages(blocks)).filter(|top| top.1 > 0.0);
    let now = tops(&epoch[epoch.len().saturating_sub(8)..]).collect();
    let mut outline: Vec<(f64, f64)> = Vec::new();
    for (rate, share) in tops(&epoch[..epoch.len().min(1)]) {
        let (left, right) = (rate - 0.5 * width, rate + 0.5 * width);
        // A bin that touches the one before continues its outline, without going down to 0 in between.
        if outline.pop_if(|(end, _)| left - *end < 0.5 * width).is_none() {
            outline.push((left, 0.0));
        }
        outline.extend([(left, share), (right, share), (right, 0.0)]);
    }
    let theory = drive.map(|drive| {
        let above = |rate: f64| 100.0 * drive.share_above(rate.max(0.0), neuron);
        let shares =
            bin_centres(neuron).map(|rate| (rate, above(rate - 0.5 * width) - above(rate + 0.5 * width)));
        Layer::line(Ink::Theory, shares.collect()).dashed().named("histogram_theory").label("theory")
    });
    Panel::new(
        Axis::new("rate", "Hz").range(0.0, neuron.r_max),
        Axis::new("share of the time", "%").include(0.0),
    )
    .with(Layer::bars(Ink::Rate, width, now).named("histogram").label("now"))
    .with(Layer::line(Ink::Contrast, outline).named("histogram_at_change").label("after the change"))
    .with_all(theory)
}

/// Time is logarithmic, since most of the adapting is done early in the epoch of `length` s.
fn history(epoch: Blocks, per_epoch: usize, length: f64, neuron: &Neuron) -> Panel {
    const COLUMNS: usize = 72;
    let block_length = length / per_epoch as f64;
    let edges: Vec<f64> = geomspace(0.5, per_epoch as f64, COLUMNS + 1).collect();
    let x = edges.windows(2).map(|edge| (edge[0] * edge[1]).sqrt() * block_length).collect();
    let mut z = vec![f64::NAN; COLUMNS * BINS];
    for (column, edge) in edges.windows(2).enumerate() {
        let (first, end) = (edge[0] as usize, (edge[1] as usize).max(edge[0] as usize + 1));
        let blocks = epoch.get(first..end.min(epoch.len())).unwrap_or_default();
        for (row, share) in percentages(blocks).into_iter().enumerate() {
            z[row * COLUMNS + column] = share;
        }
    }
    let axis = Axis::new("share of the time", "%").log().range(RAREST, 100.0);
    let heat = Heat { x, y: bin_centres(neuron).collect(), z, axis, palette: Palette::Sequential };
    let since = Axis::new("time since the change", "s").log().range(0.5 * block_length, length);
    Panel::new(since, Axis::new("rate", "Hz").range(0.0, neuron.r_max))
        .with(Layer::heat(heat).named("histograms"))
}

//! The figures of the lab `network`.

use std::rc::Rc;

use homeolab_connections::Connections;
use homeolab_core::feedback::Mode;
use homeolab_core::solve::linspace;

use super::study::Study;
use crate::common::axes::{decade_above, decade_below, round_up, time_range};
use crate::frame::prelude::*;

pub const EIGENVALUES: FigureSpec = FigureSpec::new(
    "eigenvalues",
    "Eigenvalues of the weights",
    Shape::Half,
    "The network is stable while every eigenvalue lies in the stable region. Slower homeostasis pushes its edge \
     towards 1, but never past it.",
);
const BOUND: FigureSpec = FigureSpec::new(
    "bound",
    "Stronger weights, slower homeostasis",
    Shape::Half,
    "The shortest stable τ₃ as all weights are scaled. Drag the point across the line.",
);
pub const RESPONSE: FigureSpec = FigureSpec::new(
    "response",
    "Response to a step",
    Shape::Wide,
    "The limiting mode after its input steps up by 1. Homeostasis should bring its rate back to 0.",
);
const MATRIX: FigureSpec = FigureSpec::new(
    "matrix",
    "Weights",
    Shape::Half,
    "A column holds one neuron's outputs. In a large matrix each cell shows the strongest weight of a block.",
);
pub const NEURONS: FigureSpec = FigureSpec::new(
    "neurons",
    "Who carries the limiting mode",
    Shape::Half,
    "The neurons that take most part in the limiting mode, by their share of its squared eigenvector. With equal gains only.",
);
pub const ROOTS: FigureSpec = FigureSpec::new(
    "roots",
    "Roots of the whole circuit",
    Shape::Half,
    "With unequal gains the modes are coupled, and these roots decide: one to the right of 0 grows.",
);
pub const ALL: [FigureSpec; 6] = [EIGENVALUES, BOUND, RESPONSE, MATRIX, NEURONS, ROOTS];

/// The cells a side of the picture of the weights.
const MOST_CELLS: usize = 128;
/// A file's weights are worth having one by one, up to so many neurons.
const MOST_UNTHINNED: usize = 512;

/// The scale at which the recurrence reaches 1, if it is within reach.
fn runaway_scale(study: &Study) -> Option<f64> {
    let scale = 1.0 / study.unit_gain().apply(study.spectrum.recurrence);
    (study.spectrum.can_rescale && scale <= study.lab.last_scale()).then_some(scale)
}

fn last_scale(study: &Study) -> f64 {
    let usual = runaway_scale(study).map_or(5.0, |scale| 1.15 * scale);
    if study.lab.scale <= 1.001 * usual { usual } else { round_up(study.lab.scale) }
}

/// Where to find the bound: closer together towards the runaway, where it climbs without end.
pub fn scales(study: &Study, count: usize) -> Vec<f64> {
    match runaway_scale(study) {
        Some(end) => linspace(1.0, 0.02, count).map(|rest| end * (1.0 - rest * rest * rest)).collect(),
        None => linspace(0.0, last_scale(study), count).collect(),
    }
}

/// `bounds` pairs scales with the shortest stable τ₃. `lone` sets the range of the axis.
pub fn bound(study: &Study, lone: Mode, bounds: &[(f64, Option<f64>)]) -> Figure {
    let (lab, right) = (study.lab, last_scale(study));
    let least = lone.tau3_stable().unwrap_or(lab.tau3);
    let (bottom, top) = time_range(decade_below(0.5 * least), decade_above(2000.0 * least), lab.tau3);
    let outline: Vec<_> =
        bounds.iter().map(|&(scale, bound)| (scale, bound.map_or(top, |x| x.clamp(bottom, top)))).collect();
    let line = bounds.iter().map(|&(scale, bound)| (scale, bound.unwrap_or(f64::NAN))).collect();
    let end = outline.last().map_or(0.0, |point| point.0);
    let is_complete = end >= 0.9999 * runaway_scale(study).unwrap_or(right);
    let beyond = if is_complete { right } else { end };
    let stable = [&outline[..], &[(end, top), (0.0, top)]].concat();
    let unstable = [&outline[..], &[(end, top), (beyond, top), (beyond, bottom), (0.0, bottom)]].concat();
    let panel = Panel::new(
        Axis::new("scale of the weights", "").range(0.0, right),
        Axis::new("τ₃", "s").log().range(bottom, top),
    )
    .with(Layer::region(Ink::Good, stable).label("stable").spoiler())
    .with(Layer::region(Ink::Bad, unstable).label("unstable").spoiler())
    .with(Layer::line(Ink::Theory, line).named("tau3_stable").spoiler())
    .with(Layer::handle((lab.scale, lab.tau3), Some(Bind::to("scale")), Some(Bind::to("tau3"))));
    let figure = BOUND.single(panel);
    let caveat =
        "Only the outer eigenvalues are known, so away from the present scale the line may be too high.";
    match study.spectrum.rest {
        None => figure,
        Some(_) => Figure { caption: format!("{} {caveat}", BOUND.caption), ..figure },
    }
}

/// V in cells of one weight or more.
struct Picture {
    /// The neurons a side of one cell.
    block: usize,
    cells: Vec<f64>,
    /// Where the colours end. A few giant weights should not leave the rest invisible.
    brightest: f64,
}

impl Picture {
    fn of(weights: &Connections, largest: f64, most_cells: usize) -> Self {
        let block = weights.size().div_ceil(most_cells);
        let side = weights.size().div_ceil(block);
        let mut cells = vec![0.0_f64; side * side];
        let columns: Vec<_> = (0..weights.size()).map(|source| (source / block) as u16).collect();
        for target in 0..weights.size() {
            let (row, (sources, inputs)) =
                (&mut cells[target / block * side..][..side], weights.inputs(target));
            for (&source, &weight) in sources.iter().zip(inputs) {
                let cell = &mut row[usize::from(columns[source as usize])];
                *cell = if weight.abs() > cell.abs() { weight } else { *cell };
            }
        }
        let filled = cells.iter().filter(|&&x| x != 0.0).count().max(1);
        let mean = cells.iter().map(|x| x.abs()).sum::<f64>() / filled as f64;
        Self { block, cells, brightest: largest.min(4.0 * mean) }
    }
}

/// What `make` gives, kept for the next run.
pub fn kept<T: 'static>(cx: &Context, key: &str, make: impl FnOnce() -> T) -> Rc<T> {
    cx.recall(key).unwrap_or_else(|| cx.remember(key, make()))
}

pub fn matrix(cx: &Context, study: &Study) -> Figure {
    let (wiring, gain) = (study.wiring, study.gain());
    let is_whole = study.lab.matrix.is_some() && wiring.size() <= MOST_UNTHINNED;
    let most_cells = if is_whole { MOST_UNTHINNED } else { MOST_CELLS };
    let picture =
        kept(cx, &wiring.key, || Picture::of(&wiring.connections, wiring.largest_weight, most_cells));
    let brightest = Some(gain.apply(picture.brightest)).filter(|&size| size > 0.0).unwrap_or(1.0);
    let (block, side) = (picture.block as f64, wiring.size().div_ceil(picture.block));
    let is_named = picture.block == 1 && (wiring.size() <= 8 || wiring.name(0) != "1");
    // Names stand at 0, 1, 2, …, and positions count from 1.
    let first = if is_named { 0.0 } else { 0.5 * (block + 1.0) };
    let centres: Vec<_> = (0..side).map(|cell| first + cell as f64 * block).collect();
    let axis = |label| match is_named {
        true => Axis::categories(label, (0..wiring.size()).map(|neuron| wiring.name(neuron)).collect()),
        false => Axis::new(label, "").range(0.5, wiring.size() as f64 + 0.5),
    };
    let mut targets = axis("onto neuron");
    targets.range = targets.range.map(|(first, last)| (last, first));
    let z = picture.cells.iter().map(|&raw| gain.apply(raw)).collect();
    let colours = Axis::new("weight", "").range(-brightest, brightest);
    let heat = Heat { x: centres.clone(), y: centres, z, axis: colours, palette: Palette::Diverging };
    MATRIX.single(
        Panel::new(axis("from neuron"), targets)
            .with(Layer::heat(heat).named("weights").thinned(picture.block > 1)),
    )
}

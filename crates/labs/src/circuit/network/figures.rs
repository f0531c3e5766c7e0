//! The figures of the lab `network`.

use std::rc::Rc;

use homeolab_core::circuit::Weights;
use homeolab_core::feedback::{Complex64, Mode};
use homeolab_core::solve::{bisect, linspace};

use super::study::Study;
use crate::common::axes::{decade_above, decade_below, round_up, time_range};
use crate::frame::prelude::*;

const EIGENVALUES: FigureSpec = FigureSpec::new(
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
const NEURONS: FigureSpec = FigureSpec::new(
    "neurons",
    "Who carries the limiting mode",
    Shape::Half,
    "The neurons with the largest shares of its squared eigenvector. With equal gains only.",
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
const MOST_BARS: usize = 10;

/// With equal gains, `limit` holds a lone neuron and the limiting eigenvalue.
pub fn eigenvalues(study: &Study, limit: Option<(Mode, Complex64)>) -> Figure {
    let (spectrum, gain) = (&study.wiring.spectrum, study.gain());
    let both = |w: Complex64| [(w.re, w.im), (w.re, -w.im)].into_iter().take(1 + usize::from(w.im != 0.0));
    let points: Vec<_> =
        spectrum.eigenvalues.iter().flat_map(|&raw| both(gain.eigenvalue(spectrum, raw))).collect();
    let reach = |part: fn(&(f64, f64)) -> f64, least: f64| {
        let size = 1.08 * points.iter().map(part).fold(0.0, f64::max);
        if size <= least {
            least
        } else if size <= 1.6 {
            1.6
        } else {
            round_up(size)
        }
    };
    let (left, right, top) = (reach(|w| -w.0, 1.1), reach(|w| w.0, 1.4), reach(|w| w.1, 1.1));
    let mut panel = Panel::new(
        Axis::new("real part", "").range(-left, right),
        Axis::new("imaginary part", "").range(-top, top),
    );
    // Equal scales widen one of the axes, so the regions reach well past both.
    let far = 4.0 * left.max(right).max(top);
    let edge = match limit {
        Some((lone, _)) => stable_edge(lone, study.lab.tau3, far),
        None => vec![(1.0, -far), (1.0, far)],
    };
    let closed_at = |x: f64| [&edge[..], &[(x, far), (x, -far)]].concat();
    if limit.is_some() {
        panel = panel.with(Layer::region(Ink::Good, closed_at(-far)).label("stable").spoiler());
    }
    let marker = if points.len() > 120 { Marker::SmallDot } else { Marker::Dot };
    let panel = (panel.equal_scales())
        .with(
            Layer::region(Ink::Bad, closed_at(far))
                .label(if limit.is_some() { "unstable" } else { "runs away" })
                .spoiler(),
        )
        .with(Layer::horizontal(Ink::Faint, 0.0))
        .with(Layer::vertical(Ink::Input, 1.0).dotted())
        .with_all(limit.map(|_| {
            Layer::line(Ink::Theory, edge).stroke(Stroke::Thin).named("stability_edge").spoiler().unfitted()
        }))
        .with(Layer::points(Ink::Rate, marker, points).named("eigenvalues"))
        .with_all(
            limit.map(|(_, w)| {
                Layer::points(Ink::Contrast, Marker::Ring, both(w).collect()).label("limiting")
            }),
        );
    let unequal =
        "A real part past 1 runs away by itself. With unequal gains, staying below 1 is not enough.";
    Figure {
        caption: if limit.is_some() { EIGENVALUES.caption.to_string() } else { unequal.into() },
        ..EIGENVALUES.single(panel)
    }
}

/// The eigenvalues whose bound is just `tau3`, upwards from `−far i` to `far i`.
fn stable_edge(lone: Mode, tau3: f64, far: f64) -> Vec<(f64, f64)> {
    let at_height = |im: f64| {
        let is_stable =
            |re| Mode { w: Complex64::new(re, im), ..lone }.tau3_stable().is_some_and(|bound| bound < tau3);
        (bisect(1.0, -far, is_stable), im)
    };
    let upper: Vec<_> = linspace(0.0, 1.0, 64).map(|share| at_height(far * share * share * share)).collect();
    upper[1..].iter().rev().map(|&(re, im)| (re, -im)).chain(upper.iter().copied()).collect()
}

/// The scale at which the recurrence reaches 1, if it is within reach.
fn runaway_scale(study: &Study) -> Option<f64> {
    let scale = 1.0 / study.unit_gain().apply(study.wiring.spectrum.recurrence);
    (study.wiring.spectrum.can_rescale && scale <= 100.0).then_some(scale)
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
    BOUND.single(panel)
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
    fn of(weights: &Weights, most_cells: usize) -> Self {
        let block = weights.size().div_ceil(most_cells);
        let side = weights.size().div_ceil(block);
        let mut cells = vec![0.0_f64; side * side];
        for source in 0..weights.size() {
            for (row, targets) in weights.outgoing(source).chunks(block).enumerate() {
                let cell = &mut cells[row * side + source / block];
                *cell = targets
                    .iter()
                    .fold(*cell, |strongest, &x| if x.abs() > strongest.abs() { x } else { strongest });
            }
        }
        let filled = cells.iter().filter(|&&x| x != 0.0).count().max(1);
        let mean = cells.iter().map(|x| x.abs()).sum::<f64>() / filled as f64;
        Self { block, cells, brightest: weights.largest().min(4.0 * mean) }
    }
}

/// What `make` gives, kept for the next run.
fn kept<T: 'static>(cx: &Context, key: &str, make: impl FnOnce() -> T) -> Rc<T> {
    cx.recall(key).unwrap_or_else(|| cx.remember(key, make()))
}

pub fn matrix(cx: &Context, study: &Study) -> Figure {
    let (wiring, gain) = (study.wiring, study.gain());
    let is_whole = study.lab.matrix.is_some() && wiring.size() <= MOST_UNTHINNED;
    let most_cells = if is_whole { MOST_UNTHINNED } else { MOST_CELLS };
    let picture = kept(cx, &wiring.key, || Picture::of(&wiring.spectrum.weights, most_cells));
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

/// The neurons with the largest shares of a mode, from the largest down.
struct Carriers(Vec<(usize, f64)>);

pub fn neurons(cx: &Context, study: &Study, raw: Complex64) -> Figure {
    let wiring = study.wiring;
    let carriers = kept(cx, &format!("{raw:?} {}", wiring.key), || {
        let mut shares = wiring.spectrum.participation(raw);
        let take_largest = |_| {
            // Shares that differ by rounding alone keep the neurons' order.
            let best =
                (0..shares.len()).fold(0, |best, k| if shares[k] > shares[best] + 1e-9 { k } else { best });
            (best, std::mem::replace(&mut shares[best], -1.0))
        };
        Carriers((0..wiring.size().min(MOST_BARS)).map(take_largest).collect())
    });
    let names = carriers.0.iter().map(|&(neuron, _)| wiring.name(neuron)).collect();
    let rows = Axis::categories("neuron", names).range(carriers.0.len() as f64 - 0.5, -0.5);
    let widest = 100.0 * carriers.0[0].1;
    let mut panel = Panel::new(Axis::new("share of the mode", "%").range(0.0, 1.1 * widest.max(1e-3)), rows);
    let place = |(row, &(neuron, share)): (usize, &(usize, f64))| {
        (wiring.is_inhibitory[neuron], (100.0 * share, row as f64))
    };
    for (sign, ink, name) in
        [(false, Ink::Rate, "excitatory_shares"), (true, Ink::Contrast, "inhibitory_shares")]
    {
        let tips: Vec<_> =
            carriers.0.iter().enumerate().map(place).filter(|row| row.0 == sign).map(|row| row.1).collect();
        let stems =
            tips.iter().map(|&tip| Layer::line(ink, vec![(0.0, tip.1), tip]).stroke(Stroke::Thick).light());
        panel = panel.with_all(stems).with_all((!tips.is_empty()).then(|| {
            Layer::points(ink, Marker::Dot, tips.clone()).named(name).key(name.trim_end_matches("_shares"))
        }));
    }
    let together = human::percent(carriers.0.iter().map(|carrier| carrier.1).sum());
    let caption = format!(
        "The largest shares of its squared eigenvector, {together} in all. Inhibitory neurons are red."
    );
    Figure { caption, ..NEURONS.single(panel) }
}

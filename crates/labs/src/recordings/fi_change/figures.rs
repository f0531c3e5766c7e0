//! The figures of the lab `fi_change`.

use homeolab_recordings::Estimate;
use homeolab_recordings::fi_change::{Change, Line};

use super::experiment::Experiment;
use crate::frame::prelude::*;
use crate::recordings::estimates::{marks, plain, spread};

const CURVES: FigureSpec = FigureSpec::new(
    "fi_curves",
    "f-I curve of each cell",
    Shape::Wide,
    "Thin lines are the fits of single cells, over the window, and thick ones the typical cell of each condition.",
);
const EFFECTS: FigureSpec = FigureSpec::new(
    "effects",
    "Shift and gain",
    Shape::Wide,
    "Each dot is a cell, set against the reference's mean or, if cells are paired, against itself. The bar is the 95% \
     interval, and one that crosses the dashed line does not show a change.",
);
pub const ALL: [FigureSpec; 2] = [CURVES, EFFECTS];

/// The ink and the name in the series of the reference and of the other condition.
const SIDES: [(Ink, &str); 2] = [(Ink::Rate, "reference"), (Ink::Threshold, "other")];
const MOST_DOTS: usize = 5000;

pub fn of(experiment: &Experiment, change: &Change) -> impl Iterator<Item = Figure> {
    let effects = change.effects.map(|estimates| effects(experiment, change, estimates));
    [curves(experiment, change)].into_iter().chain(effects)
}

fn curves(experiment: &Experiment, change: &Change) -> Figure {
    let mut panel = Panel::new(experiment.current.clone(), experiment.rate.clone());
    let stretch = |line: Line, from: f64, to: f64| {
        [from, line.rheobase.clamp(from, to), to].map(|current| (current, line.at(current))).to_vec()
    };
    let mut typical = Vec::new();
    for (side, (ink, name)) in SIDES.into_iter().enumerate() {
        let cells = &experiment.cells[side];
        let points: Vec<_> = cells.iter().flat_map(|cell| cell.points.iter().copied()).collect();
        let stride = points.len().div_ceil(MOST_DOTS).max(1);
        let dots = Layer::points(ink, Marker::SmallDot, points.iter().copied().step_by(stride).collect());
        panel.layers.push(dots.named(&format!("{name}_measured")).thinned(stride > 1));
        let (mut first, mut last) = (f64::INFINITY, f64::NEG_INFINITY);
        for (place, (cell, line)) in cells.iter().zip(&change.lines[side]).enumerate() {
            let Some(line) = *line else { continue };
            let (from, to) = (cell.points[0].0, cell.points[line.points - 1].0);
            (first, last) = (first.min(from), last.max(to));
            let fit = Layer::line(ink, stretch(line, from, to)).named(&format!("{name}_fit_{}", place + 1));
            panel.layers.push(fit.stroke(Stroke::Thin).light());
        }
        if let Some((rheobase, gain)) = change.rheobase[side].zip(change.gain[side]) {
            let line = Layer::line(ink, stretch(Line { rheobase, gain, points: 0 }, first, last))
                .stroke(Stroke::Thick);
            typical.push(line.named(&format!("{name}_typical")).label(&plain(&experiment.conditions[side])));
        }
    }
    CURVES.single(panel.with_all(typical))
}

fn effects(experiment: &Experiment, change: &Change, [shift, ratio]: [Estimate; 2]) -> Figure {
    let panel = |name: &str,
                 axis: Axis,
                 estimate,
                 of: fn(&Line) -> f64,
                 mean: Option<f64>,
                 compare: fn(f64, f64) -> f64| {
        let [first, second] =
            change.lines.each_ref().map(|lines| lines.iter().flatten().map(of).collect::<Vec<_>>());
        let against_mean = |values: &[f64]| {
            values.iter().filter_map(|&value| Some(compare(value, mean?))).collect::<Vec<_>>()
        };
        let sides = match experiment.is_paired {
            true => {
                vec![(1, second.iter().zip(&first).map(|(&after, &before)| compare(after, before)).collect())]
            }
            false => vec![(0, against_mean(&first)), (1, against_mean(&second))],
        };
        let names =
            sides.iter().map(|(side, _)| experiment.conditions[*side].clone()).chain(["change".into()]);
        let dots = sides.iter().zip([0.0, 1.0]).map(|((side, values), x)| {
            Layer::points(SIDES[*side].0, Marker::Dot, spread(x, values))
                .named(&format!("{}_{name}", SIDES[*side].1))
        });
        Panel::new(Axis::categories("", names.collect()), axis)
            .with(Layer::horizontal(Ink::Input, compare(1.0, 1.0)).dashed())
            .with_all(dots)
            .with_all(marks(name, sides.len() as f64, estimate))
    };
    let across = Axis::new("shift of the rheobase", &experiment.current.unit);
    EFFECTS.row(vec![
        panel("shift", across, shift, |line| line.rheobase, change.rheobase[0], |a, b| a - b),
        panel(
            "gain_ratio",
            Axis::new("ratio of the gains", ""),
            ratio,
            |line| line.gain,
            change.gain[0],
            |a, b| a / b,
        ),
    ])
}

//! Time courses over epochs, with the theory's levels dashed.

use crate::frame::prelude::*;
use crate::recording::numbered;
use homeolab_core::dual_control::Point;
use homeolab_core::dual_control::rate_unit::{G, RATE, X};
use homeolab_core::dual_control::run::{EpochRun, Schedule, pool};
use homeolab_core::stats::Moments;

pub type Curve = Vec<(f64, f64)>;

/// Blocks are pooled in fours before their moments are drawn; an epoch holds a whole number of such groups.
const POOLED: usize = 4;

pub const CONTROLLERS: FigureSpec = FigureSpec::new(
    "controllers",
    "The two controllers",
    Shape::Half,
    "Excitability x and gain g against time. Dashes mark where each input should bring them, and pale curves the other starts.",
);

/// The epochs of a run, as an axis.
#[derive(Clone, Copy)]
pub struct Timeline {
    pub epochs: usize,
    /// In s.
    pub epoch: f64,
}

impl From<Schedule> for Timeline {
    fn from(schedule: Schedule) -> Self {
        Self { epochs: schedule.epochs, epoch: schedule.epoch() }
    }
}

impl Timeline {
    pub fn start_of(&self, epoch: usize) -> f64 {
        epoch as f64 * self.epoch
    }

    /// An empty panel with the changes of input marked.
    pub fn panel(&self, y: Axis) -> Panel {
        let changes = (1..self.epochs).map(|epoch| Layer::vertical(Ink::Faint, self.start_of(epoch)));
        Panel::new(Axis::time(0.0, self.start_of(self.epochs)), y).with_all(changes)
    }

    /// A dashed level over each epoch that has one.
    pub fn levels(&self, level: &dyn Fn(usize) -> Option<f64>) -> Vec<Layer> {
        let dashes = |epoch: usize| {
            let y = level(epoch)?;
            Some(
                Layer::line(Ink::Theory, vec![(self.start_of(epoch), y), (self.start_of(epoch + 1), y)])
                    .dashed(),
            )
        };
        (0..self.epochs).filter_map(dashes).collect()
    }
}

/// A dashed rule at a value that the theory predicts.
pub fn predicted(value: Option<f64>, label: &str) -> Option<Layer> {
    value.map(|value| Layer::horizontal(Ink::Theory, value).dashed().label(label))
}

/// A quantity against time, from its value at the start.
pub fn states<M, const N: usize>(run: &EpochRun<M, N>, ink: Ink, quantity: usize, start: f64) -> Layer {
    let later = run.trail().iter().map(|(time, sample)| (*time, sample[quantity]));
    Layer::line(ink, [(0.0, start)].into_iter().chain(later).collect()).thinned(true)
}

/// A statistic of a quantity over each group of blocks, at the group's middle.
pub fn statistic<M, const N: usize>(
    run: &EpochRun<M, N>,
    quantity: usize,
    measure: fn(&Moments) -> f64,
) -> Curve {
    let groups =
        run.blocks().chunks(POOLED).map(|group| (group[group.len() - 1].end, pool(group).of(quantity)));
    groups.map(|(end, moments)| (end - 0.5 * moments.count() * run.schedule.dt, measure(&moments))).collect()
}

/// What became of one start.
#[derive(Default)]
pub struct History {
    /// With the time of each, from the start itself.
    pub points: Vec<(f64, Point)>,
    pub means: Curve,
    pub variances: Curve,
}

impl History {
    pub fn of<M, const N: usize>(run: &EpochRun<M, N>, start: Point) -> Self {
        let moved = run.trail().iter().map(|(time, sample)| (*time, Point { x: sample[X], g: sample[G] }));
        Self {
            points: [(0.0, start)].into_iter().chain(moved).collect(),
            means: statistic(run, RATE, Moments::mean),
            variances: statistic(run, RATE, Moments::variance),
        }
    }
}

/// One curve for each start: the first in front, the others pale.
pub fn curves(histories: &[History], ink: Ink, name: &str, curve: &dyn Fn(&History) -> Curve) -> Vec<Layer> {
    let layer = |(index, history): (usize, &History)| {
        let line = Layer::line(ink, curve(history)).named(&numbered(name, index));
        // A path that runs away must not flatten the first one.
        let runs_away = history.points.last().is_some_and(|(_, at)| at.x.abs().max(at.g) > 1e5);
        if index == 0 { line } else { Layer { fitted: !runs_away, ..line.light() } }
    };
    histories.iter().enumerate().rev().map(layer).collect()
}

/// x above g. `fixed` holds the fixed point of each epoch.
pub fn controller_panels(timeline: Timeline, histories: &[History], fixed: &[Option<Point>]) -> Vec<Panel> {
    let panel = |axis: Axis, ink, name, part: fn(Point) -> f64| {
        let curve = |history: &History| history.points.iter().map(|&(time, at)| (time, part(at))).collect();
        (timeline.panel(axis))
            .with_all(curves(histories, ink, name, &curve).into_iter().map(|line| line.thinned(true)))
            .with_all(timeline.levels(&|epoch| fixed[epoch].map(part)))
    };
    vec![
        panel(Axis::new("excitability x", "").include(0.0), Ink::Threshold, "x", |at| at.x),
        panel(Axis::new("gain g", "").include(0.0), Ink::Gain, "g", |at| at.g),
    ]
}

/// What the theory says of the controlled quantity.
pub struct Expected {
    pub mean: Option<f64>,
    pub variance: Option<f64>,
    /// The variance at zero gain.
    pub floor: f64,
}

/// The mean above the variance, for a quantity in Hz or without a unit.
pub fn moment_panels(
    timeline: Timeline,
    histories: &[History],
    ink: Ink,
    in_hertz: bool,
    expected: Expected,
) -> Vec<Panel> {
    let (unit, squared) = if in_hertz { ("Hz", "Hz²") } else { ("", "") };
    let floor = (expected.floor > 0.0)
        .then(|| Layer::horizontal(Ink::Input, expected.floor).dotted().label("noise floor"));
    vec![
        (timeline.panel(Axis::new("mean", unit).include(0.0)))
            .with_all(curves(histories, ink, "mean", &|history| history.means.clone()))
            .with_all(predicted(expected.mean, "asked for")),
        (timeline.panel(Axis::new("variance", squared).include(0.0)))
            .with_all(curves(histories, ink, "variance", &|history| history.variances.clone()))
            .with_all(floor)
            .with_all(predicted(expected.variance, "asked for")),
    ]
}

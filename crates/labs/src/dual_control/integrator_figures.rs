//! The figures of the self-tuning network.

use super::course::{CONTROLLERS, Curve, History, controller_panels, predicted, states};
use super::plane::{PLANE, Plane, Window, handles, line, paths};
use crate::frame::prelude::*;
use homeolab_core::dual_control::integrator::{FIRST_G, FIRST_X, NoisyNetwork};
use homeolab_core::dual_control::integrator_theory::{Network, Tuned};
use homeolab_core::dual_control::rate_unit::{G, RATE};
use homeolab_core::dual_control::run::EpochRun;
use homeolab_core::dual_control::{DIVERGENCE, Point};
use homeolab_core::solve::{geomspace, linspace};
use homeolab_core::stats::JointMoments;

const PULSES: FigureSpec = FigureSpec::new(
    "pulses",
    "Pulses before and after",
    Shape::Wide,
    "Five pulses, without noise and with the controllers frozen. Before tuning the rate falls back after each; \
     with a gain near 1 it climbs a staircase, and so counts them.",
);
const VARIANCE: FigureSpec = FigureSpec::new(
    "variance_curve",
    "Variance against gain",
    Shape::Half,
    "The variance grows without bound as the mean gain G nears 1. The controllers stop where it reaches the \
     dashed level that the targets ask for, or a little lower if the units differ.",
);
const MEAN_PLANE: FigureSpec = PLANE.captioned(
    "The mean of x and of g over the units, with the arrows and curves of rest of an average unit. The paths slide along the orange curve to just below g = 1. Drag a start.",
);
const COURSE: FigureSpec = CONTROLLERS.captioned(
    "The mean of x and of g against time, with the fixed point dashed. Pale curves are the other starts \
              and, in a network, one of its units.",
);
const TARGETS: FigureSpec = FigureSpec::new(
    "targets",
    "Targets of the units",
    Shape::Half,
    "Each dot is a unit. The higher it lies above the dashed line, the more variance it asks for; on or below \
     the line its gain dies.",
);

pub const FIGURES: [FigureSpec; 5] = [PULSES, VARIANCE, MEAN_PLANE, COURSE, TARGETS];

const PULSE_COUNT: u32 = 5;

pub struct Scene<'a> {
    /// The time between two pulses, in s.
    pub pulse_gap: f64,
    /// The intrinsic target about which the units' own are spread.
    pub r_x: f64,
    /// How many entries `x0` and `g0` have.
    pub start_lengths: [usize; 2],
    pub network: &'a Network,
    pub tuned: Option<Tuned>,
    pub starts: &'a [Point],
    pub runs: &'a [EpochRun<NoisyNetwork, 5>],
}

impl Scene<'_> {
    pub fn draw(&self, view: &mut View) {
        let histories: Vec<_> =
            self.runs.iter().zip(self.starts).map(|(run, &start)| History::of(run, start)).collect();
        let settled = self.runs[0].epoch_tails(4).map(|tails| tails[0]);
        view.figure(self.pulses(settled));
        view.figure(VARIANCE.single(self.variance_curve(settled)));
        view.figure(MEAN_PLANE.single(self.plane(&histories)));
        let mut panels =
            controller_panels(self.runs[0].schedule.into(), &histories, &[self.tuned.map(|tuned| tuned.at)]);
        if let Some([x, g]) = self.first_unit() {
            panels[0].layers.insert(0, x.light().named("x_first_unit").label("one unit"));
            panels[1].layers.insert(0, g.light().named("g_first_unit").label("one unit"));
        }
        view.figure(COURSE.stacked(panels));
        view.figure(TARGETS.single(self.targets()));
    }

    /// x and g of the first unit against time, if there are others.
    fn first_unit(&self) -> Option<[Layer; 2]> {
        let (run, start) = (&self.runs[0], self.starts[0]);
        (self.network.targets.len() > 1).then(|| {
            [states(run, Ink::Threshold, FIRST_X, start.x), states(run, Ink::Gain, FIRST_G, start.g)]
        })
    }

    /// Each pulse would move a perfect integrator by 1 Hz.
    fn pulses(&self, settled: Option<JointMoments<5>>) -> Figure {
        let gap = self.pulse_gap;
        let (width, end) = (0.1 * gap, gap * f64::from(PULSE_COUNT + 1));
        let height = self.network.tau_r / width;
        let onsets = || (0..PULSE_COUNT).map(|pulse| (f64::from(pulse) + 0.5) * gap);
        let response = |ink: Ink, g: f64| {
            let step = |since: f64| height * self.network.step_response(g, since);
            let change = |time: f64| {
                onsets().map(|onset| step(time - onset) - step(time - onset - width)).sum::<f64>()
            };
            let points = linspace(0.0, end, 601).map(|time| (time, change(time)));
            Layer::line(ink, points.take_while(|(_, change)| change.abs() < DIVERGENCE).collect())
        };
        let corners =
            onsets().flat_map(|on| [(on, 0.0), (on, height), (on + width, height), (on + width, 0.0)]);
        let input = [(0.0, 0.0)].into_iter().chain(corners).chain([(end, 0.0)]).collect();
        let theory =
            response(Ink::Theory, self.tuned.map_or(0.0, |tuned| tuned.at.g)).dashed().named("pulses_theory");
        let after = settled.map(|tail| response(Ink::Rate, tail.of(G).mean()).stroke(Stroke::Thick));
        PULSES.stacked(vec![
            Panel::new(Axis::time(0.0, end), Axis::hidden(-0.1 * height, 1.1 * height))
                .weight(0.18)
                .with(Layer::line(Ink::Input, input).named("pulses_input").label("input")),
            Panel::new(
                Axis::time(0.0, end),
                Axis::new("change in R", "Hz").include(0.0).include(f64::from(PULSE_COUNT)),
            )
            .with(response(Ink::Contrast, self.starts[0].g).named("pulses_before").label("before"))
            .with_all(after.map(|after| after.named("pulses_after").label("after")))
            .with(theory.label("theory")),
        ])
    }

    fn variance_curve(&self, settled: Option<JointMoments<5>>) -> Panel {
        let (network, asked) = (self.network, self.network.demand().variance);
        let leak = self.tuned.map_or(1.0, |tuned| network.tau_r / tuned.memory);
        let least_leak = libm::exp10(libm::log10(0.3 * leak).floor()).clamp(1e-12, 0.01);
        let curve =
            geomspace(1.0, least_leak, 200).map(|leak| (1.0 - leak, network.variance(leak))).collect();
        let top =
            2.0 * asked.max(network.variance_floor()).max(self.tuned.map_or(0.0, |tuned| tuned.variance));
        let x = Axis::new("mean gain G", "").scale(Scale::NearOne).range(0.0, 1.0 - least_leak);
        let measured =
            settled.map(|tail| (tail.of(G).mean(), tail.of(RATE).variance())).filter(|(g, _)| *g < 1.0);
        Panel::new(x, Axis::new("variance", "Hz²").range(1.2 * asked.min(0.0), top))
            .with(Layer::line(Ink::Rate, curve).named("variance_curve").label("mean rate R"))
            .with_all(predicted(Some(asked), "asked for"))
            .with_all(self.tuned.map(|tuned| {
                Layer::points(Ink::Theory, Marker::Dot, vec![(tuned.at.g, tuned.variance)]).spoiler()
            }))
            .with_all(
                measured
                    .map(|point| Layer::points(Ink::Contrast, Marker::Cross, vec![point]).label("measured")),
            )
    }

    fn plane(&self, histories: &[History]) -> Panel {
        let (network, asked) = (self.network, self.network.demand());
        let square = asked.mean * asked.mean + asked.variance;
        let ends = [0.0, 1.0].map(|g| network.point_with_mean(asked.mean, g));
        let window = Window {
            top: if self.network.targets.len() > 1 { 1.25 } else { 1.05 },
            ..Window::around(&[self.starts, &ends].concat())
        };
        let at_rest = |leak: f64| {
            let room = square - network.unit_moments(Point { x: 0.0, g: 1.0 - leak }).variance;
            (room >= 0.0).then(|| network.point_with_mean(room.sqrt(), 1.0 - leak))
        };
        let moments = |at: Point| (at.g < 1.0).then(|| network.unit_moments(at));
        let plane = Plane {
            window,
            shade_axis: Axis::new("variance", "Hz²").log(),
            shade: &|at| moments(at).map_or(f64::NAN, |rate| rate.variance),
            flow: &|at| {
                let rate = moments(at)?;
                let errors = (asked.mean - rate.mean, square - rate.mean * rate.mean - rate.variance);
                Some((errors.0 / network.tau_x, at.g * errors.1 / network.tau_g))
            },
            nullclines: [ends.to_vec(), geomspace(1.0, 1e-6, 240).map_while(at_rest).collect()]
                .map(|curve| [curve, Vec::new()]),
            fixed: self.tuned.iter().map(|tuned| (tuned.at, true)).collect(),
            suffix: "",
        };
        let unit = (self.network.targets.len() > 1).then(|| {
            let later = self.runs[0]
                .trail()
                .iter()
                .map(|(_, sample)| Point { x: sample[FIRST_X], g: sample[FIRST_G] });
            let points: Vec<_> = [self.starts[0]].into_iter().chain(later).collect();
            line(Ink::Rate, &points).light().thinned(true).named("path_first_unit").label("one unit")
        });
        let layers = [Layer::horizontal(Ink::Input, 1.0).dotted()].into_iter().chain(unit);
        (plane.panel(layers.chain(paths(histories, 0.0, f64::INFINITY, "")).collect()))
            .with_all(handles(self.starts, self.start_lengths))
    }

    fn targets(&self) -> Panel {
        let targets: Curve = self.network.targets.iter().map(|unit| (unit.x, unit.g)).collect();
        let (low, high) = targets
            .iter()
            .fold((0.85 * self.r_x, 1.15 * self.r_x), |(low, high), (x, _)| (x.min(low), x.max(high)));
        let floor = self.network.variance_floor();
        let border = linspace(low, high, 40).map(|x| (x, (x * x + floor).sqrt())).collect();
        Panel::new(Axis::new("intrinsic target r_x", "Hz"), Axis::new("synaptic target r_g", "Hz"))
            .with(Layer::line(Ink::Theory, border).dashed().label("noise floor"))
            .with(
                Layer::points(
                    Ink::Rate,
                    if targets.len() > 20 { Marker::SmallDot } else { Marker::Dot },
                    targets,
                )
                .named("targets"),
            )
    }
}

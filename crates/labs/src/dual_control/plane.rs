//! The phase plane of excitability x and gain g.

use super::course::{CONTROLLERS, History, Timeline, controller_panels};
use crate::frame::prelude::*;
use crate::recording::numbered;
use homeolab_core::dual_control::moments::Averaged;
use homeolab_core::dual_control::{Point, Verdict};
use homeolab_core::solve::linspace;

pub const PLANE: FigureSpec = FigureSpec::new(
    "phase_plane",
    "Phase plane",
    Shape::Half,
    "Each controller stops moving on its own curve, so both stop only where the curves cross: at a filled dot if that is \
     stable, at a ring if not. Arrows show where they head. Drag a start.",
);

#[derive(Clone, Copy, PartialEq)]
pub enum Background {
    Variance,
    Mean,
}

choices!(Background { Variance = "variance", Mean = "mean" });

pub const BACKGROUND: Param = Param::choice("variance", Background::WORDS).about(
    "",
    "Background",
    "Which moment shades the phase plane.",
);

/// The part of the plane that is shown. The gain runs from 0.
#[derive(Clone, Copy)]
pub struct Window {
    pub left: f64,
    pub right: f64,
    pub top: f64,
}

impl Window {
    /// Around `points`, with a margin and round ends, so that it seldom moves.
    pub fn around(points: &[Point]) -> Self {
        let (left, right, top) = (points.iter())
            .fold((0.0, 0.0, 0.0), |(left, right, top), at| (at.x.min(left), at.x.max(right), at.g.max(top)));
        let outwards = |end: f64, span: f64| {
            let tick = 0.5 * libm::exp10(libm::log10(0.7 * span).floor());
            (end.abs() / tick + 0.06 * span / tick).ceil() * tick
        };
        Self {
            left: -outwards(left, right - left),
            right: outwards(right, right - left),
            top: outwards(top, top),
        }
    }

    /// The centres of `count` equal cells along x, and along g.
    fn centres(&self, count: usize) -> (Vec<f64>, Vec<f64>) {
        let half = 0.5 / count as f64;
        linspace(half, 1.0 - half, count)
            .map(|share| (self.left + share * (self.right - self.left), share * self.top))
            .unzip()
    }
}

/// An averaged system, as far as the picture needs it.
pub struct Plane<'a> {
    pub window: Window,
    pub shade_axis: Axis,
    /// NaN where there is none.
    pub shade: &'a dyn Fn(Point) -> f64,
    /// dx/dt and dg/dt.
    pub flow: &'a dyn Fn(Point) -> Option<(f64, f64)>,
    /// Of x, then of g, each in up to two branches.
    pub nullclines: [[Vec<Point>; 2]; 2],
    /// Up to two, each with whether it is stable.
    pub fixed: Vec<(Point, bool)>,
    /// Ends the names of its series.
    pub suffix: &'a str,
}

fn grid<'a>(xs: &'a [f64], gs: &'a [f64]) -> impl Iterator<Item = Point> + 'a {
    gs.iter().flat_map(|&g| xs.iter().map(move |&x| Point { x, g }))
}

pub fn line(ink: Ink, points: &[Point]) -> Layer {
    Layer::line(ink, points.iter().map(|at| (at.x, at.g)).collect())
}

impl Plane<'_> {
    /// The panel, with `paths` over the flow and under the fixed point.
    pub fn panel(&self, paths: Vec<Layer>) -> Panel {
        let Window { left, right, top } = self.window;
        let name = |name: &str| format!("{name}{}", self.suffix);
        let (x, y) = self.window.centres(48);
        let z: Vec<f64> = grid(&x, &y).map(self.shade).collect();
        let shade = (z.iter().any(|value| *value != 0.0)).then(|| {
            Layer::heat(Heat { x, y, z, axis: self.shade_axis.clone(), palette: Palette::Backdrop })
        });
        let (xs, gs) = self.window.centres(13);
        let arrows = grid(&xs, &gs).filter_map(|at| (self.flow)(at).map(|(u, v)| (at.x, at.g, u, v)));
        let (x, y, u, v) = arrows.collect();
        let nullcline = |[main, lower]: &[Vec<Point>; 2], ink, variable: &str| {
            let name = name(&format!("{variable}_nullcline"));
            let lower = (!lower.is_empty()).then(|| line(ink, lower).named(&format!("{name}_lower")));
            lower.into_iter().chain([line(ink, main).named(&name).label(&format!("{variable} rests"))])
        };
        let fixed =
            self.fixed.iter().zip(["fixed_point", "other_fixed_point"]).map(|(&(at, stable), which)| {
                let marker = if stable { Marker::Dot } else { Marker::Ring };
                Layer::points(Ink::Theory, marker, vec![(at.x, at.g)])
                    .stroke(Stroke::Thick)
                    .named(&name(which))
                    .spoiler()
            });
        Panel::new(
            Axis::new("excitability x", "").range(left, right),
            Axis::new("gain g", "").range(0.0, top),
        )
        .with_all(shade)
        .with(Layer::new(Ink::Faint, Mark::Field { x, y, u, v }).named(&name("flow")))
        .with_all(nullcline(&self.nullclines[0], Ink::Threshold, "x"))
        .with_all(nullcline(&self.nullclines[1], Ink::Gain, "g"))
        .with_all(paths)
        .with_all(fixed)
    }
}

/// Each start's path from `from` to `to` s, with a mark where it has got to.
pub fn paths(histories: &[History], from: f64, to: f64, suffix: &str) -> Vec<Layer> {
    let mut layers = Vec::new();
    for (index, history) in histories.iter().enumerate().rev() {
        let within = history
            .points
            .iter()
            .filter(|(time, _)| (from * (1.0 - 1e-12)..=to * (1.0 + 1e-12)).contains(time));
        let points: Vec<Point> = within.map(|(_, at)| *at).collect();
        let light = index > 0;
        layers.push(Layer {
            light,
            ..line(Ink::Rate, &points).thinned(true).named(&format!("{}{suffix}", numbered("path", index)))
        });
        layers.extend(
            points
                .last()
                .map(|at| Layer { light, ..Layer::points(Ink::Rate, Marker::Diamond, vec![(at.x, at.g)]) }),
        );
    }
    layers
}

/// A handle on each start. `lengths` are those of the lists `x0` and `g0`: a single value serves every start.
pub fn handles(starts: &[Point], lengths: [usize; 2]) -> Vec<Layer> {
    let handle = |(index, at): (usize, &Point)| {
        let bind = |name, length: usize| Some(Bind::to(name).entry(index.min(length - 1)));
        Layer::handle((at.x, at.g), bind("x0", lengths[0]), bind("g0", lengths[1]))
    };
    starts.iter().enumerate().map(handle).collect()
}

/// A neuron whose moments are linear in x and g, over its epochs.
pub struct Portrait {
    /// One for each epoch, as the theory sees it: with both controllers on.
    pub systems: Vec<Averaged>,
    /// Whether x, and whether g, is left to adapt.
    pub adapts: [bool; 2],
    pub verdict: Verdict,
    pub timeline: Timeline,
    pub starts: Vec<Point>,
    pub start_lengths: [usize; 2],
    pub background: Background,
    pub in_hertz: bool,
    /// How far above a fixed point's gain the picture reaches, as a factor.
    pub headroom: f64,
}

impl Portrait {
    /// It depends on the starts only where they would lie outside, so that it holds still under a drag.
    fn window(&self) -> Window {
        let mut points = self.starts.clone();
        for system in &self.systems {
            let (response, target) = (system.response, system.pair.x.target);
            let rest = target / response.scale;
            points.push(Point { x: rest, g: 0.0 });
            points.extend(system.fixed_points().iter().skip(1).map(|other| other.at).filter(|at| at.g < 1e9));
            points.push(match system.fixed_point().map(|fixed| fixed.at).filter(|at| at.g < 1e9) {
                Some(at) => Point { x: at.x, g: self.headroom * at.g },
                None => {
                    let reach = if self.verdict == Verdict::WindUp { 5.5 } else { 1.0 };
                    let g = reach * rest / response.phi.abs().max(1.0);
                    Point { x: rest - g * response.phi, g }
                }
            });
        }
        Window::around(&points)
    }

    fn panel(&self, epoch: usize, histories: &[History], suffix: &str) -> Panel {
        let (system, window) = (&self.systems[epoch], self.window());
        let (label, unit) =
            if self.background == Background::Mean { ("mean", "Hz") } else { ("variance", "Hz²") };
        let plane = Plane {
            window,
            shade_axis: Axis::new(label, if self.in_hertz { unit } else { "" }),
            shade: &|at| {
                let rate = system.response.moments(at);
                if self.background == Background::Mean { rate.mean } else { rate.variance.max(0.0) }
            },
            flow: &|at| {
                let [across, up] = system.flow(at);
                Some((
                    if self.adapts[0] { across } else { 0.0 },
                    if self.adapts[1] { at.g * up } else { 0.0 },
                ))
            },
            nullclines: [system.pair.x, system.pair.g]
                .map(|control| system.response.nullcline(&control, window.top)),
            fixed: system.fixed_points().iter().map(|fixed| (fixed.at, fixed.is_stable())).collect(),
            suffix,
        };
        plane.panel(paths(
            histories,
            self.timeline.start_of(epoch),
            self.timeline.start_of(epoch + 1),
            suffix,
        ))
    }

    /// The planes of the first and the last epoch, x and g against time, and then `moments`.
    pub fn draw(&self, view: &mut View, histories: &[History], moments: Figure) {
        let (last, handles) = (self.systems.len() - 1, handles(&self.starts, self.start_lengths));
        let final_plane = self.panel(last, histories, "");
        view.figure(if last == 0 {
            PLANE.single(final_plane.with_all(handles))
        } else {
            let first = self.panel(0, histories, "_first_epoch").with_all(handles).title("First input");
            Figure { shape: Shape::Wide, ..PLANE.row(vec![first, final_plane.title("Last input")]) }
        });
        let fixed: Vec<_> =
            self.systems.iter().map(|system| system.fixed_point().map(|fixed| fixed.at)).collect();
        view.figure(CONTROLLERS.stacked(controller_panels(self.timeline, histories, &fixed)));
        view.figure(Figure { shape: if last == 0 { Shape::Wide } else { Shape::Half }, ..moments });
    }
}

//! The phase plane, or for one variable the phase line, and the plane of the roots.

use super::findings::{Findings, RunSummary};
use super::subject::Subject;
use crate::common::axes::round_up;
use crate::common::figures::root_plane;
use crate::frame::prelude::*;
use homeolab_analysis::{FixedPoint, Frozen};
use homeolab_core::solve::linspace;
use homeolab_sweep::contour;

pub const PLANE: FigureSpec = FigureSpec::new(
    "phase_plane",
    "Phase plane",
    Shape::Half,
    "The run's path, from a start that you can drag. Filled points are stable fixed points, and open ones unstable.",
);
pub const ROOTS: FigureSpec = FigureSpec::new(
    "roots",
    "Roots",
    Shape::Half,
    "Each root is one way in which a small disturbance of the fixed point moves: it fades on the left, grows on \
     the right, and rings if it is off the horizontal axis.",
);

/// Along each side: the grid on which nullclines are traced, and the arrows of the flow.
const GRID: usize = 71;
const ARROWS: usize = 13;
/// Of a delay's endless roots, the rightmost are shown.
const MOST_DELAY_ROOTS: usize = 13;

type Range = (f64, f64);

pub fn phase_plane(
    subject: &Subject,
    run: &RunSummary,
    findings: &Findings,
    [x, y]: [usize; 2],
) -> Option<Figure> {
    let size = subject.start.len();
    if size < 2 {
        return (size == 1).then(|| phase_line(subject, run, findings));
    }
    // A run that diverges would shrink all else to a dot.
    let shown = if run.stop.is_some() { &[][..] } else { &run.path };
    let across = range(subject, findings, x, shown.iter().map(|point| point.0));
    let up = range(subject, findings, y, shown.iter().map(|point| point.1));
    let axis =
        |variable: usize, (low, high): Range| Axis::new(&subject.variable(variable), "").range(low, high);
    let mut panel = Panel::new(axis(x, across), axis(y, up));
    let mut spec = PLANE;
    if size == 2 && x != y && !subject.model.has_delays() {
        panel.layers = flow(subject, [x, y], across, up);
        spec = spec.captioned(
            "The run's path, from a start that you can drag. On a coloured line one variable stands still, so they \
             cross at fixed points: filled if stable, open if not.",
        );
    }
    let bind = |variable: usize| Some(Bind::to(&subject.typed.start_keys[variable]));
    let panel = panel
        .with(
            Layer::line(Ink::Theory, run.path.clone()).stroke(Stroke::Thin).named("plane:path").thinned(true),
        )
        .with_all(marks(findings, |point| (point.state[x], point.state[y])))
        .with(
            Layer::handle((subject.start[x], subject.start[y]), bind(x), bind(y).filter(|_| x != y))
                .label("start"),
        );
    Some(spec.single(panel))
}

fn phase_line(subject: &Subject, run: &RunSummary, findings: &Findings) -> Figure {
    let shown = if run.stop.is_some() { &[][..] } else { &run.path };
    let (low, high) = range(subject, findings, 0, shown.iter().map(|point| point.0));
    let mut system = subject.system.clone();
    let (mut frozen, mut slope) = (Frozen::new(&mut system, subject.span.1), [0.0]);
    let curve = linspace(low, high, 4 * GRID).map(|x| {
        frozen.slope(&[x], &mut slope);
        (x, slope[0])
    });
    let name = subject.variable(0);
    let up = Axis::new(&format!("d{name}/dt"), subject.units().rate).include(0.0);
    let panel = Panel::new(Axis::new(&name, "").range(low, high), up)
        .with(Layer::horizontal(Ink::Faint, 0.0))
        .with(Layer::line(subject.ink(0), curve.collect()).named("plane:slope"))
        .with_all(marks(findings, |point| (point.state[0], 0.0)))
        .with(
            Layer::handle((subject.start[0], 0.0), Some(Bind::to(&subject.typed.start_keys[0])), None)
                .label("start"),
        );
    let caption = "The variable rises where the curve is above zero, and falls where it is below. Filled points are \
                   stable fixed points, and open ones unstable. Drag the start.";
    PLANE.captioned(caption).single(panel)
}

/// Holds the start, the path and the fixed points that are not far off, with ends that move in round steps.
fn range(subject: &Subject, findings: &Findings, variable: usize, path: impl Iterator<Item = f64>) -> Range {
    let widen = |(low, high): Range, value: f64| (low.min(value), high.max(value));
    let start = subject.start[variable];
    let near = path.chain(findings.point().map(|point| point.state[variable])).fold((start, start), widen);
    let (width, size) = (near.1 - near.0, near.0.abs().max(near.1.abs()));
    // In a projection, other fixed points need not be near the path even if they seem so.
    let reach = if subject.start.len() > 2 { 0.3 * width } else { 4.0 * width.max(size) };
    let others = findings.points().iter().map(|point| point.state[variable]);
    let (low, high) =
        others.filter(|value| (near.0 - reach..=near.1 + reach).contains(value)).fold(near, widen);
    let width = match high - low {
        width if width > 1e-6 * size => width,
        _ if size > 0.0 => size,
        _ => 4.0,
    };
    let step = round_up(0.1 * width);
    (libm::floor(low / step - 0.8) * step, libm::ceil(high / step + 0.8) * step)
}

fn marks(findings: &Findings, place: impl Fn(&FixedPoint) -> (f64, f64)) -> Vec<Layer> {
    let kinds = [(true, Marker::Dot, "plane:stable_points"), (false, Marker::Ring, "plane:unstable_points")];
    let mut layers = Vec::new();
    for (stable, marker, name) in kinds {
        let points = findings.points().iter().filter(|point| point.is_stable() == stable);
        layers.push(Layer::points(Ink::Contrast, marker, points.map(&place).collect()).named(name));
    }
    if (2..10).contains(&findings.points().len()) {
        let number = |(index, point)| {
            Layer::note(Ink::Contrast, place(point), Anchor::Above, &format!("{}", index + 1usize))
        };
        layers.extend(findings.points().iter().enumerate().map(number));
    }
    layers
}

/// The arrows and the two nullclines of a model with two variables.
fn flow(subject: &Subject, plane: [usize; 2], across: Range, up: Range) -> Vec<Layer> {
    let mut system = subject.system.clone();
    let mut frozen = Frozen::new(&mut system, subject.span.1);
    let mut slopes_at = |x: f64, y: f64| {
        let (mut state, mut slope) = ([0.0; 2], [0.0; 2]);
        (state[plane[0]], state[plane[1]]) = (x, y);
        frozen.slope(&state, &mut slope);
        plane.map(|variable| slope[variable])
    };
    let centres = |(low, high): Range| linspace(low, high, 2 * ARROWS + 1).skip(1).step_by(2);
    let arrows = centres(up).flat_map(|y| centres(across).map(move |x| (x, y))).map(|(x, y)| {
        let [u, v] = slopes_at(x, y);
        (x, y, u, v)
    });
    let (x, y, u, v) = arrows.filter(|arrow| (arrow.2 + arrow.3).is_finite()).collect();
    let mut layers = vec![Layer::new(Ink::Faint, Mark::Field { x, y, u, v }).named("plane:flow")];

    let (xs, ys): (Vec<f64>, Vec<f64>) =
        (linspace(across.0, across.1, GRID).collect(), linspace(up.0, up.1, GRID).collect());
    let grid: Vec<[f64; 2]> =
        ys.iter().flat_map(|&y| xs.iter().map(move |&x| (x, y))).map(|(x, y)| slopes_at(x, y)).collect();
    let (dx, dy) = (2.0 * (xs[1] - xs[0]), 2.0 * (ys[1] - ys[0]));
    for (axis, name) in ["plane:nullcline_x", "plane:nullcline_y"].into_iter().enumerate() {
        let slopes: Vec<f64> = grid.iter().map(|slopes| slopes[axis]).collect();
        let mut line = contour::trace((&xs, Scale::Linear), (&ys, Scale::Linear), &slopes, 0.0);
        for point in &mut line {
            // A slope also changes its sign at a pole, where it is larger than all around.
            let mut size = |dx: f64, dy: f64| slopes_at(point.0 + dx, point.1 + dy)[axis].abs();
            if size(0.0, 0.0) > size(dx, 0.0).min(size(-dx, 0.0)).max(size(0.0, dy).min(size(0.0, -dy))) * 1.5
            {
                *point = (f64::NAN, f64::NAN);
            }
        }
        let label = format!("{}′ = 0", subject.variable(plane[axis]));
        layers.push(Layer::line(subject.ink(plane[axis]), line).named(name).label(&label));
    }
    layers
}

pub fn roots(subject: &Subject, point: &FixedPoint) -> Option<Figure> {
    let mut roots = &point.roots.0[..];
    if subject.model.has_delays() && roots.len() > MOST_DELAY_ROOTS {
        // A pair is not parted.
        roots = &roots[..MOST_DELAY_ROOTS + usize::from(roots[MOST_DELAY_ROOTS - 1].im > 0.0)];
    }
    point.roots.leading()?;
    let mut panel = root_plane(roots, &[]);
    (panel.x.unit, panel.y.unit) = (subject.units().rate.to_owned(), subject.units().rate.to_owned());
    // A variable may be called `roots`, but no variable's name has a colon.
    panel
        .layers
        .iter_mut()
        .filter(|layer| !layer.name.is_empty())
        .for_each(|layer| layer.name.insert_str(0, "point:"));
    let neutral = Layer::points(Ink::Input, Marker::Cross, vec![(0.0, 0.0)]).label("set aside");
    Some(ROOTS.single(panel.with_all((point.neutral_count > 0).then_some(neutral))))
}

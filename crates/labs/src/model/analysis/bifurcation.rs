//! The bifurcation diagram, and what it leaves out.

use super::subject::Subject;
use crate::common::axes::decade_below;
use crate::frame::prelude::*;
use homeolab_analysis::{Branch, Cycle, Diagram, Direction, End, Kind, Rest, Special};

pub const BIFURCATION: FigureSpec = FigureSpec::new(
    "bifurcation",
    "Bifurcation diagram",
    Shape::Wide,
    "Fixed points and, in colour, the peaks and troughs of oscillations: solid where stable, dashed where not. \
     Drag the handle to set the parameter.",
);

const GAP: (f64, f64) = (f64::NAN, f64::NAN);
/// More names than this would hide the curves.
const MOST_NAMED: usize = 10;

fn legs<R>(branches: &[Branch<R>]) -> impl Iterator<Item = &[R]> {
    branches.iter().flat_map(|branch| &branch.legs).map(|leg| &leg.points[..])
}

/// A curve's stable and unstable parts. Each point tells the stability of the stretch that leads to it.
#[derive(Default)]
struct Parts([Vec<(f64, f64)>; 2]);

impl Parts {
    /// The branches of fixed points, which may set out from beyond the range.
    fn of_rests(diagram: &Diagram, height: impl Fn(&Rest) -> f64) -> Self {
        let is_inside = |rest: &Rest| (-0.011..=1.011).contains(&diagram.span.position(rest.parameter));
        let point = |rest: &Rest| {
            (rest.parameter, if is_inside(rest) { height(rest) } else { f64::NAN }, rest.stable)
        };
        let mut parts = Self::default();
        legs(diagram.branches()).for_each(|leg| parts.add(leg.iter().map(point)));
        parts
    }

    fn add(&mut self, curve: impl Iterator<Item = (f64, f64, bool)>) {
        let mut last: Option<((f64, f64), Option<bool>)> = None;
        for (x, y, stable) in curve {
            let part = &mut self.0[usize::from(!stable)];
            if let Some((from, was_stable)) = last {
                if was_stable != Some(stable) {
                    part.extend((!part.is_empty()).then_some(GAP));
                    part.push(from);
                }
                part.push((x, y));
            }
            last = Some(((x, y), last.map(|_| stable)));
        }
    }

    fn layers(self, ink: Ink, name: &str) -> impl Iterator<Item = Layer> + use<> {
        let [stable, unstable] = self.0;
        let stable = (!stable.is_empty()).then(|| Layer::line(ink, stable).named(&format!("stable:{name}")));
        let unstable =
            (!unstable.is_empty()).then(|| Layer::line(ink, unstable).named(&format!("unstable:{name}")));
        unstable.map(Layer::dashed).into_iter().chain(stable)
    }
}

/// The handle stands at `state`.
pub fn figure(subject: &Subject, diagram: &Diagram, state: &[f64], [x, y]: [usize; 2]) -> Figure {
    let span = diagram.span;
    let across = subject.axis(span);
    let present = subject.system.parameter(span.parameter);
    let bind = Bind::to(&subject.typed.parameter_keys[span.parameter]);
    let handle = Layer::handle((present.clamp(span.low, span.high), state[x]), Some(bind), None);
    let mut panels = vec![variable_panel(subject, diagram, &across, state, x, true).weight(1.6).with(handle)];
    let has_cycles = !diagram.cycle_branches().is_empty();
    let moves = |rest: &Rest| (rest.state[y] - state[y]).abs() > 1e-6 * state[y].abs() + 1e-14;
    if x != y && (has_cycles || legs(diagram.branches()).flatten().any(moves)) {
        panels.push(variable_panel(subject, diagram, &across, state, y, false));
    }
    panels.push(if has_cycles { period_panel } else { growth_panel }(subject, diagram, &across));
    for panel in &mut panels {
        panel.layers.insert(0, Layer::vertical(Ink::Faint, present).unfitted());
    }
    BIFURCATION.stacked(panels)
}

fn variable_panel(
    subject: &Subject,
    diagram: &Diagram,
    across: &Axis,
    state: &[f64],
    variable: usize,
    named: bool,
) -> Panel {
    let (rests, mut extremes) = (Parts::of_rests(diagram, |rest| rest.state[variable]), Parts::default());
    for cycles in legs(diagram.cycle_branches()) {
        extremes.add(cycles.iter().map(|cycle| (cycle.parameter, cycle.high[variable], cycle.stable)));
        extremes.add(cycles.iter().map(|cycle| (cycle.parameter, cycle.low[variable], cycle.stable)));
    }

    let of_rest =
        |special: &Special| (name_of(special), Marker::Dot, (special.parameter, special.state[variable]));
    let mut specials: Vec<_> = diagram.specials().iter().map(of_rest).collect();
    let top = |cycle: &Cycle| (cycle.parameter, cycle.high[variable]);
    specials.extend(diagram.cycle_folds().map(|cycle| ("cycle fold", Marker::Diamond, top(cycle))));
    specials.extend(diagram.period_doublings().map(|cycle| ("period doubling", Marker::Star, top(cycle))));
    let mut marks: Vec<Layer> = Vec::new();
    for (index, &(name, marker, place)) in specials.iter().enumerate() {
        // Of points that stand together, the first speaks for all.
        let is_beside = |other: &(&str, Marker, (f64, f64))| {
            other.0 == name && diagram.span.are_within(0.005, other.2.0, place.0)
        };
        let is_named = named && index < MOST_NAMED && !specials[..index].iter().any(is_beside);
        marks.push(Layer::points(Ink::Contrast, marker, vec![place]).label(if is_named { name } else { "" }));
    }
    let key = &subject.model.variables[variable].name;
    let (low, high) = heights_to_show(diagram, state[variable], variable);
    Panel::new(across.clone(), Axis::new(&subject.variable(variable), "").include(low).include(high))
        .with_all(extremes.layers(subject.ink(variable), &format!("cycles:{key}")))
        .with_all(rests.layers(Ink::Theory, &format!("branch:{key}")).map(Layer::unfitted))
        .with_all(marks)
}

/// The chosen branch and the special points must be seen. A branch that is far from those, or on its way to infinity,
/// would squash them, and runs out of the panel.
fn heights_to_show(diagram: &Diagram, present: f64, variable: usize) -> (f64, f64) {
    const REACH: f64 = 4.0;
    let widen = |(low, high): (f64, f64), height: f64| (low.min(height), high.max(height));
    let height = |rest: &Rest| {
        (diagram.span.low..=diagram.span.high).contains(&rest.parameter).then(|| rest.state[variable])
    };
    let chosen =
        diagram.chosen_legs().iter().filter(|leg| leg.end != Some(End::Escaped)).flat_map(|leg| &leg.points);
    let specials = diagram.specials().iter().map(|special| special.state[variable]);
    let (low, high) = chosen.filter_map(height).chain(specials).fold((present, present), widen);
    let size = (high - low).max(low.abs()).max(high.abs());
    let reach = REACH * size.max(diagram.typical_size(variable));
    let all = legs(diagram.branches()).flatten().filter_map(height);
    all.filter(|height| (low - reach..=high + reach).contains(height)).fold((low, high), widen)
}

fn name_of(special: &Special) -> &'static str {
    match &special.kind {
        Kind::Fold => "fold",
        Kind::BranchPoint => "branch point",
        Kind::Hopf(hopf) => match hopf.direction {
            Some(Direction::Supercritical) => "supercritical Hopf",
            Some(Direction::Subcritical) => "subcritical Hopf",
            Some(Direction::Degenerate) => "degenerate Hopf",
            None => "Hopf",
        },
    }
}

/// In a homeostatic model the fixed point often stays put, and only this shows what the parameter does.
fn growth_panel(subject: &Subject, diagram: &Diagram, across: &Axis) -> Panel {
    let rests = legs(diagram.branches()).flatten().filter(|rest| rest.growth_rate.is_normal());
    let mut sizes: Vec<f64> = rests.map(|rest| rest.growth_rate.abs()).collect();
    sizes.sort_by(f64::total_cmp);
    let mut up = Axis::new("growth rate", subject.units().rate).include(0.0);
    if let Some((low, most)) = sizes.get(sizes.len() / 4).zip(sizes.last())
        && *most > 30.0 * low
    {
        up = up.scale(Scale::SymLog(decade_below(*low)));
    }
    Panel::new(across.clone(), up)
        .weight(1.2)
        .with(Layer::horizontal(Ink::Faint, 0.0))
        .with_all(Parts::of_rests(diagram, |rest| rest.growth_rate).layers(Ink::Input, "growth_rate"))
}

fn period_panel(subject: &Subject, diagram: &Diagram, across: &Axis) -> Panel {
    let mut periods = Parts::default();
    for cycles in legs(diagram.cycle_branches()) {
        periods.add(cycles.iter().map(|cycle| (cycle.parameter, cycle.period, cycle.stable)));
    }
    let all = || legs(diagram.cycle_branches()).flatten().map(|cycle| cycle.period);
    let is_wide = all().fold(0.0, f64::max) > 10.0 * all().fold(f64::INFINITY, f64::min);
    let up = Axis::new("period", subject.units().time);
    let up = if is_wide { up.log() } else { up.include(0.0) };
    Panel::new(across.clone(), up).weight(0.7).with_all(periods.layers(Ink::Input, "periods"))
}

/// Branches that stop inside the range, beyond which the lists of special points may be incomplete.
pub fn warnings(subject: &Subject, diagram: &Diagram) -> Vec<String> {
    if diagram.branches().is_empty() {
        return vec!["vary: no branch of fixed points was found to follow.".into()];
    }
    let cycles = diagram
        .cycle_branches()
        .iter()
        .flat_map(|branch| branch.ends(End::Lost))
        .map(|cycle| cycle.parameter);
    let sentence = |(what, values): (&str, Vec<f64>)| {
        let place = subject.setting(diagram.span.parameter, *values.first()?);
        let others = if values.len() > 1 { ", among other places" } else { "" };
        Some(format!(
            "vary: a branch of {what} could not be followed past {place}{others}, so special points may be missing."
        ))
    };
    let too_many = diagram
        .is_cut_short()
        .then(|| "vary: there are too many branches, and only some were followed.".into());
    let lost = [("fixed points", diagram.lost_at().collect()), ("cycles", cycles.collect())];
    lost.into_iter().filter_map(sentence).chain(too_many).collect()
}

pub fn notes(subject: &Subject, diagram: &Diagram, without_cycles: Option<String>) -> Vec<String> {
    let place = |value: f64| subject.setting(diagram.span.parameter, value);
    if let Some(reason) = without_cycles {
        return diagram.hopf_points().take(1).map(|_| format!("Cycles are not followed {reason}.")).collect();
    }
    let degenerate = diagram.hopf_points().find(|(_, hopf)| hopf.direction == Some(Direction::Degenerate));
    let degenerate = degenerate.map(|(value, _)| {
        format!(
            "The Hopf point at {} is degenerate, as every Hopf point of a linear model is, so no cycles are followed from it.",
            place(value)
        )
    });
    let slowed = diagram.cycle_branches().iter().flat_map(|branch| branch.ends(End::Slowed)).map(|last| {
        let period = subject.units().duration(last.period);
        format!(
            "Near {} the cycles keep slowing down. They were followed to a period of {period}.",
            place(last.parameter)
        )
    });
    let mut notes: Vec<String> = degenerate.into_iter().chain(slowed).collect();
    notes.dedup();
    notes
}

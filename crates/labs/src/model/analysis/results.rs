//! The named results of fixed points, continuation and margins.

use super::super::typed::Typed;
use super::findings::Findings;
use super::subject::{Subject, Units};
use crate::feedback::verdict;
use crate::frame::prelude::*;
use homeolab_analysis::{Crossing, Diagram, FixedPoint, Hopf, Kind};
use homeolab_core::feedback::Verdict;
use homeolab_schema::Datum;
use std::f64::consts::TAU;

/// For `Context::wants`: what needs only the chosen point, and what needs the diagram or the open loop.
pub const OF_POINT: [&str; 5] = ["verdict", "growth_rate", "frequency", "recovery_time", "neutral_count"];
pub const OF_BRANCH: [&str; 5] = ["fold", "branch_point", "hopf", "hopf_period", "hopf_direction"];
pub const OF_CYCLES: [&str; 2] = ["cycle_fold", "period_doubling"];
pub const OF_LOOP: [&str; 3] = ["gain_margin", "phase_margin", "delay_margin"];

/// The shares of the range within which two special points, or two special cycles, count as one.
const SAME_POINT: f64 = 1e-7;
const SAME_CYCLE: f64 = 1e-6;

/// `varied` is the unit of the parameter that `vary` names.
pub fn specs(units: Units, varied: &'static str) -> Vec<ResultSpec> {
    vec![
        verdict::RESULTS[0].clone(),
        ResultSpec::number("growth_rate", "Growth rate", units.rate),
        ResultSpec::number("frequency", "Frequency of the leading root", units.frequency),
        ResultSpec::number("recovery_time", "Recovery time", units.time).headline(),
        ResultSpec::number("fixed_count", "Fixed points found", ""),
        ResultSpec::number("neutral_count", "Zero roots set aside", ""),
        ResultSpec::list("fixed_growth", "Growth rate at each fixed point", units.rate),
        ResultSpec::list("fold", "Folds", varied),
        ResultSpec::list("branch_point", "Branch points", varied),
        ResultSpec::list("hopf", "Hopf points", varied),
        ResultSpec::list("hopf_period", "Period at each Hopf point", units.time),
        ResultSpec::list("hopf_direction", "Hopf direction (−1 supercritical, 1 subcritical)", ""),
        ResultSpec::list("cycle_fold", "Folds of cycles", varied),
        ResultSpec::list("period_doubling", "Period doublings", varied),
        ResultSpec::number("gain_margin", "Gain margin", ""),
        ResultSpec::number("phase_margin", "Phase margin", "°"),
        ResultSpec::number("delay_margin", "Delay margin", units.time),
    ]
}

pub fn coordinate_specs(typed: &Typed) -> impl Iterator<Item = ResultSpec> {
    typed.curves[..typed.model.variables.len()].iter().map(|variable| ResultSpec {
        name: coordinate_name(&variable.name).into(),
        label: format!("{} at each fixed point", variable.symbol.plain()).into(),
        ..ResultSpec::list("", "", "")
    })
}

/// `fixed_count` and `fixed_growth` are taken.
fn coordinate_name(variable: &str) -> String {
    format!("fixed_{variable}{}", if matches!(variable, "count" | "growth") { ".2" } else { "" })
}

pub fn is_of_all_points(name: &str) -> bool {
    name.starts_with("fixed_")
}

pub fn is_of_chosen_point(name: &str) -> bool {
    [&OF_POINT[..], &OF_BRANCH, &OF_CYCLES, &OF_LOOP].iter().any(|names| names.contains(&name))
}

pub fn verdict_of(point: &FixedPoint) -> Option<Verdict> {
    point.roots.leading().map(|root| match root {
        _ if root.re >= 0.0 => Verdict::Unstable,
        _ if root.im == 0.0 => Verdict::Monotone,
        _ => Verdict::Damped,
    })
}

pub fn report_point(cx: &Context, point: &FixedPoint) {
    cx.value("neutral_count", point.neutral_count);
    if let Some((root, word)) = point.roots.leading().zip(verdict_of(point)) {
        verdict::report_word(cx, word);
        cx.value("growth_rate", root.re);
        cx.value("frequency", root.im.abs() / TAU);
        cx.value("recovery_time", (root.re < 0.0).then(|| -1.0 / root.re));
    }
}

pub fn report(cx: &Context, subject: &Subject, findings: &Findings) {
    let Some(found) = &findings.found else { return };
    cx.value("fixed_count", found.points.len());
    let growth = found.points.iter().map(|point| point.roots.leading().map(|root| root.re).into());
    cx.value("fixed_growth", Datum::List(growth.collect()));
    for (index, variable) in subject.model.variables.iter().enumerate() {
        let values: Vec<f64> = found.points.iter().map(|point| point.state[index]).collect();
        cx.value(coordinate_name(&variable.name), values);
    }
    if let Some(point) = findings.point() {
        report_point(cx, point);
    }
    if let Some(diagram) = &findings.diagram {
        report_diagram(cx, subject, diagram, findings.without_cycles(subject).is_none());
    }
    if let Some(open) = &findings.open_loop {
        let margin = |crossing: Option<Crossing>| crossing.map(|crossing| crossing.margin);
        cx.value("gain_margin", margin(open.margins.gain));
        cx.value("phase_margin", margin(open.margins.phase));
        cx.value("delay_margin", margin(open.margins.delay));
    }
}

/// A symmetry may put two points at one value of the parameter, which is then listed once.
fn report_diagram(cx: &Context, subject: &Subject, diagram: &Diagram, has_cycles: bool) {
    let span = diagram.span;
    let listed = |mut values: Vec<f64>, precision: f64| {
        values.sort_by(f64::total_cmp);
        values.dedup_by(|one, other| span.are_within(precision, *one, *other));
        values
    };
    let places = |is: fn(&Kind) -> bool| {
        let specials = diagram.specials().iter().filter(|special| is(&special.kind));
        listed(specials.map(|special| special.parameter).collect(), SAME_POINT)
    };
    cx.value("fold", places(|kind| matches!(kind, Kind::Fold)));
    cx.value("branch_point", places(|kind| matches!(kind, Kind::BranchPoint)));

    let mut hopfs: Vec<(f64, &Hopf)> = diagram.hopf_points().collect();
    hopfs.dedup_by(|(one, hopf), (other, twin)| {
        span.are_within(SAME_POINT, *one, *other) && (hopf.period / twin.period - 1.0).abs() < 1e-5
    });
    cx.value("hopf", hopfs.iter().map(|(value, _)| *value).collect::<Vec<_>>());
    cx.value("hopf_period", hopfs.iter().map(|(_, hopf)| hopf.period).collect::<Vec<_>>());
    if !subject.model.has_delays() && !subject.model.has_events() {
        let directions = hopfs.iter().map(|(_, hopf)| hopf.direction.map(|way| f64::from(way as i8)));
        cx.value("hopf_direction", directions.collect::<Option<Vec<_>>>());
    }
    if has_cycles {
        let folds = diagram.cycle_branches().flat_map(|branch| branch.folds());
        cx.value("cycle_fold", listed(folds.map(|cycle| cycle.parameter).collect(), SAME_CYCLE));
        let doublings = diagram.cycle_branches().flat_map(|branch| &branch.period_doublings);
        cx.value("period_doubling", listed(doublings.map(|cycle| cycle.parameter).collect(), SAME_CYCLE));
    }
}

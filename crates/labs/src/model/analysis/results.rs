//! The named results of fixed points, continuation and margins.

use super::super::typed::Typed;
use super::boundaries::{PlaneResults, VARIED, VARIED_Y};
use super::findings::Findings;
use super::subject::{Subject, Units};
use crate::common::verdict;
use crate::frame::prelude::*;
use homeolab_analysis::{Crossing, Diagram, FixedPoint, Hopf, Kind};
use homeolab_core::feedback::Verdict;
use std::f64::consts::TAU;

results! {
    /// Of the chosen fixed point.
    pub struct PointResults {
        verdict: Option<&'static str> = verdict::VERDICT,
        growth_rate: Option<f64> = ResultSpec::number("Growth rate", "1/s"),
        frequency: Option<f64> = ResultSpec::number("Frequency of the leading root", "Hz"),
        recovery_time: Option<f64> = ResultSpec::number("Recovery time", "s").headline(),
        neutral_count: usize = ResultSpec::number("Zero roots set aside", ""),
    }

    struct AllPointsResults {
        fixed_count: usize = ResultSpec::number("Fixed points found", ""),
        fixed_growth: Vec<Option<f64>> = ResultSpec::list("Growth rate at each fixed point", "1/s"),
    }

    pub struct BranchResults {
        fold: Vec<f64> = ResultSpec::list("Folds", VARIED),
        branch_point: Vec<f64> = ResultSpec::list("Branch points", VARIED),
        hopf: Vec<f64> = ResultSpec::list("Hopf points", VARIED),
        hopf_period: Vec<f64> = ResultSpec::list("Period at each Hopf point", "s"),
        hopf_direction: Option<Vec<f64>> = ResultSpec::list("Hopf direction (−1 supercritical, 1 subcritical)", ""),
    }

    pub struct CycleResults {
        cycle_fold: Vec<f64> = ResultSpec::list("Folds of cycles", VARIED),
        period_doubling: Vec<f64> = ResultSpec::list("Period doublings", VARIED),
    }

    pub struct MarginResults {
        gain_margin: Option<f64> = ResultSpec::number("Gain margin", ""),
        phase_margin: Option<f64> = ResultSpec::number("Phase margin", "°"),
        delay_margin: Option<f64> = ResultSpec::number("Delay margin", "s"),
    }
}

/// The shares of the range within which two special points, or two special cycles, count as one.
const SAME_POINT: f64 = 1e-7;
const SAME_CYCLE: f64 = 5e-6;

/// `varied` holds the units of the parameters that `vary` and `vary_y` name.
pub fn specs(units: Units, varied: [&'static str; 2]) -> Vec<ResultSpec> {
    let mut specs = [
        PointResults::specs(),
        AllPointsResults::specs(),
        BranchResults::specs(),
        CycleResults::specs(),
        PlaneResults::specs(),
        MarginResults::specs(),
    ]
    .concat();
    for spec in &mut specs {
        spec.unit = match &*spec.unit {
            "s" => units.time,
            "1/s" => units.rate,
            "Hz" => units.frequency,
            VARIED => varied[0],
            VARIED_Y => varied[1],
            _ => continue,
        }
        .into();
    }
    specs
}

pub fn coordinate_specs(typed: &Typed) -> impl Iterator<Item = ResultSpec> {
    typed.curves[..typed.model.variables.len()].iter().map(|variable| ResultSpec {
        name: coordinate_name(&variable.name).into(),
        label: format!("{} at each fixed point", variable.symbol.plain()).into(),
        ..ResultSpec::list("", "")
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
    PointResults::holds(name)
        || BranchResults::holds(name)
        || CycleResults::holds(name)
        || PlaneResults::holds(name)
        || MarginResults::holds(name)
}

pub fn verdict_of(point: &FixedPoint) -> Option<Verdict> {
    point.roots.leading().filter(|_| !point.is_undecided()).map(|root| match root {
        _ if root.re >= 0.0 => Verdict::Unstable,
        _ if root.im == 0.0 => Verdict::Monotone,
        _ => Verdict::Damped,
    })
}

pub fn of_point(point: &FixedPoint) -> PointResults {
    let root = point.roots.leading();
    PointResults {
        verdict: verdict_of(point).map(verdict::word),
        growth_rate: root.map(|root| root.re),
        frequency: root.map(|root| root.im.abs() / TAU),
        recovery_time: root.filter(|root| root.re < 0.0).map(|root| -1.0 / root.re),
        neutral_count: point.neutral_count,
    }
}

pub fn report(cx: &Context, subject: &Subject, findings: &Findings) {
    let Some(found) = &findings.found else { return };
    let growth = found.points.iter().map(|point| point.roots.leading().map(|root| root.re));
    cx.report(AllPointsResults { fixed_count: found.points.len(), fixed_growth: growth.collect() });
    for (index, variable) in subject.model.variables.iter().enumerate() {
        let values: Vec<f64> = found.points.iter().map(|point| point.state[index]).collect();
        cx.report_added([(coordinate_name(&variable.name), values)]);
    }
    cx.report(findings.point().map(of_point));
    if let Some(diagram) = findings.diagram.as_ref().filter(|diagram| !diagram.branches().is_empty()) {
        report_diagram(cx, subject, diagram, findings.without_cycles(subject).is_none());
    }
    if let Some(boundaries) = &findings.boundaries {
        cx.report(boundaries.results(findings.has_directions(subject)));
    }
    if let Some(open) = &findings.open_loop {
        let margin = |crossing: Option<Crossing>| crossing.map(|crossing| crossing.margin);
        cx.report(MarginResults {
            gain_margin: margin(open.margins.gain),
            phase_margin: margin(open.margins.phase),
            delay_margin: margin(open.margins.delay),
        });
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
    let mut hopfs: Vec<(f64, &Hopf)> = diagram.hopf_points().collect();
    hopfs.dedup_by(|(one, hopf), (other, twin)| {
        span.are_within(SAME_POINT, *one, *other) && (hopf.period / twin.period - 1.0).abs() < 1e-5
    });
    let has_directions = !subject.model.has_delays() && !subject.model.has_events();
    let directions = hopfs.iter().map(|(_, hopf)| hopf.direction.map(|way| f64::from(way as i8)));
    cx.report(BranchResults {
        fold: places(|kind| matches!(kind, Kind::Fold)),
        branch_point: places(|kind| matches!(kind, Kind::BranchPoint)),
        hopf: hopfs.iter().map(|(value, _)| *value).collect(),
        hopf_period: hopfs.iter().map(|(_, hopf)| hopf.period).collect(),
        hopf_direction: if has_directions { directions.collect() } else { None },
    });
    if has_cycles {
        let folds = diagram.cycle_folds();
        let doublings = diagram.period_doublings();
        cx.report(CycleResults {
            cycle_fold: listed(folds.map(|cycle| cycle.parameter).collect(), SAME_CYCLE),
            period_doubling: listed(doublings.map(|cycle| cycle.parameter).collect(), SAME_CYCLE),
        });
    }
}

//! The verdict in words: what the roots say, what the run beside them does, and what was assumed.

use super::fate::Fate;
use super::findings::{Findings, MOST_FOR_POINTS, RunSummary};
use super::results::verdict_of;
use super::subject::Subject;
use crate::common::verdict::{rings_visibly, tone};
use crate::frame::prelude::*;
use homeolab_analysis::{Cycle, Diagram, FixedPoint, Leg, Rest};
use homeolab_core::feedback::Verdict;
use std::f64::consts::TAU;

pub fn write(view: &mut View, subject: &Subject, run: &RunSummary, findings: &Findings) {
    let fate = Fate::of(run, findings);
    let (tone, mut sentences) = match findings.point().and_then(|point| Some((point, verdict_of(point)?))) {
        Some((point, verdict)) => with_roots(subject, findings, point, verdict, fate),
        None => without_roots(subject, findings, fate),
    };
    sentences.splice(..0, run.stop.clone());
    sentences.extend(coexistence(subject, findings, fate));
    sentences.extend(findings.diagram.as_ref().and_then(|diagram| limits(subject, diagram)));
    sentences.extend(absence(subject, findings));
    sentences.extend(findings.found.as_ref().and_then(|_| assumptions(subject)));
    view.verdict(tone, &sentences.join(" "));

    if let Fate::Rests(index) = fate
        && findings.chosen != Some(index)
    {
        view.offer("Analyse the point that the run reaches", &format!("fixed_point={}", index + 1));
    }
    if let (count @ 2.., Some(chosen)) = (findings.points().len(), findings.chosen) {
        view.note(&format!("{count} fixed points were found. The verdict is on number {}.", chosen + 1));
    }
    let conserved = findings.found.as_ref().map_or(0, |found| found.conserved_count());
    if let Some(count @ 1..) = findings.point().map(|point| point.neutral_count) {
        let (shape, roots) =
            if count == 1 { ("line", "zero root is") } else { ("surface", "zero roots are") };
        let analysed = if count == conserved {
            "Each sum that the model conserves is kept at its value in the run"
        } else {
            "Only the point that the run approaches is analysed"
        };
        view.note(&format!(
            "The fixed points form a {shape}, so where the model rests depends on its history. {analysed}, and {count} \
             {roots} set aside."
        ));
    }
}

fn with_roots(
    subject: &Subject,
    findings: &Findings,
    point: &FixedPoint,
    verdict: Verdict,
    fate: Fate,
) -> (Tone, Vec<String>) {
    let (units, root) = (subject.units(), point.roots.0[0]);
    let (pace, rhythm) = (units.duration(1.0 / root.re.abs()), units.rhythm(root.im.abs() / TAU));
    let place = match (findings.points().len(), findings.chosen) {
        (2.., Some(chosen)) => format!("fixed point {}", chosen + 1),
        _ => "the fixed point".to_owned(),
    };
    let is_stable = verdict != Verdict::Unstable;
    if let Some(settled) = settles_away_from_saddle(subject, findings, point, fate) {
        return (
            Tone::Caution,
            vec![
                settled,
                format!(
                    "It starts nearest to {place}, which is unstable: a disturbance there grows with a time constant of {pace}."
                ),
            ],
        );
    }
    let is_there = matches!(fate, Fate::Rests(index) if Some(index) == findings.chosen);
    let is_unsettled = matches!(fate, Fate::Approaches | Fate::Moves);
    let is_contradicted = is_stable && !is_there && !is_unsettled;
    let roots = match verdict {
        _ if root.re == 0.0 => {
            format!("On the edge: at {place} small disturbances neither grow nor fade, to first order.")
        }
        _ if is_contradicted => {
            format!("Stable only nearby: small disturbances of {place} fade with a time constant of {pace}.")
        }
        _ if is_stable && fate == Fate::Moves && !subject.model.has_noise() => format!(
            "Stable at least nearby: small disturbances of {place} fade with a time constant of {pace}."
        ),
        Verdict::Monotone => {
            format!("Stable and smooth: the model returns to {place} with a time constant of {pace}.")
        }
        Verdict::Damped if !rings_visibly(root) => {
            format!("Stable and almost smooth: the model returns to {place} with a time constant of {pace}.")
        }
        Verdict::Damped => format!(
            "Stable, but it rings {rhythm}: the model returns to {place} with a time constant of {pace}."
        ),
        Verdict::Unstable if root.im == 0.0 => {
            format!("Unstable: the model runs away from {place} with a time constant of {pace}.")
        }
        Verdict::Unstable => format!(
            "Unstable: {place} gives way to an oscillation that starts {rhythm} and grows with a time constant of {pace}."
        ),
    };
    let is_slow = subject.span.1 - subject.span.0 < 8.0 / root.re.abs();
    let run = match fate {
        Fate::Rests(_) if is_there && root.re > 0.0 => {
            Some("The run ends before it has moved far from there.".to_owned())
        }
        Fate::Rests(_) if is_there => None,
        _ if is_unsettled && !is_stable => None,
        _ if is_unsettled && subject.model.has_noise() => Some("Noise keeps the run moving.".to_owned()),
        Fate::Approaches if is_slow => Some("The run ends before it gets there.".to_owned()),
        _ if is_unsettled => Some("The run has not settled there by its end.".to_owned()),
        _ => describe(subject, fate),
    };
    let is_doubtful = is_contradicted || findings.is_at_kink || (!is_there && !subject.model.has_noise());
    let tone = match fate {
        Fate::Stops => Tone::Bad,
        _ if root.re == 0.0 || (is_stable && is_doubtful) => Tone::Caution,
        _ => tone(verdict),
    };
    (tone, [roots].into_iter().chain(run).collect())
}

/// The point nearest the start often only parts two basins. What matters then is where the run goes.
fn settles_away_from_saddle(
    subject: &Subject,
    findings: &Findings,
    point: &FixedPoint,
    fate: Fate,
) -> Option<String> {
    let is_saddle =
        point.roots.0.iter().any(|root| root.re > 0.0 && root.im == 0.0) && findings.points().len() > 1;
    match fate {
        _ if findings.is_picked || point.is_stable() => None,
        Fate::Rests(index) if findings.points()[index].is_stable() => {
            let recovery = subject.units().duration(-1.0 / findings.points()[index].roots.leading()?.re);
            Some(format!(
                "The run settles at fixed point {}, which is stable, with a time constant of {recovery}.",
                index + 1
            ))
        }
        Fate::Oscillates(_) if is_saddle => describe(subject, fate),
        _ => None,
    }
}

/// Further stable states, which the sentences before have not named.
fn coexistence(subject: &Subject, findings: &Findings, fate: Fate) -> Option<String> {
    let is_named = |index: usize| Some(index) == findings.chosen || fate == Fate::Rests(index);
    let stable = findings.points().iter().enumerate().filter(|(_, point)| point.is_stable());
    let has_named_one =
        stable.clone().any(|(index, _)| is_named(index)) || matches!(fate, Fate::Oscillates(_));
    let numbers: Vec<String> =
        stable.filter(|(index, _)| !is_named(*index)).map(|(index, _)| (index + 1).to_string()).collect();
    let points = match &numbers[..] {
        [] => None,
        [only] => Some(format!("fixed point {only}")),
        [_, _, _, _, ..] => Some(format!("{} other fixed points", numbers.len())),
        [others @ .., last] => Some(format!("fixed points {} and {last}", others.join(", "))),
    };
    let diagram = findings.diagram.as_ref().filter(|_| !matches!(fate, Fate::Oscillates(_)));
    let cycle =
        diagram.and_then(|diagram| stable_period(diagram, subject.system.parameter(diagram.span.parameter)));
    let cycle = cycle.map(|period| format!("an oscillation {}", subject.units().rhythm(1.0 / period)));
    let others = points.into_iter().chain(cycle).reduce(|one, other| format!("{one} and {other}"))?;
    Some(if has_named_one {
        format!("Also stable, and reached from other starts: {others}.")
    } else {
        format!("Stable instead: {others}.")
    })
}

/// That of a stable cycle at a value of the diagram's parameter.
fn stable_period(diagram: &Diagram, value: f64) -> Option<f64> {
    let mut pairs =
        diagram.cycle_branches().iter().flat_map(|branch| &branch.legs).flat_map(|leg| leg.points.windows(2));
    let holds =
        |pair: &&[Cycle]| pair[1].stable && (pair[0].parameter - value) * (pair[1].parameter - value) < 0.0;
    let pair = pairs.find(holds)?;
    let share = (value - pair[0].parameter) / (pair[1].parameter - pair[0].parameter);
    Some(pair[0].period + share * (pair[1].period - pair[0].period))
}

/// Says so if a range, or the plane, holds nothing.
fn absence(subject: &Subject, findings: &Findings) -> Option<String> {
    let diagram =
        findings.diagram.as_ref().filter(|diagram| findings.is_complete && !diagram.branches().is_empty())?;
    if findings.boundaries.as_ref().is_some_and(|boundaries| boundaries.is_empty()) {
        return Some("No fold and no Hopf point was found anywhere in the plane.".into());
    }
    let is_empty = diagram.specials().is_empty()
        && diagram.cycle_folds().chain(diagram.period_doublings()).next().is_none();
    let [low, high] =
        [diagram.span.low, diagram.span.high].map(|end| subject.setting(diagram.span.parameter, end));
    (is_empty && limits(subject, diagram).is_none())
        .then(|| format!("No bifurcation was found between {low} and {high}."))
}

fn without_roots(subject: &Subject, findings: &Findings, fate: Fate) -> (Tone, Vec<String>) {
    let points = match (&findings.found, findings.point()) {
        (None, _) if subject.start.is_empty() => {
            "This model has outputs only, and so no fixed point.".to_owned()
        }
        (None, _) => format!("Fixed points are not sought beyond {MOST_FOR_POINTS} variables."),
        (_, Some(point)) if point.is_undecided() => {
            "Undecided: the leading root of the fixed point is 0, so only a run can show whether it is stable.".to_owned()
        }
        (_, Some(point)) if point.neutral_count > 0 => "Every state nearby is a fixed point.".to_owned(),
        (_, Some(_)) => {
            "The equations have no finite slope at the fixed point, so its stability cannot be judged.".to_owned()
        }
        (Some(found), None) if !found.points.is_empty() => "No fixed point is chosen.".to_owned(),
        (Some(found), None) if found.met_line => {
            "A line of fixed points was found, but no point of it that the run approaches.".to_owned()
        }
        (Some(_), None) => "No fixed point was found.".to_owned(),
    };
    let run = if matches!(fate, Fate::Rests(_)) { None } else { describe(subject, fate) };
    let tone = match (fate, &findings.found) {
        (Fate::Stops, _) => Tone::Bad,
        _ if findings.point().is_some_and(FixedPoint::is_undecided) => Tone::Caution,
        (Fate::Approaches | Fate::Moves, Some(found)) if found.met_line => Tone::Caution,
        _ => Tone::Neutral,
    };
    (tone, run.into_iter().chain([points]).collect())
}

fn describe(subject: &Subject, fate: Fate) -> Option<String> {
    Some(match fate {
        Fate::Oscillates(period) => {
            format!("The run settles into an oscillation {}.", subject.units().rhythm(1.0 / period))
        }
        Fate::Rests(index) => format!("The run settles at fixed point {} instead.", index + 1),
        Fate::Fires => "In the run, events keep it from resting.".to_owned(),
        Fate::Stops | Fate::Approaches | Fate::Moves => return None,
    })
}

/// What first happens to the point on either side of the parameter's present value.
fn limits(subject: &Subject, diagram: &Diagram) -> Option<String> {
    let first_change = |Leg { points: leg, .. }: &Leg<Rest>| {
        let way = (leg.get(1)?.parameter - leg[0].parameter).signum();
        let turns = |rests: &[Rest]| (rests[rests.len() - 1].parameter - rests[0].parameter) * way < 0.0;
        let at = leg.windows(2).position(|pair| pair[1].stable != leg[0].stable || turns(pair))?;
        let verb = match leg[0].stable {
            _ if turns(&leg[at..leg.len().min(at + 4)]) => "vanishes",
            true => "loses stability",
            false => "becomes stable",
        };
        let side = if way > 0.0 { "above" } else { "below" };
        Some((verb, format!("{side} {}", subject.setting(diagram.span.parameter, leg[at].parameter))))
    };
    match &diagram.chosen_legs().iter().rev().filter_map(first_change).collect::<Vec<_>>()[..] {
        [(verb, place)] => Some(format!("The point {verb} {place}.")),
        [(verb, one), (same, other)] if verb == same => Some(format!("The point {verb} {one} and {other}.")),
        [(first, one), (second, other)] => Some(format!("The point {first} {one}, and {second} {other}.")),
        _ => None,
    }
}

fn assumptions(subject: &Subject) -> Option<String> {
    let model = &subject.model;
    let held = format!("the last input (t = {})", subject.units().duration(subject.span.1));
    let assumed = [
        (model.reads_time(), held.as_str()),
        (model.has_noise(), "no noise"),
        (model.has_events(), "no events"),
    ];
    let assumed: Vec<&str> =
        assumed.into_iter().filter_map(|(applies, words)| applies.then_some(words)).collect();
    (!assumed.is_empty()).then(|| format!("This assumes {}.", assumed.join(" and ")))
}

//! What the lab `recovery` says: the numbers with their intervals, or what the data cannot tell and what to do.

use homeolab_recordings::recovery::{
    Contrast, FEWEST_POINTS, HALF_TIMES_NEEDED, Measured, Model, Obstacle, Recovery,
};
use homeolab_schema::link::number::write_time;

use super::Analysis;
use crate::frame::prelude::*;
use crate::recordings::wording::{percent, tested, worded};

const LEAD: &str = "95% interval ";

pub fn tell(view: &mut View, analysis: &Analysis) {
    let (study, reference) = (&analysis.study, &analysis.groups[0]);
    let is_measured = analysis.groups.iter().all(|group| group.finding.is_ok());
    let sentence = match (analysis.contrasts.last(), &reference.finding) {
        (Some(contrast), _) => compared(analysis, contrast),
        (None, Ok(measured)) => format!(
            "In {}, {}",
            study.size_of(reference.counted()).replace(", ", " with "),
            described(measured)
        ),
        (None, Err(obstacle)) => format!("{}{}", advice(*obstacle, analysis), level(reference)),
    };
    view.verdict(if is_measured { Tone::Neutral } else { Tone::Caution }, &sentence);
    view.results_sentence = super::paper::sentence(analysis);

    for (group, found) in study.groups.iter().zip(&analysis.groups) {
        let name = Error::quote(&group.name);
        match &found.finding {
            Ok(measured) if study.groups.len() > 1 => {
                view.note(&format!("In {name}, {}", described(measured)))
            }
            Err(obstacle) if study.groups.len() > 1 => {
                view.note(&format!("{name}: {}", advice(*obstacle, analysis)))
            }
            _ => {}
        }
    }
    if let Err(Obstacle::SlowOnset { farthest_time }) = reference.finding {
        let skip = human::rounded(analysis.protocol.skip + farthest_time, 6);
        view.offer(
            &format!("Start the fit {} after the onset", human::time(skip)),
            &format!("skip={}", write_time(skip)),
        );
    }
    if let Ok(measured) = &reference.finding {
        view.note(&shape(reference, measured));
    }
    if reference.counted().count() == 1 {
        let noun = &study.series_noun;
        view.note(&format!(
            "With one {noun}, the intervals come from its own noise and speak for that {noun} only."
        ));
    }
    study.note_design(view, analysis.is_paired());
}

fn described(measured: &Measured) -> String {
    let half = worded(measured.half_time(), LEAD, human::time);
    let tau = measured
        .tau
        .map_or_else(String::new, |tau| format!(", with a time constant of {}", human::time(tau.value)));
    let end =
        measured.final_ratio.map(|ratio| format!(" It ends at {} of baseline.", worded(ratio, "", percent)));
    let whole = |share: f64| format!("{:.0}%", 100.0 * share);
    let overshoot = match measured.overshoots() {
        Some(true) => {
            format!("It overshoots by {} of the first deviation", worded(measured.overshoot, "", whole))
        }
        Some(false) => "Any overshoot is under 5%".into(),
        None => format!(
            "An overshoot of up to {} is not ruled out",
            whole(measured.overshoot.high().unwrap_or(1.0))
        ),
    };
    format!("recovery is half done in {half}{tau}.{} {overshoot}.", end.unwrap_or_default())
}

fn level(group: &Recovery) -> String {
    group.level.as_ref().map_or_else(String::new, |level| {
        format!(
            " After {} the level is {} of baseline.",
            human::time(group.level_time),
            worded(level.estimate(), LEAD, percent)
        )
    })
}

fn compared(analysis: &Analysis, contrast: &Contrast) -> String {
    let [reference, other] =
        [analysis.study.reference(), analysis.study.last()].map(|group| Error::quote(&group.name));
    let (first, last) = (&analysis.groups[0], &analysis.groups[analysis.groups.len() - 1]);
    let speed = match (contrast.half_time_ratio, &first.finding, &last.finding) {
        (Some(ratio), ..) => {
            let finding = match (ratio.is_significant(), ratio.estimate.value > 1.0) {
                (true, true) => format!("{other} recovers more slowly than {reference}"),
                (true, false) => format!("{other} recovers faster than {reference}"),
                (false, _) => format!("{other} and {reference} show no clear difference in speed"),
            };
            format!("{finding}: the ratio of their half times is {}.", tested(ratio, LEAD, human::number))
        }
        (None, Err(obstacle), _) => {
            format!("The speeds cannot be compared, as {reference} {}.", reason(*obstacle))
        }
        (None, _, Err(obstacle)) => {
            format!("The speeds cannot be compared, as {other} {}.", reason(*obstacle))
        }
        _ => {
            return format!(
                "{other} and {reference} cannot be compared, as that needs at least two replicates of each."
            );
        }
    };
    let level = contrast.level_difference.map(|difference| {
        let finding = match (difference.is_significant(), difference.estimate.value > 0.0) {
            (true, true) => format!("{other} is higher"),
            (true, false) => format!("{other} is lower"),
            (false, _) => "their levels do not clearly differ".into(),
        };
        let lead = if contrast.half_time_ratio.is_some() { "" } else { LEAD };
        format!(
            " After {} {finding}: the difference is {} of baseline.",
            human::time(first.level_time),
            tested(difference, lead, percent)
        )
    });
    speed + &level.unwrap_or_default()
}

/// To follow the name of a group.
pub fn reason(obstacle: Obstacle) -> &'static str {
    match obstacle {
        Obstacle::TooFew => "has too few times for a fit",
        Obstacle::Flat => "shows no change beyond its noise",
        Obstacle::SlowOnset { .. } => "was still moving away after the onset",
        Obstacle::NoReturn => "does not return towards its baseline",
        Obstacle::PoorFit => "follows none of the shapes that were tried",
        Obstacle::TooSparse { .. } => "was measured too seldom early on",
        Obstacle::TooShort => "has not yet reached a plateau",
    }
}

fn shape(group: &Recovery, measured: &Measured) -> String {
    let best = group.courses.iter().find_map(|course| course.fit()).map_or("", |fit| fit.shape.description());
    let detail = match (group.model.map(|model| model.0), measured.tau_sensor) {
        (Some(Model::Loop), Some(sensor)) => {
            format!(", which lags by {}. A delay could look the same", human::time(sensor))
        }
        (Some(Model::Other), _) => ", so it has no single time constant".into(),
        _ => String::new(),
    };
    format!(
        "The recovery is best described by {best}{detail}. The intervals allow for the other shapes that fit nearly as well."
    )
}

fn advice(obstacle: Obstacle, analysis: &Analysis) -> String {
    let noun = &analysis.study.series_noun;
    match obstacle {
        Obstacle::TooFew => format!(
            "No {noun} has {FEWEST_POINTS} points after the onset, which a fit needs. Check the onset, the skip and the unit of time, or record more often."
        ),
        Obstacle::Flat => "Nothing changes after the onset by more than the noise: either there was no drop, or no return. \
                           Check the onset, and otherwise record for longer or average over longer windows."
            .into(),
        Obstacle::SlowOnset { .. } => "The values go on moving away after the onset, so the perturbation was still taking hold, or began \
                                       later. Check the onset, or skip to the largest deviation."
            .into(),
        Obstacle::NoReturn => {
            "The values end farther from their baseline than they start, so this is no recovery. Check the onset and the baseline, or record for longer.".into()
        }
        Obstacle::PoorFit => "No simple recovery fits these data, so they have no half time. A daily rhythm, a drift or a second event can \
                              cause that, and vehicle controls would take it out."
            .into(),
        Obstacle::TooSparse { starts_late: true } => {
            "The first point comes long after the onset, when the recovery is mostly over. Check the onset.".into()
        }
        Obstacle::TooSparse { starts_late: false } => {
            "The recovery is mostly over by the third point, so its speed cannot be told. Record more often just after the onset.".into()
        }
        Obstacle::TooShort => format!(
            "The recording ends before the plateau is certain, so the speed cannot be told. Record for at least {HALF_TIMES_NEEDED} times the time to half recovery."
        ),
    }
}

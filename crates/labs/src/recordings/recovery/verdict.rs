//! What the lab `recovery` says: the numbers with their intervals, or what the data cannot tell and what to do.

use homeolab_recordings::recovery::{
    Culture, FEWEST_POINTS, HALF_TIMES_NEEDED, Measured, Model, Obstacle, Recovery,
};
use homeolab_tables::counted;

use crate::frame::prelude::*;
use crate::recordings::estimates::worded;

pub fn tell(view: &mut View, found: &Recovery, cultures: &[Culture]) {
    let measured = match &found.finding {
        Ok(measured) => measured,
        Err(obstacle) => return view.verdict(Tone::Caution, &advice(*obstacle, cultures)),
    };
    view.verdict(Tone::Neutral, &sentence(measured));
    if measured.tau_each.len() == 1 {
        view.note("With one culture, the intervals come from its own noise and speak for that culture only. Three or more show how cultures differ.");
    }
    view.note(&match (found.model, measured.tau_sensor) {
        (Model::Loop, Some(sensor)) => format!(
            "A loop whose sensor lags by {} fits better than a plain exponential. A delay could look the same.",
            human::time(sensor)
        ),
        _ => "A plain exponential fits as well as a loop with a slow sensor or a delay, so the intervals of the times hold both.".into(),
    });
    view.note("The intervals assume one of these two shapes. A fast phase followed by a slow one biases the half time, and shows as a pattern in the residuals.");
}

fn sentence(measured: &Measured) -> String {
    let who = match measured.tau_each.len() {
        1 => "In this culture".into(),
        count => format!("Across {count} cultures"),
    };
    let share = |share: f64| format!("{}%", human::number(100.0 * human::rounded(share, 6)));
    let (tau, half) =
        (worded(measured.tau, "95% interval ", human::time), worded(measured.half_time, "", human::time));
    let end = measured
        .final_ratio
        .map_or_else(String::new, |ratio| format!(", ends at {} of baseline,", worded(ratio, "", share)));
    let whole = |share: f64| format!("{:.0}%", 100.0 * share);
    let overshoot = match measured.overshoots {
        Some(true) => {
            format!("overshoots by {} of the first deviation", worded(measured.overshoot, "", whole))
        }
        Some(false) => "any overshoot is under 5%".into(),
        None => format!(
            "may or may not overshoot, by {}; more cultures would tell",
            worded(measured.overshoot, "", whole)
        ),
    };
    format!("{who}, recovery has a time constant of {tau}: it is half done in {half}{end} and {overshoot}.")
}

fn advice(obstacle: Obstacle, cultures: &[Culture]) -> String {
    match obstacle {
        Obstacle::TooFew => format!(
            "No culture has {FEWEST_POINTS} points after the onset, which a fit needs. Check onset, skip and the unit of time, or record more often."
        ),
        Obstacle::Flat => format!(
            "In {} of {} nothing changes after the onset by more than the noise: either there was no drop, or no return. \
             Check onset, and otherwise record for longer or average over longer windows.",
            cultures.iter().filter(|culture| culture.is_flat).count(),
            counted(cultures.len(), "culture")
        ),
        Obstacle::SlowOnset => {
            "The values go on moving away after the onset, so the perturbation was still taking hold. Set skip to the time of the largest deviation.".into()
        }
        Obstacle::NoReturn => {
            "Most cultures end farther from their baseline than they start, so this is no recovery. Check onset and baseline, or record for longer.".into()
        }
        Obstacle::TooSparse { third_time } => format!(
            "The recovery is mostly over by the third point, at {}, so its speed cannot be told. Record more often just after the onset.",
            human::time(third_time)
        ),
        Obstacle::TooShort { last_time } => format!(
            "After {} the plateau is not yet certain, so neither are the speed and the completeness. Record for at least {HALF_TIMES_NEEDED} \
             times the time to half recovery, or add cultures.",
            human::time(last_time)
        ),
    }
}

//! What `synapse_loss` found, in words.

use super::super::rows::Homeostasis;
use super::super::story::{damage_in_words, hertz, mark_idle, offer_next_step};
use super::realisation::Study;
use super::results::{Rates, Repair};
use crate::frame::prelude::*;

pub fn explain(view: &mut View, study: &Study) {
    let (lab, model, averages) = (study.lab, study.lab.model(), &study.averages);
    let Some((Rates { rate, .. }, Repair { scale, capped_fraction, .. })) =
        averages.rates().zip(averages.repair())
    else {
        return view.verdict(Tone::Bad, "This network is too active to be simulated for so long.");
    };
    let activity = if rate == 0.0 { "is silent".into() } else { format!("fires at {}", hertz(rate)) };
    let before = averages.intact().filter(|_| model.loss > 0.0 || scale != 1.0);
    let before = before.map_or_else(String::new, |rate| format!(" ({} when intact)", hertz(rate)));
    let late_spike = format!("One input spike that comes {} late", human::time(lab.perturb_shift));
    let reaction =
        match averages.twins().map(|twins| (twins.sensitive_fraction * f64::from(lab.trials)).round()) {
            None => String::new(),
            Some(parted) if lab.trials > 1 => {
                format!(" {late_spike} changes the course of {parted} of {} networks.", lab.trials)
            }
            Some(0.0) => format!(" {late_spike} is forgotten."),
            Some(_) => format!(" {late_spike} sends it on another course."),
        };
    let miss = averages.miss(lab);
    let shortfall = miss.map_or_else(String::new, |miss| {
        let side = if miss < 0.0 { "below" } else { "above" };
        format!(" The repair ends {} {side} the intact rate.", human::percent(miss.abs()))
    });
    if miss.is_some() && lab.trial_length() < lab.duration {
        let label = format!("Search with trials of {}", human::time(lab.duration));
        view.offer(&label, "calibration=auto");
    }
    let tone = match averages.rate_ratio() {
        Some(0.9..=1.1) if miss.is_none() => Tone::Good,
        Some(0.33..=3.0) | None => Tone::Caution,
        Some(_) => Tone::Bad,
    };
    view.verdict(
        tone,
        &format!("{} the network {activity}{before}.{shortfall}{reaction}", damage_in_words(&model, scale)),
    );

    if capped_fraction > 0.0 {
        view.note("The synapses reached their limit before the rate was back.");
    }
    if lab.trials > 1 {
        view.note(&format!(
            "The numbers are means of {} networks; the time courses and the search are those of the first.",
            lab.trials
        ));
    }
    view.note("The mean-field theory is only a rough guide: it gives every neuron the average external input and knows no bursts.");
    if lab.homeostasis == Homeostasis::Limited && model.loss > 0.0 && capped_fraction == 0.0 {
        view.idle(&["limit"], "the synapses stay below it.");
    }
    mark_idle(view, model.loss, lab.homeostasis, &["loss_type", "limit", "tolerance", "calibration"]);
    offer_next_step(view, model.loss, lab.homeostasis);
}

//! The colours and phrases in which the simulation and the theory tell of loss and repair.

use super::rows::Homeostasis;
use crate::frame::prelude::*;
use homeolab_core::synapse_loss::{LossType, NetworkParameters};

/// Each of the three networks keeps its colour in every figure.
pub const INTACT_INK: Ink = Ink::Input;
pub const DAMAGED_INK: Ink = Ink::Threshold;
pub const SCALED_INK: Ink = Ink::Rate;

pub fn percent(fraction: f64) -> String {
    format!("{}%", human::number(100.0 * fraction))
}

pub fn hertz(rate: f64) -> String {
    human::quantity(rate, "Hz")
}

/// How a verdict opens: "With 30% of the EE synapses gone and the rest scaled by 1.4,".
pub fn damage_in_words(model: &NetworkParameters, scale: f64) -> String {
    let kind = if model.loss_type == LossType::Ee { "excitatory-to-excitatory" } else { "recurrent" };
    let (lost, factor) = (percent(model.loss), human::number(scale));
    match (model.loss > 0.0, scale != 1.0) {
        (true, true) => format!("With {lost} of the {kind} synapses gone and the rest scaled by {factor},"),
        (true, false) => format!("With {lost} of the {kind} synapses gone,"),
        (false, true) => format!("With the {kind} synapses scaled by {factor},"),
        (false, false) => "Intact,".into(),
    }
}

/// Offers the next step of the paper's story: the loss, its repair, a limit to the repair.
/// `params` act only on a network that has lost synapses.
pub fn mark_idle(view: &mut View, loss: f64, homeostasis: Homeostasis, params: &[&str]) {
    if loss == 0.0 {
        view.idle(params, "no synapse is lost.");
        view.idle(
            if homeostasis == Homeostasis::Manual { &[] } else { &["homeostasis"] },
            "nothing needs repair until you raise the loss.",
        );
    }
}

pub fn offer_next_step(view: &mut View, loss: f64, homeostasis: Homeostasis) {
    match homeostasis {
        _ if loss == 0.0 => view.offer("Remove 30% of the synapses", "loss=0.3"),
        Homeostasis::Unlimited => view.offer("Limit the growth of synapses", "homeostasis=limited"),
        Homeostasis::Limited => view.offer("Lift the limit", "homeostasis=unlimited"),
        Homeostasis::None | Homeostasis::Manual => {
            view.offer("Let homeostasis repair it", "homeostasis=unlimited")
        }
    }
}

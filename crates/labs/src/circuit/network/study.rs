//! The parameters of `network` together with their matrix.

use homeolab_core::circuit::{Gain, Rule};

use super::gains::Gains;
use super::parameters::{Network, WeightUnit};
use crate::circuit::wiring::Wiring;
use crate::frame::prelude::*;

/// A finished simulation, as a reader sees it.
pub struct Simulated {
    /// It opens in lower case.
    pub sentence: String,
    pub tone: Tone,
    pub figures: Vec<Figure>,
}

pub struct Study<'a> {
    pub lab: &'a Network,
    pub wiring: &'a Wiring,
    rescaled: bool,
    pub gains: Gains,
    pub simulated: Option<Simulated>,
}

impl<'a> Study<'a> {
    pub fn new(lab: &'a Network, wiring: &'a Wiring, rescaled: bool, speeds: Vec<f64>) -> Self {
        let (plasticity, excitation) = (lab.rule.plasticity(lab.neuron.alpha), vec![0.0; speeds.len()]);
        let mut study =
            Self { lab, wiring, rescaled, gains: Gains { plasticity, speeds, excitation }, simulated: None };
        if plasticity.rule == Rule::Scaling {
            let (raw, gain) = (wiring.spectrum.weights.excitation(), study.unit_gain());
            study.gains.excitation = raw.into_iter().map(|sum| gain.apply(sum)).collect();
        }
        study
    }

    /// From V to W at a scale of 1.
    pub fn unit_gain(&self) -> Gain {
        if self.rescaled {
            Gain { from: self.wiring.spectrum.recurrence, to: self.lab.w }
        } else {
            Gain { from: 1.0, to: self.lab.unit_factor().unwrap_or(1.0) }
        }
    }

    pub fn gain(&self) -> Gain {
        self.unit_gain().times(self.lab.scale)
    }

    pub fn recurrence_at(&self, gain: Gain) -> f64 {
        gain.eigenvalue(&self.wiring.spectrum, self.wiring.spectrum.recurrence.into()).re
    }

    pub fn recurrence(&self) -> f64 {
        self.recurrence_at(self.gain())
    }

    /// Says what was read and whether it was rescaled.
    pub fn tell(&self, view: &mut View) {
        let (lab, spectrum) = (self.lab, &self.wiring.spectrum);
        lab.reading.tell(view, self.wiring);
        let (raw, w) = (human::number(spectrum.recurrence), human::number(lab.w));
        let further = if lab.scale == 1.0 {
            String::new()
        } else {
            format!(", times a scale of {}", human::number(lab.scale))
        };
        view.note(&match self.rescaled {
            true => format!("The weights are rescaled from a recurrence of {raw} to {w}{further}."),
            false if lab.unit_factor().is_some() => format!(
                "The weights are multiplied by the f-I slope α = {}{}{further}. Set α in Hz per unit of your file, \
                 and save that in mV or pA, not in V or A.",
                human::number(lab.neuron.alpha),
                if lab.weight_unit == WeightUnit::PerSpike { " and by the decay of a jump" } else { "" },
            ),
            false => format!(
                "The weights are used as they are, with a recurrence of {raw}{further}; w has no effect."
            ),
        });
        if lab.matrix.is_some() && self.rescaled {
            view.offer("Use the weights as they are", "normalize=false");
        } else if lab.matrix.is_some() && spectrum.can_rescale {
            view.offer(&format!("Rescale to w = {w}"), "normalize=true");
        }
    }
}

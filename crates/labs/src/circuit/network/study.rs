//! The parameters of `network` together with their matrix.

use homeolab_networks::{Gain, Rule, Spectrum};

use super::findings::Structure;
use super::gains::Gains;
use super::parameters::{
    LARGEST_PLAIN_RECURRENCE, MOST_COUPLED, Network, Normalize, WeightUnit, too_many_unequal,
};
use super::{large, simulation};
use crate::circuit::wiring::Wiring;
use crate::frame::prelude::*;

/// Far above any weight, and far enough below overflow for all that is computed from it.
const LARGEST_WEIGHT: f64 = 1e40;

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
    pub spectrum: &'a Spectrum,
    pub rescaled: bool,
    pub gains: Gains,
    pub simulated: Option<Simulated>,
}

impl<'a> Study<'a> {
    pub fn new(
        lab: &'a Network,
        wiring: &'a Wiring,
        spectrum: &'a Spectrum,
        rescaled: bool,
        speeds: Vec<f64>,
    ) -> Self {
        let (plasticity, excitation) = (lab.rule.plasticity(lab.neuron.alpha), vec![0.0; speeds.len()]);
        let mut study = Self {
            lab,
            wiring,
            spectrum,
            rescaled,
            gains: Gains { plasticity, speeds, excitation },
            simulated: None,
        };
        if plasticity.rule == Rule::Scaling {
            let gain = study.unit_gain();
            study.gains.excitation = wiring.excitation().iter().map(|&sum| gain.apply(sum)).collect();
        }
        study
    }

    /// Refuses what cannot be studied, reports what the weights are, and runs the simulation if there is one.
    pub async fn open(&mut self, cx: &Context) -> Result<(), Error> {
        let (lab, wiring, spectrum) = (self.lab, self.wiring, self.spectrum);
        if self.gain().apply(wiring.largest_weight) > LARGEST_WEIGHT {
            return Err(Error::new(
                "scale",
                "it makes the weights too large; allowed: weights of up to 1e40",
            ));
        }
        self.warn_of_scaling(cx)?;
        self.gains.check(cx, lab.scale)?;
        if wiring.size() > MOST_COUPLED && !self.gains.are_equal(lab.scale) && !lab.simulation.simulate {
            return Err(
                Error::new("rule", &too_many_unequal("gains under scaling", wiring.size())).with("simulate")
            );
        }
        let (gain_min, gain_max) = self.gains.range(lab.scale);
        cx.report(Structure {
            recurrence: spectrum.is_settled.then(|| self.recurrence()),
            raw_recurrence: spectrum.is_settled.then_some(spectrum.recurrence),
            weight_factor: self.gain().apply(1.0),
            gain_min,
            gain_max,
            size: wiring.size(),
            connections: wiring.connections.count(),
            inhibitory_count: wiring.inhibitory_count(),
        });
        self.simulated = simulation::run(cx, self).await?;
        Ok(())
    }

    fn warn_of_scaling(&self, cx: &Context) -> Result<(), Error> {
        let (lab, raw) = (self.lab, || human::number(self.spectrum.recurrence));
        let is_thwarted = !self.rescaled && lab.wants_rescaling(self.wiring, self.spectrum);
        if is_thwarted && !self.spectrum.is_settled {
            let problem = "the search could not settle the recurrence, so the weights cannot be rescaled to w; \
                           allowed: false, with a factor in scale";
            return Err(Error::new("normalize", problem).with("scale"));
        } else if is_thwarted {
            cx.warn("No eigenvalue has a positive real part, so the weights cannot be rescaled to w and are used as they are.");
        } else if self.rescaled && lab.matrix.is_some() && lab.normalize == Normalize::Auto {
            cx.warn(&format!(
                "The weights look like counts of synapses (whole numbers with a recurrence of {}), so they were \
                 rescaled to w = {}. Set normalize to false to use them as they are.",
                raw(),
                human::number(lab.w)
            ));
        } else if self.may_lack_gain() {
            cx.warn(&format!(
                "The weights have a recurrence of {}, as counts or sizes of synapses do, which lack the neurons' \
                 gain. Set normalize to true to rescale them to w, or give the gain by weight_unit and alpha.",
                raw()
            ));
        }
        Ok(())
    }

    /// Whether a file's weights run away as they stand, and nothing in the link says that they are meant so.
    pub fn may_lack_gain(&self) -> bool {
        let (lab, is_large) =
            (self.lab, self.spectrum.recurrence.min(self.recurrence()) > LARGEST_PLAIN_RECURRENCE);
        let is_plain =
            lab.matrix.is_some() && lab.normalize == Normalize::Auto && lab.unit_factor().is_none();
        is_large && is_plain && !self.rescaled && self.spectrum.is_settled
    }

    /// From V to W at a scale of 1.
    pub fn unit_gain(&self) -> Gain {
        if self.rescaled {
            Gain { from: self.spectrum.recurrence, to: self.lab.w }
        } else {
            Gain { from: 1.0, to: self.lab.unit_factor().unwrap_or(1.0) }
        }
    }

    pub fn gain(&self) -> Gain {
        self.unit_gain().times(self.lab.scale)
    }

    pub fn recurrence_at(&self, gain: Gain) -> f64 {
        gain.eigenvalue(self.spectrum, self.spectrum.recurrence.into()).re
    }

    pub fn recurrence(&self) -> f64 {
        self.recurrence_at(self.gain())
    }

    /// Says what was read and whether it was rescaled.
    pub fn tell(&self, view: &mut View) {
        let (lab, spectrum) = (self.lab, self.spectrum);
        lab.reading.tell(view, self.wiring);
        if self.gains.are_equal(lab.scale)
            || !(large::MOST_CHECKED + 1..=MOST_COUPLED).contains(&self.wiring.size())
        {
            view.idle(&["all_roots"], "it is for unequal gains in 401 to 1,000 neurons.");
        }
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
            false if !spectrum.is_settled => format!("The weights are used as they are{further}; w has no effect."),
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

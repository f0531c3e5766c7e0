//! The rule of homeostasis, and the gain that it gives each neuron near rest.

use homeolab_networks::{Plasticity, Rule};

use crate::frame::prelude::*;

/// Under scaling, gains that differ by less than this share are equal but for rounding.
const ROUNDING: f64 = 1e-9;

choices!(Rule { Threshold = "threshold", Scaling = "scaling" });

params! {
    pub struct RuleRows {
        rule: Rule = Param::choice("threshold", Rule::WORDS).about(
            "",
            "What does your rule change?",
            "Each neuron's threshold, or by scaling all of its excitatory input weights together.",
        ),
        goal: f64 = Param::number("5", 0.001, 1000.0).unit("Hz").log_slider(0.1, 100.0)
            .idle_if("rule=threshold&simulate=false")
            .about("goal", "Target rate", "The rate that every neuron has at rest, and that homeostasis tries to hold."),
        drive: f64 = Param::number("5", 0.0, 10000.0).unit("Hz").slider(0.0, 50.0)
            .idle_if("rule=threshold&simulate=false|drive_scaled=false&simulate=false")
            .about("x", "External drive", "Each neuron's excitation from outside, times the slope of its f-I curve."),
        drive_scaled: bool = Param::switch(false).only_if("rule", "scaling")
            .about("", "Scale the drive too", "Whether scaling also acts on the synapses that bring the external drive."),
    }
}

impl RuleRows {
    pub fn plasticity(&self, alpha: f64) -> Plasticity {
        let Self { rule, goal, drive, drive_scaled } = *self;
        Plasticity { rule, alpha, goal, drive, drive_scaled }
    }
}

pub struct Gains {
    pub plasticity: Plasticity,
    pub speeds: Vec<f64>,
    /// Each neuron's sum of excitatory weights, at a scale of 1.
    pub excitation: Vec<f64>,
}

impl Gains {
    /// What stands in the place of αk for each neuron, when the weights have this `scale`.
    pub fn at(&self, scale: f64) -> Vec<f64> {
        let gain = |(speed, sum): (&f64, &f64)| speed * self.plasticity.leverage(scale * sum);
        self.speeds.iter().zip(&self.excitation).map(gain).collect()
    }

    /// The least and the greatest.
    pub fn range(&self, scale: f64) -> (f64, f64) {
        self.at(scale)
            .into_iter()
            .fold((f64::INFINITY, 0.0), |(low, high), gain| (low.min(gain), high.max(gain)))
    }

    pub fn are_equal(&self, scale: f64) -> bool {
        let (low, high) = self.range(scale);
        high - low <= if self.plasticity.rule == Rule::Scaling { ROUNDING * high } else { 0.0 }
    }

    /// Whether they are equal at every scale. They are linear in it.
    pub fn stay_equal(&self) -> bool {
        self.are_equal(0.0) && self.are_equal(1.0)
    }

    /// Refuses a rule that changes nothing, and warns of neurons that it cannot reach.
    pub fn check(&self, cx: &Context, scale: f64) -> Result<(), Error> {
        let gains = self.at(scale);
        if gains.iter().all(|&gain| gain < 1e-100) {
            let problem = "no neuron that adapts has an excitatory weight to scale; allowed: threshold, or scaling \
                           with excitatory weights or with drive_scaled=true";
            return Err(Error::new("rule", problem).with("drive_scaled"));
        }
        match gains.iter().zip(&self.speeds).filter(|&(&gain, &speed)| gain == 0.0 && speed > 0.0).count() {
            0 => {}
            1 => cx.warn("One neuron has no excitatory input to scale, so it does not adapt."),
            count => cx.warn(&format!(
                "{} neurons have no excitatory input to scale, so they do not adapt.",
                human::count(count)
            )),
        }
        Ok(())
    }
}

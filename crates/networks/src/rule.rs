//! What homeostasis changes: each neuron's threshold, or its excitatory weights.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// `τ₃ dθ/dt = k (y − goal)`.
    Threshold,
    /// `τ₃ ds/dt = k s (goal − y)`, where s multiplies the neuron's excitatory weights.
    Scaling,
}

/// A rule, with the resting state that it guards.
#[derive(Clone, Copy, Debug)]
pub struct Plasticity {
    pub rule: Rule,
    /// The slope of the f-I curve.
    pub alpha: f64,
    /// Every neuron's rate at rest, in Hz.
    pub goal: f64,
    /// Every neuron's external excitation times the slope, in Hz.
    pub drive: f64,
    /// Whether scaling acts on the drive too.
    pub drive_scaled: bool,
}

impl Plasticity {
    /// By how many Hz a unit of θ, or of −ln s, lowers the input of a neuron at rest, whose excitatory weights add
    /// up to `excitation`. Near rest the two rules differ in nothing else.
    pub fn leverage(&self, excitation: f64) -> f64 {
        match self.rule {
            Rule::Threshold => self.alpha,
            Rule::Scaling => self.goal * excitation + if self.drive_scaled { self.drive } else { 0.0 },
        }
    }
}

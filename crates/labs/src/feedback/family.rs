//! Rules for the time constants of a cascade's stages.

#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    Custom,
    Linear,
    LinearWide,
    Constant,
    Doubling,
    Tripling,
}

choices!(Family { Custom = "custom", Linear = "linear", LinearWide = "linear_wide", Constant = "constant", Doubling = "doubling", Tripling = "tripling" });

impl Family {
    pub const LISTED: [Self; 5] =
        [Self::Linear, Self::LinearWide, Self::Constant, Self::Doubling, Self::Tripling];

    /// The time constants of so many stages, in s.
    pub fn taus(self, stages: usize) -> Vec<f64> {
        let mut milliseconds = vec![10.0];
        for k in 1..stages {
            milliseconds.push(match self {
                Self::Custom | Self::Linear => 10.0 * (k + 1) as f64,
                Self::LinearWide => 100.0 * k as f64,
                Self::Constant if k + 1 < stages => 500.0,
                Self::Constant => 5000.0,
                Self::Doubling => 2.0 * milliseconds[k - 1],
                Self::Tripling => 3.0 * milliseconds[k - 1],
            });
        }
        milliseconds.into_iter().map(|time| time / 1000.0).collect()
    }
}

//! What a set of roots says about the return to rest.

use core::f64::consts::TAU;

use num_complex::Complex64;

/// How a small perturbation ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It dies away without oscillating.
    Monotone,
    /// It rings and dies away.
    Damped,
    /// It does not die away.
    Unstable,
}

/// The root with the largest real part, and the slowest ringing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Leading {
    /// Its real part, in 1/s.
    pub growth_rate: f64,
    /// Its |imaginary part|/2π in Hz, exactly 0 for a real root.
    pub frequency: f64,
    /// The frequency of the complex root with the largest real part, if any root is complex.
    pub ringing_frequency: Option<f64>,
}

impl Leading {
    /// A root counts as real only if its imaginary part is exactly 0.
    #[inline]
    pub fn of(roots: impl IntoIterator<Item = Complex64>) -> Self {
        let (mut first, mut ringing) = (Complex64::from(f64::NEG_INFINITY), None::<Complex64>);
        for root in roots {
            if root.re > first.re {
                first = root;
            }
            if root.im != 0.0 && ringing.is_none_or(|other| root.re > other.re) {
                ringing = Some(root);
            }
        }
        let hertz = |root: Complex64| root.im.abs() / TAU;
        Self { growth_rate: first.re, frequency: hertz(first), ringing_frequency: ringing.map(hertz) }
    }

    pub fn is_stable(&self) -> bool {
        self.growth_rate < 0.0
    }

    /// The time constant of the slowest decay, in s.
    pub fn recovery_time(&self) -> Option<f64> {
        self.is_stable().then(|| -1.0 / self.growth_rate)
    }

    /// `Monotone` if the leading root is real.
    pub fn verdict(&self) -> Verdict {
        self.verdict_if(self.frequency == 0.0)
    }

    /// `Monotone` only if every root is real.
    pub fn strict_verdict(&self) -> Verdict {
        self.verdict_if(self.ringing_frequency.is_none())
    }

    pub(super) fn verdict_if(&self, is_monotone: bool) -> Verdict {
        match (self.is_stable(), is_monotone) {
            (false, _) => Verdict::Unstable,
            (true, true) => Verdict::Monotone,
            (true, false) => Verdict::Damped,
        }
    }
}

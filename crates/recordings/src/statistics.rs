//! Means with Student's intervals, and the F test.

use libm::{exp, log, round, sqrt};
use statrs::distribution::{ContinuousCDF, FisherSnedecor, StudentsT};

/// The chance of a false finding.
const LEVEL: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub value: f64,
    /// Low and high. One sample gives none.
    pub interval: Option<(f64, f64)>,
}

impl Estimate {
    /// Of at least one sample.
    pub fn mean(samples: &[f64]) -> Self {
        let degrees = samples.len() as f64 - 1.0;
        match samples {
            [value] => Self { value: *value, interval: None },
            _ => Self::around(mean(samples), squared_error(samples), degrees),
        }
    }

    pub fn geometric_mean(samples: &[f64]) -> Self {
        Self::mean(&logarithms(samples)).map(exp)
    }

    /// The second mean minus the first, by pairs or else by Welch's method.
    pub fn difference([first, second]: [&[f64]; 2], is_paired: bool) -> Self {
        if is_paired {
            return Self::mean(&first.iter().zip(second).map(|(a, b)| b - a).collect::<Vec<_>>());
        }
        let value = mean(second) - mean(first);
        if first.len().min(second.len()) < 2 {
            return Self { value, interval: None };
        }
        let total = squared_error(first) + squared_error(second);
        let term =
            |samples: &[f64]| libm::pow(squared_error(samples) / total, 2.0) / (samples.len() as f64 - 1.0);
        Self::around(value, total, 1.0 / (term(first) + term(second)))
    }

    fn around(value: f64, squared_error: f64, degrees: f64) -> Self {
        let reach = if squared_error > 0.0 { student(degrees) * sqrt(squared_error) } else { 0.0 };
        Self { value, interval: Some((value - reach, value + reach)) }
    }

    /// Through a function that never falls.
    pub fn map(self, f: impl Fn(f64) -> f64) -> Self {
        Self { value: f(self.value), interval: self.interval.map(|(low, high)| (f(low), f(high))) }
    }

    pub fn low(&self) -> Option<f64> {
        self.interval.map(|ends| ends.0)
    }

    pub fn high(&self) -> Option<f64> {
        self.interval.map(|ends| ends.1)
    }

    /// By more than rounding, which alone could part two groups of equal samples.
    pub fn excludes(&self, x: f64, scale: f64) -> bool {
        self.interval.is_some_and(|(low, high)| low - x > 1e-9 * scale || x - high > 1e-9 * scale)
    }

    pub fn widened_to_hold(self, other: Self) -> Self {
        let both = self.interval.zip(other.interval);
        Self { interval: both.map(|(own, other)| (own.0.min(other.0), own.1.max(other.1))), ..self }
    }
}

pub fn logarithms(samples: &[f64]) -> Vec<f64> {
    samples.iter().copied().map(log).collect()
}

pub fn mean(samples: &[f64]) -> f64 {
    samples.iter().sum::<f64>() / samples.len() as f64
}

/// Of at least one sample.
pub fn median(samples: impl Iterator<Item = f64>) -> f64 {
    let mut sorted: Vec<_> = samples.collect();
    sorted.sort_by(f64::total_cmp);
    0.5 * (sorted[(sorted.len() - 1) / 2] + sorted[sorted.len() / 2])
}

/// The square of the standard error of the mean.
fn squared_error(samples: &[f64]) -> f64 {
    let (centre, count) = (mean(samples), samples.len() as f64);
    samples.iter().map(|x| (x - centre) * (x - centre)).sum::<f64>() / (count * (count - 1.0))
}

/// The two-sided critical value of t.
pub fn student(degrees: f64) -> f64 {
    let distribution = StudentsT::new(0.0, 1.0, degrees).expect("two samples give a degree of freedom");
    // statrs may use the platform's exp and log, whose last bits differ.
    round(1e9 * distribution.inverse_cdf(1.0 - LEVEL / 2.0)) / 1e9
}

pub fn is_significant(f: f64, [above, below]: [f64; 2]) -> bool {
    f > 0.0 && FisherSnedecor::new(above, below).is_ok_and(|distribution| distribution.sf(f) < LEVEL)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn critical_values_are_those_of_the_tables() {
        for (degrees, wanted) in
            [(1.0, 12.706_205), (5.0, 2.570_582), (29.0, 2.045_230), (199_996.0, 1.959_976)]
        {
            assert!((student(degrees) - wanted).abs() < 1e-5, "{degrees}: {}", student(degrees));
        }
        assert!(is_significant(3.10, [3.0, 20.0]) && !is_significant(3.09, [3.0, 20.0]));
    }
}

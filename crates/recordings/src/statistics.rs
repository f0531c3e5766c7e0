//! Plain summaries of numbers, and the distributions that the tests use.

use libm::{exp, exp10, floor, log10, round};
use statrs::distribution::{ContinuousCDF, FisherSnedecor, StudentsT};

/// The chance of a false finding.
pub const LEVEL: f64 = 0.05;
/// The median of the square of a standard normal number.
pub const MEDIAN_SQUARE: f64 = 0.4549;

/// NaN of no values.
pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), x| (sum + x, count + 1.0));
    sum / count
}

/// NaN of no values.
pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut sorted: Vec<_> = values.into_iter().collect();
    sorted.sort_by(f64::total_cmp);
    if sorted.is_empty() { f64::NAN } else { quantile(&sorted, 0.5) }
}

/// Of at least one value. Hyndman and Fan's eighth definition, whose bias hardly depends on the count.
pub fn quantile(sorted: &[f64], share: f64) -> f64 {
    let count = sorted.len() as f64;
    let place = ((count + 1.0 / 3.0) * share - 2.0 / 3.0).clamp(0.0, count - 1.0);
    let (below, above) = (sorted[place as usize], sorted[(place as usize + 1).min(sorted.len() - 1)]);
    below + (place - floor(place)) * (above - below)
}

pub fn square(x: f64) -> f64 {
    x * x
}

/// The sum of the squared distances from the mean.
pub fn scatter(values: &[f64]) -> f64 {
    let centre = mean(values.iter().copied());
    values.iter().map(|x| square(x - centre)).sum()
}

/// The lag-one autocorrelation of residuals.
pub fn autocorrelation(residuals: &[f64]) -> f64 {
    let lagged: f64 = residuals.windows(2).map(|pair| pair[0] * pair[1]).sum();
    lagged / residuals.iter().copied().map(square).sum::<f64>().max(f64::MIN_POSITIVE)
}

/// Shares that add up to 1, from their logarithms.
pub fn shares(logarithms: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let logarithms: Vec<_> = logarithms.into_iter().collect();
    let largest = logarithms.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let sizes: Vec<_> = logarithms.iter().map(|x| exp(x - largest)).collect();
    let total: f64 = sizes.iter().sum();
    sizes.iter().map(|size| size / total).collect()
}

/// statrs may use the platform's exp and log, whose last bits differ.
fn to_nine_digits(x: f64) -> f64 {
    if x < 1e-290 {
        return 0.0;
    }
    let scale = exp10(8.0 - floor(log10(x)));
    round(x * scale) / scale
}

fn students(degrees: f64) -> StudentsT {
    StudentsT::new(0.0, 1.0, if degrees > 1.0 { degrees.min(1e5) } else { 1.0 })
        .expect("the degrees are positive")
}

/// The two-sided critical value of t.
pub fn critical_t(degrees: f64) -> f64 {
    to_nine_digits(students(degrees).inverse_cdf(1.0 - LEVEL / 2.0))
}

/// Two-sided.
pub fn p_of_t(t: f64, degrees: f64) -> f64 {
    if t.is_nan() { 1.0 } else { to_nine_digits(2.0 * students(degrees).sf(t.abs().min(1e100))) }
}

pub fn p_of_f(f: f64, [above, below]: [f64; 2]) -> f64 {
    match FisherSnedecor::new(above, below) {
        Ok(distribution) if f > 0.0 => to_nine_digits(distribution.sf(f.min(1e100))),
        _ => 1.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn critical_values_are_those_of_the_tables() {
        for (degrees, wanted) in [(1.0, 12.706_205), (5.0, 2.570_582), (29.0, 2.045_230), (1e5, 1.959_988)] {
            assert!((critical_t(degrees) - wanted).abs() < 1e-5, "{degrees}: {}", critical_t(degrees));
            assert!((p_of_t(wanted, degrees) - LEVEL).abs() < 1e-6);
        }
        assert!(p_of_f(3.10, [3.0, 20.0]) < LEVEL && p_of_f(3.09, [3.0, 20.0]) > LEVEL);
    }
}

//! One number from each unit of a group: its mean with Student's interval, and the comparison of two groups.

use crate::Series;
use crate::statistics::{LEVEL, critical_t, mean, p_of_t, scatter, square};
use libm::sqrt;

/// A difference below this share of the values is rounding.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub value: f64,
    /// Low and high.
    pub interval: Option<(f64, f64)>,
}

impl Estimate {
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
}

/// A group against the reference.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Comparison {
    pub estimate: Estimate,
    /// Of no change, two-sided.
    pub p: f64,
    pub is_paired: bool,
}

impl Comparison {
    pub fn map(self, f: impl Fn(f64) -> f64) -> Self {
        Self { estimate: self.estimate.map(f), ..self }
    }

    pub fn is_significant(&self) -> bool {
        self.p < LEVEL
    }
}

/// Holm's correction, for comparisons of several groups with one reference.
pub fn correct_by_holm<'a>(comparisons: impl Iterator<Item = &'a mut Comparison>) {
    let mut rising: Vec<_> = comparisons.collect();
    rising.sort_by(|a, b| a.p.total_cmp(&b.p));
    let (count, mut least) = (rising.len(), 0.0);
    for (rank, comparison) in rising.into_iter().enumerate() {
        least = (comparison.p * (count - rank) as f64).clamp(least, 1.0);
        comparison.p = least;
    }
}

/// A part of a mean's squared error, and the degrees of freedom with which it is known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Variance {
    pub size: f64,
    pub degrees: f64,
}

impl Variance {
    pub fn known(size: f64) -> Self {
        Self { size, degrees: f64::INFINITY }
    }

    fn of_mean(values: &[f64]) -> Option<Self> {
        let (count, degrees) = (values.len() as f64, values.len() as f64 - 1.0);
        (values.len() > 1).then(|| Self { size: scatter(values) / (count * degrees), degrees })
    }

    /// From the estimates that are left when each unit is left out in turn.
    pub fn of_jackknife(replicas: &[f64]) -> Option<Self> {
        let variance = Self::of_mean(replicas).filter(|variance| variance.size.is_finite())?;
        Some(Self { size: square(variance.degrees) * variance.size, ..variance })
    }

    /// With Welch and Satterthwaite's degrees.
    fn sum(parts: impl Iterator<Item = Self> + Clone) -> Self {
        let size: f64 = parts.clone().map(|part| part.size).sum();
        Self { size, degrees: 1.0 / parts.map(|part| square(part.size / size) / part.degrees).sum::<f64>() }
    }

    fn around(self, value: f64) -> Estimate {
        let reach = if self.size > 0.0 { critical_t(self.degrees) * sqrt(self.size) } else { 0.0 };
        Estimate { value, interval: Some((value - reach, value + reach)) }
    }
}

/// The places of the series that form each unit, in order of appearance. Those of a single unit each stand alone.
pub(crate) fn units<'a>(group: impl Iterator<Item = &'a Series>) -> Vec<(Option<&'a str>, Vec<usize>)> {
    let mut units: Vec<(Option<&str>, Vec<usize>)> = Vec::new();
    for (place, series) in group.enumerate() {
        let name = Some(&series.unit[..]).filter(|name| !name.is_empty());
        match units.iter_mut().find(|unit| name.is_some() && unit.0 == name) {
            Some(unit) => unit.1.push(place),
            None => units.push((name, vec![place])),
        }
    }
    match &units[..] {
        [(_, places)] => places.iter().map(|&place| (None, vec![place])).collect(),
        _ => units,
    }
}

/// The n of a group.
pub fn unit_count<'a>(group: impl Iterator<Item = &'a Series>) -> usize {
    units(group).len()
}

#[derive(Clone, Debug)]
pub struct Sample {
    /// Of each unit; at least one.
    pub(crate) values: Vec<f64>,
    /// `None` where series stand for units, which are never paired.
    pub(crate) names: Vec<Option<String>>,
    /// The errors that the scatter between units does not show.
    pub(crate) shared: Vec<Variance>,
}

/// A difference of means with its squared error.
pub(crate) struct Difference {
    pub value: f64,
    pub variance: Variance,
    pub is_paired: bool,
}

impl Difference {
    pub fn p(&self) -> f64 {
        p_of_t(self.value / sqrt(self.variance.size), self.variance.degrees)
    }
}

impl Sample {
    /// From one number for each series. `None` if there is none.
    pub fn of<'a>(numbers: impl IntoIterator<Item = (&'a Series, f64)>) -> Option<Self> {
        let numbers: Vec<_> = numbers.into_iter().collect();
        let summary = |(name, places): (Option<&str>, Vec<usize>)| {
            (name.map(str::to_owned), mean(places.iter().map(|&place| numbers[place].1)))
        };
        let (names, values) = units(numbers.iter().map(|number| number.0)).into_iter().map(summary).unzip();
        (!numbers.is_empty()).then_some(Self { values, names, shared: Vec::new() })
    }

    /// The n.
    pub fn count(&self) -> usize {
        self.values.len()
    }

    pub fn mean(&self) -> f64 {
        mean(self.values.iter().copied())
    }

    pub(crate) fn variance(&self) -> Option<Variance> {
        let parts = Variance::of_mean(&self.values).into_iter().chain(self.shared.iter().copied());
        (self.count() > 1 || !self.shared.is_empty()).then(|| Variance::sum(parts))
    }

    pub fn estimate(&self) -> Estimate {
        let value = self.mean();
        self.variance().map_or(Estimate { value, interval: None }, |variance| variance.around(value))
    }

    /// Each unit's value less its value in `reference`, if both have the same units.
    fn paired_differences(&self, reference: &Self) -> Option<Vec<f64>> {
        let difference = |(name, value): (&Option<String>, &f64)| {
            let partner = reference.names.iter().position(|other| other.is_some() && other == name)?;
            Some(value - reference.values[partner])
        };
        let differences: Option<_> = self.names.iter().zip(&self.values).map(difference).collect();
        differences.filter(|_| self.count() == reference.count())
    }

    pub(crate) fn difference(&self, reference: &Self) -> Option<Difference> {
        let pairs = self.paired_differences(reference);
        let mut parts = match &pairs {
            Some(differences) => vec![Variance::of_mean(differences)?],
            None => vec![Variance::of_mean(&self.values)?, Variance::of_mean(&reference.values)?],
        };
        parts.extend(self.shared.iter().chain(&reference.shared));
        parts.push(Variance::known(square(ROUNDING * (self.mean().abs() + reference.mean().abs()))));
        let (value, variance) = (self.mean() - reference.mean(), Variance::sum(parts.into_iter()));
        Some(Difference { value, variance, is_paired: pairs.is_some() })
    }

    /// This mean less the reference's, by pairs or else by Welch's method. Each needs two units.
    pub fn against(&self, reference: &Self) -> Option<Comparison> {
        let difference = self.difference(reference)?;
        let estimate = difference.variance.around(difference.value);
        Some(Comparison { estimate, p: difference.p(), is_paired: difference.is_paired })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample(numbers: &[(&str, f64)]) -> Sample {
        let series = |&(unit, _): &(&str, f64)| Series { unit: unit.into(), ..Series::default() };
        let series: Vec<_> = numbers.iter().map(series).collect();
        Sample::of(series.iter().zip(numbers.iter().map(|number| number.1))).unwrap()
    }

    /// The extra hours of sleep of Student (1908), whose tests every textbook gives.
    #[test]
    fn paired_and_welch_tests_are_those_of_the_textbooks() {
        let first = [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0];
        let second = [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4];
        let patients = ["a", "b", "c", "d", "e", "f", "g", "h", "i", "j"];
        for (units, p, low) in [(patients, 0.002_833, 0.700_114), ([""; 10], 0.079_394, -0.205_483)] {
            let [first, second] =
                [first, second].map(|hours| sample(&units.into_iter().zip(hours).collect::<Vec<_>>()));
            let found = second.against(&first).unwrap();
            assert!((found.p - p).abs() < 1e-6, "{found:?}");
            assert!((found.estimate.low().unwrap() - low).abs() < 1e-6, "{found:?}");
        }
    }

    #[test]
    fn units_are_the_n_unless_there_is_only_one() {
        assert_eq!(sample(&[("a", 1.0), ("b", 5.0), ("a", 3.0)]).values, [2.0, 5.0]);
        assert_eq!(sample(&[("a", 1.0), ("a", 3.0)]).values, [1.0, 3.0]);
    }

    #[test]
    fn holm_keeps_the_order_of_the_p_values() {
        let estimate = Estimate { value: 0.0, interval: None };
        let mut all = [0.25, 0.0625, 0.1875].map(|p| Comparison { estimate, p, is_paired: false });
        correct_by_holm(all.iter_mut());
        assert_eq!(all.map(|comparison| comparison.p), [0.375, 0.1875, 0.375]);
    }
}

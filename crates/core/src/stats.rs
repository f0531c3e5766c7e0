//! Running statistics in constant memory.

use crate::algebra::sqrt;

/// Mean and variance. Sums are taken about the first sample, so a large mean does not cancel the variance.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    count: f64,
    origin: f64,
    sum: f64,
    squares: f64,
}

impl Moments {
    #[inline]
    pub fn add(&mut self, x: f64) {
        if self.count == 0.0 {
            self.origin = x;
        }
        let offset = x - self.origin;
        self.count += 1.0;
        self.sum += offset;
        self.squares += offset * offset;
    }

    /// Takes in all the samples of `other`.
    pub fn merge(&mut self, other: &Self) {
        if self.count == 0.0 {
            self.origin = other.origin;
        }
        let shift = other.origin - self.origin;
        self.squares += other.squares + shift * (2.0 * other.sum + other.count * shift);
        self.sum += other.sum + other.count * shift;
        self.count += other.count;
    }

    pub fn count(&self) -> f64 {
        self.count
    }

    /// 0 without samples.
    pub fn mean(&self) -> f64 {
        self.origin + self.sum / self.count.max(1.0)
    }

    /// With divisor n.
    pub fn variance(&self) -> f64 {
        let count = self.count.max(1.0);
        ((self.squares - self.sum * self.sum / count) / count).max(0.0)
    }

    /// With divisor n.
    pub fn sd(&self) -> f64 {
        sqrt(self.variance())
    }

    /// With divisor n − 1.
    pub fn sample_sd(&self) -> f64 {
        sqrt(self.variance() * self.count / (self.count - 1.0).max(1.0))
    }
}

impl FromIterator<f64> for Moments {
    fn from_iter<I: IntoIterator<Item = f64>>(samples: I) -> Self {
        let mut moments = Self::default();
        samples.into_iter().for_each(|x| moments.add(x));
        moments
    }
}

/// The moments of `N` quantities that are sampled together, and the covariance of the first two.
#[derive(Clone, Copy, Debug)]
pub struct JointMoments<const N: usize> {
    origins: [f64; N],
    sums: [f64; N],
    squares: [f64; N],
    products: f64,
    count: f64,
}

impl<const N: usize> Default for JointMoments<N> {
    fn default() -> Self {
        Self { origins: [0.0; N], sums: [0.0; N], squares: [0.0; N], products: 0.0, count: 0.0 }
    }
}

impl<const N: usize> JointMoments<N> {
    /// No samples yet. Sums are taken about `origins`, which should lie near the samples to come.
    pub fn about(origins: [f64; N]) -> Self {
        Self { origins, ..Self::default() }
    }

    #[inline(always)]
    pub fn add(&mut self, sample: &[f64; N]) {
        for (i, value) in sample.iter().enumerate() {
            let offset = value - self.origins[i];
            self.sums[i] += offset;
            self.squares[i] += offset * offset;
        }
        self.products += (sample[0] - self.origins[0]) * (sample[1] - self.origins[1]);
        self.count += 1.0;
    }

    /// Takes in all the samples of `other`.
    pub fn merge(&mut self, other: &Self) {
        if self.count == 0.0 {
            self.origins = other.origins;
        }
        let [a, b] = [0, 1].map(|i| other.origins[i] - self.origins[i]);
        self.products += other.products + a * other.sums[1] + b * other.sums[0] + other.count * a * b;
        for i in 0..N {
            let mut merged = self.of(i);
            merged.merge(&other.of(i));
            (self.sums[i], self.squares[i]) = (merged.sum, merged.squares);
        }
        self.count += other.count;
    }

    /// The moments of one of the quantities.
    pub fn of(&self, i: usize) -> Moments {
        Moments { count: self.count, origin: self.origins[i], sum: self.sums[i], squares: self.squares[i] }
    }

    /// Pearson's correlation of the first two quantities; 0 if either is constant.
    pub fn correlation(&self) -> f64 {
        let (count, scale) = (self.count.max(1.0), self.of(0).sd() * self.of(1).sd());
        let covariance = (self.products - self.sums[0] * self.sums[1] / count) / count;
        if scale > 0.0 { (covariance / scale).clamp(-1.0, 1.0) } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn merged_parts_keep_the_variance_under_a_large_mean() {
        let mut moments: Moments = [1e9 + 1.0, 1e9 + 2.0].into_iter().collect();
        moments.merge(&[1e9 + 3.0, 1e9 + 6.0].into_iter().collect());
        moments.merge(&Moments::default());
        assert_eq!((moments.mean(), moments.variance()), (1e9 + 3.0, 3.5));
    }

    #[test]
    fn merged_pairs_keep_their_correlation() {
        let mut all = JointMoments::default();
        for part in [[[1e9 + 1.0, 2.0], [1e9 + 2.0, 1.0]], [[1e9 + 3.0, 4.0], [1e9 + 4.0, 3.0]]] {
            let mut moments = JointMoments::about(part[0]);
            part.iter().for_each(|sample| moments.add(sample));
            all.merge(&moments);
        }
        assert_eq!((all.of(1).mean(), all.of(0).variance()), (2.5, 1.25));
        assert!((all.correlation() - 0.6).abs() < 1e-15);
    }
}

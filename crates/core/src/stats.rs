//! Running statistics in constant memory.

use libm::sqrt;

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
}

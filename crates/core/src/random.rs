//! Seeded random numbers that are the same, bit for bit, on every platform.
//!
//! The distributions are written on `libm`: those of `rand_distr` switch to the platform's `exp` and `ln`
//! as soon as any crate in the build turns on `std` in `num-traits`.

use crate::algebra::sqrt;
use alloc::boxed::Box;
use libm::{exp, log, pow};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

/// Random bits as a number in [0, 1).
#[inline(always)]
pub fn unit(bits: u64) -> f64 {
    (bits >> 11) as i64 as f64 * (1.0 / (1u64 << 53) as f64)
}

/// One stream of uniform random numbers.
#[derive(Clone)]
pub struct Random(Xoshiro256PlusPlus);

impl Random {
    /// Streams with different `purpose`s are independent, so one use cannot shift another's draws.
    pub fn new(seed: u32, purpose: u32) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(u64::from(purpose) << 32 | u64::from(seed)))
    }

    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform in [0, 1).
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        unit(self.bits())
    }

    /// Uniform in `0..bound`, without bias (Lemire's method).
    #[inline]
    pub fn below(&mut self, bound: u32) -> u32 {
        loop {
            let product = (self.bits() >> 32) * u64::from(bound);
            let low = product as u32;
            if low >= bound || low >= bound.wrapping_neg() % bound {
                return (product >> 32) as u32;
            }
        }
    }

    /// Exponential with mean 1.
    #[inline]
    pub fn exponential(&mut self) -> f64 {
        -log(1.0 - self.uniform())
    }
}

const LAYERS: usize = 256;
/// Where the tail starts, and the area of each layer, for 256 layers (Marsaglia and Tsang, 2000).
const TAIL_START: f64 = 3.654_152_885_361_009;
const LAYER_AREA: f64 = 0.004_928_673_233_974_655;

fn bell(x: f64) -> f64 {
    exp(-0.5 * x * x)
}

/// Turns random bits into standard normal numbers.
#[derive(Clone)]
pub struct Ziggurat {
    edges: Box<[f64; LAYERS + 1]>,
}

impl Default for Ziggurat {
    fn default() -> Self {
        let mut edges = Box::new([0.0; LAYERS + 1]);
        edges[0] = LAYER_AREA / bell(TAIL_START);
        edges[1] = TAIL_START;
        for i in 2..LAYERS {
            edges[i] = sqrt(-2.0 * log(LAYER_AREA / edges[i - 1] + bell(edges[i - 1])));
        }
        Self { edges }
    }
}

impl Ziggurat {
    /// One draw in 70 needs `more` bits.
    #[inline(always)]
    pub fn draw(&self, mut bits: u64, mut more: impl FnMut() -> u64) -> f64 {
        loop {
            let layer = (bits & 0xff) as usize;
            let x = (f64::from_bits(bits >> 12 | 2f64.to_bits()) - 3.0) * self.edges[layer];
            if x.abs() < self.edges[layer + 1] {
                return x;
            }
            if let Some(x) = self.at_edge(layer, x, &mut more) {
                return x;
            }
            bits = more();
        }
    }

    #[cold]
    fn at_edge(&self, layer: usize, x: f64, more: &mut impl FnMut() -> u64) -> Option<f64> {
        if layer == 0 {
            loop {
                let beyond = -log(1.0 - unit(more())) / TAIL_START;
                if -2.0 * log(1.0 - unit(more())) > beyond * beyond {
                    return Some((TAIL_START + beyond).copysign(x));
                }
            }
        }
        let (low, high) = (bell(self.edges[layer]), bell(self.edges[layer + 1]));
        (low + (high - low) * unit(more()) < bell(x)).then_some(x)
    }
}

/// One stream of standard normal numbers, by the ziggurat method.
#[derive(Clone)]
pub struct Gaussian {
    pub random: Random,
    ziggurat: Ziggurat,
}

impl Gaussian {
    pub fn new(seed: u32, purpose: u32) -> Self {
        Self { random: Random::new(seed, purpose), ziggurat: Ziggurat::default() }
    }

    #[inline]
    pub fn draw(&mut self) -> f64 {
        self.ziggurat.draw(self.random.bits(), || self.random.bits())
    }

    /// Gamma with unit scale (Marsaglia and Tsang, 2000).
    pub fn gamma(&mut self, shape: f64) -> f64 {
        if shape < 1.0 {
            return self.gamma(shape + 1.0) * pow(1.0 - self.random.uniform(), 1.0 / shape);
        }
        let d = shape - 1.0 / 3.0;
        loop {
            let z = self.draw();
            let root = 1.0 + z / sqrt(9.0 * d);
            let v = root * root * root;
            if v > 0.0 && -self.random.exponential() < 0.5 * z * z + d * (1.0 - v + log(v)) {
                return d * v;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::Moments;

    #[test]
    fn normal_draws_follow_the_normal_distribution_into_the_tails() {
        let mut gaussian = Gaussian::new(1, 0);
        let draws: alloc::vec::Vec<f64> = (0..4_000_000).map(|_| gaussian.draw()).collect();
        for level in [-3.9, -2.0, -0.3, 0.0, 0.1, 1.0, 3.0, 3.8] {
            let expected = 0.5 * libm::erfc(level / sqrt(2.0)) * draws.len() as f64;
            let found = draws.iter().filter(|&&z| z > level).count() as f64;
            let sd = sqrt(expected * (1.0 - expected / draws.len() as f64));
            assert!((found - expected).abs() < 4.5 * sd, "above {level}: {found}, not {expected}");
        }
    }

    #[test]
    fn gamma_has_its_shape_as_mean_and_variance() {
        let mut gaussian = Gaussian::new(2, 0);
        for shape in [0.5, 1.0, 11.0] {
            let moments: Moments = (0..400_000).map(|_| gaussian.gamma(shape)).collect();
            assert!((moments.mean() / shape - 1.0).abs() < 0.01);
            assert!((moments.variance() / shape - 1.0).abs() < 0.03);
        }
    }
}

//! The weight matrices that can be generated.

use homeolab_connections::Connections;
use homeolab_core::random::Gaussian;

use crate::DenseMatrix;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// Independent standard normal entries.
    Random,
    /// A random matrix plus its transpose.
    Symmetric,
    /// All entries 1.
    Uniform,
    /// Each neuron drives the next with weight 1, and the last the first.
    Ring,
    /// Four in five neurons excite. One pair in five is connected, with log-normal weights that are twice as strong
    /// if they inhibit.
    Ei,
}

impl Pattern {
    pub fn generate(self, size: usize, seed: u32) -> Connections {
        let mut gaussian = Gaussian::new(seed, 0);
        let plain = DenseMatrix::from_fn(size, |target, source| match self {
            Self::Random | Self::Symmetric => gaussian.draw(),
            Self::Uniform => 1.0,
            Self::Ring => f64::from(target == (source + 1) % size),
            Self::Ei if target == source || gaussian.random.uniform() >= 0.2 => 0.0,
            Self::Ei => libm::exp(0.5 * gaussian.draw()) * if source < size * 4 / 5 { 1.0 } else { -2.0 },
        });
        Connections::from_fn(size, |i, j| {
            plain.at(i, j) + if self == Self::Symmetric { plain.at(j, i) } else { 0.0 }
        })
    }
}

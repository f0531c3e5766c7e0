//! Random numbers that are functions of the seed, a name, the step and the neuron or synapse.
//!
//! So no draw depends on the order of the work, on the width of a vector, or on any other draw.

use crate::model::Distribution;
use crate::vector::Number;
use homeolab_core::random::{Ziggurat, unit};
use homeolab_expr::poisson::{self, SplitMix};
use std::sync::LazyLock;

pub(crate) static ZIGGURAT: LazyLock<Ziggurat> = LazyLock::new(Ziggurat::default);

/// An endless table of random numbers.
#[derive(Clone, Copy, Debug)]
pub struct Stream(pub u64);

impl Stream {
    pub fn named(self, name: &str) -> Self {
        name.bytes().fold(self.branch(name.len() as u64), |stream, byte| stream.branch(byte.into()))
    }

    /// A stream that is independent of this one and of its other branches.
    #[inline]
    pub fn branch(self, number: u64) -> Self {
        Self(self.bits(number))
    }

    #[inline(always)]
    pub(crate) fn bits(self, number: u64) -> u64 {
        SplitMix(self.0).nth(number)
    }

    #[inline(always)]
    pub(crate) fn uniform(self, number: u64) -> f64 {
        unit(self.bits(number))
    }

    #[inline(always)]
    pub(crate) fn normal(self, number: u64, ziggurat: &Ziggurat) -> f64 {
        let bits = self.bits(number);
        let mut further = SplitMix(bits);
        ziggurat.draw(bits, move || further.bits())
    }

    pub fn draw(self, distribution: Distribution, number: u64) -> f64 {
        match distribution {
            Distribution::Uniform => self.uniform(number),
            Distribution::Normal => self.normal(number, &ZIGGURAT),
        }
    }

    /// Picks each of `0..count` with the given chance. It draws the gaps, so its cost is that of the picks.
    #[inline]
    pub fn choose(self, count: usize, chance: f64, pick: impl FnMut(usize)) {
        self.choose_by(count, &Gaps::new(chance), pick);
    }

    #[inline]
    pub(crate) fn choose_by(self, count: usize, gaps: &Gaps, mut pick: impl FnMut(usize)) {
        if gaps.chance >= 1.0 {
            return (0..count).for_each(pick);
        }
        if gaps.chance.is_nan() || gaps.chance <= 0.0 {
            return;
        }
        let (mut numbers, mut next) = (SplitMix(self.0), 0_usize);
        loop {
            next = next.saturating_add(gaps.draw(numbers.bits()));
            if next >= count {
                return;
            }
            pick(next);
            next += 1;
        }
    }
}

/// The geometric distribution of the misses between two picks.
pub(crate) struct Gaps {
    pub chance: f64,
    scale: f64,
    /// The gap for the first bits of a draw, or `u8::MAX` where those do not decide. It may be empty.
    table: Vec<u8>,
}

impl Gaps {
    const BITS: u32 = 13;

    fn new(chance: f64) -> Self {
        Self { chance, scale: 1.0 / libm::log1p(-chance), table: Vec::new() }
    }

    /// The same gaps, for many draws.
    pub fn tabled(chance: f64) -> Self {
        let (plain, shift) = (Self::new(chance), 64 - Self::BITS);
        let cell = |first: u64| {
            let (lowest, highest) =
                (plain.draw(first << shift), plain.draw(first << shift | ((1 << shift) - 1)));
            u8::try_from(lowest).ok().filter(|_| lowest == highest).unwrap_or(u8::MAX)
        };
        Self { table: (0..1 << Self::BITS).map(cell).collect(), ..plain }
    }

    #[inline(always)]
    fn draw(&self, bits: u64) -> usize {
        match self.table.get((bits >> (64 - Self::BITS)) as usize) {
            Some(&gap) if gap < u8::MAX => gap.into(),
            _ => (libm::log(1.0 - unit(bits)) * self.scale) as usize,
        }
    }
}

/// The number by which a synapse finds its draws.
#[inline(always)]
pub fn pair(source: usize, target: usize) -> u64 {
    (source as u64) << 20 | target as u64
}

/// Poisson counts for one mean, looked up by the first bits of the uniform number wherever those decide.
pub(crate) struct PoissonTable {
    mean: f64,
    counts: Box<[u8; Self::CELLS]>,
}

impl Default for PoissonTable {
    fn default() -> Self {
        Self { mean: f64::NAN, counts: Box::new([Self::UNDECIDED; Self::CELLS]) }
    }
}

impl PoissonTable {
    const BITS: u32 = 11;
    const CELLS: usize = 1 << Self::BITS;
    const UNDECIDED: u8 = u8::MAX;

    pub fn set_mean(&mut self, mean: f64) {
        if mean == self.mean {
            return;
        }
        self.mean = mean;
        self.counts.fill(Self::UNDECIDED);
        let mut first = 0;
        for (count, cumulative) in (0..).zip(poisson::cumulative(mean)) {
            let end = ((cumulative * Self::CELLS as f64) as usize).min(Self::CELLS - 1);
            self.counts[first.min(end)..end].fill(count);
            first = end + 1;
            if first == Self::CELLS {
                break;
            }
        }
    }

    #[inline(always)]
    pub fn count<T: Number>(&self, bits: u64) -> T {
        match self.counts[(bits >> (64 - Self::BITS)) as usize] {
            Self::UNDECIDED => T::rounded(self.count_slowly(bits)),
            count => f32::from(count).into(),
        }
    }

    #[cold]
    #[inline(never)]
    fn count_slowly(&self, bits: u64) -> f64 {
        poisson::count(self.mean, unit(bits))
    }
}

#[test]
fn the_table_gives_the_counts_of_the_plain_function() {
    let mut table = PoissonTable::default();
    for mean in [0.0, 1e-5, 0.02, 2.0, 29.0, 40.0, -1.0] {
        table.set_mean(mean);
        for bits in (0..20_000).map(|number| Stream(1).bits(number)).chain([0, u64::MAX]) {
            assert_eq!(table.count::<f64>(bits), poisson::count(mean, unit(bits)), "at a mean of {mean}");
        }
    }
}

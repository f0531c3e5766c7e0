//! The parts of a kernel's formulas that are the same for all neurons. They are computed once in a step.

use crate::model::Distribution;
use crate::random::Stream;
use homeolab_expr::function::Operation;

/// What all formulas of a step can read.
#[derive(Clone, Default)]
pub struct Moment {
    pub step: u64,
    pub time: f64,
    pub shared: Vec<f64>,
    pub means: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
pub struct Scalar {
    pub slot: usize,
    pub is_negated: bool,
}

impl Scalar {
    pub fn negated(self) -> Self {
        Self { is_negated: !self.is_negated, ..self }
    }
}

pub enum Source {
    Time,
    Shared(usize),
    Mean(usize),
    Draw(Stream, Distribution),
    Apply(Operation, [Scalar; 3]),
}

#[derive(Default)]
pub struct Scalars {
    pub values: Vec<f64>,
    /// The slots that are not constant, in the order in which they are computed.
    varying: Vec<(usize, Source)>,
}

impl Scalars {
    pub fn constant(&mut self, value: f64) -> Scalar {
        self.values.push(value);
        Scalar { slot: self.values.len() - 1, is_negated: false }
    }

    pub fn varying(&mut self, source: Source) -> Scalar {
        self.varying.push((self.values.len(), source));
        self.constant(f64::NAN)
    }

    #[inline]
    pub fn value(&self, Scalar { slot, is_negated }: Scalar) -> f64 {
        if is_negated { -self.values[slot] } else { self.values[slot] }
    }

    /// Whether any may have changed.
    #[inline]
    pub fn update(&mut self, moment: &Moment) -> bool {
        for (slot, source) in &self.varying {
            self.values[*slot] = match *source {
                Source::Time => moment.time,
                Source::Shared(index) => moment.shared[index],
                Source::Mean(index) => moment.means[index],
                Source::Draw(stream, distribution) => stream.branch(moment.step).draw(distribution, 0),
                Source::Apply(operation, operands) => {
                    operation.apply(operands.map(|scalar| self.value(scalar)))
                }
            };
        }
        !self.varying.is_empty()
    }
}

//! The range of a varied parameter. Continuation works on the position in it, from 0 to 1.

use crate::frozen::Frozen;
use libm::{exp, log};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    /// The parameter's index in the model.
    pub parameter: usize,
    pub low: f64,
    pub high: f64,
    /// Both ends must then be positive.
    pub logarithmic: bool,
}

impl Span {
    pub fn value(&self, position: f64) -> f64 {
        if self.logarithmic {
            self.low * exp(position * log(self.high / self.low))
        } else {
            self.low + position * (self.high - self.low)
        }
    }

    /// The value at a special point, which is 0 if it cannot be told from 0.
    pub(crate) fn located(&self, position: f64) -> f64 {
        let value = self.value(position);
        let is_zero = self.low <= 0.0 && value.abs() < 2e-8 * (self.high - self.low);
        if is_zero { 0.0 } else { value }
    }

    /// Whether two values lie within this share of the range.
    pub fn are_within(&self, share: f64, one: f64, other: f64) -> bool {
        (self.position(one) - self.position(other)).abs() < share
    }

    pub fn position(&self, value: f64) -> f64 {
        if self.logarithmic {
            log(value / self.low) / log(self.high / self.low)
        } else {
            (value - self.low) / (self.high - self.low)
        }
    }

    pub(crate) fn set(&self, frozen: &mut Frozen, position: f64) {
        frozen.model.set_parameter(self.parameter, self.value(position));
    }

    /// A change of position, towards the middle, over which to take the slopes' derivative. It only steers
    /// Newton's method: no special point depends on its accuracy.
    pub(crate) fn nudge(&self, position: f64) -> f64 {
        let size = if self.logarithmic {
            1.0 / log(self.high / self.low)
        } else {
            (self.value(position).abs() / (self.high - self.low)).max(1e-2)
        };
        (1e-7 * size).copysign(0.5 - position)
    }
}

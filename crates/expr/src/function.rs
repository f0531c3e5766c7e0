//! The operations that formulas are made of, and what each one computes.

use homeolab_core::exponential::exponentiate;
use std::f64::consts::PI;

/// What a divisor of 0 counts as, as in XPPAUT.
pub const SMALLEST_DIVISOR: f64 = 2.23e-15;

/// What a processor does in a few instructions, with the same bits on all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Arithmetic {
    Copy,
    Negate,
    Abs,
    Sqrt,
    /// Its operand, or [`SMALLEST_DIVISOR`] for 0.
    NonZero,
    Add,
    Subtract,
    Multiply,
    Divide,
    Max,
    Min,
    Less,
    LessOrEqual,
    Equal,
    Unequal,
    /// The second operand if the first is not 0, else the third.
    Select,
}

/// What takes a call, mostly of `libm`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Function {
    Exp,
    Ln,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Erf,
    Erfc,
    Floor,
    LnGamma,
    /// The derivative of `LnGamma`. No text can call it.
    Digamma,
    /// eˣ − 1 and (eˣ − 1)/x, with all their digits near 0. No text can call them.
    ExpM1,
    Exprel,
    /// Of a mean and a uniform number. It is never differentiated.
    Poisson,
    Power,
    Atan2,
    Mod,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operation {
    Arithmetic(Arithmetic),
    Function(Function),
}

impl From<Arithmetic> for Operation {
    fn from(arithmetic: Arithmetic) -> Self {
        Self::Arithmetic(arithmetic)
    }
}

impl From<Function> for Operation {
    fn from(function: Function) -> Self {
        Self::Function(function)
    }
}

impl Operation {
    pub fn operand_count(self) -> usize {
        use Arithmetic::{Abs, Copy, Negate, NonZero, Select, Sqrt};
        match self {
            Self::Arithmetic(Copy | Negate | Abs | Sqrt | NonZero) => 1,
            Self::Arithmetic(Select) => 3,
            Self::Arithmetic(_)
            | Self::Function(Function::Power | Function::Atan2 | Function::Mod | Function::Poisson) => 2,
            Self::Function(_) => 1,
        }
    }

    /// Operands beyond its count are ignored.
    #[inline]
    pub fn apply(self, [a, b, c]: [f64; 3]) -> f64 {
        match self {
            Self::Arithmetic(arithmetic) => arithmetic.apply(a, b, c),
            Self::Function(function) => function.apply(a, b),
        }
    }
}

impl Arithmetic {
    #[inline]
    pub fn apply(self, a: f64, b: f64, c: f64) -> f64 {
        let choose = |condition: bool, yes: f64, no: f64| if condition { yes } else { no };
        match self {
            Self::Copy => a,
            Self::Negate => -a,
            Self::Abs => a.abs(),
            Self::Sqrt => a.sqrt(),
            Self::NonZero => choose(a == 0.0, SMALLEST_DIVISOR, a),
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Max => choose(a > b, a, b),
            Self::Min => choose(a < b, a, b),
            Self::Less => f64::from(a < b),
            Self::LessOrEqual => f64::from(a <= b),
            Self::Equal => f64::from(a == b),
            Self::Unequal => f64::from(a != b),
            Self::Select => choose(a != 0.0, b, c),
        }
    }
}

impl Function {
    #[inline]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Exp => {
                let mut value = [a];
                exponentiate(&mut value);
                value[0]
            }
            Self::Ln => libm::log(a),
            Self::Log10 => libm::log10(a),
            Self::Sin => libm::sin(a),
            Self::Cos => libm::cos(a),
            Self::Tan => libm::tan(a),
            Self::Asin => libm::asin(a),
            Self::Acos => libm::acos(a),
            Self::Atan => libm::atan(a),
            Self::Sinh => libm::sinh(a),
            Self::Cosh => libm::cosh(a),
            Self::Tanh => libm::tanh(a),
            Self::Erf => libm::erf(a),
            Self::Erfc => libm::erfc(a),
            Self::Floor => libm::floor(a),
            Self::LnGamma => libm::lgamma(a),
            Self::Digamma => digamma(a),
            Self::ExpM1 => libm::expm1(a),
            Self::Exprel if a == 0.0 => 1.0,
            Self::Exprel => libm::expm1(a) / a,
            Self::Poisson => crate::poisson::count(a, b),
            Self::Power => libm::pow(a, b),
            Self::Atan2 => libm::atan2(a, b),
            Self::Mod => match libm::fmod(a, b) {
                remainder if remainder < 0.0 => remainder + b,
                remainder => remainder,
            },
        }
    }

    /// Replaces each of `values` by the function's value there. `seconds` holds second operands, if it takes any.
    #[inline]
    pub fn apply_to_all(self, values: &mut [f64], seconds: &[f64]) {
        match self {
            Self::Exp => exponentiate(values),
            _ => self.apply_one_by_one(values, seconds),
        }
    }

    #[inline(never)]
    fn apply_one_by_one(self, values: &mut [f64], seconds: &[f64]) {
        match self {
            Self::Power | Self::Atan2 | Self::Mod | Self::Poisson => {
                values.iter_mut().zip(seconds).for_each(|(a, &b)| *a = self.apply(*a, b));
            }
            _ => values.iter_mut().for_each(|x| *x = self.apply(*x, 0.0)),
        }
    }
}

/// ψ(x), by reflection, recurrence and its asymptotic series (Abramowitz and Stegun 6.3.7, 6.3.5, 6.3.18).
fn digamma(mut x: f64) -> f64 {
    const SERIES: [f64; 5] = [1.0 / 12.0, -1.0 / 120.0, 1.0 / 252.0, -1.0 / 240.0, 1.0 / 132.0];
    if x < 0.0 {
        return digamma(1.0 - x) - PI / libm::tan(PI * x);
    }
    let mut sum = 0.0;
    while x < 20.0 {
        sum -= 1.0 / x;
        x += 1.0;
    }
    let series = SERIES.iter().rev().fold(0.0, |rest, term| (term + rest) / (x * x));
    sum + libm::log(x) - 0.5 / x - series
}

//! The variables of all neurons, and the registers of the kernels, in one stretch of memory.

use std::ops::{Add, Mul};
use wide::bytemuck::{self, Pod};

/// A cache line.
pub type Line = wide::f32x16;

/// How many neurons or synapses an instruction covers. A few tiles fit the processor's first cache.
pub const TILE: usize = 1024;

/// Routines work on whole multiples of this many numbers, so columns are padded to one.
pub const GRANULE: usize = 32;

/// Its value is the number of lines that 16 numbers take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Precision {
    Single = 1,
    Double = 2,
}

impl Precision {
    pub fn bytes(self) -> usize {
        self as usize * size_of::<f32>()
    }
}

pub trait Number: Pod + PartialOrd + Add<Output = Self> + Mul<Output = Self> + From<f32> + Into<f64> {
    fn rounded(value: f64) -> Self;
}

impl Number for f32 {
    #[inline(always)]
    fn rounded(value: f64) -> Self {
        value as f32
    }
}

impl Number for f64 {
    #[inline(always)]
    fn rounded(value: f64) -> Self {
        value
    }
}

/// One number for each neuron of a population. It has room for double precision, so its precision can change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Column {
    pub line: usize,
    pub count: usize,
    pub precision: Precision,
}

#[inline(always)]
pub fn numbers<T: Number>(lines: &[Line], line: usize, count: usize) -> &[T] {
    &bytemuck::cast_slice(&lines[line..])[..count]
}

#[inline(always)]
pub fn numbers_mut<T: Number>(lines: &mut [Line], line: usize, count: usize) -> &mut [T] {
    &mut bytemuck::cast_slice_mut(&mut lines[line..])[..count]
}

/// The columns, and then the registers.
#[derive(Default)]
pub struct Memory {
    pub lines: Vec<Line>,
    first_register: usize,
}

impl Memory {
    const REGISTER_LINES: usize = TILE * size_of::<f64>() / size_of::<Line>();

    /// Sets room aside, which the first call of [`Self::register`] takes.
    pub fn plan_column(&mut self, count: usize, precision: Precision) -> Column {
        assert!(self.lines.is_empty(), "columns come before registers");
        let line = self.first_register;
        self.first_register += count.next_multiple_of(GRANULE) * size_of::<f64>() / size_of::<Line>();
        Column { line, count, precision }
    }

    pub fn planned_bytes(&self) -> f64 {
        self.first_register as f64 * size_of::<Line>() as f64
    }

    /// The first line of a register, which holds a tile in either precision.
    pub fn register(&mut self, number: usize) -> usize {
        // The odd line keeps the registers from all falling on the same sets of the cache.
        let line = self.first_register + number * (Self::REGISTER_LINES + 1);
        if self.lines.len() < line + Self::REGISTER_LINES {
            self.lines.reserve_exact(line + 8 * Self::REGISTER_LINES - self.lines.len());
            self.lines.resize(line + Self::REGISTER_LINES, Line::ZERO);
        }
        line
    }

    /// The columns, and the first `count` numbers of the register at `line`.
    #[inline(always)]
    pub fn split<T: Number>(&mut self, line: usize, count: usize) -> (&mut [Line], &mut [T]) {
        let (columns, register) = self.lines.split_at_mut(line);
        (columns, numbers_mut(register, 0, count))
    }

    #[inline]
    pub fn get(&self, column: Column, index: usize) -> f64 {
        match column.precision {
            Precision::Single => numbers::<f32>(&self.lines, column.line, column.count)[index].into(),
            Precision::Double => numbers::<f64>(&self.lines, column.line, column.count)[index],
        }
    }

    #[inline]
    pub fn column_mut<T: Number>(&mut self, column: Column) -> &mut [T] {
        numbers_mut(&mut self.lines, column.line, column.count)
    }

    pub fn values(&self, Column { line, count, precision }: Column) -> Vec<f64> {
        match precision {
            Precision::Single => numbers::<f32>(&self.lines, line, count).iter().map(|&x| x.into()).collect(),
            Precision::Double => numbers(&self.lines, line, count).to_vec(),
        }
    }

    pub fn convert(&mut self, column: &mut Column, precision: Precision) {
        fn write<T: Number>(numbers: &mut [T], values: &[f64]) {
            numbers.fill(T::zeroed());
            numbers.iter_mut().zip(values).for_each(|(number, &value)| *number = T::rounded(value));
        }
        let values = self.values(*column);
        column.precision = precision;
        let padded = Column { count: column.count.next_multiple_of(GRANULE), ..*column };
        match precision {
            Precision::Single => write::<f32>(self.column_mut(padded), &values),
            Precision::Double => write::<f64>(self.column_mut(padded), &values),
        }
    }

    pub fn mean(&self, Column { line, count, precision }: Column) -> f64 {
        /// Several sums at once, since each addition would else wait for the last.
        fn sum<T: Number>(numbers: &[T]) -> f64 {
            let (mut sums, (chunks, rest)) = ([0.0; 8], numbers.as_chunks::<8>());
            for chunk in chunks {
                (0..8).for_each(|lane| sums[lane] += chunk[lane].into());
            }
            sums.into_iter().chain(rest.iter().map(|&x| x.into())).sum()
        }
        let total = match precision {
            Precision::Single => sum::<f32>(numbers(&self.lines, line, count)),
            Precision::Double => sum::<f64>(numbers(&self.lines, line, count)),
        };
        total / count as f64
    }

    /// Whether all values are within ±`bound`. Those that have all but decayed become 0, since processors are slow on
    /// subnormal numbers and WebAssembly cannot switch them off.
    pub fn tidy(&mut self, column: Column, bound: f64) -> bool {
        fn pass<T: Number>(numbers: &mut [T], least: f64, bound: f64) -> bool {
            let [below, above, low, high] = [-least, least, -bound, bound].map(T::rounded);
            let mut is_bounded = true;
            for x in numbers {
                is_bounded &= (low <= *x) & (*x <= high);
                *x = if (below < *x) & (*x < above) { T::zeroed() } else { *x };
            }
            is_bounded
        }
        let padded = Column { count: column.count.next_multiple_of(GRANULE), ..column };
        match column.precision {
            Precision::Single => {
                self.column_mut::<f32>(padded)[column.count..].fill(0.0);
                pass::<f32>(self.column_mut(column), 1e-28, bound)
            }
            Precision::Double => {
                self.column_mut::<f64>(padded)[column.count..].fill(0.0);
                pass::<f64>(self.column_mut(column), 1e-200, bound)
            }
        }
    }
}

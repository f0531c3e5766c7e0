//! The instructions that go number by number: they gather, draw, or call the library.

use super::batch::{Batch, Pick};
use crate::model::{Distribution, Side};
use crate::random::{PoissonTable, Stream, ZIGGURAT, pair};
use crate::vector::{Call, Column, Memory, Number, Precision, SCALAR, numbers};
use homeolab_expr::function::Function;
use wide::bytemuck::cast_slice_mut;

/// What fills a register.
#[derive(Clone, Copy, Debug)]
pub enum Fetch {
    Neuron(Side, Column),
    Index(Side),
    Synapse(usize),
    Draw(Stream, Distribution),
}

impl Fetch {
    #[inline(never)]
    pub fn run<T: Number>(
        self,
        memory: &mut Memory,
        call: &Call,
        batch: &Batch,
        synapses: &[Vec<f64>],
        step: u64,
    ) {
        let (columns, tile) = memory.split::<T>(call.result, call.count);
        match self {
            Self::Neuron(side, Column { line, count, precision: Precision::Single }) => {
                batch.side(side).gather(numbers::<f32>(columns, line, count), tile, T::from);
            }
            Self::Neuron(side, Column { line, count, precision: Precision::Double }) => {
                batch.side(side).gather(numbers::<f64>(columns, line, count), tile, T::rounded);
            }
            Self::Synapse(column) => batch.synapses.gather(&synapses[column], tile, T::rounded),
            Self::Index(side) => {
                batch.side(side).zip(tile.iter_mut(), |to, index| *to = T::rounded((index as i32).into()))
            }
            Self::Draw(stream, Distribution::Uniform) => {
                let stream = stream.branch(step);
                draw(tile, batch, |number| T::rounded(stream.uniform(number)));
            }
            Self::Draw(stream, Distribution::Normal) => {
                let (stream, ziggurat) = (stream.branch(step), &*ZIGGURAT);
                draw(tile, batch, |number| T::rounded(stream.normal(number, ziggurat)));
            }
        }
    }
}

#[inline(always)]
fn draw<T>(tile: &mut [T], batch: &Batch, draw: impl Fn(u64) -> T) {
    if let (Pick::Same(source), Pick::From(target)) = (batch.pre, batch.post) {
        return tile.iter_mut().zip(pair(source, target)..).for_each(|(to, number)| *to = draw(number));
    }
    for (place, to) in tile.iter_mut().enumerate() {
        *to = draw(pair(batch.pre.get(place), batch.post.get(place)));
    }
}

#[inline(never)]
pub fn poisson<T: Number>(
    memory: &mut Memory,
    call: &Call,
    batch: &Batch,
    stream: Stream,
    table: &mut PoissonTable,
) {
    table.set_mean(call.scalars[0]);
    draw(memory.split::<T>(call.result, call.count).1, batch, |number| table.count(stream.bits(number)));
}

#[inline(never)]
pub fn call(function: Function, memory: &mut Memory, call: &Call) {
    const PER_LINE: usize = 8;
    let numbers: &mut [f64] = cast_slice_mut(&mut memory.lines);
    for place in 0..call.count {
        let [a, b] = [0, 1].map(|k| match call.operands[k] {
            SCALAR => call.scalars[k],
            line => numbers[PER_LINE * line + place],
        });
        numbers[PER_LINE * call.result + place] = function.apply(a, b);
    }
}

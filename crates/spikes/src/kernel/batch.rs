//! Which neurons and synapses a run of a kernel is about.

use crate::model::Side;
use crate::vector::TILE;

/// One index for each place of a batch.
#[derive(Clone, Copy)]
pub enum Pick<'a> {
    /// Counting up from this one.
    From(usize),
    Same(usize),
    /// Each added to the first number.
    Offsets(usize, &'a [u16]),
    Listed(&'a [u32]),
}

impl Pick<'_> {
    #[inline(always)]
    pub fn get(self, place: usize) -> usize {
        match self {
            Self::From(first) => first + place,
            Self::Same(index) => index,
            Self::Offsets(first, offsets) => first + usize::from(offsets[place]),
            Self::Listed(indices) => indices[place] as usize,
        }
    }

    /// Visits each item with its index.
    #[inline(always)]
    pub fn zip<T>(self, items: impl Iterator<Item = T>, mut visit: impl FnMut(T, usize)) {
        match self {
            Self::From(first) => items.enumerate().for_each(|(place, item)| visit(item, first + place)),
            Self::Same(index) => items.for_each(|item| visit(item, index)),
            Self::Offsets(first, offsets) => {
                items.zip(offsets).for_each(|(item, &offset)| visit(item, first + usize::from(offset)));
            }
            Self::Listed(indices) => {
                items.zip(indices).for_each(|(item, &index)| visit(item, index as usize))
            }
        }
    }

    #[inline(always)]
    pub fn gather<S: Copy, T: Copy>(self, column: &[S], tile: &mut [T], convert: impl Fn(S) -> T) {
        match self {
            Self::From(first) => {
                tile.iter_mut().zip(&column[first..]).for_each(|(to, &from)| *to = convert(from))
            }
            Self::Same(index) => tile.fill(convert(column[index])),
            Self::Offsets(first, offsets) => gather(offsets, &column[first..], tile, convert),
            Self::Listed(indices) => gather(indices, column, tile, convert),
        }
    }
}

/// Unrolled by hand, since the compiler leaves a loop with a check of bounds as it is.
#[inline(always)]
fn gather<I: Copy + Into<u32>, S: Copy, T>(
    indices: &[I],
    column: &[S],
    tile: &mut [T],
    convert: impl Fn(S) -> T,
) {
    let read = |index: I| convert(column[index.into() as usize]);
    let ((fours, rest), (tile, tile_rest)) = (indices.as_chunks::<4>(), tile.as_chunks_mut::<4>());
    for (to, &[a, b, c, d]) in tile.iter_mut().zip(fours) {
        *to = [read(a), read(b), read(c), read(d)];
    }
    tile_rest.iter_mut().zip(rest).for_each(|(to, &index)| *to = read(index));
}

/// At most a tile of synapses with their two neurons, or of neurons alone.
pub struct Batch<'a> {
    pub count: usize,
    pub synapses: Pick<'a>,
    pub pre: Pick<'a>,
    pub post: Pick<'a>,
}

impl<'a> Batch<'a> {
    pub fn of_neurons(count: usize, post: Pick<'a>) -> Self {
        Self { count, synapses: Pick::Same(0), pre: Pick::Same(0), post }
    }

    /// The tiles of a population.
    pub fn tiles(size: usize) -> impl Iterator<Item = Self> {
        (0..size).step_by(TILE).map(move |first| Self::of_neurons(TILE.min(size - first), Pick::From(first)))
    }

    #[inline(always)]
    pub fn side(&self, side: Side) -> Pick<'a> {
        match side {
            Side::Pre => self.pre,
            Side::Post => self.post,
        }
    }
}

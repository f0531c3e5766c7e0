//! One Euler step of every membrane, on the widest vectors that the processor has.
//!
//! A step reads four numbers per neuron and writes one. All paths share one body, `sweep!`, and do the same
//! operations on each neuron with the same noise, so they agree bit for bit.

use crate::random::Random;
use alloc::vec::Vec;

/// Neurons are tested for spikes in tiles of this many.
pub const TILE: usize = 128;
/// The noise of a neuron is the sum of two random bytes.
pub const NOISE_MEAN: f64 = 255.0;
pub const NOISE_VARIANCE: f64 = 2.0 * (256.0 * 256.0 - 1.0) / 12.0;

/// One number for each neuron of a tile, aligned to a cache line.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Column(pub [f32; TILE]);

// SAFETY: a `Column` is an array of floats, without padding since its size is a multiple of its alignment.
#[allow(unsafe_code)]
unsafe impl wide::bytemuck::Zeroable for Column {}
// SAFETY: as above.
#[allow(unsafe_code)]
unsafe impl wide::bytemuck::Pod for Column {}

/// What the membranes of a tile need, but for the conductances, which spike delivery wants in one array.
#[derive(Clone)]
pub struct Tile {
    /// NaN while a neuron is refractory, or if it only pads the tile: NaN stays NaN and never crosses.
    pub v: Column,
    pub integral: Column,
    pub sensor: Column,
}

/// Eight xorshift128+ generators (Vigna 2017). A draw from all gives 64 bytes, the noise of 32 neurons.
#[derive(Clone)]
#[repr(C, align(64))]
pub struct Noise {
    older: [u64; 8],
    newer: [u64; 8],
}

impl Noise {
    pub fn new(random: &mut Random) -> Self {
        // An odd word keeps each generator out of the all-zero state.
        Self {
            older: core::array::from_fn(|_| random.bits()),
            newer: core::array::from_fn(|_| random.bits() | 1),
        }
    }
}

/// What all neurons share in one step:
/// `v ← v (retention − g · g_scale) + (noise + common + (integral + sensor · sensor_scale))`.
#[derive(Clone, Copy)]
pub struct Step {
    pub retention: f32,
    pub g_scale: f32,
    pub sensor_scale: f32,
    pub common: f32,
    pub threshold: f32,
    /// Without controllers of their own, the neurons' `integral` and `sensor` are skipped.
    pub own_controllers: bool,
    /// Going back and forth in turn starts each step on the tiles that are still in the cache.
    pub backwards: bool,
}

/// The neurons, their noise, and room for the tiles in which one has crossed the threshold.
#[derive(Clone)]
pub struct Membranes {
    pub tiles: Vec<Tile>,
    /// At least one column for each tile.
    pub g: Vec<Column>,
    pub noise: Noise,
    /// One place for each tile.
    pub crossed: Vec<u32>,
}

/// A loop written out, so that its addresses become constant offsets.
macro_rules! unrolled {
    ($index:ident in [$($value:literal),*], below $count:expr, $body:block) => {
        $(let $index: usize = $value; if $index < $count $body)*
    };
}

/// Defines `step` from the vector operations of the module that calls it.
///
/// Generator `j` feeds neurons `2j`, `2j + 1`, `2j + 16` and `2j + 17` of each 32. A vector of `WIDTH` floats
/// holds `WIDTH / 2` generators, so a narrow path visits a tile in several parts, each with its generators
/// in registers.
macro_rules! sweep {
    ($(#[$features:meta])?) => {
        use crate::spiking::kernel::{Membranes, Step, TILE};

        $(#[$features])?
        pub fn step(membranes: &mut Membranes, step: &Step, spikes: &mut alloc::vec::Vec<u32>) {
            let count =
                if step.own_controllers { sweep::<true>(membranes, step) } else { sweep::<false>(membranes, step) };
            let threshold = splat(step.threshold);
            for &index in &membranes.crossed[..count] {
                for (half, v) in membranes.tiles[index as usize].v.0.as_chunks::<64>().0.iter().enumerate() {
                    let mut lanes = 0u64;
                    for (i, v) in v.as_chunks::<WIDTH>().0.iter().enumerate() {
                        lanes |= u64::from(above(floats(*v), threshold)) << (i * WIDTH);
                    }
                    while lanes != 0 {
                        spikes.push(index * TILE as u32 + 64 * half as u32 + lanes.trailing_zeros());
                        lanes &= lanes - 1;
                    }
                }
            }
        }

        /// Returns how many tiles it has listed in `crossed`.
        $(#[$features])?
        #[inline(never)]
        fn sweep<const OWN: bool>(membranes: &mut Membranes, step: &Step) -> usize {
            let Membranes { tiles, g, noise, crossed } = membranes;
            let tiles = tiles.as_mut_slice();
            let (g, crossed) = (&g[..tiles.len()], &mut crossed[..tiles.len()]);
            let (retention, g_scale) = (splat(step.retention), splat(step.g_scale));
            let (sensor_scale, common) = (splat(step.sensor_scale), splat(step.common));
            let threshold = splat(step.threshold);
            let (mut index, stride) = if step.backwards { (tiles.len() - 1, usize::MAX) } else { (0, 1) };
            let mut count = 0;
            while let (Some(tile), Some(g)) = (tiles.get_mut(index), g.get(index)) {
                let (v, g) = (tile.v.0.as_chunks_mut::<WIDTH>().0, g.0.as_chunks::<WIDTH>().0);
                let integral = tile.integral.0.as_chunks::<WIDTH>().0;
                let sensor = tile.sensor.0.as_chunks::<WIDTH>().0;
                let mut any = 0;
                unrolled!(part in [0, 1, 2, 3], below 16 / WIDTH, {
                    let stored_older = &mut noise.older.as_chunks_mut::<{ WIDTH / 2 }>().0[part];
                    let stored_newer = &mut noise.newer.as_chunks_mut::<{ WIDTH / 2 }>().0[part];
                    let mut highest = threshold;
                    let (mut older, mut newer) = (words(*stored_older), words(*stored_newer));
                    for group in 0..TILE / 32 {
                        let mixed = xor(older, shift_left_23(older));
                        let next = xor(xor(mixed, shift_right_18(mixed)), xor(newer, shift_right_5(newer)));
                        (older, newer) = (newer, next);
                        for (half, noise) in byte_sums(add_words(older, newer)).into_iter().enumerate() {
                            let i = (32 * group + 16 * half) / WIDTH + part;
                            let mut input = add(noise, common);
                            if OWN {
                                let control = add(floats(integral[i]), mul(floats(sensor[i]), sensor_scale));
                                input = add(input, control);
                            }
                            let kept = sub(retention, mul(floats(g[i]), g_scale));
                            let next = add(mul(floats(v[i]), kept), input);
                            v[i] = cast(next);
                            highest = raise(highest, next);
                        }
                    }
                    (*stored_older, *stored_newer) = (cast(older), cast(newer));
                    // Tested after each part: one maximum over the tile makes wasm compilers spill registers.
                    any |= above(highest, threshold);
                });
                // Listed without a branch, which would be mispredicted at every spike.
                crossed[count] = index as u32;
                count += usize::from(any != 0);
                index = index.wrapping_add(stride);
            }
            count
        }

        use wide::bytemuck::cast;

        #[inline(always)]
        fn floats(lanes: [f32; WIDTH]) -> Floats {
            cast(lanes)
        }

        #[inline(always)]
        fn words(lanes: [u64; WIDTH / 2]) -> Words {
            cast(lanes)
        }
    };
}

/// Defines a path's vector operations, each as one expression.
macro_rules! operations {
    (#[$features:meta] $(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty = $body:expr;)*) => {
        $(#[$features] #[inline] fn $name($($argument: $type),*) -> $result { $body })*
    };
}

#[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
mod portable;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
mod wasm;
#[cfg(target_arch = "x86_64")]
mod x86;

/// Moves every membrane by one step, and appends the neurons that are then above the threshold.
pub type Path = fn(&mut Membranes, &Step, &mut Vec<u32>);

/// The paths that this processor can run, the fastest first.
pub fn paths() -> impl Iterator<Item = Path> {
    #[cfg(target_arch = "x86_64")]
    let wider = x86::paths();
    #[cfg(not(target_arch = "x86_64"))]
    let wider = None;
    wider.into_iter().chain([BASELINE])
}

#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
pub const BASELINE: Path = wasm::step;
#[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
pub const BASELINE: Path = portable::step;

//! The numbers that a step reads and writes, laid out for vectors.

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
    pub(super) older: [u64; 8],
    pub(super) newer: [u64; 8],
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

/// Moves every membrane by one step, and appends the neurons that are then above the threshold.
pub type Path = fn(&mut Membranes, &Step, &mut Vec<u32>);

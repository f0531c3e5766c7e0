//! The body of a step, which each path fills with its own vector operations.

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
        use crate::spiking::kernel::membranes::{Membranes, Step, TILE};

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

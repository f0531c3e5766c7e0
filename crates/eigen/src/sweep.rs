//! One implicit QR sweep with a chain of small bulges (Braman, Byers and Mathias, 2002).
//!
//! The chain is chased through a small window on the diagonal. Its reflections are recorded, and then replayed on
//! the rest of the matrix in strips that fit the first cache.

use alloc::vec::Vec;
use core::ops::Range;

use num_complex::Complex64;
use wide::f64x2;

use crate::sqrt;

/// Two real shifts, or a conjugate pair.
pub type ShiftPair = [Complex64; 2];

/// Rows that the chain advances in one window.
const ADVANCE: usize = 20;
/// Rows or columns in a strip.
const WIDTH: usize = 16;

type StripLine = [[f64; 2]; WIDTH / 2];

/// An unreduced diagonal block of a Hessenberg matrix. Nothing outside it affects its eigenvalues.
pub struct Block<'a> {
    pub entries: &'a mut [f64],
    pub stride: usize,
    pub size: usize,
}

/// `I − t vᵀ` with `v = (1, v₁, v₂)`, on three neighbouring rows or columns from `first` on.
#[derive(Clone, Copy)]
struct Reflection {
    first: usize,
    v: [f64; 2],
    t: [f64; 3],
}

impl Reflection {
    /// The reflection that clears `y` and `z`, and what becomes of `x`.
    #[inline]
    fn clearing(first: usize, [x, y, z]: [f64; 3]) -> (Option<Self>, f64) {
        let tail = y * y + z * z;
        if tail < 1e-280 {
            return (None, x);
        }
        let norm = sqrt(x * x + tail).copysign(x);
        let head = x + norm;
        (Some(Self { first, v: [y / head, z / head], t: [head / norm, y / norm, z / norm] }), -norm)
    }

    #[inline(always)]
    fn apply(&self, a: &mut f64, b: &mut f64, c: &mut f64) {
        let sum = *a + self.v[0] * *b + self.v[1] * *c;
        (*a, *b, *c) = (*a - sum * self.t[0], *b - sum * self.t[1], *c - sum * self.t[2]);
    }

    #[inline(always)]
    fn apply_to_pairs(&self, a: &mut [f64; 2], b: &mut [f64; 2], c: &mut [f64; 2]) {
        let (x, y, z) = (f64x2::from_array(*a), f64x2::from_array(*b), f64x2::from_array(*c));
        let sum = x + f64x2::splat(self.v[0]) * y + f64x2::splat(self.v[1]) * z;
        *a = (x - sum * f64x2::splat(self.t[0])).to_array();
        *b = (y - sum * f64x2::splat(self.t[1])).to_array();
        *c = (z - sum * f64x2::splat(self.t[2])).to_array();
    }
}

impl Block<'_> {
    #[inline]
    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.entries[column * self.stride + row]
    }

    /// One QR step with all of `shifts`. The block has three rows or more.
    #[inline(never)]
    pub fn sweep(&mut self, shifts: &[ShiftPair]) {
        let positions = self.size - 1;
        if let [pair] = shifts {
            for k in 0..positions {
                self.chase(k, pair, 0..self.size);
            }
            return;
        }
        let length = 3 * (shifts.len() - 1);
        let (mut recorded, mut strip) = (Vec::new(), Vec::new());
        for from in (0..positions + length).step_by(ADVANCE) {
            let window = from.saturating_sub(length)..self.size.min(from + ADVANCE + 2);
            recorded.clear();
            for lead in from..from + ADVANCE {
                for (place, pair) in shifts.iter().enumerate() {
                    if let Some(k) = lead.checked_sub(3 * place).filter(|&k| k < positions) {
                        recorded.extend(self.chase(k, pair, window.clone()));
                    }
                }
            }
            // One line more, for the third entry of the last reflection, which has only two.
            strip.clear();
            strip.resize(window.len() + 1, StripLine::default());
            self.replay_above(&recorded, window.clone(), &mut strip);
            self.replay_beside(&recorded, window, &mut strip);
        }
    }

    /// The first column of `(H − s₁)(H − s₂)`, up to a factor.
    fn first_column(&self, [s1, s2]: &ShiftPair) -> [f64; 3] {
        let (corner, below) = (self.at(0, 0), self.at(1, 0));
        let scale = 1.0 / ((corner - s2.re).abs() + s2.im.abs() + below.abs() + 1e-200);
        let below = below * scale;
        [
            (corner - s1.re) * ((corner - s2.re) * scale) - s1.im * (s2.im * scale) + self.at(0, 1) * below,
            (corner - s1.re + (self.at(1, 1) - s2.re)) * below,
            self.at(2, 1) * below,
        ]
    }

    /// Moves a bulge to column `k`, touching only `window`. The reflection's place counts from the window's start.
    #[inline]
    fn chase(&mut self, k: usize, shifts: &ShiftPair, window: Range<usize>) -> Option<Reflection> {
        let (stride, is_last) = (self.stride, k + 2 == self.size);
        let first = k - window.start;
        let reflection = if k == 0 {
            Reflection::clearing(first, self.first_column(shifts)).0?
        } else {
            let bulge = &mut self.entries[(k - 1) * stride + k..];
            let third = if is_last { 0.0 } else { core::mem::take(&mut bulge[2]) };
            let (reflection, head) = Reflection::clearing(first, [bulge[0], bulge[1], third]);
            (bulge[0], bulge[1]) = (head, 0.0);
            reflection?
        };
        let rows = window.start..self.size.min(k + 4);
        let (a, rest) = self.entries[k * stride..].split_at_mut(stride);
        if is_last {
            for column in [&mut *a, &mut *rest] {
                if let [x, y, ..] = &mut column[k..] {
                    reflection.apply(x, y, &mut 0.0);
                }
            }
            a[rows.clone()]
                .iter_mut()
                .zip(&mut rest[rows])
                .for_each(|(a, b)| reflection.apply(a, b, &mut 0.0));
            return Some(reflection);
        }
        for j in k..window.end {
            if let [x, y, z] = &mut self.entries[j * stride + k..][..3] {
                reflection.apply(x, y, z);
            }
        }
        let (a, rest) = self.entries[k * stride..].split_at_mut(stride);
        let (b, c) = rest.split_at_mut(stride);
        let (a, odd_a) = a[rows.clone()].as_chunks_mut();
        let (b, odd_b) = b[rows.clone()].as_chunks_mut();
        let (c, odd_c) = c[rows].as_chunks_mut();
        a.iter_mut().zip(b).zip(c).for_each(|((a, b), c)| reflection.apply_to_pairs(a, b, c));
        if let ([a], [b], [c]) = (odd_a, odd_b, odd_c) {
            reflection.apply(a, b, c);
        }
        Some(reflection)
    }

    /// From the right, on the rows above the window.
    #[inline(never)]
    fn replay_above(&mut self, recorded: &[Reflection], window: Range<usize>, strip: &mut [StripLine]) {
        for top in (0..window.start).step_by(WIDTH) {
            let rows = WIDTH.min(window.start - top);
            for (line, j) in strip.iter_mut().zip(window.clone()) {
                copy(line.as_flattened_mut(), &self.entries[j * self.stride + top..], rows);
            }
            replay(recorded, strip);
            for (line, j) in strip.iter().zip(window.clone()) {
                copy(&mut self.entries[j * self.stride + top..], line.as_flattened(), rows);
            }
        }
    }

    /// From the left, on the columns to the right of the window.
    #[inline(never)]
    fn replay_beside(&mut self, recorded: &[Reflection], window: Range<usize>, strip: &mut [StripLine]) {
        for left in (window.end..self.size).step_by(WIDTH) {
            let columns = (left..self.size).take(WIDTH).map(|j| j * self.stride).enumerate();
            for (lane, start) in columns.clone() {
                let column = &self.entries[start..][window.clone()];
                strip.iter_mut().zip(column).for_each(|(line, x)| line.as_flattened_mut()[lane % WIDTH] = *x);
            }
            replay(recorded, strip);
            for (lane, start) in columns {
                let column = &mut self.entries[start..][window.clone()];
                strip.iter().zip(column).for_each(|(line, x)| *x = line.as_flattened()[lane % WIDTH]);
            }
        }
    }
}

#[inline(never)]
fn replay(recorded: &[Reflection], strip: &mut [StripLine]) {
    for &reflection in recorded {
        if let [a, b, c, ..] = &mut strip[reflection.first..] {
            for lane in 0..WIDTH / 2 {
                reflection.apply_to_pairs(&mut a[lane], &mut b[lane], &mut c[lane]);
            }
        }
    }
}

/// Copies a whole line by vector moves, since a browser makes a call out of every block copy.
#[inline(always)]
fn copy(to: &mut [f64], from: &[f64], count: usize) {
    if let (WIDTH, Some(to), Some(from)) = (count, to.first_chunk_mut::<WIDTH>(), from.first_chunk::<WIDTH>())
    {
        for (to, from) in to.as_chunks_mut().0.iter_mut().zip(from.as_chunks().0) {
            // Adding zero keeps the compiler from merging the moves again.
            *to = (f64x2::from_array(*from) + f64x2::ZERO).to_array();
        }
    } else {
        to[..count].copy_from_slice(&from[..count]);
    }
}

//! The shifted QR iteration on a Hessenberg matrix: where it splits, and which shifts come next.

use alloc::vec::Vec;

use num_complex::Complex64;

use crate::sweep::{Block, ShiftPair};
use crate::{NEGLIGIBLE, NoConvergence, sqrt};

/// Smaller blocks take one pair of shifts a sweep.
const MULTISHIFT_FROM: usize = 96;
/// Sweeps without a split after which the shifts are replaced: the usual ones leave a ring as it is.
const PATIENCE: usize = 8;

/// Destroys `h`, whose largest entries are about 1 and which is 0 below its subdiagonal.
pub fn eigenvalues(n: usize, h: &mut [f64]) -> Result<Vec<Complex64>, NoConvergence> {
    let mut values = Vec::with_capacity(n);
    let (mut end, mut stalls) = (n, 0);
    while end > 0 {
        // Repeated eigenvalues can hold a subdiagonal entry just above rounding for ever.
        let floor = if stalls < 4 * PATIENCE { NEGLIGIBLE } else { stalls as f64 * f64::EPSILON };
        let splits = |i: usize| {
            let corner = (i - 1) * (n + 1);
            h[corner + 1].abs() <= f64::EPSILON * (h[corner].abs() + h[corner + n + 1].abs()) + floor
        };
        let start = (1..end).rev().find(|&i| splits(i)).unwrap_or(0);
        if start > 0 {
            h[(start - 1) * n + start] = 0.0;
        }
        let mut block = Block { entries: &mut h[start * (n + 1)..], stride: n, size: end - start };
        match block.size {
            1 => values.push(block.at(0, 0).into()),
            2 => values.extend(corner_eigenvalues(&block)),
            _ if stalls > 50 * PATIENCE => return Err(NoConvergence),
            size => {
                stalls += 1;
                let pairs = if size < MULTISHIFT_FROM || stalls > 4 * PATIENCE {
                    1
                } else {
                    4 + size.min(1024) / 128
                };
                if stalls % PATIENCE == 0 {
                    block.sweep(
                        &(0..pairs).map(|k| exceptional(&block, size - 1 - 2 * k)).collect::<Vec<_>>(),
                    );
                } else if pairs == 1 {
                    block.sweep(&[corner_shifts(&block)]);
                } else {
                    block.sweep(&trailing_shifts(&block, 2 * pairs)?);
                }
                continue;
            }
        }
        (end, stalls) = (start, 0);
    }
    Ok(values)
}

/// Of the last 2 × 2 block. If they are real, the one nearer to the last diagonal entry comes second.
fn corner_eigenvalues(block: &Block) -> ShiftPair {
    let k = block.size - 2;
    let (last, product) = (block.at(k + 1, k + 1), block.at(k, k + 1) * block.at(k + 1, k));
    let half_gap = 0.5 * (block.at(k, k) - last);
    let discriminant = half_gap * half_gap + product;
    if discriminant < 0.0 {
        let value = Complex64::new(last + half_gap, sqrt(-discriminant));
        return [value, value.conj()];
    }
    let far = half_gap + sqrt(discriminant).copysign(half_gap);
    [(last + far).into(), (if far == 0.0 { last } else { last - product / far }).into()]
}

fn corner_shifts(block: &Block) -> ShiftPair {
    let [first, second] = corner_eigenvalues(block);
    [if first.im == 0.0 { second } else { first }, second]
}

/// Shifts of the right size and of no special value (Martin, Peters and Wilkinson, 1970).
fn exceptional(block: &Block, row: usize) -> ShiftPair {
    let size = block.at(row, row - 1).abs() + block.at(row - 1, row - 2).abs();
    let shift = Complex64::new(block.at(row, row) + 0.75 * size, 0.66 * size);
    [shift, shift.conj()]
}

/// The eigenvalues of the last `count` rows and columns, each beside its conjugate or another real one.
fn trailing_shifts(block: &Block, count: usize) -> Result<Vec<ShiftPair>, NoConvergence> {
    let first = block.size - count;
    let mut corner: Vec<_> =
        (0..count * count).map(|i| block.at(first + i % count, first + i / count)).collect();
    let (mut shifts, real): (Vec<_>, Vec<_>) =
        eigenvalues(count, &mut corner)?.iter().partition(|s| s.im != 0.0);
    shifts.extend(real);
    Ok(shifts.as_chunks().0.to_vec())
}

//! The fixed point nearest the start, where it can be proven to be so without a run or a search.

use crate::conserved::Sums;
use crate::dense::distance;
use crate::fixed_points::{FixedPoint, first_found};
use crate::frozen::Frozen;
use crate::roots::Roots;
use alloc::{vec, vec::Vec};
use homeolab_core::algebra::{Lu, greater};

const MOST_CONTRACTIONS: usize = 8;

/// The point that every search finds first, if no other is as near to `start`.
///
/// Any other point x in a box has `x − x* = (I − C J)(x − x*)`, where C is the inverse Jacobian at x*, and J lies
/// within the Jacobian's bounds over the box (Krawczyk's test). That confines x to a smaller box. Once a box shrinks in
/// every variable it would go on shrinking, and so holds x* alone.
pub fn sole_point_nearby(frozen: &mut Frozen, start: &[f64]) -> Option<FixedPoint> {
    let (size, state) = (start.len(), first_found(frozen, &Sums::default(), start)?);
    let linear = frozen.linearised(&state);
    let roots = Roots::of(&linear).filter(|roots| roots.zero_count() == 0)?;
    let inverse = Lu::new(size, linear.without_lags()).inverse()?;

    let radius = distance(start, &state);
    let around =
        |(start, x): (&f64, &f64)| (start - radius - 1e-4 * x.abs(), start + radius + 1e-4 * x.abs());
    let mut sides: Vec<(f64, f64)> = start.iter().zip(&state).map(around).collect();
    let (mut bounds, mut reach) = (vec![(0.0, 0.0); size * size], vec![0.0; size]);
    for _ in 0..MOST_CONTRACTIONS {
        frozen.jacobian_bounds(&sides, &mut bounds).then_some(())?;
        let width = |j: usize| greater(state[j] - sides[j].0, sides[j].1 - state[j]);
        for (i, reach) in reach.iter_mut().enumerate() {
            let share = |j: usize| {
                let (mut middle, mut spread) = (f64::from(u8::from(i == j)), 0.0);
                for (k, (low, high)) in bounds[j * size..][..size].iter().enumerate() {
                    middle -= inverse[k * size + i] * 0.5 * (low + high);
                    spread += inverse[k * size + i].abs() * 0.5 * (high - low);
                }
                middle.abs() + spread
            };
            *reach = (0..size).map(|j| share(j) * width(j)).sum();
        }
        if (0..size).all(|i| reach[i] <= 0.99 * width(i) || reach[i] < 1e-13 * (radius + state[i].abs())) {
            return Some(FixedPoint { state, roots, neutral_count: 0 });
        }
        for ((low, high), (x, reach)) in sides.iter_mut().zip(state.iter().zip(&reach)) {
            (*low, *high) = (low.max(x - reach), high.min(x + reach));
        }
    }
    None
}

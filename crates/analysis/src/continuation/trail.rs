//! Remembers where curves have run, so that none is followed twice.

use alloc::{vec, vec::Vec};
use homeolab_core::algebra::sqrt;

/// A few numbers that tell a point from any other, whatever its scales or its mesh. The parameters' positions come last.
#[derive(Clone)]
pub struct Landmark {
    pub values: Vec<f64>,
    /// The typical size of each.
    pub scale: Vec<f64>,
}

impl Landmark {
    pub fn of_positions(positions: &[f64]) -> Self {
        Self { values: positions.to_vec(), scale: vec![1.0; positions.len()] }
    }
}

/// The straight line that stands for one step.
pub struct Chord {
    pub from: Vec<f64>,
    pub to: Landmark,
    /// How far from it the curve may run.
    pub slack: f64,
}

impl Chord {
    /// At what share of the chord a point lies, and how far it is from the chord. Only the last `count` entries count.
    fn project(&self, values: &[f64], count: usize) -> (f64, f64) {
        let ends = self.from.iter().zip(&self.to.values).zip(&self.to.scale).rev();
        let (mut length, mut along, mut away) = (0.0, 0.0, 0.0);
        for (((from, to), scale), value) in ends.zip(values.iter().rev()).take(count) {
            let (chord, offset) = ((to - from) / scale, (value - from) / scale);
            length += chord * chord;
            along += chord * offset;
            away += offset * offset;
        }
        let share = if length > 0.0 { along / length } else { -1.0 };
        let nearest = share.clamp(0.0, 1.0);
        (share, sqrt((away - nearest * (2.0 * along - nearest * length)).max(0.0)))
    }

    pub fn is_beside(&self, values: &[f64], count: usize) -> bool {
        self.project(values, count).1 <= self.slack
    }

    /// Whether the step has gone through a point, and not only come near it.
    pub fn passes(&self, values: &[f64]) -> bool {
        let (share, distance) = self.project(values, values.len());
        (0.0..=1.0).contains(&share) && distance <= self.slack
    }
}

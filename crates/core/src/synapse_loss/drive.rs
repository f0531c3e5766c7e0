//! The external Poisson trains, drawn as they are needed.
//!
//! One Poisson process at the summed rate, whose spikes are dealt out to the sources at random, is the same
//! as independent trains and needs no merging.

use super::model::NetworkParameters;
use super::wiring::Stream;
use crate::random::Random;

#[derive(Clone)]
pub(super) struct Drive {
    random: Random,
    sources: u32,
    mean_gap: f64,
    /// The next spike as drawn: its time and source.
    drawn: (f64, usize),
    /// From when source 0 has a spike postponed, and by how much.
    perturbation: (f64, f64),
    /// When the postponed spike is due; infinite if there is none.
    postponed: f64,
}

impl Drive {
    pub fn new(model: &NetworkParameters, seed: u32) -> Self {
        let mut drive = Self {
            random: Random::new(seed, Stream::Trains as u32),
            sources: model.sources as u32,
            mean_gap: 1.0 / (model.sources as f64 * model.source_rate),
            drawn: (0.0, 0),
            perturbation: (f64::INFINITY, 0.0),
            postponed: f64::INFINITY,
        };
        drive.draw();
        drive
    }

    /// Makes the first spike of source 0 at or after `time`, which is still to come, `shift` later.
    pub fn perturb(&mut self, time: f64, shift: f64) {
        self.perturbation = (time, shift);
        self.postpone_if_due();
    }

    /// The time and source of the next spike.
    #[inline]
    pub fn peek(&self) -> (f64, usize) {
        if self.postponed <= self.drawn.0 { (self.postponed, 0) } else { self.drawn }
    }

    /// Moves on from the spike that [`Self::peek`] gives.
    #[inline]
    pub fn pop(&mut self) {
        if self.postponed <= self.drawn.0 {
            self.postponed = f64::INFINITY;
        } else {
            self.draw();
            self.postpone_if_due();
        }
    }

    fn draw(&mut self) {
        let time = self.drawn.0 + self.mean_gap * self.random.exponential();
        self.drawn = (time, self.random.below(self.sources) as usize);
    }

    fn postpone_if_due(&mut self) {
        let (from, shift) = self.perturbation;
        if self.drawn.0 >= from && self.drawn.1 == 0 {
            self.postponed = self.drawn.0 + shift;
            self.perturbation.0 = f64::INFINITY;
            self.draw();
        }
    }
}

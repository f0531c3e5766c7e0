//! The search for the scale of the surviving synapses that restores the intact count of spikes.
//!
//! The scale doubles until the count is high enough, and the last step is then bisected. Bursts come and go
//! with the scale, so the count is jagged; the answer is the closest trial, not the last.

use super::model::MAX_SCALE;
use alloc::vec::Vec;

const MOST_BISECTIONS: u32 = 20;

/// One scale and the spikes that it gave.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trial {
    pub scale: f64,
    pub count: usize,
}

/// Proposes scales and takes their counts; the caller runs the trials.
#[derive(Clone, Debug)]
pub struct Search {
    goal: usize,
    tolerance: f64,
    can_scale: bool,
    too_low: f64,
    too_high: Option<f64>,
    bisections: u32,
    next: Option<f64>,
    trials: Vec<Trial>,
}

impl Search {
    /// Aims at `goal` spikes within the relative `tolerance`. With no goal or no synapse, only 1 is tried.
    pub fn new(goal: usize, tolerance: f64, has_synapses: bool) -> Self {
        let can_scale = has_synapses && goal > 0;
        Self {
            goal,
            tolerance,
            can_scale,
            too_low: 1.0,
            too_high: None,
            bisections: 0,
            next: Some(1.0),
            trials: Vec::new(),
        }
    }

    /// The intact network's count.
    pub fn goal(&self) -> usize {
        self.goal
    }

    /// A trial may stop above this count: it is then further off than silence.
    pub fn cut_off(&self) -> usize {
        2 * self.goal
    }

    /// The scale to try now; `None` when the search is over.
    pub fn next_scale(&self) -> Option<f64> {
        self.next
    }

    /// Takes the count at [`Self::next_scale`].
    pub fn record(&mut self, count: usize) {
        let Some(scale) = self.next.take() else { return };
        let trial = Trial { scale, count };
        self.trials.push(trial);
        let overshot = count > self.goal;
        // Weights never shrink, so a count that is too high at 1 ends the search too.
        if self.matches(trial) || !self.can_scale || (overshot && self.trials.len() == 1) {
            return;
        }
        if overshot {
            self.too_high = Some(scale);
        } else {
            self.too_low = scale;
        }
        self.next = match self.too_high {
            None => (scale < MAX_SCALE).then_some((2.0 * scale).min(MAX_SCALE)),
            Some(too_high) => {
                self.bisections += 1;
                (self.bisections <= MOST_BISECTIONS).then_some(0.5 * (self.too_low + too_high))
            }
        };
    }

    /// Whether a trial is within the tolerance of the goal.
    pub fn matches(&self, trial: Trial) -> bool {
        trial.count.abs_diff(self.goal) as f64 <= self.tolerance * self.goal as f64
    }

    /// The trials so far, in their order.
    pub fn trials(&self) -> &[Trial] {
        &self.trials
    }

    /// The trial closest to the goal, and of several the one with the smallest scale.
    pub fn best(&self) -> Option<Trial> {
        self.trials
            .iter()
            .copied()
            .min_by_key(|trial| (trial.count.abs_diff(self.goal), trial.scale.to_bits()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn search(goal: usize, has_synapses: bool, count: impl Fn(f64) -> f64) -> (Vec<f64>, f64) {
        let mut search = Search::new(goal, 0.005, has_synapses);
        while let Some(scale) = search.next_scale() {
            search.record(count(scale) as usize);
        }
        (search.trials().iter().map(|trial| trial.scale).collect(), search.best().unwrap().scale)
    }

    #[test]
    fn doubles_and_then_bisects_to_the_first_match() {
        assert_eq!(search(1000, true, |c| 400.0 * c), ([1.0, 2.0, 4.0, 3.0, 2.5].into(), 2.5));
    }

    #[test]
    fn stops_at_100_and_prefers_the_smallest_of_equal_scales() {
        let scales = [1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 100.0];
        assert_eq!(search(1000, true, |c| c.min(8.0)), (scales.into(), 8.0));
    }

    #[test]
    fn gives_up_on_a_jump_after_20_bisections() {
        let (scales, best) = search(1000, true, |c| if c < 1.3 { 500.0 } else { 1100.0 });
        assert!(scales.len() == 22 && (1.3..1.3 + 2e-6).contains(&best));
    }

    #[test]
    fn keeps_1_if_it_is_enough_or_nothing_can_be_scaled() {
        for (goal, has_synapses, count) in [(1000, true, 1500.0), (0, true, 3.0), (1000, false, 10.0)] {
            assert_eq!(search(goal, has_synapses, |_| count), ([1.0].into(), 1.0));
        }
    }
}

//! Steps a noisy model through its epochs and keeps block statistics, in memory that does not grow with time.

use crate::ode::Ending;
use crate::random::Gaussian;
use crate::samples::Sampler;
use crate::stats::JointMoments;
use alloc::{borrow::Cow, vec::Vec};

/// A whole run is cut into at most this many blocks.
const MOST_BLOCKS: u64 = 960;

/// A variable's name, its unit and its value.
pub type Reading = (Cow<'static, str>, &'static str, f64);

/// A model in discrete time, which reports `N` quantities after each step. It is no `Dynamics`, since its steps hold
/// spikes, bounds and exact draws of noise, which slopes cannot express.
pub trait StochasticMap<const N: usize>: Sized {
    /// The model at the start of its schedule. Each model writes this out, so that its inner loop is compiled
    /// in this crate, which is optimised for speed in every build.
    fn into_run(self, schedule: Schedule, noise: Gaussian) -> EpochRun<Self, N>;

    /// Switches to the input of `epoch`.
    fn enter(&mut self, epoch: usize);

    fn step(&mut self, noise: &mut Gaussian) -> Result<[f64; N], Ending>;

    /// Every variable as it stands. `latest` is what the last step reported, if there was one.
    fn variables(&self, latest: Option<&[f64; N]>) -> Vec<Reading>;

    /// What the last step cost, in steps of a single rate unit.
    fn cost(&self) -> u64 {
        1
    }

    /// Called as each block closes.
    fn end_block(&mut self) {}
}

/// Epochs of equal length.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    pub epochs: usize,
    /// In each epoch; at least 4.
    pub steps: u64,
    /// In s.
    pub dt: f64,
}

impl Schedule {
    /// The length of an epoch, in s.
    pub fn epoch(&self) -> f64 {
        self.steps as f64 * self.dt
    }

    /// A multiple of 4, so that the last half and the last quarter of an epoch are whole blocks.
    pub fn blocks_per_epoch(&self) -> usize {
        ((MOST_BLOCKS / self.epochs as u64).min(self.steps) / 4 * 4) as usize
    }

    /// The number of steps in the first `blocks` blocks of the run.
    fn steps_in(&self, blocks: usize) -> u64 {
        self.steps * blocks as u64 / self.blocks_per_epoch() as u64
    }
}

/// A stretch of a run.
#[derive(Clone, Copy, Debug)]
pub struct Block<const N: usize> {
    /// In s.
    pub end: f64,
    pub moments: JointMoments<N>,
    /// The sample of its last step.
    pub last: [f64; N],
}

/// All the samples of `blocks` as one set.
pub fn pool<const N: usize>(blocks: &[Block<N>]) -> JointMoments<N> {
    let mut pooled = JointMoments::default();
    blocks.iter().for_each(|block| pooled.merge(&block.moments));
    pooled
}

type Fill<M, const N: usize> =
    fn(&mut M, &mut Gaussian, &mut Block<N>, u64, &mut u64) -> (u64, Option<Ending>);

/// A model on its way through a schedule. How the work is sliced changes no result.
pub struct EpochRun<M, const N: usize> {
    pub model: M,
    pub schedule: Schedule,
    fill: Fill<M, N>,
    noise: Gaussian,
    blocks: Vec<Block<N>>,
    open: Option<Block<N>>,
    trail: Vec<(f64, [f64; N])>,
    /// The step count at which the trail next takes a sample, unless a block ends first.
    next_mark: u64,
    steps_done: u64,
    halt: Option<Ending>,
    /// Of the model's variables.
    pub samples: Option<Sampler>,
}

impl<M: StochasticMap<N>, const N: usize> EpochRun<M, N> {
    pub(super) fn new(model: M, schedule: Schedule, noise: Gaussian) -> Self {
        Self {
            model,
            schedule,
            fill,
            noise,
            blocks: Vec::new(),
            open: None,
            trail: Vec::new(),
            next_mark: 0,
            steps_done: 0,
            halt: None,
            samples: None,
        }
    }

    /// Does about `work` steps of a single rate unit, and returns the ending once there is one.
    pub fn advance(&mut self, work: u32) -> Option<Ending> {
        let (mut work, per_epoch) = (u64::from(work), self.schedule.blocks_per_epoch());
        while work > 0 && !self.is_over() {
            let boundary = self.schedule.steps_in(self.blocks.len() + 1);
            if self.open.is_none() && self.blocks.len().is_multiple_of(per_epoch) {
                self.model.enter(self.blocks.len() / per_epoch);
                self.next_mark = self.steps_done + 1;
            }
            // The first sample of a block is taken alone, to serve as the origin of its sums.
            let most = if self.open.is_some() { boundary.min(self.next_mark) - self.steps_done } else { 1 };
            // So is a step in which a sample falls.
            let quiet_steps = self.steps_before_sample();
            let (most, before) = (most.min(quiet_steps).max(1), (quiet_steps == 0).then(|| self.values()));
            let blank = Block { end: 0.0, moments: JointMoments::default(), last: [0.0; N] };
            let mut block = self.open.unwrap_or(blank);
            let (steps, halt) = (self.fill)(&mut self.model, &mut self.noise, &mut block, most, &mut work);
            if self.open.is_none() {
                block.moments = JointMoments::about(block.last);
                block.moments.add(&block.last);
            }
            self.steps_done += steps;
            self.halt = halt;
            block.end = self.steps_done as f64 * self.schedule.dt;
            self.open = (self.open.is_some() || steps > 0).then_some(block);
            let closes = self.steps_done == boundary || halt.is_some();
            if steps > 0 && (closes || self.steps_done == self.next_mark) {
                self.trail.push((block.end, block.last));
                self.next_mark = self.steps_done + 1 + self.steps_done % self.schedule.steps / 4;
            }
            if let Some(block) = self.open.take_if(|_| closes) {
                self.blocks.push(block);
                self.model.end_block();
            }
            if let Some((start, from)) = before.filter(|_| steps > 0) {
                let (end, to) = self.values();
                self.samples.iter_mut().for_each(|samples| samples.take_between((start, &from), (end, &to)));
            }
        }
        self.halt.or(self.is_over().then_some(Ending::Finished))
    }

    /// How many whole steps end before the next sample is due.
    fn steps_before_sample(&self) -> u64 {
        let due = self.samples.as_ref().map_or(f64::INFINITY, Sampler::next_time);
        ((due / self.schedule.dt - 0.5) as u64).saturating_sub(self.steps_done)
    }

    pub fn variables(&self) -> Vec<Reading> {
        self.model.variables(self.open.as_ref().or(self.blocks.last()).map(|block| &block.last))
    }

    /// The time, and the values of the variables.
    fn values(&self) -> (f64, Vec<f64>) {
        (
            self.steps_done as f64 * self.schedule.dt,
            self.variables().iter().map(|variable| variable.2).collect(),
        )
    }
}

/// The inner loop: adds up to `most` steps to `block`, and returns how many. It is kept out of line so that
/// the compiler knows that its arguments do not overlap, and holds the state in registers.
#[inline(never)]
fn fill<M: StochasticMap<N>, const N: usize>(
    model: &mut M,
    noise: &mut Gaussian,
    block: &mut Block<N>,
    most: u64,
    work: &mut u64,
) -> (u64, Option<Ending>) {
    let (mut steps, mut spent, mut halt) = (0, 0, None);
    while steps < most && spent < *work {
        match model.step(noise) {
            Ok(sample) => block.last = sample,
            Err(reason) => {
                halt = Some(reason);
                break;
            }
        }
        block.moments.add(&block.last);
        steps += 1;
        spent += model.cost();
    }
    *work = work.saturating_sub(spent);
    (steps, halt)
}

impl<M, const N: usize> EpochRun<M, N> {
    /// From 0 to 1, which it reaches when the run ends for any reason.
    pub fn progress(&self) -> f64 {
        let steps = self.schedule.steps * self.schedule.epochs as u64;
        if self.halt.is_some() { 1.0 } else { self.steps_done as f64 / steps as f64 }
    }

    pub fn is_over(&self) -> bool {
        self.progress() == 1.0
    }

    /// Why and when, in s, the run ended early.
    pub fn halt(&self) -> Option<(Ending, f64)> {
        self.halt.map(|halt| (halt, (self.steps_done + 1) as f64 * self.schedule.dt))
    }

    /// The blocks so far.
    pub fn blocks(&self) -> &[Block<N>] {
        &self.blocks
    }

    /// Single samples with their times: at the end of each block, and closer together after each change of
    /// input, where the state moves fastest.
    pub fn trail(&self) -> &[(f64, [f64; N])] {
        &self.trail
    }

    /// The last `1/part` of each epoch, for `part` 2 or 4. `None` unless the run has reached its end.
    pub fn epoch_tails(&self, part: usize) -> Option<Vec<JointMoments<N>>> {
        let per_epoch = self.schedule.blocks_per_epoch();
        let tails = self.blocks.chunks(per_epoch).map(|epoch| pool(&epoch[per_epoch - per_epoch / part..]));
        (self.is_over() && self.halt.is_none()).then(|| tails.collect())
    }
}

/// Runs `model` to the end of `epochs` epochs of `steps` steps.
#[cfg(test)]
pub(super) fn finished<M: StochasticMap<N>, const N: usize>(
    model: M,
    epochs: usize,
    steps: u64,
    dt: f64,
) -> EpochRun<M, N> {
    let mut run = model.into_run(Schedule { epochs, steps, dt }, Gaussian::new(1, 0));
    run.advance(u32::MAX);
    run
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Reports its step number, its epoch and a draw, and diverges after `limit` steps.
    struct Counter {
        steps: f64,
        epoch: f64,
        limit: f64,
    }

    impl StochasticMap<3> for Counter {
        fn into_run(self, schedule: Schedule, noise: Gaussian) -> EpochRun<Self, 3> {
            EpochRun::new(self, schedule, noise)
        }

        fn enter(&mut self, epoch: usize) {
            self.epoch = epoch as f64;
        }

        fn variables(&self, _: Option<&[f64; 3]>) -> Vec<Reading> {
            alloc::vec![("steps".into(), "", self.steps)]
        }

        fn step(&mut self, noise: &mut Gaussian) -> Result<[f64; 3], Ending> {
            self.steps += 1.0;
            if self.steps > self.limit {
                Err(Ending::Diverged)
            } else {
                Ok([self.steps, self.epoch, noise.draw()])
            }
        }
    }

    fn counter(limit: f64) -> Counter {
        Counter { steps: 0.0, epoch: -1.0, limit }
    }

    #[test]
    fn tails_hold_exactly_the_second_half_of_each_epoch() {
        let run = finished(counter(1e9), 3, 1001, 0.5);
        let found =
            run.epoch_tails(2).unwrap().into_iter().map(|tail| (tail.of(0).mean(), tail.of(1).mean()));
        assert!(found.eq([(751.0, 0.0), (1752.0, 1.0), (2753.0, 2.0)]));
        assert!(run.blocks().len() as u64 <= MOST_BLOCKS);
    }

    #[test]
    fn slicing_and_sampling_change_no_bit() {
        let whole = finished(counter(1e9), 2, 5003, 0.5);
        let mut sliced = EpochRun::new(counter(1e9), whole.schedule, Gaussian::new(1, 0));
        sliced.samples = Some(Sampler::new(0.0, 5003.0, 1.25, 1));
        while sliced.advance(7).is_none() {}
        let samples = sliced.samples.take().unwrap();
        assert!(
            samples.times.len() == 4003
                && samples.times.iter().map(|time| 2.0 * time).eq(samples.columns[0].clone())
        );
        assert_eq!(whole.trail(), sliced.trail());
        assert!(whole.trail().len() < 1100 && whole.trail().iter().any(|(_, sample)| sample[0] == 5004.0));
        assert_eq!(alloc::format!("{:?}", whole.blocks()), alloc::format!("{:?}", sliced.blocks()));
    }

    #[test]
    fn a_diverged_run_keeps_what_came_before() {
        for limit in [0.0, 10.0, 13.0] {
            let run = finished(counter(limit), 1, 9600, 0.5);
            assert_eq!(run.halt(), Some((Ending::Diverged, (limit + 1.0) * 0.5)));
            assert_eq!(pool(run.blocks()).of(0).count(), limit);
            assert!(run.epoch_tails(2).is_none());
        }
    }
}

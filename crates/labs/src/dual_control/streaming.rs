//! Runs simulations side by side in slices, and reports how they ended.

use crate::frame::prelude::*;
use crate::recording::report_samples;
use homeolab_core::dual_control::Verdict;
use homeolab_core::dual_control::run::{EpochRun, Reading, StochasticMap};
use homeolab_core::dual_control::trajectory::Trajectory;
use homeolab_core::ode::Ending;
use homeolab_core::samples::Sampler;
use homeolab_core::stats::JointMoments;

/// The steps between two pauses: a few ms.
const SLICE: u32 = 100_000;
/// A step of the averaged system costs about as much as this many of a noisy unit.
const ADAPTIVE_COST: u32 = 25;

results! {
    pub struct Divergence {
        diverged: bool = ResultSpec::switch("Diverged"),
        diverged_at: Option<f64> = ResultSpec::number("Time of divergence", "s"),
    }
}

/// Something that is computed in slices.
pub trait Simulation {
    /// Does a `1/share` part of a slice, and returns the progress from 0 to 1.
    fn work(&mut self, share: u32) -> f64;

    /// Why and when, in s, it ended early.
    fn ending(&self) -> Option<(Ending, f64)>;

    /// The planned length in s, the variables, and the place for their samples.
    fn sampling(&mut self) -> (f64, Vec<Reading>, &mut Option<Sampler>);
}

impl<M: StochasticMap<N>, const N: usize> Simulation for EpochRun<M, N> {
    fn work(&mut self, share: u32) -> f64 {
        self.advance(SLICE / share);
        self.progress()
    }

    fn ending(&self) -> Option<(Ending, f64)> {
        self.halt()
    }

    fn sampling(&mut self) -> (f64, Vec<Reading>, &mut Option<Sampler>) {
        (self.schedule.epochs as f64 * self.schedule.epoch(), self.variables(), &mut self.samples)
    }
}

impl Simulation for Trajectory {
    fn work(&mut self, share: u32) -> f64 {
        self.advance(SLICE / ADAPTIVE_COST / share);
        self.progress()
    }

    fn ending(&self) -> Option<(Ending, f64)> {
        self.halt()
    }

    fn sampling(&mut self) -> (f64, Vec<Reading>, &mut Option<Sampler>) {
        (self.duration(), self.variables(), &mut self.path.samples)
    }
}

/// Runs one simulation for each start side by side, drawing as they go, and reports the first one's ending
/// and samples.
/// A sweep needs the first only.
pub async fn stream<S: Simulation>(
    cx: &Context,
    simulations: &mut Vec<S>,
    draw: impl Fn(&mut View, &[S]),
) -> Result<(), Error> {
    if !cx.needs_view() {
        simulations.truncate(1);
    }
    let (duration, variables, samples) = simulations[0].sampling();
    let step = cx.sample_step(duration, variables.len())?;
    *samples = step.map(|step| Sampler::new(0.0, duration, step, variables.len()));
    let count = simulations.len() as u32;
    // A short run ends within its first slice, and then its first picture is the whole one.
    loop {
        let progress = simulations.iter_mut().map(|simulation| simulation.work(count)).fold(1.0, f64::min);
        if progress >= 1.0 {
            break;
        }
        cx.preview(|view| draw(view, simulations));
        cx.pause(progress).await;
    }
    let columns: Vec<_> = variables.into_iter().map(|(name, unit, _)| (name, unit)).collect();
    report_samples(cx, simulations[0].sampling().2.take(), &columns);
    let diverged_at =
        simulations[0].ending().filter(|ending| ending.0 == Ending::Diverged).map(|ending| ending.1);
    cx.report(Divergence { diverged: diverged_at.is_some(), diverged_at });
    for sentence in endings(simulations) {
        cx.warn(&sentence);
    }
    cx.draw(|view| draw(view, simulations));
    Ok(())
}

/// A sentence for each simulation that ended early.
fn endings<S: Simulation>(simulations: &[S]) -> Vec<String> {
    let describe = |(index, simulation): (usize, &S)| {
        let (halt, time) = simulation.ending()?;
        let who = if simulations.len() > 1 {
            format!("The path from start {}", index + 1)
        } else {
            "The run".into()
        };
        let time = human::time(time);
        Some(match halt {
            Ending::Diverged => format!("{who} diverged after {time}: a variable passed a million."),
            _ => {
                format!("{who} was stopped after {time}, at the limit on spikes or solver steps.")
            }
        })
    };
    simulations.iter().enumerate().filter_map(describe).collect()
}

/// Gives the theory's verdict, and adds it if a simulation came to a bad end.
pub fn judge<S: Simulation>(view: &mut View, verdict: Verdict, sentence: &str, simulations: &[S]) {
    let ending = endings(simulations).into_iter().next();
    let tone = match verdict {
        _ if ending.is_some() => Tone::Bad,
        Verdict::Stable => Tone::Good,
        Verdict::Line | Verdict::Marginal | Verdict::Single => Tone::Caution,
        Verdict::Unstable | Verdict::WindUp | Verdict::Collapse => Tone::Bad,
    };
    let belied = |ending| format!("{} {ending}", sentence.replacen("Stable:", "Stable in theory:", 1));
    view.verdict(tone, &ending.map_or_else(|| sentence.to_owned(), belied));
}

/// The second half of each epoch of a run that has reached its end.
pub struct Halves<const N: usize> {
    pub epochs: Vec<JointMoments<N>>,
    /// The run's last sample.
    pub last: [f64; N],
}

impl<const N: usize> Halves<N> {
    pub fn of<M>(run: &EpochRun<M, N>) -> Option<Self> {
        Some(Self { epochs: run.epoch_tails(2)?, last: run.blocks().last()?.last })
    }

    /// A list with one entry for each epoch.
    pub fn each(&self, measure: impl Fn(&JointMoments<N>) -> f64) -> Vec<f64> {
        self.epochs.iter().map(measure).collect()
    }

    pub fn means(&self, quantity: usize) -> Vec<f64> {
        self.each(|half| half.of(quantity).mean())
    }

    pub fn variances(&self, quantity: usize) -> Vec<f64> {
        self.each(|half| half.of(quantity).variance())
    }
}

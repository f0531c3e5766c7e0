//! Holds the theory's verdict against the run beside it.

use crate::frame::prelude::*;
use homeolab_core::dual_control::Verdict;
use homeolab_core::dual_control::moments::RateMoments;
use homeolab_core::dual_control::run::EpochRun;

/// By what share a measured mean, and a measured variance, may miss the theory's and still bear it out.
/// A mean is measured against the standard deviation, if that is larger.
const MEAN_SLACK: f64 = 0.1;
const VARIANCE_SLACK: f64 = 0.25;
/// A gain has died below this share of its start, and has wound up above this multiple.
const DIED: f64 = 0.1;
const WOUND_UP: f64 = 1.5;
/// The largest share of an error that a controller may undo in one step.
const COARSEST_STEP: f64 = 0.25;

/// What a finished run gave.
pub struct Measured {
    /// In each epoch.
    pub rates: Vec<RateMoments>,
    pub final_gain: f64,
}

impl Measured {
    /// `rate` and `gain` are the places of these among the run's quantities.
    pub fn of<M, const N: usize>(run: &EpochRun<M, N>, rate: usize, gain: usize) -> Option<Self> {
        let rates = run.epoch_tails(2)?.into_iter().map(|half| half.of(rate));
        Some(Self {
            rates: rates.map(|rate| RateMoments { mean: rate.mean(), variance: rate.variance() }).collect(),
            final_gain: run.blocks().last()?.last[gain],
        })
    }
}

/// What the theory expects of a run.
pub struct Forecast {
    /// The verdict under each input, with the moments at its fixed point.
    pub epochs: Vec<(Verdict, Option<RateMoments>)>,
    pub first_gain: f64,
    /// Of the mean and of the variance.
    pub units: [&'static str; 2],
}

/// A reason not to take a verdict at its word.
pub struct Doubt {
    /// Follows the verdict.
    pub sentence: String,
    pub warning: String,
}

impl Forecast {
    pub fn doubts(&self, measured: Option<Measured>) -> Vec<Doubt> {
        let of_run = measured.and_then(|run| self.missed_moment(&run).or_else(|| self.unfinished(&run)));
        self.earlier_input().into_iter().chain(of_run).collect()
    }

    fn verdict(&self) -> Verdict {
        self.epochs[self.epochs.len() - 1].0
    }

    fn earlier_input(&self) -> Option<Doubt> {
        let epoch = self.epochs.iter().position(|(verdict, _)| *verdict != self.verdict())?;
        let fate = match self.epochs[epoch].0 {
            Verdict::Stable => "the controllers are stable",
            Verdict::Unstable => "the controllers are unstable",
            Verdict::WindUp => "the controllers wind up",
            Verdict::Collapse => "the gain collapses",
            Verdict::Line | Verdict::Marginal | Verdict::Single => {
                "the controllers have no single resting point"
            }
        };
        Some(Doubt {
            sentence: format!("That is for the last input: under input {}, {fate}.", epoch + 1),
            warning:
                "The inputs lead to different outcomes, and the theory's results describe only the last."
                    .into(),
        })
    }

    fn missed_moment(&self, run: &Measured) -> Option<Doubt> {
        let mut epochs = self.epochs.iter().zip(&run.rates).enumerate().rev();
        let (epoch, moment, value) = epochs.find_map(|(epoch, (&(verdict, held), got))| {
            let held = held.filter(|_| verdict == Verdict::Stable && self.verdict() == verdict)?;
            if (got.variance - held.variance).abs() > VARIANCE_SLACK * held.variance {
                Some((epoch, "variance", human::quantity(got.variance, self.units[1])))
            } else {
                let value = human::quantity(got.mean, self.units[0]);
                let scale = held.mean.max(held.variance.sqrt());
                ((got.mean - held.mean).abs() > MEAN_SLACK * scale).then_some((epoch, "mean", value))
            }
        })?;
        let when = if self.epochs.len() > 1 { format!(" under input {}", epoch + 1) } else { String::new() };
        Some(Doubt {
            sentence: format!("But this run has a {moment} of {value}{when}."),
            warning: "The run is not at the theory's fixed point. It may need more time (epoch) or a nearer start, or \
                      slower controllers if they wander."
                .into(),
        })
    }

    fn unfinished(&self, run: &Measured) -> Option<Doubt> {
        let is_shown = match self.verdict() {
            Verdict::Collapse => run.final_gain <= DIED * self.first_gain,
            Verdict::WindUp => run.final_gain >= WOUND_UP * self.first_gain,
            _ => true,
        };
        (!is_shown).then(|| Doubt::of_gain(run.final_gain))
    }
}

impl Doubt {
    /// For a run whose gain is not where the theory sends it.
    pub fn of_gain(gain: f64) -> Self {
        let place = if gain < 1e-4 { "dies away".into() } else { format!("ends at {}", human::number(gain)) };
        Self {
            sentence: format!("In this run the gain {place}."),
            warning:
                "The run does not show what the theory expects in the end. It may need more time, or slower \
                      controllers if they wander."
                    .into(),
        }
    }
}

/// Adds the doubts to the verdict that `view` holds, which is then no longer green.
pub fn qualify(view: &mut View, doubts: &[Doubt]) {
    let verdict = &mut view.verdict;
    if !doubts.is_empty() && verdict.tone == Tone::Good {
        verdict.tone = Tone::Caution;
        verdict.sentence = verdict.sentence.replacen("Stable:", "Stable in theory:", 1);
    }
    verdict.sentence.extend(doubts.iter().map(|doubt| format!(" {}", doubt.sentence)));
}

pub fn warn(cx: &Context, doubts: &[Doubt]) {
    doubts.iter().for_each(|doubt| cx.warn(&doubt.warning));
}

/// Warns if a step of `dt` cannot follow controllers that undo an error at `speed`, in 1/s.
pub fn check_step(cx: &Context, dt: f64, speed: f64) {
    if dt * speed > COARSEST_STEP {
        cx.warn(&format!(
            "The time step dt = {} is too coarse for such quick controllers, so the run's results depend on it. Use \
             a dt below {}.",
            human::time(dt),
            human::below(COARSEST_STEP / speed, "s")
        ));
    }
}

//! A run that checks itself. One without noise is compared with finer ones, and one with noise with the model's own
//! time scales.

use super::setup::{FINENESS_COUNT, Setup};
use super::time_course;
use crate::frame::prelude::*;
use homeolab_analysis::{Frozen, TimeScale, Watch};
use homeolab_core::ode::{Ending, Plan};
use homeolab_equations::{Disagreement, Rerun, TimeCourse};

/// In operations: a few ms.
const SLICE: f64 = 5e6;
/// Shares of each range. The first run stands if a finer one is within the first. A later one is far better than the
/// run that it is compared with, and stands within the second.
const CONFIRMED: f64 = 1e-4;
const AGREED: f64 = 1e-3;
/// A finer run may take this many times the steps of the one before, and so many besides.
const MOST_GROWTH: u64 = 12;
const SPARE_STEPS: u64 = 100_000;

/// Shares of the model's time scale: the step that is chosen, the longest that is kept, and the longest that biases
/// a spread by less than 3%. The first try only has to be stable.
const NOISE_STEP: f64 = 0.04;
const LONGEST_KEPT: f64 = 0.07;
const LONGEST_FAIR: f64 = 0.11;
const FIRST_TRY: f64 = 0.4;
/// The step is shortened at most so often, each time by at most this factor.
const MOST_SHORTENINGS: usize = 3;
const MOST_SHORTENING: f64 = 30.0;

pub struct CheckedRun {
    pub course: TimeCourse,
    pub watch: Watch,
    /// Where the finest runs still differ.
    pub doubt: Option<Disagreement>,
}

pub struct Runner<'a> {
    pub cx: &'a Context,
    pub setup: &'a Setup,
    /// The variables of the phase plane.
    pub plane: [usize; 2],
    /// Draws a run so far.
    pub preview: &'a dyn Fn(&mut View, &TimeCourse),
}

impl Runner<'_> {
    pub async fn run(&self) -> Result<CheckedRun, Error> {
        let setup = self.setup;
        match setup.fixed_step() {
            None => self.confirmed().await,
            Some(dt) if setup.typed.model.has_noise() => self.with_noise(dt).await,
            Some(dt) => {
                self.cx.methods(|| self.fixed_step_method(dt));
                self.record(setup.fixed_plan(dt)?, None).await
            }
        }
    }

    fn steps_per_pause(&self) -> u32 {
        (SLICE / self.setup.step_cost()).max(1.0) as u32
    }

    /// While it runs, `shown` stands in for it.
    async fn record(&self, plan: Plan, shown: Option<&TimeCourse>) -> Result<CheckedRun, Error> {
        let (cx, setup) = (self.cx, self.setup);
        let sample = cx.sample_step(setup.timing.duration, setup.typed.curves.len())?;
        let mut watch = Watch::new((setup.start_time, setup.end_time()), self.plane);
        let mut course = TimeCourse::new(setup.system.clone(), plan, sample);
        course.zoom(cx.zoom(&time_course::FIGURE));
        while course.advance(self.steps_per_pause(), &mut watch).is_none() {
            cx.preview(|view| (self.preview)(view, shown.unwrap_or(&course)));
            cx.pause(if shown.is_some() { 0.5 } else { 0.25 * course.driver().progress() }).await;
        }
        Ok(CheckedRun { course, watch, doubt: None })
    }

    fn finer_plan(&self, fineness: usize, steps_before: u64) -> Result<Plan, Error> {
        let plan = self.setup.adaptive_plan(fineness)?;
        Ok(Plan { most_steps: (MOST_GROWTH * steps_before + SPARE_STEPS).min(2 * plan.most_steps), ..plan })
    }

    async fn confirmed(&self) -> Result<CheckedRun, Error> {
        let (cx, setup) = (self.cx, self.setup);
        let mut run = self.record(setup.adaptive_plan(0)?, None).await?;
        if run.course.ending() == Some(Ending::TooManySteps) {
            return Ok(run);
        }
        let mut rerun = Rerun::new(setup.system.clone(), self.finer_plan(1, run.course.driver().steps())?);
        while rerun.advance(self.steps_per_pause()).is_none() {
            cx.preview(|view| (self.preview)(view, &run.course));
            cx.pause(0.25 + 0.25 * rerun.driver().progress()).await;
        }
        run.doubt = run.course.compare(&rerun, CONFIRMED);
        let mut fineness = 0;
        if run.doubt.is_none() && rerun.ending() == Some(Ending::TooManySteps) {
            let reached = setup.typed.human_time(rerun.driver().time());
            cx.warn(&format!(
                "A finer run, made as a check, got no further than {reached}. The rest is not confirmed."
            ));
        }
        for finer in 2..FINENESS_COUNT {
            if run.doubt.is_none() {
                break;
            }
            let mut next =
                self.record(self.finer_plan(finer, rerun.driver().steps())?, Some(&run.course)).await?;
            if next.course.ending() == Some(Ending::TooManySteps) && !next.course.driver().events_pile_up() {
                run.doubt = run.course.compare(&rerun, AGREED).or(run.doubt.filter(|_| fineness > 0));
                break;
            }
            next.doubt = next.course.compare(&rerun, AGREED);
            (rerun, run, fineness) = (next.course.as_rerun(), next, finer);
        }
        cx.methods(|| {
            let outcome = if run.doubt.is_none() { "which agreed" } else { "from which it came to differ" };
            format!(
                "The time course was integrated by the method of Dormand and Prince (1980), or by Radau IIA where it was \
                 stiff, with a tolerance of {} of each variable's range in each step. It was compared with a run at \
                 another tolerance, {outcome}.",
                human::number(Setup::tolerance(fineness))
            )
        });
        Ok(run)
    }

    async fn with_noise(&self, given: f64) -> Result<CheckedRun, Error> {
        let (cx, setup) = (self.cx, self.setup);
        let (is_free, shortest) = (setup.timing.dt.is_none(), setup.shortest_chosen_step());
        let start = setup.system.clone().start();
        let at_start = self.time_scales(&[start]).first().map_or(f64::INFINITY, |scale| scale.fastest);
        let mut dt = if is_free { given.min((FIRST_TRY * at_start).max(shortest)) } else { given };
        let mut run = self.record(setup.fixed_plan(dt)?, None).await?;
        let mut scale = TimeScale::over(self.time_scales(&run.watch.states));
        for shortening in (0..MOST_SHORTENINGS).filter(|_| is_free) {
            // Steps that are too long for a brief phase can blow a run up between two looks at its roots.
            let may_be_artefact = shortening == 0 && run.course.ending() == Some(Ending::Diverged);
            let wanted = (NOISE_STEP * scale).min(if may_be_artefact { dt / MOST_SHORTENING } else { dt });
            if (dt <= LONGEST_KEPT * scale && !may_be_artefact) || dt <= shortest {
                break;
            }
            dt = human::rounded(wanted.max(dt / MOST_SHORTENING), 2).max(shortest);
            run = self.record(setup.fixed_plan(dt)?, None).await?;
            scale = TimeScale::over(self.time_scales(&run.watch.states));
        }
        if dt > LONGEST_FAIR * scale {
            let [step, fair] =
                [dt, NOISE_STEP * scale].map(|time| human::quantity(time, setup.typed.time_unit()));
            cx.warn(&format!(
                "dt: a step of {step} is too coarse for this model, so the spreads of its noisy run are biased. It needs \
                 about {fair}."
            ));
        }
        cx.methods(|| self.fixed_step_method(dt));
        Ok(run)
    }

    /// At some of `states`, which lie at even times from the start.
    fn time_scales(&self, states: &[Vec<f64>]) -> Vec<TimeScale> {
        const LOOKS: usize = 16;
        let (setup, mut system) = (self.setup, self.setup.system.clone());
        system.start();
        let looks = states.iter().enumerate().step_by(states.len().div_ceil(LOOKS).max(1));
        let scales = looks.filter_map(|(index, state)| {
            let time = setup.start_time + setup.timing.duration * Watch::share_of(index);
            TimeScale::at(&mut Frozen::new(&mut system, time), state, setup.timing.duration)
        });
        scales.collect()
    }

    fn fixed_step_method(&self, dt: f64) -> String {
        let setup = self.setup;
        let method = match (setup.takes_rk4_steps(), setup.typed.model.has_noise()) {
            (true, _) => "the classical Runge-Kutta method",
            (false, true) => "the Euler-Maruyama method",
            (false, false) => "Euler's method",
        };
        format!(
            "The time course was integrated by {method} with a step of {}.",
            human::quantity(dt, setup.typed.time_unit())
        )
    }
}

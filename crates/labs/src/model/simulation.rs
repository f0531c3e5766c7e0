//! Runs the model in slices, and reports its time course.

use super::setup::Setup;
use super::typed::Typed;
use crate::frame::prelude::*;
use homeolab_core::dynamics::Dynamics;
use homeolab_core::ode::{Ending, Observer};
use homeolab_equations::Course;
use homeolab_schema::Samples;

/// In operations: a few ms.
const SLICE: f64 = 5e6;

results! {
    pub struct CourseResults {
        period: Option<f64> = ResultSpec::number("Period", "s"),
        event_count: Option<usize> = ResultSpec::number("Events", ""),
        diverged: bool = ResultSpec::switch("Diverged"),
    }
}

/// Whether any result of the time course is asked for.
pub fn is_wanted(cx: &Context, typed: &Typed) -> bool {
    cx.needs_any(|name| {
        CourseResults::holds(name)
            || typed.curves.iter().any(|curve| curve.results.iter().any(|result| result == name))
    })
}

/// `observer` sees each step, and `preview` draws the run so far.
pub async fn simulate(
    cx: &Context,
    setup: &Setup,
    observer: &mut dyn Observer,
    preview: impl Fn(&mut View, &Course),
) -> Result<Course, Error> {
    let sample = cx.sample_step(setup.timing.duration, setup.typed.curves.len())?;
    let mut course = Course::new(setup.system.clone(), setup.plan()?, sample);
    let steps = (SLICE / setup.step_cost()).max(1.0) as u32;
    while course.advance(steps, observer).is_none() {
        cx.preview(|view| preview(view, &course));
        cx.pause(course.driver().progress()).await;
    }
    report(cx, &setup.typed, &course);
    Ok(course)
}

/// The period, which noise leaves no meaning.
pub fn period(typed: &Typed, course: &Course) -> Option<f64> {
    if typed.model.has_noise() { None } else { course.period() }
}

fn report(cx: &Context, typed: &Typed, course: &Course) {
    report_samples(cx, typed, course);
    let diverged = course.ending() == Some(Ending::Diverged);
    if let Some(why) = stop_sentence(typed, course) {
        cx.report(CourseResults { period: None, event_count: None, diverged });
        return cx.warn(&format!("{why} Its results are left out."));
    }
    cx.report(CourseResults {
        period: period(typed, course),
        event_count: Some(course.event_count()),
        diverged,
    });
    for (index, curve) in typed.curves.iter().enumerate() {
        let (last, summary) =
            (Some(course.last(index)).filter(|last| last.is_finite()), course.summary(index));
        let [final_name, others @ ..] = &curve.results;
        cx.report_added([(final_name, last)]);
        match summary {
            Some(summary) => {
                let values = [summary.min, summary.max, summary.mean, summary.sd];
                cx.report_added(others.iter().zip(values));
            }
            None => cx
                .warn(&format!("{} is not always a finite number, so its results are left out.", curve.name)),
        }
    }
}

/// Why a run ended early, if it did.
pub fn stop_sentence(typed: &Typed, course: &Course) -> Option<String> {
    let (driver, system) = (course.driver(), course.system());
    let why = match course.ending()? {
        Ending::Finished => return None,
        Ending::TooManySteps => format!("after {} steps, with too many still to go", human::count(driver.steps() as usize)),
        Ending::Diverged => match driver.state().iter().position(|x| x.abs() > 1e12) {
            Some(variable) => format!("where {} passes 10¹²", system.name(variable)),
            None => "where a slope becomes infinite or is no number, as the root or logarithm of a negative value is".into(),
        },
    };
    Some(format!("The run stops at {}, {why}.", typed.human_time(driver.time())))
}

/// Adaptive steps shrink without end where `heav` or `sign` holds a variable at its own threshold.
pub fn offer_fixed_steps(view: &mut View, setup: &Setup, course: &Course) {
    if course.ending() == Some(Ending::TooManySteps) && setup.fixed_step().is_none() {
        view.note(
            "A switch that flips back and forth, such as heav or sign of a variable, needs fixed steps.",
        );
        view.offer("Take fixed steps", "method=euler");
    }
}

fn report_samples(cx: &Context, typed: &Typed, course: &Course) {
    let Some(sampler) = &course.recorder().samples else { return };
    let mut samples = Samples::new(typed.time_unit(), sampler.times.clone());
    for (curve, values) in typed.curves.iter().zip(&sampler.columns) {
        if values.iter().all(|value| value.is_finite()) {
            // No name of a text can hold a space.
            let name = if curve.name == "time" { "time (model)" } else { &curve.name };
            samples = samples.with(name, "", values.clone());
        } else {
            cx.warn(&format!("{} is not always a finite number, so it has no samples.", curve.name));
        }
    }
    cx.samples(samples);
}

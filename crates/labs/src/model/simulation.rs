//! Reports the time course.

use super::checked_run::CheckedRun;
use super::setup::Setup;
use super::typed::Typed;
use crate::frame::prelude::*;
use homeolab_core::dynamics::Dynamics;
use homeolab_core::ode::Ending;
use homeolab_equations::{Disagreement, TimeCourse};
use homeolab_schema::Samples;
use homeolab_tables::some_of;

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

/// The period, which noise leaves no meaning.
pub fn period(typed: &Typed, course: &TimeCourse) -> Option<f64> {
    if typed.model.has_noise() { None } else { course.period() }
}

pub fn report(cx: &Context, typed: &Typed, CheckedRun { course, doubt, .. }: &CheckedRun) {
    report_samples(cx, typed, course);
    warn_of_zeros(cx, course);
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
    doubt.iter().for_each(|doubt| cx.warn(&doubt_sentence(typed, doubt)));
    for (index, curve) in typed.curves.iter().enumerate() {
        let is_doubtful = doubt.as_ref().is_some_and(|doubt| doubt.at_end[index]);
        let (last, summary) =
            (Some(course.last(index)).filter(|last| last.is_finite() && !is_doubtful), course.summary(index));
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

fn doubt_sentence(typed: &Typed, doubt: &Disagreement) -> String {
    let doubtful = typed.curves.iter().zip(&doubt.at_end).filter(|(_, is_doubtful)| **is_doubtful);
    let names: Vec<&str> = doubtful.map(|(curve, _)| curve.name.as_str()).collect();
    let left_out = if names.is_empty() {
        String::new()
    } else {
        format!(" The last value is left out for {}.", some_of(names))
    };
    format!(
        "From {} on, ever finer runs give different curves, because the model magnifies the least error, as in chaos. \
         The curves then show only what is typical.{left_out}",
        typed.human_time(doubt.from)
    )
}

fn warn_of_zeros(cx: &Context, course: &TimeCourse) {
    if course.indeterminate().took_limit {
        cx.warn("The run lands on the 0/0 of a formula like x/(exp(x) - 1), and takes its limit. XPPAUT takes 0 there, so its run differs.");
    }
    if course.indeterminate().took_zero {
        cx.warn("The run divides 0 by 0, and takes that as 0. If a formula has another limit there, write it out with `if`.");
    }
}

/// Why a run ended early, if it did.
pub fn stop_sentence(typed: &Typed, course: &TimeCourse) -> Option<String> {
    let (driver, system) = (course.driver(), course.system());
    let why = match course.ending()? {
        Ending::Finished => return None,
        Ending::TooManySteps if driver.events_pile_up() => "where its events pile up, and would follow each other without end".into(),
        Ending::TooManySteps => format!("after {} steps, with too many still to go", human::count(driver.steps() as usize)),
        Ending::Diverged => match driver.state().iter().position(|x| x.abs() > 1e12) {
            Some(variable) => format!("where {} passes 10¹²", system.name(variable)),
            None => "where a slope becomes infinite or is no number, as the root or logarithm of a negative value is".into(),
        },
    };
    Some(format!("The run stops at {}, {why}.", typed.human_time(driver.time())))
}

/// Adaptive steps shrink without end where `heav` or `sign` holds a variable at its own threshold.
pub fn offer_fixed_steps(view: &mut View, setup: &Setup, course: &TimeCourse) {
    if course.ending() == Some(Ending::TooManySteps)
        && setup.fixed_step().is_none()
        && !course.driver().events_pile_up()
    {
        view.note(
            "A switch that flips back and forth, such as heav or sign of a variable, needs fixed steps.",
        );
        view.offer("Take fixed steps", "method=euler");
    }
}

fn report_samples(cx: &Context, typed: &Typed, course: &TimeCourse) {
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

//! Turns what a run has kept into layers and samples.

use crate::frame::prelude::*;
use homeolab_core::dynamics::Dynamics;
use homeolab_core::ode::{Driver, Ending, Method, Plan, Recorder, Tolerance};
use homeolab_core::samples::Sampler;
use homeolab_core::trace::Trace;
use homeolab_schema::Samples;

/// Steps between two pauses, for a model of one variable.
const SLICE: u32 = 20_000;

/// A line that says so if it was thinned.
pub fn traced(ink: Ink, trace: &Trace) -> Layer {
    Layer::line(ink, trace.points()).thinned(trace.is_thinned())
}

/// Reports the samples, if any were taken. `columns` holds the name and the unit of each quantity.
pub fn report_samples(cx: &Context, sampler: Option<Sampler>, columns: &[(impl AsRef<str>, &str)]) {
    let Some(Sampler { times, columns: values, .. }) = sampler else { return };
    let add = |samples: Samples, (values, (name, unit)): (_, &(_, &str))| {
        samples.with(AsRef::<str>::as_ref(name), unit, values)
    };
    cx.samples(values.into_iter().zip(columns).fold(Samples::new("s", times), add));
}

/// Runs a model only for its samples, if the link asks for any. `units` are those of its variables.
pub async fn sample_course(
    cx: &Context,
    model: &mut dyn Dynamics,
    start: &[f64],
    duration: f64,
    units: &[&str],
) -> Result<(), Error> {
    let Some(step) = cx.sample_step(duration, units.len())? else { return Ok(()) };
    let plan = Plan { bound: f64::MAX, ..Plan::new(duration, Method::Auto(Tolerance::relative(1e-8))) };
    let (mut driver, mut recorder) =
        (Driver::new(model, start, plan), Recorder::new(model, 0.0, duration, Some(step)));
    loop {
        match driver.advance(model, SLICE.div_ceil(units.len() as u32), &mut recorder) {
            None => cx.pause(driver.progress()).await,
            Some(Ending::Finished) => break,
            Some(_) => {
                break cx.warn(&format!(
                    "The samples stop at {}, where the solver gave up.",
                    human::time(driver.time())
                ));
            }
        }
    }
    let columns: Vec<_> =
        units.iter().enumerate().map(|(variable, &unit)| (model.name(variable), unit)).collect();
    report_samples(cx, recorder.samples, &columns);
    Ok(())
}

/// `name` for the first of several runs, and `name_2` and so on for the others.
pub fn numbered(name: &str, index: usize) -> String {
    if index == 0 { name.to_owned() } else { format!("{name}_{}", index + 1) }
}

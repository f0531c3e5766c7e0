//! Turns what a run has kept into layers and samples.

use crate::frame::prelude::*;
use homeolab_core::samples::Sampler;
use homeolab_core::trace::Trace;
use homeolab_schema::Samples;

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

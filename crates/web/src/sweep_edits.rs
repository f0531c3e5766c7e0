//! The changes that lead into a sweep, through its axes and out of it.

use crate::host::catalogue;
use homeolab_plot::Reading;
use homeolab_schema::figure::{Figure, Scale};
use homeolab_schema::link::Keys;
use homeolab_schema::link::sweep::{Span, Sweep};
use homeolab_schema::{Error, Kind, Link, Param, Value};
use homeolab_sweep::Plan;

/// The processor time in s that the first sweep of a lab aims at.
const FIRST_SWEEP_SECONDS: f64 = 12.0;

/// The parameters that can be an axis of `link`, the featured ones first.
pub fn axis_params(link: &Link) -> Vec<&Param> {
    let featured = link.lab.featured.iter().filter_map(|name| link.lab.param(name));
    let others = link.lab.params.iter().filter(|param| !link.lab.featured.contains(&param.name));
    featured.chain(others).filter(|param| Span::suits(param)).collect()
}

/// An axis over all of a parameter's slider.
pub fn whole_axis(param: &Param, count: usize) -> String {
    let (from, to, is_log) = match param.slider {
        Some(slider) => (slider.from, slider.to, slider.scale == Scale::Log),
        None => (1.0, count as f64, false),
    };
    let count = if param.kind == Kind::Whole { count.min((to - from) as usize + 1) } else { count };
    let spacing = if is_log { ":log" } else { "" };
    format!("{}:{}:{}:{count}{spacing}", param.name, param.write_one(from), param.write_one(to))
}

/// Changes some of the sweep's keys. An empty text removes one.
pub fn set_keys(link: &mut Link, changes: &[(&str, &str)]) -> Result<(), Error> {
    let mut keys = Keys::default();
    link.sweep.iter().for_each(|sweep| sweep.write(&mut keys));
    for (key, text) in changes {
        keys.set(key, if text.trim().is_empty() { "none" } else { text });
    }
    link.sweep = Sweep::take_from(&mut keys, &link.lab, catalogue())?;
    // Other measures make other figures, and a sweep keeps no time course.
    (link.display.show, link.sample, link.tables) = (None, None, Vec::new());
    Ok(())
}

/// A first sweep is a map over the two foremost parameters, or a curve if runs are slow.
pub fn toggle(link: &mut Link, seconds_a_run: f64) -> Result<(), Error> {
    let runs = FIRST_SWEEP_SECONDS / seconds_a_run.max(1e-3);
    let is_map = runs >= 64.0;
    let count = if is_map { runs.sqrt().min(60.0) } else { runs.max(4.0) } as usize;
    // An axis gives a whole list one value, which the reader should choose and not come upon.
    let is_long_list =
        |param: &Param| matches!(link.get(&param.name), Some(Value::List(list)) if list.len() > 1);
    let params = axis_params(link).into_iter().filter(|param| link.uses(param) && !is_long_list(param));
    let mut axes = params.map(|param| whole_axis(param, count)).take(if is_map { 2 } else { 1 });
    let (x, y) =
        (axes.next().filter(|_| link.sweep.is_none()).unwrap_or_default(), axes.next().unwrap_or_default());
    let results = &link.lab.results;
    let verdict = results.iter().find(|result| result.name == "verdict");
    let measure =
        verdict.or_else(|| results.iter().find(|result| result.headline)).unwrap_or(&results[0]).name.clone();
    set_keys(link, &[("sweep_x", &x), ("sweep_y", &y), ("measure", &measure)])
}

/// The single run that lies under `reading` in one of a sweep's figures. `None` for a link that is no sweep.
pub fn cell(link: &Link, figure: &Figure, reading: &Reading) -> Result<Option<Link>, Error> {
    if link.sweep.is_none() {
        return Ok(None);
    }
    let plan = Plan::new(link)?;
    plan.cell_at(figure, reading.panel, reading.data).map(|cell| plan.link_of(cell)).transpose()
}

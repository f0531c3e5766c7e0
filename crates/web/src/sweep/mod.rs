//! Sweeps in the page: into one, out of it, and to one of its runs.

mod crew;
mod panel;

pub use crew::Crew;
pub use panel::SweepPanel;

use crate::element::Element;
use crate::host::catalogue;
use homeolab_plot::Reading;
use homeolab_schema::link::Keys;
use homeolab_schema::link::sweep::{Span, Sweep};
use homeolab_schema::{Error, Kind, Link, Outcome, Param};
use homeolab_sweep::Plan;

/// The processor time in s that the first sweep of a lab aims at.
const FIRST_SWEEP_SECONDS: f64 = 12.0;

/// The parameters that can be an axis of `link`, the featured ones first.
fn axis_params(link: &Link) -> Vec<&Param> {
    let featured = link.lab.featured.iter().filter_map(|name| link.lab.param(name));
    let others = link.lab.params.iter().filter(|param| !link.lab.featured.contains(&param.name));
    featured.chain(others).filter(|param| Span::suits(param)).collect()
}

/// An axis over all of a parameter's slider.
fn whole_axis(param: &Param, count: usize) -> String {
    let (from, to, is_log) = match param.slider {
        Some(slider) => (slider.from, slider.to, slider.scale == homeolab_schema::figure::Scale::Log),
        None => (1.0, count as f64, false),
    };
    let count = if param.kind == Kind::Whole { count.min((to - from) as usize + 1) } else { count };
    let spacing = if is_log { ":log" } else { "" };
    format!("{}:{}:{}:{count}{spacing}", param.name, param.write_one(from), param.write_one(to))
}

/// Changes some of the sweep's keys. An empty text removes one.
fn set_sweep_keys(link: &mut Link, changes: &[(&str, &str)]) -> Result<(), Error> {
    let mut keys = Keys::default();
    link.sweep.iter().for_each(|sweep| sweep.write(&mut keys));
    for (key, text) in changes {
        keys.set(key, if text.trim().is_empty() { "none" } else { text });
    }
    link.sweep = Sweep::take_from(&mut keys, &link.lab, catalogue())?;
    // Other measures make other figures.
    link.display.show = None;
    Ok(())
}

impl Element {
    /// A first sweep is a map over the two foremost parameters, or a curve if runs are slow.
    pub fn toggle_sweep(&mut self) {
        let Some(mut link) = self.link.clone() else { return };
        let runs = FIRST_SWEEP_SECONDS / self.seconds_a_run.max(1e-3);
        let is_map = runs >= 64.0;
        let count = if is_map { runs.sqrt().min(60.0) } else { runs.max(4.0) } as usize;
        let mut params = axis_params(&link).into_iter().filter(|param| link.uses(param));
        let mut axis = || params.next().map(|param| whole_axis(param, count)).unwrap_or_default();
        let (x, y) = (axis(), if is_map { axis() } else { String::new() });
        let results = &link.lab.clone().results;
        let verdict = results.iter().find(|result| result.name == "verdict");
        let measure =
            verdict.or_else(|| results.iter().find(|result| result.headline)).unwrap_or(&results[0]);
        let x = if link.sweep.is_some() { "" } else { &x };
        match set_sweep_keys(&mut link, &[("sweep_x", x), ("sweep_y", &y), ("measure", &measure.name)]) {
            Ok(()) => {
                self.left_sweep = None;
                self.go_to(link);
            }
            Err(fault) => self.fail(&fault),
        }
    }

    /// A click on the figure `name`, or Enter at its keyboard cursor, opens the run of that cell.
    pub fn pick(&mut self, outcome: &Outcome, name: &str, reading: &Reading) {
        let Some(figure) = outcome.view.figures.iter().find(|figure| figure.name == name) else { return };
        // The figure may be a step behind the controls.
        let plan = Link::parse(&outcome.link, catalogue()).and_then(|link| Plan::new(&link));
        let Ok(plan) = plan else { return };
        let Some(cell) = plan.cell_at(figure, reading.panel, reading.data) else { return };
        match plan.link_of(cell) {
            Ok(link) => {
                self.left_sweep = Some(plan.link);
                self.go_to(link);
            }
            Err(fault) => self.layout.show_faults(&[fault]),
        }
    }

    fn return_to_sweep(&mut self) {
        if let Some(link) = self.left_sweep.take() {
            self.go_to(link);
        }
    }
}

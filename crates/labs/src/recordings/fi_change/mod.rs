//! Did an f-I curve shift, change its gain, or both?

mod cells;
mod figures;
mod results;
mod verdict;

use homeolab_recordings::Series;
use homeolab_recordings::fi_change::{Cell, Change, Contrast, FEWEST};
use homeolab_tables::some_of;

use super::estimates::{GROUPS, SERIES};
use super::selection::{self, Selection};
use super::study::Study;
use crate::frame::prelude::*;
use cells::{Pairing, Pairs};

params! {
    pub struct FiChange {
        selection: Selection,
        x_column: String = selection::X_COLUMN,
        condition_column: String = selection::GROUP_COLUMN,
        conditions: String = selection::GROUPS,
        paired: Pairing = Param::choice("auto", Pairing::WORDS).only_if("data", "given").about(
            "",
            "Paired",
            "Whether a name is one cell in all conditions; auto says so if all have the same names.",
        ),
        window: Option<f64> = Param::number("auto", 0.0, 1e30).above_min().or_auto().slider(25.0, 500.0).describes("data").about(
            "",
            "Window",
            "Over how much current above its rheobase a cell's gain is measured; auto is what a typical cell of every condition reaches.",
        ),
        seed: u32 = Param::seed().only_if("data", "none"),
    }
}

/// Everything that a run has found.
struct Analysis {
    study: Study,
    pairs: Pairs,
    change: Change,
}

impl Lab for FiChange {
    const SKETCH: Option<Sketch> = super::diagram::FI_CHANGE;

    fn describe() -> LabSpec {
        LabSpec {
            name: "fi_change".into(),
            title: "Your f-I curves".into(),
            question: "Did my f-I curve shift, change its gain, or both?".into(),
            summary: "Drop a table of firing rates against current, for several cells in two or more conditions. A \
                      shift points to a change of threshold, and a steeper curve to a change of gain. Until then the \
                      lab shows made-up data, whose table you can download to see the layout."
                .into(),
            methods: verdict::METHODS.into(),
            featured: texts(&["data", "window"]),
            results: results::Found::specs(),
            tables: vec![SERIES, GROUPS],
            figures: figures::ALL.to_vec(),
            equations: texts(&[r"\text{rate} = \text{gain} · \text{max}(I − \text{rheobase}, 0)"]),
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        Ok(self.selection.cost(1e-6))
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        let (study, pairs) = cells::study(cx, self)?;
        let change = Change::of(&pairs.series(), pairs.is_paired, self.window);
        let analysis = Analysis { study, pairs, change };
        analysis.warn(cx);
        results::report(cx, &analysis);
        cx.methods(|| verdict::methods(&analysis));
        cx.draw(|view| {
            verdict::tell(view, &analysis);
            view.figures.extend(figures::of(&analysis));
            analysis.study.mark_if_made_up(view);
            view.downloads.push(cells::example(self.seed));
        });
        Ok(())
    }
}

impl Analysis {
    /// Of the last condition.
    fn contrast(&self) -> &Contrast {
        &self.change.contrasts[self.change.contrasts.len() - 1]
    }

    fn cells(&self, group: usize) -> impl Iterator<Item = (&Series, Option<Cell>)> + Clone {
        self.study.groups[group].series.iter().zip(self.change.conditions[group].cells.iter().copied())
    }

    /// The series of a condition that have a rheobase and a gain.
    fn measured(&self, group: usize) -> impl Iterator<Item = &Series> + Clone {
        self.cells(group).filter_map(|(series, cell)| cell.map(|_| series))
    }

    fn warn(&self, cx: &Context) {
        let names = |test: fn(Option<Cell>) -> bool| {
            let all = (0..self.study.groups.len()).flat_map(|group| self.cells(group));
            Some(some_of(all.filter(|pair| test(pair.1)).map(|pair| &pair.0.name)))
                .filter(|names| !names.is_empty())
        };
        if let Some(names) = names(|cell| cell.is_none()) {
            let partner = if self.pairs.is_paired { " in every condition" } else { "" };
            cx.warn(&format!(
                "Left out {names}, as a cell needs {FEWEST} firing points{partner}. Leaving out silenced cells understates a \
                 change; the change of the mean rate counts them."
            ));
        }
        if let Some(names) = names(|cell| cell.is_some_and(|cell| !cell.is_bracketed)) {
            cx.warn(&format!(
                "The rheobase of {names} is extrapolated, as even the smallest current made it fire."
            ));
        }
        if self.contrast().rate_change.is_none() && self.contrast().shift.is_some() {
            cx.warn("No current was given to every cell, so mean rates cannot be compared.");
        }
    }
}

//! Did an f-I curve shift, change its gain, or both?

mod experiment;
mod figures;

use homeolab_recordings::fi_change::{Change, FEWEST};
use homeolab_tables::some_of;

use super::estimates::{self, WithInterval, worded};
use super::selection::{COLUMN, Selection};
use crate::frame::prelude::*;
use experiment::{Experiment, Pairing};

params! {
    pub struct FiChange {
        selection: Selection,
        condition_column: String = COLUMN.about(
            "",
            "Condition column",
            "Its name or its position from 1; auto is one called condition. Without one, headers read CONDITION_CELL.",
        ),
        conditions: String = COLUMN.about("", "Conditions", "The reference, a comma, and the other; auto is the file's two, in its order."),
        paired: Pairing = Param::choice("auto", Pairing::WORDS).only_if("data", "given").about(
            "",
            "Paired",
            "Whether a name is one cell in both conditions; auto says so if both have the same names.",
        ),
        window: Option<f64> = Param::number("auto", 0.0, 1e30).above_min().or_auto().slider(25.0, 500.0).about(
            "",
            "Window",
            "How much current is fitted above each cell's first firing; auto is what a typical cell of either condition reaches.",
        ),
        seed: u32 = Param::seed().only_if("data", "none"),
    }
}

const VERDICTS: &[(&str, Ink)] = &[
    ("shift", Ink::Threshold),
    ("gain", Ink::Gain),
    ("both", Ink::Rate),
    ("unclear", Ink::Input),
    ("too_few", Ink::Faint),
];

results! {
    struct FiResults {
        verdict: &'static str = ResultSpec::word("Verdict", VERDICTS),
        shift: WithInterval = ResultSpec::number("Shift of the rheobase", "").headline(),
        gain_ratio: WithInterval = ResultSpec::number("Ratio of the gains", "").headline(),
        rate_change: WithInterval = ResultSpec::number("Change of the mean rate", "").headline(),
        rheobase: Vec<Option<f64>> = ResultSpec::list("Mean rheobase of each condition", ""),
        gain: Vec<Option<f64>> = ResultSpec::list("Typical gain of each condition", ""),
        cell_counts: Vec<usize> = ResultSpec::list("Cells fitted in each condition", ""),
        left_out: Vec<usize> = ResultSpec::list("Cells left out of each condition", ""),
        is_paired: bool = ResultSpec::switch("Cells are paired"),
        window_used: Option<f64> = ResultSpec::number("Current fitted above first firing", ""),
        made_up: bool = ResultSpec::switch("The data are made up"),
    }
}

impl Lab for FiChange {
    const SKETCH: Option<Sketch> = super::diagram::FI_CHANGE;

    fn describe() -> LabSpec {
        LabSpec {
            name: "fi_change".into(),
            title: "Your f-I curves".into(),
            question: "Did my f-I curve shift, change its gain, or both?".into(),
            summary: "Drop a table of firing rates against current, for several cells in two conditions. A shift \
                      points to a change of threshold, and a steeper curve to a change of gain. Until then the lab \
                      shows made-up data, whose table you can download to see the layout."
                .into(),
            featured: texts(&["data", "window"]),
            results: FiResults::specs(),
            figures: figures::ALL.to_vec(),
            equations: texts(&[r"\text{rate} = \text{gain} · \text{max}(I − \text{rheobase}, 0)"]),
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        Ok(1e-3 + self.selection.data.as_ref().map_or(0.0, |file| 1e-7 * file.bytes().len() as f64))
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        let experiment = match &self.selection.data {
            Some(file) => Experiment::read(
                cx,
                file,
                &self.selection,
                [&self.condition_column, &self.conditions],
                self.paired,
            )?,
            None => Experiment::made_up(self.seed),
        };
        let [first, second] = experiment
            .cells
            .each_ref()
            .map(|cells| cells.iter().map(|cell| &cell.points[..]).collect::<Vec<_>>());
        let change = Change::of([&first, &second], experiment.is_paired, self.window);
        report(cx, &experiment, &change, self.selection.data.is_none());
        cx.draw(|view| {
            tell(view, &experiment, &change);
            view.figures.extend(figures::of(&experiment, &change));
            if self.selection.data.is_none() {
                estimates::mark_made_up(view);
            }
            view.downloads.push(Experiment::example(self.seed));
        });
        Ok(())
    }
}

fn fitted_counts(change: &Change) -> [usize; 2] {
    change.lines.each_ref().map(|lines| lines.iter().flatten().count())
}

fn report(cx: &Context, experiment: &Experiment, change: &Change, made_up: bool) {
    let verdict = match change.shown() {
        None => "too_few",
        Some([true, true]) => "both",
        Some([true, false]) => "shift",
        Some([false, true]) => "gain",
        Some([false, false]) => "unclear",
    };
    let counts = fitted_counts(change);
    let left_out = [0, 1].map(|side| experiment.cells[side].len() + experiment.unpaired[side] - counts[side]);
    cx.report(FiResults {
        verdict,
        shift: WithInterval(change.effects.map(|effects| effects[0])),
        gain_ratio: WithInterval(change.effects.map(|effects| effects[1])),
        rate_change: WithInterval(change.rate_change),
        rheobase: change.rheobase.into(),
        gain: change.gain.into(),
        cell_counts: counts.into(),
        left_out: left_out.into(),
        is_paired: experiment.is_paired,
        window_used: change.window,
        made_up,
    });

    let unfitted = |side: usize| {
        let cells = experiment.cells[side].iter().zip(&change.lines[side]);
        let names = some_of(cells.filter(|(_, line)| line.is_none()).map(|(cell, _)| &cell.name));
        let whose = if experiment.is_paired {
            "both conditions".into()
        } else {
            Error::quote(&experiment.conditions[side])
        };
        (!names.is_empty()).then(|| format!("{names} in {whose}"))
    };
    let unfitted: Vec<_> = (0..if experiment.is_paired { 1 } else { 2 }).filter_map(unfitted).collect();
    if !unfitted.is_empty() {
        cx.warn(&format!(
            "Left out {}, as a fit needs {FEWEST} firing points. Leaving out silenced cells understates a change; the \
             change of the mean rate counts them.",
            unfitted.join(" and ")
        ));
    }
    if change.rate_change.is_none() {
        cx.warn("No current was given to every cell, so mean rates cannot be compared.");
    }
}

fn tell(view: &mut View, experiment: &Experiment, change: &Change) {
    let [reference, other] = experiment.conditions.each_ref().map(|name| Error::quote(name));
    let ([first, second], how) =
        (fitted_counts(change), if experiment.is_paired { "paired" } else { "unpaired" });
    let Some(([shift, ratio], shown)) = change.effects.zip(change.shown()) else {
        return view.verdict(
            Tone::Caution,
            &format!(
                "Too few cells fire enough to be fitted: {first} in {reference} and {second} in {other}, where each needs {FEWEST}. \
                 Add cells, inject more current or widen the window; the change of the mean rate needs no fit."
            ),
        );
    };
    let (finding, caveat) = match shown {
        [true, true] => ("both shifted and changed its gain", ""),
        [true, false] => ("shifted", " A change of gain within that interval is not ruled out."),
        [false, true] => ("changed its gain", " A shift within that interval is not ruled out."),
        [false, false] => (
            "shows no clear change",
            " Changes within those intervals are not ruled out, and more cells would narrow them.",
        ),
    };
    let shift = worded(shift, "95% interval ", |current| human::quantity(current, &experiment.current.unit));
    let ratio = worded(ratio, "", human::number);
    view.verdict(
        if shown == [false, false] { Tone::Caution } else { Tone::Neutral },
        &format!("From {reference} to {other} the curve {finding}: the rheobase moves by {shift}, and the gain is multiplied by {ratio}.{caveat}"),
    );
    view.note(&format!(
        "Compared {first} and {second} cells, {how}. The intervals take cells as independent, which those of one animal are not."
    ));
}

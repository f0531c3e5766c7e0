//! The results and the tables of the lab `fi_change`.

use homeolab_recordings::fi_change::{Cell, Condition};
use homeolab_recordings::{Estimate, Sample, unit_count};

use super::Analysis;
use crate::frame::prelude::*;
use crate::recordings::estimates::{Columns, GROUPS, SERIES, Tested, groups_table, series_table};

const VERDICTS: &[(&str, Ink)] = &[
    ("shift", Ink::Threshold),
    ("gain", Ink::Gain),
    ("both", Ink::Rate),
    ("unclear", Ink::Input),
    ("too_few", Ink::Faint),
];

results! {
    pub struct Found {
        verdict: &'static str = ResultSpec::word("Verdict", VERDICTS),
        shift: Tested = ResultSpec::number("Shift of the rheobase", "").headline(),
        gain_ratio: Tested = ResultSpec::number("Ratio of the gains", "").headline(),
        rate_change: Tested = ResultSpec::number("Change of the mean rate", "").headline(),
        rheobase: Vec<Option<f64>> = ResultSpec::list("Mean rheobase of each condition", ""),
        gain: Vec<Option<f64>> = ResultSpec::list("Typical gain of each condition", ""),
        cell_counts: Vec<usize> = ResultSpec::list("Cells measured in each condition", ""),
        left_out: Vec<usize> = ResultSpec::list("Cells left out of each condition", ""),
        unit_count: usize = ResultSpec::number("The reference's n", ""),
        group_count: usize = ResultSpec::number("Conditions", ""),
        is_paired: bool = ResultSpec::switch("Cells are paired"),
        window_used: Option<f64> = ResultSpec::number("Current above the rheobase that gives the gain", ""),
        sentence: String = ResultSpec::text("Results sentence"),
        made_up: bool = ResultSpec::switch("The data are made up"),
    }
}

pub fn rheobase(condition: &Condition) -> Option<Estimate> {
    condition.rheobase.as_ref().map(Sample::estimate)
}

pub fn gain(condition: &Condition) -> Option<Estimate> {
    condition.log_gain.as_ref().map(|logs| logs.estimate().map(libm::exp))
}

pub fn report(cx: &Context, analysis: &Analysis) {
    let Analysis { study, pairs, change } = analysis;
    let (contrast, conditions) = (analysis.contrast(), || change.conditions.iter());
    let left_out =
        |(condition, dropped): (&Condition, &usize)| condition.cells.len() + dropped - condition.count();
    cx.report(Found {
        verdict: match contrast.shown() {
            None => "too_few",
            Some([true, true]) => "both",
            Some([true, false]) => "shift",
            Some([false, true]) => "gain",
            Some([false, false]) => "unclear",
        },
        shift: Tested(contrast.shift),
        gain_ratio: Tested(contrast.gain_ratio),
        rate_change: Tested(contrast.rate_change),
        rheobase: conditions().map(|condition| Some(rheobase(condition)?.value)).collect(),
        gain: conditions().map(|condition| Some(gain(condition)?.value)).collect(),
        cell_counts: conditions().map(Condition::count).collect(),
        left_out: conditions().zip(&pairs.dropped).map(left_out).collect(),
        unit_count: unit_count(analysis.measured(0)),
        group_count: study.groups.len(),
        is_paired: pairs.is_paired,
        window_used: change.window,
        sentence: super::verdict::sentence(analysis),
        made_up: study.is_made_up(),
    });

    let (current, rate) = (&study.x.unit, &study.value.unit);
    let slope =
        if current.is_empty() || rate.is_empty() { String::new() } else { format!("{rate}/{current}") };
    let each = |of: fn(&Cell) -> f64| {
        conditions().flat_map(|condition| &condition.cells).map(move |cell| cell.as_ref().map(of))
    };
    cx.table(&SERIES, || {
        series_table(study).numbers("rheobase", current, each(|cell| cell.rheobase)).numbers(
            "gain",
            &slope,
            each(|cell| cell.gain),
        )
    });
    cx.table(&GROUPS, || {
        groups_table(study, (0..study.groups.len()).map(|group| unit_count(analysis.measured(group))))
            .estimates("rheobase", current, conditions().map(rheobase))
            .estimates("gain", &slope, conditions().map(gain))
            .comparisons("shift", current, change.contrasts.iter().map(|contrast| contrast.shift))
            .comparisons("gain_ratio", "", change.contrasts.iter().map(|contrast| contrast.gain_ratio))
            .comparisons("rate_change", rate, change.contrasts.iter().map(|contrast| contrast.rate_change))
    });
}

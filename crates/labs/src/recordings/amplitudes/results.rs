//! The results and the tables of the lab `amplitudes`.

use homeolab_recordings::amplitudes::{Events, Verdict};
use homeolab_recordings::unit_count;
use libm::{exp, log};

use super::Analysis;
use crate::frame::prelude::*;
use crate::recordings::estimates::{Columns, GROUPS, SERIES, Tested, groups_table, series_table};

const VERDICTS: &[(&str, Ink)] = &[
    ("uniform", Ink::Good),
    ("changed", Ink::Rate),
    ("divergent", Ink::Threshold),
    ("convergent", Ink::Gain),
    ("unclear", Ink::Input),
    ("too_few", Ink::Faint),
];

results! {
    pub struct Found {
        verdict: &'static str = ResultSpec::word("Verdict", VERDICTS),
        factor: Tested = ResultSpec::number("Scaling factor", "").headline(),
        divergence: Tested = ResultSpec::number("Factor of large events over that of small ones", "").headline(),
        threshold_used: f64 = ResultSpec::number("Detection threshold", ""),
        cell_counts: Vec<usize> = ResultSpec::list("Cells measured in each group", ""),
        event_counts: Vec<usize> = ResultSpec::list("Events above the threshold in each group", ""),
        unit_count: usize = ResultSpec::number("The reference's n", ""),
        group_count: usize = ResultSpec::number("Groups", ""),
        sentence: String = ResultSpec::text("Results sentence"),
        made_up: bool = ResultSpec::switch("The data are made up"),
    }
}

fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::TooFew => "too_few",
        Verdict::Divergent => "divergent",
        Verdict::Convergent => "convergent",
        Verdict::Unclear => "unclear",
        Verdict::Uniform => "uniform",
        Verdict::Changed => "changed",
    }
}

pub fn report(cx: &Context, analysis: &Analysis) {
    let Analysis { study, scaling } = analysis;
    let (contrast, cut) = (analysis.contrast(), log(scaling.threshold.size));
    cx.report(Found {
        verdict: word(contrast.verdict()),
        factor: Tested(contrast.factor),
        divergence: Tested(contrast.divergence),
        threshold_used: scaling.threshold.size,
        cell_counts: scaling.groups.iter().map(Vec::len).collect(),
        event_counts: scaling
            .groups
            .iter()
            .map(|cells| cells.iter().map(|cell| cell.above(cut).len()).sum())
            .collect(),
        unit_count: unit_count(analysis.measured(0)),
        group_count: study.groups.len(),
        sentence: super::verdict::sentence(analysis),
        made_up: study.is_made_up(),
    });

    let each = |of: &dyn Fn(&Events) -> Option<f64>| -> Vec<_> {
        let all = study.groups.iter().zip(&scaling.groups).flat_map(|(group, cells)| {
            group.series.iter().map(|series| cells.iter().find(|cell| cell.series.name == series.name))
        });
        all.map(|cell| of(cell?)).collect()
    };
    let (unit, quantile) =
        (&study.value.unit, |share: f64| each(&|cell| cell.quantile_above(cut, share).map(exp)));
    cx.table(&SERIES, || {
        series_table(study)
            .numbers("events", "", each(&|cell| Some(cell.above(cut).len() as f64)))
            .numbers(
                "mean",
                unit,
                each(&|cell| {
                    Some(cell.above(cut).iter().copied().map(exp).sum::<f64>() / cell.above(cut).len() as f64)
                }),
            )
            .numbers("geometric_mean", unit, each(&|cell| cell.mean_above(cut).map(exp)))
            .numbers("percentile_10", unit, quantile(0.1))
            .numbers("median", unit, quantile(0.5))
            .numbers("percentile_90", unit, quantile(0.9))
    });
    cx.table(&GROUPS, || {
        let (groups, contrasts) = (0..study.groups.len(), || scaling.contrasts.iter());
        groups_table(study, groups.clone().map(|group| unit_count(analysis.measured(group))))
            .texts(
                "verdict",
                [""].into_iter()
                    .chain(contrasts().map(|contrast| word(contrast.verdict())))
                    .map(str::to_owned),
            )
            .estimates("geometric_mean", unit, groups.map(|group| scaling.typical_size(group)))
            .comparisons("factor", "", contrasts().map(|contrast| contrast.factor))
            .comparisons("divergence", "", contrasts().map(|contrast| contrast.divergence))
    });
}

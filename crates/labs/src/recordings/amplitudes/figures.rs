//! The figures of the lab `amplitudes`, which are the field's usual ones.

use homeolab_core::solve::linspace;
use homeolab_recordings::amplitudes::Events;
use homeolab_recordings::{Point, Series};
use libm::{exp, log};

use super::Analysis;
use crate::frame::prelude::*;
use crate::recordings::marks::{dots_and_bar, faint, ink, mean_with_band, plain};

const CUMULATIVE: FigureSpec = FigureSpec::new(
    "cumulative",
    "Amplitudes before and after scaling",
    Shape::Wide,
    "The thick line is a group's mean, the band its 95% interval, and pale lines are single cells. After scaling, each group \
     keeps only the events that both would show. Curves that then overlap mean that the scaling is multiplicative.",
);
const RATIO: FigureSpec = FigureSpec::new(
    "ratio",
    "The factor at each amplitude",
    Shape::Half,
    "Uniform scaling would keep each point within the band 19 times in 20. The dashed line ignores the threshold, which makes \
     uniform scaling look divergent.",
);
const RANKS: FigureSpec = FigureSpec::new(
    "rank_order",
    "Rank order",
    Shape::Half,
    "Events of equal rank, with each cell weighted alike. Uniform scaling puts the dots on the straight line through 0. The rings \
     ignore the threshold.",
);
const CELLS: FigureSpec = FigureSpec::new(
    "cells",
    "Each cell's typical amplitude",
    Shape::Wide,
    "A dot is the geometric mean of one cell's detected events. The threshold makes these differ by less than the true factor.",
);
pub const ALL: [FigureSpec; 4] = [CUMULATIVE, RATIO, RANKS, CELLS];

pub fn of(analysis: &Analysis) -> impl Iterator<Item = Figure> + use<> {
    let log_factor = analysis.contrast().factor.map(|factor| log(factor.estimate.value));
    let compared = log_factor.map(|log_factor| [ratio(analysis, log_factor), ranks(analysis, log_factor)]);
    [cumulative(analysis, log_factor)]
        .into_iter()
        .chain(compared.into_iter().flatten())
        .chain([cells(analysis)])
}

fn cumulative(analysis: &Analysis, log_factor: Option<f64>) -> Figure {
    let Analysis { study, scaling } = analysis;
    let threshold = log(scaling.threshold.size);
    // Each group comes with its cut, and the logarithm by which it is scaled back.
    let panel = |title: &str, suffix: &str, groups: Vec<(usize, f64, f64)>| {
        let high = |&(group, cut, back): &(usize, f64, f64)| {
            let highs: Vec<_> =
                scaling.groups[group].iter().filter_map(|cell| cell.quantile_above(cut, 0.99)).collect();
            exp(highs.iter().sum::<f64>() / highs.len() as f64 - back)
        };
        let low = exp(groups[0].1);
        let sizes = linspace(low, groups.iter().map(high).fold(1.1 * low, f64::max), 80);
        let (mut cells, mut means) = (Vec::new(), Vec::new());
        for &(group, cut, back) in &groups {
            let curve = |cell: &Events| {
                let count = Some(cell.above(cut).len() as f64).filter(|&count| count > 0.0)?;
                let share =
                    |size: f64| 100.0 * (1.0 - (cell.above(log(size) + back).len() as f64 / count).min(1.0));
                let points = sizes.clone().map(|size| (size, share(size))).collect();
                Some(Series { name: String::new(), unit: cell.series.unit.clone(), points })
            };
            let (curves, name): (Vec<_>, _) =
                (scaling.groups[group].iter().filter_map(curve).collect(), study.side(group) + suffix);
            let label = &study.groups[group].name;
            let label =
                if back == 0.0 { label.clone() } else { format!("{label} ÷ {}", human::number(exp(back))) };
            let [band, mean] = mean_with_band(ink(group), &name, &label, &curves);
            cells.push(faint(ink(group), &curves, 1).named(&format!("{name}_cells")));
            means.extend([band, if back == 0.0 { mean } else { mean.dashed() }]);
        }
        Panel::new(study.value.clone(), Axis::new("smaller events", "%").range(0.0, 100.0))
            .title(title)
            .with_all(cells)
            .with_all(means)
    };
    let before =
        panel("As measured", "", (0..study.groups.len()).map(|group| (group, threshold, 0.0)).collect());
    let after = log_factor.map(|log_factor| {
        let cuts = scaling.cuts(log_factor);
        panel("After scaling", "_scaled", vec![(0, cuts[0], 0.0), (analysis.last(), cuts[1], log_factor)])
    });
    CUMULATIVE.row([before].into_iter().chain(after).collect())
}

fn shares() -> impl Iterator<Item = f64> {
    linspace(0.05, 0.95, 19)
}

/// The sizes of one rank in the reference and in the last group, among the events that a factor leaves to both.
fn of_rank(analysis: &Analysis, log_factor: f64, share: f64) -> Option<Point> {
    let [reference, other] =
        analysis.scaling.samples(analysis.last(), log_factor, |cell, cut| cell.quantile_above(cut, share))?;
    Some((exp(reference.mean()), exp(other.mean())))
}

fn size_axis(analysis: &Analysis, group: usize) -> Axis {
    Axis::new(
        &format!("amplitude in {}", plain(&analysis.study.groups[group].name)),
        &analysis.study.value.unit,
    )
}

fn ratio(analysis: &Analysis, log_factor: f64) -> Figure {
    let ratios = |log_factor| {
        shares().filter_map(move |share| of_rank(analysis, log_factor, share)).map(|(x, y)| (x, y / x))
    };
    let bounds = |share: f64| {
        // About each cell's own mean, since the factor has been fitted to the means.
        let centred =
            |cell: &Events, cut: f64| Some(cell.quantile_above(cut, share)? - cell.mean_above(cut)?);
        let [reference, other] = analysis.scaling.samples(analysis.last(), log_factor, centred)?;
        let (low, high) = other.against(&reference)?.estimate.interval?;
        Some((
            of_rank(analysis, log_factor, share)?.0,
            exp(log_factor - 0.5 * (high - low)),
            exp(log_factor + 0.5 * (high - low)),
        ))
    };
    let ink = ink(analysis.last());
    let panel = Panel::new(size_axis(analysis, 0), Axis::new("factor", "").include(1.0))
        .with(Layer::horizontal(Ink::Input, 1.0))
        .with(
            Layer::band(Ink::Input, shares().filter_map(bounds).collect())
                .named("uniform_band")
                .key("if uniform"),
        )
        .with(
            Layer::line(ink, ratios(0.0).collect()).dashed().named("ratio_detected").key("threshold ignored"),
        )
        .with(
            Layer::points(ink, Marker::Dot, ratios(log_factor).collect()).named("ratio").key("allowed for"),
        );
    RATIO.single(panel)
}

fn ranks(analysis: &Analysis, log_factor: f64) -> Figure {
    let points =
        |log_factor| shares().filter_map(|share| of_rank(analysis, log_factor, share)).collect::<Vec<_>>();
    let (matched, ink, factor) = (points(log_factor), ink(analysis.last()), exp(log_factor));
    let end = 1.05 * matched.last().map_or(1.0, |last| last.0);
    let line = |ink, slope: f64| Layer::line(ink, vec![(0.0, 0.0), (end, slope * end)]).stroke(Stroke::Thin);
    let panel = Panel::new(size_axis(analysis, 0), size_axis(analysis, analysis.last()))
        .with(line(Ink::Input, 1.0).dashed().label("no change"))
        .with(line(Ink::Theory, factor).named("uniform_line").label(&format!("× {}", human::number(factor))))
        .with(Layer::points(ink, Marker::Ring, points(0.0)).named("ranks_detected").key("threshold ignored"))
        .with(Layer::points(ink, Marker::Dot, matched).named("ranks").key("allowed for"));
    RANKS.single(panel)
}

fn cells(Analysis { study, scaling }: &Analysis) -> Figure {
    let of_group = |(group, cells): (usize, &Vec<Events>)| {
        let sizes: Vec<_> =
            cells.iter().filter_map(|cell| cell.mean_above(log(scaling.threshold.size)).map(exp)).collect();
        dots_and_bar(group, &format!("{}_typical", study.side(group)), &sizes, scaling.typical_size(group))
    };
    CELLS.single(
        Panel::new(study.group_axis(), study.value.clone().include(0.0))
            .with_all(scaling.groups.iter().enumerate().flat_map(of_group)),
    )
}

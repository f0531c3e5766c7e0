//! The results and the tables of the lab `recovery`.

use homeolab_recordings::recovery::{Course, Fate, Fit, Measured, Model, Obstacle, Recovery};
use homeolab_recordings::{Sample, unit_count};
use homeolab_schema::ResultTable;
use homeolab_schema::link::number::{write_number, write_time};

use super::Analysis;
use crate::frame::prelude::*;
use crate::recordings::estimates::{
    Columns, GROUPS, SERIES, Tested, WithInterval, groups_table, series_table,
};

const VERDICTS: &[(&str, Ink)] = &[
    ("measured", Ink::Good),
    ("too_few", Ink::Faint),
    ("flat", Ink::Input),
    ("slow_onset", Ink::Caution),
    ("no_return", Ink::Bad),
    ("too_sparse", Ink::Gain),
    ("too_short", Ink::Rate),
    ("poor_fit", Ink::Threshold),
];
const OVERSHOOTS: &[(&str, Ink)] = &[("no", Ink::Good), ("unclear", Ink::Faint), ("yes", Ink::Caution)];
const MODELS: &[(&str, Ink)] = &[("first_order", Ink::Rate), ("loop", Ink::Threshold), ("other", Ink::Gain)];

results! {
    pub struct Found {
        verdict: &'static str = ResultSpec::word("Verdict", VERDICTS),
        half_time_ratio: Tested = ResultSpec::number("Half time over the reference's", "").headline(),
        level_difference: Tested = ResultSpec::number("Level less the reference's", "").headline(),
        half_time: WithInterval = ResultSpec::number("Time to half recovery", "s").headline(),
        level: WithInterval = ResultSpec::number("Level over baseline", "").headline(),
        tau: WithInterval = ResultSpec::number("Time constant τh", "s"),
        final_ratio: WithInterval = ResultSpec::number("Plateau over baseline", ""),
        overshoot: WithInterval = ResultSpec::number("Overshoot over the first deviation", ""),
        overshoots: Option<&'static str> = ResultSpec::word("Overshoots by over 5%", OVERSHOOTS),
        level_time: Option<f64> = ResultSpec::number("Time of the level, from the onset", "s"),
        tau_sensor: Option<f64> = ResultSpec::number("Sensor's time constant τs", "s"),
        tau_each: Option<Vec<f64>> = ResultSpec::list("Each culture's τh", "s"),
        series_count: usize = ResultSpec::number("Cultures measured in the reference", ""),
        unit_count: usize = ResultSpec::number("The reference's n", ""),
        group_count: usize = ResultSpec::number("Groups", ""),
        model: Option<&'static str> = ResultSpec::word("Curve that fits best", MODELS),
        delta_aicc: Option<f64> = ResultSpec::number("Evidence for the loop, ΔAICc", ""),
        loop_link: Option<String> = ResultSpec::text("Link to the loop that draws this curve"),
        sentence: String = ResultSpec::text("Results sentence"),
        made_up: bool = ResultSpec::switch("The data are made up"),
    }
}

fn verdict(group: &Recovery) -> &'static str {
    match group.finding {
        Ok(_) => "measured",
        Err(Obstacle::TooFew) => "too_few",
        Err(Obstacle::Flat) => "flat",
        Err(Obstacle::SlowOnset { .. }) => "slow_onset",
        Err(Obstacle::NoReturn) => "no_return",
        Err(Obstacle::PoorFit) => "poor_fit",
        Err(Obstacle::TooSparse { .. }) => "too_sparse",
        Err(Obstacle::TooShort) => "too_short",
    }
}

fn model(group: &Recovery) -> Option<&'static str> {
    group.model.filter(|_| verdict(group) != "poor_fit").map(|(model, _)| match model {
        Model::FirstOrder => "first_order",
        Model::Loop => "loop",
        Model::Other => "other",
    })
}

pub fn report(cx: &Context, analysis: &Analysis) {
    let (reference, contrast) = (&analysis.groups[0], analysis.contrasts.last());
    let measured = reference.finding.as_ref().ok();
    cx.report(Found {
        verdict: verdict(reference),
        half_time_ratio: Tested(contrast.and_then(|contrast| contrast.half_time_ratio)),
        level_difference: Tested(contrast.and_then(|contrast| contrast.level_difference)),
        half_time: WithInterval(measured.map(Measured::half_time)),
        level: WithInterval(reference.level.as_ref().map(Sample::estimate)),
        tau: WithInterval(measured.and_then(|measured| measured.tau)),
        final_ratio: WithInterval(measured.and_then(|measured| measured.final_ratio)),
        overshoot: WithInterval(measured.map(|measured| measured.overshoot)),
        overshoots: measured
            .map(|measured| measured.overshoots().map_or("unclear", |does| if does { "yes" } else { "no" })),
        level_time: reference.level.as_ref().map(|_| reference.level_time),
        tau_sensor: measured.and_then(|measured| measured.tau_sensor),
        tau_each: measured
            .and_then(|_| reference.courses.iter().filter_map(Course::fit).map(Fit::tau).collect()),
        series_count: reference.counted().count(),
        unit_count: unit_count(reference.counted()),
        group_count: analysis.groups.len(),
        model: model(reference),
        delta_aicc: reference.model.map(|model| model.1),
        loop_link: measured.and_then(loop_link),
        sentence: super::paper::sentence(analysis),
        made_up: analysis.study.is_made_up(),
    });
    cx.table(&SERIES, || each_series(analysis));
    cx.table(&GROUPS, || each_group(analysis));
}

fn each_series(analysis: &Analysis) -> ResultTable {
    // A fit whose group was not measured has no numbers to trust.
    let rows = analysis.groups.iter().flat_map(|group| {
        group.courses.iter().map(|course| (course, course.fit().filter(|_| group.finding.is_ok())))
    });
    let fitted = |of: fn(&Fit) -> Option<f64>| rows.clone().map(move |(_, fit)| of(fit?));
    let status = |(course, fit): (&Course, Option<&Fit>)| match course.fate {
        Fate::Odd => "left out",
        Fate::Flat => "flat",
        Fate::Short => "too few points",
        _ if fit.is_some() => "fitted",
        _ => "not fitted",
    };
    let unit = &analysis.study.value.unit;
    series_table(&analysis.study)
        .texts("status", rows.clone().map(status).map(str::to_owned))
        .numbers("baseline", unit, analysis.courses().map(|course| course.baseline))
        .numbers("level", "", analysis.courses().map(|course| course.level))
        .numbers("half_time", "s", fitted(|fit| Some(fit.half_time())))
        .numbers("tau", "s", fitted(Fit::tau))
        .numbers("start", unit, fitted(|fit| Some(fit.start)))
        .numbers("plateau", unit, fitted(|fit| Some(fit.plateau)))
        .numbers("final_ratio", "", rows.clone().map(|(course, fit)| Some(fit?.plateau / course.baseline?)))
}

fn each_group(analysis: &Analysis) -> ResultTable {
    let (groups, contrasts) = (|| analysis.groups.iter(), || analysis.contrasts.iter());
    let measured = || groups().map(|group| group.finding.as_ref().ok());
    groups_table(&analysis.study, groups().map(|group| unit_count(group.counted())))
        .texts("verdict", groups().map(|group| verdict(group).to_owned()))
        .texts("model", groups().map(|group| model(group).unwrap_or("").to_owned()))
        .estimates("half_time", "s", measured().map(|measured| measured.map(Measured::half_time)))
        .estimates("level", "", groups().map(|group| group.level.as_ref().map(Sample::estimate)))
        .estimates("final_ratio", "", measured().map(|measured| measured?.final_ratio))
        .estimates("overshoot", "", measured().map(|measured| Some(measured?.overshoot)))
        .comparisons("half_time_ratio", "", contrasts().map(|contrast| contrast.half_time_ratio))
        .comparisons("level_difference", "", contrasts().map(|contrast| contrast.level_difference))
}

/// The lab `loop` with a rate that follows at once draws the mean curve, in units of its plateau.
pub fn loop_link(measured: &Measured) -> Option<String> {
    const DIGITS: usize = 5;
    let limits = crate::common::rows::time("1s");
    let times = [measured.tau_sensor.unwrap_or(0.0).max(limits.min), measured.tau?.value, measured.last_time];
    let [sensor, tau, duration] = times.map(|time| write_time(human::rounded(time, DIGITS)));
    (times.iter().all(|&time| limits.contains(time)) && measured.step.abs() <= 1e6).then(|| {
        let step = write_number(human::rounded(measured.step, DIGITS));
        format!("lab=loop&tau1=1us&input_times=0&rectify=false&tau2={sensor}&tau3={tau}&input_levels={step}&duration={duration}")
    })
}

//! The time courses of the lab `recovery`, from a file or made up.

use homeolab_recordings::Series;
use homeolab_recordings::made_up;
use homeolab_schema::Download;
use homeolab_schema::time::{self, HOUR};
use homeolab_tables::{Design, ExperimentKeys};

use super::Recovery;
use crate::frame::prelude::*;
use crate::recordings::study::{Group, Study};

#[derive(Clone, Copy, PartialEq)]
pub enum TimeUnit {
    Auto,
    Millisecond,
    Second,
    Minute,
    Hour,
    Day,
}

choices!(TimeUnit { Auto = "auto", Millisecond = "ms", Second = "s", Minute = "min", Hour = "h", Day = "d" });

/// τs/τh of the made-up cultures, which gives an overshoot of 16%.
const MADE_UP_LAG: f64 = 1.0;

/// With times in s, on the table's clock.
pub fn study(cx: &Context, lab: &Recovery) -> Result<Study, Error> {
    let Some(file) = &lab.selection.data else {
        let mut cultures = made_up::cultures(lab.seed, MADE_UP_LAG);
        cultures.iter_mut().flatten().for_each(|point| point.0 *= HOUR);
        let groups = vec![Group::numbered("", "culture", 1, cultures)];
        return Ok(Study::made_up(groups, Axis::new("time", "s"), Axis::new("rate", "Hz"), "culture"));
    };
    let keys = lab.selection.keys(Design::TimeCourses, &lab.x_column, &lab.group_column);
    let keys = ExperimentKeys {
        time_unit: time::TimeUnit::named(lab.time_unit.word()).map(time::TimeUnit::seconds),
        ..keys
    };
    let mut study = Study::read(cx, file, &lab.selection, keys)?;
    study
        .groups
        .iter_mut()
        .flat_map(|group| &mut group.series)
        .for_each(|series| place_baseline(series, lab.onset));
    Ok(study)
}

/// Gives rows that are only labelled as the baseline the last times before the onset, at the first step of the rest.
fn place_baseline(series: &mut Series, onset: f64) {
    let count = series.points.partition_point(|point| point.0 == f64::NEG_INFINITY);
    let (labelled, timed) = series.points.split_at_mut(count);
    let end = timed.first().map_or(onset, |first| first.0.min(onset));
    let step = if let [first, second, ..] = timed { second.0 - first.0 } else { HOUR };
    for (point, before) in labelled.iter_mut().rev().zip(1..) {
        point.0 = end - step * f64::from(before);
    }
}

/// The made-up data, as a file that this lab reads.
pub fn example(seed: u32) -> Download {
    let cultures = made_up::cultures(seed, MADE_UP_LAG);
    let mut text =
        (1..=cultures.len()).fold("time (h)".to_owned(), |line, number| format!("{line},culture {number}"));
    for (row, (hour, _)) in cultures[0].iter().enumerate() {
        text +=
            &cultures.iter().fold(format!("\n{hour}"), |line, points| format!("{line},{}", points[row].1));
    }
    Download {
        label: "Download the made-up table".into(),
        file_name: "made-up-recovery.csv".into(),
        text: text + "\n",
    }
}

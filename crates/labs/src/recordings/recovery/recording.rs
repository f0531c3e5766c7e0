//! The time courses of the lab `recovery`, from a file or made up.

use homeolab_recordings::made_up;
use homeolab_schema::time::{HOUR, TIME_UNITS};
use homeolab_schema::{Download, Menu};
use homeolab_tables::{Column, some_of};

use crate::files;
use crate::frame::prelude::*;
use crate::recordings::selection::{Kind, Selection, distinct};
use crate::recordings::series::{self, Series};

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

const KIND: Kind = Kind {
    x_part: "time",
    is_x: Column::is_clock,
    series_names: ["culture", "well", "cell"],
    has_conditions: false,
};

/// τs/τh of the made-up cultures, which gives an overshoot of 16%.
const MADE_UP_LAG: f64 = 1.0;

pub struct Recording {
    /// With times in s, on the table's clock.
    pub series: Vec<Series>,
    /// Of the values.
    pub axis: Axis,
}

impl Recording {
    pub fn read(
        cx: &Context,
        selection: &Selection,
        unit: TimeUnit,
        file: &InputFile,
    ) -> Result<Self, Error> {
        let table = files::table(cx, "data", file, &selection.sheet)?;
        let parts = selection.parts(&table, &KIND, "auto");
        let offered = || TIME_UNITS.into_iter().filter(|known| TimeUnit::WORDS.contains(&known.key));
        let given = offered().find(|known| known.key == unit.word()).map(|known| known.seconds());
        let written = parts.x.and_then(|x| table.columns[x].seconds());
        let seconds = given.or(written);

        let (mut preview, mut menu) = (parts.preview(&table, &KIND), Menu::new("Time is in"));
        for unit in offered() {
            menu.add(unit.plural, &[("time_unit", unit.key)], seconds == Some(unit.seconds()));
        }
        preview.settings.push(menu);
        cx.show_file(preview);

        if let (Some(column), None) = (parts.condition, &parts.fault) {
            let conditions = distinct(&table.columns[column], parts.rows(&table), 9);
            if conditions.len() > 1 {
                let (name, conditions) = (table.reference(column), some_of(conditions));
                let problem = format!(
                    "the table holds several conditions; allowed: {name}:VALUE, with one of {conditions}"
                );
                return Err(Error::new("where", &problem));
            }
        }
        let mut series = series::read(cx, &table, &parts)?;
        let title = Error::quote(&parts.x.map(|x| table.title(x)).unwrap_or_default());
        let unknown = format!("the header {title} gives no unit of time; allowed: ms, s, min, h, d");
        let seconds = seconds.ok_or_else(|| Error::new("time_unit", &unknown))?;
        if written.is_some_and(|written| written != seconds) {
            cx.warn(&format!("The header {title} gives another unit than time_unit, which was followed."));
        }
        series.iter_mut().flat_map(|series| &mut series.points).for_each(|point| point.0 *= seconds);
        Ok(Self { series, axis: series::value_axis(&table, &parts, "value") })
    }

    pub fn made_up(seed: u32) -> Self {
        let named = |(points, number): (Vec<(f64, f64)>, u32)| Series {
            name: format!("culture {number}"),
            condition: String::new(),
            points: points.into_iter().map(|(hour, rate)| (hour * HOUR, rate)).collect(),
        };
        Self {
            series: made_up::cultures(seed, MADE_UP_LAG).into_iter().zip(1..).map(named).collect(),
            axis: Axis::new("rate", "Hz"),
        }
    }

    /// The made-up data, as a file that this lab reads.
    pub fn example(seed: u32) -> Download {
        let series = Self::made_up(seed).series;
        let mut text =
            series.iter().fold("time (h)".to_owned(), |line, series| format!("{line},{}", series.name));
        for (row, (time, _)) in series[0].points.iter().enumerate() {
            text += &series.iter().fold(format!("\n{}", time / HOUR), |line, series| {
                format!("{line},{}", series.points[row].1)
            });
        }
        Download {
            label: "Download the made-up table".into(),
            file_name: "made-up-recovery.csv".into(),
            text: text + "\n",
        }
    }
}

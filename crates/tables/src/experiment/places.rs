//! The x of each row: a time in s, or a current.

use super::sheet::{Sheet, is_gap};
use super::times::{self, Time};
use super::vocabulary::{is_called, is_summary};
use super::{Design, ExperimentKeys, Quantity, stamps};
use crate::fault::Fault;
use crate::grid::number::{Numeral, is_number};
use crate::units::{quantity, seconds};

const CURRENT_UNITS: [(&str, f64); 2] = [("pA", 1.0), ("nA", 1000.0)];

/// In pA, of a cell like `50 pA`.
fn current(cell: &str) -> Option<f64> {
    CURRENT_UNITS.iter().find_map(|(unit, size)| match Numeral::read(cell.strip_suffix(unit)?.trim())? {
        Numeral::Certain(x, _) | Numeral::Either { mark: b'.', if_decimal: x } => Some(x * size),
        Numeral::Either { .. } => None,
    })
}

pub fn is_place(cell: &str, design: Design) -> bool {
    is_number(cell)
        || match design {
            Design::TimeCourses => Time::read(cell, false).is_some() || stamps::is_stamp(cell),
            _ => current(cell).is_some(),
        }
}

/// Whether most of the first cells of a column are places.
pub fn holds_places(sheet: &Sheet, column: usize, design: Design) -> bool {
    let cells = || sheet.rows.iter().map(|row| row.cell(column)).filter(|cell| !is_gap(cell)).take(20);
    2 * cells().filter(|cell| is_place(cell, design)).count() > cells().count()
}

pub struct Places {
    /// For each row. `None` for a gap, and for a row of summaries.
    pub each: Vec<Option<f64>>,
    /// Time stamps, which have yet to be counted from the first.
    pub are_stamps: bool,
    pub quantity: Quantity,
}

impl Places {
    pub fn read(sheet: &Sheet, column: usize, keys: &ExperimentKeys) -> Result<Self, Fault> {
        let (name, unit) = quantity(&sheet.names[column]);
        let mut places = Self { each: Vec::new(), are_stamps: false, quantity: Quantity { name, unit } };
        match keys.design {
            Design::TimeCourses => places.read_times(sheet, column, keys.time_unit)?,
            _ => places.read_currents(sheet, column)?,
        }
        Ok(places)
    }

    fn read_currents(&mut self, sheet: &Sheet, column: usize) -> Result<(), Fault> {
        for (place, row) in sheet.rows.iter().enumerate() {
            self.each.push(match current(row.cell(column)) {
                Some(current) => {
                    self.quantity.unit = "pA".into();
                    Some(current)
                }
                None if skips_summary(sheet, place, column) => None,
                None => sheet.number(place, column)?,
            });
        }
        Ok(())
    }

    fn read_times(&mut self, sheet: &Sheet, column: usize, given: Option<f64>) -> Result<(), Fault> {
        let (grid, title) = (sheet.grid, sheet.quoted(column));
        let date = sheet.columns().find(|&other| other != column && is_called(&sheet.names[other], "date"));
        // The date and the time of day may have a column each.
        let whole = |row: usize| match (date, sheet.rows[row].cell(column)) {
            (Some(date), clock) if clock.contains(':') && !stamps::is_stamp(clock) => {
                format!("{} {clock}", sheet.labels(date).of(row))
            }
            (_, cell) => cell.to_owned(),
        };
        let rows = 0..sheet.rows.len();
        if rows.clone().take(5).any(|row| stamps::is_stamp(&whole(row))) {
            return self.read_stamps(sheet, column, &rows.map(whole).collect::<Vec<_>>());
        }

        let (written, header) = (seconds(&sheet.names[column]), sheet.names[column].to_lowercase());
        if written.zip(given).is_some_and(|(written, given)| written != given) {
            grid.warn(format!("The header {title} gives another unit of time than the one that was chosen, which was followed."));
        }
        let unit = given.or(written);
        let counts_minutes = unit == Some(60.0)
            || ["(mm:ss", "[mm:ss", " mm:ss", "min:s"].iter().any(|form| header.contains(form));
        let mut clocks = Vec::new();
        for (place, row) in sheet.rows.iter().enumerate() {
            let cell = row.cell(column);
            let time = if is_gap(cell) || is_number(cell) {
                let unknown = || {
                    Fault::of_key(
                        "time_unit",
                        format!("the header {title} gives no unit of time; allowed: ms, s, min, h, d"),
                    )
                };
                let in_seconds = |time: f64| {
                    if time == 0.0 { Ok(0.0) } else { unit.map(|unit| unit * time).ok_or_else(unknown) }
                };
                sheet.number(place, column)?.map(in_seconds).transpose()?
            } else {
                match Time::read(cell, counts_minutes) {
                    Some(Time::Baseline) => Some(f64::NEG_INFINITY),
                    Some(Time::Seconds(time)) => Some(time),
                    Some(Time::Clock(time)) => {
                        clocks.push(time);
                        Some(time)
                    }
                    None if skips_summary(sheet, place, column) => None,
                    None => return Err(grid.refuse(row, column, "is not a time; allowed: a number, or a time like 8 h, Day 2, baseline or 2025-03-01 14:00")),
                }
            };
            self.each.push(time);
        }
        if !clocks.is_empty() && times::passes_midnight(clocks.iter().copied()) {
            let problem = format!(
                "the times of day in {title} pass midnight, so their days are unknown; allowed: times with their dates, or the time since the start"
            );
            return Err(problem.into());
        }
        Ok(())
    }

    fn read_stamps(&mut self, sheet: &Sheet, column: usize, cells: &[String]) -> Result<(), Fault> {
        let stamps = stamps::read_all(cells);
        let is_unread = |&row: &usize| {
            stamps.seconds[row].is_none() && !is_gap(&cells[row]) && !skips_summary(sheet, row, column)
        };
        if let Some(row) = (0..cells.len()).find(is_unread) {
            return Err(sheet.grid.refuse(
                &sheet.rows[row],
                column,
                "is not a date like the others; allowed: dates of one form",
            ));
        } else if stamps.is_doubtful {
            sheet.grid.warn("The dates do not say which number is the month. They were read in the order that makes the recording shorter.".into());
        }
        (self.each, self.are_stamps) = (stamps.seconds, true);
        Ok(())
    }
}

/// Whether a row is labelled as a mean or its spread, of which it then warns.
pub fn skips_summary(sheet: &Sheet, row: usize, column: usize) -> bool {
    let label = sheet.rows[row].cell(column);
    let skips = !is_number(label) && is_summary(label);
    if skips {
        sheet.grid.warn(format!(
            "Left out the row {}, which sums up others.",
            homeolab_schema::Error::quote(label)
        ));
    }
    skips
}

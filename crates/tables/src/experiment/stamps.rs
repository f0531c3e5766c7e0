//! Dates and time stamps, in whichever order a column writes them.

use chrono::{DateTime, NaiveDate, NaiveTime};

const DATES: [&str; 7] = ["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%b-%Y", "%d-%m-%Y"];
const CLOCKS: [&str; 4] = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"];

/// In s from 1970.
fn read(cell: &str, date: &str) -> Option<f64> {
    if let Ok(zoned) = DateTime::parse_from_rfc3339(cell) {
        return Some(zoned.timestamp_millis() as f64 / 1000.0);
    }
    let has_year_first = cell.get(..4).is_some_and(|year| year.bytes().all(|byte| byte.is_ascii_digit()));
    let (day, rest) = NaiveDate::parse_and_remainder(cell, date)
        .ok()
        .filter(|_| has_year_first == date.starts_with("%Y"))?;
    let time = match rest.trim_start_matches([' ', 'T', ',']) {
        "" => NaiveTime::MIN,
        rest => CLOCKS.iter().find_map(|clock| NaiveTime::parse_from_str(rest, clock).ok())?,
    };
    Some(day.and_time(time).and_utc().timestamp_millis() as f64 / 1000.0)
}

pub fn is_stamp(cell: &str) -> bool {
    DATES.iter().any(|date| read(cell, date).is_some())
}

pub struct Stamps {
    /// `None` of a cell that is empty, or no stamp of that order.
    pub seconds: Vec<Option<f64>>,
    /// Whether the day and the month could be the other way round, which would make the recording longer.
    pub is_doubtful: bool,
}

/// In the order that fits most cells.
pub fn read_all(cells: &[String]) -> Stamps {
    let span = |seconds: &[Option<f64>]| {
        let known = || seconds.iter().flatten().copied();
        known().fold(f64::NEG_INFINITY, f64::max) - known().fold(f64::INFINITY, f64::min)
    };
    let count = |seconds: &[Option<f64>]| seconds.iter().flatten().count();
    let mut readings = DATES.map(|date| cells.iter().map(|cell| read(cell, date)).collect::<Vec<_>>());
    readings.sort_by(|a, b| count(b).cmp(&count(a)).then(span(a).total_cmp(&span(b))));
    let [seconds, next, ..] = readings;
    Stamps { is_doubtful: count(&next) == count(&seconds) && span(&next) != span(&seconds), seconds }
}

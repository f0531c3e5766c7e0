//! The units that headers give.

use crate::names::{split_unit, words};
use homeolab_schema::time::{DAY, TIME_UNITS, TimeUnit};

/// Units of a rate other than Hz, with their size in Hz.
const RATE_UNITS: [(&[&str], f64); 3] = [
    (&["kHz", "KHz", "khz", "1/ms", "spikes/ms"], 1e3),
    (&["mHz"], 1e-3),
    (&["1/min", "spikes/min"], 1.0 / 60.0),
];

/// The size in s of a unit of time, named in lower case.
pub fn time_unit(word: &str) -> Option<f64> {
    let key = match word {
        "week" | "weeks" => return Some(7.0 * DAY),
        "msec" => "ms",
        "sec" | "secs" => "s",
        "mins" => "min",
        "hr" | "hrs" => "h",
        "div" => "d",
        _ => word,
    };
    let is_spelt_out =
        |unit: &TimeUnit| unit.plural.strip_suffix('s') == Some(key.strip_suffix('s').unwrap_or(key));
    TimeUnit::named(key).or(TIME_UNITS.into_iter().find(is_spelt_out)).map(TimeUnit::seconds)
}

/// The size in s of the unit of time in a header: that in brackets, or else the only one among its words.
pub fn seconds(name: &str) -> Option<f64> {
    let (bare, unit) = split_unit(name);
    let only_in = |text: &str| {
        let words = words(text);
        // In `time after 2 days of TTX`, the days belong to the 2.
        let is_free = |&place: &usize| place == 0 || words[place - 1].parse::<f64>().is_err();
        let mut sizes = (0..words.len()).filter(is_free).filter_map(|place| time_unit(&words[place]));
        sizes.next().filter(|&first| sizes.all(|size| size == first))
    };
    only_in(unit).or_else(|| only_in(bare)).filter(|_| !unit.contains(['/', ':']))
}

/// A header's name and unit, as in `Current (pA)` and `current_pA`. Either may be empty.
pub fn quantity(header: &str) -> (String, String) {
    let (name, unit) = split_unit(header);
    let (name, unit) = match name.rsplit_once(['_', ' ']).unwrap_or(("", name)) {
        (name, last) if unit.is_empty() && ["pA", "nA", "μA", "uA", "mV", "Hz", "kHz"].contains(&last) => {
            (name, last)
        }
        _ => (name, unit),
    };
    (name.to_owned(), unit.to_owned())
}

/// The size in Hz of a unit of rates, if it is another than Hz.
pub fn hertz(unit: &str) -> Option<f64> {
    RATE_UNITS.iter().find(|(names, _)| names.contains(&unit)).map(|unit| unit.1)
}

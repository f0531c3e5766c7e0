//! Times as people and programs write them: `-8 h`, `Day 2`, `baseline`, `1h30min`, `36:00:00`, `PT12H`.

use crate::grid::number::Numeral;
use crate::names::words;
use crate::units::time_unit;
use homeolab_schema::time::DAY;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Time {
    /// Some time before the onset.
    Baseline,
    Seconds(f64),
    /// In s. It may be a time of day.
    Clock(f64),
}

impl Time {
    /// `None` of a bare number too. `12:30` counts hours, unless `counts_minutes`.
    pub fn read(cell: &str, counts_minutes: bool) -> Option<Self> {
        let cell = cell.to_lowercase().replace(['−', '–'], "-");
        let words = words(&cell);
        let is_count =
            |word: &String| word.parse::<u32>().is_ok() || ["drug", "treatment"].contains(&word.as_str());
        let first = words.first()?.trim_end_matches(|c: char| c.is_ascii_digit());
        if ["baseline", "base", "bl", "pre", "before", "pretreatment"].contains(&first)
            && words[1..].iter().all(is_count)
        {
            return Some(Self::Baseline);
        } else if !cell.contains(':') {
            return duration(&cell).map(Self::Seconds);
        }
        // pandas writes `-1 days +16:00:00`.
        match cell.rsplit_once(' ') {
            Some((days, rest)) => {
                Some(Self::Seconds(duration(days.trim_end_matches(','))? + clock(rest, false)?))
            }
            None => clock(&cell, counts_minutes).map(Self::Clock),
        }
    }
}

fn clock(text: &str, counts_minutes: bool) -> Option<f64> {
    let (sign, text) = text.strip_prefix('-').map_or((1.0, text), |rest| (-1.0, rest));
    let part = |part: &str| part.parse::<f64>().ok().filter(|x| (0.0..1e9).contains(x));
    match text.split(':').map(part).collect::<Option<Vec<_>>>()?[..] {
        [minutes, seconds] if counts_minutes => Some(sign * (60.0 * minutes + seconds)),
        [hours, minutes] => Some(sign * (3600.0 * hours + 60.0 * minutes)),
        [hours, minutes, seconds] => Some(sign * (3600.0 * hours + 60.0 * minutes + seconds)),
        _ => None,
    }
}

/// Numbers, each followed by its unit, or one unit followed by its number.
fn duration(text: &str) -> Option<f64> {
    if let Some(iso) = text.strip_prefix("pt") {
        return duration(&iso.replace('m', "min"));
    }
    let text = text.strip_prefix('t').map_or(text, |rest| rest.trim_start_matches([' ', '=', '_']));
    let is_numeral = |c: &char| c.is_ascii_digit() || matches!(c, '.' | ',' | '-' | '+');
    let characters: Vec<_> = text.chars().filter(|c| !matches!(c, ' ' | '_')).collect();
    let pieces: Vec<String> =
        characters.chunk_by(|a, b| is_numeral(a) == is_numeral(b)).map(String::from_iter).collect();
    let number = |piece: &str| match Numeral::read(piece)? {
        Numeral::Certain(x, _) | Numeral::Either { mark: b'.', if_decimal: x } => {
            Some(x).filter(|x| x.abs() < 1e15)
        }
        Numeral::Either { .. } => None,
    };
    match &pieces[..] {
        // `H3` and `S1` are wells and samples.
        [unit, count] if unit.len() > 2 && number(unit).is_none() => Some(number(count)? * time_unit(unit)?),
        [first, ..] if pieces.len().is_multiple_of(2) => {
            let sizes = pieces.chunks(2).map(|pair| Some(number(&pair[0])?.abs() * time_unit(&pair[1])?));
            sizes.sum::<Option<f64>>().map(|size| if first.starts_with('-') { -size } else { size })
        }
        _ => None,
    }
}

/// Whether times of the clock, in the order of their rows, may have run past midnight.
pub fn passes_midnight(times: impl Iterator<Item = f64> + Clone) -> bool {
    let first = times.clone().next();
    times.clone().all(|time| (0.0..DAY).contains(&time)) && times.into_iter().any(|time| Some(time) < first)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_as_they_are_written() {
        let hours = [
            ("-8 h", -8.0),
            ("Day 2", 48.0),
            ("DIV14", 336.0),
            ("1h30min", 1.5),
            ("−1 h 30 min", -1.5),
            ("0,5 hours", 0.5),
        ];
        for (cell, hours) in hours.into_iter().chain([
            ("PT36H30M00S", 36.5),
            ("-1 days +16:00:00", -8.0),
            ("t=2h", 2.0),
            ("Day -1", -24.0),
        ]) {
            assert_eq!(Time::read(cell, false), Some(Time::Seconds(3600.0 * hours)), "{cell}");
        }
        assert_eq!(
            [false, true].map(|minutes| Time::read("1:30", minutes)),
            [5400.0, 90.0].map(|s| Some(Time::Clock(s)))
        );
        assert_eq!(["Baseline 2", "pre"].map(|cell| Time::read(cell, false)), [Some(Time::Baseline); 2]);
        assert_eq!(["12", "H3", "D1", "well 2", "mean", ":"].map(|cell| Time::read(cell, false)), [None; 6]);
    }
}

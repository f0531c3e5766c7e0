//! Numbers for people to read: few digits, a real minus sign, and times in the unit that suits them.

use crate::link::number::write_number;
use crate::time::{TIME_UNITS, TimeUnit};
use libm::{exp10, floor, log10};
use serde::{Deserialize, Serialize};

/// `x` to `digits` significant digits.
pub fn rounded(x: f64, digits: usize) -> f64 {
    format!("{x:.*e}", digits.max(1) - 1).parse().unwrap_or(x)
}

/// The unit for a time of about `seconds`, and its size in s.
pub fn time_unit(seconds: f64) -> (&'static str, f64) {
    let size = if seconds == 0.0 { 1.0 } else { rounded(seconds.abs(), 3) };
    // 90 s reads better than 1.5 min.
    let suits = |unit: &TimeUnit| size >= unit.seconds() * if unit.factor > 1 { 2.0 } else { 1.0 };
    let unit = TIME_UNITS.into_iter().rfind(suits).unwrap_or(TIME_UNITS[0]);
    (unit.symbol, unit.seconds())
}

fn superscript(power: &str) -> String {
    let raised = |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize));
    power.chars().map(|c| raised(c).unwrap_or('⁻')).collect()
}

fn grouped(whole: &str) -> String {
    let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// The side of a bound on which all is well.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Safe {
    Above,
    Below,
}

/// How many significant digits `x` is shown to, when `digits` are asked for.
fn digits_for(x: f64, unit: &str, digits: usize) -> usize {
    match x.abs() {
        // A recurrence of 0.9999 must not read as 1.
        _ if unit.is_empty() && (0.9..1.0 - 1e-9).contains(&x) => digits + (-log10(1.0 - x) - 1.0) as usize,
        size @ 100.0..1e7 if digits <= 3 => log10(size) as usize + 1,
        _ => digits,
    }
}

/// Every digit of `x`.
fn spelled(x: f64) -> String {
    let size = x.abs();
    let body = if size.is_nan() {
        "none".into()
    } else if size.is_infinite() {
        "∞".into()
    } else if size != 0.0 && !(1e-4..1e7).contains(&size) {
        let scientific = format!("{size:e}");
        let (mantissa, power) = scientific.split_once('e').unwrap_or((&scientific, "0"));
        let factor = if mantissa == "1" { String::new() } else { format!("{mantissa}×") };
        format!("{factor}10{}", superscript(power))
    } else if size >= 1e4 && size.fract() == 0.0 {
        grouped(&write_number(size))
    } else {
        write_number(size)
    };
    if x < 0.0 { format!("−{body}") } else { body }
}

/// The nearest number of so many digits that lies on the safe side of `x`. A bound itself is not safe.
fn rounded_past(x: f64, digits: usize, safe: Safe) -> f64 {
    // Enough to clear the rounding in the bound, and too little to show unless the bound is a round number.
    let margin = 1e-9 * x.abs().min((1.0 - x).abs().max(1e-4));
    let (sign, nearest) = (if safe == Safe::Above { 1.0 } else { -1.0 }, rounded(x, digits));
    if x == 0.0 || !x.is_finite() || sign * (nearest - x) > margin {
        return nearest;
    }
    let last_digit = exp10(floor(log10((x + sign * margin).abs())) + 1.0 - digits as f64);
    rounded(nearest + sign * last_digit, digits + 1)
}

fn written(x: f64, unit: &str, digits: usize, safe: Option<Safe>) -> String {
    let (unit, size) = if unit == "s" { time_unit(x) } else { (unit, 1.0) };
    let (x, digits) = (x / size, digits_for(x / size, unit, digits));
    let text = spelled(safe.map_or_else(|| rounded(x, digits), |safe| rounded_past(x, digits, safe)));
    match unit {
        "" => text,
        "1/s" => format!("{text}\u{a0}s⁻¹"),
        _ => format!("{text}\u{a0}{unit}"),
    }
}

/// `x` with its unit, to `digits` significant digits. The unit `s` marks a time.
pub fn precise(x: f64, unit: &str, digits: usize) -> String {
    written(x, unit, digits, None)
}

/// A bound, rounded so that the value shown is safe to type back.
pub fn bound(x: f64, unit: &str, digits: usize, safe: Safe) -> String {
    written(x, unit, digits, Some(safe))
}

/// A bound above which all is well, to three digits.
pub fn above(x: f64, unit: &str) -> String {
    bound(x, unit, 3, Safe::Above)
}

/// A bound below which all is well, to three digits.
pub fn below(x: f64, unit: &str) -> String {
    bound(x, unit, 3, Safe::Below)
}

/// Three significant digits: `1.66`, `−0.0231`, `9.42×10⁻⁴⁰`.
pub fn number(x: f64) -> String {
    quantity(x, "")
}

/// `1.66 Hz`.
pub fn quantity(x: f64, unit: &str) -> String {
    precise(x, unit, 3)
}

/// `222 ms`, `11.1 h`.
pub fn time(seconds: f64) -> String {
    quantity(seconds, "s")
}

/// `between 0 and 12.3 Hz`, or `at 50 Hz` if both ends read alike. An end that is nothing beside `scale` reads 0.
pub fn span(low: f64, high: f64, unit: &str, scale: f64) -> String {
    let [low, high] = [low, high].map(|end| if end.abs() < 1e-4 * scale.abs() { 0.0 } else { end });
    match quantity(low, unit) == quantity(high, unit) {
        true => format!("at {}", quantity(high, unit)),
        false => format!("between {} and {}", number(low), quantity(high, unit)),
    }
}

/// `7,425`.
pub fn count(n: usize) -> String {
    grouped(&n.to_string())
}

/// A share as a percentage: `31%`.
pub fn percent(share: f64) -> String {
    match 100.0 * share {
        percent if percent > 0.0 && percent < 0.01 => "under 0.01%".into(),
        percent => {
            format!("{}%", spelled(rounded(percent, if (99.0..100.0).contains(&percent) { 3 } else { 2 })))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_in_print() {
        let written = [0.0, 1.6606, -0.023_14, 9.42e-40, 0.999_993, 35405.4, 1e9].map(number);
        assert_eq!(written, ["0", "1.66", "−0.0231", "9.42×10⁻⁴⁰", "0.999993", "35,405", "10⁹"]);
    }

    fn plain<const N: usize>(texts: [String; N]) -> [String; N] {
        texts.map(|text| text.replace('\u{a0}', " "))
    }

    #[test]
    fn times_take_a_human_unit() {
        let written = plain([40100.2, 0.221_54, 0.221_46, 0.999_99].map(time));
        assert_eq!(written, ["11.1 h", "222 ms", "221 ms", "1 s"]);
    }

    #[test]
    fn bounds_round_to_the_safe_side_and_off_the_edge() {
        let lower = plain([0.008_333_3, 0.189_49, 0.125, 0.999_2, 0.0].map(|x| above(x, "s")));
        assert_eq!(lower, ["8.34 ms", "190 ms", "126 ms", "1000 ms", "0 s"]);
        let upper = [0.768_9, 0.999_996_78, -1.321, 10.0, 9.999_7, 1234.5].map(|x| below(x, ""));
        assert_eq!(upper, ["0.768", "0.9999967", "−1.33", "9.99", "9.99", "1234"]);
    }

    #[test]
    fn a_span_has_two_different_ends_or_one() {
        let spans = plain([span(49.999, 50.0, "Hz", 5.0), span(9.42e-40, 12.34, "Hz", 5.0)]);
        assert_eq!(spans, ["at 50 Hz", "between 0 and 12.3 Hz"]);
    }
}

//! Numbers for people to read: few digits, a real minus sign, and times in the unit that suits them.

use crate::link::number::write_number;

/// A letter of the scripts that symbols and units are written in, up to Greek. Unicode's own table is a large download.
pub fn is_letter(c: char) -> bool {
    c.is_ascii_alphabetic() || matches!(c, 'µ' | 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ɏ' | 'Α'..='ϵ')
}

/// The units of time, each with its size in s and the time from which it is used.
const TIME_UNITS: [(&str, f64, f64); 6] = [
    ("d", 86400.0, 172_800.0),
    ("h", 3600.0, 7200.0),
    ("min", 60.0, 120.0),
    ("s", 1.0, 1.0),
    ("ms", 1e-3, 1e-3),
    ("µs", 1e-6, 0.0),
];

/// `x` to `digits` significant digits.
pub fn rounded(x: f64, digits: usize) -> f64 {
    format!("{x:.*e}", digits.max(1) - 1).parse().unwrap_or(x)
}

/// The unit for a time of about `seconds`, and its size in s.
pub fn time_unit(seconds: f64) -> (&'static str, f64) {
    let size = if seconds == 0.0 { 1.0 } else { rounded(seconds.abs(), 3) };
    TIME_UNITS.iter().find(|unit| size >= unit.2).map_or(("s", 1.0), |unit| (unit.0, unit.1))
}

fn superscript(power: &str) -> String {
    let raised = |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize));
    power.chars().map(|c| raised(c).unwrap_or('⁻')).collect()
}

fn grouped(whole: &str) -> String {
    let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

fn significant(x: f64, digits: usize) -> String {
    if !x.is_finite() {
        return if x > 0.0 {
            "∞"
        } else if x < 0.0 {
            "−∞"
        } else {
            "none"
        }
        .into();
    }
    // A recurrence of 0.9999 must not read as 1.
    let nines = if (0.9..1.0 - 1e-9).contains(&x) { (-libm::log10(1.0 - x) - 1.0) as usize } else { 0 };
    let size = if (100.0..1e7).contains(&x.abs()) && digits <= 3 {
        x.abs().round()
    } else {
        rounded(x.abs(), digits + nines)
    };
    let body = if size != 0.0 && !(1e-4..1e7).contains(&size) {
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

/// `x` with its unit, to `digits` significant digits. The unit `s` marks a time.
pub fn precise(x: f64, unit: &str, digits: usize) -> String {
    let (unit, size) = if unit == "s" { time_unit(x) } else { (unit, 1.0) };
    let text =
        significant(if size == 1.0 && unit != "s" { x } else { rounded(x / size, digits.max(4)) }, digits);
    match unit {
        "" => text,
        "1/s" => format!("{text}\u{a0}s⁻¹"),
        _ => format!("{text}\u{a0}{unit}"),
    }
}

/// Three significant digits: `1.66`, `−0.0231`, `9.42×10⁻⁴⁰`.
pub fn number(x: f64) -> String {
    significant(x, 3)
}

/// `1.66 Hz`.
pub fn quantity(x: f64, unit: &str) -> String {
    precise(x, unit, 3)
}

/// `222 ms`, `11.1 h`.
pub fn time(seconds: f64) -> String {
    quantity(seconds, "s")
}

/// A lower bound on a time, rounded up so that the quoted value is safe.
pub fn time_above(seconds: f64) -> String {
    let size = time_unit(seconds).1;
    let x = seconds / size;
    let last_digit = libm::exp10(libm::floor(libm::log10(x)) - 2.0).min(1.0);
    time(if x > 0.0 && x.is_finite() {
        libm::ceil(x / last_digit - 1e-6) * last_digit * size
    } else {
        seconds
    })
}

/// `7,425`.
pub fn count(n: usize) -> String {
    grouped(&n.to_string())
}

/// A share as a percentage: `31%`.
pub fn percent(share: f64) -> String {
    format!("{}%", significant(100.0 * share, 2))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_in_print() {
        let written = [0.0, 1.6606, -0.023_14, 9.42e-40, 0.999_993, 35405.4, 1e9].map(number);
        assert_eq!(written, ["0", "1.66", "−0.0231", "9.42×10⁻⁴⁰", "0.999993", "35,405", "10⁹"]);
    }

    #[test]
    fn times_take_a_human_unit_and_bounds_round_to_the_safe_side() {
        let written =
            [time(40100.2), time(0.221_54), time(0.999_99), time_above(0.008_333_3), time_above(0.125)];
        assert_eq!(
            written.map(|text| text.replace('\u{a0}', " ")),
            ["11.1 h", "222 ms", "1 s", "8.34 ms", "125 ms"]
        );
    }
}

//! Numbers and times as people type them, and as canonical links write them.

use crate::time::{TIME_UNITS, TimeUnit};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    Empty,
    NotANumber,
    NotFinite,
    AmbiguousComma,
    UnknownUnit,
    UnwantedUnit,
}

impl Fault {
    /// Reads on from the quoted text.
    pub fn cause(self) -> &'static str {
        match self {
            Self::Empty => "is empty",
            Self::NotANumber => "is not a number",
            Self::NotFinite => "is not a finite number",
            Self::AmbiguousComma => {
                "is ambiguous, as its comma may mark thousands or decimals (leave it out, or write a point)"
            }
            Self::UnknownUnit => "has an unknown unit (use us, ms, s, min, h or d)",
            Self::UnwantedUnit => "is not a bare number",
        }
    }
}

/// In a link, `+` stands for a space.
pub fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || c == '+')
}

/// A key or a name in lower case. Those of a typed model may be Greek, or in any other script.
pub fn lower_case(text: &str) -> String {
    text.chars().map(|c| if c == 'µ' { 'μ' } else { c.to_lowercase().next().unwrap_or(c) }).collect()
}

/// `±digits · 10^power`, kept in decimal so that a change of unit rounds once.
struct Decimal {
    negative: bool,
    digits: Vec<u8>,
    power: i64,
}

impl Decimal {
    fn times(&self, factor: u32, power: i64) -> Result<f64, Fault> {
        let (mut reversed, mut carry) = (Vec::new(), 0);
        for digit in self.digits.iter().rev() {
            carry += u32::from(digit - b'0') * factor;
            reversed.push(char::from(b'0' + (carry % 10) as u8));
            carry /= 10;
        }
        let digits: String = reversed.into_iter().rev().collect();
        let size: f64 =
            format!("{carry}{digits}e{}", self.power + power).parse().map_err(|_| Fault::NotANumber)?;
        // Adding 0 turns −0 into 0.
        size.is_finite().then_some(if self.negative { -size + 0.0 } else { size }).ok_or(Fault::NotFinite)
    }
}

fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// The number at the start of `text`, and what follows it in lower case.
fn split_number(text: &str) -> Result<(Decimal, String), Fault> {
    let text = trim(text).to_ascii_lowercase().replace(['−', '–'], "-").replace('Μ', "µ");
    let unsigned = text.strip_prefix('-').unwrap_or(&text);
    let (whole, rest) = split_digits(unsigned);
    let has_comma = rest.starts_with(',');
    let (fraction, mut rest) = rest.strip_prefix(['.', ',']).map_or(("", rest), split_digits);
    if whole.is_empty() && fraction.is_empty() {
        let not_finite = ["nan", "inf", "∞"].iter().any(|word| unsigned.starts_with(word));
        return Err(match text.is_empty() {
            true => Fault::Empty,
            false if not_finite => Fault::NotFinite,
            false => Fault::NotANumber,
        });
    }
    if has_comma && (1..=3).contains(&whole.len()) && !whole.starts_with('0') && fraction.len() == 3 {
        return Err(Fault::AmbiguousComma);
    }
    let mut power = -(fraction.len() as i64);
    if let Some(signed) = rest.strip_prefix('e') {
        // The `+` of `1e+3` arrives as a space.
        let (exponent, after) = split_digits(signed.strip_prefix(['-', '+', ' ']).unwrap_or(signed));
        if !exponent.is_empty() {
            let size = i64::from(exponent.parse().unwrap_or(i32::MAX));
            power += if signed.starts_with('-') { -size } else { size };
            rest = after;
        }
    }
    if trim(rest).starts_with(|c: char| !c.is_alphabetic()) {
        return Err(Fault::NotANumber);
    }
    let digits = whole.bytes().chain(fraction.bytes()).collect();
    Ok((Decimal { negative: text.starts_with('-'), digits, power }, trim(rest).to_owned()))
}

pub fn parse_number(text: &str) -> Result<f64, Fault> {
    let (decimal, unit) = split_number(text)?;
    if unit.is_empty() { decimal.times(1, 0) } else { Err(Fault::UnwantedUnit) }
}

/// In s. A bare number is in `bare_unit`.
pub fn parse_time(text: &str, bare_unit: &str) -> Result<f64, Fault> {
    let (decimal, unit) = split_number(text)?;
    let unit = if unit.is_empty() { bare_unit } else { &unit };
    let unit = TimeUnit::named(unit).ok_or(Fault::UnknownUnit)?;
    decimal.times(unit.factor, unit.power.into())
}

/// The unit that a default such as `10ms,50ms` is written in.
pub fn unit_of(default: &str) -> &str {
    let first = default.split(',').next().unwrap_or_default();
    let unit = first.trim_start_matches(|c: char| !c.is_alphabetic());
    if TimeUnit::named(unit).is_some() { unit } else { "s" }
}

/// The shortest digits that read back as `x`, with the decimal point moved `shift` places to the right.
fn write_shifted(x: f64, shift: i32) -> String {
    if x == 0.0 {
        return "0".into();
    }
    let scientific = format!("{:e}", x.abs());
    let (mantissa, power) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let (digits, power) = (mantissa.replace('.', ""), power.parse().unwrap_or(0) + shift);
    let body = match usize::try_from(power + 1) {
        _ if !(-5..=14).contains(&power) => format!("{mantissa}e{power}"),
        Ok(whole) if whole >= digits.len() => format!("{digits}{}", "0".repeat(whole - digits.len())),
        Ok(whole) if whole > 0 => format!("{}.{}", &digits[..whole], &digits[whole..]),
        _ => format!("0.{}{digits}", "0".repeat((-power - 1) as usize)),
    };
    if x < 0.0 { format!("-{body}") } else { body }
}

pub fn write_number(x: f64) -> String {
    write_shifted(x, 0)
}

/// A time in the unit that suits it. It reads back exactly.
pub fn write_time(seconds: f64) -> String {
    if seconds != 0.0 && seconds.abs() < 1.0 {
        let (unit, shift) = if seconds.abs() < 1e-3 { ("us", 6) } else { ("ms", 3) };
        return format!("{}{unit}", write_shifted(seconds, shift));
    }
    let larger = TIME_UNITS.iter().rev().filter(|unit| unit.factor > 1 && seconds >= unit.seconds());
    let mut spellings = larger.map(|unit| {
        format!("{}{}", write_number((seconds / unit.seconds() * 100.0).round() / 100.0), unit.key)
    });
    let plain = format!("{}s", write_number(seconds));
    spellings.find(|text| text.len() <= plain.len() && parse_time(text, "s") == Ok(seconds)).unwrap_or(plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_rounded_once() {
        for text in ["4.1ms", "0.0041s", "4100 µs", "4100ΜS", "4,1", " 41e-1+MS ", "0.41e 1"] {
            assert_eq!(parse_time(text, "ms"), Ok(0.0041), "{text}");
        }
        assert_eq!(parse_time("1.1h", "s"), Ok(3960.0));
    }

    #[test]
    fn commas_are_decimal_unless_they_could_mark_thousands() {
        for (text, x) in [("0,999", 0.999), ("1,5", 1.5), ("1000,000", 1000.0), ("−1,25", -1.25)] {
            assert_eq!(parse_number(text), Ok(x));
        }
        for text in ["1,000", "-999,999", "1,000,000"] {
            assert_eq!(parse_number(text), Err(Fault::AmbiguousComma));
        }
    }

    #[test]
    fn faults_are_told_apart() {
        assert_eq!(parse_number("1e999"), Err(Fault::NotFinite));
        assert_eq!(parse_number("-Infinity"), Err(Fault::NotFinite));
        assert_eq!(parse_number("1.2.3"), Err(Fault::NotANumber));
        assert_eq!(parse_number("1 000"), Err(Fault::NotANumber));
        assert_eq!(parse_number("3ms"), Err(Fault::UnwantedUnit));
        assert_eq!(parse_time("3 weeks", "s"), Err(Fault::UnknownUnit));
    }

    #[test]
    fn times_are_written_in_a_fitting_unit() {
        let written = [0.0, 1e-6, 0.0041, 0.5, 7.0, 90.0, 420.0, 40000.0, 43200.0, 864e6].map(write_time);
        assert_eq!(written, ["0s", "1us", "4.1ms", "500ms", "7s", "90s", "7min", "40000s", "12h", "10000d"]);
    }
}

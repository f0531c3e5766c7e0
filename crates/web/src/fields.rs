//! How a value stands in a text field, and what the reader means by what they type there.

use homeolab_schema::link::number::parse_number;
use homeolab_schema::{Kind, Param, Value, human};

/// More digits than these come from arithmetic, as in a cell of a sweep, and not from a hand.
const MOST_DIGITS: usize = 10;
const ROUNDED_DIGITS: usize = 4;

fn split_unit(item: &str) -> (&str, &str) {
    let item = item.trim();
    item.split_at(item.trim_end_matches(char::is_alphabetic).len())
}

/// One number as a link writes it, with room to breathe: `10 ms`.
pub fn spaced(written: &str) -> String {
    let (number, unit) = split_unit(written);
    let is_long = number.bytes().filter(u8::is_ascii_digit).count() > MOST_DIGITS && number.contains('.');
    let rounded =
        parse_number(number).ok().filter(|_| is_long).map(|x| human::rounded(x, ROUNDED_DIGITS).to_string());
    format!("{} {}", rounded.as_deref().unwrap_or(number.trim_end()), unit.replace("us", "µs"))
        .trim_end()
        .to_owned()
}

pub fn write(param: &Param, value: &Value) -> String {
    let written = param.write(value);
    match value {
        // Zero has no unit of its own, and the one on show is taken for the next number typed.
        Value::Number(0.0) if param.kind == Kind::Time => format!("0 {}", split_unit(&param.default).1),
        Value::Number(_) | Value::List(_) => {
            written.split_terminator(',').map(spaced).collect::<Vec<_>>().join(", ")
        }
        _ => written,
    }
}

/// A bare number takes the unit that was on show.
pub fn with_unit_of(typed: &str, shown: &str) -> String {
    let (number, unit) = split_unit(shown);
    let is_bare = !number.is_empty() && split_unit(typed).1.is_empty() && !typed.trim().is_empty();
    if is_bare { format!("{}{unit}", typed.trim()) } else { typed.to_owned() }
}

/// What was `typed` over `shown`, as a link would write it. Each entry of a list has the unit of its place.
pub fn read(param: &Param, typed: &str, shown: &str) -> String {
    match (param.kind, param.length) {
        (Kind::Time, None) => with_unit_of(typed, shown),
        (Kind::Time, Some(_)) => {
            let last = shown.rsplit(',').next().unwrap_or_default();
            let places = shown.split(',').chain(std::iter::repeat(last));
            typed
                .split(',')
                .zip(places)
                .map(|(typed, shown)| with_unit_of(typed, shown))
                .collect::<Vec<_>>()
                .join(",")
        }
        _ => typed.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_number_has_the_unit_on_show() {
        let time = Param::time("500ms", 1e-6, 1e6).or_auto();
        let times = time.clone().list(1, 5);
        for (param, typed, shown, meant) in [
            (&time, "6000", "600 s", Value::Number(6000.0)),
            (&time, "0,5", "2 h", Value::Number(1800.0)),
            (&time, "1e3", "20 µs", Value::Number(0.001)),
            (&time, "20 ms", "600 s", Value::Number(0.02)),
            (&time, "20", "auto", Value::Number(0.02)),
            (&time, "auto", "600 s", Value::Auto),
            (&times, "20, 3, 4", "10 ms, 5 s", Value::List(vec![0.02, 3.0, 4.0])),
        ] {
            assert_eq!(param.parse(&read(param, typed, shown)).unwrap(), meant, "{typed} over {shown}");
        }
    }

    #[test]
    fn only_digits_that_no_hand_typed_are_rounded() {
        assert_eq!(spaced("31.622776601683793ms"), "31.62 ms");
        assert_eq!(spaced("221.5125ms"), "221.5125 ms");
        assert_eq!(spaced("4294967295"), "4294967295");
    }
}

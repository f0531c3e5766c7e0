//! The words and signs of a formula.

use homeolab_schema::link::number::{parse_number, parse_time};
use homeolab_schema::time::TimeUnit;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token {
    /// It may end in a time unit.
    Number,
    Name,
    Sign,
    End,
}

pub fn is_time_unit(word: &str) -> bool {
    TimeUnit::named(word).is_some()
}

pub fn is_name_letter(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The letters and digits at the start of `text`, and the rest.
pub fn split_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c| !is_name_letter(c)).unwrap_or(text.len()))
}

/// The digits of a number without a sign, and the rest.
pub fn split_number(text: &str) -> (&str, &str) {
    let digits = |from: usize| from + text[from..].bytes().take_while(u8::is_ascii_digit).count();
    let mut end = digits(0);
    if text[end..].starts_with('.') {
        end = digits(end + 1);
    }
    if matches!(&text[..end], "" | ".") {
        return text.split_at(0);
    }
    if let Some(power) = text[end..].strip_prefix('e') {
        let first_digit = end + 1 + usize::from(power.starts_with(['+', '-']));
        if digits(first_digit) > first_digit {
            end = digits(first_digit);
        }
    }
    text.split_at(end)
}

/// All that XPPAUT reads of a formula where it expects a number.
pub fn leading_number(text: &str) -> &str {
    let (digits, rest) = split_number(text.strip_prefix(['-', '+']).unwrap_or(text));
    if digits.is_empty() { "0" } else { &text[..text.len() - rest.len()] }
}

/// The token at the start of `text`, and its length in bytes.
pub fn next(text: &str) -> (Token, usize) {
    let (digits, rest) = split_number(text);
    let suffix = split_word(rest).0;
    if !digits.is_empty() && (suffix.is_empty() || is_time_unit(suffix)) {
        return (Token::Number, digits.len() + suffix.len());
    }
    if digits.contains(['.', '+', '-']) {
        return (Token::Number, digits.len());
    }
    let paired = ["**", "<=", ">=", "==", "!="].iter().any(|sign| text.starts_with(sign));
    match text.chars().next() {
        None => (Token::End, 0),
        Some(c) if is_name_letter(c) => (Token::Name, split_word(text).0.len()),
        Some(_) if paired => (Token::Sign, 2),
        Some(c) => (Token::Sign, c.len_utf8()),
    }
}

/// `5ht` is a name, and so is `2h` if it is defined; `5` and `1e3` are not.
pub fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(is_name_letter) && !split_number(text).1.is_empty()
}

/// A plain number.
#[derive(Clone, Debug, PartialEq)]
pub struct Literal {
    /// In s, if it has a unit.
    pub value: f64,
    pub unit: Option<&'static str>,
    /// As a link may write it.
    pub written: String,
}

impl Literal {
    pub fn zero() -> Self {
        Self { value: 0.0, unit: None, written: "0".into() }
    }

    /// `None` unless all of `text` is one finite number.
    pub fn parse(text: &str) -> Option<Self> {
        let (digits, suffix) = split_number(text.strip_prefix(['-', '+']).unwrap_or(text));
        // As it is written: a line holds its micro signs as Greek letters.
        let unit = TimeUnit::named(suffix).map(|unit| if unit.key == suffix { unit.key } else { "μs" });
        let value = match unit {
            _ if digits.is_empty() => None,
            Some(_) => parse_time(text, "s").ok(),
            None => parse_number(text).ok(),
        };
        Some(Self { value: value?, unit, written: text.replace('+', "") })
    }
}

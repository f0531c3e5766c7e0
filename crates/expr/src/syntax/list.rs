//! Lists such as `a=1, b=2 c`, whose items are parted by commas or spaces.

use super::line::Line;
use super::statement::{Item, Word};
use super::token::{Literal, is_name, is_time_unit};
use crate::refusal::{Remark, quoted};

pub fn word(line: &Line, piece: &str) -> Word {
    Word { text: piece.into(), span: line.span(piece) }
}

pub fn name(line: &Line, piece: &str) -> Result<Word, Remark> {
    let piece = piece.trim();
    match piece {
        "" => line.span(piece).refuse("a name is missing here"),
        _ if is_name(piece) => Ok(word(line, piece)),
        _ => line
            .span(piece)
            .refuse(format!("{} is not a name, which has letters, digits and `_`", quoted(piece))),
    }
}

fn split_at_any<'a>(text: &'a str, ends: &[char]) -> (&'a str, &'a str) {
    text.split_at(text.find(ends).unwrap_or(text.len()))
}

pub fn items(line: &Line, text: &str) -> Vec<Item> {
    let mut items = Vec::new();
    let mut rest = text.trim_start_matches([' ', ',', ';']);
    while !rest.is_empty() {
        let (name, after) = split_at_any(rest, &[' ', ',', ';', '=']);
        let (value, after) = match after.trim_start().strip_prefix('=') {
            Some(after) => {
                let (value, after) = split_at_any(after.trim_start(), &[' ', ',', ';']);
                (Some(word(line, value)), after)
            }
            None => (None, after),
        };
        items.push(Item { name: word(line, name), value });
        rest = after.trim_start_matches([' ', ',', ';']);
    }
    items
}

/// `remedy` says how to write a formula in place of the number.
pub fn number(value: &Word, remedy: &str) -> Result<Literal, Remark> {
    match Literal::parse(&value.text) {
        Some(literal) => Ok(literal),
        None if value.text.is_empty() => value.span.refuse("a number is missing after `=`"),
        None => value.span.refuse(format!("{} is not a plain number{remedy}", quoted(&value.text))),
    }
}

/// Names with their numbers. A name without one has 0.
pub fn numbers(
    line: &Line,
    text: &str,
    remedy: &str,
    warnings: &mut Vec<Remark>,
) -> Result<Vec<(Word, Literal)>, Remark> {
    let mut numbers: Vec<(Word, Literal)> = Vec::new();
    for Item { name, value } in items(line, text) {
        if !is_name(&name.text) {
            return name
                .span
                .refuse(format!("{} is not a name: a list holds `name=number`{remedy}", quoted(&name.text)));
        }
        let follows_number = numbers.last().is_some_and(|(_, number)| {
            number.unit.is_none() && text.contains(&format!("{} {}", number.written, name.text))
        });
        if value.is_none() && is_time_unit(&name.text) && follows_number {
            return name
                .span
                .refuse(format!("a unit follows its number without a space, as in `10{}`", name.text));
        }
        let Some(value) = value else {
            numbers.push((name, Literal::zero()));
            continue;
        };
        let literal = number(&value, remedy)?;
        if value.span.start > name.span.end + 1 && text.contains(&format!("{}= ", name.text)) {
            warnings.push(
                name.span.remark(format!(
                    "XPPAUT reads {} as 0, because of the space after `=`",
                    quoted(&name.text)
                )),
            );
        }
        numbers.push((name, literal));
    }
    if numbers.is_empty() {
        line.whole().refuse("this line needs a list such as `a=1, b=2`")
    } else {
        Ok(numbers)
    }
}

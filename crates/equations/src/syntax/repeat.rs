//! Writes out `x[1..10]' = … [j] …` and blocks between `%[1..10]` and `%`.

use super::line::Line;
use super::statement::Repeat;
use super::token::is_name_letter;
use crate::limits;
use crate::refusal::{Remark, Span, quoted};
use std::ops::RangeInclusive;

type Sink<'a> = &'a mut dyn FnMut(Line, Repeat) -> Result<(), Remark>;

struct Block {
    opening: Span,
    range: RangeInclusive<i64>,
    lines: Vec<Line>,
}

#[derive(Default)]
pub struct Repeater {
    block: Option<Block>,
    bytes: usize,
}

impl Repeater {
    pub fn take(&mut self, line: Line, sink: Sink) -> Result<(), Remark> {
        let range = range_of(&line)?;
        match (line.text.strip_prefix('%'), range, &mut self.block) {
            (_, Some(_), Some(_)) => line.whole().refuse("a range cannot stand inside a repeated block"),
            (Some(_), Some(range), None) => {
                self.block = Some(Block { opening: line.whole(), range, lines: Vec::new() });
                Ok(())
            }
            (Some(""), None, _) => match self.block.take() {
                Some(block) => self.repeat(&block.lines, block.range, sink),
                None => Ok(()),
            },
            (Some(_), None, _) => Ok(()),
            (None, None, Some(block)) => {
                block.lines.push(line);
                Ok(())
            }
            (None, Some(range), None) => self.repeat(&[line], range, sink),
            (None, None, None) => sink(pasted(&line, None)?, Repeat::Once),
        }
    }

    pub fn finish(self) -> Result<(), Remark> {
        self.block
            .map_or(Ok(()), |block| block.opening.refuse("this block needs a line with `%` to close it"))
    }

    fn repeat(&mut self, lines: &[Line], range: RangeInclusive<i64>, sink: Sink) -> Result<(), Remark> {
        let Some(first) = lines.first() else { return Ok(()) };
        let count = (range.end() - range.start() + 1) as u64;
        // Even the shortest line costs an operation.
        let bytes: usize = lines.iter().map(|line| line.text.len().max(20)).sum();
        let added = usize::try_from(count * bytes as u64).unwrap_or(usize::MAX);
        self.bytes = self.bytes.saturating_add(added);
        if self.bytes > limits::REPEATED_BYTES {
            return first.whole().refuse(format!(
                "{count} repeats make the model too large: the limits are {} variables and {} operations",
                limits::VARIABLES,
                limits::OPERATIONS
            ));
        }
        for j in range.clone() {
            let repeat =
                if j == *range.start() { Repeat::First { count: count as usize } } else { Repeat::Later };
            for line in lines {
                sink(pasted(line, Some(j))?, repeat)?;
            }
        }
        Ok(())
    }
}

/// Small enough that no sum or product of two overflows.
fn whole(text: &str) -> Option<i64> {
    text.trim().parse::<i32>().ok().map(i64::from)
}

fn range_of(line: &Line) -> Result<Option<RangeInclusive<i64>>, Remark> {
    let insides = line.text.split('[').skip(1).filter_map(|rest| Some(rest.split_once(']')?.0));
    let mut found = None;
    for (inside, (from, to)) in insides.filter_map(|inside| Some((inside, inside.split_once("..")?))) {
        let range = match (whole(from), whole(to.strip_prefix('.').unwrap_or(to))) {
            (Some(from), Some(to)) if from <= to => from..=to,
            _ => return line.span(inside).refuse("a range is two whole numbers, rising, as in `[1..10]`"),
        };
        if found.as_ref().is_some_and(|first| *first != range) {
            return line.span(inside).refuse("a line has one range; write `[j]` for its counter");
        }
        found = Some(range);
    }
    Ok(found)
}

fn index(inside: &str, j: Option<i64>) -> Option<i64> {
    let Some(rest) = inside.trim().strip_prefix('j').map(str::trim) else {
        return if inside.contains("..") { j } else { whole(inside) };
    };
    match rest.split_at_checked(1) {
        None if rest.is_empty() => j,
        Some(("+", k)) => Some(j? + whole(k)?),
        Some(("-", k)) => Some(j? - whole(k)?),
        Some(("*", k)) => Some(j? * whole(k)?),
        _ => None,
    }
}

/// The line with a whole number in place of each pair of square brackets.
fn pasted(line: &Line, j: Option<i64>) -> Result<Line, Remark> {
    let mut result = Line::default();
    result.comment = line.comment;
    let mut rest = line.text.as_str();
    while let Some(open) = rest.find('[') {
        result.extend(line, &rest[..open]);
        let Some(length) = rest[open..].find(']') else {
            return line.span(&rest[open..=open]).refuse("this `[` is never closed");
        };
        let brackets = &rest[open..=open + length];
        let origin = line.span(brackets);
        let digits = match index(&brackets[1..length], j) {
            Some(number) if number >= 0 => number.to_string(),
            Some(number) if result.text.ends_with(is_name_letter) => {
                return origin.refuse(format!("{} is {number} here, which makes no name", quoted(brackets)));
            }
            Some(number) if result.text.trim_end().ends_with('=') && open + length + 1 == rest.len() => {
                number.to_string()
            }
            Some(number) => format!("({number})"),
            None if j.is_none() && brackets.contains('j') => {
                return origin.refuse("`[j]` needs a range on its line, as in `x[1..10]' = -x[j]`");
            }
            None => {
                return origin.refuse("square brackets hold `j`, `j+1`, `j-1`, `j*2` or a whole number");
            }
        };
        digits.chars().for_each(|digit| result.push(digit, origin));
        rest = &rest[open + length + 1..];
    }
    result.extend(line, rest);
    Ok(result)
}

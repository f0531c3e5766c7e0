//! Text → statements. Nothing here knows what a name stands for.

mod keyword;
mod parse;
mod repeat;

pub use homeolab_expr::syntax::{formula, statement};

use crate::refusal::{Remark, Span};
use homeolab_expr::syntax::{line, list, token};
use keyword::Keyword;
use line::Line;
use repeat::Repeater;
use statement::{Entry, Repeat};
pub use token::leading_number;

/// The statements of a text whose lines end in `\n`, with repeated lines written out.
pub fn read(text: &str, warnings: &mut Vec<Remark>) -> Result<Vec<Entry>, Remark> {
    let mut entries = Vec::new();
    let mut repeater = Repeater::default();
    let mut add = |line: Line, repeat: Repeat| -> Result<(), Remark> {
        let statement = parse::statement(&line, warnings)?;
        entries.push(Entry { statement, comment: line.comment, repeat });
        Ok(())
    };
    let mut ending = None;
    for line in line::lines(text) {
        let line = line?;
        match keyword::ending(&line) {
            keyword::Ending::No => {
                keyword::refuse_left_out(&line)?;
                repeater.take(line, &mut add)?;
            }
            keyword::Ending::Plain => break,
            keyword::Ending::Doubtful(warning) => {
                ending = Some(warning);
                break;
            }
        }
    }
    repeater.finish()?;
    warnings.extend(ending);
    Ok(entries)
}

/// Where the line that ends the model begins, or else the text's length.
pub fn end_of_model(text: &str) -> usize {
    let ending =
        line::lines(text).flatten().find(|line| !matches!(keyword::ending(line), keyword::Ending::No));
    ending.map_or(text.len(), |line| line.whole().start)
}

pub enum LineKind {
    /// A list of parameters, constants or starts.
    Numbers,
    /// Prose, or a ruler, without the sign of a comment.
    Stray,
    Other,
}

/// The line that holds a byte of the text.
pub fn line_at(text: &str, byte: usize) -> Option<(LineKind, Span)> {
    let line = line::lines(text).flatten().find(|line| line.whole().end > byte)?;
    let is_single = !text[line.whole().start..line.whole().end].contains('\n');
    let kind = match keyword::split(line.text.trim()).map(|(keyword, ..)| keyword) {
        Some(Keyword::LeftOut(_) | Keyword::Table) => LineKind::Other,
        Some(Keyword::Parameters | Keyword::Constants | Keyword::Starts) if line.text.contains('=') => {
            LineKind::Numbers
        }
        Some(Keyword::Unknown) if is_single && !line.text.contains("/dt") && !line.text.contains('\'') => {
            LineKind::Stray
        }
        _ if is_single && !line.text.contains(['=', '%']) => LineKind::Stray,
        _ => LineKind::Other,
    };
    (line.whole().start <= byte).then_some((kind, line.whole()))
}

//! Text → statements. Nothing here knows what a name stands for.

mod keyword;
mod parse;
mod repeat;

pub use homeolab_expr::syntax::{formula, statement};

use crate::refusal::Remark;
use homeolab_expr::syntax::{line, list, token};
use line::Line;
use repeat::Repeater;
use statement::{Entry, Repeat};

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

//! A line's first word. XPPAUT knows a keyword by its start, so `p`, `par` and `parm` are one.

use super::line::Line;
use super::token::{is_name_letter, split_word};
use crate::refusal::{Remark, quoted};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Keyword {
    Parameters,
    Starts,
    Constants,
    Noises,
    Event,
    Output,
    Preset,
    Table,
    Ignored,
    Done,
    LeftOut(&'static str),
    Unknown,
}

const STARTS: [(&str, Keyword); 17] = [
    ("p", Keyword::Parameters),
    ("i", Keyword::Starts),
    ("n", Keyword::Constants),
    ("w", Keyword::Noises),
    ("g", Keyword::Event),
    ("au", Keyword::Output),
    ("se", Keyword::Preset),
    ("b", Keyword::Ignored),
    ("on", Keyword::Ignored),
    ("d", Keyword::Done),
    ("tab", Keyword::Table),
    ("sp", Keyword::LeftOut("`special` arrays are")),
    ("ex", Keyword::LeftOut("`export` to compiled code is")),
    ("mar", Keyword::LeftOut("Markov variables (`markov`) are")),
    ("vol", Keyword::LeftOut("Volterra equations (`volterra`) are")),
    ("sol", Keyword::LeftOut("algebraic equations (`solve`) are")),
    ("op", Keyword::LeftOut("files of `options` are")),
];

/// The keyword of a line, the word that it is written as, and what follows.
pub fn split(text: &str) -> Option<(Keyword, &str, &str)> {
    let (word, rest) = split_word(text);
    let rest = rest.trim_start();
    let defines = rest.starts_with(['=', '*', '/', '\'', '(', '[', '^']) && rest.contains('=');
    let keyword =
        STARTS.iter().find(|(start, _)| word.starts_with(start)).map_or(Keyword::Unknown, |row| row.1);
    // A boundary condition may start with a bracket, but `b(x)` and `d*x` are unfinished definitions.
    let is_unfinished = text[word.len()..].starts_with(|c| c != ' ');
    let is_number = word.starts_with(|c: char| c.is_ascii_digit());
    (!word.is_empty() && !defines && !is_unfinished && !is_number).then_some((keyword, word, rest))
}

pub enum Ending {
    No,
    Plain,
    /// A word such as `drive` ends the model too, which its writer may not have meant.
    Doubtful(Remark),
}

pub fn ending(line: &Line) -> Ending {
    match split(&line.text) {
        Some((Keyword::Done, word, rest)) if !rest.contains('=') => match "done".starts_with(word) {
            true => Ending::Plain,
            false => Ending::Doubtful(line.span(word).remark(format!(
                "{} starts with d, so it is read as `done`, and the rest of the text is skipped",
                quoted(word)
            ))),
        },
        _ => Ending::No,
    }
}

/// Looks at a line before its square brackets are read, since these constructs have brackets of their own.
pub fn refuse_left_out(line: &Line) -> Result<(), Remark> {
    let text = line.text.as_str();
    if let Some((Keyword::LeftOut(what), word, _)) = split(text) {
        return line.span(word).refuse(format!("{what} left out of this language"));
    }
    let right = text.split_once('=').map_or(&text[..0], |sides| sides.1);
    for (at, word) in right.match_indices("int") {
        let is_integral = ["{", "[.", "[0."].iter().any(|next| right[at + 3..].starts_with(next));
        if is_integral && !right[..at].ends_with(is_name_letter) {
            return line.span(word).refuse("Volterra integrals (`int{…}`) are left out of this language");
        }
    }
    Ok(())
}

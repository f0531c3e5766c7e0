//! The parameters of a text, with the sliders that their comments ask for.

use crate::refusal::Remark;
use crate::syntax::statement::{Entry, Literal, Statement, Word};

#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    /// In lower case.
    pub name: String,
    pub spelling: String,
    pub value: f64,
    /// The value as the text writes it, such as `500ms`.
    pub written: String,
    /// Whether the value has a time unit.
    pub is_time: bool,
    /// From the comment on its line, as is the title.
    pub range: Option<Range>,
    pub title: Option<String>,
}

/// The span of a slider.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub from: f64,
    pub to: f64,
    pub is_log: bool,
}

/// A name with the capitals that the text gives it.
pub fn spelling(name: &Word, text: &str) -> String {
    let written =
        text.get(name.span.start..name.span.end).filter(|written| written.to_lowercase() == name.text);
    written.unwrap_or(&name.text).to_owned()
}

pub fn parameters(entries: &[Entry], text: &str, warnings: &mut Vec<Remark>) -> Vec<Parameter> {
    let mut parameters = Vec::new();
    for entry in entries {
        let list: Vec<(&Word, &Literal)> = match &entry.statement {
            Statement::Parameters(list) => list.iter().map(|(name, literal)| (name, literal)).collect(),
            Statement::PlainNumber(name, literal) => vec![(name, literal)],
            _ => continue,
        };
        for &(name, literal) in &list {
            let (range, title) = read_comment(&text[entry.comment.start..entry.comment.end], literal.unit);
            let is_sound = |range: &Range| range.from < range.to && (range.from > 0.0 || !range.is_log);
            if range.is_some_and(|range| !is_sound(&range)) {
                warnings.push(
                    entry.comment.remark("a slider's range must rise, and start above 0 if it is `log`"),
                );
            }
            parameters.push(Parameter {
                name: name.text.clone(),
                spelling: spelling(name, text),
                value: literal.value,
                written: literal.written.clone(),
                is_time: literal.unit.is_some(),
                range: range.filter(is_sound),
                title: (list.len() == 1 && !title.is_empty()).then(|| title.chars().take(120).collect()),
            });
        }
    }
    parameters
}

/// `FROM..TO [log] Title`, or a title alone. A bare bound takes the unit of the value.
fn read_comment<'a>(comment: &'a str, unit: Option<&str>) -> (Option<Range>, &'a str) {
    let split_word =
        |text: &'a str| text.split_once(char::is_whitespace).map_or((text, ""), |(a, b)| (a, b.trim()));
    let bound = |text: &str| {
        let text = text.to_lowercase().replace('−', "-").replace('µ', "μ");
        Literal::parse(&format!("{text}{}", unit.unwrap_or(""))).or_else(|| Literal::parse(&text))
    };
    let (first, rest) = split_word(comment);
    let Some((from, to)) = first.split_once("..").and_then(|(from, to)| bound(from).zip(bound(to))) else {
        return (None, comment);
    };
    let (second, after) = split_word(rest);
    let is_log = second == "log";
    (Some(Range { from: from.value, to: to.value, is_log }), if is_log { after } else { rest })
}

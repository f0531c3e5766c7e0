//! The parts that lines are made of: braces, assignments, and the headers of blocks.

use super::{Assignment, Body, Neurons, Synapses};
use homeolab_expr::refusal::{Remark, quoted};
use homeolab_expr::syntax::formula::{self, Formula, Operator, Shape};
use homeolab_expr::syntax::line::{self, Dialect, Line};
use homeolab_expr::syntax::list::{name, word};
use homeolab_expr::syntax::statement::{Literal, Word};
use homeolab_expr::syntax::token::{is_name, is_name_letter};

/// The lines of a text, with braces that span several joined into one.
pub fn joined_lines(text: &str) -> Result<Vec<Line>, Remark> {
    let (mut lines, mut is_open) = (Vec::<Line>::new(), false);
    for line in line::lines(text) {
        let mut line = line?;
        line.dialect = Dialect::Networks;
        let was_open = is_open;
        if was_open && (line.text == "end" || line.text.contains('{')) {
            break;
        }
        is_open = line.text.rfind(['{', '}']).map_or(was_open, |at| line.text[at..].starts_with('{'));
        match lines.last_mut() {
            Some(last) if was_open || line.text.starts_with('{') => {
                // A new line parts two assignments as `;` does.
                let is_assignment = split_assignment(&line.text).is_some();
                last.push(if was_open && is_assignment { ';' } else { ' ' }, line.whole());
                last.extend(&line, &line.text);
            }
            _ => lines.push(line),
        }
    }
    match lines
        .last()
        .filter(|_| is_open)
        .and_then(|line| Some(line.span(&line.text[line.text.rfind('{')?..][..1])))
    {
        Some(brace) => brace.refuse("this `{` is never closed"),
        None => Ok(lines),
    }
}

pub fn formula(line: &Line, text: &str) -> Result<Formula, Remark> {
    formula::parse(line, text, &mut Vec::new())
}

pub fn number(word: &Word, literal: Literal) -> Formula {
    Formula { shape: Shape::Number(literal), span: word.span }
}

/// What stands before the braces, and what stands inside them if there are any.
pub fn split_braces<'t>(line: &Line, text: &'t str) -> Result<(&'t str, Option<&'t str>), Remark> {
    let Some((before, rest)) = text.split_once('{') else { return Ok((text, None)) };
    match rest.split_once('}') {
        Some((inside, after)) if after.trim().is_empty() => Ok((before.trim(), Some(inside))),
        Some((_, after)) => line.span(after.trim()).refuse("nothing may follow the braces on their line"),
        None => line.span(rest).refuse("a `}` is missing"),
    }
}

/// The parts between those `signs` that stand outside all brackets.
pub fn split_list<'t>(text: &'t str, signs: &'static [char]) -> impl Iterator<Item = &'t str> {
    let mut depth = 0;
    let parts = text.split(move |c| {
        depth += i32::from(matches!(c, '(' | '[')) - i32::from(matches!(c, ')' | ']'));
        depth <= 0 && signs.contains(&c)
    });
    parts.map(str::trim).filter(|part| !part.is_empty())
}

/// The target, the operator and the value.
fn split_assignment(text: &str) -> Option<(&str, Option<Operator>, &str)> {
    let (target, rest) = text.split_at(text.find(|c| !is_name_letter(c) && c != '.')?);
    let (sign, value) =
        rest.split_once('=').filter(|sides| !target.is_empty() && !sides.1.starts_with('='))?;
    let operator = match sign.trim_start() {
        "" => None,
        "+" => Some(Operator::Plus),
        "-" => Some(Operator::Minus),
        "*" => Some(Operator::Times),
        "/" => Some(Operator::Over),
        _ => return None,
    };
    Some((target, operator, value))
}

pub fn assignments(line: &Line, inside: &str) -> Result<Vec<Assignment>, Remark> {
    let assignment = |piece: &str| {
        let Some((target, operator, value)) = split_assignment(piece) else {
            return line.span(piece).refuse("between braces stand assignments, such as `v = 0; x += 1`");
        };
        if let Some(comma) = split_list(value, &[',']).nth(1).filter(|next| split_assignment(next).is_some())
        {
            return line.span(comma).refuse("write `;` between two assignments, not a comma");
        }
        Ok(Assignment { target: word(line, target), operator, value: formula(line, value)? })
    };
    inside.split(';').map(str::trim).filter(|piece| !piece.is_empty()).map(assignment).collect()
}

/// What follows `init`. A name without a value starts at 0.
pub fn starts(line: &Line, text: &str) -> Result<Vec<Assignment>, Remark> {
    let start = |piece: &str| {
        let (target, value) = match split_assignment(piece) {
            Some((target, None, value)) => (name(line, target)?, formula(line, value)?),
            None if is_name(piece) => (word(line, piece), number(&word(line, piece), Literal::zero())),
            _ => return line.span(piece).refuse("a start is written `init v = -60, g = 0`"),
        };
        Ok(Assignment { target, operator: None, value })
    };
    split_list(text, &[',', ';']).map(start).collect()
}

pub fn names(line: &Line, text: &str) -> Result<Vec<Word>, Remark> {
    split_list(text, &[',', ';', ' ']).map(|piece| name(line, piece)).collect()
}

/// What follows `neurons`.
pub fn neurons(line: &Line, text: &str) -> Result<Neurons, Remark> {
    const FORM: &str = "a population has a name and a size: `neurons E[800], I[200]`";
    let population = |piece: &str| match piece.strip_suffix(']').and_then(|rest| rest.split_once('[')) {
        Some((head, size)) if !size.contains('[') => Ok((name(line, head)?, formula(line, size)?)),
        _ => line.span(piece).refuse(FORM),
    };
    let populations: Vec<_> = split_list(text, &[',']).map(population).collect::<Result<_, _>>()?;
    if populations.is_empty() {
        return line.whole().refuse(FORM);
    }
    Ok(Neurons { populations, ..Neurons::default() })
}

/// What follows `synapses`.
pub fn synapses(line: &Line, text: &str) -> Result<Synapses, Remark> {
    const FORM: &str = "synapses go from one source to one or more targets: `synapses E -> E, I`";
    let (label, ends) = text.split_once(':').map_or((None, text), |(label, ends)| (Some(label), ends));
    let Some((source, targets)) = ends.split_once("->").or_else(|| ends.split_once('→')) else {
        return line.whole().refuse(FORM);
    };
    let targets = names(line, targets)?;
    if targets.is_empty() || source.contains(',') {
        return line.whole().refuse(FORM);
    }
    if let Some(twice) =
        (1..targets.len().min(100)).find(|&k| targets[..k].iter().any(|other| other.text == targets[k].text))
    {
        return targets[twice].span.refuse(format!("{} is a target twice", quoted(&targets[twice].text)));
    }
    Ok(Synapses {
        name: label.map(|label| name(line, label)).transpose()?,
        source: name(line, source)?,
        targets,
        body: Body::default(),
        connect: None,
        delay: None,
        on_pre: Vec::new(),
        on_post: Vec::new(),
    })
}

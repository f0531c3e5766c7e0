//! Sorts each line into the block that it stands in.

use super::pieces::{self, assignments, formula, split_braces};
use super::{Assignment, Body, Connect, Equation, Function, Neurons, Spike, Synapses, Syntax, Timed};
use homeolab_expr::refusal::{Remark, closest, quoted};
use homeolab_expr::syntax::definition::definition;
use homeolab_expr::syntax::line::Line;
use homeolab_expr::syntax::list;
use homeolab_expr::syntax::statement::{Entry, Repeat, Statement};
use homeolab_expr::syntax::token::split_word;

const OUTSIDE: &str = "outside the blocks";
const IN_NEURONS: &str = "in a `neurons` block";
const IN_SYNAPSES: &str = "in a `synapses` block";
const IN_A_BLOCK: &str = "in a `neurons` or `synapses` block";

/// Each with where it may stand.
const KEYWORDS: [(&str, &str); 21] = [
    ("neurons", OUTSIDE),
    ("synapses", OUTSIDE),
    ("par", OUTSIDE),
    ("param", OUTSIDE),
    ("params", OUTSIDE),
    ("number", OUTSIDE),
    ("set", OUTSIDE),
    ("stop", OUTSIDE),
    ("done", OUTSIDE),
    ("end", "after a block"),
    ("init", ""),
    ("wiener", "outside the blocks, or in a `neurons` block"),
    ("every", IN_A_BLOCK),
    ("at", IN_A_BLOCK),
    ("spike", IN_NEURONS),
    ("refractory", IN_NEURONS),
    ("connect", IN_SYNAPSES),
    ("delay", IN_SYNAPSES),
    ("on", IN_SYNAPSES),
    ("aux", ""),
    ("global", ""),
];

/// A line's first word and the rest, if that word is a keyword. `delay = 1ms` defines a name.
fn keyword(line: &Line) -> Option<(&str, &str)> {
    let (word, rest) = split_word(&line.text);
    let is_function = rest.starts_with('(') && rest.contains('=') && !rest.contains('{') && word != "delay";
    let defines = is_function || rest.trim_start().starts_with(['=', '*', '/', '\'', '^']);
    (!defines && KEYWORDS.iter().any(|known| known.0 == word)).then(|| (word, rest.trim()))
}

/// The text's lines end in `\n`.
pub fn read(text: &str) -> Result<Syntax, Remark> {
    let (mut syntax, lines) = (Syntax::default(), pieces::joined_lines(text)?);
    let mut lines = lines.iter();
    while let Some(line) = lines.next() {
        match keyword(line) {
            Some(("neurons", rest)) => {
                let mut block = pieces::neurons(line, rest)?;
                until_end(line, &mut lines, |line| neurons_line(&mut block, line))?;
                syntax.neurons.push(block);
            }
            Some(("synapses", rest)) => {
                let mut block = pieces::synapses(line, rest)?;
                until_end(line, &mut lines, |line| synapses_line(&mut block, line))?;
                syntax.synapses.push(block);
            }
            Some(("done", "")) => break,
            _ => shared_line(&mut syntax, line)?,
        }
    }
    Ok(syntax)
}

fn until_end<'a>(
    header: &Line,
    lines: &mut impl Iterator<Item = &'a Line>,
    mut take: impl FnMut(&Line) -> Result<(), Remark>,
) -> Result<(), Remark> {
    for line in lines {
        match keyword(line) {
            Some(("end", "")) => return Ok(()),
            Some(("end", rest)) => return line.span(rest).refuse("`end` stands alone on its line"),
            Some(("neurons" | "synapses", _)) => break,
            _ => take(line)?,
        }
    }
    header.whole().refuse("this block is never closed: write `end` after its last line")
}

fn shared_line(syntax: &mut Syntax, line: &Line) -> Result<(), Remark> {
    const FOR_A_FORMULA: &str = ": give a formula a line of its own, as in `a = 1/2`";
    let entry = |statement| Entry { statement, comment: line.comment, repeat: Repeat::Once };
    let numbers = |rest| list::numbers(line, rest, FOR_A_FORMULA, &mut Vec::new());
    match keyword(line) {
        Some(("par" | "param" | "params", rest)) => {
            syntax.parameters.push(entry(Statement::Parameters(numbers(rest)?)))
        }
        Some(("number", rest)) => {
            let constants = numbers(rest)?
                .into_iter()
                .map(|(name, literal)| (name.clone(), pieces::number(&name, literal)));
            syntax.shared.quantities.extend(constants);
        }
        Some(("set", rest)) => match split_braces(line, rest)? {
            (name, Some(inside)) => syntax.presets.push((list::name(line, name)?, list::items(line, inside))),
            _ => return line.whole().refuse("a preset is written `set fast {tau = 1s, total = 20s}`"),
        },
        Some(("stop", rest)) => match split_word(rest) {
            ("when", condition) => syntax.stops.push(formula(line, condition)?),
            _ => return line.whole().refuse("write `stop when` and a condition"),
        },
        Some(("wiener", rest)) => syntax.shared.noises.extend(pieces::names(line, rest)?),
        Some(_) => body_line(&mut syntax.shared, line)?,
        None if line.text.starts_with('@') => syntax.options.extend(list::items(line, &line.text[1..])),
        None => match statement(line)? {
            plain @ Statement::PlainNumber(..) => syntax.parameters.push(entry(plain)),
            Statement::Function { name, arguments, body, .. } => {
                syntax.functions.push(Function { name, arguments, body })
            }
            _ => body_line(&mut syntax.shared, line)?,
        },
    }
    Ok(())
}

fn neurons_line(block: &mut Neurons, line: &Line) -> Result<(), Remark> {
    match keyword(line) {
        Some(("spike", rest)) => {
            let (head, inside) = split_braces(line, rest)?;
            let (kind @ ("when" | "rate"), text) = split_word(head) else {
                return line.whole().refuse("write `spike when v > 1 {v = 0}`, or `spike rate 10`");
            };
            let braces = inside.map_or(Ok(Vec::new()), |inside| assignments(line, inside))?;
            once(
                &mut block.spike,
                Spike { is_rate: kind == "rate", formula: formula(line, text)?, braces },
                line,
            )
        }
        Some(("refractory", rest)) => {
            let (time, inside) = split_braces(line, rest)?;
            let held = inside.map_or(Ok(Vec::new()), |inside| pieces::names(line, inside))?;
            once(&mut block.refractory, (formula(line, time)?, held), line)
        }
        Some(("wiener", rest)) => pieces::names(line, rest).map(|names| block.body.noises.extend(names)),
        _ => block_line(&mut block.body, line),
    }
}

fn synapses_line(block: &mut Synapses, line: &Line) -> Result<(), Remark> {
    match keyword(line) {
        Some(("connect", rest)) => {
            let connect = match split_word(rest) {
                ("probability", chance) => Connect::Probability(formula(line, chance)?),
                ("inputs", count) => Connect::Inputs(formula(line, count)?),
                ("matrix", "") => Connect::Matrix(line.whole()),
                _ => {
                    return line
                        .whole()
                        .refuse("write `connect probability 0.1`, `connect inputs 100` or `connect matrix`");
                }
            };
            once(&mut block.connect, connect, line)
        }
        Some(("delay", rest)) => once(&mut block.delay, formula(line, rest)?, line),
        Some(("on", rest)) => match split_braces(line, rest)? {
            ("pre", Some(inside)) => assignments(line, inside).map(|more| block.on_pre.extend(more)),
            ("post", Some(inside)) => assignments(line, inside).map(|more| block.on_post.extend(more)),
            _ => line.whole().refuse("write `on pre {…}` or `on post {…}`"),
        },
        _ => block_line(&mut block.body, line),
    }
}

fn once<T>(slot: &mut Option<T>, value: T, line: &Line) -> Result<(), Remark> {
    let word = split_word(&line.text).0;
    match slot.replace(value) {
        Some(_) => line.span(word).refuse(format!("this block has a `{word}` line already")),
        None => Ok(()),
    }
}

fn block_line(body: &mut Body, line: &Line) -> Result<(), Remark> {
    let Some((word @ ("every" | "at"), rest)) = keyword(line) else { return body_line(body, line) };
    let (time, Some(inside)) = split_braces(line, rest)? else {
        return line.whole().refuse(format!("write a time and braces: `{word} 10ms {{x += 1}}`"));
    };
    body.timed.push(Timed {
        repeats: word == "every",
        time: formula(line, time)?,
        braces: assignments(line, inside)?,
    });
    Ok(())
}

fn body_line(body: &mut Body, line: &Line) -> Result<(), Remark> {
    match keyword(line) {
        Some(("init", rest)) => body.starts.extend(pieces::starts(line, rest)?),
        Some((word @ "aux", _)) => {
            return line
                .span(word)
                .refuse("`aux` is left out of networks: every variable is recorded, so make it one");
        }
        Some((word @ "global", _)) => {
            return line
                .span(word)
                .refuse("`global` is left out of networks: write `spike when`, `every` or `at`");
        }
        Some((word, _)) => {
            let place = KEYWORDS.iter().find(|known| known.0 == word).map_or("", |known| known.1);
            return line.span(word).refuse(format!("`{word}` stands {place}"));
        }
        None if line.text.starts_with('@') => return line.whole().refuse(format!("options stand {OUTSIDE}")),
        None => match statement(line)? {
            Statement::Variable { name, factor, slope } => {
                body.equations.push(Equation { name, factor, slope })
            }
            Statement::Quantity(name, formula) => body.quantities.push((name, formula)),
            Statement::PlainNumber(name, literal) => {
                body.quantities.push((name.clone(), pieces::number(&name, literal)))
            }
            Statement::Past { name, formula, .. } => {
                body.starts.push(Assignment { target: name, operator: None, value: formula })
            }
            _ => return line.whole().refuse(format!("functions stand {OUTSIDE}")),
        },
    }
    Ok(())
}

/// A line without a keyword.
fn statement(line: &Line) -> Result<Statement, Remark> {
    let (text, (first, rest)) = (line.text.as_str(), split_word(&line.text));
    if let Some(at) = text.find('[').filter(|&at| text[at..].contains("..")) {
        return line
            .span(&text[at..])
            .refuse("ranges of lines are left out of networks: write `neurons NAME[SIZE]`");
    }
    if text.contains('{')
        || !text.contains('=')
        || (rest.starts_with(' ') && !split_word(rest.trim_start()).0.is_empty())
    {
        let near = closest(first, KEYWORDS.iter().map(|known| known.0)).unwrap_or_default();
        return line.whole().refuse(format!(
            "this line says nothing known: write `a = …` or `tau * dx/dt = …`, or start with a keyword such as {}",
            quoted(near)
        ));
    }
    if let Some(colon) = text.find(':') {
        return line
            .span(&text[colon..])
            .refuse("an equation has no unit and no flag here: leave out `:` and what follows");
    }
    match text.strip_prefix('!') {
        Some(derived) => match definition(line, derived.trim(), &mut Vec::new())? {
            Statement::PlainNumber(name, literal) => {
                Ok(Statement::Quantity(name.clone(), pieces::number(&name, literal)))
            }
            other => Ok(other),
        },
        None => definition(line, text, &mut Vec::new()),
    }
}

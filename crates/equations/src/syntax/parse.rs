//! One line → one statement.

use super::formula::{self, Formula, Shape};
use super::keyword::{self, Keyword};
use super::line::Line;
use super::list::{self, name, word};
use super::statement::{Samples, Statement, Trigger, Word};
use super::token::Literal;
use crate::refusal::{Remark, quoted};
use homeolab_expr::syntax::definition::{definition, sides, split_derivative};

const FOR_A_FORMULA: &str =
    ", and XPPAUT would misread it: give a formula a line of its own, as in `!a = 1/2`";
const FOR_A_START: &str = ", and XPPAUT would misread it: write a formula as `x(0) = a`";

pub fn statement(line: &Line, warnings: &mut Vec<Remark>) -> Result<Statement, Remark> {
    let mut reader = Reader { line, warnings };
    let text = line.text.trim();
    if let Some(rest) = text.strip_prefix('@') {
        return Ok(Statement::Options(list::items(line, rest)));
    }
    if let Some(rest) = text.strip_prefix('!') {
        let (left, right) = sides(line, rest)?;
        return Ok(Statement::Derived(name(line, left)?, reader.formula(right)?));
    }
    match keyword::split(text) {
        Some((keyword, word, rest)) => reader.keyword(keyword, word, rest),
        None => definition(line, text, reader.warnings),
    }
}

struct Reader<'a> {
    line: &'a Line,
    warnings: &'a mut Vec<Remark>,
}

impl Reader<'_> {
    fn formula(&mut self, text: &str) -> Result<Formula, Remark> {
        formula::parse(self.line, text, self.warnings)
    }

    fn keyword(&mut self, keyword: Keyword, first: &str, rest: &str) -> Result<Statement, Remark> {
        let line = self.line;
        let left = rest.split_once('=').map(|sides| sides.0.trim());
        match left.and_then(split_derivative).filter(|_| keyword != Keyword::Output) {
            Some(("", _)) => {
                return line
                    .span(first)
                    .refuse("write `*` between a factor and its derivative: `tau * dx/dt = …`");
            }
            Some(_) => return definition(line, line.text.trim(), self.warnings),
            None => {}
        }
        Ok(match keyword {
            Keyword::Parameters => {
                Statement::Parameters(list::numbers(line, rest, FOR_A_FORMULA, self.warnings)?)
            }
            Keyword::Constants => {
                Statement::Constants(list::numbers(line, rest, FOR_A_FORMULA, self.warnings)?)
            }
            Keyword::Starts => Statement::Starts(list::numbers(line, rest, FOR_A_START, self.warnings)?),
            Keyword::Noises => {
                let noises = list::numbers(line, rest, "", self.warnings)?;
                Statement::Noises(noises.into_iter().map(|(name, _)| name).collect())
            }
            Keyword::Output => match sides(self.line, rest)? {
                ("", _) => return line.span(first).refuse("an output needs a name: `aux rate = …`"),
                (left, right) => Statement::Output(word(line, left), self.formula(right)?),
            },
            Keyword::Event => self.event(rest)?,
            Keyword::Preset => {
                let (before, inside) = self.braces(rest, "a preset is written `set fast {tau=1, x=0}`")?;
                if before.is_empty() {
                    return line.span(first).refuse("a preset needs a name: `set fast {tau=1}`");
                }
                let text = before.split_whitespace().collect::<Vec<_>>().join("_");
                Statement::Preset(Word { text, span: line.span(before) }, list::items(line, inside))
            }
            Keyword::Table => self.table(first, rest)?,
            Keyword::Ignored if Literal::parse(rest).is_some() => {
                let meant = quoted(&format!("{first} = {rest}"));
                return line.span(first).refuse(format!("`=` is missing: write {meant}"));
            }
            Keyword::Ignored if left.is_none() => {
                if !["bndry", "bdry", "boundary", "only"].iter().any(|known| known.starts_with(first)) {
                    let cause =
                        format!("{} starts like `bndry` or `only`, so this line is skipped", quoted(first));
                    self.warnings.push(line.span(first).remark(cause));
                }
                Statement::Ignored
            }
            _ => {
                return line.span(first).refuse(format!(
                    "a line that starts with {} says nothing known: write `dx/dt = …`, `a = …`, `par …` or `init …`",
                    quoted(first)
                ));
            }
        })
    }

    /// What stands before the closing pair of braces, and what stands inside it.
    fn braces<'t>(&self, text: &'t str, form: &str) -> Result<(&'t str, &'t str), Remark> {
        match text.strip_suffix('}').and_then(|rest| rest.rsplit_once('{')) {
            Some((before, inside)) => Ok((before.trim(), inside)),
            None => self.line.whole().refuse(form),
        }
    }

    fn table(&mut self, keyword: &str, text: &str) -> Result<Statement, Remark> {
        const FORM: &str =
            "a table is written `table w % 51 -25 25 exp(-abs(t))`: samples, from, to, and a formula of t";
        let line = self.line;
        let Some((defined, mut rest)) = text.split_once('%') else {
            return line
                .span(keyword)
                .refuse(format!("tables from files are left out of this language; {FORM}"));
        };
        let numbers = [(); 3].map(|()| {
            let (number, after) = rest.trim_start().split_once(' ')?;
            rest = after;
            Literal::parse(number).map(|literal| literal.value)
        });
        match numbers {
            [Some(count), Some(from), Some(to)] if count >= 2.0 && count.fract() == 0.0 && from < to => {
                Ok(Statement::Function {
                    name: name(line, defined)?,
                    arguments: vec![Word { text: "t".into(), span: line.span(keyword) }],
                    body: self.formula(rest)?,
                    samples: Some(Samples { count, from, to }),
                })
            }
            _ => line.span(text).refuse(FORM),
        }
    }

    fn event(&mut self, text: &str) -> Result<Statement, Remark> {
        const FORM: &str = "an event is written `global 1 v-1 {v=0; n=n+1}`";
        let (head, inside) = self.braces(text, FORM)?;
        let (sign, condition) = head.split_at(head.find([' ', '{']).unwrap_or(head.len()));
        let trigger = match sign {
            "1" | "+1" => Trigger::Rising,
            "-1" => Trigger::Falling,
            "0" => Trigger::Start,
            _ => return self.line.span(sign).refuse(format!("the sign is 1, -1 or 0: {FORM}")),
        };
        let condition = condition.trim();
        let braced = condition.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
        let condition = self.formula(braced.unwrap_or(condition))?;
        if trigger == Trigger::Start && !matches!(&condition.shape, Shape::Name(_)) {
            return condition
                .span
                .refuse("the sign 0 takes a name, as in `global 0 t`, and fires at the start");
        }
        let mut assignments = Vec::new();
        for assignment in inside.split(';').filter(|piece| !piece.trim().is_empty()) {
            let (left, right) = sides(self.line, assignment)?;
            assignments.push((name(self.line, left)?, self.formula(right)?));
        }
        Ok(Statement::Event { trigger, condition, assignments })
    }
}

//! A line without a keyword: an equation, a number, a quantity, a function or a start.

use super::formula::{self, Binding, Formula};
use super::line::Line;
use super::list::name;
use super::statement::Statement;
use super::token::{Literal, is_name, is_name_letter, leading_number};
use crate::refusal::Remark;

/// `text` is a slice of the line.
pub fn definition(line: &Line, text: &str, warnings: &mut Vec<Remark>) -> Result<Statement, Remark> {
    Reader { line, warnings }.definition(text)
}

pub fn sides<'t>(line: &Line, text: &'t str) -> Result<(&'t str, &'t str), Remark> {
    match text.split_once('=') {
        Some((left, right)) => Ok((left.trim(), right.trim())),
        None => line.span(text).refuse("`=` and a formula are missing"),
    }
}

/// If `left` ends in `dx/dt` or `x'`: what stands before that, and the variable.
pub fn split_derivative(left: &str) -> Option<(&str, &str)> {
    let over_dt = left.strip_suffix("dt").and_then(|rest| rest.trim_end().strip_suffix('/'));
    let head = over_dt.or(left.strip_suffix('\''))?.trim_end();
    let (before, word) = head.split_at(head.trim_end_matches(is_name_letter).len());
    Some((before.trim_end(), if over_dt.is_some() { word.strip_prefix('d')? } else { word }))
}

struct Reader<'a> {
    line: &'a Line,
    warnings: &'a mut Vec<Remark>,
}

impl Reader<'_> {
    fn formula(&mut self, text: &str) -> Result<Formula, Remark> {
        formula::parse(self.line, text, self.warnings)
    }

    fn definition(&mut self, text: &str) -> Result<Statement, Remark> {
        let (left, right) = sides(self.line, text)?;
        if left.contains("''")
            || left.ends_with('"')
            || left.ends_with("dt^2")
            || left.ends_with("dt2") && left.contains('/')
        {
            return self
                .line
                .span(left)
                .refuse("write a second derivative as two lines: `x' = v` and `v' = …`");
        }
        if let Some((before, variable)) = split_derivative(left) {
            let (name, factor) = (name(self.line, variable)?, self.factor(before)?);
            return Ok(Statement::Variable { name, factor, slope: self.formula(right)? });
        }
        if let Some((head, inside)) = left.strip_suffix(')').and_then(|rest| rest.split_once('(')) {
            return self.bracketed(head, inside, right);
        }
        if left == "0" {
            return self
                .line
                .span(left)
                .refuse("algebraic equations (`0 = …`) are left out of this language");
        }
        if !left.is_empty() && !is_name(left) {
            return self
                .line
                .span(left)
                .refuse("left of `=` stands a name, `f(x)`, `x'`, `dx/dt` or `tau * dx/dt`");
        }
        let name = name(self.line, left)?;
        Ok(match Literal::parse(right) {
            Some(literal) => Statement::PlainNumber(name, literal),
            None => Statement::Quantity(name, self.formula(right)?),
        })
    }

    fn factor(&mut self, before: &str) -> Result<Option<Formula>, Remark> {
        const FORM: &str =
            "only a factor may stand before a derivative, as in `tau * dx/dt` or `(a + b) * dx/dt`";
        match before.strip_suffix('*') {
            None if before.is_empty() => Ok(None),
            None => self.line.span(before).refuse(FORM),
            Some(factor) => match self.formula(factor)? {
                factor if factor.binding() >= Binding::Product => Ok(Some(factor)),
                factor => factor.span.refuse(FORM),
            },
        }
    }

    /// `x(0) = …` or `f(x, y) = …`.
    fn bracketed(&mut self, head: &str, inside: &str, right: &str) -> Result<Statement, Remark> {
        let line = self.line;
        let defined = name(line, head)?;
        match inside.replace(' ', "").as_str() {
            "t+1" => line.span(inside).refuse("maps (`x(t+1) = …`) are left out of this language"),
            "0" => {
                let is_sign_apart = right.starts_with('-') && line.text[..line.offset(right)].ends_with(' ');
                let leading_number = match Literal::parse(right) {
                    _ if is_sign_apart => Some(0.0),
                    Some(_) => None,
                    None => Some(leading_number(right).parse().unwrap_or(0.0)),
                };
                Ok(Statement::Past { name: defined, formula: self.formula(right)?, leading_number })
            }
            _ => {
                let arguments = inside.split(',').map(|piece| name(line, piece)).collect::<Result<_, _>>()?;
                Ok(Statement::Function {
                    name: defined,
                    arguments,
                    body: self.formula(right)?,
                    samples: None,
                })
            }
        }
    }
}

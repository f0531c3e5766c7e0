//! Formulas, read with the precedence of school algebra.
//!
//! XPPAUT binds comparisons like `^`, `&` like `*` and `|` like `+`, all from the left. In its dialect, a formula
//! that the two readings give different meanings is refused.

use super::line::{Dialect, Line};
use super::token::{self, Literal, Token};
use crate::limits;
use crate::refusal::{Remark, Span, quoted};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Or,
    And,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    Unequal,
    Plus,
    Minus,
    Times,
    Over,
    Power,
}

/// From the loosest to the tightest.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Binding {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Negation,
    Power,
    Atom,
}

impl Operator {
    fn of(sign: &str) -> Option<Self> {
        Some(match sign {
            "|" => Self::Or,
            "&" => Self::And,
            "<" => Self::Less,
            "<=" | "≤" => Self::LessOrEqual,
            ">" => Self::Greater,
            ">=" | "≥" => Self::GreaterOrEqual,
            "==" => Self::Equal,
            "!=" | "≠" => Self::Unequal,
            "+" => Self::Plus,
            "-" => Self::Minus,
            "*" => Self::Times,
            "/" => Self::Over,
            "^" | "**" => Self::Power,
            _ => return None,
        })
    }

    fn binding(self) -> Binding {
        match self {
            Self::Or => Binding::Or,
            Self::And => Binding::And,
            Self::Plus | Self::Minus => Binding::Sum,
            Self::Times | Self::Over => Binding::Product,
            Self::Power => Binding::Power,
            _ => Binding::Comparison,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Formula {
    pub shape: Shape,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Shape {
    Number(Literal),
    /// The counter of a sum is the name `i'`.
    Name(String),
    Bracket(Box<Formula>),
    Negation(Box<Formula>),
    /// Operators that bind alike, applied from the left. A long sum is flat, so it needs no deep stack.
    Chain(Box<Formula>, Vec<(Operator, Formula)>),
    /// Also `if` with its three parts, and `sum` with its bounds and its term.
    Call(String, Vec<Formula>),
}

impl Formula {
    pub fn binding(&self) -> Binding {
        match &self.shape {
            Shape::Chain(_, rest) => rest[0].0.binding(),
            Shape::Negation(_) => Binding::Negation,
            _ => Binding::Atom,
        }
    }

    fn is_not(&self) -> bool {
        matches!(&self.shape, Shape::Call(name, _) if name == "not")
    }

    fn without_negation(&self) -> &Formula {
        match &self.shape {
            Shape::Negation(inner) => inner.without_negation(),
            _ => self,
        }
    }
}

/// Reads all of `text`, which is a slice of the line.
pub fn parse(line: &Line, text: &str, warnings: &mut Vec<Remark>) -> Result<Formula, Remark> {
    let mut parser = Parser { line, rest: text.trim(), depth: 0, warnings };
    let formula = parser.formula(Binding::Or)?;
    match parser.peek() {
        (Token::End, _) => Ok(formula),
        (_, ")") => parser.here().refuse("this `)` closes nothing"),
        _ => parser.unexpected("an operator"),
    }
}

struct Parser<'a> {
    line: &'a Line,
    rest: &'a str,
    depth: usize,
    warnings: &'a mut Vec<Remark>,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> (Token, &'a str) {
        let (token, mut length) = token::next(self.rest);
        if token == Token::Name && self.line.dialect == Dialect::Networks {
            length +=
                self.rest[length..].strip_prefix('.').map_or(0, |own| 1 + token::split_word(own).0.len());
        }
        (token, &self.rest[..length])
    }

    fn here(&self) -> Span {
        self.line.span(self.peek().1)
    }

    fn skip(&mut self) -> Span {
        let word = self.peek().1;
        self.rest = self.rest[word.len()..].trim_start();
        self.line.span(word)
    }

    fn take(&mut self, word: &str) -> Option<Span> {
        (self.peek().1 == word).then(|| self.skip())
    }

    fn unexpected<T>(&self, wanted: &str) -> Result<T, Remark> {
        let after_value = wanted.starts_with("an operator");
        self.here().refuse(match self.peek() {
            (Token::End, _) => format!("the formula ends where {wanted} should follow"),
            (_, unit) if after_value && token::is_time_unit(unit) => {
                format!("write `*` before `{unit}` to multiply, or no space for a time, as in `10{unit}`")
            }
            (Token::Name | Token::Number, word) | (_, word @ "(") if after_value => {
                format!("an operator is missing before {}: write `*` to multiply", quoted(word))
            }
            (_, "=") => "a formula cannot hold `=`: write `==` to compare, or start a new line".into(),
            (_, word) => format!("{} stands where {wanted} should", quoted(word)),
        })
    }

    fn operator(&self) -> Option<Operator> {
        Operator::of(self.peek().1)
    }

    /// Reads for as long as the operators bind at least as tightly as `loosest`.
    fn formula(&mut self, loosest: Binding) -> Result<Formula, Remark> {
        let mut left = self.signed(loosest)?;
        while let Some(binding) = self.operator().map(Operator::binding).filter(|found| *found >= loosest) {
            let mut rest = Vec::new();
            while let Some(operator) = self.operator().filter(|next| next.binding() == binding) {
                let sign = self.skip();
                let right = self.right_side(binding, sign)?;
                self.compare_readings(&left, !rest.is_empty(), binding, sign, &right)?;
                rest.push((operator, right));
            }
            let span = rest.last().map_or(left.span, |last| left.span.to(last.1.span));
            left = Formula { shape: Shape::Chain(Box::new(left), rest), span };
        }
        Ok(left)
    }

    /// In mathematics `a^b^c` is `a^(b^c)`, which counts as a bracket.
    fn right_side(&mut self, binding: Binding, sign: Span) -> Result<Formula, Remark> {
        if binding != Binding::Power || self.line.dialect == Dialect::Xppaut {
            return self.formula(tighter(binding));
        }
        self.deepen(sign)?;
        let exponent = self.formula(Binding::Power)?;
        self.depth -= 1;
        Ok(exponent)
    }

    fn deepen(&mut self, opening: Span) -> Result<(), Remark> {
        self.depth += 1;
        if self.depth > limits::BRACKETS {
            return opening.refuse(format!("brackets may be {} deep at most", limits::BRACKETS));
        }
        Ok(())
    }

    fn compare_readings(
        &mut self,
        left: &Formula,
        is_repeated: bool,
        binding: Binding,
        sign: Span,
        right: &Formula,
    ) -> Result<(), Remark> {
        let misread = match binding {
            Binding::Comparison if is_repeated => {
                "comparisons cannot be chained: for `0<x<1` write `(0<x)&(x<1)`"
            }
            _ if self.line.dialect == Dialect::Networks => return Ok(()),
            Binding::Power if is_repeated => {
                "`a^b^c` is `(a^b)^c` to XPPAUT and `a^(b^c)` in algebra: add brackets"
            }
            Binding::Comparison
                if left.binding() < Binding::Power || right.without_negation().binding() < Binding::Atom =>
            {
                "XPPAUT compares first and calculates afterwards: put each side in brackets, as in `(2*x)>(a+b)`"
            }
            Binding::And
                if left.binding() == Binding::Sum
                    || matches!(right.binding(), Binding::Sum | Binding::Product) =>
            {
                "XPPAUT binds `&` like `*`: put each side in brackets"
            }
            Binding::Or if right.binding() == Binding::Sum => {
                "XPPAUT binds `|` like `+`: put each side in brackets"
            }
            _ => "",
        };
        if !misread.is_empty() {
            return sign.refuse(misread);
        }
        let binds_like_power = matches!(binding, Binding::Comparison | Binding::Power);
        if (right.is_not() && !matches!(binding, Binding::Sum | Binding::Or))
            || (left.is_not() && binds_like_power)
        {
            self.warnings
                .push(sign.remark("XPPAUT misreads `not(…)` next to this operator; `(not(…))` suits both"));
        }
        Ok(())
    }

    fn signed(&mut self, loosest: Binding) -> Result<Formula, Remark> {
        let first = self.here();
        let mut is_negative = false;
        while let sign @ ("+" | "-") = self.peek().1 {
            is_negative ^= sign == "-";
            self.skip();
        }
        if !is_negative {
            return self.atom();
        }
        // −x^2 is −(x²). In an exponent the sign takes one atom, so that `a^-b^c` is seen to be a chain.
        let inner = if loosest > Binding::Power { self.atom()? } else { self.formula(Binding::Power)? };
        Ok(Formula { span: first.to(inner.span), shape: Shape::Negation(Box::new(inner)) })
    }

    fn atom(&mut self) -> Result<Formula, Remark> {
        match self.peek() {
            (Token::Number, digits) => match Literal::parse(digits) {
                Some(literal) => Ok(Formula { shape: Shape::Number(literal), span: self.skip() }),
                None => self.here().refuse(format!("{} is too large a number", quoted(digits))),
            },
            (Token::Name, name) => self.named(name),
            (_, "(") => {
                let (mut inside, span) = self.bracket()?;
                match (inside.pop(), inside.is_empty()) {
                    (Some(only), true) => Ok(Formula { shape: Shape::Bracket(Box::new(only)), span }),
                    (None, _) => span.refuse("these brackets are empty"),
                    _ => span.refuse("commas part a function's arguments; a decimal takes a point"),
                }
            }
            _ => self.unexpected("a number, a name or `(`"),
        }
    }

    fn named(&mut self, name: &str) -> Result<Formula, Remark> {
        let mut span = self.skip();
        if let Some(prime) = self.take("'") {
            if name != "i" {
                return span
                    .to(prime)
                    .refuse("a formula cannot read a derivative: name its right side instead");
            }
            return Ok(Formula { shape: Shape::Name("i'".into()), span: span.to(prime) });
        }
        if self.peek().1 != "(" {
            return Ok(Formula { shape: Shape::Name(name.into()), span });
        }
        let (mut arguments, mut last) = self.bracket()?;
        let (first_count, words, form): (_, &[&str], _) = match name {
            "if" => (1, &["then", "else"], "`if` is written `if(x>0)then(1)else(2)`"),
            "sum" => (2, &["of"], "`sum` is written `sum(1,10)of(i'^2)`"),
            _ => (arguments.len(), &[], ""),
        };
        for (done, word) in words.iter().enumerate() {
            if arguments.len() != first_count + done || self.take(word).is_none() || self.peek().1 != "(" {
                return span.refuse(form);
            }
            let (more, end) = self.bracket()?;
            arguments.extend(more);
            last = end;
        }
        if arguments.len() != first_count + words.len() {
            return span.refuse(form);
        }
        span = span.to(last);
        Ok(Formula { shape: Shape::Call(name.into(), arguments), span })
    }

    /// `(a, b, …)`.
    fn bracket(&mut self) -> Result<(Vec<Formula>, Span), Remark> {
        let opening = self.skip();
        if self.line.dialect == Dialect::Networks
            && let Some(closing) = self.take(")")
        {
            return Ok((Vec::new(), opening.to(closing)));
        }
        self.deepen(opening)?;
        let mut inside = vec![self.formula(Binding::Or)?];
        while self.take(",").is_some() {
            inside.push(self.formula(Binding::Or)?);
        }
        self.depth -= 1;
        match self.take(")") {
            Some(closing) => Ok((inside, opening.to(closing))),
            None if self.rest.is_empty() => opening.refuse("this `(` is never closed"),
            None => self.unexpected("an operator or `)`"),
        }
    }
}

fn tighter(binding: Binding) -> Binding {
    match binding {
        Binding::Or => Binding::And,
        Binding::And => Binding::Comparison,
        Binding::Comparison => Binding::Sum,
        Binding::Sum => Binding::Product,
        Binding::Product | Binding::Negation => Binding::Power,
        Binding::Power | Binding::Atom => Binding::Atom,
    }
}

//! Formulas in TeX, as a paper would set them.

use crate::syntax::formula::{Binding, Formula, Operator, Shape};
use crate::syntax::statement::{Literal, Word};
use std::collections::HashMap;

/// A longer one would not be read.
const LONGEST_LINE: usize = 600;
const DEEPEST_BRACKETS: usize = 12;

const GREEK: [(&str, char); 24] = [
    ("alpha", 'α'),
    ("beta", 'β'),
    ("gamma", 'γ'),
    ("delta", 'δ'),
    ("epsilon", 'ε'),
    ("eps", 'ε'),
    ("zeta", 'ζ'),
    ("theta", 'θ'),
    ("eta", 'η'),
    ("kappa", 'κ'),
    ("lambda", 'λ'),
    ("mu", 'μ'),
    ("nu", 'ν'),
    ("xi", 'ξ'),
    ("pi", 'π'),
    ("rho", 'ρ'),
    ("sigma", 'σ'),
    ("tau", 'τ'),
    ("phi", 'φ'),
    ("chi", 'χ'),
    ("psi", 'ψ'),
    ("omega", 'ω'),
    ("iota", 'ι'),
    ("upsilon", 'υ'),
];

/// A name as it is printed: `tau_w` is τ with the subscript w, and `r2` is r with the subscript 2.
pub struct Symbol {
    stem: String,
    subscript: String,
}

impl Symbol {
    pub fn of(spelling: &str) -> Self {
        let letters = spelling.trim_end_matches(|c: char| c.is_ascii_digit());
        let (stem, subscript) = match spelling.split_once('_') {
            Some((stem, subscript)) if !stem.is_empty() && !subscript.is_empty() => (stem, subscript),
            _ if letters.is_empty() || !letters.ends_with(char::is_alphabetic) => (spelling, ""),
            _ => spelling.split_at(letters.len()),
        };
        let greek =
            |word: &str| GREEK.iter().find(|row| row.0 == word).map_or(word.to_owned(), |row| row.1.into());
        Self { stem: greek(stem), subscript: greek(&subscript.replace('_', ",")) }
    }

    /// For figures and controls, where `_` starts a subscript.
    pub fn plain(&self) -> String {
        if self.subscript.is_empty() {
            self.stem.clone()
        } else {
            format!("{}_{}", self.stem, self.subscript)
        }
    }

    pub fn tex(&self) -> String {
        let part = |word: &str| {
            // An output's name may hold any sign, and none may act as TeX.
            let safe: String = word.chars().filter(|&c| c.is_alphanumeric() || ".,()".contains(c)).collect();
            let is_bare = safe.chars().count() == 1 || safe.bytes().all(|byte| byte.is_ascii_digit());
            if is_bare && !safe.is_empty() { safe } else { format!("\\text{{{safe}}}") }
        };
        match self.subscript.chars().count() {
            0 => part(&self.stem),
            1 => format!("{}_{}", part(&self.stem), part(&self.subscript)),
            _ => format!("{}_{{{}}}", part(&self.stem), part(&self.subscript)),
        }
    }
}

pub struct Setter<'a> {
    /// For each name in lower case, how its definition writes it.
    pub spellings: HashMap<&'a str, &'a str>,
}

impl Setter<'_> {
    /// In `post.x`, the owner is raised.
    pub fn name(&self, name: &str) -> String {
        if let Some((owner, own)) = name.split_once('.').filter(|parts| !parts.1.contains('.')) {
            return format!("{{{}}}^{{{}}}", self.name(own), Symbol::of(owner).tex());
        }
        Symbol::of(self.spellings.get(name).copied().unwrap_or(name.trim_end_matches('\''))).tex()
    }

    /// `factor * dx/dt = slope`
    pub fn equation(&self, name: &Word, factor: Option<&Formula>, slope: &Formula) -> String {
        let factor = factor.map_or_else(String::new, |factor| self.set(factor, 0) + "\\,");
        format!("{factor}\\frac{{d {}}}{{d t}} = {}", self.name(&name.text), self.whole(slope))
    }

    pub fn function(&self, name: &Word, arguments: &[Word], body: &Formula) -> String {
        let arguments: Vec<_> = arguments.iter().map(|argument| self.name(&argument.text)).collect();
        format!("{}({}) = {}", self.name(&name.text), arguments.join(", "), self.whole(body))
    }

    pub fn whole(&self, formula: &Formula) -> String {
        if formula.span.end - formula.span.start > LONGEST_LINE {
            "…".into()
        } else {
            self.bare(formula, 0)
        }
    }

    /// Without outer brackets, where a fraction's bar or a raised place already groups it.
    fn bare(&self, formula: &Formula, depth: usize) -> String {
        match &formula.shape {
            Shape::Bracket(inner) => self.bare(inner, depth),
            _ => self.set(formula, depth),
        }
    }

    fn set(&self, formula: &Formula, depth: usize) -> String {
        match &formula.shape {
            Shape::Number(literal) => number(literal),
            Shape::Name(name) => self.name(name),
            _ if depth > DEEPEST_BRACKETS => "…".into(),
            Shape::Bracket(inner) if inner.binding() <= Binding::Comparison => {
                // Iverson's bracket: 1 if it holds, else 0.
                format!("[{}]", self.set(inner, depth + 1))
            }
            Shape::Bracket(inner) => bracketed(&self.set(inner, depth + 1)),
            Shape::Negation(inner) => format!("−{}", self.set(inner, depth)),
            Shape::Chain(first, rest) if formula.binding() == Binding::Product => {
                self.product(first, rest, depth)
            }
            Shape::Chain(first, rest) => {
                rest.iter().fold(self.set(first, depth), |left, (operator, right)| match sign(*operator) {
                    "^" => format!("{{{left}}}^{{{}}}", self.bare(right, depth + 1)),
                    sign => format!("{left} {sign} {}", self.signed(right, depth)),
                })
            }
            Shape::Call(name, arguments) => self.call(name, arguments, depth + 1),
        }
    }

    /// A negation after an operator takes brackets.
    fn signed(&self, formula: &Formula, depth: usize) -> String {
        let tex = self.set(formula, depth);
        if formula.binding() == Binding::Negation { bracketed(&tex) } else { tex }
    }

    /// `a*b/c*d` is the fraction of `a b` over `c`, times `d`.
    fn product(&self, first: &Formula, rest: &[(Operator, Formula)], depth: usize) -> String {
        let (mut done, mut top) = (String::new(), vec![first]);
        let join = |done: &mut String, next: String| {
            let needs_dot = next.starts_with(|c: char| c.is_ascii_digit()) || next.starts_with("\\frac");
            *done += if done.is_empty() {
                ""
            } else if needs_dot {
                " ⋅ "
            } else {
                "\\,"
            };
            *done += &next;
        };
        let factors = |factors: &[&Formula], is_first: bool| {
            let mut tex = String::new();
            for (k, factor) in factors.iter().enumerate() {
                join(
                    &mut tex,
                    if k == 0 && is_first { self.set(factor, depth) } else { self.signed(factor, depth) },
                );
            }
            tex
        };
        for (operator, right) in rest {
            if *operator == Operator::Times {
                top.push(right);
                continue;
            }
            let above = match top[..] {
                [] => std::mem::take(&mut done),
                [only] => self.bare(only, depth + 1),
                _ => factors(&top, true),
            };
            join(&mut done, format!("\\frac{{{above}}}{{{}}}", self.bare(right, depth + 1)));
            top.clear();
        }
        if !top.is_empty() {
            let tail = factors(&top, done.is_empty());
            join(&mut done, tail);
        }
        done
    }

    fn call(&self, name: &str, arguments: &[Formula], depth: usize) -> String {
        let set: Vec<String> = arguments.iter().map(|argument| self.bare(argument, depth)).collect();
        match (name, &set[..]) {
            ("sqrt", [x]) => format!("\\sqrt{{{x}}}"),
            ("abs", [x]) => format!("\\left|{x}\\right|"),
            ("max", [x, zero]) if zero == "0" => format!("{{{}}}_+", fenced('[', x, ']')),
            ("heav", [x]) => format!("H{}", bracketed(x)),
            ("delay", [x, _]) => {
                let lag = if arguments[1].binding() <= Binding::Sum {
                    bracketed(&set[1])
                } else {
                    self.signed(&arguments[1], depth)
                };
                format!("{x}(t − {lag})")
            }
            ("if", [test, yes, no]) => {
                bracketed(&format!("{yes} \\;\\text{{if}}\\; {test}, \\;\\text{{else}}\\; {no}"))
            }
            ("sum", [from, to, term]) => format!("\\sum_{{i = {from}}}^{{{to}}} {}", bracketed(term)),
            ("log" | "ln", [x]) => format!("\\text{{ln}}{}", bracketed(x)),
            _ => format!("{}{}", self.name(name), bracketed(&set.join(", "))),
        }
    }
}

fn fenced(open: char, inside: &str, close: char) -> String {
    let is_tall = inside.contains("\\frac") || inside.contains("\\sum");
    if is_tall { format!("\\left{open}{inside}\\right{close}") } else { format!("{open}{inside}{close}") }
}

fn bracketed(inside: &str) -> String {
    fenced('(', inside, ')')
}

fn number(literal: &Literal) -> String {
    let digits = literal.unit.map_or(&literal.written[..], |unit| literal.written.trim_end_matches(unit));
    let decimal = |digits: &str| {
        format!("{}{}", if digits.starts_with('.') { "0" } else { "" }, digits.trim_end_matches('.'))
    };
    let value = match digits.split_once('e') {
        Some((mantissa, power)) if power.parse() == Ok(0) => decimal(mantissa),
        Some((mantissa, power)) => format!("{} ⋅ 10^{{{}}}", decimal(mantissa), power.replace('-', "−")),
        None => decimal(digits),
    };
    literal.unit.map_or_else(|| value.clone(), |unit| format!("{value}\\,\\text{{{unit}}}"))
}

fn sign(operator: Operator) -> &'static str {
    match operator {
        Operator::Or => "∨",
        Operator::And => "∧",
        Operator::Less => "<",
        Operator::LessOrEqual => "≤",
        Operator::Greater => ">",
        Operator::GreaterOrEqual => "≥",
        Operator::Equal => "=",
        Operator::Unequal => "≠",
        Operator::Plus => "+",
        Operator::Minus => "−",
        Operator::Times => "⋅",
        Operator::Over => "/",
        Operator::Power => "^",
    }
}

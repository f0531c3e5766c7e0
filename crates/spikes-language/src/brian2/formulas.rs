//! Formulas in Brian2's syntax. All quantities are bare numbers, and functions are written out.

use super::names::{Names, ascii};
use crate::syntax::{Body, Syntax};
use homeolab_expr::syntax::formula::{Binding, Formula, Operator, Shape};
use homeolab_expr::syntax::statement::Word;
use std::collections::{BTreeSet, HashMap};

/// Quantities that read each other twice over could fill any memory when they are written out.
const MOST_LETTERS: usize = 4_000_000;

#[derive(Clone)]
pub struct Code {
    pub text: String,
    binding: Binding,
    is_condition: bool,
    /// Whether it reads only numbers and parameters.
    is_fixed: bool,
    /// Known for sums and products of numbers, which may bound a `sum`.
    value: Option<f64>,
}

impl Code {
    pub fn atom(text: &str, is_fixed: bool) -> Self {
        Self {
            text: text.into(),
            binding: Binding::Atom,
            is_condition: false,
            is_fixed,
            value: text.parse().ok(),
        }
    }

    fn literal(value: f64) -> Self {
        Self {
            binding: if value < 0.0 { Binding::Negation } else { Binding::Atom },
            ..Self::atom(&number(value), true)
        }
    }

    fn number(self) -> Self {
        if self.is_condition { Self::atom(&format!("int({})", self.text), self.is_fixed) } else { self }
    }

    pub fn condition(self) -> Self {
        if self.is_condition {
            return self;
        }
        Self {
            text: format!("{} != 0", self.within(Binding::Sum)),
            binding: Binding::Comparison,
            is_condition: true,
            ..self
        }
    }

    /// As a number, in brackets unless it binds at least so tightly.
    pub fn within(&self, least: Binding) -> String {
        let number = self.clone().number();
        if number.binding >= least { number.text } else { format!("({})", number.text) }
    }

    pub fn bare(&self) -> String {
        self.within(Binding::Or)
    }
}

/// Where a formula stands in the script.
#[derive(Clone, Copy, PartialEq)]
pub enum Site {
    Python,
    Group,
    Synapses,
}

type Locals<'a> = [(&'a str, Code)];

pub struct Translator<'a> {
    pub syntax: &'a Syntax,
    pub names: Names,
    pub site: Site,
    /// The block at hand.
    pub body: Option<&'a Body>,
    /// A synapse's variable, and the number to write in its place.
    pub replaced: Option<(&'a str, &'a str)>,
    /// Python's definitions of the shared quantities that are fixed, each after those that it reads.
    pub constants: Vec<String>,
    /// The draws of the last formula. Each stands in it as `draw_1`, `draw_2` and so on.
    pub draws: Vec<String>,
    /// The terms of the totals so far, which stand as `total_1`, `total_2` and so on.
    pub totals: Vec<String>,
    /// Those that Brian2 lacks.
    pub functions: BTreeSet<&'a str>,
    fixed_quantities: HashMap<&'a str, Option<Code>>,
    letters: usize,
}

impl<'a> Translator<'a> {
    pub fn new(syntax: &'a Syntax) -> Self {
        let (names, constants, draws, totals, functions, fixed_quantities) = Default::default();
        Self {
            syntax,
            names,
            site: Site::Python,
            body: None,
            replaced: None,
            constants,
            draws,
            totals,
            functions,
            fixed_quantities,
            letters: 0,
        }
    }

    pub fn is_too_long(&self) -> bool {
        self.letters > MOST_LETTERS
    }

    pub fn code(&mut self, formula: &'a Formula) -> Code {
        self.translate(formula, &[])
    }

    pub fn in_python(&mut self, formula: &'a Formula) -> Code {
        let site = std::mem::replace(&mut self.site, Site::Python);
        let code = self.code(formula);
        self.site = site;
        code
    }

    fn translate(&mut self, formula: &'a Formula, locals: &Locals<'a>) -> Code {
        if self.is_too_long() {
            return Code::atom("0", true);
        }
        let code = match &formula.shape {
            Shape::Number(literal) if literal.unit.is_some() && self.is_defined(&literal.written, locals) => {
                self.name(&literal.written, locals)
            }
            Shape::Number(literal) => Code::literal(literal.value),
            Shape::Name(name) => self.name(name, locals),
            Shape::Bracket(inner) => self.translate(inner, locals),
            Shape::Negation(inner) => {
                let inner = self.translate(inner, locals);
                Code {
                    binding: Binding::Negation,
                    value: inner.value.map(|value| -value),
                    ..Code::atom(&format!("-{}", inner.within(Binding::Power)), inner.is_fixed)
                }
            }
            Shape::Chain(first, rest) => {
                let first = self.translate(first, locals);
                rest.iter().fold(first, |left, (operator, right)| {
                    operate(left, *operator, self.translate(right, locals))
                })
            }
            Shape::Call(name, arguments) => self.call(name, arguments, locals),
        };
        self.letters += code.text.len();
        code
    }

    fn is_defined(&self, name: &str, locals: &Locals) -> bool {
        let is_in = |body: &Body| {
            body.variables()
                .into_iter()
                .chain(body.quantities.iter().map(|one| &one.0))
                .any(|own| own.text == name)
        };
        locals.iter().any(|local| local.0 == name)
            || self.syntax.parameter_names().any(|own| own.text == name)
            || is_in(&self.syntax.shared)
            || self.body.is_some_and(is_in)
    }

    pub fn name(&mut self, name: &'a str, locals: &Locals<'a>) -> Code {
        let quantity =
            |body: &'a Body| body.quantities.iter().find(|one| one.0.text == name).map(|one| &one.1);
        let is_it = |word: &Word| word.text == name;
        let noise = || format!("noise_{}", ascii(name));
        let (shared, at_post) = (&self.syntax.shared, if self.site == Site::Synapses { "_post" } else { "" });
        if let Some((_, code)) = locals.iter().rev().find(|local| local.0 == name) {
            return code.clone();
        }
        if let Some(formula) = quantity(shared) {
            return self.shared_quantity(name, formula);
        }
        if let Some(formula) = self.body.and_then(quantity).filter(|_| self.site != Site::Group) {
            return self.code(formula);
        }
        let text = match (name, self.replaced) {
            (_, Some((variable, value))) if variable == name => value.into(),
            ("t", _) => return Code { binding: Binding::Product, ..Code::atom("t/second", false) },
            ("dt", _) => {
                let dt = if self.site == Site::Python { "float(defaultclock.dt)" } else { "(dt/second)" };
                return Code::atom(dt, true);
            }
            ("pi" | "matrix_size", _) => return Code::atom(name, true),
            ("index" | "pre.index", _) => "i".into(),
            ("post.index", _) => "j".into(),
            ("size", _) => "N".into(),
            ("pre.size", _) => "N_pre".into(),
            ("post.size", _) => "N_post".into(),
            _ if shared.noises.iter().any(is_it) => noise() + at_post,
            _ if shared.variables().into_iter().any(is_it) => self.names.of(name, false) + at_post,
            _ if self.body.is_some_and(|body| body.noises.iter().any(is_it)) => noise(),
            _ if self.syntax.parameter_names().any(is_it) => {
                return Code::atom(&self.names.of(name, false), true);
            }
            _ => match name.split_once('.') {
                Some((side, own)) => format!("{}_{side}", self.names.of(own, false)),
                None => self.names.of(name, self.site == Site::Synapses),
            },
        };
        Code::atom(&text, false)
    }

    /// One that is fixed is a name in Python, and any other is written out.
    fn shared_quantity(&mut self, name: &'a str, formula: &'a Formula) -> Code {
        if !self.fixed_quantities.contains_key(name) {
            let code = self.in_python(formula);
            let named = code
                .is_fixed
                .then(|| Code { value: code.value, ..Code::atom(&self.names.of(name, false), true) });
            self.constants.extend(named.iter().map(|named| format!("{} = {}", named.text, code.bare())));
            self.fixed_quantities.insert(name, named);
        }
        self.fixed_quantities[name].clone().unwrap_or_else(|| self.code(formula))
    }

    fn call(&mut self, name: &'a str, arguments: &'a [Formula], locals: &Locals<'a>) -> Code {
        match (name, arguments) {
            ("mean", [Formula { shape: Shape::Name(variable), .. }]) => {
                let at_post = if self.site == Site::Synapses { "_post" } else { "" };
                return Code::atom(&(mean_name(variable) + at_post), false);
            }
            ("sum", [from, to, term]) => return self.sum([from, to], term, locals),
            _ => {}
        }
        let codes: Vec<Code> = arguments.iter().map(|argument| self.translate(argument, locals)).collect();
        if let Some(function) = self.syntax.functions.iter().find(|function| function.name.text == name) {
            let locals: Vec<_> =
                function.arguments.iter().map(|argument| argument.text.as_str()).zip(codes).collect();
            return self.translate(&function.body, &locals);
        }
        let (all, is_fixed) = (
            codes.iter().map(Code::bare).collect::<Vec<_>>().join(", "),
            codes.iter().all(|code| code.is_fixed),
        );
        let listed = |list: &mut Vec<String>, stem: &str, text: String| {
            list.push(text);
            Code::atom(&format!("{stem}_{}", list.len()), false)
        };
        let text = match (name, &codes[..]) {
            ("uniform", _) => return listed(&mut self.draws, "draw", "rand()".into()),
            ("normal", _) => return listed(&mut self.draws, "draw", "randn()".into()),
            ("poisson", _) => return listed(&mut self.draws, "draw", format!("poisson({all})")),
            ("total", _) => return listed(&mut self.totals, "total", all),
            ("max", _) => format!("clip({all}, inf)"),
            ("min", [a, b]) => format!("clip({}, -inf, {})", a.bare(), b.bare()),
            ("mod", [a, b]) => format!("({} % {})", a.within(Binding::Product), b.within(Binding::Power)),
            ("heav", [x]) => format!("int({} >= 0)", x.within(Binding::Sum)),
            ("not", [x]) => format!("int(not ({}))", x.clone().condition().text),
            ("if", [test, yes, no]) => {
                let [test, yes, no] =
                    [test.clone().condition().text, yes.within(Binding::Power), no.within(Binding::Power)];
                format!("(int({test})*{yes} + int(not ({test}))*{no})")
            }
            ("ln", _) => format!("log({all})"),
            ("flr", _) => format!("floor({all})"),
            ("asin" | "acos" | "atan", _) => format!("arc{}({all})", &name[1..]),
            _ => {
                self.functions.extend(["erf", "erfc", "lgamma", "atan2"].contains(&name).then_some(name));
                format!("{name}({all})")
            }
        };
        Code::atom(&text, is_fixed)
    }

    fn sum(&mut self, bounds: [&'a Formula; 2], term: &'a Formula, locals: &Locals<'a>) -> Code {
        let [Some(from), Some(to)] = bounds.map(|bound| self.translate(bound, locals).value) else {
            self.letters += MOST_LETTERS;
            return Code::atom("0", true);
        };
        let terms = (from as i32..=to as i32).map(|counter| {
            let counter = Code::literal(counter.into());
            self.translate(term, &[locals, &[("i'", counter)]].concat())
        });
        terms.reduce(|sum, term| operate(sum, Operator::Plus, term)).unwrap_or_else(|| Code::atom("0", true))
    }
}

/// Of `e.v`.
pub fn mean_name(variable: &str) -> String {
    format!("mean_{}_now", ascii(variable).replace('.', "_"))
}

pub fn number(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e9 { format!("{value}") } else { format!("{value:?}") }
}

pub fn operate(left: Code, operator: Operator, right: Code) -> Code {
    let is_fixed = left.is_fixed && right.is_fixed;
    let (sign, binding, [least_left, least_right]) = match operator {
        Operator::Or | Operator::And => {
            let (sign, binding) =
                if operator == Operator::Or { ("or", Binding::Or) } else { ("and", Binding::And) };
            let [left, right] = [left, right]
                .map(Code::condition)
                .map(|side| if side.binding < binding { format!("({})", side.text) } else { side.text });
            return Code {
                text: format!("{left} {sign} {right}"),
                binding,
                is_condition: true,
                is_fixed,
                value: None,
            };
        }
        Operator::Less => (" < ", Binding::Comparison, [Binding::Sum; 2]),
        Operator::LessOrEqual => (" <= ", Binding::Comparison, [Binding::Sum; 2]),
        Operator::Greater => (" > ", Binding::Comparison, [Binding::Sum; 2]),
        Operator::GreaterOrEqual => (" >= ", Binding::Comparison, [Binding::Sum; 2]),
        Operator::Equal => (" == ", Binding::Comparison, [Binding::Sum; 2]),
        Operator::Unequal => (" != ", Binding::Comparison, [Binding::Sum; 2]),
        Operator::Plus => (" + ", Binding::Sum, [Binding::Sum, Binding::Product]),
        Operator::Minus => (" - ", Binding::Sum, [Binding::Sum, Binding::Product]),
        Operator::Times => ("*", Binding::Product, [Binding::Product, Binding::Power]),
        Operator::Over => ("/", Binding::Product, [Binding::Product, Binding::Power]),
        Operator::Power => ("**", Binding::Power, [Binding::Atom; 2]),
    };
    let value = left.value.zip(right.value).and_then(|(a, b)| match operator {
        Operator::Plus => Some(a + b),
        Operator::Minus => Some(a - b),
        Operator::Times => Some(a * b),
        Operator::Over => Some(a / b),
        _ => None,
    });
    let (left, mut right) = (left.within(least_left), right.within(least_right));
    // NumPy refuses a negative whole power of a whole number.
    if operator == Operator::Power && right.parse::<f64>().is_err() {
        right = format!("(1.0*{right})");
    }
    Code {
        text: format!("{left}{sign}{right}"),
        binding,
        is_condition: binding == Binding::Comparison,
        is_fixed,
        value,
    }
}

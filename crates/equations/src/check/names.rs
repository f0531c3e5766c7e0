//! What each name stands for.

use crate::graph::Input;
use crate::limits;
use crate::refusal::{Remark, Span, closest, is_slip, quoted};
use crate::syntax::formula::Formula;
use crate::syntax::statement::{Entry, Samples, Statement, Word};
use homeolab_expr::builtin;
use std::collections::HashMap;

/// What a name stands for. Quantities and functions go by their place in the text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Input(Input),
    Constant(f64),
    Quantity(usize),
    Function(usize),
}

fn built_in(name: &str) -> Option<Meaning> {
    match name {
        "t" => Some(Meaning::Input(Input::Time)),
        "pi" => Some(Meaning::Constant(std::f64::consts::PI)),
        _ => None,
    }
}

/// `shift` counts among the names of one kind.
#[derive(Clone, Copy)]
enum Kind {
    Variable,
    Parameter,
    Constant,
    Derived,
    Quantity,
    Noise,
    Function,
}

pub struct Quantity<'a> {
    pub name: &'a Word,
    pub formula: &'a Formula,
    /// Whether it starts with `!`, and so reads only parameters.
    pub is_derived: bool,
}

pub struct Function<'a> {
    pub name: &'a Word,
    pub arguments: &'a [Word],
    pub body: &'a Formula,
    pub samples: Option<Samples>,
}

#[derive(Default)]
pub struct Names<'a> {
    places: HashMap<&'a str, (Kind, usize)>,
    kinds: [Vec<(&'a Word, Meaning)>; Kind::Function as usize + 1],
    outputs: Vec<&'a str>,
    parameter_count: usize,
    pub noise_count: usize,
    pub variables: Vec<&'a Word>,
    pub quantities: Vec<Quantity<'a>>,
    pub functions: Vec<Function<'a>>,
}

impl<'a> Names<'a> {
    pub fn collect(entries: &'a [Entry], text: &str) -> Result<Self, Remark> {
        let mut names = Self::default();
        for entry in entries {
            match &entry.statement {
                Statement::Variable { name, .. } => {
                    if names.variables.len() == limits::VARIABLES {
                        return name
                            .span
                            .refuse(format!("a model may have {} variables at most", limits::VARIABLES));
                    }
                    names.define(
                        name,
                        Kind::Variable,
                        Meaning::Input(Input::State(names.variables.len())),
                        text,
                    )?;
                    names.variables.push(name);
                }
                Statement::Parameters(list) => {
                    list.iter()
                        .try_for_each(|(name, _)| names.define_parameter(name, Kind::Parameter, text))?;
                }
                Statement::PlainNumber(name, _) => names.define_parameter(name, Kind::Quantity, text)?,
                Statement::Constants(list) => {
                    for (name, literal) in list {
                        names.define(name, Kind::Constant, Meaning::Constant(literal.value), text)?;
                    }
                }
                Statement::Derived(name, formula) | Statement::Quantity(name, formula) => {
                    let is_derived = matches!(entry.statement, Statement::Derived(..));
                    let kind = if is_derived { Kind::Derived } else { Kind::Quantity };
                    names.define(name, kind, Meaning::Quantity(names.quantities.len()), text)?;
                    names.quantities.push(Quantity { name, formula, is_derived });
                }
                Statement::Function { name, arguments, body, samples } => {
                    refuse_unfit_function(name, arguments)?;
                    names.define(name, Kind::Function, Meaning::Function(names.functions.len()), text)?;
                    names.functions.push(Function { name, arguments, body, samples: *samples });
                }
                Statement::Noises(list) => {
                    for name in list {
                        names.define(
                            name,
                            Kind::Noise,
                            Meaning::Input(Input::Noise(names.noise_count)),
                            text,
                        )?;
                        names.noise_count += 1;
                    }
                }
                Statement::Output(name, _) => names.outputs.push(&name.text),
                _ => {}
            }
        }
        Ok(names)
    }

    fn define_parameter(&mut self, name: &'a Word, kind: Kind, text: &str) -> Result<(), Remark> {
        if self.parameter_count == limits::ROWS {
            return name
                .span
                .refuse(format!("a model may have {} parameters at most; use `number`", limits::ROWS));
        }
        self.parameter_count += 1;
        self.define(name, kind, Meaning::Input(Input::Parameter(self.parameter_count - 1)), text)
    }

    fn define(&mut self, name: &'a Word, kind: Kind, meaning: Meaning, text: &str) -> Result<(), Remark> {
        if built_in(&name.text).is_some() {
            return name.span.refuse(format!("{} is built in, and cannot be defined", quoted(&name.text)));
        }
        if let Some(&(kind, place)) = self.places.get(name.text.as_str()) {
            let first_line = self.kinds[kind as usize][place].0.span.place(text).0;
            return name
                .span
                .refuse(format!("{} is already defined on line {first_line}", quoted(&name.text)));
        }
        self.places.insert(&name.text, (kind, self.kinds[kind as usize].len()));
        self.kinds[kind as usize].push((name, meaning));
        Ok(())
    }

    pub fn find(&self, name: &str) -> Option<Meaning> {
        self.shifted(name, 0).or_else(|| built_in(name))
    }

    /// The name of the same kind that is defined `by` places after this one.
    pub fn shifted(&self, name: &str, by: isize) -> Option<Meaning> {
        let &(kind, place) = self.places.get(name)?;
        Some(self.kinds[kind as usize].get(place.checked_add_signed(by)?)?.1)
    }

    pub fn meaning(&self, name: &str, span: Span) -> Result<Meaning, Remark> {
        self.find(name).ok_or_else(|| self.unknown(name, span, &[]))
    }

    /// `nearby` holds the arguments that are in sight.
    pub fn unknown(&self, name: &str, span: Span, nearby: &[&str]) -> Remark {
        let shown = quoted(name);
        if name == "i'" {
            return span.remark("`i'` is the counter of a sum, and stands only inside `sum(…)of(…)`");
        }
        if self.outputs.contains(&name) {
            return span.remark(format!(
                "{shown} is an `aux`, which formulas cannot read: define it without `aux` too"
            ));
        }
        if builtin::is_function(name) {
            return span.remark(format!("{shown} is a function, so its argument follows in brackets"));
        }
        let (digits, letters) = name.split_at(name.bytes().take_while(u8::is_ascii_digit).count());
        if !digits.is_empty() && (self.find(letters).is_some() || nearby.contains(&letters)) {
            return span.remark(format!(
                "{shown} needs `*` to multiply: {}",
                quoted(&format!("{digits}*{letters}"))
            ));
        }
        let values = self.places.iter().filter(|(_, place)| !matches!(place.0, Kind::Function));
        let advice = closest(name, values.map(|(name, _)| *name).chain(nearby.iter().copied()))
            .map_or_else(String::new, |near| format!("; the closest name is {}", quoted(near)));
        Remark { unknown_name: Some(name.into()), ..span.remark(format!("{shown} is not defined{advice}")) }
    }

    pub fn unknown_function(&self, name: &str, span: Span) -> Remark {
        let own = self.functions.iter().map(|function| function.name.text.as_str());
        let near = closest(name, own.chain(builtin::function_names())).unwrap_or_default();
        let advice = if is_slip(name, near) {
            format!("the closest is {}", quoted(near))
        } else {
            format!("to multiply, write {}", quoted(&format!("{name}*(…)")))
        };
        span.remark(format!("there is no function {}; {advice}", quoted(name)))
    }
}

fn refuse_unfit_function(name: &Word, arguments: &[Word]) -> Result<(), Remark> {
    const MOST_ARGUMENTS: usize = 50;
    if builtin::is_function(&name.text) {
        return name.span.refuse(format!("{} is built in, and cannot be defined", quoted(&name.text)));
    }
    if arguments.len() > MOST_ARGUMENTS {
        return name.span.refuse(format!("a function may have {MOST_ARGUMENTS} arguments at most"));
    }
    let repeated =
        arguments.iter().enumerate().find(|(k, word)| arguments[..*k].iter().any(|a| a.text == word.text));
    repeated.map_or(Ok(()), |(_, word)| {
        word.span.refuse(format!("two arguments are called {}", quoted(&word.text)))
    })
}

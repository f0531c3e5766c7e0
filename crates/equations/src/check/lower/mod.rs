//! Formulas → nodes of the graph, with quantities, functions and sums written out.

mod calls;
mod chains;

use super::names::{Meaning, Names};
use super::removable::Limit;
use crate::graph::{Graph, Id, Input, Level};
use crate::limits;
use crate::refusal::{Remark, Span, quoted};
use crate::syntax::formula::{Formula, Shape};
use crate::syntax::statement::Literal;
use std::collections::HashMap;

/// The arguments and the counter that are in sight. The last hides the others.
type Scope<'a> = [(&'a str, Id)];

/// A quantity may be tried again, so more operations are lowered than are kept.
const MOST_EFFORT: usize = 10 * limits::OPERATIONS;

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Untouched,
    /// It is waiting for quantities that it reads.
    Waiting,
    Done(Id),
}

pub struct Lowering<'a> {
    pub names: &'a Names<'a>,
    pub graph: Graph,
    /// The variable and the delay of each.
    pub delayed_terms: Vec<(usize, Id)>,
    pub has_units: bool,
    pub warnings: Vec<Remark>,
    pub limits: Vec<Limit>,
    /// Whether any divisor so far could have a limit. Most texts have none, and their products need no look.
    expects_limits: bool,
    /// While a 0/0 of constants is looked at anew: each constant name, the node that stands for it, and its value.
    stand_ins: Option<Vec<(String, Id, Id)>>,
    /// How many `if`s enclose the formula, which may then never be used.
    choices: usize,
    term_numbers: HashMap<(usize, Id), usize>,
    quantities: Vec<Progress>,
    /// The quantity that is being defined, and those that it was found to need first.
    defining: Option<usize>,
    missing: Vec<usize>,
    /// The functions that are being written out, and whether each function ever was.
    calls: Vec<usize>,
    is_called: Vec<bool>,
    /// Whether arguments have made-up values, so that only names and counts can be checked.
    is_trial: bool,
    depth: usize,
    operations: usize,
    effort: usize,
}

impl<'a> Lowering<'a> {
    pub fn new(names: &'a Names<'a>) -> Self {
        Self {
            names,
            graph: Graph::default(),
            delayed_terms: Vec::new(),
            has_units: false,
            warnings: Vec::new(),
            limits: Vec::new(),
            expects_limits: false,
            stand_ins: None,
            choices: 0,
            term_numbers: HashMap::new(),
            quantities: vec![Progress::Untouched; names.quantities.len()],
            defining: None,
            missing: Vec::new(),
            calls: Vec::new(),
            is_called: vec![false; names.functions.len()],
            is_trial: false,
            depth: 0,
            operations: 0,
            effort: 0,
        }
    }

    /// Quantities may read each other in any order and in long chains, so this keeps a stack of its own.
    pub fn define_quantities(&mut self) -> Result<(), Remark> {
        let mut stack: Vec<usize> = (0..self.quantities.len()).rev().collect();
        while let Some(&index) = stack.last() {
            if matches!(self.quantities[index], Progress::Done(_)) {
                stack.pop();
                continue;
            }
            let quantity = &self.names.quantities[index];
            let (operations, terms) = (self.operations, self.delayed_terms.len());
            self.quantities[index] = Progress::Waiting;
            self.defining = Some(index);
            let value = self.formula(quantity.formula);
            if !self.missing.is_empty() && self.effort <= MOST_EFFORT {
                stack.extend(self.missing.drain(..).rev());
                self.operations = operations;
                self.forget_terms_from(terms);
                continue;
            }
            let value = value?;
            if quantity.is_derived && self.graph.level(value) > Level::Parameters {
                return quantity.name.span.refuse("a line with `!` reads only parameters: leave the `!` out");
            }
            self.quantities[index] = Progress::Done(value);
        }
        self.defining = None;
        Ok(())
    }

    fn forget_terms_from(&mut self, count: usize) {
        for term in self.delayed_terms.drain(count..) {
            self.term_numbers.remove(&term);
        }
    }

    pub fn check_unused_functions(&mut self) -> Result<(), Remark> {
        let terms = self.delayed_terms.len();
        self.is_trial = true;
        for (index, function) in self.names.functions.iter().enumerate() {
            if !self.is_called[index] {
                let unknown = self.graph.input(Input::Direction(0));
                self.expand(index, &vec![unknown; function.arguments.len()], function.name.span)?;
            }
        }
        self.forget_terms_from(terms);
        Ok(())
    }

    pub fn formula(&mut self, formula: &'a Formula) -> Result<Id, Remark> {
        (self.depth, self.choices, self.stand_ins) = (0, 0, None);
        self.calls.clear();
        self.lower(formula, &[])
    }

    fn count(&mut self, operations: usize, span: Span) -> Result<(), Remark> {
        self.operations += operations;
        self.effort += operations;
        if self.operations > limits::OPERATIONS || self.effort > MOST_EFFORT {
            return span
                .refuse(format!("written out, the model has more than {} operations", limits::OPERATIONS));
        }
        Ok(())
    }

    fn lower(&mut self, formula: &'a Formula, scope: &Scope<'a>) -> Result<Id, Remark> {
        let span = formula.span;
        self.depth += 1;
        if self.depth > limits::NESTING {
            return span.refuse("functions and brackets are nested too deeply here");
        }
        let value = match &formula.shape {
            Shape::Number(literal) => self.number(literal, span, scope)?,
            Shape::Name(name) => {
                let value = self.name(name, span, scope)?;
                self.stand_in(name, value)
            }
            Shape::Bracket(inner) => self.lower(inner, scope)?,
            Shape::Negation(inner) => {
                self.count(1, span)?;
                let value = self.lower(inner, scope)?;
                self.graph.negate(value)
            }
            Shape::Chain(first, rest) => {
                self.count(rest.len(), span)?;
                self.chain(formula, first, rest, scope)?
            }
            Shape::Call(name, arguments) => self.call(name, arguments, span, scope)?,
        };
        self.depth -= 1;
        Ok(value)
    }

    fn is_value(&self, name: &str, scope: &Scope) -> bool {
        scope.iter().any(|(known, _)| *known == name)
            || self.names.find(name).is_some_and(|meaning| !matches!(meaning, Meaning::Function(_)))
    }

    fn number(&mut self, literal: &Literal, span: Span, scope: &Scope) -> Result<Id, Remark> {
        if let Some(unit) = literal.unit {
            let written = &literal.written;
            if self.is_value(written, scope) {
                return self.name(written, span, scope);
            }
            if self.is_value(unit, scope) {
                let digits = written.trim_end_matches(unit);
                return span.refuse(format!(
                    "`{written}` could be a time or a product, since `{unit}` is also a name: write `{digits}*{unit}`, \
                     or the time in another unit"
                ));
            }
            self.has_units = true;
        }
        Ok(self.graph.constant(literal.value))
    }

    fn name(&mut self, name: &str, span: Span, scope: &Scope) -> Result<Id, Remark> {
        if let Some(&(_, value)) = scope.iter().rev().find(|(known, _)| *known == name) {
            return Ok(value);
        }
        match self.names.find(name) {
            Some(meaning) => self.meant(meaning, span),
            None => Err(self.names.unknown(name, span, &scope.iter().map(|pair| pair.0).collect::<Vec<_>>())),
        }
    }

    fn meant(&mut self, meaning: Meaning, span: Span) -> Result<Id, Remark> {
        match meaning {
            Meaning::Input(input) => Ok(self.graph.input(input)),
            Meaning::Constant(value) => Ok(self.graph.constant(value)),
            Meaning::Quantity(index) => self.quantity(index, span),
            Meaning::Function(index) => span.refuse(format!(
                "{} is a function, so its arguments follow in brackets",
                quoted(&self.names.functions[index].name.text)
            )),
        }
    }

    fn quantity(&mut self, index: usize, span: Span) -> Result<Id, Remark> {
        let quantity = &self.names.quantities[index];
        let name = || quoted(&quantity.name.text);
        match self.quantities[index] {
            Progress::Waiting => span.refuse(format!("{} is defined through itself", name())),
            Progress::Untouched => {
                self.missing.push(index);
                Ok(self.graph.constant(0.0))
            }
            Progress::Done(value) => {
                let is_new = self.warnings.last().is_none_or(|last| last.span != span);
                if is_new && !quantity.is_derived && self.defining.is_some_and(|reader| reader < index) {
                    let cause = format!(
                        "XPPAUT would read a stale {} here, since it is defined further down",
                        name()
                    );
                    self.warnings.push(span.remark(cause));
                }
                Ok(value)
            }
        }
    }
}

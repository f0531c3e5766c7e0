//! Formulas → nodes of the graph, with quantities, functions and sums written out.

use super::names::{Meaning, Names};
use super::removable::{self, Limit};
use crate::function::{Arithmetic, Function};
use crate::graph::{Graph, Id, Input, Level, Node};
use crate::limits;
use crate::refusal::{Remark, Span, quoted};
use crate::syntax::formula::{Formula, Operator, Shape};
use crate::syntax::statement::{Literal, Samples};
use homeolab_expr::builtin::{self, Builtin};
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

    fn chain(
        &mut self,
        whole: &'a Formula,
        first: &'a Formula,
        rest: &'a [(Operator, Formula)],
        scope: &Scope<'a>,
    ) -> Result<Id, Remark> {
        /// A constant divisor below this may be an `exp(x) − 1` that has lost its digits.
        const SMALL: f64 = 1e-6;
        let (mut left, mut has_small_divisor, mut is_zero_over_zero) =
            (self.lower(first, scope)?, false, false);
        for (operator, right) in rest {
            let right = self.lower(right, scope)?;
            if *operator == Operator::Over {
                self.expects_limits |= removable::may_have_limit(&self.graph, right);
                has_small_divisor |= self.graph.value(right).is_some_and(|divisor| divisor.abs() < SMALL);
                is_zero_over_zero |= [left, right].iter().all(|&side| self.graph.value(side) == Some(0.0));
            }
            left = builtin::operate(&mut self.graph, *operator, left, right);
            if self.expects_limits && matches!(operator, Operator::Times | Operator::Over) {
                while let Some((product, limit)) = removable::remove(&mut self.graph, left) {
                    left = product;
                    self.limits.push(limit);
                }
            }
        }
        if !has_small_divisor || self.stand_ins.is_some() || self.is_trial || !self.missing.is_empty() {
            return Ok(left);
        }
        let limit = self.limit_of_constants(whole, scope);
        if is_zero_over_zero && self.choices == 0 {
            let cause = if limit.is_some() {
                "this 0/0 takes its limit, where XPPAUT takes 0"
            } else {
                "this 0/0 is taken as 0"
            };
            self.warnings.push(whole.span.remark(cause));
        }
        Ok(limit.unwrap_or(left))
    }

    /// Constants are worked out at once, which hides the form of a 0/0. So the product is read again with other nodes in
    /// their place.
    fn limit_of_constants(&mut self, product: &'a Formula, scope: &Scope<'a>) -> Option<Id> {
        let (known, terms, depth, calls) =
            (self.limits.len(), self.delayed_terms.len(), self.depth, self.calls.len());
        self.stand_ins = Some(Vec::new());
        let general = self.lower(product, scope).ok().filter(|_| self.limits.len() > known);
        let values: Vec<(Id, Id)> =
            self.stand_ins.take()?.into_iter().map(|(_, node, value)| (node, value)).collect();
        self.limits.truncate(known);
        self.calls.truncate(calls);
        self.depth = depth;
        let general = general.filter(|_| self.delayed_terms.len() == terms);
        self.forget_terms_from(terms);
        Some(removable::substitute(&mut self.graph, general?, &values))
    }

    fn stand_in(&mut self, name: &str, value: Id) -> Id {
        let Some(stand_ins) = self.stand_ins.as_mut().filter(|_| self.graph.value(value).is_some()) else {
            return value;
        };
        let known = stand_ins
            .iter()
            .find(|(other, _, constant)| other == name && *constant == value)
            .map(|one| one.1);
        known.unwrap_or_else(|| {
            let node = self.graph.input(Input::Direction(stand_ins.len()));
            stand_ins.push((name.into(), node, value));
            node
        })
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

    fn call(
        &mut self,
        name: &str,
        arguments: &'a [Formula],
        span: Span,
        scope: &Scope<'a>,
    ) -> Result<Id, Remark> {
        self.count(1, span)?;
        let expect = |count: usize| match arguments.len() == count {
            true => Ok(()),
            false => span.refuse(format!(
                "{} takes {count} argument{}, not {}",
                quoted(name),
                if count == 1 { "" } else { "s" },
                arguments.len()
            )),
        };
        if let Some(Meaning::Function(index)) = self.names.find(name) {
            expect(self.names.functions[index].arguments.len())?;
            let values = self.lower_each(arguments, scope)?;
            return self.expand(index, &values, span);
        }
        let Some(builtin) = builtin::find(name) else { return Err(self.not_a_function(name, span, scope)) };
        expect(builtin.argument_count())?;
        match builtin {
            Builtin::Delay => self.delay(&arguments[0], &arguments[1], scope),
            Builtin::Shift => self.shift(&arguments[0], &arguments[1], scope),
            Builtin::Sum => self.sum(arguments, scope),
            _ => {
                let is_choice = usize::from(name == "if");
                self.choices += is_choice;
                let values = self.lower_each(arguments, scope);
                self.choices -= is_choice;
                values.map(|values| builtin.apply(&mut self.graph, &values))
            }
        }
    }

    fn not_a_function(&self, name: &str, span: Span, scope: &Scope) -> Remark {
        if self.is_value(name, scope) {
            return span.remark(format!(
                "{} is not a function: write `*` to multiply, or `delay(x, D)` for a variable's past",
                quoted(name)
            ));
        }
        builtin::left_out(name)
            .map_or_else(|| self.names.unknown_function(name, span), |why| span.remark(why))
    }

    fn lower_each(&mut self, formulas: &'a [Formula], scope: &Scope<'a>) -> Result<Vec<Id>, Remark> {
        let mut values = Vec::new();
        for formula in formulas {
            values.push(self.lower(formula, scope)?);
        }
        Ok(values)
    }

    fn expand(&mut self, index: usize, values: &[Id], span: Span) -> Result<Id, Remark> {
        let function = &self.names.functions[index];
        if self.calls.contains(&index) {
            return span
                .refuse(format!("the function {} is defined through itself", quoted(&function.name.text)));
        }
        let names = function.arguments.iter().map(|argument| argument.text.as_str());
        let scope: Vec<_> = names.zip(values.iter().copied()).collect();
        self.is_called[index] = true;
        self.calls.push(index);
        let value = match function.samples {
            Some(samples) => self.look_up(function.body, samples, values[0])?,
            None => self.lower(function.body, &scope)?,
        };
        self.calls.pop();
        Ok(value)
    }

    /// A table is the straight line through the two samples of its formula that are next to `x`.
    fn look_up(
        &mut self,
        formula: &'a Formula,
        Samples { count, from, to }: Samples,
        x: Id,
    ) -> Result<Id, Remark> {
        let graph = &mut self.graph;
        let [from, spacing, first, last] =
            [from, (to - from) / (count - 1.0), 0.0, count - 2.0].map(|value| graph.constant(value));
        let offset = graph.subtract(x, from);
        let place = graph.divide(offset, spacing);
        let index = graph.apply(Function::Floor, &[place]);
        let index = graph.apply(Arithmetic::Max, &[index, first]);
        let index = graph.apply(Arithmetic::Min, &[index, last]);
        let (share, offset) = (graph.subtract(place, index), graph.multiply(index, spacing));
        let before = graph.add(from, offset);
        let after = graph.add(before, spacing);
        let (low, high) = (self.lower(formula, &[("t", before)])?, self.lower(formula, &[("t", after)])?);
        let rise = self.graph.subtract(high, low);
        let part = self.graph.multiply(rise, share);
        Ok(self.graph.add(low, part))
    }

    fn delay(&mut self, variable: &'a Formula, delay: &'a Formula, scope: &Scope<'a>) -> Result<Id, Remark> {
        let (read, length) = (self.lower(variable, scope)?, self.lower(delay, scope)?);
        match (self.graph.node(read), self.graph.value(length)) {
            _ if self.is_trial => Ok(read),
            (_, Some(length)) if length < 0.0 => delay.span.refuse("a delay cannot be negative"),
            (Node::Input(Input::State(_)), Some(0.0)) => Ok(read),
            (Node::Input(Input::State(index)), _) => {
                let term = *self.term_numbers.entry((index, length)).or_insert_with(|| {
                    self.delayed_terms.push((index, length));
                    self.delayed_terms.len() - 1
                });
                if term == limits::ROWS {
                    return delay
                        .span
                        .refuse(format!("a model may have {} delayed terms at most", limits::ROWS));
                }
                Ok(self.graph.input(Input::Delayed(term)))
            }
            _ => variable.span.refuse("`delay` takes a variable, which has a line such as `x' = …`"),
        }
    }

    fn whole_number(&mut self, formula: &'a Formula, scope: &Scope<'a>) -> Result<i32, Remark> {
        let value = self.lower(formula, scope)?;
        match self.graph.value(value) {
            _ if self.is_trial => Ok(0),
            Some(whole) if whole == f64::from(whole as i32) => Ok(whole as i32),
            Some(other) => {
                formula.span.refuse(format!("this must be a whole number of a usual size, not {other:e}"))
            }
            None => {
                formula.span.refuse("this must be a constant: use digits, `i'` or names from a `number` line")
            }
        }
    }

    fn shift(&mut self, first: &'a Formula, by: &'a Formula, scope: &Scope<'a>) -> Result<Id, Remark> {
        let name = match &first.shape {
            Shape::Name(name) if scope.iter().all(|(known, _)| known != name) => name,
            _ => return first.span.refuse("`shift` starts from a name of the model, as in `shift(x0, 3)`"),
        };
        self.names.meaning(name, first.span)?;
        let places = self.whole_number(by, scope)?;
        match self.names.shifted(name, places as isize) {
            Some(meaning) => self.meant(meaning, first.span),
            None => by
                .span
                .refuse(format!("no name of its kind is defined {places} places after {}", quoted(name))),
        }
    }

    fn sum(&mut self, parts: &'a [Formula], scope: &Scope<'a>) -> Result<Id, Remark> {
        let (from, to) = (self.whole_number(&parts[0], scope)?, self.whole_number(&parts[1], scope)?);
        let terms = (i64::from(to) - i64::from(from) + 1).clamp(0, limits::OPERATIONS as i64 + 1);
        self.count(terms as usize, parts[0].span.to(parts[1].span))?;
        let mut inner = [scope, &[("i'", 0)]].concat();
        let mut total = None;
        for counter in from..=to {
            inner[scope.len()].1 = self.graph.constant(f64::from(counter));
            let term = self.lower(&parts[2], &inner)?;
            total = Some(total.map_or(term, |total| self.graph.add(total, term)));
        }
        Ok(total.unwrap_or_else(|| self.graph.constant(0.0)))
    }
}

//! Calls, written out: the text's own functions and tables, and the built-in ones with `delay`, `shift` and `sum`.

use super::{Lowering, Scope};
use crate::check::names::Meaning;
use crate::function::{Arithmetic, Function};
use crate::graph::{Id, Input, Node};
use crate::limits;
use crate::refusal::{Remark, Span, quoted};
use crate::syntax::formula::{Formula, Shape};
use crate::syntax::statement::Samples;
use homeolab_expr::builtin::{self, Builtin};

impl<'a> Lowering<'a> {
    pub(super) fn call(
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

    pub(super) fn expand(&mut self, index: usize, values: &[Id], span: Span) -> Result<Id, Remark> {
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

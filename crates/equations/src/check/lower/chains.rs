//! Chains of operators, in which a 0/0 such as `x/(exp(x) - 1)` takes its limit.

use super::{Lowering, Scope};
use crate::check::removable;
use crate::graph::{Id, Input};
use crate::refusal::Remark;
use crate::syntax::formula::{Formula, Operator};
use homeolab_expr::builtin;

impl<'a> Lowering<'a> {
    pub(super) fn chain(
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

    pub(super) fn stand_in(&mut self, name: &str, value: Id) -> Id {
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
}

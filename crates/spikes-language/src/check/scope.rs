//! What each name stands for, outside the blocks or in one.

use crate::syntax::{Body, Function, Syntax};
use homeolab_expr::builtin;
use homeolab_expr::graph::{Id, Input};
use homeolab_expr::refusal::{Remark, quoted};
use homeolab_expr::syntax::formula::Formula;
use homeolab_expr::syntax::statement::Word;
use homeolab_spikes::model::{FIRST_PARAMETER, Symbol};
use std::collections::HashMap;

/// Of one block, or outside the blocks.
const MOST_VARIABLES: usize = 100;
const MOST_PARAMETERS: usize = 500;
const MOST_ARGUMENTS: usize = 50;

const BUILT_IN: [&str; 6] = ["t", "pi", "dt", "index", "size", "matrix_size"];
/// Those that networks have beyond the functions of every model, each with its number of arguments.
pub const FUNCTIONS: [(&str, usize); 6] =
    [("clip", 3), ("uniform", 0), ("normal", 0), ("poisson", 1), ("mean", 1), ("total", 1)];

#[derive(Clone, Copy)]
pub enum Meaning<'a> {
    Input(Input),
    /// A quantity that nothing has read yet.
    Quantity(&'a Formula),
    /// A quantity that is being worked out.
    Pending,
    Value(Id),
    Function(&'a Function),
}

#[derive(Default)]
pub struct Scope<'a> {
    pub names: HashMap<&'a str, (&'a Word, Meaning<'a>)>,
}

impl<'a> Scope<'a> {
    /// The parameters and the functions.
    pub fn shared(syntax: &'a Syntax, text: &str) -> Result<Self, Remark> {
        let mut scope = Self::default();
        for (index, name) in syntax.parameter_names().enumerate() {
            if index == MOST_PARAMETERS {
                return name.span.refuse(format!(
                    "a network may have {MOST_PARAMETERS} parameters at most; use `number`"
                ));
            }
            scope.define(name, Meaning::Input(Input::Parameter(FIRST_PARAMETER + index)), None, text)?;
        }
        for function @ Function { name, arguments, .. } in &syntax.functions {
            if builtin::is_function(&name.text) || FUNCTIONS.iter().any(|known| known.0 == name.text) {
                return name
                    .span
                    .refuse(format!("{} is built in, and cannot be defined", quoted(&name.text)));
            }
            let is_repeated = |k: usize| arguments[..k].iter().any(|other| other.text == arguments[k].text);
            if arguments.len() > MOST_ARGUMENTS || (0..arguments.len()).any(is_repeated) {
                return name.span.refuse(format!(
                    "a function has {MOST_ARGUMENTS} arguments at most, each with its own name"
                ));
            }
            scope.define(name, Meaning::Function(function), None, text)?;
        }
        Ok(scope)
    }

    /// Adds variables and quantities. `symbol` names the k-th variable.
    pub fn add_body(
        &mut self,
        body: &'a Body,
        symbol: fn(usize) -> Symbol,
        outer: Option<&Self>,
        text: &str,
    ) -> Result<(), Remark> {
        for (index, name) in body.variables().into_iter().enumerate() {
            if index == MOST_VARIABLES {
                return name.span.refuse(format!("a block may have {MOST_VARIABLES} variables at most"));
            }
            self.define(name, Meaning::Input(symbol(index).input()), outer, text)?;
        }
        body.quantities
            .iter()
            .try_for_each(|(name, formula)| self.define(name, Meaning::Quantity(formula), outer, text))
    }

    pub fn define(
        &mut self,
        name: &'a Word,
        meaning: Meaning<'a>,
        outer: Option<&Self>,
        text: &str,
    ) -> Result<(), Remark> {
        let (key, shown) = (name.text.as_str(), quoted(&name.text));
        if BUILT_IN.contains(&key) {
            let advice = if key == "dt" { ": set the step with `@ dt = 0.1ms`" } else { "" };
            return name.span.refuse(format!("{shown} is built in, and cannot be defined{advice}"));
        }
        if let Some((shared, _)) = outer.and_then(|outer| outer.names.get(key)) {
            let line = shared.span.place(text).0;
            return name
                .span
                .refuse(format!("{shown} is a shared name, from line {line}, so a block cannot take it"));
        }
        match self.names.insert(key, (name, meaning)) {
            None => Ok(()),
            Some((other, _)) => {
                let [first, second] =
                    if other.span.start < name.span.start { [other, name] } else { [name, other] };
                second.span.refuse(format!("{shown} is already defined on line {}", first.span.place(text).0))
            }
        }
    }
}

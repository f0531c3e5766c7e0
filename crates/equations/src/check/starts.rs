//! Where each variable starts, and what it did before.

use super::lower::Lowering;
use super::names::Meaning;
use crate::graph::{Id, Input, Level};
use crate::refusal::{Remark, quoted};
use crate::syntax::statement::{Entry, Statement, Word};
use homeolab_expr::parameter::Parameter;

#[derive(Clone)]
pub struct Start<'a> {
    pub value: Id,
    /// The value, if it is a constant.
    pub plain: Option<f64>,
    /// `None` if the past is the start.
    pub past: Option<Id>,
    /// The formula of `x(0)`.
    given_past: Option<Id>,
    /// Its name on an `init` line.
    init: Option<&'a Word>,
}

/// The last start that the text gives a variable counts, and `x(0)` gives its past even then.
pub fn lower<'a>(
    entries: &'a [Entry],
    lowering: &mut Lowering<'a>,
    parameters: &[Parameter],
    t0: f64,
) -> Result<Vec<Start<'a>>, Remark> {
    let zero = lowering.graph.constant(0.0);
    let unset = Start { value: zero, plain: None, past: None, given_past: None, init: None };
    let mut starts = vec![unset; lowering.names.variables.len()];
    // For each variable, its name in `x(0) = …` and what XPPAUT reads there.
    let mut readings = vec![None; starts.len()];
    for entry in entries {
        match &entry.statement {
            Statement::Starts(list) => {
                for (name, literal) in list {
                    let index = variable(name, lowering)?;
                    starts[index].value = lowering.graph.constant(literal.value);
                    (starts[index].init, readings[index]) = (Some(name), None);
                }
            }
            Statement::Past { name, formula, leading_number } => {
                let index = variable(name, lowering)?;
                let value = lowering.formula(formula)?;
                if lowering.graph.level(value) > Level::Time {
                    return formula
                        .span
                        .refuse("a start may read parameters and `t`, but no variable or noise");
                }
                (starts[index].value, starts[index].given_past) = (value, Some(value));
                readings[index] = leading_number.map(|number| (name, number));
            }
            _ => {}
        }
    }
    let roots: Vec<Id> = starts.iter().map(|start| start.value).collect();
    let values = lowering.graph.evaluate(&roots, &|input| match input {
        Input::Parameter(index) => parameters[index].value,
        _ => t0,
    });
    for ((start, reading), value) in starts.iter_mut().zip(readings).zip(values) {
        start.plain = lowering.graph.value(start.value);
        start.past =
            start.given_past.filter(|&past| past != start.value || lowering.graph.level(past) == Level::Time);
        match reading {
            Some((name, _)) if !value.is_finite() => {
                return name.span.refuse(format!("the start of {} is not a finite number", quoted(&name.text)));
            }
            Some((name, there)) if there != value => lowering.warnings.push(name.span.remark(format!(
                "XPPAUT would start {} at {there}, since it reads only the number that the formula begins with, and no \
                 sign after a space",
                quoted(&name.text)
            ))),
            _ => {}
        }
    }
    Ok(starts)
}

fn variable(name: &Word, lowering: &Lowering) -> Result<usize, Remark> {
    match lowering.names.meaning(&name.text, name.span) {
        Ok(Meaning::Input(Input::State(index))) => Ok(index),
        Ok(_) => name.span.refuse(format!("{} is not a variable, so it has no start", quoted(&name.text))),
        Err(unknown) => Err(Remark { unknown_name: None, ..unknown }),
    }
}

pub fn warn_of_pasts(starts: &[Start], delayed_variables: &[usize]) -> Vec<Remark> {
    let delayed = delayed_variables.iter().map(|&variable| &starts[variable]);
    let differing = delayed.filter(|start| start.given_past.is_none() && start.plain != Some(0.0));
    let warning = |name: &Word| {
        let shown = quoted(&name.text);
        name.span.remark(format!(
            "before the run, {shown} stands at its start here and at 0 in XPPAUT; {} suits both",
            quoted(&format!("{}(0) = …", name.text))
        ))
    };
    differing.filter_map(|start| start.init).map(warning).collect()
}

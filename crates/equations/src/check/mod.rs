//! Statements → a model: every name is defined once, no definition goes round in a circle, and the limits hold.

mod lower;
mod names;
mod removable;
mod settings;
mod starts;

use crate::formulas::{Assignment, Formulas};
use crate::graph::{Input, Level, Node};
use crate::limits;
use crate::model::{Model, Output, Variable};
use crate::refusal::{Refusal, Remark, Span, quoted, sentences};
use crate::syntax;
use crate::syntax::formula::Formula;
use crate::syntax::statement::{Entry, Statement, Trigger, Word};
use homeolab_expr::parameter::{self, spelling};
use lower::Lowering;
use names::{Meaning, Names};
pub use removable::Limit;
use std::collections::HashSet;

impl Model {
    pub fn read(text: &str) -> Result<Self, Refusal> {
        if text.len() > limits::TEXT_BYTES {
            let cause = format!("the text has {} bytes, and the limit is 64 kB", text.len());
            return Err(Span::default().remark(cause).placed(""));
        }
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        check(&text).map_err(|fault| Refusal {
            mend: crate::mend::of(&text, &fault, |text| check(text).err()),
            ..fault.placed(&text)
        })
    }
}

fn check(text: &str) -> Result<Model, Remark> {
    let mut warnings = Vec::new();
    let entries = syntax::read(text, &mut warnings)?;
    let names = Names::collect(&entries, text)?;
    let parameters = parameter::parameters(&entries, text, &mut warnings);
    let (options, presets, options_have_units) =
        settings::options_and_presets(&entries, &names, &mut warnings)?;

    let mut lowering = Lowering::new(&names);
    lowering.define_quantities()?;
    let mut formulas = Formulas { noise_count: names.noise_count, ..Formulas::default() };
    lower_equations(&entries, &mut lowering, &mut formulas)?;
    let starts = starts::lower(&entries, &mut lowering, &parameters, options.start_time())?;
    lowering.check_unused_functions()?;
    if formulas.slopes.is_empty() && formulas.outputs.is_empty() {
        return Span::default().refuse("there is no equation: write one such as `dx/dt = 1 - x`");
    }

    let variables = names.variables.iter().zip(&starts).map(|(name, start)| Variable {
        name: name.text.clone(),
        spelling: spelling(name, text),
        start: start.plain,
    });
    let variables: Vec<Variable> = variables.collect();
    formulas.starts = starts.iter().map(|start| start.value).collect();
    formulas.pasts = starts.iter().map(|start| start.past).collect();
    (formulas.delayed_variables, formulas.delays) = lowering.delayed_terms.iter().copied().unzip();
    warnings.append(&mut lowering.warnings);
    warnings.extend(starts::warn_of_pasts(&starts, &formulas.delayed_variables));
    let has_units = lowering.has_units || options_have_units || entries.iter().any(lists_a_time);
    (formulas.graph, formulas.limits) = (lowering.graph, lowering.limits);

    Ok(Model {
        outputs: outputs(&entries, &variables, text)?,
        variables,
        parameters,
        presets,
        options,
        has_units,
        warnings: sentences(warnings, text),
        text: text.into(),
        entries,
        formulas,
        programs: Default::default(),
    })
}

fn lower_equations<'a>(
    entries: &'a [Entry],
    lowering: &mut Lowering<'a>,
    formulas: &mut Formulas,
) -> Result<(), Remark> {
    let mut at_start = Vec::new();
    for entry in entries {
        match &entry.statement {
            Statement::Variable { factor, slope, .. } => {
                let factor = factor.as_ref().map(|factor| lowering.formula(factor)).transpose()?;
                let slope = lowering.formula(slope)?;
                let slope = factor.map_or(slope, |factor| lowering.graph.divide(slope, factor));
                formulas.slopes.push(lowering.graph.without_division(slope));
            }
            Statement::Output(_, formula) => formulas.outputs.push(lowering.formula(formula)?),
            Statement::Event { trigger, condition, assignments } => {
                if formulas.events.len() + at_start.len() == limits::ROWS {
                    return condition
                        .span
                        .refuse(format!("a model may have {} events at most", limits::ROWS));
                }
                let value = lowering.formula(condition)?;
                let assignments = assignments.iter().map(|(name, value)| assignment(name, value, lowering));
                let assignments = assignments.collect::<Result<Vec<_>, _>>()?;
                match trigger {
                    Trigger::Start => {
                        let is_clock = lowering.graph.node(value) == Node::Input(Input::Time);
                        if lowering.graph.level(value) == Level::State {
                            let cause = "an event with the sign 0 fires only at the start; for a crossing, write 1 or -1";
                            lowering.warnings.push(condition.span.remark(cause));
                        }
                        formulas.start_conditions.push(if is_clock {
                            lowering.graph.constant(0.0)
                        } else {
                            value
                        });
                        at_start.push(assignments);
                    }
                    Trigger::Rising | Trigger::Falling => {
                        let is_falling = *trigger == Trigger::Falling;
                        formulas.conditions.push(if is_falling {
                            lowering.graph.negate(value)
                        } else {
                            value
                        });
                        formulas.events.push(assignments);
                    }
                }
            }
            _ => {}
        }
    }
    formulas.events.append(&mut at_start);
    Ok(())
}

fn assignment<'a>(
    name: &Word,
    value: &'a Formula,
    lowering: &mut Lowering<'a>,
) -> Result<Assignment, Remark> {
    match lowering.names.meaning(&name.text, name.span)? {
        Meaning::Input(target @ (Input::State(_) | Input::Parameter(_))) => {
            Ok(Assignment { target, value: lowering.formula(value)? })
        }
        _ => name
            .span
            .refuse(format!("an event sets variables and parameters, and {} is neither", quoted(&name.text))),
    }
}

/// An output may take a name that is in use. Its results then get `_aux` after that name.
fn outputs(entries: &[Entry], variables: &[Variable], text: &str) -> Result<Vec<Output>, Remark> {
    let mut taken: HashSet<String> = variables.iter().map(|variable| variable.name.clone()).collect();
    let mut outputs = Vec::new();
    for entry in entries {
        let Statement::Output(word, _) = &entry.statement else { continue };
        if outputs.len() == limits::OUTPUTS {
            return word.span.refuse(format!("a model may have {} outputs at most", limits::OUTPUTS));
        }
        let mut name = word.text.clone();
        for suffix in ["aux".to_owned(), format!("aux{}", outputs.len() + 1)] {
            if taken.contains(&name) {
                name = format!("{}_{suffix}", word.text);
            }
        }
        let spelling = if name == word.text { spelling(word, text) } else { name.clone() };
        if !taken.insert(name.clone()) {
            return word.span.refuse(format!("{} is defined twice", quoted(&name)));
        }
        outputs.push(Output { name, spelling });
    }
    Ok(outputs)
}

fn lists_a_time(entry: &Entry) -> bool {
    match &entry.statement {
        Statement::Parameters(list) | Statement::Constants(list) | Statement::Starts(list) => {
            list.iter().any(|(_, literal)| literal.unit.is_some())
        }
        Statement::PlainNumber(_, literal) => literal.unit.is_some(),
        _ => false,
    }
}

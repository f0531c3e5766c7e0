//! A model's equations in TeX, as a paper would set them.

use crate::model::Model;
use crate::syntax::formula::{Formula, Shape};
use crate::syntax::statement::{Entry, Repeat, Statement, Trigger, Word};
use homeolab_expr::typeset::Setter;

/// More would not be read.
const MOST_LINES: usize = 30;

impl Model {
    /// One line for each equation. Of repeated lines only the first is set.
    pub fn typeset(&self) -> Vec<String> {
        let variables =
            self.variables.iter().map(|variable| (variable.name.as_str(), variable.spelling.as_str()));
        let parameters = self.parameters.iter().map(|one| (one.name.as_str(), one.spelling.as_str()));
        let setter = Setter { spellings: variables.chain(parameters).collect() };
        let mut lines = self.entries.iter().filter_map(|entry| line(&setter, entry));
        let mut shown: Vec<String> = lines.by_ref().take(MOST_LINES).collect();
        if let more @ 1.. = lines.count() {
            shown.push(format!("\\text{{and {more} more}}"));
        }
        shown
    }
}

fn line(setter: &Setter, entry: &Entry) -> Option<String> {
    let repeats = match entry.repeat {
        Repeat::Later => return None,
        Repeat::Once | Repeat::First { count: 1 } => String::new(),
        Repeat::First { count } => format!(" \\quad \\text{{and {} like it}}", count - 1),
    };
    let equation = |left: String, right: &Formula| format!("{left} = {}", setter.whole(right));
    let line = match &entry.statement {
        Statement::Variable { name, factor, slope } => setter.equation(name, factor.as_ref(), slope),
        Statement::Function { name, arguments, body, .. } => setter.function(name, arguments, body),
        Statement::Output(name, Formula { shape: Shape::Name(same), .. }) if name.text == *same => {
            return None;
        }
        Statement::Derived(name, formula)
        | Statement::Quantity(name, formula)
        | Statement::Output(name, formula) => equation(setter.name(&name.text), formula),
        Statement::Event { trigger, condition, assignments } => {
            let when = match trigger {
                Trigger::Start => "\\text{at the start:}".into(),
                Trigger::Rising => {
                    format!("\\text{{when}}\\; {} \\;\\text{{rises through 0:}}", setter.whole(condition))
                }
                Trigger::Falling => {
                    format!("\\text{{when}}\\; {} \\;\\text{{falls through 0:}}", setter.whole(condition))
                }
            };
            let set = |(name, value): &(Word, Formula)| {
                format!("{} ← {}", setter.name(&name.text), setter.whole(value))
            };
            format!("{when} \\quad {}", assignments.iter().map(set).collect::<Vec<_>>().join(", \\quad "))
        }
        _ => return None,
    };
    Some(line + &repeats)
}

//! A network's lines in TeX, as a paper would set them.

use crate::description::Description;
use crate::syntax::{Assignment, Body};
use homeolab_expr::syntax::formula::{Binding, Operator};
use homeolab_expr::typeset::{Setter, Symbol};
use homeolab_spikes::Place;

/// More would not be read.
const MOST_LINES: usize = 40;

impl Description {
    /// The shared lines, and then those of each block under its name.
    pub fn typeset(&self) -> Vec<String> {
        let variables = Place::all(&self.model).into_iter().map(|place| self.variable(place).1.name.as_str());
        let names = variables.chain(self.parameters.iter().map(|parameter| parameter.spelling.as_str()));
        let keys: Vec<(String, &str)> = names.map(|spelling| (spelling.to_lowercase(), spelling)).collect();
        let setter =
            Setter { spellings: keys.iter().map(|(key, spelling)| (key.as_str(), *spelling)).collect() };
        let population = |name: &str| {
            let known =
                self.model.populations.iter().find(|population| population.name.to_lowercase() == name);
            Symbol::of(known.map_or(name, |population| &population.name)).tex()
        };
        let mut lines = Vec::new();
        for function in &self.syntax.functions {
            lines.push(setter.function(&function.name, &function.arguments, &function.body));
        }
        lines.extend(body(&setter, &self.syntax.shared));
        for block in &self.syntax.neurons {
            let names: Vec<String> =
                block.populations.iter().map(|(name, _)| population(&name.text)).collect();
            lines.push(format!("\\text{{Neurons}}\\; {}\\text{{:}}", names.join(", ")));
            lines.extend(body(&setter, &block.body));
            lines.extend(block.spike.iter().map(|spike| {
                let cause = if spike.is_rate { "spike at the rate" } else { "spike when" };
                event(
                    &setter,
                    &format!("\\text{{{cause}}}\\; {}", setter.whole(&spike.formula)),
                    &spike.braces,
                )
            }));
        }
        for block in &self.syntax.synapses {
            let targets: Vec<String> = block.targets.iter().map(|target| population(&target.text)).collect();
            lines.push(format!(
                "\\text{{Synapses}}\\; {} → {}\\text{{:}}",
                population(&block.source.text),
                targets.join(", ")
            ));
            lines.extend(body(&setter, &block.body));
            for (cause, braces) in [("on pre", &block.on_pre), ("on post", &block.on_post)] {
                lines.extend(
                    (!braces.is_empty()).then(|| event(&setter, &format!("\\text{{{cause}}}"), braces)),
                );
            }
        }
        if lines.len() > MOST_LINES {
            let more = lines.split_off(MOST_LINES).len();
            lines.push(format!("\\text{{and {more} more}}"));
        }
        lines
    }
}

fn body(setter: &Setter, body: &Body) -> Vec<String> {
    let quantities = body
        .quantities
        .iter()
        .map(|(name, formula)| format!("{} = {}", setter.name(&name.text), setter.whole(formula)));
    let equations =
        body.equations.iter().map(|one| setter.equation(&one.name, one.factor.as_ref(), &one.slope));
    let timed = body.timed.iter().map(|timed| {
        let word = if timed.repeats { "every" } else { "at" };
        event(setter, &format!("\\text{{{word}}}\\; {}", setter.whole(&timed.time)), &timed.braces)
    });
    quantities.chain(equations).chain(timed).collect()
}

fn event(setter: &Setter, cause: &str, braces: &[Assignment]) -> String {
    const MOST_ASSIGNMENTS: usize = 8;
    let set = |Assignment { target, operator, value }: &Assignment| {
        let (name, right) = (setter.name(&target.text), setter.whole(value));
        let (sign, loosest) = match operator {
            None => return format!("{name} ← {right}"),
            Some(Operator::Plus) => ("+", Binding::Sum),
            Some(Operator::Minus) => ("−", Binding::Product),
            Some(Operator::Times) => ("⋅", Binding::Product),
            Some(_) => ("/", Binding::Power),
        };
        let is_bare = value.binding() >= loosest && !right.starts_with('−');
        if is_bare {
            format!("{name} ← {name} {sign} {right}")
        } else {
            format!("{name} ← {name} {sign} \\left({right}\\right)")
        }
    };
    let mut shown: Vec<String> = braces.iter().take(MOST_ASSIGNMENTS).map(set).collect();
    shown.extend((braces.len() > MOST_ASSIGNMENTS).then(|| "…".into()));
    if shown.is_empty() {
        cause.into()
    } else {
        format!("{cause}\\text{{:}} \\quad {}", shown.join(", \\quad "))
    }
}

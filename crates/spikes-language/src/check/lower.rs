//! Formulas → nodes of the graph, with quantities, functions and sums written out.

use super::scope::{FUNCTIONS, Meaning, Scope};
use crate::syntax::Function;
use homeolab_expr::builtin::{self, Builtin};
use homeolab_expr::function::{self, Arithmetic};
use homeolab_expr::graph::{Id, Input};
use homeolab_expr::limits::NESTING;
use homeolab_expr::refusal::{Remark, Span, closest, quoted};
use homeolab_expr::syntax::formula::{Formula, Shape};
use homeolab_expr::syntax::statement::{Literal, Word};
use homeolab_spikes::model::{DT, Distribution, Draw, MATRIX_SIZE, Model, Side, Symbol};
use homeolab_spikes::random::Stream;

/// With functions and sums written out, and a block's once for each of its populations or targets.
const MOST_OPERATIONS: usize = 20_000;

/// Those that a reader who knows other simulators may write.
const UNITS: [&str; 9] = ["hz", "khz", "mv", "pa", "na", "ns", "pf", "nf", "mohm"];

/// The arguments and the counter that are in sight. The last hides the others.
type Locals<'a> = [(&'a str, Id)];

/// Where a formula stands.
#[derive(Clone, Copy, PartialEq)]
pub enum Site {
    Shared,
    Neurons,
    /// `weight` is the number that stands for the matrix's entry, if the block has a matrix.
    Synapses {
        source: usize,
        target: usize,
        weight: Option<usize>,
    },
}

/// What the formula at hand may use, beyond names and plain functions.
#[derive(Clone, Copy, Default)]
pub struct Allowed {
    /// The stream that its next draw takes.
    pub draws: Option<Stream>,
    pub means: bool,
    pub totals: bool,
}

pub struct Lowering<'a> {
    pub model: Model,
    pub shared: Scope<'a>,
    pub own: Scope<'a>,
    pub site: Site,
    pub allowed: Allowed,
    /// The name and the variables of each population.
    pub populations: Vec<(&'a Word, Vec<&'a Word>)>,
    /// Those of the present projection.
    pub totals: Vec<Id>,
    /// The functions that are being written out. Their formulas see no block.
    calls: Vec<&'a str>,
    depth: usize,
    operations: usize,
}

impl<'a> Lowering<'a> {
    pub fn new(shared: Scope<'a>, populations: Vec<(&'a Word, Vec<&'a Word>)>) -> Self {
        let (model, own, allowed, totals, calls) = Default::default();
        Self {
            model,
            shared,
            own,
            site: Site::Shared,
            allowed,
            populations,
            totals,
            calls,
            depth: 0,
            operations: 0,
        }
    }

    pub fn formula(&mut self, formula: &'a Formula, allowed: Allowed) -> Result<Id, Remark> {
        self.allowed = allowed;
        self.lower(formula, &[])
    }

    /// Checks a function that may never be called.
    pub fn try_function(&mut self, function: &'a Function) -> Result<(), Remark> {
        let (draws, means, one) =
            (self.model.draws.len(), self.model.means.len(), self.model.graph.constant(1.0));
        self.allowed = Allowed { draws: Some(Stream(0)), means: true, totals: false };
        self.expand(function, &vec![one; function.arguments.len()], function.name.span)?;
        self.model.draws.truncate(draws);
        self.model.means.truncate(means);
        Ok(())
    }

    pub fn new_draw(&mut self, distribution: Distribution, stream: Stream) -> usize {
        self.model.draws.push(Draw { distribution, stream: stream.0, is_shared: self.site == Site::Shared });
        self.model.draws.len() - 1
    }

    pub fn population(&self, name: &str, span: Span) -> Result<usize, Remark> {
        self.populations.iter().position(|population| population.0.text == name).ok_or_else(|| {
            let near = closest(name, self.populations.iter().map(|population| population.0.text.as_str()));
            let advice = near.map_or_else(String::new, |near| format!("; the closest is {}", quoted(near)));
            span.remark(format!("there is no population {}{advice}", quoted(name)))
        })
    }

    fn variable_of(&self, population: usize, name: &str, span: Span) -> Result<usize, Remark> {
        let (owner, variables) = &self.populations[population];
        variables.iter().position(|variable| variable.text == name).ok_or_else(|| {
            let near = closest(name, variables.iter().map(|variable| variable.text.as_str()));
            let advice = near.map_or_else(String::new, |near| format!("; the closest is {}", quoted(near)));
            span.remark(format!(
                "the population {} has no variable {}{advice}",
                quoted(&owner.text),
                quoted(name)
            ))
        })
    }

    fn count(&mut self, operations: usize, span: Span) -> Result<(), Remark> {
        self.operations += operations;
        if self.operations > MOST_OPERATIONS {
            return span
                .refuse(format!("written out, the network has more than {MOST_OPERATIONS} operations"));
        }
        Ok(())
    }

    fn lower(&mut self, formula: &'a Formula, locals: &Locals<'a>) -> Result<Id, Remark> {
        let span = formula.span;
        self.count(1, span)?;
        self.depth += 1;
        if self.depth > NESTING {
            return span.refuse("quantities, functions and brackets are nested too deeply here");
        }
        let value = match &formula.shape {
            Shape::Number(literal) => self.number(literal, span, locals)?,
            Shape::Name(name) => self.name(name, span, locals)?,
            Shape::Bracket(inner) => self.lower(inner, locals)?,
            Shape::Negation(inner) => {
                self.lower(inner, locals).map(|value| self.model.graph.negate(value))?
            }
            Shape::Chain(first, rest) => {
                let mut left = self.lower(first, locals)?;
                for (operator, right) in rest {
                    let right = self.lower(right, locals)?;
                    left = builtin::operate(&mut self.model.graph, *operator, left, right);
                }
                left
            }
            Shape::Call(name, arguments) => self.call(name, arguments, span, locals)?,
        };
        self.depth -= 1;
        Ok(value)
    }

    fn scopes(&self) -> impl Iterator<Item = &Scope<'a>> {
        self.calls.is_empty().then_some(&self.own).into_iter().chain([&self.shared])
    }

    fn find(&self, name: &str) -> Option<Meaning<'a>> {
        self.scopes().find_map(|scope| scope.names.get(name)).map(|found| found.1)
    }

    fn is_value(&self, name: &str, locals: &Locals) -> bool {
        locals.iter().any(|local| local.0 == name)
            || self.find(name).is_some_and(|found| !matches!(found, Meaning::Function(_)))
    }

    fn number(&mut self, literal: &Literal, span: Span, locals: &Locals) -> Result<Id, Remark> {
        match literal.unit {
            Some(_) if self.is_value(&literal.written, locals) => self.name(&literal.written, span, locals),
            Some(unit) if self.is_value(unit, locals) => span.refuse(format!(
                "`{}` could be a time or a product, since `{unit}` is also a name: write `{}*{unit}`, or the time in another unit",
                literal.written,
                literal.written.trim_end_matches(unit)
            )),
            _ => Ok(self.model.graph.constant(literal.value)),
        }
    }

    pub fn name(&mut self, name: &str, span: Span, locals: &Locals) -> Result<Id, Remark> {
        if let Some(&(_, value)) = locals.iter().rev().find(|local| local.0 == name) {
            return Ok(value);
        }
        let site = if self.calls.is_empty() { self.site } else { Site::Shared };
        let input = match (name, self.find(name), site) {
            ("weight", Some(_), Site::Synapses { weight: Some(_), .. }) => {
                return span
                    .refuse("`weight` is the entry of the matrix here, and is also defined: rename yours");
            }
            (_, Some(Meaning::Input(input)), _) => input,
            (_, Some(Meaning::Value(value)), _) => return Ok(value),
            (_, Some(Meaning::Quantity(formula)), _) => return self.quantity(name, formula),
            (_, Some(Meaning::Pending), _) => {
                return span.refuse(format!("{} is defined through itself", quoted(name)));
            }
            ("t", ..) => Input::Time,
            ("pi", ..) => return Ok(self.model.graph.constant(std::f64::consts::PI)),
            ("dt", ..) => DT,
            ("matrix_size", ..) => MATRIX_SIZE,
            ("index", _, Site::Neurons) => Symbol::Index(Side::Post).input(),
            ("size", _, Site::Neurons) => Symbol::Size(Side::Post).input(),
            ("weight", _, Site::Synapses { weight: Some(column), .. }) => Symbol::Synapse(column).input(),
            _ => match (name.split_once('.'), site) {
                (Some(("pre", own)), Site::Synapses { source, .. }) => {
                    self.of_neuron(Side::Pre, source, own, span)?
                }
                (Some(("post", own)), Site::Synapses { target, .. }) => {
                    self.of_neuron(Side::Post, target, own, span)?
                }
                _ => return Err(self.unknown(name, span, locals, site)),
            },
        };
        Ok(self.model.graph.input(input))
    }

    fn of_neuron(&self, side: Side, population: usize, name: &str, span: Span) -> Result<Input, Remark> {
        let symbol = match name {
            "index" => Symbol::Index(side),
            "size" => Symbol::Size(side),
            _ => Symbol::Neuron(side, self.variable_of(population, name, span)?),
        };
        Ok(symbol.input())
    }

    fn unknown(&self, name: &str, span: Span, locals: &Locals, site: Site) -> Remark {
        let shown = quoted(name);
        let has_it =
            |population: usize| self.populations[population].1.iter().any(|variable| variable.text == name);
        let (digits, letters) = name.split_at(name.bytes().take_while(u8::is_ascii_digit).count());
        span.remark(match (name, site) {
            ("i'", _) => "`i'` is the counter of a sum, and stands only inside `sum(…)of(…)`".into(),
            ("index" | "size", Site::Synapses { .. }) => {
                format!("write `pre.{name}` or `post.{name}` in a synapse")
            }
            ("index" | "size", _) => format!("{shown} stands only in the lines of a `neurons` block"),
            _ if name.starts_with("pre.") || name.starts_with("post.") => {
                format!("{shown} stands only in a `synapses` block")
            }
            _ if name.contains('.') => {
                format!("{shown} stands only in `mean(…)`; a synapse reads `pre.x` and `post.x`")
            }
            (_, Site::Synapses { source, target, .. }) if has_it(source) || has_it(target) => {
                format!(
                    "{shown} is a neuron's variable: write `{}.{name}`",
                    if has_it(target) { "post" } else { "pre" }
                )
            }
            _ if self.find(name).is_some()
                || builtin::is_function(name)
                || FUNCTIONS.iter().any(|known| known.0 == name) =>
            {
                format!("{shown} is a function, so brackets follow it")
            }
            _ if !digits.is_empty() && self.is_value(letters, locals) => {
                format!("{shown} needs `*` to multiply: {}", quoted(&format!("{digits}*{letters}")))
            }
            _ if !digits.is_empty() && UNITS.contains(&letters) => {
                format!(
                    "only times take a unit: write `{digits}`. Rates are in Hz, and other numbers are bare"
                )
            }
            (_, Site::Synapses { .. })
                if let Some((own, side @ ("pre" | "post"))) = name.rsplit_once('_') =>
            {
                format!("{shown} is written `{side}.{own}` here")
            }
            _ => {
                let known = self
                    .scopes()
                    .flat_map(|scope| scope.names.keys().copied())
                    .chain(locals.iter().map(|local| local.0));
                let advice = closest(name, known)
                    .map_or_else(String::new, |near| format!("; the closest name is {}", quoted(near)));
                return Remark {
                    unknown_name: Some(name.into()),
                    ..span.remark(format!("{shown} is not defined{advice}"))
                };
            }
        })
    }

    /// All shared quantities are worked out before any block, so an unread one belongs to the scope at hand.
    fn quantity(&mut self, name: &str, formula: &'a Formula) -> Result<Id, Remark> {
        let set = |lowering: &mut Self, meaning| {
            let scope = if lowering.site == Site::Shared { &mut lowering.shared } else { &mut lowering.own };
            scope.names.get_mut(name).into_iter().for_each(|entry| entry.1 = meaning);
        };
        set(self, Meaning::Pending);
        let own = Allowed { means: self.site == Site::Shared, ..Allowed::default() };
        let (allowed, calls) = (std::mem::replace(&mut self.allowed, own), std::mem::take(&mut self.calls));
        let value = self.lower(formula, &[])?;
        (self.allowed, self.calls) = (allowed, calls);
        set(self, Meaning::Value(value));
        Ok(value)
    }

    fn call(
        &mut self,
        name: &str,
        arguments: &'a [Formula],
        span: Span,
        locals: &Locals<'a>,
    ) -> Result<Id, Remark> {
        let (own, plain) = (self.find(name), builtin::find(name));
        let count = match (own, FUNCTIONS.iter().find(|known| known.0 == name), plain) {
            (Some(Meaning::Function(function)), ..) => function.arguments.len(),
            (_, Some(&(_, count)), _) => count,
            (.., Some(Builtin::Delay)) => {
                return span
                    .refuse("`delay(…)` is left out of networks: give a `synapses` block a `delay` line");
            }
            (.., Some(Builtin::Shift)) => return span.refuse("`shift` is left out of networks"),
            (.., Some(builtin)) => builtin.argument_count(),
            _ => return Err(self.unknown_function(name, span, locals)),
        };
        if arguments.len() != count {
            let plural = if count == 1 { "" } else { "s" };
            return span.refuse(format!(
                "{} takes {count} argument{plural}, not {}",
                quoted(name),
                arguments.len()
            ));
        }
        match name {
            "mean" => return self.mean(&arguments[0], span),
            "sum" => return self.sum(arguments, locals),
            "total" => return self.total(&arguments[0], span, locals),
            _ => {}
        }
        let values: Vec<Id> =
            arguments.iter().map(|argument| self.lower(argument, locals)).collect::<Result<_, _>>()?;
        match (own, plain, name) {
            (Some(Meaning::Function(function)), ..) => self.expand(function, &values, span),
            (_, Some(builtin), _) => Ok(builtin.apply(&mut self.model.graph, &values)),
            (.., "clip") => {
                let raised = self.model.graph.apply(Arithmetic::Max, &values[..2]);
                Ok(self.model.graph.apply(Arithmetic::Min, &[raised, values[2]]))
            }
            _ => self.draw(name, &values, span),
        }
    }

    fn unknown_function(&self, name: &str, span: Span, locals: &Locals) -> Remark {
        if self.is_value(name, locals) {
            return span.remark(format!("{} is not a function: write `*` to multiply", quoted(name)));
        }
        let own = self
            .shared
            .names
            .iter()
            .filter(|entry| matches!(entry.1.1, Meaning::Function(_)))
            .map(|entry| *entry.0);
        let near = match name {
            "rand" | "ran" | "random" => "uniform",
            "randn" | "gauss" => "normal",
            _ => closest(name, own.chain(builtin::function_names()).chain(FUNCTIONS.map(|known| known.0)))
                .unwrap_or_default(),
        };
        span.remark(format!("there is no function {}; the closest is {}", quoted(name), quoted(near)))
    }

    fn draw(&mut self, name: &str, values: &[Id], span: Span) -> Result<Id, Remark> {
        let Some(stream) = self.allowed.draws else {
            return span.refuse(format!(
                "`{name}()` may stand only in `init`, in `delay` and between braces; for noise in an equation, write `wiener xi`"
            ));
        };
        self.allowed.draws = Some(stream.branch(0));
        let draw = self
            .new_draw(if name == "normal" { Distribution::Normal } else { Distribution::Uniform }, stream);
        let number = self.model.graph.input(Input::Noise(draw));
        Ok(values
            .first()
            .map_or(number, |&mean| self.model.graph.apply(function::Function::Poisson, &[mean, number])))
    }

    fn mean(&mut self, argument: &Formula, span: Span) -> Result<Id, Remark> {
        if !self.allowed.means {
            return span.refuse("`mean` stands only in shared equations, shared quantities and `stop when`: give it a name outside the blocks");
        }
        let Some((owner, name)) =
            (if let Shape::Name(name) = &argument.shape { name.split_once('.') } else { None })
        else {
            return argument.span.refuse("`mean` takes a population and its variable, as in `mean(E.v)`");
        };
        let population = self.population(owner, argument.span)?;
        let mean = (population, self.variable_of(population, name, argument.span)?);
        let index = place_in(&mut self.model.means, mean);
        Ok(self.model.graph.input(Symbol::Mean(index).input()))
    }

    fn total(&mut self, argument: &'a Formula, span: Span, locals: &Locals<'a>) -> Result<Id, Remark> {
        if !self.allowed.totals {
            return span.refuse("`total` stands only in the braces of a synapse's `every` or `at` line");
        }
        let allowed = std::mem::take(&mut self.allowed);
        let term = self.lower(argument, locals)?;
        self.allowed = allowed;
        Ok(self.model.graph.input(Symbol::Total(place_in(&mut self.totals, term)).input()))
    }

    fn expand(&mut self, function: &'a Function, values: &[Id], span: Span) -> Result<Id, Remark> {
        let name = function.name.text.as_str();
        if self.calls.contains(&name) {
            return span.refuse(format!("the function {} is defined through itself", quoted(name)));
        }
        let locals: Vec<_> = function
            .arguments
            .iter()
            .map(|argument| argument.text.as_str())
            .zip(values.iter().copied())
            .collect();
        self.calls.push(name);
        let value = self.lower(&function.body, &locals)?;
        self.calls.pop();
        Ok(value)
    }

    fn sum(&mut self, parts: &'a [Formula], locals: &Locals<'a>) -> Result<Id, Remark> {
        let mut bound = |formula: &'a Formula| {
            let value = self.lower(formula, locals)?;
            let whole = self.model.graph.value(value).filter(|&value| value == f64::from(value as i32));
            whole
                .map(|whole| whole as i32)
                .ok_or_else(|| formula.span.remark("this must be a whole number, and no parameter"))
        };
        let (from, to) = (bound(&parts[0])?, bound(&parts[1])?);
        let (mut inner, mut total) = ([locals, &[("i'", 0)]].concat(), self.model.graph.constant(0.0));
        for counter in from..=to {
            inner[locals.len()].1 = self.model.graph.constant(counter.into());
            let term = self.lower(&parts[2], &inner)?;
            total = if counter == from { term } else { self.model.graph.add(total, term) };
        }
        Ok(total)
    }
}

/// Adds the item if it is new.
fn place_in<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

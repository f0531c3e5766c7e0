//! The shared lines, the populations and the projections of a model.

use super::lower::{Allowed, Lowering, Site};
use super::scope::{Meaning, Scope};
use crate::syntax::{self, Body, Neurons, Synapses, Syntax};
use homeolab_expr::builtin::operate;
use homeolab_expr::function::Arithmetic;
use homeolab_expr::graph::{Id, Input, Level, Node};
use homeolab_expr::parameter::spelling;
use homeolab_expr::refusal::{Remark, Span, quoted};
use homeolab_expr::syntax::formula::{Formula, Operator};
use homeolab_expr::syntax::statement::Word;
use homeolab_spikes::linear;
use homeolab_spikes::model::*;
use homeolab_spikes::random::Stream;

const MOST_POPULATIONS: usize = 100;
/// A block counts once for each of its targets.
const MOST_PROJECTIONS: usize = 500;

pub fn model(syntax: &Syntax, text: &str) -> Result<Model, Remark> {
    let mut populations = Vec::<(&Word, Vec<&Word>)>::new();
    for block in &syntax.neurons {
        for (name, _) in &block.populations {
            if populations.len() == MOST_POPULATIONS {
                return name
                    .span
                    .refuse(format!("a network may have {MOST_POPULATIONS} populations at most"));
            }
            if populations.iter().any(|other| other.0.text == name.text) {
                return name.span.refuse(format!("there is a population {} already", quoted(&name.text)));
            }
            populations.push((name, block.body.variables()));
        }
    }
    let mut checker = Checker { lowering: Lowering::new(Scope::shared(syntax, text)?, populations), text };
    checker.shared(syntax)?;
    syntax.neurons.iter().try_for_each(|block| checker.neurons(block))?;
    syntax.synapses.iter().try_for_each(|block| checker.synapses(block))?;
    if syntax.neurons.is_empty() {
        return Span::default().refuse("there are no neurons: write a block from `neurons E[100]` to `end`");
    }
    Ok(checker.lowering.model)
}

fn own_neuron(variable: usize) -> Symbol {
    Symbol::Neuron(Side::Post, variable)
}

fn drawing(label: &str) -> Allowed {
    Allowed { draws: Some(Stream(0).named(label)), ..Allowed::default() }
}

struct Checker<'a> {
    lowering: Lowering<'a>,
    text: &'a str,
}

impl<'a> Checker<'a> {
    fn shared(&mut self, syntax: &'a Syntax) -> Result<(), Remark> {
        self.lowering.shared.add_body(&syntax.shared, Symbol::Shared, None, self.text)?;
        for name in &syntax.shared.noises {
            let noise = self.noise(name);
            self.lowering.shared.define(name, noise, None, self.text)?;
        }
        self.lowering.model.shared = self.variables(&syntax.shared)?;
        self.lowering.model.shared_starts = self.starts(&syntax.shared)?;
        for condition in &syntax.stops {
            let condition =
                self.lowering.formula(condition, Allowed { means: true, ..Allowed::default() })?;
            let Model { stop, graph, .. } = &mut self.lowering.model;
            *stop = Some(stop.map_or(condition, |earlier| operate(graph, Operator::Or, earlier, condition)));
        }
        syntax.functions.iter().try_for_each(|function| self.lowering.try_function(function))
    }

    /// White noise is held over a step, with the variance 1/dt.
    fn noise(&mut self, name: &Word) -> Meaning<'a> {
        let draw = self.lowering.new_draw(Distribution::Normal, Stream(0).named("wiener").named(&name.text));
        let graph = &mut self.lowering.model.graph;
        let (normal, dt, one) = (graph.input(Input::Noise(draw)), graph.input(DT), graph.constant(1.0));
        let root = graph.apply(Arithmetic::Sqrt, &[dt]);
        let scale = graph.divide(one, root);
        Meaning::Value(graph.multiply(normal, scale))
    }

    fn enter(&mut self, site: Site, body: &'a Body, symbol: fn(usize) -> Symbol) -> Result<(), Remark> {
        (self.lowering.site, self.lowering.own) = (site, Scope::default());
        self.lowering.own.add_body(body, symbol, Some(&self.lowering.shared), self.text)?;
        for name in &body.noises {
            let noise = self.noise(name);
            self.lowering.own.define(name, noise, Some(&self.lowering.shared), self.text)?;
        }
        Ok(())
    }

    /// Also works out every quantity, so that an unused one is checked too.
    fn variables(&mut self, body: &'a Body) -> Result<Vec<Variable>, Remark> {
        for (name, _) in &body.quantities {
            self.lowering.name(&name.text, name.span, &[])?;
        }
        let allowed = Allowed { means: self.lowering.site == Site::Shared, ..Allowed::default() };
        let mut variables = Vec::new();
        for name in body.variables() {
            let mut slope = None;
            if let Some(equation) = body.equations.iter().find(|equation| equation.name.text == name.text) {
                let factor = equation
                    .factor
                    .as_ref()
                    .map(|factor| self.lowering.formula(factor, allowed))
                    .transpose()?;
                let right = self.lowering.formula(&equation.slope, allowed)?;
                slope = Some(factor.map_or(right, |factor| self.lowering.model.graph.divide(right, factor)));
            }
            variables.push(Variable { name: spelling(name, self.text), span: name.span, slope });
        }
        Ok(variables)
    }

    fn reads(&self, value: Id, is_meant: impl Fn(Symbol) -> bool) -> bool {
        self.lowering.model.graph.inputs_of(&[value]).into_iter().filter_map(Symbol::of).any(is_meant)
    }

    /// A formula that is computed once, before the run.
    fn initial(&mut self, formula: &'a Formula, allowed: Allowed) -> Result<Placed, Remark> {
        let value = self.lowering.formula(formula, allowed)?;
        if self.reads(value, |symbol| matches!(symbol, Symbol::Mean(_))) {
            return formula
                .span
                .refuse("this is computed before the run, so it cannot read a quantity that uses `mean`");
        }
        Ok(Placed { value, span: formula.span })
    }

    fn of_parameters(&mut self, formula: &'a Formula, what: &str) -> Result<Placed, Remark> {
        let value = self.lowering.formula(formula, Allowed::default())?;
        if self.lowering.model.graph.level(value) > Level::Parameters {
            return formula.span.refuse(format!("{what} is a formula of numbers and parameters alone"));
        }
        Ok(Placed { value, span: formula.span })
    }

    /// The present value of what an assignment sets, and its symbol if that is a variable.
    fn target(&mut self, name: &Word) -> Result<(Id, Option<Symbol>), Remark> {
        let old = self.lowering.name(&name.text, name.span, &[])?;
        let is_quantity =
            |scope: &Scope| matches!(scope.names.get(name.text.as_str()), Some((_, Meaning::Value(_))));
        match self.lowering.model.graph.node(old) {
            Node::Input(input) if !is_quantity(&self.lowering.own) && !is_quantity(&self.lowering.shared) => {
                Ok((old, Symbol::of(input)))
            }
            _ => Ok((old, None)),
        }
    }

    fn starts(&mut self, body: &'a Body) -> Result<Vec<Assignment>, Remark> {
        let mut starts = Vec::new();
        for (place, start) in body.starts.iter().enumerate() {
            // A variable that is started twice draws anew.
            let earlier =
                body.starts[..place].iter().filter(|other| other.target.text == start.target.text).count();
            let value =
                self.initial(&start.value, drawing(&format!("init {} {earlier}", start.target.text)))?.value;
            starts.extend(self.target(&start.target)?.1.map(|target| Assignment { target, value }));
        }
        Ok(starts)
    }

    /// `may_set` says which variables these braces may set, and `rule` says it in words.
    fn braces(
        &mut self,
        braces: &'a [syntax::Assignment],
        mut allowed: Allowed,
        (may_set, rule): (&dyn Fn(Symbol) -> bool, &str),
    ) -> Result<Vec<Assignment>, Remark> {
        let mut assignments = Vec::new();
        for syntax::Assignment { target: name, operator, value } in braces {
            let (old, target) = self.target(name).map_err(|mut fault| {
                if fault.unknown_name.take().is_some() {
                    fault.cause += &format!(". To make it a variable, write `init {} = 0`", name.text);
                }
                fault
            })?;
            let Some(target) = target.filter(|&target| may_set(target)) else {
                return name.span.refuse(format!("{rule}, and {} is not one", quoted(&name.text)));
            };
            let value = self.lowering.formula(value, allowed)?;
            allowed = self.lowering.allowed;
            let value = operator
                .map_or(value, |operator| operate(&mut self.lowering.model.graph, operator, old, value));
            assignments.push(Assignment { target, value });
        }
        Ok(assignments)
    }

    fn timed(&mut self, body: &'a Body, rule: (&dyn Fn(Symbol) -> bool, &str)) -> Result<Vec<Timed>, Remark> {
        let mut lines = Vec::new();
        for (place, line) in body.timed.iter().enumerate() {
            let allowed =
                Allowed { totals: self.lowering.site != Site::Neurons, ..drawing(&format!("timed {place}")) };
            let time = self.of_parameters(&line.time, "the time of `every` or `at`")?;
            lines.push(Timed {
                time,
                repeats: line.repeats,
                assignments: self.braces(&line.braces, allowed, rule)?,
            });
        }
        Ok(lines)
    }

    fn neurons(&mut self, block: &'a Neurons) -> Result<(), Remark> {
        let rule = (
            &(|symbol| matches!(symbol, Symbol::Neuron(..))) as &dyn Fn(Symbol) -> bool,
            "these braces set the neuron's own variables",
        );
        for (name, size) in &block.populations {
            self.enter(Site::Neurons, &block.body, own_neuron)?;
            let mut population = Population {
                name: spelling(name, self.text),
                size: self.of_parameters(size, "a size")?,
                variables: self.variables(&block.body)?,
                starts: self.starts(&block.body)?,
                firing: Firing::Never,
                reset: Vec::new(),
                refractory: None,
                held: Vec::new(),
                timed: self.timed(&block.body, rule)?,
            };
            if let Some(spike) = &block.spike {
                let value = self.lowering.formula(&spike.formula, Allowed::default())?;
                population.firing = if spike.is_rate {
                    Firing::Rate {
                        rate: value,
                        draw: self.lowering.new_draw(Distribution::Uniform, Stream(0).named("rate")),
                    }
                } else {
                    Firing::When(value)
                };
                population.reset = self.braces(&spike.braces, drawing("spike"), rule)?;
            }
            if let Some((time, held)) = &block.refractory {
                population.refractory = Some(self.of_parameters(time, "a refractory time")?);
                for name in held {
                    let Some(Symbol::Neuron(_, variable)) = self.target(name)?.1 else {
                        return name.span.refuse(format!(
                            "{} is not one of the neuron's own variables",
                            quoted(&name.text)
                        ));
                    };
                    population.held.push(variable);
                }
            }
            self.lowering.model.populations.push(population);
        }
        Ok(())
    }

    fn synapses(&mut self, block: &'a Synapses) -> Result<(), Remark> {
        let source = self.lowering.population(&block.source.text, block.source.span)?;
        let targets = block.targets.iter().map(|target| self.lowering.population(&target.text, target.span));
        let targets: Vec<usize> = targets.collect::<Result<_, _>>()?;
        let Model { populations, blocks, projections, .. } = &self.lowering.model;
        let (name, span) = match &block.name {
            Some(name) => (spelling(name, self.text), name.span),
            None => {
                (format!("{}_{}", populations[source].name, populations[targets[0]].name), block.source.span)
            }
        };
        if populations
            .iter()
            .map(|one| &one.name)
            .chain(blocks)
            .any(|other| other.to_lowercase() == name.to_lowercase())
        {
            return span.refuse(format!(
                "the name {} is taken: give this block another, as in `synapses second: E -> E`",
                quoted(&name)
            ));
        }
        if projections.len() + targets.len() > MOST_PROJECTIONS {
            return span.refuse(format!("the `synapses` blocks may have {MOST_PROJECTIONS} targets in all"));
        }
        self.lowering.model.blocks.push(name);
        for target in targets {
            let projection = self.projection(block, source, target)?;
            self.lowering.model.projections.push(projection);
        }
        Ok(())
    }

    fn projection(
        &mut self,
        block: &'a Synapses,
        source: usize,
        target: usize,
    ) -> Result<Projection, Remark> {
        let count = block.body.variables().len();
        let weight = matches!(block.connect, Some(syntax::Connect::Matrix(_))).then_some(count);
        self.enter(Site::Synapses { source, target, weight }, &block.body, Symbol::Synapse)?;
        let variables = self.variables(&block.body)?;
        for (index, variable) in variables.iter().enumerate() {
            self.refuse_unless_linear(variable, Symbol::Synapse(index))?;
        }
        let is_own = |symbol| matches!(symbol, Symbol::Synapse(variable) if variable < count);
        let is_reached = |symbol| is_own(symbol) || matches!(symbol, Symbol::Neuron(Side::Post, _));
        Ok(Projection {
            block: self.lowering.model.blocks.len() - 1,
            source,
            target,
            connect: self.connect(block)?,
            variables,
            starts: self.starts(&block.body)?,
            delay: block.delay.as_ref().map(|delay| self.initial(delay, drawing("delay"))).transpose()?,
            on_pre: self.braces(
                &block.on_pre,
                drawing("on pre"),
                (&is_reached, "`on pre` sets the synapse's variables and `post.` ones"),
            )?,
            on_post: self.braces(
                &block.on_post,
                drawing("on post"),
                (&is_own, "`on post` sets only the synapse's own variables"),
            )?,
            timed: self.timed(&block.body, (&is_own, "these braces set only the synapse's own variables"))?,
            totals: std::mem::take(&mut self.lowering.totals),
        })
    }

    fn refuse_unless_linear(&mut self, variable: &Variable, symbol: Symbol) -> Result<(), Remark> {
        let (Some(slope), graph) = (variable.slope, &mut self.lowering.model.graph) else { return Ok(()) };
        match linear::split(graph, slope, symbol.input()) {
            Some(linear) if linear.factor.iter().chain(&linear.rest).all(|&part| graph.level(part) <= Level::Parameters) => Ok(()),
            _ => variable.span.refuse(format!(
                "a synapse's equation must be `x' = a*x + b`, with a and b made of parameters: for any other, write \
                 `every 10ms {{{} += 10ms*(…)}}`",
                variable.name
            )),
        }
    }

    fn connect(&mut self, block: &'a Synapses) -> Result<Connect, Remark> {
        match &block.connect {
            None => block.source.span.refuse("this block needs a line such as `connect probability 0.1`"),
            Some(syntax::Connect::Matrix(span)) => Ok(Connect::Matrix(*span)),
            Some(syntax::Connect::Inputs(count)) => {
                self.of_parameters(count, "a number of inputs").map(Connect::Inputs)
            }
            Some(syntax::Connect::Probability(formula)) => {
                let chance = self.initial(formula, Allowed::default())?;
                if self.reads(chance.value, |symbol| matches!(symbol, Symbol::Synapse(_))) {
                    return formula.span.refuse(
                        "a probability cannot read the variables of a synapse that is not there yet",
                    );
                }
                Ok(Connect::Probability(chance))
            }
        }
    }
}

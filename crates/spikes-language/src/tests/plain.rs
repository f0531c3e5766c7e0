//! The documented step, line by line, on one number at a time. Only the wiring is taken from the fast engine.

use homeolab_expr::graph::{Id, Input};
use homeolab_spikes::model::*;
use homeolab_spikes::random::{Stream, pair};
use homeolab_spikes::{Method, Settings, linear};

#[derive(Clone, Default)]
pub struct Neuron {
    pub values: Vec<f64>,
    is_refractory: bool,
    last_spike: u64,
}

pub struct Synapse {
    pub projection: usize,
    pub source: usize,
    pub target: usize,
    pub values: Vec<f64>,
    delay: u64,
}

/// Whose formula it is.
#[derive(Clone, Copy)]
enum Owner {
    Shared,
    Neuron(usize, usize),
    Synapse(usize),
}

pub struct Plain<'a> {
    model: &'a Model,
    settings: &'a Settings,
    /// The slopes that are linear in their own variable.
    linear: Vec<(Id, Input)>,
    step: u64,
    time: f64,
    means: Vec<f64>,
    /// For each synapse.
    totals: Vec<Vec<f64>>,
    pub shared: Vec<f64>,
    pub neurons: Vec<Vec<Neuron>>,
    pub synapses: Vec<Synapse>,
    pub spikes: Vec<(u64, usize, usize)>,
}

fn linear_slopes(model: &Model) -> Vec<(Id, Input)> {
    let (mut graph, mut slopes) = (model.graph.clone(), Vec::new());
    let mut add = |variables: &[Variable], symbol: fn(usize) -> Symbol| {
        let all = variables
            .iter()
            .enumerate()
            .filter_map(|(k, variable)| Some((variable.slope?, symbol(k).input())));
        slopes.extend(all.filter(|&(slope, x)| linear::split(&mut graph, slope, x).is_some()));
    };
    add(&model.shared, Symbol::Shared);
    model.populations.iter().for_each(|one| add(&one.variables, |k| Symbol::Neuron(Side::Post, k)));
    model.projections.iter().for_each(|one| add(&one.variables, Symbol::Synapse));
    slopes
}

impl<'a> Plain<'a> {
    pub fn new(model: &'a Model, settings: &'a Settings, wiring: impl Iterator<Item = [usize; 3]>) -> Self {
        let neurons = model.populations.iter().zip(settings.sizes(model).unwrap());
        let synapse = |[projection, source, target]: [usize; 3]| Synapse {
            projection,
            source,
            target,
            values: vec![0.0; model.projections[projection].variables.len()],
            delay: 0,
        };
        let mut plain = Self {
            model,
            settings,
            linear: linear_slopes(model),
            step: 0,
            time: 0.0,
            means: Vec::new(),
            totals: Vec::new(),
            shared: vec![0.0; model.shared.len()],
            neurons: neurons
                .map(|(one, size)| {
                    vec![Neuron { values: vec![0.0; one.variables.len()], ..Neuron::default() }; size]
                })
                .collect(),
            synapses: wiring.map(synapse).collect(),
            spikes: Vec::new(),
        };
        plain.assign(Owner::Shared, &model.shared_starts, false);
        for (population, neuron) in plain.all_neurons() {
            plain.assign(Owner::Neuron(population, neuron), &model.populations[population].starts, false);
        }
        for index in 0..plain.synapses.len() {
            let projection = &model.projections[plain.synapses[index].projection];
            plain.assign(Owner::Synapse(index), &projection.starts, false);
            let delay = projection.delay.map_or(0.0, |delay| plain.value(Owner::Synapse(index), delay.value));
            plain.synapses[index].delay = settings.steps_in(delay);
        }
        plain
    }

    fn all_neurons(&self) -> Vec<(usize, usize)> {
        self.neurons
            .iter()
            .enumerate()
            .flat_map(|(population, all)| (0..all.len()).map(move |neuron| (population, neuron)))
            .collect()
    }

    fn neuron_of(&self, owner: Owner, side: Side) -> (usize, usize) {
        match (owner, side) {
            (Owner::Neuron(population, neuron), _) => (population, neuron),
            (Owner::Synapse(k), Side::Pre) => {
                (self.model.projections[self.synapses[k].projection].source, self.synapses[k].source)
            }
            (Owner::Synapse(k), Side::Post) => {
                (self.model.projections[self.synapses[k].projection].target, self.synapses[k].target)
            }
            (Owner::Shared, _) => unreachable!(),
        }
    }

    /// The stream of a draw in this step, and the owner's number in it.
    fn stream(&self, owner: Owner, draw: usize) -> (Stream, u64) {
        let (draw, seed) = (self.model.draws[draw], Stream(self.settings.seed.into()));
        let name = |population: usize| self.model.populations[population].name.to_lowercase();
        let (stream, number) = match owner {
            Owner::Neuron(population, neuron) if !draw.is_shared => {
                (seed.named(&name(population)), neuron as u64)
            }
            Owner::Synapse(k) if !draw.is_shared => {
                let Synapse { projection, source, target, .. } = self.synapses[k];
                let projection = &self.model.projections[projection];
                (
                    seed.named(&self.model.blocks[projection.block].to_lowercase())
                        .named(&name(projection.target)),
                    pair(source, target),
                )
            }
            _ => (seed, 0),
        };
        (stream.branch(draw.stream).branch(self.step), number)
    }

    fn read(&self, owner: Owner, input: Input) -> f64 {
        match (input, Symbol::of(input), owner) {
            (Input::Time, ..) => self.time,
            (Input::Parameter(index), ..) => self.settings.parameter(index),
            (Input::Noise(draw), ..) => {
                let (stream, number) = self.stream(owner, draw);
                stream.draw(self.model.draws[draw].distribution, number)
            }
            (_, Some(Symbol::Shared(k)), _) => self.shared[k],
            (_, Some(Symbol::Mean(k)), _) => self.means[k],
            (_, Some(Symbol::Neuron(side, k)), _) => {
                let (population, neuron) = self.neuron_of(owner, side);
                self.neurons[population][neuron].values[k]
            }
            (_, Some(Symbol::Index(side)), _) => self.neuron_of(owner, side).1 as f64,
            (_, Some(Symbol::Size(side)), _) => self.neurons[self.neuron_of(owner, side).0].len() as f64,
            (_, Some(Symbol::Synapse(k)), Owner::Synapse(synapse)) => self.synapses[synapse].values[k],
            (_, Some(Symbol::Total(k)), Owner::Synapse(synapse)) => self.totals[synapse][k],
            _ => unreachable!("{input:?}"),
        }
    }

    fn value(&self, owner: Owner, formula: Id) -> f64 {
        self.model.graph.evaluate(&[formula], &|input| self.read(owner, input))[0]
    }

    fn assign(&mut self, owner: Owner, assignments: &[Assignment], respects_hold: bool) {
        for &Assignment { target, value } in assignments {
            self.set(owner, target, self.value(owner, value), respects_hold);
        }
    }

    fn set(&mut self, owner: Owner, target: Symbol, value: f64, respects_hold: bool) {
        match (target, owner) {
            (Symbol::Shared(k), _) => self.shared[k] = value,
            (Symbol::Synapse(k), Owner::Synapse(synapse)) => self.synapses[synapse].values[k] = value,
            (Symbol::Neuron(side, k), _) => {
                let (population, neuron) = self.neuron_of(owner, side);
                let neuron = &mut self.neurons[population][neuron];
                if !(respects_hold
                    && neuron.is_refractory
                    && self.model.populations[population].held.contains(&k))
                {
                    neuron.values[k] = value;
                }
            }
            _ => unreachable!(),
        }
    }

    /// The values after a step. The owner's own are left as they were.
    fn stepped(
        &mut self,
        owner: Owner,
        variables: &[Variable],
        symbol: fn(usize) -> Symbol,
        method: Method,
    ) -> Vec<f64> {
        let (dt, time, count) = (self.settings.dt, self.time, variables.len());
        let start: Vec<f64> = (0..count).map(|k| self.read(owner, symbol(k).input())).collect();
        let mut slopes_at = |lead: f64, slopes: &[f64]| -> Vec<f64> {
            self.time = time + lead * dt;
            (0..count).for_each(|k| self.set(owner, symbol(k), start[k] + lead * dt * slopes[k], true));
            let slopes = variables
                .iter()
                .map(|variable| variable.slope.map_or(0.0, |slope| self.value(owner, slope)))
                .collect();
            (0..count).for_each(|k| self.set(owner, symbol(k), start[k], true));
            self.time = time;
            slopes
        };
        let first = slopes_at(0.0, &vec![0.0; count]);
        if method == Method::Rk4 {
            let second = slopes_at(0.5, &first);
            let third = slopes_at(0.5, &second);
            let fourth = slopes_at(1.0, &third);
            return (0..count)
                .map(|k| start[k] + dt * (first[k] + 2.0 * second[k] + 2.0 * third[k] + fourth[k]) / 6.0)
                .collect();
        }
        let span = |k: usize| match variables[k]
            .slope
            .filter(|&slope| method == Method::Auto && !self.model.is_noisy(slope))
        {
            Some(slope) => match self.own_factor(owner, slope, symbol(k).input()) {
                a if a.abs() > 1e-9 => libm::expm1(a * dt) / a,
                _ => dt,
            },
            None => dt,
        };
        (0..count).map(|k| start[k] + span(k) * first[k]).collect()
    }

    /// The a of `x' = a x + b`, from two values of the slope. 0 if the equation is not linear.
    fn own_factor(&self, owner: Owner, slope: Id, x: Input) -> f64 {
        let at = |value: f64| {
            self.model
                .graph
                .evaluate(&[slope], &|input| if input == x { value } else { self.read(owner, input) })[0]
        };
        if self.linear.contains(&(slope, x)) { at(1.0) - at(0.0) } else { 0.0 }
    }

    /// Whether the run goes on.
    pub fn step(&mut self) -> bool {
        let model = self.model;
        let mean = |&(population, k): &(usize, usize)| {
            self.neurons[population].iter().map(|neuron| neuron.values[k]).sum::<f64>()
                / self.neurons[population].len() as f64
        };
        self.means = model.means.iter().map(mean).collect();
        if model.stop.is_some_and(|stop| self.value(Owner::Shared, stop) != 0.0) {
            return false;
        }
        self.run_timed_lines();
        self.advance_equations();
        let spikes = self.find_spikes();
        for index in 0..self.synapses.len() {
            let Synapse { projection, delay, .. } = self.synapses[index];
            let (population, neuron) = self.neuron_of(Owner::Synapse(index), Side::Pre);
            if self
                .step
                .checked_sub(delay)
                .is_some_and(|sent| self.spikes.binary_search(&(sent, population, neuron)).is_ok())
            {
                self.assign(Owner::Synapse(index), &model.projections[projection].on_pre, true);
            }
        }
        for index in 0..self.synapses.len() {
            if spikes.contains(&self.neuron_of(Owner::Synapse(index), Side::Post)) {
                self.assign(
                    Owner::Synapse(index),
                    &model.projections[self.synapses[index].projection].on_post,
                    true,
                );
            }
        }
        for (population, neuron) in spikes {
            self.assign(Owner::Neuron(population, neuron), &model.populations[population].reset, false);
        }
        // Exponential Euler solves these exactly, so they are up to date at the start of every step.
        for index in 0..self.synapses.len() {
            let variables = &model.projections[self.synapses[index].projection].variables;
            if variables.iter().any(|variable| variable.slope.is_some()) {
                self.synapses[index].values =
                    self.stepped(Owner::Synapse(index), variables, Symbol::Synapse, Method::Auto);
            }
        }
        self.step += 1;
        self.time = self.step as f64 * self.settings.dt;
        true
    }

    fn run_timed_lines(&mut self) {
        let (model, mut lines) = (self.model, Vec::<(&Timed, Vec<Owner>)>::new());
        for (index, population) in model.populations.iter().enumerate() {
            let owners =
                || (0..self.neurons[index].len()).map(|neuron| Owner::Neuron(index, neuron)).collect();
            lines.extend(population.timed.iter().map(|line| (line, owners())));
        }
        for (index, projection) in model.projections.iter().enumerate() {
            let owners = || {
                (0..self.synapses.len())
                    .filter(|&k| self.synapses[k].projection == index)
                    .map(Owner::Synapse)
                    .collect()
            };
            lines.extend(projection.timed.iter().map(|line| (line, owners())));
        }
        lines.sort_by_key(|line| line.0.time.span.start);
        for (line, owners) in lines {
            let steps = self.settings.steps_of(model, line).unwrap();
            if if line.repeats { self.step.is_multiple_of(steps) } else { self.step == steps } {
                self.totals = (0..self.synapses.len()).map(|synapse| self.totals_of(synapse)).collect();
                owners.into_iter().for_each(|owner| self.assign(owner, &line.assignments, true));
            }
        }
    }

    fn totals_of(&self, synapse: usize) -> Vec<f64> {
        let key = |k: usize| (self.synapses[k].projection, self.synapses[k].target);
        let total = |&term: &Id| {
            (0..self.synapses.len())
                .filter(|&k| key(k) == key(synapse))
                .map(|k| self.value(Owner::Synapse(k), term))
                .sum()
        };
        self.model.projections[key(synapse).0].totals.iter().map(total).collect()
    }

    fn advance_equations(&mut self) {
        let (model, method, own) = (self.model, self.settings.method, |k| Symbol::Neuron(Side::Post, k));
        let shared = self.stepped(Owner::Shared, &model.shared, Symbol::Shared, method);
        for (index, neuron) in self.all_neurons() {
            let (population, owner) = (&model.populations[index], Owner::Neuron(index, neuron));
            if self.step - self.neurons[index][neuron].last_spike >= self.refractory_steps(index) {
                self.neurons[index][neuron].is_refractory = false;
            }
            for (k, value) in self.stepped(owner, &population.variables, own, method).into_iter().enumerate()
            {
                self.set(owner, own(k), value, true);
            }
        }
        self.shared = shared;
    }

    fn refractory_steps(&self, population: usize) -> u64 {
        self.model.populations[population]
            .refractory
            .map_or(0, |time| self.settings.steps(self.model, time).unwrap())
    }

    fn find_spikes(&mut self) -> Vec<(usize, usize)> {
        let mut spikes = self.all_neurons();
        spikes.retain(|&(population, neuron)| {
            !self.neurons[population][neuron].is_refractory && self.fires(population, neuron)
        });
        for &(population, index) in &spikes {
            let is_refractory = self.refractory_steps(population) > 0;
            let neuron = &mut self.neurons[population][index];
            (neuron.is_refractory, neuron.last_spike) = (is_refractory, self.step);
            self.spikes.push((self.step, population, index));
        }
        spikes
    }

    fn fires(&self, population: usize, neuron: usize) -> bool {
        let owner = Owner::Neuron(population, neuron);
        match self.model.populations[population].firing {
            Firing::Never => false,
            Firing::When(condition) => self.value(owner, condition) != 0.0,
            Firing::Rate { rate, draw } => {
                let (chance, inputs) =
                    (self.value(owner, rate) * self.settings.dt, self.model.graph.inputs_of(&[rate]));
                if inputs
                    .into_iter()
                    .any(|input| matches!(Symbol::of(input), Some(Symbol::Neuron(..) | Symbol::Index(_))))
                {
                    return self.read(owner, Input::Noise(draw)) < chance;
                }
                let mut is_chosen = false;
                self.stream(owner, draw)
                    .0
                    .choose(self.neurons[population].len(), chance, |chosen| is_chosen |= chosen == neuron);
                is_chosen
            }
        }
    }
}

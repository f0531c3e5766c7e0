//! A population: its columns, its kernels, and its spikes of the present step.

use crate::draft::Draft;
use crate::kernel::{Batch, Braces, Goal, Kernel, Layout, Moment, Pick};
use crate::model::{Assignment, Firing, Model, Population, Side, Symbol};
use crate::pace::Pace;
use crate::precision::fast_variables;
use crate::random::Stream;
use crate::settings::Settings;
use crate::vector::{Column, Memory, Precision, TILE};
use homeolab_expr::function::Arithmetic;
use homeolab_expr::graph::Input;
use homeolab_expr::refusal::Remark;
use std::collections::VecDeque;

fn own(variable: usize) -> Symbol {
    Symbol::Neuron(Side::Post, variable)
}

/// Where a population's state lies.
pub(crate) struct Columns {
    pub size: usize,
    pub variables: Vec<Column>,
    /// 0 while a neuron is refractory, else 1.
    pub excitable: Option<Column>,
    stream: Stream,
}

impl Columns {
    pub fn plan(population: &Population, size: usize, seed: u32, memory: &mut Memory) -> Self {
        Self {
            size,
            variables: population
                .variables
                .iter()
                .map(|_| memory.plan_column(size, Precision::Double))
                .collect(),
            excitable: population.refractory.map(|_| memory.plan_column(size, Precision::Single)),
            stream: Stream(seed.into()).named(&population.name.to_lowercase()),
        }
    }

    pub fn layout(&self) -> Layout<'_> {
        Layout {
            post: &self.variables,
            excitable: self.excitable,
            stream: self.stream,
            is_in_place: true,
            ..Layout::SHARED
        }
    }

    fn draft<'a>(&self, model: &'a Model, settings: &'a Settings) -> Draft<'a> {
        let mut draft = Draft::new(model, settings);
        draft.fix(Symbol::Size(Side::Post), self.size as f64);
        draft
    }

    /// A kernel that writes what the draft has changed.
    fn storing(&self, mut draft: Draft, memory: &mut Memory) -> Kernel {
        let changes = draft.changes((0..self.variables.len()).map(own));
        let store = |(symbol, value)| match symbol {
            Symbol::Neuron(_, variable) => Goal::Store(value, self.variables[variable]),
            _ => unreachable!("only the neurons' variables were asked for"),
        };
        Kernel::new(&draft, self.layout(), &changes.into_iter().map(store).collect::<Vec<_>>(), memory)
    }

    pub fn assigning(
        &self,
        model: &Model,
        settings: &Settings,
        braces: (&[Assignment], &[usize]),
        memory: &mut Memory,
    ) -> Kernel {
        let mut draft = self.draft(model, settings);
        draft.assign(braces.0, braces.1);
        self.storing(draft, memory)
    }

    pub async fn sweep(&self, kernel: &mut Kernel, moment: &Moment, memory: &mut Memory, pace: &mut Pace) {
        kernel.prepare(moment);
        let cost = kernel.cost();
        for batch in Batch::tiles(self.size) {
            kernel.run(memory, &batch, &[]);
            pace.spend(cost * batch.count).await;
        }
    }

    /// Gives the fast variables single precision, and the others double.
    pub fn choose_precision(
        &mut self,
        model: &Model,
        settings: &Settings,
        population: &Population,
        memory: &mut Memory,
    ) {
        const PROBES: usize = 8;
        let state = |probe| {
            self.variables.iter().map(|&column| memory.get(column, probe * self.size / PROBES)).collect()
        };
        let states: Vec<Vec<f64>> = (0..PROBES).map(state).collect();
        let are_fast = fast_variables(self.draft(model, settings), population, &states);
        for (column, is_fast) in self.variables.iter_mut().zip(are_fast) {
            let is_single = is_fast && self.size >= settings.single_precision_from;
            let precision = if is_single { Precision::Single } else { Precision::Double };
            if precision != column.precision {
                memory.convert(column, precision);
            }
        }
    }
}

enum Detector {
    Never,
    /// Flags the neurons that spike.
    Each(Kernel),
    /// Gives the chance that all neurons have.
    Alike(Kernel, Stream),
}

/// What a population's formulas are compiled to, at the present parameters.
pub(crate) struct Code {
    advance: Kernel,
    detector: Detector,
    reset: Braces,
    pub timed: Vec<Kernel>,
    refractory_steps: u64,
    /// For each neuron in a step.
    cost: usize,
}

impl Code {
    pub fn new(
        model: &Model,
        settings: &Settings,
        population: &Population,
        columns: &Columns,
        memory: &mut Memory,
    ) -> Result<Self, Remark> {
        let mut stepped = columns.draft(model, settings);
        stepped.step(&population.variables, own, &population.held);
        let advance = columns.storing(stepped, memory);
        let mut reset = columns.draft(model, settings);
        reset.assign(&population.reset, &[]);
        let changes = reset.changes((0..population.variables.len()).map(own));
        let timed = population.timed.iter();
        let detector = Self::detector(columns.draft(model, settings), population.firing, columns, memory);
        Ok(Self {
            cost: advance.cost() + if let Detector::Each(kernel) = &detector { kernel.cost() - 1 } else { 0 },
            advance,
            detector,
            reset: Braces::new(&mut reset, &changes, columns.layout(), memory),
            timed: timed
                .map(|timed| {
                    columns.assigning(model, settings, (&timed.assignments, &population.held), memory)
                })
                .collect(),
            refractory_steps: population.refractory.map_or(Ok(0), |time| settings.steps(model, time))?,
        })
    }

    fn detector(mut draft: Draft, firing: Firing, columns: &Columns, memory: &mut Memory) -> Detector {
        let condition = match firing {
            Firing::Never => return Detector::Never,
            Firing::When(condition) => draft.copy(condition),
            Firing::Rate { rate, draw } => {
                let (rate, dt) = (draft.copy(rate), draft.graph.constant(draft.settings.dt));
                let chance = draft.graph.multiply(rate, dt);
                let gathering = Layout { is_in_place: false, ..columns.layout() };
                let kernel = Kernel::new(&draft, gathering, &[Goal::Value(chance)], memory);
                if kernel.is_scalar() {
                    return Detector::Alike(kernel, columns.stream.branch(draft.model.draws[draw].stream));
                }
                let uniform = draft.graph.input(Input::Noise(draw));
                draft.graph.apply(Arithmetic::Less, &[uniform, chance])
            }
        };
        Detector::Each(Kernel::new(&draft, columns.layout(), &[Goal::Flags(condition)], memory))
    }

    pub fn cost(&self) -> usize {
        self.cost
    }
}

pub(crate) struct Neurons {
    pub columns: Columns,
    pub code: Code,
    /// Of the present step, in rising order.
    pub spikes: Vec<u32>,
    /// The refractory neurons, each with the step of its spike, the oldest first.
    resting: VecDeque<(u64, u32)>,
}

impl Neurons {
    pub fn new(columns: Columns, code: Code, memory: &mut Memory) -> Self {
        if let Some(excitable) = columns.excitable {
            memory.column_mut(excitable).fill(1_f32);
        }
        Self { columns, code, spikes: Vec::new(), resting: VecDeque::new() }
    }

    /// Advances the equations and finds the spikes. The conditions read the shared variables of `after`.
    pub async fn advance(&mut self, [before, after]: [&Moment; 2], memory: &mut Memory, pace: &mut Pace) {
        self.release(before.step, memory);
        self.spikes.clear();
        self.code.advance.prepare(before);
        if let Detector::Each(kernel) | Detector::Alike(kernel, _) = &mut self.code.detector {
            kernel.prepare(after);
        }
        for batch in Batch::tiles(self.columns.size) {
            self.advance_tile(&batch, memory);
            pace.spend(self.code.cost * (batch.count + 32)).await;
        }
        if let Detector::Alike(kernel, stream) = &self.code.detector {
            let chance = kernel.output(0, memory, 0).get(0);
            stream
                .branch(before.step)
                .choose(self.columns.size, chance, |neuron| self.spikes.push(neuron as u32));
        }
        if let Some(excitable) = self.columns.excitable.filter(|_| self.code.refractory_steps > 0) {
            let excitable = memory.column_mut::<f32>(excitable);
            self.spikes.retain(|&neuron| std::mem::replace(&mut excitable[neuron as usize], 0.0) != 0.0);
            self.resting.extend(self.spikes.iter().map(|&neuron| (before.step, neuron)));
        }
    }

    fn advance_tile(&mut self, batch: &Batch, memory: &mut Memory) {
        self.code.advance.run(memory, batch, &[]);
        if let Detector::Each(kernel) = &mut self.code.detector {
            kernel.run(memory, batch, &[]);
            kernel.flagged(0, memory, batch.count, |place| self.spikes.push(batch.post.get(place) as u32));
        }
    }

    fn release(&mut self, step: u64, memory: &mut Memory) {
        let Some(excitable) = self.columns.excitable else { return };
        let excitable = memory.column_mut::<f32>(excitable);
        while let Some((_, neuron)) =
            self.resting.pop_front_if(|(spiked, _)| step - *spiked >= self.code.refractory_steps)
        {
            excitable[neuron as usize] = 1.0;
        }
    }

    pub async fn reset(&mut self, moment: &Moment, memory: &mut Memory, pace: &mut Pace) {
        if self.spikes.is_empty() || self.code.reset.is_empty() {
            return;
        }
        self.code.reset.prepare(moment);
        for spikes in self.spikes.chunks(TILE) {
            self.code.reset.run(memory, &Batch::of_neurons(spikes.len(), Pick::Listed(spikes)), &mut []);
            pace.spend(self.code.reset.cost() * spikes.len()).await;
        }
    }
}

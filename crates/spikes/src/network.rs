//! A whole network, and the order of its step.

use crate::draft::Draft;
use crate::kernel::{Goal, Kernel, Layout, Moment};
use crate::model::{Model, Symbol, Timed};
use crate::neurons::{self, Columns, Neurons};
use crate::pace::{Pace, Task};
use crate::record::Record;
use crate::settings::{Estimate, Method, Settings};
use crate::synapses::{Ends, Plan, Reserved, Rows, Synapses};
use crate::vector::{Memory, Precision};
use homeolab_core::stats::Moments;
use homeolab_expr::graph::Id;
use homeolab_expr::refusal::{Remark, Span};
use std::rc::Rc;

/// A variable beyond this size has diverged.
const BOUND: f64 = 1e12;
/// The neurons' variables are checked against it once in so many steps, and at the end.
const CHECK_EVERY: u64 = 256;
/// Each takes 16 bytes.
const MOST_SPIKES_UNDER_WAY: usize = 1 << 24;

/// A variable: its number, after that of its population or its block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Shared(usize),
    Neuron(usize, usize),
    Synapse(usize, usize),
}

impl Place {
    /// The shared variables, then those of each population, and then those of each block.
    pub fn all(model: &Model) -> Vec<Self> {
        let mut places: Vec<Self> = (0..model.shared.len()).map(Self::Shared).collect();
        for (index, population) in model.populations.iter().enumerate() {
            places.extend((0..population.variables.len()).map(|variable| Self::Neuron(index, variable)));
        }
        for block in 0..model.blocks.len() {
            places
                .extend((0..model.variables_of(block).len()).map(|variable| Self::Synapse(block, variable)));
        }
        places
    }
}

/// Why a run cannot go on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    /// `stop when` holds.
    Stopped,
    Diverged(Place),
    /// More spikes are on their way through the delays than memory should hold.
    Flooded,
}

#[derive(Clone, Copy)]
enum Owner {
    Population(usize),
    Projection(usize),
}

/// An `every` or `at` line.
struct Appointment {
    owner: Owner,
    line: usize,
    steps: u64,
    repeats: bool,
}

/// What the lines outside the blocks are compiled to, and the schedule of the timed ones within.
struct SharedCode {
    advance: Kernel,
    stop: Option<Kernel>,
    schedule: Vec<Appointment>,
}

impl SharedCode {
    fn new(model: &Model, settings: &Settings, memory: &mut Memory) -> Result<Self, Remark> {
        let mut draft = Draft::new(model, settings);
        let stop = model.stop.map(|condition| draft.copy(condition));
        let stop =
            stop.map(|condition| Kernel::new(&draft, Layout::SHARED, &[Goal::Value(condition)], memory));
        draft.step(&model.shared, Symbol::Shared, &[]);
        let populations =
            model.populations.iter().enumerate().map(|(k, one)| (Owner::Population(k), &one.timed));
        let projections =
            model.projections.iter().enumerate().map(|(k, one)| (Owner::Projection(k), &one.timed));
        let mut lines: Vec<(Owner, usize, &Timed)> = Vec::new();
        for (owner, timed) in populations.chain(projections) {
            lines.extend(timed.iter().enumerate().map(|(line, timed)| (owner, line, timed)));
        }
        lines.sort_by_key(|line| line.2.time.span.start);
        let appointment = |(owner, line, timed): (Owner, usize, &Timed)| {
            Ok(Appointment { owner, line, steps: settings.steps_of(model, timed)?, repeats: timed.repeats })
        };
        let schedule = lines.into_iter().map(appointment).collect::<Result<_, _>>()?;
        Ok(Self { advance: shared_values(draft, memory), stop, schedule })
    }
}

/// A kernel that gives each shared variable as the draft has it.
fn shared_values(mut draft: Draft, memory: &mut Memory) -> Kernel {
    let goals: Vec<Goal> = (0..draft.model.shared.len())
        .map(|k| Goal::Value(draft.present(Symbol::Shared(k).input())))
        .collect();
    Kernel::new(&draft, Layout::SHARED, &goals, memory)
}

fn refuse_noise_under_rk4(model: &Model, settings: &Settings) -> Result<(), Remark> {
    let variables =
        model.shared.iter().chain(model.populations.iter().flat_map(|population| &population.variables));
    let mut noisy =
        variables.filter(|variable| variable.slope.is_some_and(|slope: Id| model.is_noisy(slope)));
    match noisy.next().filter(|_| settings.method == Method::Rk4) {
        Some(variable) => variable
            .span
            .refuse("this equation has noise, which rk4 cannot step: choose the method auto or euler"),
        None => Ok(()),
    }
}

pub struct Network {
    model: Rc<Model>,
    settings: Settings,
    memory: Memory,
    populations: Vec<Neurons>,
    projections: Vec<Synapses>,
    code: SharedCode,
    /// The start of the next step, and the same with the shared variables that it leads to.
    now: Moment,
    after: Moment,
    pace: Pace,
}

impl Network {
    /// Refuses a network that is too large before its memory is taken.
    pub fn build(model: Rc<Model>, settings: Settings) -> Task<'static, Result<Self, Remark>> {
        Box::pin(Self::built(model, settings))
    }

    async fn built(shared_model: Rc<Model>, settings: Settings) -> Result<Self, Remark> {
        let (model, mut memory, mut pace) = (&*shared_model, Memory::default(), Pace::default());
        refuse_noise_under_rk4(model, &settings)?;
        let sizes = settings.sizes(model)?;
        let planned = model.populations.iter().zip(&sizes);
        let mut columns: Vec<Columns> =
            planned.map(|(one, &size)| Columns::plan(one, size, settings.seed, &mut memory)).collect();
        let reserve = |projection| Reserved::plan(model, &settings, projection, &sizes, &mut memory);
        let reserved: Vec<Reserved> = model.projections.iter().map(reserve).collect();
        let estimate = Estimate {
            synapses: 0.0,
            bytes: memory.planned_bytes() + 64.0 * sizes.iter().sum::<usize>() as f64,
        };
        estimate.check(model.populations.first().map_or_else(Span::default, |first| first.size.span))?;
        memory.register(0);

        let code = SharedCode::new(model, &settings, &mut memory)?;
        let mut now = Moment {
            shared: vec![0.0; model.shared.len()],
            means: vec![0.0; model.means.len()],
            ..Moment::default()
        };
        let mut starts = Draft::new(model, &settings);
        starts.assign(&model.shared_starts, &[]);
        let mut starts = shared_values(starts, &mut memory);
        starts.prepare(&now);
        now.shared = (0..model.shared.len()).map(|k| starts.output(k, &memory, 0).get(0)).collect();
        for (population, columns) in model.populations.iter().zip(&columns) {
            let mut starts = columns.assigning(model, &settings, (&population.starts, &[]), &mut memory);
            columns.sweep(&mut starts, &now, &mut memory, &mut pace).await;
        }

        let ends =
            |projection: usize| ends_of(model, &settings, projection, |population| &columns[population]);
        let mut projections =
            wire((0..reserved.len()).map(ends).zip(reserved), estimate, &now, &mut memory, &mut pace).await?;
        for (population, columns) in model.populations.iter().zip(&mut columns) {
            columns.choose_precision(model, &settings, population, &mut memory);
        }
        for (index, synapses) in projections.iter_mut().enumerate() {
            synapses
                .recompile(&ends_of(model, &settings, index, |population| &columns[population]), &mut memory);
        }
        let mut populations = Vec::new();
        for (population, columns) in model.populations.iter().zip(columns) {
            let code = neurons::Code::new(model, &settings, population, &columns, &mut memory)?;
            populations.push(Neurons::new(columns, code, &mut memory));
        }
        Ok(Self {
            model: shared_model,
            settings,
            memory,
            populations,
            projections,
            code,
            after: now.clone(),
            now,
            pace: Pace::default(),
        })
    }

    /// Lets new values act at once. Those of [`Model::structural_parameters`] must be as they were.
    pub fn set_parameters(&mut self, parameters: Vec<f64>) -> Task<'_, Result<(), Remark>> {
        Box::pin(async move {
            for synapses in &mut self.projections {
                synapses.catch_up(&mut self.memory, &mut self.pace).await;
            }
            self.settings.parameters = parameters;
            self.recompile()
        })
    }

    fn recompile(&mut self) -> Result<(), Remark> {
        let Self { model, settings, memory, populations, .. } = self;
        self.code = SharedCode::new(model, settings, memory)?;
        for (population, neurons) in model.populations.iter().zip(populations.iter_mut()) {
            neurons.columns.choose_precision(model, settings, population, memory);
            neurons.code = neurons::Code::new(model, settings, population, &neurons.columns, memory)?;
        }
        for (index, synapses) in self.projections.iter_mut().enumerate() {
            synapses.recompile(
                &ends_of(model, settings, index, |population| &populations[population].columns),
                memory,
            );
        }
        Ok(())
    }

    /// Runs for a few milliseconds, but not beyond the start of the step `until`.
    pub fn advance<'a>(&'a mut self, until: u64, record: &'a mut Record) -> Task<'a, Option<Ending>> {
        Box::pin(async move {
            while self.now.step < until && !self.pace.ends_slice() {
                if let Some(ending) = self.begin_step() {
                    return Some(ending);
                }
                self.step().await;
                record.note_step(self);
                if let Some(history) = record.history.as_mut().filter(|history| history.is_frame_due(self)) {
                    history.end_frame(self, false).await;
                }
            }
            None
        })
    }

    fn begin_step(&mut self) -> Option<Ending> {
        if self.now.step.is_multiple_of(CHECK_EVERY)
            && let Some(place) = self.diverged_variable()
        {
            return Some(Ending::Diverged(place));
        }
        if self.projections.iter().map(Synapses::spikes_under_way).sum::<usize>() > MOST_SPIKES_UNDER_WAY {
            return Some(Ending::Flooded);
        }
        for (mean, &(population, variable)) in self.now.means.iter_mut().zip(&self.model.means) {
            *mean = self.memory.mean(self.populations[population].columns.variables[variable]);
        }
        let stop = self.code.stop.as_mut()?;
        stop.prepare(&self.now);
        (stop.output(0, &self.memory, 0).get(0) != 0.0).then_some(Ending::Stopped)
    }

    async fn step(&mut self) {
        let Self { model, memory, populations, projections, code, now, after, pace, .. } = self;
        for &Appointment { owner, line, steps, repeats } in &code.schedule {
            if !(now.step == steps || repeats && now.step.is_multiple_of(steps)) {
                continue;
            }
            match owner {
                Owner::Population(index) => {
                    let Neurons { columns, code, .. } = &mut populations[index];
                    columns.sweep(&mut code.timed[line], now, memory, pace).await;
                }
                Owner::Projection(index) => projections[index].run_timed(line, now, memory, pace).await,
            }
        }
        code.advance.prepare(now);
        (after.step, after.time) = (now.step, now.time);
        after.means.clone_from(&now.means);
        after
            .shared
            .iter_mut()
            .enumerate()
            .for_each(|(k, value)| *value = code.advance.output(k, memory, 0).get(0));
        for neurons in populations.iter_mut() {
            neurons.advance([now, after], memory, pace).await;
        }
        for (synapses, projection) in projections.iter_mut().zip(&model.projections) {
            synapses.on_pre(&populations[projection.source].spikes, after, memory, pace).await;
        }
        for (synapses, projection) in projections.iter_mut().zip(&model.projections) {
            synapses
                .on_post(
                    [&populations[projection.source], &populations[projection.target]],
                    after,
                    memory,
                    pace,
                )
                .await;
        }
        for neurons in populations.iter_mut() {
            neurons.reset(after, memory, pace).await;
        }
        std::mem::swap(now, after);
        now.step += 1;
        now.time = now.step as f64 * self.settings.dt;
        pace.spend(100 + 20 * projections.len()).await;
    }

    /// The first shared or neurons' variable that is out of bounds or not a number.
    pub fn diverged_variable(&mut self) -> Option<Place> {
        let shared = self.now.shared.iter().position(|value| !is_bounded(*value)).map(Place::Shared);
        let mut diverged: Vec<Place> = shared.into_iter().collect();
        for (population, neurons) in self.populations.iter().enumerate() {
            for (variable, &column) in neurons.columns.variables.iter().enumerate() {
                if !self.memory.tidy(column, BOUND) {
                    diverged.push(Place::Neuron(population, variable));
                }
            }
        }
        // One that reads no other that has diverged is the likely cause.
        let reads_another = |place: &Place| {
            let Place::Neuron(population, variable) = *place else { return false };
            let slope = self.model.populations[population].variables[variable].slope;
            self.model.graph.inputs_of(slope.as_slice()).into_iter().any(|input| {
                matches!(Symbol::of(input), Some(Symbol::Neuron(_, other))
                    if other != variable && diverged.contains(&Place::Neuron(population, other)))
            })
        };
        diverged.iter().find(|place| !reads_another(place)).or(diverged.first()).copied()
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The number of steps taken.
    pub fn steps(&self) -> u64 {
        self.now.step
    }

    pub fn time(&self) -> f64 {
        self.now.time
    }

    pub fn size(&self, population: usize) -> usize {
        self.populations[population].columns.size
    }

    /// The neurons that spiked in the last step, in rising order.
    pub fn spikes(&self, population: usize) -> &[u32] {
        &self.populations[population].spikes
    }

    pub fn synapse_count(&self, block: usize) -> usize {
        let own = self.projections.iter().zip(&self.model.projections).filter(|pair| pair.1.block == block);
        own.map(|pair| pair.0.count()).sum()
    }

    /// A rough count of the nanoseconds that the neurons take in a step.
    pub fn step_cost(&self) -> f64 {
        self.populations
            .iter()
            .map(|neurons| neurons.code.cost() as f64 * (neurons.columns.size + 32) as f64)
            .sum()
    }

    pub fn uses_single_precision(&self) -> bool {
        let mut columns = self.populations.iter().flat_map(|neurons| &neurons.columns.variables);
        columns.any(|column| column.precision == Precision::Single)
    }

    pub fn shared(&self) -> &[f64] {
        &self.now.shared
    }

    pub fn value(&self, population: usize, variable: usize, neuron: usize) -> f64 {
        self.memory.get(self.populations[population].columns.variables[variable], neuron)
    }

    pub fn mean(&self, population: usize, variable: usize) -> f64 {
        self.memory.mean(self.populations[population].columns.variables[variable])
    }

    /// Visits one in every `stride` of a block's synapses, with their variables as they are now.
    pub fn read_synapses<'a>(
        &'a mut self,
        block: usize,
        stride: usize,
        visit: &'a mut dyn FnMut(&Rows),
    ) -> Task<'a, ()> {
        Box::pin(async move {
            for (index, synapses) in self.projections.iter_mut().enumerate() {
                if self.model.projections[index].block == block {
                    synapses.read((index, stride), visit, &self.now, &mut self.memory, &mut self.pace).await;
                }
            }
        })
    }

    /// The moments of each of [`Place::all`], or the first variable that has diverged.
    pub fn moments(&mut self) -> Task<'_, Result<Vec<Moments>, Place>> {
        Box::pin(async move {
            let mut all: Vec<Moments> =
                self.now.shared.iter().map(|&value| [value].into_iter().collect()).collect();
            let mut is_sound = self.now.shared.iter().all(|&value| is_bounded(value));
            for &column in self.populations.iter().flat_map(|neurons| &neurons.columns.variables) {
                let values = self.memory.values(column);
                is_sound &= values.iter().all(|&value| is_bounded(value));
                all.push(values.into_iter().collect());
                self.pace.spend(8 * column.count).await;
            }
            if !is_sound {
                self.diverged_variable().map_or(Ok(()), Err)?;
            }
            for block in 0..self.model.blocks.len() {
                let (mut moments, mut diverged) =
                    (vec![Moments::default(); self.model.variables_of(block).len()], None);
                if moments.is_empty() {
                    continue;
                }
                let mut add = |rows: &Rows| {
                    for (variable, values) in rows.values.iter().enumerate() {
                        values.iter().for_each(|&value| moments[variable].add(value));
                        if !values.iter().all(|&value| is_bounded(value)) {
                            diverged.get_or_insert(Place::Synapse(block, variable));
                        }
                    }
                };
                self.read_synapses(block, 1, &mut add).await;
                diverged.map_or(Ok(()), Err)?;
                all.append(&mut moments);
            }
            Ok(all)
        })
    }
}

fn is_bounded(value: f64) -> bool {
    value.abs() <= BOUND
}

fn ends_of<'a>(
    model: &'a Model,
    settings: &'a Settings,
    projection: usize,
    columns: impl Fn(usize) -> &'a Columns,
) -> Ends<'a> {
    let projection = &model.projections[projection];
    Ends {
        model,
        settings,
        projection,
        source: columns(projection.source),
        target: columns(projection.target),
    }
}

/// Adds all projections to the estimate before any is built.
async fn wire(
    projections: impl Iterator<Item = (Ends<'_>, Reserved)>,
    mut estimate: Estimate,
    now: &Moment,
    memory: &mut Memory,
    pace: &mut Pace,
) -> Result<Vec<Synapses>, Remark> {
    let (mut plans, mut whole, mut largest) = (Vec::new(), estimate, (0.0, Span::default()));
    for (ends, reserved) in projections {
        let span = ends.projection.connect.span();
        let plan = Plan::new(ends, now, memory, pace).await?;
        whole = plan.adding()(whole, plan.expected_count);
        if plan.expected_count >= largest.0 {
            largest = (plan.expected_count, span);
        }
        plans.push((plan, reserved));
    }
    whole.check(largest.1)?;
    let mut built = Vec::new();
    for (plan, reserved) in plans {
        let adding = plan.adding();
        let synapses = plan.build(estimate, reserved, now, memory, pace).await?;
        estimate = adding(estimate, synapses.count() as f64);
        built.push(synapses);
    }
    Ok(built)
}

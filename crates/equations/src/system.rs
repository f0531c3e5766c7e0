//! A model with values for its parameters and starts.

use crate::code::{Inputs, Program};
use crate::enclosure::Interval;
use crate::graph::{Input, Level};
use crate::indeterminate::Indeterminate;
use crate::model::Model;
use crate::programs::{TASK_COUNT, Task};
use homeolab_analysis::Parametric;
use homeolab_core::dynamics::{Dynamics, Instant};
use std::cell::RefCell;
use std::rc::Rc;

/// Making or cloning one compiles nothing: the code belongs to the model.
#[derive(Clone)]
pub struct System {
    model: Rc<Model>,
    /// As they were set, and as events have left them.
    given: Vec<f64>,
    parameters: Vec<f64>,
    /// Counts the changes of `parameters`.
    version: u64,
    starts: Vec<Option<f64>>,
    /// When a run begins and ends.
    span: (f64, f64),
    /// The state after the last event, for the variables that only events move.
    held: Vec<f64>,
    workspaces: [RefCell<Workspace>; TASK_COUNT],
    scratch: RefCell<Vec<f64>>,
    bounds: RefCell<Vec<Interval>>,
    /// How many events fired as the run began.
    fired_at_start: usize,
}

/// The memory of one program.
#[derive(Clone, Default)]
struct Workspace {
    cells: Vec<f64>,
    prepared_for: u64,
}

impl System {
    /// With the text's own values.
    pub fn new(model: Rc<Model>) -> Self {
        let given: Vec<f64> = model.parameters.iter().map(|parameter| parameter.value).collect();
        let t0 = model.options.start_time();
        Self {
            parameters: given.clone(),
            given,
            version: 1,
            starts: vec![None; model.variables.len()],
            span: (t0, t0 + model.total()),
            held: vec![0.0; model.variables.len()],
            workspaces: Default::default(),
            scratch: RefCell::default(),
            bounds: RefCell::default(),
            fired_at_start: 0,
            model,
        }
    }

    pub fn model(&self) -> &Rc<Model> {
        &self.model
    }

    pub fn parameter(&self, index: usize) -> f64 {
        self.parameters[index]
    }

    pub fn set_parameter(&mut self, index: usize, value: f64) {
        (self.given[index], self.parameters[index]) = (value, value);
        self.version += 1;
    }

    /// `None` leaves it to the text.
    pub fn set_start(&mut self, variable: usize, value: Option<f64>) {
        self.starts[variable] = value;
    }

    /// Says when a run begins and ends.
    pub fn set_span(&mut self, start: f64, end: f64) {
        self.span = (start, end);
    }

    /// Undoes what events did to the parameters, and gives each variable's start. No event fires.
    pub fn reset(&mut self) -> Vec<f64> {
        if self.parameters != self.given {
            self.parameters.clone_from(&self.given);
            self.version += 1;
        }
        let known =
            self.starts.iter().zip(&self.model.variables).map(|(set, variable)| set.or(variable.start));
        let mut state = vec![0.0; self.size()];
        if known.clone().any(|start| start.is_none()) {
            self.run(Task::Starts, &Instant::plain(self.span.0, &[]), &mut state);
        }
        state.iter_mut().zip(known).for_each(|(value, start)| *value = start.unwrap_or(*value));
        state
    }

    /// Begins a run: resets, fires each `global 0` whose quantity is 0, and gives the state.
    pub fn start(&mut self) -> Vec<f64> {
        let mut state = self.reset();
        self.fired_at_start = 0;
        for nth in 0..self.model.formulas.start_conditions.len() {
            let (before, delayed) = (state.clone(), self.delayed_at_start(&state));
            let now = Instant { delayed: &delayed, ..Instant::plain(self.span.0, &before) };
            let formulas = &self.model.formulas;
            if formulas
                .graph
                .evaluate(&formulas.start_conditions[nth..=nth], &|input| self.input(&now, input))
                == [0.0]
            {
                self.fire(self.event_count() + nth, &now, &mut state);
                self.fired_at_start += 1;
            }
        }
        self.held.copy_from_slice(&state);
        state
    }

    pub(crate) fn fired_at_start(&self) -> usize {
        self.fired_at_start
    }

    fn input(&self, now: &Instant, input: Input) -> f64 {
        match input {
            Input::Time => now.time,
            Input::State(index) => now.state[index],
            Input::Parameter(index) => self.parameters[index],
            Input::Delayed(term) => now.delayed[term],
            Input::Noise(index) => now.noise.get(index).copied().unwrap_or(0.0),
            Input::Direction(_) => unreachable!("only a derivative has a direction"),
        }
    }

    pub(crate) fn indeterminate_at(&self, now: &Instant) -> Indeterminate {
        Indeterminate::at(&self.model.formulas, &|input| self.input(now, input))
    }

    /// What each delayed term reads as a run begins.
    pub fn delayed_at_start(&self, state: &[f64]) -> Vec<f64> {
        let mut delayed: Vec<f64> =
            self.delayed_variables().iter().map(|&variable| state[variable]).collect();
        for (term, &variable) in self.delayed_variables().iter().enumerate() {
            let delay =
                self.delay(term, &Instant { delayed: &delayed, ..Instant::plain(self.span.0, state) });
            delayed[term] = self.history(variable, self.span.0 - delay).unwrap_or(state[variable]);
        }
        delayed
    }

    /// One column of the Jacobian.
    fn partial(&self, now: &Instant, component: usize, slope: &mut [f64]) {
        self.with_scratch(self.size() + self.delayed_variables().len(), |direction| {
            direction.fill(0.0);
            direction[component] = 1.0;
            self.run_program(Task::Tangent, self.program(Task::Tangent), Inputs { now, direction }, slope);
        });
    }

    #[inline]
    fn program(&self, task: Task) -> &Program {
        self.model.programs.plain(task, &self.model.formulas)
    }

    #[inline]
    fn run(&self, task: Task, now: &Instant, outputs: &mut [f64]) {
        self.run_program(task, self.program(task), Inputs { now, direction: &[] }, outputs);
    }

    #[inline]
    fn run_program(&self, task: Task, program: &Program, inputs: Inputs, outputs: &mut [f64]) {
        let workspace = &mut *self.workspaces[task as usize].borrow_mut();
        if workspace.prepared_for != self.version {
            program.prepare(&self.parameters, &mut workspace.cells);
            workspace.prepared_for = self.version;
        }
        program.run(&mut workspace.cells, inputs, outputs);
    }

    fn with_scratch<T>(&self, length: usize, work: impl FnOnce(&mut [f64]) -> T) -> T {
        let mut scratch = self.scratch.borrow_mut();
        if scratch.len() < length {
            scratch.resize(length, 0.0);
        }
        work(&mut scratch[..length])
    }

    /// One of a task's outputs.
    fn pick(&self, task: Task, now: &Instant, index: usize) -> f64 {
        self.with_scratch(self.program(task).output_count(), |outputs| {
            self.run(task, now, outputs);
            outputs[index]
        })
    }
}

impl Parametric for System {
    fn parameter(&self, index: usize) -> f64 {
        Self::parameter(self, index)
    }

    fn set_parameter(&mut self, index: usize, value: f64) {
        Self::set_parameter(self, index, value);
    }

    fn jacobian_bounds(&self, time: f64, sides: &[Interval], columns: &mut [Interval]) -> bool {
        let Some(jacobian) = self.model.programs.jacobian(&self.model.formulas) else { return false };
        let (size, delayed, cells) = (self.size(), self.delayed_variables(), &mut *self.bounds.borrow_mut());
        let input = |input| match input {
            Input::State(index) => sides[index],
            Input::Delayed(term) => sides[delayed[term]],
            fixed => [self.input(&Instant::plain(time, &[]), fixed); 2].into(),
        };
        let is_continuous = jacobian.enclosure.evaluate(input, cells);
        columns.fill((0.0, 0.0));
        for (&position, (low, high)) in jacobian.positions.iter().zip(jacobian.enclosure.roots(cells)) {
            let variable = (position / size).checked_sub(size).map_or(position / size, |term| delayed[term]);
            let entry = &mut columns[variable * size + position % size];
            *entry = (entry.0 + low, entry.1 + high);
        }
        is_continuous && columns.iter().all(|(low, high)| (high - low).is_finite())
    }
}

impl Dynamics for System {
    fn size(&self) -> usize {
        self.model.variables.len()
    }

    fn name(&self, index: usize) -> &str {
        match self.model.variables.get(index) {
            Some(variable) => &variable.name,
            None => &self.model.outputs[index - self.size()].name,
        }
    }

    fn slope(&self, now: &Instant, slope: &mut [f64]) {
        self.run(Task::Slopes, now, slope);
    }

    fn jacobian(&self, now: &Instant, columns: &mut [f64]) -> bool {
        match self.model.programs.jacobian(&self.model.formulas) {
            Some(jacobian) => self.with_scratch(jacobian.positions.len(), |entries| {
                self.run_program(Task::Jacobian, &jacobian.program, Inputs { now, direction: &[] }, entries);
                jacobian
                    .positions
                    .iter()
                    .zip(entries)
                    .for_each(|(&position, entry)| columns[position] = *entry);
            }),
            None => {
                let columns = columns.chunks_exact_mut(self.size());
                columns.enumerate().for_each(|(component, column)| self.partial(now, component, column));
            }
        }
        true
    }

    fn output_count(&self) -> usize {
        self.model.outputs.len()
    }

    fn outputs(&self, now: &Instant, outputs: &mut [f64]) {
        self.run(Task::Outputs, now, outputs);
    }

    fn noise_count(&self) -> usize {
        self.model.formulas.noise_count
    }

    fn delayed_variables(&self) -> &[usize] {
        &self.model.formulas.delayed_variables
    }

    fn delay(&self, term: usize, now: &Instant) -> f64 {
        let formulas = &self.model.formulas;
        formulas.graph.value(formulas.delays[term]).unwrap_or_else(|| self.pick(Task::Delays, now, term))
    }

    fn longest_delay(&self) -> f64 {
        let formulas = &self.model.formulas;
        let sets_parameters =
            formulas.events.iter().flatten().any(|one| matches!(one.target, Input::Parameter(_)));
        let steady = if sets_parameters { Level::Constant } else { Level::Parameters };
        if formulas.delays.iter().any(|&delay| formulas.graph.level(delay) > steady) {
            return f64::INFINITY;
        }
        let now = Instant::plain(self.span.0, &[]);
        (0..formulas.delays.len()).map(|term| self.delay(term, &now)).fold(0.0, f64::max)
    }

    fn history(&self, variable: usize, time: f64) -> Option<f64> {
        self.model.formulas.pasts[variable]
            .map(|_| self.pick(Task::Pasts, &Instant::plain(time, &[]), variable))
    }

    fn next_break(&self, after: f64) -> f64 {
        let clock = self.model.programs.clock(&self.model.formulas);
        let read = |time: f64, values: &mut [f64]| {
            let inputs = Inputs { now: &Instant::plain(time, &self.held), direction: &[] };
            self.run_program(Task::Clock, &clock.program, inputs, values);
        };
        clock.next_break(after, self.span, &read, &|input| {
            self.input(&Instant::plain(after, &self.held), input)
        })
    }

    fn regrowing_sets(&self, start: &Instant) -> Vec<Vec<usize>> {
        crate::regrowth::sets(self, start, self.span.1)
    }

    fn event_count(&self) -> usize {
        self.model.formulas.conditions.len()
    }

    fn conditions(&self, now: &Instant, conditions: &mut [f64]) {
        self.run(Task::Conditions, now, conditions);
    }

    fn fire(&mut self, event: usize, now: &Instant, state: &mut [f64]) {
        let Model { formulas, programs, .. } = &*self.model;
        for (assignment, program) in formulas.events[event].iter().zip(programs.assignments(event, formulas))
        {
            let (mut cells, mut value) = (Vec::new(), [0.0]);
            program.prepare(&self.parameters, &mut cells);
            program.run(&mut cells, Inputs { now: &Instant { state, ..*now }, direction: &[] }, &mut value);
            match assignment.target {
                Input::State(variable) => state[variable] = value[0],
                Input::Parameter(index) => {
                    (self.parameters[index], self.version) = (value[0], self.version + 1)
                }
                _ => unreachable!("an event sets only variables and parameters"),
            }
        }
        self.held.copy_from_slice(state);
    }
}

//! The synapses of one projection.

mod backlog;
mod building;
mod events;
mod piece;
mod reading;
mod transit;
mod wiring;

pub(crate) use building::{Plan, Reserved};
pub use reading::Rows;

use crate::draft::Draft;
use crate::kernel::{Braces, Goal, Kernel, Layout};
use crate::model::{Assignment, Model, Projection, Side, Symbol};
use crate::neurons::Columns;
use crate::random::Stream;
use crate::settings::Settings;
use crate::vector::{Column, Memory};
use backlog::{Backlog, Logged};
use piece::{List, Piece};
use transit::Arrival;

/// A projection, with all that its formulas are compiled against.
pub(crate) struct Ends<'a> {
    pub model: &'a Model,
    pub settings: &'a Settings,
    pub projection: &'a Projection,
    pub source: &'a Columns,
    pub target: &'a Columns,
}

impl<'a> Ends<'a> {
    fn sizes(&self) -> [usize; 2] {
        [self.source.size, self.target.size]
    }

    fn stream(&self) -> Stream {
        let Projection { block, target, .. } = *self.projection;
        let names = [&self.model.blocks[block], &self.model.populations[target].name];
        names
            .into_iter()
            .fold(Stream(self.settings.seed.into()), |stream, name| stream.named(&name.to_lowercase()))
    }

    /// `alike` holds the value of each variable that is the same for all synapses and at all times.
    fn draft(&self, alike: &[Option<f64>]) -> Draft<'a> {
        let mut draft = Draft::new(self.model, self.settings);
        draft.fix(Symbol::Size(Side::Pre), self.source.size as f64);
        draft.fix(Symbol::Size(Side::Post), self.target.size as f64);
        for (variable, value) in alike.iter().enumerate() {
            value.inspect(|&value| draft.fix(Symbol::Synapse(variable), value));
        }
        draft
    }

    fn layout<'b>(&'b self, totals: &'b [Column]) -> Layout<'b> {
        Layout {
            pre: &self.source.variables,
            totals,
            solved_until: self.projection.variables.len() + 1,
            stream: self.stream(),
            is_in_place: false,
            ..self.target.layout()
        }
    }

    /// The formulas, with the synapse's equations solved up to now.
    fn present_draft(&self, alike: &[Option<f64>]) -> Draft<'a> {
        let mut draft = self.draft(alike);
        draft.catch_up(&self.projection.variables);
        draft
    }

    fn braces(
        &self,
        assignments: &[Assignment],
        alike: &[Option<f64>],
        totals: &[Column],
        memory: &mut Memory,
    ) -> Braces {
        let mut draft = if assignments.is_empty() { self.draft(alike) } else { self.present_draft(alike) };
        draft.assign(assignments, &self.model.populations[self.projection.target].held);

        let post = (0..self.target.variables.len()).map(|variable| Symbol::Neuron(Side::Post, variable));
        let changes = draft.changes(stored_symbols(alike).chain(post));
        Braces::new(&mut draft, &changes, self.layout(totals), memory)
    }
}

/// What each synapse has a number of its own for.
fn stored_symbols(alike: &[Option<f64>]) -> impl Iterator<Item = Symbol> {
    (0..alike.len())
        .filter(|&variable| alike[variable].is_none())
        .map(Symbol::Synapse)
        .chain([Symbol::SolvedUntil])
}

/// An `every` or `at` line.
struct TimedCode {
    braces: Braces,
    /// Gives the terms of the totals that the braces read.
    terms: Kernel,
    totals: Vec<Column>,
}

/// What a projection's formulas are compiled to, at the present parameters.
pub(crate) struct Code {
    on_pre: Braces,
    on_post: Braces,
    timed: Vec<TimedCode>,
    /// Gives each variable as it is now.
    present: Kernel,
}

impl Code {
    fn new(
        ends: &Ends,
        alike: &[Option<f64>],
        totals: &[Column],
        logged: Option<&Logged>,
        memory: &mut Memory,
    ) -> Self {
        let Ends { model, projection, .. } = ends;
        let mut draft = ends.present_draft(alike);
        let goals: Vec<Goal> = (0..alike.len())
            .map(|variable| Goal::Value(draft.present(Symbol::Synapse(variable).input())))
            .collect();
        let present = Kernel::new(&draft, ends.layout(totals), &goals, memory);
        let mut timed = Vec::new();
        for line in &projection.timed {
            let read =
                model.graph.inputs_of(&line.assignments.iter().map(|one| one.value).collect::<Vec<_>>());
            let used = (0..totals.len()).filter(|&total| read.contains(&Symbol::Total(total).input()));
            let (goals, columns): (Vec<Goal>, _) =
                used.map(|total| (Goal::Value(draft.copy(projection.totals[total])), totals[total])).unzip();
            let terms = Kernel::new(&draft, ends.layout(totals), &goals, memory);
            timed.push(TimedCode {
                braces: ends.braces(&line.assignments, alike, totals, memory),
                terms,
                totals: columns,
            });
        }
        let on_pre = ends.braces(&projection.on_pre, alike, totals, memory);
        let on_post = match logged {
            Some(logged) => logged.braces(ends, alike, memory),
            None => ends.braces(&projection.on_post, alike, totals, memory),
        };
        Self { on_pre, on_post, timed, present }
    }
}

pub(crate) struct Synapses {
    pieces: Vec<Piece>,
    /// The value of each variable that is the same for all synapses and at all times, and so takes no memory.
    alike: Vec<Option<f64>>,
    totals: Vec<Column>,
    code: Code,
    backlog: Option<Backlog>,
    arrivals: Vec<Arrival>,
    list: Box<List>,
}

impl Synapses {
    pub fn count(&self) -> usize {
        self.pieces.iter().map(|piece| piece.ends.len()).sum()
    }

    pub fn spikes_under_way(&self) -> usize {
        self.pieces.iter().map(|piece| piece.transit.spikes_under_way()).sum()
    }

    /// Events that were put off must have run.
    pub fn recompile(&mut self, ends: &Ends, memory: &mut Memory) {
        let logged = self.backlog.take().map(|backlog| backlog.logged);
        self.code = Code::new(ends, &self.alike, &self.totals, logged.as_ref(), memory);
        // The precision of what it logs may have changed.
        self.backlog = logged.map(|logged| Backlog::new(logged, ends, &self.pieces));
    }
}

//! From a projection's formulas to its synapses: the estimate, the wiring, the starts and the delays.

use super::backlog::{Backlog, Logged};
use super::piece::{BAND, List, Piece, large_zeros};
use super::transit::Transit;
use super::wiring::Wiring;
use super::{Code, Ends, Synapses};
use crate::kernel::{Batch, Braces, Goal, Kernel, Moment, Pick};
use crate::model::{Model, Placed, Projection, Symbol};
use crate::pace::Pace;
use crate::settings::{Estimate, Settings};
use crate::vector::{Column, Memory, Precision, TILE};
use homeolab_expr::graph::Id;
use homeolab_expr::refusal::Remark;

/// The columns that a projection needs in the network's memory.
pub(crate) struct Reserved {
    totals: Vec<Column>,
    logged: Option<Logged>,
}

impl Reserved {
    pub fn plan(
        model: &Model,
        settings: &Settings,
        projection: &Projection,
        sizes: &[usize],
        memory: &mut Memory,
    ) -> Self {
        let sizes = [sizes[projection.source], sizes[projection.target]];
        Self {
            totals: projection
                .totals
                .iter()
                .map(|_| memory.plan_column(sizes[1], Precision::Double))
                .collect(),
            logged: Logged::plan(model, projection, sizes, settings, memory),
        }
    }
}

enum Delay {
    Alike(u64),
    Each(Box<Kernel>, Placed),
}

/// All that is known of a projection before its synapses take memory.
pub(crate) struct Plan<'a> {
    ends: Ends<'a>,
    wiring: Wiring<'a>,
    alike: Vec<Option<f64>>,
    /// Whether each of a piece's columns is in use.
    is_stored: Vec<bool>,
    starts: Braces,
    delay: Delay,
    pub expected_count: f64,
}

impl<'a> Plan<'a> {
    pub async fn new(
        ends: Ends<'a>,
        moment: &Moment,
        memory: &mut Memory,
        pace: &mut Pace,
    ) -> Result<Self, Remark> {
        let Ends { model, projection, .. } = ends;
        let variables = 0..projection.variables.len();
        let mut draft = ends.draft(&[]);
        variables.clone().for_each(|variable| draft.fix(Symbol::Synapse(variable), 0.0));
        draft.assign(&projection.starts, &[]);
        let starts = draft.changes(variables.clone().map(Symbol::Synapse));
        let value_of = |variable: usize| {
            draft.graph.value(starts[variable].1).filter(|_| !projection.is_plastic(variable))
        };
        let alike: Vec<Option<f64>> = variables.map(value_of).collect();
        let stored: Vec<_> =
            starts.iter().zip(&alike).filter(|pair| pair.1.is_none()).map(|pair| *pair.0).collect();

        let formulas = projection.assignments().chain(&projection.starts).map(|assignment| assignment.value);
        let formulas: Vec<Id> = formulas
            .chain(projection.delay.map(|delay| delay.value))
            .chain(projection.totals.clone())
            .collect();
        let reads_weight = model.graph.inputs_of(&formulas).contains(&Symbol::Synapse(alike.len()).input());
        let has_equations = projection.variables.iter().any(|variable| variable.slope.is_some());
        let mut wiring = Wiring::new(&ends, moment, memory)?;
        Ok(Self {
            expected_count: wiring.expected_count(memory, pace).await,
            wiring,
            is_stored: alike.iter().map(Option::is_none).chain([reads_weight, has_equations]).collect(),
            starts: Braces::new(&mut draft, &stored, ends.layout(&[]), memory),
            delay: Self::delay(&ends, &alike, moment, memory)?,
            alike,
            ends,
        })
    }

    fn delay(
        ends: &Ends,
        alike: &[Option<f64>],
        moment: &Moment,
        memory: &mut Memory,
    ) -> Result<Delay, Remark> {
        let Some(delay) = ends.projection.delay else { return Ok(Delay::Alike(0)) };
        let mut draft = ends.draft(alike);
        let value = draft.copy(delay.value);
        let mut kernel = Kernel::new(&draft, ends.layout(&[]), &[Goal::Value(value)], memory);
        kernel.prepare(moment);
        if !kernel.is_scalar() {
            return Ok(Delay::Each(Box::new(kernel), delay));
        }
        Ok(Delay::Alike(steps_of_delay(ends, kernel.output(0, memory, 0).get(0), delay)?.into()))
    }

    /// Adds so many of these synapses to an estimate.
    pub fn adding(&self) -> impl Fn(Estimate, f64) -> Estimate + use<> {
        let [sources, targets] = self.ends.sizes();
        let (has_index, has_delays) =
            (!self.ends.projection.on_post.is_empty(), matches!(self.delay, Delay::Each(..)));
        let columns = self.is_stored.iter().filter(|&&is_stored| is_stored).count();
        let each = (2 + 8 * columns + 5 * usize::from(has_index) + 8 * usize::from(has_delays)) as f64;
        let rows = (sources * targets.div_ceil(BAND) + targets * sources.div_ceil(BAND)) as f64;
        move |estimate, count| Estimate {
            synapses: estimate.synapses + count,
            bytes: estimate.bytes + each * count + 4.0 * rows,
        }
    }

    /// `others` is the estimate of the network without this projection.
    pub async fn build(
        self,
        others: Estimate,
        Reserved { totals, logged }: Reserved,
        moment: &Moment,
        memory: &mut Memory,
        pace: &mut Pace,
    ) -> Result<Synapses, Remark> {
        let adding = self.adding();
        let Self { ends, wiring, alike, is_stored, mut starts, mut delay, .. } = self;
        let (mut pieces, mut list) = (Piece::grid(ends.sizes(), is_stored.len()), List::new());
        let weight_column = is_stored[alike.len()].then_some(alike.len());
        wiring.build(&mut pieces, weight_column, |count| adding(others, count), memory, pace).await?;
        let count = pieces.iter().map(|piece| piece.ends.len()).sum();
        let backlog = logged.filter(|logged| logged.pays_for(count, &ends));
        starts.prepare(moment);
        for piece in &mut pieces {
            for (column, _) in piece
                .columns
                .iter_mut()
                .zip(&is_stored)
                .filter(|(column, is_stored)| **is_stored && column.is_empty())
            {
                *column = large_zeros(piece.ends.len());
            }
            piece.sweep(&mut starts, &mut list, memory, pace).await;
            match &mut delay {
                Delay::Alike(steps) => piece.transit = Transit::alike(*steps),
                Delay::Each(kernel, place) => {
                    sort_by_delay(piece, kernel, &ends, *place, memory, pace).await?
                }
            }
            if !ends.projection.on_post.is_empty() && backlog.is_none() {
                piece.index_inputs(pace).await;
            }
        }
        Ok(Synapses {
            code: Code::new(&ends, &alike, &totals, backlog.as_ref(), memory),
            backlog: backlog.map(|logged| Backlog::new(logged, &ends, &pieces)),
            pieces,
            alike,
            totals,
            arrivals: Vec::new(),
            list,
        })
    }
}

/// A delay of 2³² steps or more is as good as endless.
fn steps_of_delay(ends: &Ends, delay: f64, place: Placed) -> Result<u32, Remark> {
    if delay >= -0.5 * ends.settings.dt {
        return Ok(ends.settings.steps_in(delay).try_into().unwrap_or(u32::MAX));
    }
    place.span.refuse(format!(
        "this gives a delay of {delay} s, and delays must be 0 or more: `max(…, 0)` keeps them so"
    ))
}

async fn sort_by_delay(
    piece: &mut Piece,
    kernel: &mut Kernel,
    ends: &Ends<'_>,
    place: Placed,
    memory: &mut Memory,
    pace: &mut Pace,
) -> Result<(), Remark> {
    piece.transit = Transit::each();
    let mut delays = Vec::new();
    for row in 0..piece.sources.len() {
        delays.clear();
        for (first, targets) in piece.row(row).step_by(TILE).zip(piece.ends[piece.row(row)].chunks(TILE)) {
            let (pre, post) =
                (Pick::Same(piece.sources.start + row), Pick::Offsets(piece.targets.start, targets));
            kernel.run(
                memory,
                &Batch { count: targets.len(), synapses: Pick::From(first), pre, post },
                &piece.columns,
            );
            let values = kernel.output(0, memory, targets.len());
            for index in 0..targets.len() {
                delays.push(steps_of_delay(ends, values.get(index), place)?);
            }
        }
        piece.sort_row(row, &delays);
        pace.spend(100 + (40 + kernel.cost()) * delays.len()).await;
    }
    Ok(())
}

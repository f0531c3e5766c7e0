//! From a model and its settings to a network, and new code for new parameters.

use super::Network;
use super::shared::{SharedCode, shared_values};
use crate::draft::Draft;
use crate::kernel::Moment;
use crate::model::Model;
use crate::neurons::{self, Columns, Neurons};
use crate::pace::{Pace, Task};
use crate::settings::{Estimate, Method, Settings};
use crate::synapses::{Ends, Plan, Reserved, Synapses};
use crate::vector::Memory;
use homeolab_expr::graph::Id;
use homeolab_expr::refusal::{Remark, Span};
use std::rc::Rc;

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

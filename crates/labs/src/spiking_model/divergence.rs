//! What to say of a run that has diverged.

use super::results::label;
use super::setup::Setup;
use crate::frame::prelude::*;
use homeolab_schema::link::number::write_time;
use homeolab_spikes::record::{Late, Record};
use homeolab_spikes::{Ending, Network, Place, Settings};

/// The trial takes steps that are this much shorter, and runs this much further.
const FINER: u64 = 10;
const FURTHER: u64 = 2;
/// About a second, in the units of [`Network::step_cost`].
const MOST_TRIAL_COST: f64 = 1e9;

pub struct Divergence {
    place: Place,
    time: f64,
    /// Whether a shorter step keeps the variables bounded. `None` if that was not tried.
    is_from_step: Option<bool>,
}

impl Divergence {
    /// Tries a shorter step, if that is quick.
    pub async fn examine(cx: &Context, setup: &Setup, network: &Network, place: Place) -> Self {
        let steps = FINER * (FURTHER * network.steps()).min(setup.steps);
        let synapses = super::tables::synapse_count(network);
        let cost = steps as f64 * (network.step_cost() + 200.0) + 100.0 * synapses as f64;
        let is_tried = cx.needs_view() && cost < MOST_TRIAL_COST && !matches!(place, Place::Synapse(..));
        let finer = Settings { dt: setup.settings.dt / FINER as f64, ..network.settings().clone() };
        let is_from_step = if is_tried { stays_bounded(cx, setup, finer, steps).await } else { None };
        Self { place, time: network.time(), is_from_step }
    }

    pub fn untried(network: &Network, place: Place) -> Self {
        Self { place, time: network.time(), is_from_step: None }
    }

    pub fn tell(&self, view: &mut View, setup: &Setup) {
        let (name, time) = (label(setup.description(), self.place), human::time(self.time));
        let cause = match (self.is_from_step, self.place) {
            (Some(true), _) => {
                " The time step dt is too long for its equation: with a tenth of it, this does not happen."
            }
            (Some(false), _) => " A tenth of the time step does not cure it, so look at the equations.",
            (None, Place::Synapse(..)) => " Its rule may need a bound, such as clip.",
            (None, _) => " Either its equation runs away, or the time step dt is too long for it.",
        };
        view.verdict(
            Tone::Bad,
            &format!(
                "The run diverged: by {time}, {name} had grown without bound or was not a number.{cause}"
            ),
        );
        if cause.contains("dt") {
            view.offer(
                "Take shorter steps",
                &format!("dt={}", write_time(human::rounded(setup.settings.dt / FINER as f64, 6))),
            );
        }
    }
}

async fn stays_bounded(cx: &Context, setup: &Setup, settings: Settings, steps: u64) -> Option<bool> {
    let mut network = setup.build(settings).await.ok()?;
    let mut record = Record::new(&network, Late::new(&network, 0..0, 0));
    while network.steps() < steps {
        match network.advance(steps, &mut record).await {
            None => cx.pause(1.0).await,
            Some(Ending::Diverged(_)) => return Some(false),
            Some(_) => return None,
        }
    }
    Some(network.diverged_variable().is_none())
}

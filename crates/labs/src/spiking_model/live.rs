//! Live mode: a run without end, on which the text's parameters act at once.

use super::divergence::Divergence;
use super::figures;
use super::lab::OwnNetwork;
use super::results::{self, Overall};
use super::setup::{Setup, parameter_values};
use super::simulation::{flood, tell_of_stop};
use super::verdict::Activity;
use crate::frame::prelude::*;
use homeolab_spikes::record::{History, Late, Record};
use homeolab_spikes::{Ending, Settings};

/// The figures show the run's duration, but no more than this, in s.
const LONGEST_SHOWN: f64 = 20.0;
/// The verdict is renewed so many times in the time that is shown.
const VERDICTS: u64 = 4;
/// Between two chances to draw, in s of the model's time.
const SLICE: f64 = 0.01;

/// Runs until a parameter changes that cannot act on a running network, and returns the new parameters.
pub async fn run(cx: &Context, setup: Setup) -> Result<OwnNetwork, Error> {
    let mut network = setup.build(Settings::clone(&setup.settings)).await?;
    results::report_synapses(cx, &network);
    let shown = setup.steps.min(setup.settings.steps_in(LONGEST_SHOWN)).max(VERDICTS);
    let (judged, slice) = (shown / VERDICTS, setup.settings.steps_in(SLICE).max(1));
    let stretch = format!("the last {}", human::time(judged as f64 * setup.settings.dt));
    let mut record = Record::new(&network, Late::new(&network, 0..judged, setup.watched()));
    record.history = Some(History::start(&mut network, shown, setup.watched(), Vec::new()).await);
    let (mut activity, mut ending) = (None, None);
    loop {
        if let Some(new) = cx.changed::<OwnNetwork>() {
            let (values, old) = (parameter_values(&new.added), &network.settings().parameters);
            let is_rewired =
                || network.model().structural_parameters().iter().any(|&index| values[index] != old[index]);
            let is_same_text = std::rc::Rc::ptr_eq(&new.typed(cx)?, &setup.typed);
            if !is_same_text || new.timing != setup.timing || is_rewired() || ending.is_some() {
                return Ok(new);
            }
            network.set_parameters(values).await.map_err(|remark| setup.refusal(remark))?;
        }
        if ending.is_none() {
            ending = network.advance(record.late.steps.end.min(network.steps() + slice), &mut record).await;
        }
        if network.steps() == record.late.steps.end {
            let last = activity.insert(Activity::of(&network, &record.late));
            cx.report(Overall::of(last));
            results::report_rates(cx, &network, &last.rates);
            record.late = Late::new(&network, network.steps()..network.steps() + judged, setup.watched());
        }
        if ending == Some(Ending::Flooded) {
            return Err(flood(&network));
        }
        cx.preview(|view| {
            match (ending, &activity) {
                (Some(Ending::Diverged(place)), _) => Divergence::untried(&network, place).tell(view, &setup),
                (Some(_), _) => tell_of_stop(view, &network),
                (None, Some(activity)) => activity.tell(view, &stretch),
                (None, None) => view.verdict(Tone::Neutral, "The network is starting up."),
            }
            let end = network.steps().max(shown);
            let span = [end - shown, end].map(|step| step as f64 * setup.settings.dt);
            figures::draw(view, &setup, &network, record.history.as_ref(), span.into(), activity.as_ref());
        });
        cx.pause(network.time()).await;
    }
}

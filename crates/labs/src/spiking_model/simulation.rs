//! One whole run: the steps, the samples, the results, and the view as it comes.

use super::divergence::Divergence;
use super::figures;
use super::results::{self, Overall};
use super::setup::Setup;
use super::tables::{self, SPIKES, SYNAPSES};
use super::verdict::Activity;
use crate::frame::prelude::*;
use crate::recording::report_samples;
use homeolab_core::samples::Sampler;
use homeolab_core::stats::Moments;
use homeolab_schema::Download;
use homeolab_spikes::record::{History, Late, Record, SpikeList};
use homeolab_spikes::{Ending, Method, Network, Place, Settings};

/// Of the neurons alone, in the units of [`Network::step_cost`]: some hours.
const MOST_COST: f64 = 3e13;

struct Run {
    network: Network,
    record: Record,
    sampler: Option<Sampler>,
    ending: Option<Ending>,
    /// Of each variable at the end, unless the run has diverged.
    moments: Vec<Moments>,
}

pub async fn run(cx: &Context, setup: &Setup) -> Result<(), Error> {
    let mut run = Run::new(cx, setup, setup.settings.clone()).await?;
    run.finish(cx, setup).await?;
    if matches!(run.ending, Some(Ending::Diverged(_))) && run.network.uses_single_precision() {
        // A term that passes 10³⁸ on the way to a modest value would look the same.
        drop(run);
        run = Run::new(cx, setup, Settings { single_precision_from: usize::MAX, ..setup.settings.clone() })
            .await?;
        run.finish(cx, setup).await?;
    }
    let Run { mut network, mut record, sampler, ending, moments } = run;
    cx.methods(|| methods(&network));
    cx.table(&SPIKES, || tables::spikes(&network, record.spikes.take().unwrap_or_default()));
    if cx.needs_table(&SYNAPSES) {
        let table = tables::synapses(&mut network).await;
        cx.table(&SYNAPSES, || table);
    }
    report_rates_and_means(cx, setup, &network, sampler);
    let draw = |view: &mut View, activity: Option<&Activity>| {
        view.downloads.extend(brian2_script(setup));
        figures::draw(view, setup, &network, record.history.as_ref(), (0.0, setup.timing.duration), activity);
    };
    if let Some(Ending::Diverged(place)) = ending {
        cx.report(Overall::cut_short("diverged", None));
        cx.warn(&format!(
            "The run diverged in {}, so it has no rates and no final values.",
            results::label(setup.description(), place)
        ));
        let divergence = Divergence::examine(cx, setup, &network, place).await;
        cx.draw(|view| {
            divergence.tell(view, setup);
            draw(view, None);
        });
        return Ok(());
    }
    results::report_spikes(cx, &network, &record);
    results::report_variables(cx, setup.description(), &moments);
    if ending == Some(Ending::Stopped) {
        cx.report(Overall::cut_short("stopped", Some(network.time())));
        cx.draw(|view| {
            tell_of_stop(view, &network);
            draw(view, None);
        });
        return Ok(());
    }
    let activity = Activity::of(&network, &record.late);
    cx.report(Overall::of(&activity));
    results::report_rates(cx, &network, &activity.rates);
    cx.draw(|view| {
        activity.tell(view, "the second half of the run");
        draw(view, Some(&activity));
    });
    Ok(())
}

fn brian2_script(setup: &Setup) -> Option<Download> {
    let text = setup.description().brian2(&setup.settings, setup.steps)?;
    Some(Download { label: "Save for Brian2".into(), file_name: Download::BRIAN2_SCRIPT.into(), text })
}

pub fn tell_of_stop(view: &mut View, network: &Network) {
    view.verdict(
        Tone::Caution,
        &format!(
            "The run stopped at {}, when the condition of its stop line held.",
            human::time(network.time())
        ),
    );
}

pub fn flood(network: &Network) -> Error {
    let time = human::time(network.time());
    let problem = format!(
        "by {time}, over 16 million spikes were on their way at once; allowed: shorter delays or lower rates"
    );
    Error::new("equations", &problem)
}

impl Run {
    async fn new(cx: &Context, setup: &Setup, settings: Settings) -> Result<Self, Error> {
        let model = &setup.description().model;
        let (duration, columns) =
            (setup.steps as f64 * settings.dt, model.populations.len() + Place::all(model).len());
        let interval = cx.sample_step(duration, columns)?;
        if interval.is_some_and(|interval| interval < 0.999 * settings.dt) {
            return Err(Error::new("sample", "it is shorter than a step; allowed: dt or more").with("dt"));
        }
        let mut network = setup.build(settings).await?;
        if network.step_cost() * setup.steps as f64 > MOST_COST {
            let most = human::time(MOST_COST / network.step_cost() * setup.settings.dt);
            return Err(Error::new(
                "duration",
                &format!("the run would take many hours; allowed: a duration up to {most} for this network"),
            )
            .with("dt"));
        }
        results::report_synapses(cx, &network);
        let mut record =
            Record::new(&network, Late::new(&network, setup.steps / 2..setup.steps, setup.watched()));
        record.spikes = cx.needs_table(&SPIKES).then(SpikeList::default);
        if cx.needs_table(&SYNAPSES) {
            tables::check_length(&SYNAPSES, tables::synapse_count(&network))?;
        }
        if cx.needs_view() {
            let steps = |(from, to)| setup.settings.steps_in(from)..setup.settings.steps_in(to);
            let zooms = figures::ZOOMED.iter().filter_map(|figure| cx.zoom(figure)).map(steps).collect();
            record.history = Some(History::start(&mut network, setup.steps, setup.watched(), zooms).await);
        }
        let sampler = interval.map(|interval| Sampler::new(0.0, duration, interval, columns));
        Ok(Self { network, record, sampler, ending: None, moments: Vec::new() })
    }

    async fn finish(&mut self, cx: &Context, setup: &Setup) -> Result<(), Error> {
        while self.ending.is_none() {
            let next_sample =
                self.sampler.as_ref().map(|sampler| setup.settings.steps_in(sampler.next_time()));
            if next_sample.is_some_and(|step| step <= self.network.steps()) {
                self.take_sample().await;
                continue;
            }
            if self.network.steps() == setup.steps {
                break;
            }
            let until = next_sample.map_or(setup.steps, |step| step.min(setup.steps));
            self.ending = self.network.advance(until, &mut self.record).await;
            tables::check_length(&SPIKES, self.record.spikes.as_ref().map_or(0, |list| list.times.len()))?;
            cx.preview(|view| {
                view.verdict(Tone::Neutral, "The network is running.");
                figures::draw(
                    view,
                    setup,
                    &self.network,
                    self.record.history.as_ref(),
                    (0.0, setup.timing.duration),
                    None,
                );
            });
            cx.pause(self.network.steps() as f64 / setup.steps as f64).await;
        }
        if self.ending == Some(Ending::Flooded) {
            return Err(flood(&self.network));
        }
        if !matches!(self.ending, Some(Ending::Diverged(_))) {
            match self.network.moments().await {
                Ok(moments) => self.moments = moments,
                Err(place) => self.ending = Some(Ending::Diverged(place)),
            }
        }
        if let Some(history) = &mut self.record.history {
            history.finish(&mut self.network).await;
        }
        Ok(())
    }

    /// The spikes so far, and the mean of each variable. There is none once a variable has diverged.
    async fn take_sample(&mut self) {
        match (self.network.moments().await, &mut self.sampler) {
            (Ok(moments), Some(sampler)) => {
                let counts = self.record.counts.iter().map(|&count| count as f64);
                let values: Vec<f64> = counts.chain(moments.iter().map(Moments::mean)).collect();
                sampler.take_until(sampler.next_time(), |_, row| row.copy_from_slice(&values));
            }
            (Err(place), _) => self.ending = Some(Ending::Diverged(place)),
            (_, None) => {}
        }
    }
}

/// A bin has a whole number of steps, which need not be the same in each.
fn report_rates_and_means(cx: &Context, setup: &Setup, network: &Network, sampler: Option<Sampler>) {
    let Some(mut sampler) = sampler else { return };
    let (model, settings) = (network.model(), network.settings());
    let edges: Vec<f64> =
        sampler.times.iter().map(|&time| settings.steps_in(time) as f64 * settings.dt).collect();
    for (population, counts) in sampler.columns.iter_mut().take(model.populations.len()).enumerate() {
        let rate = |k: usize| {
            (counts[k] - counts[k - 1])
                / (network.size(population) as f64 * (edges[k] - edges[k - 1]).max(settings.dt))
        };
        *counts = (1..edges.len()).map(rate).collect();
    }
    let mut columns: Vec<(String, &str)> =
        model.populations.iter().map(|one| (format!("rate_{}", one.name.to_lowercase()), "Hz")).collect();
    for place in Place::all(model) {
        let mut name = setup.description().stem(place);
        while name == "time" || columns.iter().any(|column| column.0 == name) {
            name.insert_str(0, "mean_");
        }
        columns.push((name, ""));
    }
    report_samples(cx, Some(sampler.into_rates(&[])), &columns);
}

fn methods(network: &Network) -> String {
    let (model, settings) = (network.model(), network.settings());
    let neurons = human::count((0..model.populations.len()).map(|population| network.size(population)).sum());
    let synapses = human::count(tables::synapse_count(network));
    let method = match settings.method {
        Method::Auto => {
            "exponential Euler where they are linear in their own variable, and else by Euler's method"
        }
        Method::Euler => "Euler's method",
        Method::Rk4 => "the classical Runge-Kutta method",
    };
    let mut text = format!(
        "It had {neurons} neurons and {synapses} synapses. Equations took steps of {} by {method}.",
        human::time(settings.dt)
    );
    let variables =
        model.shared.iter().chain(model.populations.iter().flat_map(|population| &population.variables));
    if variables.filter_map(|variable| variable.slope).any(|slope| model.is_noisy(slope)) {
        text += " Those with noise took Euler-Maruyama steps.";
    }
    if model
        .projections
        .iter()
        .flat_map(|projection| &projection.variables)
        .any(|variable| variable.slope.is_some())
    {
        text += " The equations of synapses were solved exactly between events.";
    }
    if network.uses_single_precision() {
        text +=
            " Variables that relax within 500 steps were kept in single precision, and all others in double.";
    }
    text
}

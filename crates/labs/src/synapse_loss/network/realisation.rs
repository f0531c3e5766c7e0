//! The runs of one random network. No stretch of time is simulated twice: the intact run doubles as the
//! measured one if nothing is lost, trials of the search are continued, and the twin starts at its perturbation.

use super::parameters::SynapseLoss;
use super::results::{Averages, Intervals, Phase, Synchrony};
use crate::frame::prelude::*;
use homeolab_core::samples::Sampler;
use homeolab_core::synapse_loss::mean_field::{Prediction, Scaling};
use homeolab_core::synapse_loss::measures::{self, Divergence};
use homeolab_core::synapse_loss::search::Search;
use homeolab_core::synapse_loss::{E, I, NetworkParameters, Progress, Simulation, Spike, Wiring};
use std::rc::Rc;

/// Synaptic events between two pauses: a few ms.
const SLICE: u64 = 1_000_000;
/// A run with more spikes is not worth its memory in the cache.
const MOST_KEPT_SPIKES: usize = 500_000;
/// Twins whose S ends above this have parted.
const PARTED: f64 = 0.01;
/// S(t) is sampled this often, in Hz.
const SAMPLING_RATE: f64 = 1000.0;

/// What outlasts a realisation.
pub struct Study<'a> {
    pub lab: &'a SynapseLoss,
    pub cx: &'a Context,
    pub prediction: Option<Prediction>,
    pub averages: Averages,
    /// The figures of the first realisation, once it is done.
    pub first_figures: Option<Vec<Figure>>,
    /// Draws a realisation while its run in that role is under way.
    pub preview: fn(&mut View, &Study, &Realisation, Role),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Intact,
    /// After the loss, at scale 1.
    Damaged,
    /// After the loss, at the chosen scale or that of the best trial so far.
    Scaled,
    Trial,
    Twin,
}

/// A run has reached the limit on work.
struct Exhausted;

pub struct Realisation {
    pub number: u32,
    model: NetworkParameters,
    /// Of the intact and of the damaged network, each made when first needed.
    wirings: [Option<Rc<Wiring>>; 2],
    runs: [Option<Simulation>; 5],
    /// The chosen scale, or the best so far.
    pub scale: f64,
    pub search: Option<Search>,
    /// Whether the scale is final.
    pub is_settled: bool,
    simulated_seconds: f64,
    /// S(t) and its samples so far. Only a realisation that is drawn has it.
    pub divergence: Option<(Divergence, Vec<(f64, f64)>)>,
}

impl Realisation {
    pub fn new(study: &Study, number: u32) -> Self {
        let (lab, model) = (study.lab, study.lab.model());
        let is_drawn = number == 0 && study.cx.needs_view();
        Self {
            number,
            model,
            wirings: Default::default(),
            runs: Default::default(),
            scale: if let Scaling::Fixed(scale) = lab.scaling() { scale } else { 1.0 },
            search: None,
            is_settled: !lab.searches(),
            simulated_seconds: 0.0,
            divergence: is_drawn.then(|| (Divergence::new(model.size(), lab.tau_filter), Vec::new())),
        }
    }

    /// The run that stands for the network at `scale`.
    pub fn role_at(&self, scale: f64) -> Role {
        match (scale == 1.0, self.model.loses_synapses()) {
            (true, false) => Role::Intact,
            (true, true) => Role::Damaged,
            (false, _) => Role::Scaled,
        }
    }

    /// The spikes of a run before `end`, and the time up to which they are known.
    pub fn record(&self, role: Role, end: f64) -> (&[Spike], f64) {
        self.runs[role as usize]
            .as_ref()
            .map_or((&[], 0.0), |run| (run.spikes_before(end), run.time().min(end)))
    }

    /// The rates of all neurons, of E and of I in the measured run, in bins of `width` s.
    pub fn rates(&self, duration: f64, width: f64) -> Sampler {
        let (mut spikes, known) = self.record(self.role_at(self.scale), duration);
        let (mut samples, mut counts) = (Sampler::new(0.0, duration, width, 3), [0; 2]);
        samples.take_until(known, |time, row| {
            let earlier;
            (earlier, spikes) = spikes.split_at(spikes.partition_point(|spike| spike.time < time));
            let new = measures::counts_by_population(earlier, self.model.sizes[E]);
            counts = [counts[E] + new[E], counts[I] + new[I]];
            row.copy_from_slice(&[counts[E] + counts[I], counts[E], counts[I]].map(|count| count as f64));
        });
        samples.into_rates(&[self.model.size(), self.model.sizes[E], self.model.sizes[I]])
    }

    /// Simulates what is asked for and adds its results to the averages.
    pub async fn run(&mut self, study: &mut Study<'_>) {
        let (lab, cx) = (study.lab, study.cx);
        let needs_twin = lab.twin && study.averages.needs(cx, Phase::Twin);
        let needs_run = needs_twin || study.averages.needs(cx, Phase::Measured);

        if study.averages.needs(cx, Phase::Intact) {
            match self.complete_intact(study).await {
                Ok(spikes) => study
                    .averages
                    .rate_intact
                    .add(spikes.len() as f64 / (lab.model().size() as f64 * lab.duration)),
                Err(Exhausted) => study.averages.give_up(&[Phase::Intact]),
            }
        }
        if !(needs_run || study.averages.needs(cx, Phase::Scale)) {
            return;
        }
        if self.choose_scale(study).await.is_err() {
            return study.averages.give_up(&[Phase::Scale, Phase::Measured, Phase::Twin]);
        }
        if !needs_run {
            return;
        }
        match self.complete(study, self.role_at(self.scale)).await {
            Ok(spikes) => measure(study, spikes),
            Err(Exhausted) => return study.averages.give_up(&[Phase::Measured, Phase::Twin]),
        }
        if needs_twin && self.compare_with_twin(study).await.is_err() {
            study.averages.give_up(&[Phase::Twin]);
        }
        if self.divergence.is_some() {
            // The unrepaired network is only drawn, and the figures show as much of it as there is.
            let _ = self.complete(study, self.role_at(1.0)).await;
        }
    }

    async fn choose_scale(&mut self, study: &mut Study<'_>) -> Result<(), Exhausted> {
        let mut is_capped = false;
        if let Scaling::Homeostatic { limit } = study.lab.scaling() {
            let matches = self.search_scale(study).await?;
            is_capped = self.scale > limit;
            if is_capped {
                (self.scale, self.runs[Role::Scaled as usize]) = (limit, None);
            }
            self.is_settled = true;
            study.averages.matched.add(f64::from(matches && !is_capped));
        }
        let surviving_share = self.model.surviving(E, E) as f64 / self.model.in_degrees[E] as f64;
        study.averages.capped.add(f64::from(is_capped));
        study.averages.scale.add(self.scale);
        study.averages.j_ee.add(self.scale * self.model.j);
        study.averages.tsca.add(self.scale * surviving_share);
        Ok(())
    }

    /// Leaves the best scale in `self.scale`, and tells whether it matches.
    async fn search_scale(&mut self, study: &Study<'_>) -> Result<bool, Exhausted> {
        let length = study.lab.trial_length();
        let goal = self.run_until(study, Role::Intact, 1.0, length, usize::MAX).await?.len();
        let mut search = Search::new(goal, study.lab.tolerance, self.model.surviving(E, E) > 0);
        while let Some(scale) = search.next_scale() {
            self.search = Some(search.clone());
            let role = if scale == 1.0 { self.role_at(scale) } else { Role::Trial };
            let most_spikes = search.cut_off();
            search.record(self.run_until(study, role, scale, length, most_spikes).await?.len());
            let trial = self.runs[Role::Trial as usize].take();
            if search.best().is_some_and(|best| best.scale == scale) {
                (self.scale, self.runs[Role::Scaled as usize]) = (scale, trial);
            }
        }
        let matches = search.best().is_some_and(|best| search.matches(best));
        self.search = Some(search);
        Ok(matches)
    }

    async fn compare_with_twin(&mut self, study: &mut Study<'_>) -> Result<(), Exhausted> {
        let (lab, measured) = (study.lab, self.role_at(self.scale));
        self.runs[Role::Twin as usize] =
            self.runs[measured as usize].as_mut().and_then(Simulation::take_twin);
        self.complete(study, Role::Twin).await?;
        let runs = [measured, Role::Twin].map(|role| self.record(role, lab.duration).0);
        let sensitivity = measures::sensitivity(runs, self.model.size(), lab.tau_filter, lab.duration);
        study.averages.sensitivity.add(sensitivity);
        study.averages.parted.add(f64::from(sensitivity > PARTED));
        Ok(())
    }

    /// The intact run does not change with the loss or its repair, so the drawn one is kept for the next link.
    async fn complete_intact(&mut self, study: &Study<'_>) -> Result<&[Spike], Exhausted> {
        let (lab, cx) = (study.lab, study.cx);
        let key = self.divergence.is_some().then(|| {
            let twin = lab.twin.then_some((lab.perturb_time, lab.perturb_shift));
            format!("{:?} {:?}", self.model.intact(), (lab.delay, lab.duration, lab.seed, twin))
        });
        let kept = key.as_ref().and_then(|key| cx.recall::<Simulation>(key));
        self.runs[Role::Intact as usize] = kept.as_deref().cloned();
        let spikes = self.complete(study, Role::Intact).await?.len();
        if let (Some(key), Some(run)) = (key, &self.runs[Role::Intact as usize])
            && kept.is_none()
            && spikes <= MOST_KEPT_SPIKES
        {
            cx.remember(&key, run.clone());
        }
        Ok(self.record(Role::Intact, lab.duration).0)
    }

    async fn complete(&mut self, study: &Study<'_>, role: Role) -> Result<&[Spike], Exhausted> {
        let scale = if role == Role::Scaled { self.scale } else { 1.0 };
        self.run_until(study, role, scale, study.lab.duration, usize::MAX).await
    }

    /// Takes a run, which is started at `scale` if it is new, to `end` or past `most_spikes`.
    async fn run_until(
        &mut self,
        study: &Study<'_>,
        role: Role,
        scale: f64,
        end: f64,
        most_spikes: usize,
    ) -> Result<&[Spike], Exhausted> {
        let lab = study.lab;
        loop {
            let mut run = self.runs[role as usize].take().unwrap_or_else(|| self.start(lab, role, scale));
            let before = run.time();
            let progress = run.run_until(end, most_spikes, SLICE);
            self.simulated_seconds += run.time() - before;
            self.runs[role as usize] = Some(run);
            if role == Role::Twin {
                self.sample_divergence(lab.duration);
            }
            if progress == Progress::Exhausted {
                study.cx.warn(
                    "A run was stopped at the limit of 10⁹ synaptic events or 10⁷ spikes, so the results that need it are \
                     missing. Shorten it or lower the activity.",
                );
                return Err(Exhausted);
            }
            study.cx.preview(|view| (study.preview)(view, study, self, role));
            let share = (self.simulated_seconds / lab.simulated_seconds()).min(0.99);
            study.cx.pause((f64::from(self.number) + share) / f64::from(lab.trials)).await;
            if progress == Progress::Reached {
                return Ok(self.record(role, end).0);
            }
        }
    }

    fn start(&mut self, lab: &SynapseLoss, role: Role, scale: f64) -> Simulation {
        let seed = lab.seed.wrapping_add(self.number);
        let is_damaged = role != Role::Intact && self.model.loses_synapses();
        let model = if is_damaged { self.model } else { self.model.intact() };
        let wiring =
            self.wirings[usize::from(is_damaged)].get_or_insert_with(|| Rc::new(Wiring::new(&model, seed)));
        let mut run = Simulation::new(&model, Rc::clone(wiring), scale, lab.delay, seed);
        if lab.twin {
            run.plan_twin(lab.perturb_time, lab.perturb_shift);
        }
        run
    }

    fn sample_divergence(&mut self, duration: f64) {
        let Some((mut divergence, mut samples)) = self.divergence.take() else { return };
        let measured = self.record(self.role_at(self.scale), duration).0;
        let (twin, known) = self.record(Role::Twin, duration);
        let times =
            (samples.len()..).map(|sample| sample as f64 / SAMPLING_RATE).take_while(|&time| time <= known);
        samples.extend(times.map(|time| (time, divergence.at([measured, twin], time))));
        self.divergence = Some((divergence, samples));
    }
}

fn measure(study: &mut Study, spikes: &[Spike]) {
    let (lab, model, averages) = (study.lab, study.lab.model(), &mut study.averages);
    let rate = |count: usize, neurons: usize| count as f64 / (neurons as f64 * lab.duration);
    let counts = measures::counts_by_population(spikes, model.sizes[E]);
    averages.rate.add(rate(spikes.len(), model.size()));
    averages.rate_e.add(rate(counts[E], model.sizes[E]));
    averages.rate_i.add(rate(counts[I], model.sizes[I]));
    if study.cx.needs::<Intervals>() {
        let cvs = measures::interval_cvs(spikes, model.size());
        if cvs.count() > 0.0 {
            averages.cv.add(cvs.mean());
        }
        averages.cv_fraction.add(cvs.count() / model.size() as f64);
    }
    if study.cx.needs::<Synchrony>()
        && let Some(fano) = measures::fano_factor(spikes, lab.fano_bin, lab.duration)
    {
        averages.fano.add(fano);
    }
}

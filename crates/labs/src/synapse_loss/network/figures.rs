//! The figures of `synapse_loss`. Each can be drawn at any moment of a run, from what there is.

use super::super::rows::Homeostasis;
use super::super::story::{DAMAGED_INK, INTACT_INK, SCALED_INK, hertz};
use super::realisation::{Realisation, Role, Study};
use super::results::predicted_ratio;
use crate::frame::prelude::*;
use crate::recording::traced;
use homeolab_core::synapse_loss::measures::binned_counts;
use homeolab_core::synapse_loss::search::Trial;
use homeolab_core::synapse_loss::{E, I, NetworkParameters, Spike};
use homeolab_core::trace::Trace;

const RASTERS: FigureSpec = FigureSpec::new(
    "rasters",
    "Spikes",
    Shape::Wide,
    "Each tick is a spike of one of 100 excitatory neurons (below the line) or 25 inhibitory ones (above). All panels \
     get the same input, so what differs is the work of the synapses.",
);
const TWINS: FigureSpec = FigureSpec::new(
    "twins",
    "Twins",
    Shape::Wide,
    "The run and its twin differ in one late input spike. The twin's spikes show in red where they differ; S is 0 \
     while the two agree and near 1 once they have nothing in common.",
);
const POPULATION_RATE: FigureSpec = FigureSpec::new(
    "population_rate",
    "Population rate",
    Shape::Wide,
    "The activity comes in bursts, started by the few neurons that hear several sources. With fewer excitatory \
     synapses, fewer bursts catch on.",
);
const SEARCH: FigureSpec = FigureSpec::new(
    "search",
    "Search for the weight",
    Shape::Half,
    "Each dot is a short trial. The weight doubles until the rate passes the goal, then the step is halved. Bursts come \
     and go, so the rate is jagged; a cross is a trial that was cut off at twice the goal.",
);
const SENSITIVITY: FigureSpec = FigureSpec::new(
    "sensitivity",
    "Sensitivity over the whole run",
    Shape::Half,
    "Twins either merge again or part for good. The reported sensitivity is the last value.",
);
const RECOVERY: FigureSpec = FigureSpec::new(
    "recovery",
    "Compared with the intact network",
    Shape::Half,
    "The rate and the total contact area of the EE synapses (their number times their weight), as fractions of the \
     intact network's. Diamonds are the mean-field theory.",
);
pub const FIGURES: [FigureSpec; 6] = [RASTERS, TWINS, POPULATION_RATE, SEARCH, SENSITIVITY, RECOVERY];

/// The E and I neurons in a raster.
const SHOWN: [usize; 2] = [100, 25];
/// A raster ends early rather than hold more dots than this.
const MOST_DOTS: usize = 20_000;
/// The seconds in a raster of the networks, and before and after the perturbation in that of the twins.
const RASTER_SPAN: f64 = 2.0;
const TWIN_SPAN: (f64, f64) = (0.2, 1.3);

/// One of the networks that are compared.
struct Shown {
    role: Role,
    ink: Ink,
    label: &'static str,
    /// The end of its series' names.
    name: &'static str,
}

fn networks(study: &Study) -> Vec<Shown> {
    let (lab, is_damaged) = (study.lab, study.lab.model().loses_synapses());
    let is_manual = lab.homeostasis == Homeostasis::Manual;
    let label = if is_manual { "scaled by hand" } else { "repaired" };
    let mut networks = vec![Shown { role: Role::Intact, ink: INTACT_INK, label: "intact", name: "intact" }];
    if is_damaged {
        networks.push(Shown { role: Role::Damaged, ink: DAMAGED_INK, label: "damaged", name: "damaged" });
    }
    if is_manual || (is_damaged && lab.searches()) {
        networks.push(Shown { role: Role::Scaled, ink: SCALED_INK, label, name: "scaled" });
    }
    networks
}

impl Shown {
    fn record<'a>(&self, realisation: &'a Realisation, end: f64) -> (&'a [Spike], f64) {
        realisation.record(
            if self.role == Role::Scaled { realisation.role_at(realisation.scale) } else { self.role },
            end,
        )
    }
}

/// What there is so far, while the run in `role` is under way.
pub fn preview(view: &mut View, study: &Study, realisation: &Realisation, role: Role) {
    let doing = match role {
        _ if realisation.number > 0 => {
            format!("Simulating network {} of {}…", realisation.number + 1, study.lab.trials)
        }
        Role::Intact => "Simulating the intact network…".into(),
        Role::Twin => "Repeating the run with one input spike late…".into(),
        _ if !realisation.is_settled => "Searching for the weight that brings the rate back…".into(),
        _ => "Simulating the damaged network…".into(),
    };
    view.verdict(Tone::Neutral, &doing);
    view.figures = study.first_figures.clone().unwrap_or_else(|| draw(study, realisation));
    view.figure(recovery(study));
}

/// The figures that belong to one realisation.
pub fn draw(study: &Study, realisation: &Realisation) -> Vec<Figure> {
    let (lab, networks) = (study.lab, networks(study));
    let divergence = realisation.divergence.as_ref().map_or(&[][..], |(_, samples)| samples);
    let mut figures = vec![rasters(study, realisation, &networks)];
    figures.extend(lab.twin.then(|| twins(study, realisation, divergence)));
    figures.push(population_rate(study, realisation, &networks));
    figures.extend(lab.twin.then(|| sensitivity(study, divergence)));
    figures.extend(lab.searches().then(|| search(study, realisation)));
    figures
}

/// The dots of the shown neurons from the time `from` on. It moves `to` forward if they are too many.
fn dots(model: &NetworkParameters, spikes: &[Spike], from: f64, to: &mut f64) -> Vec<(f64, f64)> {
    let row = |neuron: usize| match neuron.checked_sub(model.sizes[E]) {
        None => (neuron < SHOWN[E]).then_some(neuron),
        Some(inhibitory) => (inhibitory < SHOWN[I]).then_some(SHOWN[E].min(model.sizes[E]) + inhibitory),
    };
    let in_view = spikes[spikes.partition_point(|spike| spike.time < from)..]
        .iter()
        .take_while(|spike| spike.time < *to);
    let dots: Vec<_> = in_view
        .filter_map(|spike| Some((spike.time, (row(spike.neuron.into())? + 1) as f64)))
        .take(MOST_DOTS)
        .collect();
    if let Some(&(time, _)) = dots.get(MOST_DOTS - 1) {
        *to = time.max(from + 1e-3);
    }
    dots
}

fn raster_panel(model: &NetworkParameters, time: Axis) -> Panel {
    let rows = [E, I].map(|population| SHOWN[population].min(model.sizes[population]) as f64);
    Panel::new(time, Axis::new("neuron", "").range(0.0, rows[E] + rows[I] + 1.0))
        .with(Layer::horizontal(Ink::Faint, rows[E] + 0.5))
}

fn rasters(study: &Study, realisation: &Realisation, networks: &[Shown]) -> Figure {
    let (model, duration) = (study.lab.model(), study.lab.duration);
    let mut end = duration.min(RASTER_SPAN);
    let all_dots: Vec<_> = networks
        .iter()
        .map(|network| dots(&model, network.record(realisation, duration).0, 0.0, &mut end))
        .collect();
    let panel = |(network, dots): (&Shown, Vec<_>)| {
        let (spikes, known) = network.record(realisation, duration);
        let title = match known > 0.0 {
            true => {
                format!("{}: {}", network.label, hertz(spikes.len() as f64 / (model.size() as f64 * known)))
            }
            false => network.label.into(),
        };
        let layer = Layer::points(network.ink, Marker::Tick, dots).named(&format!("spikes_{}", network.name));
        raster_panel(&model, Axis::time(0.0, end)).title(&title).with(layer)
    };
    RASTERS.row(networks.iter().zip(all_dots).map(panel).collect())
}

fn sensitivity_panel(study: &Study, time: Axis) -> Panel {
    Panel::new(time, Axis::new("sensitivity S", "").range(-0.03, 1.03))
        .with(Layer::vertical(Ink::Theory, study.lab.perturb_time).dashed())
}

fn sensitivity(study: &Study, divergence: &[(f64, f64)]) -> Figure {
    let mut trace = Trace::new(study.lab.duration, 500);
    trace.zoom(study.cx.zoom(&SENSITIVITY));
    divergence.iter().for_each(|&(time, sensitivity)| trace.push(time, sensitivity));
    let course = traced(Ink::Contrast, &trace).stroke(Stroke::Thin).named("sensitivity");
    let figure =
        SENSITIVITY.single(sensitivity_panel(study, Axis::time(0.0, study.lab.duration)).with(course));
    // The search takes its place beside the bars.
    if study.lab.searches() { Figure { shape: Shape::Wide, ..figure } } else { figure }
}

fn twins(study: &Study, realisation: &Realisation, divergence: &[(f64, f64)]) -> Figure {
    let (lab, model) = (study.lab, study.lab.model());
    let (from, mut to) =
        ((lab.perturb_time - TWIN_SPAN.0).max(0.0), (lab.perturb_time + TWIN_SPAN.1).min(lab.duration));
    let [run, twin] = [realisation.role_at(realisation.scale), Role::Twin]
        .map(|role| dots(&model, realisation.record(role, lab.duration).0, from, &mut to));
    let raster = raster_panel(&model, Axis::time(from, to))
        .weight(2.0)
        .with(Layer::points(Ink::Contrast, Marker::Tick, twin).named("spikes_twin").key("twin"))
        .with(Layer::points(Ink::Theory, Marker::Tick, run).named("spikes_run").key("run"))
        .with(Layer::vertical(Ink::Theory, lab.perturb_time).dashed());
    let in_view = divergence.iter().copied().filter(|point| (from..=to).contains(&point.0)).collect();
    let course = sensitivity_panel(study, Axis::time(from, to))
        .with(Layer::note(Ink::Theory, (lab.perturb_time, 0.85), Anchor::Right, "one late spike"))
        .with(Layer::line(Ink::Contrast, in_view));
    TWINS.stacked(vec![raster, course])
}

fn population_rate(study: &Study, realisation: &Realisation, networks: &[Shown]) -> Figure {
    let lab = study.lab;
    let spikes_per_hertz = lab.model().size() as f64 * lab.fano_bin;
    let mut highest: f64 = 1.0;
    let curve = |network: &Shown| {
        let (spikes, known) = network.record(realisation, lab.duration);
        let mut trace = Trace::new(lab.duration, 500);
        trace.zoom(study.cx.zoom(&POPULATION_RATE));
        for (bin, count) in binned_counts(spikes, lab.fano_bin, known).into_iter().enumerate() {
            trace.push((bin as f64 + 0.5) * lab.fano_bin, count / spikes_per_hertz);
            highest = highest.max(count / spikes_per_hertz);
        }
        traced(network.ink, &trace)
            .stroke(Stroke::Thin)
            .label(network.label)
            .named(&format!("rate_{}", network.name))
    };
    let curves: Vec<_> = networks.iter().map(curve).collect();
    let panel = |curve| {
        Panel::new(Axis::time(0.0, lab.duration), Axis::new("rate", "Hz").include(0.0).include(highest))
            .with(curve)
    };
    POPULATION_RATE.stacked(curves.into_iter().map(panel).collect())
}

fn search(study: &Study, realisation: &Realisation) -> Figure {
    let (lab, j) = (study.lab, study.lab.synapses.j);
    let across = Axis::new("EE weight J_EE", "mV").include(0.95 * j).include(2.05 * j);
    let panel = Panel::new(across, Axis::new("rate in the trial", "Hz").include(0.0)).with_all(
        (lab.homeostasis == Homeostasis::Limited)
            .then(|| Layer::vertical(Ink::Bad, lab.limit * j).label("limit").unfitted()),
    );
    let Some(search) = &realisation.search else { return SEARCH.single(panel) };

    let rate = |count: usize| count as f64 / (lab.model().size() as f64 * lab.trial_length());
    let point = |trial: &Trial| (trial.scale * j, rate(trial.count.min(search.cut_off().max(1))));
    let points = |cut_off: bool| {
        search
            .trials()
            .iter()
            .filter(|trial| (trial.count > search.cut_off()) == cut_off)
            .map(point)
            .collect()
    };
    let theory = study.prediction.as_ref().filter(|prediction| prediction.held);
    let best = search.best().map(|best| {
        Layer::points(Ink::Theory, Marker::Ring, vec![point(&best)])
            .label(&human::quantity(best.scale * j, "mV"))
            .named("search_best")
    });
    SEARCH.single(
        panel
            .with(
                Layer::horizontal(INTACT_INK, rate(search.goal()))
                    .dashed()
                    .label("goal: intact rate")
                    .named("search_goal"),
            )
            .with_all(theory.map(|prediction| {
                Layer::vertical(Ink::Theory, prediction.scale * j).dotted().label("theory")
            }))
            .with(
                Layer::line(SCALED_INK, search.trials().iter().map(point).collect())
                    .stroke(Stroke::Thin)
                    .light(),
            )
            .with(Layer::points(SCALED_INK, Marker::Dot, points(false)).named("search_trials").key("tried"))
            .with(
                Layer::points(SCALED_INK, Marker::Cross, points(true)).named("search_cut_off").key("cut off"),
            )
            .with_all(best),
    )
}

/// The averages so far against the intact network.
pub fn recovery(study: &Study) -> Figure {
    let placed = |values: [Option<f64>; 2]| {
        (0..).zip(values).filter_map(|(place, value)| Some((f64::from(place), value?))).collect()
    };
    let theory = study.prediction.as_ref().map_or([None; 2], |prediction| {
        [predicted_ratio(prediction), Some(prediction.scale * (1.0 - study.lab.synapses.loss))]
    });
    let ink = networks(study).last().map_or(INTACT_INK, |network| network.ink);
    let kinds = Axis::categories("", vec!["rate".into(), "contact area".into()]);
    RECOVERY.single(
        Panel::new(kinds, Axis::new("relative to intact", "").include(0.0).include(1.2))
            .with(
                Layer::bars(
                    ink,
                    0.5,
                    placed([study.averages.rate_ratio(), study.averages.repair().map(|repair| repair.tsca)]),
                )
                .named("recovery"),
            )
            .with(Layer::horizontal(INTACT_INK, 1.0).dashed().label("intact"))
            .with(
                Layer::points(Ink::Theory, Marker::Diamond, placed(theory))
                    .named("recovery_theory")
                    .key("theory"),
            ),
    )
}

//! The figures of a run so far: spikes and rates, variables, and the distribution of rates.

use super::setup::Setup;
use super::verdict::Activity;
use super::{diagram, weights};
use crate::frame::prelude::*;
use homeolab_expr::typeset::Symbol;
use homeolab_spikes::model::Firing;
use homeolab_spikes::record::{FRAMES, Frame, History};
use homeolab_spikes::{Network, Place};

const COURSE: FigureSpec = FigureSpec::new(
    "time_course",
    "Spikes and rates",
    Shape::Wide,
    "Each row of ticks is one neuron, picked evenly from its population. Below are the populations' mean rates.",
);
const NEURON: FigureSpec = FigureSpec::new(
    "neuron",
    "One neuron",
    Shape::Wide,
    "The variables of the first neuron of the watched population.",
)
.alternative("variables", "One neuron");
const MEANS: FigureSpec = FigureSpec::new(
    "means",
    "Mean variables",
    Shape::Wide,
    "The shared variables, and each variable's mean over its population.",
)
.alternative("variables", "Means");
const RATES: FigureSpec = FigureSpec::new(
    "rates",
    "Rates of single neurons",
    Shape::Wide,
    "How the rates of the watched population's neurons are spread, late in the run.",
);

pub const FIGURES: [FigureSpec; 5] = [COURSE, weights::FIGURE, NEURON, MEANS, RATES];
/// Those that are recorded more finely where they are zoomed.
pub const ZOOMED: [FigureSpec; 3] = [COURSE, NEURON, MEANS];

const MOST_PANELS: usize = 5;
const MOST_CURVES: usize = 8;
/// A point of a rate is the mean over as many frames as give this many spikes at 10 Hz, but over 25 at most.
const SPIKES_IN_A_POINT: f64 = 60.0;
const MOST_FRAMES_IN_A_POINT: f64 = 25.0;

/// The watched population is blue, and the next that is no mere source is red, as inhibitory neurons are elsewhere.
pub fn ink(setup: &Setup, population: usize) -> Ink {
    const INKS: [Ink; 6] = [Ink::Contrast, Ink::Sensor, Ink::Threshold, Ink::Gain, Ink::Nth(5), Ink::Nth(6)];
    let model = &setup.description().model;
    let is_source = |index: usize| matches!(model.populations[index].firing, Firing::Rate { .. });
    let first_source =
        (0..model.populations.len()).find(|&index| is_source(index) && index != setup.watched());
    let before =
        (0..population).filter(|&index| index != setup.watched() && Some(index) != first_source).count();
    if population == setup.watched() {
        Ink::Rate
    } else if Some(population) == first_source {
        Ink::Input
    } else {
        INKS[before % INKS.len()]
    }
}

pub fn rate_series(population: &str) -> String {
    format!("rate_{}", population.to_lowercase())
}

/// All figures, over `span` in s, and what is offered beside them.
pub fn draw(
    view: &mut View,
    setup: &Setup,
    network: &Network,
    history: Option<&History>,
    span: (f64, f64),
    late: Option<&Activity>,
) {
    let Some(history) = history else { return };
    let painter = Painter { setup, network, history, span };
    view.figure(diagram::figure(setup, network));
    view.figure(COURSE.stacked(painter.spikes_and_rates()));
    (0..history.plastic.len())
        .for_each(|nth| view.figure(weights::figure(setup.description(), history, nth, span)));
    if Place::all(network.model()).iter().any(|place| !matches!(place, Place::Synapse(..))) {
        view.figure(painter.limited(NEURON, painter.neuron()));
        view.figure(painter.limited(MEANS, painter.means()));
    }
    view.figure(RATES.single(painter.rate_distribution(late)));
    if let Some(form) = setup.matrix_form {
        let how = setup.lab.matrix_file.tell(view, form);
        view.note(&format!(
            "The weight file has {} neurons; {how}.",
            network.settings().matrix.as_ref().map_or(0, |matrix| matrix.size())
        ));
    }
    for (label, keys) in setup.example.map_or(&[][..], |example| example.tries) {
        view.offer(label, keys);
    }
}

struct Painter<'a> {
    setup: &'a Setup,
    network: &'a Network,
    history: &'a History,
    span: (f64, f64),
}

impl Painter<'_> {
    fn panel(&self, y: Axis) -> Panel {
        Panel::new(Axis::time(self.span.0, self.span.1), y)
    }

    fn frames(&self) -> impl Iterator<Item = &Frame> {
        self.history.frames.iter().filter(|frame| frame.time >= self.span.0)
    }

    fn spikes_and_rates(&self) -> Vec<Panel> {
        let populations = &self.network.model().populations;
        let rows: usize = self.history.rasters.iter().map(|raster| raster.rows).sum();
        let mut raster = self.panel(Axis::new("neuron", "").range(-0.5, rows as f64 - 0.5)).weight(1.3);
        let axis = || Axis::new("rate", "Hz").include(0.0).include(1.0);
        let (mut rates, mut inputs) =
            (self.panel(axis()), self.panel(Axis { label: "input".into(), ..axis() }).weight(0.5));
        for (index, (population, own)) in populations.iter().zip(&self.history.rasters).enumerate() {
            let (ink, rows) = (ink(self.setup, index), own.first_row..own.first_row + own.rows);
            let ticks = self.frames().flat_map(|frame| &frame.ticks).filter(|tick| rows.contains(&tick.1));
            let ticks =
                Layer::points(ink, Marker::Tick, ticks.map(|&(time, row)| (time, row as f64)).collect());
            raster.layers.push(
                ticks
                    .thinned(self.history.has_dropped_ticks)
                    .named(&format!("raster_{}", population.name.to_lowercase())),
            );
            // A source may fire a hundred times as fast as the network.
            let is_input = matches!(population.firing, Firing::Rate { .. }) && index != self.setup.watched();
            if index < MOST_CURVES || index == self.setup.watched() {
                let curve = Layer::line(ink, self.rate(index))
                    .named(&rate_series(&population.name))
                    .label(&population.name);
                if is_input { &mut inputs } else { &mut rates }.layers.push(curve);
            }
        }
        [raster, rates, inputs].into_iter().filter(|panel| !panel.layers.is_empty()).collect()
    }

    fn rate(&self, population: usize) -> Vec<(f64, f64)> {
        let size = self.network.size(population) as f64;
        let dt = self.network.settings().dt;
        let width = |steps: u64| {
            let frame = (steps as f64 / FRAMES as f64).ceil() * dt;
            frame * (SPIKES_IN_A_POINT / (10.0 * size * frame)).ceil().clamp(2.0, MOST_FRAMES_IN_A_POINT)
        };
        // Points keep their frames as a live run scrolls.
        let point_of = |frame: &Frame| {
            let middle = frame.time - 0.5 * frame.length;
            let zoom = self.history.zooms.iter().find(|zoom| zoom.contains(&((middle / dt) as u64)));
            (middle
                / width(zoom.map_or(FRAMES as u64 * self.history.frame_steps, |zoom| zoom.end - zoom.start)))
                as u64
        };
        let frames: Vec<&Frame> = self.frames().filter(|frame| frame.length > 0.0).collect();
        let point = |frames: &[&Frame]| {
            let (count, time): (u64, f64) = (
                frames.iter().map(|frame| frame.counts[population]).sum(),
                frames.iter().map(|frame| frame.length).sum(),
            );
            (frames[frames.len() - 1].time - 0.5 * time, count as f64 / (size * time))
        };
        frames.chunk_by(|a, b| point_of(a) == point_of(b)).map(point).collect()
    }

    fn neuron(&self) -> Vec<Panel> {
        let population = &self.network.model().populations[self.history.probed];
        let panel = |(index, variable): (usize, &homeolab_spikes::model::Variable)| {
            let extremes = self.frames().filter_map(|frame| frame.extremes.get(index));
            let mut points: Vec<_> = extremes
                .flat_map(|&[a, b]| if a.0 <= b.0 { [a, b] } else { [b, a] })
                .filter(is_drawn)
                .collect();
            points.dedup();
            let curve =
                Layer::line(Ink::Rate, points).stroke(Stroke::Thin).thinned(self.history.frame_steps > 2);
            self.panel(Axis::new(&Symbol::of(&variable.name).plain(), ""))
                .with(curve.named(&format!("neuron_{}", variable.name.to_lowercase())))
        };
        population.variables.iter().enumerate().map(panel).collect()
    }

    /// Variables of one name share a panel.
    fn means(&self) -> Vec<Panel> {
        let (description, mut panels) = (self.setup.description(), Vec::<Panel>::new());
        for (index, place) in Place::all(&description.model).into_iter().enumerate() {
            let ink = match place {
                Place::Shared(_) => Ink::Threshold,
                Place::Neuron(population, _) if population < MOST_CURVES => ink(self.setup, population),
                _ => continue,
            };
            let (owner, variable) = description.variable(place);
            let points = self
                .frames()
                .filter_map(|frame| Some((frame.time, *frame.means.get(index)?)))
                .filter(is_drawn)
                .collect();
            let curve = Layer::line(ink, points)
                .named(&format!("mean_{}", description.stem(place)))
                .label(owner.unwrap_or_default());
            let symbol = Symbol::of(&variable.name).plain();
            match panels.iter_mut().find(|panel| panel.y.label == symbol) {
                Some(panel) => panel.layers.push(curve),
                None => panels.push(self.panel(Axis::new(&symbol, "")).with(curve)),
            }
        }
        panels
    }

    fn limited(&self, spec: FigureSpec, mut panels: Vec<Panel>) -> Figure {
        let left_out = panels.split_off(panels.len().min(MOST_PANELS));
        if panels.is_empty() {
            panels.push(self.panel(Axis::hidden(0.0, 1.0)).title("The watched population has no variable."));
        }
        let mut figure = spec.stacked(panels);
        if !left_out.is_empty() {
            figure.caption +=
                &format!(" The first {MOST_PANELS} are drawn; the samples hold the means of all.");
        }
        figure
    }

    fn rate_distribution(&self, late: Option<&Activity>) -> Panel {
        const MOST_BARS: f64 = 40.0;
        let panel = Panel::new(Axis::new("rate", "Hz").include(0.0), Axis::new("neurons", "").include(0.0));
        let Some(rates) = late.map(|late| &late.rates[self.setup.watched()]) else { return panel };
        // Rates are multiples of one spike in the stretch, so each bar takes the same number of those.
        let counts = || rates.each.iter().map(|rate| (rate * rates.span).round());
        let per_bar = ((counts().fold(0.0, f64::max) + 1.0) / MOST_BARS).ceil();
        let mut heights = [0.0; MOST_BARS as usize];
        counts().for_each(|count| heights[(count / per_bar) as usize] += 1.0);
        let bar = |(bar, height): (usize, f64)| {
            ((bar as f64 * per_bar + 0.5 * (per_bar - 1.0)) / rates.span, height)
        };
        let bars = heights.into_iter().enumerate().filter(|bar| bar.1 > 0.0).map(bar).collect();
        panel
            .with(Layer::bars(Ink::Rate, per_bar / rates.span, bars).named("rates"))
            .with(Layer::vertical(Ink::Theory, rates.moments.mean()).label("mean"))
    }
}

/// What has diverged would flatten the rest.
pub fn is_drawn(point: &(f64, f64)) -> bool {
    point.1.abs() <= 1e12
}

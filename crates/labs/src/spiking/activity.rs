//! The figures of a network's activity, for a whole run or for a scrolling window.

use super::results::RhythmResults;
use crate::frame::prelude::*;
use crate::recording::traced;
use homeolab_core::spiking::measures::{Rhythm, Verdict};
use homeolab_core::spiking::{BIN, Bin, Spike, WATCHED};
use homeolab_core::trace::Trace;

pub const COURSE: FigureSpec = FigureSpec::new(
    "time_course",
    "Spikes, rate and threshold",
    Shape::Wide,
    "Each row of ticks is one of the first 100 neurons. When the input steps, the rate leaves its goal and the \
     threshold r₃ moves until it is back. Vertical stripes are spikes fired together: the network oscillates.",
);

pub const SPECTRUM: FigureSpec = FigureSpec::new(
    "spectrum",
    "Rhythms in the rate",
    Shape::Half,
    "The amplitude of each rhythm over the mean rate, at the end of the run. A peak under the dotted line may be \
     chance; a peak of 1 is a swing that reaches silence.",
);

/// Time is cut into this many stretches. Of each, a curve keeps its extremes and the raster one spike a neuron.
const BUCKETS: usize = 2000;

/// What the network and the rate model did, from bin number `first` on.
#[derive(Default)]
pub struct Activity {
    pub first: usize,
    pub network: Vec<Bin>,
    pub model: Vec<Bin>,
    /// The stretch of time that is kept in more detail.
    pub zoom: Option<(f64, f64)>,
    spikes: Vec<Spike>,
    /// The stretch of time in which each watched neuron last spiked.
    last_bucket: Vec<i64>,
    has_dropped_spikes: bool,
}

impl Activity {
    /// Takes the spikes away. `span` is the time that the figure shows.
    pub fn add_spikes(&mut self, spikes: &mut Vec<Spike>, span: f64) {
        self.last_bucket.resize(WATCHED as usize, -1);
        self.spikes.extend(spikes.drain(..).filter(|spike| {
            let bucket = (spike.time / span * BUCKETS as f64) as i64;
            let is_zoomed = self
                .zoom
                .is_some_and(|(from, to)| (from..=to).contains(&spike.time) && to - from < span / 4.0);
            let is_new = std::mem::replace(&mut self.last_bucket[spike.neuron as usize], bucket) != bucket
                || is_zoomed;
            self.has_dropped_spikes |= !is_new;
            is_new
        }));
    }

    /// Forgets all but the last `bins`.
    pub fn keep(&mut self, bins: usize) {
        let excess = self.network.len().saturating_sub(bins);
        self.network.drain(..excess);
        self.model.drain(..excess);
        self.first += excess;
        self.spikes.drain(..self.spikes.partition_point(|spike| spike.time < self.first as f64 * BIN));
    }

    /// The raster, the rate and r₃ from `from` to `to`. The model's r₃ is raised by `lift`.
    pub fn panels(&self, (from, to): (f64, f64), goal: f64, lift: f64) -> Vec<Panel> {
        // A rate stands at the middle of its bin, and r₃ at the end.
        let curve = |ink, bins: &[Bin], offset: f64, value: &dyn Fn(&Bin) -> f64| {
            let mut trace = Trace::new(to - from, BUCKETS);
            trace.zoom(self.zoom);
            for (i, bin) in bins.iter().enumerate() {
                trace.push(((self.first + i) as f64 + 0.5) * BIN, value(bin));
            }
            let points = trace.points().into_iter().filter(|&(time, _)| time >= from);
            Layer::line(ink, points.map(|(time, y)| (time + offset, y)).collect()).thinned(trace.is_thinned())
        };
        let model = |layer: Layer| layer.dashed().label("rate theory");
        let ticks = self.spikes.iter().filter(|spike| spike.time >= from);
        let ticks = ticks.map(|spike| (spike.time, f64::from(spike.neuron))).collect();
        let panel = |y| Panel::new(Axis::time(from, to), y);
        vec![
            panel(Axis::new("neuron", "").range(-0.5, f64::from(WATCHED) - 0.5)).with(
                Layer::points(Ink::Theory, Marker::Tick, ticks)
                    .thinned(self.has_dropped_spikes)
                    .named("raster"),
            ),
            panel(Axis::new("rate", "Hz").include(0.0).include(2.0 * goal))
                .weight(1.3)
                .with(
                    curve(Ink::Rate, &self.network, 0.0, &|bin| bin.rate)
                        .stroke(Stroke::Thin)
                        .named("rate")
                        .label("network"),
                )
                .with(Layer::horizontal(Ink::Faint, goal).label("goal"))
                .with(model(curve(Ink::Theory, &self.model, 0.0, &|bin| bin.rate)).named("rate_theory")),
            panel(Axis::new("threshold r₃", "Hz").include(0.0))
                .weight(0.8)
                .with(
                    curve(Ink::Threshold, &self.network, 0.5 * BIN, &|bin| bin.r3)
                        .named("r3")
                        .label("network"),
                )
                .with(
                    model(curve(Ink::Theory, &self.model, 0.5 * BIN, &|bin| bin.r3 + lift))
                        .named("r3_theory"),
                ),
        ]
    }
}

/// The axes alone while there is no `rhythm`.
pub fn spectrum_figure(rhythm: Option<&Rhythm>) -> Figure {
    let panel = Panel::new(
        Axis::new("frequency", "Hz").range(0.0, 0.5 / BIN),
        Axis::new("amplitude over mean rate", "").include(0.0).include(0.25),
    );
    let Some(rhythm @ Rhythm { spectrum, noise_floor, .. }) = rhythm else { return SPECTRUM.single(panel) };
    let mut trace = Trace::new(0.5 / BIN, BUCKETS / 2);
    spectrum.lines().for_each(|(frequency, amplitude)| trace.push(frequency, amplitude));
    let peak = spectrum.lines().find(|line| Some(line.0) == rhythm.frequency() && line.1 >= *noise_floor);
    let marked = |peak: (f64, f64)| Layer::points(Ink::Rate, Marker::Dot, vec![peak]).label(&hertz(peak.0));
    SPECTRUM.single(
        panel
            .with(traced(Ink::Rate, &trace).stroke(Stroke::Thin).named("spectrum"))
            .with(
                Layer::horizontal(Ink::Theory, *noise_floor)
                    .dotted()
                    .named("noise_floor")
                    .label("noise floor"),
            )
            .with_all(peak.map(marked)),
    )
}

pub fn hertz(rate: f64) -> String {
    human::quantity(rate, "Hz")
}

pub fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Stable => "stable",
        Verdict::Damped => "damped",
        Verdict::Edge => "edge",
        Verdict::Oscillating => "oscillating",
        Verdict::Silent => "silent",
    }
}

pub fn rhythm_results(rhythm: &Rhythm) -> RhythmResults {
    RhythmResults {
        oscillation: rhythm.spectrum.oscillation(),
        frequency: rhythm.frequency(),
        noise_floor: rhythm.noise_floor,
    }
}

/// The tone and the words for a rhythm, if it stands out from chance.
pub fn describe_rhythm(rhythm: &Rhythm) -> Option<(Tone, String)> {
    let Some(frequency) = rhythm.frequency() else {
        return Some((
            Tone::Bad,
            "The network fires in bursts, too far apart to be timed in a run of this length.".into(),
        ));
    };
    let (beat, size) = (hertz(frequency), human::percent(rhythm.spectrum.oscillation()));
    match rhythm.verdict() {
        Verdict::Oscillating => {
            Some((Tone::Bad, format!("The network oscillates at {beat}, by {size} of its mean rate.")))
        }
        Verdict::Edge => Some((
            Tone::Caution,
            format!("On the edge: a rhythm of {beat} lasts, at {size} of the mean rate."),
        )),
        _ => None,
    }
}

//! The figures of the lab `recovery`.

use homeolab_core::solve::linspace;
use homeolab_recordings::recovery::{Culture, Measured, Model};

use super::recording::Recording;
use crate::frame::prelude::*;
use crate::recordings::estimates::{marks, plain, spread};

const COURSE: FigureSpec = FigureSpec::new(
    "time_course",
    "Recovery of each culture",
    Shape::Wide,
    "Each colour is one culture, with its points and the curve that was fitted to them alone. A dotted line is a \
     culture in which nothing changes.",
);
const TIMES: FigureSpec = FigureSpec::new(
    "times",
    "Each culture's times",
    Shape::Half,
    "A dot is one culture. The diamond is their geometric mean, and its bar the 95% interval.",
);
const RESIDUALS: FigureSpec = FigureSpec::new(
    "residuals",
    "What the fits miss",
    Shape::Half,
    "Each point less its curve. A wave that all cultures share means that the recovery has another shape.",
);
pub const ALL: [FigureSpec; 3] = [COURSE, TIMES, RESIDUALS];

/// More names would cover the curves.
const MOST_LABELS: usize = 8;
/// Of all cultures together, in one figure.
const MOST_DOTS: usize = 10_000;

pub struct Study<'a> {
    pub recording: &'a Recording,
    pub onset: f64,
    pub skip: f64,
    /// The place of each culture among the recording's series.
    pub places: &'a [usize],
    pub cultures: &'a [Culture],
    pub model: Model,
}

fn ink(place: usize) -> Ink {
    Ink::Nth(place as u8)
}

impl Study<'_> {
    pub fn figures(&self, measured: Option<&Measured>) -> impl Iterator<Item = Figure> {
        let residuals = (!self.cultures.is_empty()).then(|| self.residuals());
        [self.course()].into_iter().chain(measured.map(|measured| self.times(measured))).chain(residuals)
    }

    fn fitted(&self) -> impl Iterator<Item = (usize, &Culture)> {
        self.places.iter().copied().zip(self.cultures)
    }

    /// Cultures differ in level, so they are drawn as shares of their baselines if all have one.
    fn is_relative(&self) -> bool {
        self.cultures.len() == self.recording.series.len()
            && self.cultures.len() > 1
            && self.cultures.iter().all(|culture| culture.baseline.is_some_and(|level| level > 1e-30))
    }

    fn scale(&self, place: usize) -> f64 {
        let baseline = self.cultures.get(place).and_then(|culture| culture.baseline);
        baseline.filter(|_| self.is_relative()).map_or(1.0, |level| 100.0 / level)
    }

    fn expected(&self, culture: &Culture, time: f64) -> f64 {
        if culture.is_flat { culture.late } else { culture.curve(self.model).at(time) }
    }

    fn value_axis(&self, name: &str) -> Axis {
        Axis::new(name, if self.is_relative() { "% of baseline" } else { &self.recording.axis.unit })
    }

    fn dots(&self, name: &str, place: usize, points: impl Iterator<Item = (f64, f64)>) -> Layer {
        let count: usize = self.recording.series.iter().map(|series| series.points.len()).sum();
        let (stride, scale) = (count.div_ceil(MOST_DOTS), self.scale(place));
        let points = points.step_by(stride).map(|(time, value)| (time, scale * value)).collect();
        Layer::points(ink(place), Marker::SmallDot, points)
            .named(&format!("{name}_{}", place + 1))
            .thinned(stride > 1)
    }

    fn course(&self) -> Figure {
        let mut panel =
            Panel::new(Axis::new("time from the onset", "s"), self.value_axis(&self.recording.axis.label))
                .with_all(
                    (self.skip > 0.0)
                        .then(|| Layer::new(Ink::Faint, Mark::Span(0.0, self.skip)).label("skipped")),
                )
                .with(Layer::vertical(Ink::Faint, 0.0))
                .with_all(
                    self.is_relative()
                        .then(|| Layer::horizontal(Ink::Input, 100.0).dashed().label("baseline")),
                );
        for (place, series) in self.recording.series.iter().enumerate() {
            let points = series.points.iter().map(|&(time, value)| (time - self.onset, value));
            panel.layers.push(self.dots("measured", place, points));
        }
        for (place, culture) in self.fitted() {
            let baseline =
                culture.baseline.filter(|_| !self.is_relative() && self.cultures.len() <= MOST_LABELS);
            panel.layers.extend(baseline.map(|level| Layer::horizontal(ink(place), level).dashed().light()));
            let times = linspace(culture.points[0].0, culture.points[culture.points.len() - 1].0, 160);
            let points =
                times.map(|time| (time + self.skip, self.scale(place) * self.expected(culture, time)));
            let name =
                if self.cultures.len() <= MOST_LABELS { &self.recording.series[place].name } else { "" };
            let line = Layer::line(ink(place), points.collect())
                .named(&format!("fit_{}", place + 1))
                .label(&plain(name));
            panel.layers.push(if culture.is_flat { line.dotted() } else { line });
        }
        COURSE.single(panel)
    }

    fn residuals(&self) -> Figure {
        let missed = self.fitted().map(|(place, culture)| {
            let points = culture
                .points
                .iter()
                .map(|&(time, value)| (time + self.skip, value - self.expected(culture, time)));
            self.dots("residual", place, points)
        });
        let panel = Panel::new(Axis::new("time from the onset", "s"), self.value_axis("residual"));
        RESIDUALS.single(panel.with(Layer::horizontal(Ink::Input, 0.0)).with_all(missed))
    }

    fn times(&self, measured: &Measured) -> Figure {
        let names = Axis::categories("", vec!["time constant".into(), "half recovery".into()]);
        let mut panel = Panel::new(names, Axis::new("time", "s").include(0.0));
        let columns = [
            ("tau", &measured.tau_each, measured.tau),
            ("half_time", &measured.half_time_each, measured.half_time),
        ];
        for (x, (name, each, estimate)) in [0.0, 1.0].into_iter().zip(columns) {
            let places = self.fitted().filter(|(_, culture)| !culture.is_flat).map(|(place, _)| place);
            let dot = |(place, point)| {
                Layer::points(ink(place), Marker::Dot, vec![point]).named(&format!("{name}_{}", place + 1))
            };
            panel.layers.extend(places.zip(spread(x - 0.1, each)).map(dot).chain(marks(
                name,
                x + 0.15,
                estimate,
            )));
        }
        TIMES.single(panel)
    }
}

//! The figures of the lab `recovery`.

use homeolab_core::solve::linspace;
use homeolab_recordings::recovery::{Course, Fit, Recovery};
use homeolab_recordings::{Point, Series, mean_curve};

use super::Analysis;
use crate::frame::prelude::*;
use crate::recordings::marks::{dots_and_bar, faint, ink, mean_with_band, plain, spread, with_bar};

const COURSE: FigureSpec = FigureSpec::new(
    "time_course",
    "Recovery",
    Shape::Wide,
    "The thick line is a group's mean, and the band its 95% interval. Pale lines are single wells or cultures. Any vehicle \
     controls are dashed, and the other curves have been divided by them.",
);
const TIMES: FigureSpec = FigureSpec::new(
    "times",
    "How fast",
    Shape::Half,
    "A dot is one well or culture. The diamond is the geometric mean, and its bar the 95% interval.",
);
const LEVELS: FigureSpec = FigureSpec::new(
    "levels",
    "How complete",
    Shape::Half,
    "A dot is one measured value over its own baseline. The diamond is the mean, and its bar the 95% interval.",
);
const FITS: FigureSpec = FigureSpec::new(
    "fits",
    "Each fit",
    Shape::Half,
    "The points of each well or culture, and the curve that was fitted to them.",
);
const RESIDUALS: FigureSpec = FigureSpec::new(
    "residuals",
    "What the fits miss",
    Shape::Half,
    "Each point minus its fitted curve. If all rise and fall together, something else changes too.",
);
pub const ALL: [FigureSpec; 5] = [COURSE, TIMES, LEVELS, FITS, RESIDUALS];

struct Painter<'a> {
    analysis: &'a Analysis,
    /// Series differ in level, so they are drawn as shares of their baselines if most have one.
    is_relative: bool,
    stride: usize,
}

pub fn of(analysis: &Analysis) -> impl Iterator<Item = Figure> + use<> {
    let is_relative =
        analysis.courses().count() > 1 && analysis.groups.iter().all(|group| group.level.is_some());
    let painter = Painter { analysis, is_relative, stride: analysis.study.stride() };
    let times = analysis.groups.iter().any(|group| group.finding.is_ok()).then(|| painter.times());
    let levels = analysis.groups.iter().any(|group| group.level.is_some()).then(|| painter.levels());
    let fits = analysis.courses().any(|course| course.fit().is_some()).then(|| painter.fits());
    [painter.course()].into_iter().chain(times).chain(levels).chain(fits.into_iter().flatten())
}

fn time_axis() -> Axis {
    Axis::new("time from the onset", "s")
}

impl Painter<'_> {
    /// Each with its group, and its number among all series.
    fn numbered(&self) -> impl Iterator<Item = ((usize, &Course), usize)> {
        let groups = self.analysis.groups.iter().enumerate();
        groups.flat_map(|(group, found)| found.courses.iter().map(move |course| (group, course))).zip(1..)
    }

    /// `None` of a series that lacks the baseline by which the others are drawn.
    fn scale(&self, series: &Series) -> Option<f64> {
        if self.is_relative {
            self.analysis.protocol.baseline_of(&series.points).map(|level| 100.0 / level)
        } else {
            Some(1.0)
        }
    }

    fn shown(&self, series: &Series) -> Option<Series> {
        let (scale, onset) = (self.scale(series)?, self.analysis.protocol.onset);
        let points: Vec<_> =
            series.points.iter().map(|&(time, value)| (time - onset, scale * value)).collect();
        (!points.is_empty()).then(|| Series { name: series.name.clone(), unit: series.unit.clone(), points })
    }

    fn value_axis(&self, name: &str) -> Axis {
        Axis::new(name, if self.is_relative { "% of baseline" } else { &self.analysis.study.value.unit })
    }

    fn baseline(&self) -> Option<Layer> {
        self.is_relative.then(|| Layer::horizontal(Ink::Input, 100.0).dashed())
    }

    fn course(&self) -> Figure {
        let Analysis { study, protocol, groups, controls, .. } = self.analysis;
        let skipped = (protocol.skip > 0.0)
            .then(|| Layer::new(Ink::Faint, Mark::Span(0.0, protocol.skip)).label("skipped"));
        let mut panel = Panel::new(time_axis(), self.value_axis(&study.value.label))
            .with_all(skipped)
            .with(Layer::vertical(Ink::Faint, 0.0))
            .with_all(self.baseline());
        for ((group, course), number) in self.numbered() {
            let line = faint(ink(group), self.shown(&course.series).iter(), self.stride)
                .named(&format!("measured_{number}"));
            let label = format!("{}, left out", plain(&course.series.name));
            panel.layers.push(if course.is_odd() {
                Layer { light: false, ..line }.ink(Ink::Input).dotted().label(&label)
            } else {
                line
            });
        }
        for (place, (found, controls)) in groups.iter().zip(controls).enumerate() {
            let kept = (0..controls.series.len()).filter(|place| !found.odd_controls.contains(place));
            let kept: Vec<_> = kept.filter_map(|place| self.shown(&controls.series[place])).collect();
            let is_new = !self.analysis.controls[..place].iter().any(|other| other.name == controls.name);
            if !kept.is_empty() && is_new {
                let line = Layer::line(
                    ink(place),
                    mean_curve(&kept, 200).iter().map(|(time, mean)| (*time, mean.value)).collect(),
                );
                panel.layers.push(
                    line.dashed()
                        .named(&format!("{}_vehicle", study.side(place)))
                        .key(&plain(&controls.name)),
                );
            }
        }
        for (place, (group, found)) in study.groups.iter().zip(groups).enumerate() {
            let kept = found.courses.iter().filter(|course| !course.is_odd());
            let kept: Vec<_> = kept.filter_map(|course| self.shown(&course.series)).collect();
            panel.layers.extend(mean_with_band(ink(place), &study.side(place), &group.name, &kept));
        }
        COURSE.single(panel)
    }

    fn fits(&self) -> [Figure; 2] {
        let protocol = &self.analysis.protocol;
        let mut fits = Panel::new(time_axis(), self.value_axis(&self.analysis.study.value.label))
            .with_all(self.baseline());
        let mut residuals =
            Panel::new(time_axis(), self.value_axis("residual")).with(Layer::horizontal(Ink::Input, 0.0));
        for ((group, course), number) in self.numbered() {
            let Some((fit, scale)) = course.fit().zip(self.scale(&course.series)) else { continue };
            let ink = if self.analysis.groups.len() > 1 { ink(group) } else { Ink::Nth((number - 1) as u8) };
            let after = protocol.after(&course.series.points);
            let placed = |(time, value): Point| (time + protocol.skip, scale * value);
            let dots = |name: &str, of: &dyn Fn(Point) -> f64| {
                let points =
                    after.iter().step_by(self.stride).map(|&point| placed((point.0, of(point)))).collect();
                Layer::points(ink, Marker::SmallDot, points)
                    .named(&format!("{name}_{number}"))
                    .thinned(self.stride > 1)
            };
            let curve =
                linspace(after[0].0, after[after.len() - 1].0, 160).map(|time| placed((time, fit.at(time))));
            let line = Layer::line(ink, curve.collect()).stroke(Stroke::Thin).named(&format!("fit_{number}"));
            fits.layers.extend([dots("fitted", &|point| point.1), line]);
            residuals.layers.push(dots("residual", &|point| point.1 - fit.at(point.0)));
        }
        [FITS.single(fits), RESIDUALS.single(residuals)]
    }

    fn times(&self) -> Figure {
        let Analysis { study, groups, .. } = self.analysis;
        if let [only] = &groups[..] {
            return TIMES.single(both_times(only));
        }
        let mut panel = Panel::new(study.group_axis(), Axis::new("time to half recovery", "s").include(0.0));
        for (place, group) in groups.iter().enumerate() {
            let Ok(measured) = &group.finding else { continue };
            let each: Vec<_> = group.courses.iter().filter_map(Course::fit).map(Fit::half_time).collect();
            panel.layers.extend(dots_and_bar(
                place,
                &format!("{}_half_time", study.side(place)),
                &each,
                Some(measured.half_time()),
            ));
        }
        TIMES.single(panel)
    }

    fn levels(&self) -> Figure {
        let Analysis { study, groups, .. } = self.analysis;
        let time = groups.iter().find(|group| group.level.is_some()).map_or(0.0, |group| group.level_time);
        let axis = Axis::new(&format!("level after {}", human::time(time)), "% of baseline").include(0.0);
        let mut panel =
            Panel::new(study.group_axis(), axis).with(Layer::horizontal(Ink::Input, 100.0).dashed());
        for (place, group) in groups.iter().enumerate() {
            let each: Vec<_> =
                group.courses.iter().filter_map(|course| Some(100.0 * course.level?)).collect();
            let estimate = group.level.as_ref().map(|level| level.estimate().map(|share| 100.0 * share));
            panel.layers.extend(dots_and_bar(
                place,
                &format!("{}_level", study.side(place)),
                &each,
                estimate,
            ));
        }
        LEVELS.single(panel)
    }
}

/// The half times of a lone group, and its time constants if it has any.
fn both_times(group: &Recovery) -> Panel {
    type Time = fn(&Fit) -> Option<f64>;
    let measured = group.finding.as_ref().ok();
    let columns: [(_, _, Time, _); 2] = [
        (
            "half_time",
            "half recovery",
            |fit| Some(fit.half_time()),
            measured.map(|measured| measured.half_time()),
        ),
        ("tau", "time constant", Fit::tau, measured.and_then(|measured| measured.tau)),
    ];
    let (mut labels, mut layers) = (Vec::new(), Vec::new());
    for (name, label, of, estimate) in columns {
        let (Some(estimate), x) = (estimate, labels.len() as f64) else { continue };
        let (numbers, each): (Vec<usize>, Vec<_>) = group
            .courses
            .iter()
            .zip(1..)
            .filter_map(|(course, number)| Some((number, of(course.fit()?)?)))
            .unzip();
        let dot = |(number, point)| {
            Layer::points(ink(0), Marker::Dot, vec![point]).named(&format!("{name}_{number}"))
        };
        layers.extend(numbers.into_iter().zip(spread(x - 0.1, &each)).map(dot).chain(with_bar(
            name,
            x + 0.15,
            estimate,
        )));
        labels.push(label.to_owned());
    }
    Panel::new(Axis::categories("", labels), Axis::new("time", "s").include(0.0)).with_all(layers)
}

//! How fast and how complete a group's recovery is, and how groups differ in that.

mod controls;
mod course;
mod evidence;
mod fit;
mod level;
mod measure;
mod residuals;
mod screen;
mod shape;

pub use course::Protocol;
pub use evidence::Model;
pub use fit::Fit;
pub use level::last_shared_time;
pub use measure::{HALF_TIMES_NEEDED, Measured, Obstacle};
pub use shape::Shape;

use crate::sample::Variance;
use crate::statistics::{mean, square};
use crate::{Comparison, Point, Sample, Series, correct_by_holm};
use controls::{Controls, Drift};
use evidence::Evidence;
use screen::Pilot;

pub const FEWEST_POINTS: usize = 8;

/// What became of a series.
#[derive(Clone, Copy, Debug)]
pub enum Fate {
    Fitted(Fit),
    /// Its group allows no fit.
    Unfitted,
    /// It counts in the level and the final ratio, but has no time.
    Flat,
    /// It has under [`FEWEST_POINTS`], and counts only in the level.
    Short,
    /// It is unlike the rest of its group, and counts in nothing.
    Odd,
}

/// One series' own numbers.
pub struct Course {
    /// Corrected by the controls, which may have left it no point.
    pub series: Series,
    pub baseline: Option<f64>,
    pub level: Option<f64>,
    pub fate: Fate,
}

impl Course {
    pub fn fit(&self) -> Option<&Fit> {
        if let Fate::Fitted(fit) = &self.fate { Some(fit) } else { None }
    }

    pub fn is_odd(&self) -> bool {
        matches!(self.fate, Fate::Odd)
    }
}

/// The analysis of one group.
pub struct Recovery {
    /// In the order of the series.
    pub courses: Vec<Course>,
    /// The places of the controls that were left out as odd.
    pub odd_controls: Vec<usize>,
    pub level: Option<Sample>,
    /// The time from the onset at which the level was measured.
    pub level_time: f64,
    /// The kind of shape, and the AICc of first order less that of the loop.
    pub model: Option<(Model, f64)>,
    pub finding: Result<Measured, Obstacle>,
}

/// What is asked of each group.
#[derive(Clone, Copy)]
pub struct Question {
    pub protocol: Protocol,
    /// The time of the level, in s from the onset.
    pub at: f64,
    pub leaves_out_odd: bool,
}

fn points_of<'a>(group: &[&'a Series]) -> Vec<&'a [Point]> {
    group.iter().map(|series| &series.points[..]).collect()
}

impl Recovery {
    pub fn of(group: &[Series], controls: &[Series], question: &Question) -> Self {
        let protocol = &question.protocol;
        let all_controls: Vec<_> = controls.iter().collect();
        let (silenced, strays) =
            (screen::silenced(&points_of(&all_controls)), screen::strays(&points_of(&all_controls)));
        let (odd_controls, kept): (Vec<_>, Vec<_>) = (0..controls.len())
            .partition(|&place| question.leaves_out_odd && (silenced[place] || strays[place]));
        let controls =
            Controls::of(&kept.iter().map(|&place| &controls[place]).collect::<Vec<_>>(), protocol);
        let drift = controls.as_ref().map(Controls::drift);
        let course = |series: &Series| {
            let series = drift.as_ref().map_or_else(|| series.clone(), |drift| drift.removed_from(series));
            let fate = if protocol.split(&series.points).1.len() < FEWEST_POINTS {
                Fate::Short
            } else {
                Fate::Unfitted
            };
            Course { series, baseline: None, level: None, fate }
        };
        let courses = group.iter().map(course).collect();
        let mut recovery = Self {
            courses,
            odd_controls,
            level: None,
            level_time: 0.0,
            model: None,
            finding: Err(Obstacle::TooFew),
        };
        recovery.finding = recovery.fit(group, controls.as_ref(), question);
        recovery.find_level(group, controls.as_ref(), question);
        recovery
    }

    /// The series that give the half time, or where there is none, all that were kept.
    pub fn counted(&self) -> impl Iterator<Item = &Series> + Clone {
        let counts =
            |course: &&Course| if self.finding.is_ok() { course.fit().is_some() } else { !course.is_odd() };
        self.courses.iter().filter(counts).map(|course| &course.series)
    }

    fn places(&self, test: impl Fn(Fate) -> bool) -> Vec<usize> {
        (0..self.courses.len()).filter(|&place| test(self.courses[place].fate)).collect()
    }

    fn series(&self, places: &[usize]) -> Vec<&Series> {
        places.iter().map(|&place| &self.courses[place].series).collect()
    }

    /// Gives this fate to those of `places` that are `marked`, and says whether there were any.
    fn mark(&mut self, places: &[usize], marked: &[bool], fate: Fate) -> bool {
        places
            .iter()
            .zip(marked)
            .filter(|pair| *pair.1)
            .for_each(|(&place, _)| self.courses[place].fate = fate);
        marked.contains(&true)
    }

    fn fit(
        &mut self,
        raw: &[Series],
        controls: Option<&Controls>,
        question: &Question,
    ) -> Result<Measured, Obstacle> {
        let (protocol, shapes) = (&question.protocol, shape::library());
        let afters: Vec<_> =
            self.courses.iter().map(|course| protocol.after(&course.series.points)).collect();
        let afters_of = |places: &[usize]| places.iter().map(|&place| &afters[place][..]).collect::<Vec<_>>();
        let open = |recovery: &Self| recovery.places(|fate| matches!(fate, Fate::Unfitted));
        let pilot_of = |places: &[usize]| Pilot::of(&afters_of(places), &shapes).ok_or(Obstacle::TooFew);

        let mut places = open(self);
        if question.leaves_out_odd {
            self.mark(&places, &screen::silenced(&points_of(&self.series(&places))), Fate::Odd);
            places = open(self);
        }
        let mut pilot = pilot_of(&places)?;
        if question.leaves_out_odd && self.mark(&places, &pilot.misfits(&afters_of(&places)), Fate::Odd) {
            places = open(self);
            pilot = pilot_of(&places)?;
        }
        measure::first_obstacle(&self.series(&places), &afters_of(&places), &pilot, protocol)
            .map_or(Ok(()), Err)?;
        self.mark(&places, &pilot.flat(&afters_of(&places)), Fate::Flat);
        let (moving, flat) = (open(self), self.places(|fate| matches!(fate, Fate::Flat)));
        if flat.len() >= moving.len() {
            return Err(Obstacle::Flat);
        }

        // Dividing by the same controls gives all series the same part of their noise.
        let sharing = controls.map_or(1.0, |controls| {
            (controls.series_count + moving.len()) as f64 / (controls.series_count + 1) as f64
        });
        let group: Vec<_> = self.series(&moving).into_iter().zip(afters_of(&moving)).collect();
        let evidence = Evidence::of(&group, &pilot, &shapes, sharing);
        let counted = [&moving[..], &flat].concat();
        let (series, raw) =
            (self.series(&counted), counted.iter().map(|&place| &raw[place]).collect::<Vec<_>>());
        let finding =
            measure::Fitted { series: &series, raw: &raw, evidence: &evidence, controls, protocol }.measure();
        moving
            .iter()
            .zip(evidence.fits())
            .for_each(|(&place, fit)| self.courses[place].fate = Fate::Fitted(*fit));
        self.model = Some((evidence.model, evidence.delta_aicc));
        finding
    }

    fn find_level(&mut self, raw: &[Series], controls: Option<&Controls>, question: &Question) {
        let (protocol, places) = (&question.protocol, self.places(|fate| !matches!(fate, Fate::Odd)));
        let sample = |group: &[&Series], levels: &[Option<f64>]| {
            Sample::of(group.iter().zip(levels).filter_map(|(&series, &level)| Some((series, level?))))
        };
        let group = self.series(&places);
        let ((time, levels), baselines) =
            (level::levels(&group, protocol, question.at), level::baselines(&group, protocol));
        let replica = |drift: &Drift| {
            let corrected: Vec<_> = places.iter().map(|&place| drift.removed_from(&raw[place])).collect();
            let group: Vec<_> = corrected.iter().collect();
            sample(&group, &level::levels(&group, protocol, question.at).1).map(|sample| sample.mean())
        };
        let replicas: Vec<_> =
            controls.map(Controls::jackknife).unwrap_or_default().iter().filter_map(replica).collect();
        let level = sample(&group, &levels).map(|mut sample| {
            sample.shared.extend(Variance::of_jackknife(&replicas));
            // A lone series, or a lone control, has only its own noise to go by.
            let own = |series: &&Series| {
                let [of_baseline, of_point] = level::squared_errors(series, protocol);
                of_point + square(sample.mean()) * of_baseline
            };
            let noise =
                Variance { size: mean(group.iter().map(own)), degrees: 0.3 * group[0].points.len() as f64 };
            let is_needed = sample.count() == 1 || (controls.is_some() && replicas.is_empty());
            sample.shared.extend(Some(noise).filter(|_| is_needed && group[0].points.len() >= FEWEST_POINTS));
            sample
        });
        (self.level, self.level_time) = (level, time);
        for ((place, level), baseline) in places.into_iter().zip(levels).zip(baselines) {
            (self.courses[place].level, self.courses[place].baseline) = (level, baseline);
        }
    }
}

/// A group against the reference.
pub struct Contrast {
    pub level_difference: Option<Comparison>,
    pub half_time_ratio: Option<Comparison>,
}

/// Each group after the first against the first, with Holm's correction.
pub fn contrasts(groups: &[Recovery]) -> Vec<Contrast> {
    let Some((reference, others)) = groups.split_first() else { return Vec::new() };
    let contrast = |other: &Recovery| {
        let times = other.finding.as_ref().ok().zip(reference.finding.as_ref().ok());

        let levels = other.level.as_ref().zip(reference.level.as_ref());
        Contrast {
            level_difference: levels.and_then(|(other, reference)| other.against(reference)),
            half_time_ratio: times.and_then(|(other, reference)| other.half_time_over(reference)),
        }
    };
    let mut contrasts: Vec<_> = others.iter().map(contrast).collect();
    correct_by_holm(contrasts.iter_mut().filter_map(|contrast| contrast.level_difference.as_mut()));
    correct_by_holm(contrasts.iter_mut().filter_map(|contrast| contrast.half_time_ratio.as_mut()));
    contrasts
}

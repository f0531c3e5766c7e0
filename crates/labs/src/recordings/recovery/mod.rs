//! How fast and how complete is a measured recovery, and do groups differ in that?

mod figures;
mod paper;
mod recording;
mod results;
mod vehicle;
mod verdict;

use homeolab_recordings::recovery::{self, Contrast, FEWEST_POINTS, Fate, Protocol, Question};
use homeolab_schema::time::DAY;
use homeolab_tables::{is_auto, some_of};

use super::estimates::{GROUPS, SERIES};
use super::selection::{self, COLUMN, Selection};
use super::study::{Group, Study};
use crate::frame::prelude::*;
use recording::TimeUnit;

params! {
    pub struct Recovery {
        selection: Selection,
        x_column: String = selection::X_COLUMN,
        group_column: String = selection::GROUP_COLUMN,
        groups: String = selection::GROUPS,
        vehicle: String = COLUMN.about(
            "",
            "Vehicle controls",
            "The value that marks the controls, by which the others are divided; auto is one called vehicle, control, sham, DMSO or untreated that does not jump at the onset, and none makes them a group.",
        ),
        time_unit: TimeUnit = Param::choice("auto", TimeUnit::WORDS).only_if("data", "given").about(
            "",
            "Unit of time",
            "That of the time column; auto takes it from the header.",
        ),
        onset: f64 = Param::time("0h", -1e5 * DAY, 1e5 * DAY).slider(0.0, 2.0 * DAY).describes("data").about(
            "",
            "Onset",
            "When the perturbation began, on the table's own clock. Time stamps count from the first.",
        ),
        skip: f64 = Param::time("0h", 0.0, 1e5 * DAY).slider(0.0, 2.0 * DAY).describes("data").about(
            "",
            "Skip",
            "How long the perturbation needs to take hold. The fit starts after it.",
        ),
        at: Option<f64> = Param::time("auto", 0.0, 1e5 * DAY).or_auto().slider(0.0, 4.0 * DAY).describes("data").about(
            "",
            "Time of the level",
            "How long after the onset the level is compared with the baseline; auto is the last time.",
        ),
        baseline: Option<f64> = Param::number("auto", -1e30, 1e30).or_auto().slider(0.0, 20.0).describes("data").about(
            "",
            "Baseline",
            "The level before the perturbation; auto is each culture's own mean before the onset.",
        ),
        seed: u32 = Param::seed().only_if("data", "none"),
    }
}

/// Everything that a run has found.
struct Analysis {
    study: Study,
    /// For each group; without series if it has none.
    controls: Vec<Group>,
    protocol: Protocol,
    groups: Vec<recovery::Recovery>,
    /// For each group after the reference.
    contrasts: Vec<Contrast>,
}

impl Lab for Recovery {
    const SKETCH: Option<Sketch> = super::diagram::RECOVERY;

    fn describe() -> LabSpec {
        LabSpec {
            name: "recovery".into(),
            title: "Your time course".into(),
            question: "How fast and how complete is my recovery, and do my groups differ?".into(),
            summary: "Drop a table of firing rates, or of any other measure, recorded through a lasting perturbation. \
                      It may have groups, vehicle controls, and animals or plates. Until then the lab shows made-up \
                      data, whose table you can download to see the layout."
                .into(),
            methods: paper::METHODS.into(),
            featured: texts(&["data", "onset", "skip", "at"]),
            results: results::Found::specs(),
            tables: vec![SERIES, GROUPS],
            figures: figures::ALL.to_vec(),
            equations: texts(&[
                r"\text{value} = \text{plateau} + (\text{start} − \text{plateau}) g(t)",
                r"τ_s τ_h \frac{d^2 g}{dt^2} + τ_h \frac{dg}{dt} + g = 0",
            ]),
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        Ok(self.selection.cost(1e-5))
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        let mut analysis = self.analyse(cx).await?;
        analysis.warn(cx);
        let odd = analysis.odd();
        analysis.study.offer_exclusion(cx, &odd);
        results::report(cx, &analysis);
        cx.methods(|| paper::methods(&analysis));
        cx.draw(|view| {
            verdict::tell(view, &analysis);
            view.figures.extend(figures::of(&analysis));
            if !odd.is_empty() {
                view.offer("Take back what was left out", "exclude=none");
            }
            if let Some(link) = analysis.groups[0].finding.as_ref().ok().and_then(results::loop_link) {
                view.offer("Open the loop that would produce this", &link);
            }
            analysis.study.mark_if_made_up(view);
            view.downloads.push(recording::example(self.seed));
        });
        Ok(())
    }
}

impl Recovery {
    async fn analyse(&self, cx: &Context) -> Result<Analysis, Error> {
        let mut study = recording::study(cx, self)?;
        let protocol = Protocol {
            onset: self.onset,
            skip: self.skip,
            baseline: self.baseline,
            is_onset_baseline: false,
        };
        let protocol = protocol.fitted_to(study.series().into_iter());
        let vehicle = vehicle::take_out(cx, &mut study, &self.vehicle, &protocol)?;
        study.keep_groups(cx, "groups", if study.is_made_up() { "auto" } else { &self.groups })?;
        let controls: Vec<_> = study.groups.iter().map(|group| vehicle.controls_of(cx, group)).collect();

        let at = self.at.unwrap_or_else(|| recovery::last_shared_time(study.series().into_iter(), &protocol));
        let question = Question { protocol, at, leaves_out_odd: is_auto(&self.selection.exclude) };
        let mut groups = Vec::new();
        for (group, controls) in study.groups.iter().zip(&controls) {
            cx.pause(groups.len() as f64 / study.groups.len() as f64).await;
            groups.push(recovery::Recovery::of(&group.series, &controls.series, &question));
        }
        Ok(Analysis { contrasts: recovery::contrasts(&groups), study, controls, protocol, groups })
    }
}

impl Analysis {
    fn courses(&self) -> impl Iterator<Item = &recovery::Course> + Clone {
        self.groups.iter().flat_map(|group| &group.courses)
    }

    fn names(&self, test: impl Fn(&recovery::Course) -> bool) -> Vec<String> {
        self.courses().filter(|course| test(course)).map(|course| course.series.name.clone()).collect()
    }

    /// The series that were left out as unlike their group, controls too.
    fn odd(&self) -> Vec<String> {
        let mut names = self.names(recovery::Course::is_odd);
        for (group, controls) in self.groups.iter().zip(&self.controls) {
            let odd = group.odd_controls.iter().map(|&place| controls.series[place].name.clone());
            names.extend(odd.filter(|name| !names.contains(name)).collect::<Vec<_>>());
        }
        names
    }

    /// Whether the comparisons are by pairs. `None` if there is none.
    fn is_paired(&self) -> Option<bool> {
        self.contrasts
            .last()
            .and_then(|contrast| contrast.level_difference.or(contrast.half_time_ratio))
            .map(|test| test.is_paired)
    }

    fn warn(&self, cx: &Context) {
        let warn = |names: Vec<String>, sentence: &dyn Fn(String) -> String| {
            if !names.is_empty() {
                cx.warn(&sentence(some_of(names)));
            }
        };
        if self.protocol.is_onset_baseline {
            cx.warn("The row at the onset was read as baseline, since the values jump only after it.");
        }
        warn(self.odd(), &|names| format!("Left out {names}, whose course is unlike the rest of its group."));
        warn(self.names(|course| matches!(course.fate, Fate::Short)), &|names| {
            format!(
                "Too few points to fit {names}: a fit needs {FEWEST_POINTS} after the onset and the skip."
            )
        });
        warn(self.names(|course| matches!(course.fate, Fate::Flat)), &|names| {
            format!(
                "No recovery stands out from the noise in {names}, which counts in the levels but not in the times."
            )
        });
        let has_before =
            |course: &recovery::Course| self.protocol.level_before(&course.series.points).is_some();
        warn(self.names(|course| !course.is_odd() && !has_before(course)), &|names| {
            format!(
                "There is no baseline for {names}, so how completely it recovers is unknown. Set the onset or the baseline."
            )
        });
        warn(
            self.names(|course| !course.is_odd() && has_before(course) && course.baseline.is_none()),
            &|names| {
                format!("The baseline of {names} is about 0, so no level can be given as a share of it.")
            },
        );
        warn(self.names(|course| course.baseline.is_some() && course.level.is_none()), &|names| {
            format!("The level leaves out {names}, which was not measured near that time.")
        });
    }
}

//! How fast and how complete is a measured recovery, and does it overshoot?

mod figures;
mod recording;
mod verdict;

use homeolab_recordings::recovery::{self, Culture, FEWEST_POINTS, Measured, Model, Obstacle};
use homeolab_schema::link::number::{write_number, write_time};
use homeolab_tables::some_of;

use super::estimates::{self, WithInterval};
use super::selection::Selection;
use crate::frame::prelude::*;
use homeolab_schema::time::DAY;
use recording::{Recording, TimeUnit};

choices!(Model { FirstOrder = "first_order", Loop = "loop" });

params! {
    pub struct Recovery {
        selection: Selection,
        time_unit: TimeUnit = Param::choice("auto", TimeUnit::WORDS).only_if("data", "given").about(
            "",
            "Unit of time",
            "That of the time column; auto takes the last word of its header.",
        ),
        onset: f64 = Param::time("0h", -1e5 * DAY, 1e5 * DAY).slider(0.0, 2.0 * DAY).about(
            "",
            "Onset",
            "When the perturbation began, on the table's own clock.",
        ),
        skip: f64 = Param::time("0h", 0.0, 1e5 * DAY).slider(0.0, 2.0 * DAY).about(
            "",
            "Skip",
            "How long the perturbation needs to take hold. The fit starts after it.",
        ),
        baseline: Option<f64> = Param::number("auto", -1e30, 1e30).or_auto().slider(0.0, 20.0).about(
            "",
            "Baseline",
            "The level before the perturbation; auto is each culture's own mean before the onset.",
        ),
        seed: u32 = Param::seed().only_if("data", "none"),
    }
}

const VERDICTS: &[(&str, Ink)] = &[
    ("measured", Ink::Good),
    ("too_few", Ink::Faint),
    ("flat", Ink::Input),
    ("slow_onset", Ink::Caution),
    ("no_return", Ink::Bad),
    ("too_sparse", Ink::Gain),
    ("too_short", Ink::Rate),
];

results! {
    struct RecoveryResults {
        verdict: &'static str = ResultSpec::word("Verdict", VERDICTS),
        measures: Option<Measures>,
        model: Option<&'static str> = ResultSpec::word("Curve that fits better", &[("first_order", Ink::Rate), ("loop", Ink::Threshold)]),
        delta_aicc: Option<f64> = ResultSpec::number("Evidence for the loop, ΔAICc", ""),
        made_up: bool = ResultSpec::switch("The data are made up"),
    }

    struct Measures {
        tau: WithInterval = ResultSpec::number("Time constant τh", "s").headline(),
        half_time: WithInterval = ResultSpec::number("Time to half recovery", "s").headline(),
        final_ratio: WithInterval = ResultSpec::number("Final level over baseline", "").headline(),
        overshoot: WithInterval = ResultSpec::number("Overshoot over the first deviation", "").headline(),
        overshoots: &'static str = ResultSpec::word("Overshoots by over 5%", &[("no", Ink::Good), ("unclear", Ink::Faint), ("yes", Ink::Caution)]),
        tau_sensor: Option<f64> = ResultSpec::number("Sensor's time constant τs", "s"),
        tau_each: Vec<f64> = ResultSpec::list("Each culture's τh", "s"),
        series_count: usize = ResultSpec::number("Cultures measured", ""),
        loop_link: Option<String> = ResultSpec::text("Link to the loop that draws this curve"),
    }
}

/// A culture that had enough points, with its place among the recording's series.
type Fitted = (usize, Culture);

impl Lab for Recovery {
    const SKETCH: Option<Sketch> = super::diagram::RECOVERY;

    fn describe() -> LabSpec {
        LabSpec {
            name: "recovery".into(),
            title: "Your time course".into(),
            question: "How fast and how complete is my recovery, and does it overshoot?".into(),
            summary: "Drop a table of firing rates, or of any other measure, recorded through a lasting perturbation. \
                      Each culture is fitted by itself, and the intervals come from how cultures differ. Until then \
                      the lab shows made-up data, whose table you can download to see the layout."
                .into(),
            featured: texts(&["data", "onset", "skip"]),
            results: RecoveryResults::specs(),
            figures: figures::ALL.to_vec(),
            equations: texts(&[
                r"\text{value} = \text{plateau} + (\text{start} − \text{plateau}) g(t)",
                r"τ_s τ_h \frac{d^2 g}{dt^2} + τ_h \frac{dg}{dt} + g = 0",
            ]),
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        Ok(self
            .selection
            .data
            .as_ref()
            .map_or(0.03, |file| (0.03 + 2e-5 * file.bytes().len() as f64).min(20.0)))
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        let recording = match &self.selection.data {
            Some(file) => Recording::read(cx, &self.selection, self.time_unit, file)?,
            None => Recording::made_up(self.seed),
        };
        let (places, cultures): (Vec<_>, Vec<_>) = self.fit_each(cx, &recording).await.into_iter().unzip();
        let found = recovery::Recovery::of(&cultures);
        cx.report(results(&found, self.selection.data.is_none()));

        let names = |test: &dyn Fn(&Culture) -> bool| {
            let fitting = places.iter().zip(&cultures).filter(|(_, culture)| test(culture));
            Some(some_of(fitting.map(|(&place, _)| &recording.series[place].name)))
                .filter(|names| !names.is_empty())
        };
        if let Some(names) = names(&|culture| culture.is_flat) {
            cx.warn(&format!("No change stands out from the noise in {names}, which is left out of the times and the overshoot."));
        }
        if let Some(names) = names(&|culture| culture.baseline.is_none_or(|level| level == 0.0)) {
            cx.warn(&format!("There is no baseline for {names}, so how completely it recovers is unknown. Set onset or baseline."));
        }
        cx.draw(|view| {
            verdict::tell(view, &found, &cultures);
            let study = figures::Study {
                recording: &recording,
                onset: self.onset,
                skip: self.skip,
                places: &places,
                cultures: &cultures,
                model: found.model,
            };
            view.figures.extend(study.figures(found.finding.as_ref().ok()));
            if let Some(link) = found.finding.as_ref().ok().and_then(loop_link) {
                view.offer("Open the loop that would produce this", &link);
            }
            if self.selection.data.is_none() {
                estimates::mark_made_up(view);
            }
            view.downloads.push(Recording::example(self.seed));
        });
        Ok(())
    }
}

impl Recovery {
    /// The table's time at which the fit starts.
    fn start(&self) -> f64 {
        self.onset + self.skip
    }

    async fn fit_each(&self, cx: &Context, recording: &Recording) -> Vec<Fitted> {
        let (mut fitted, mut short) = (Vec::new(), Vec::new());
        for (place, series) in recording.series.iter().enumerate() {
            // A change of unit may leave a time a rounding error before the onset that it equals.
            let reached =
                |time: f64| series.points.partition_point(|point| point.0 < time - 1e-12 * time.abs());
            let before = &series.points[..reached(self.onset)];
            let level = (!before.is_empty())
                .then(|| before.iter().map(|point| point.1).sum::<f64>() / before.len() as f64);
            let after = series.points[reached(self.start())..]
                .iter()
                .map(|&(time, value)| ((time - self.start()).max(0.0), value));
            match Culture::fit(after.collect(), self.baseline.or(level)) {
                Some(culture) => fitted.push((place, culture)),
                None => short.push(&series.name),
            }
            cx.pause(place as f64 / recording.series.len() as f64).await;
        }
        if !short.is_empty() {
            cx.warn(&format!(
                "Left out {}, with fewer than {FEWEST_POINTS} points after onset and skip.",
                some_of(short)
            ));
        }
        fitted
    }
}

fn results(found: &recovery::Recovery, made_up: bool) -> RecoveryResults {
    let verdict = match &found.finding {
        Ok(_) => "measured",
        Err(Obstacle::TooFew) => "too_few",
        Err(Obstacle::Flat) => "flat",
        Err(Obstacle::SlowOnset) => "slow_onset",
        Err(Obstacle::NoReturn) => "no_return",
        Err(Obstacle::TooSparse { .. }) => "too_sparse",
        Err(Obstacle::TooShort { .. }) => "too_short",
    };
    let measures = found.finding.as_ref().ok().map(|measured| Measures {
        tau: WithInterval(Some(measured.tau)),
        half_time: WithInterval(Some(measured.half_time)),
        final_ratio: WithInterval(measured.final_ratio),
        overshoot: WithInterval(Some(measured.overshoot)),
        overshoots: measured.overshoots.map_or("unclear", |does| if does { "yes" } else { "no" }),
        tau_sensor: measured.tau_sensor,
        tau_each: measured.tau_each.clone(),
        series_count: measured.tau_each.len(),
        loop_link: loop_link(measured),
    });
    let model = found.delta_aicc.map(|_| found.model.word());
    RecoveryResults { verdict, measures, model, delta_aicc: found.delta_aicc, made_up }
}

/// The lab `loop` with a rate that follows at once draws the mean curve, in units of its plateau.
fn loop_link(measured: &Measured) -> Option<String> {
    const DIGITS: usize = 5;
    let limits = crate::common::rows::time("1s");
    let times = [measured.tau_sensor.unwrap_or(0.0).max(limits.min), measured.tau.value, measured.last_time];
    let [sensor, tau, duration] = times.map(|time| write_time(human::rounded(time, DIGITS)));
    let step = write_number(human::rounded(measured.step, DIGITS));
    (times.iter().all(|&time| limits.contains(time)) && measured.step.abs() <= 1e6).then(|| {
        format!("lab=loop&tau1=1us&input_times=0&rectify=false&tau2={sensor}&tau3={tau}&input_levels={step}&duration={duration}")
    })
}

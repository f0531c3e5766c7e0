//! Were the amplitudes of miniature currents all multiplied by one factor?

mod figures;
mod results;
mod verdict;

use homeolab_recordings::amplitudes::{Contrast, FEWEST_EVENTS, Origin, Scaling};
use homeolab_recordings::{Series, made_up};
use homeolab_schema::Download;
use homeolab_tables::{Design, some_of};

use super::estimates::{GROUPS, SERIES};
use super::selection::{self, Selection};
use super::study::{Group, Study};
use crate::frame::prelude::*;

params! {
    pub struct Amplitudes {
        selection: Selection,
        group_column: String = selection::GROUP_COLUMN,
        groups: String = selection::GROUPS,
        threshold: Option<f64> = Param::number("auto", -1e30, 1e30).or_auto().slider(1.0, 20.0).describes("data").about(
            "",
            "Detection threshold",
            "The size from which every event is detected, in the table's unit. Smaller events are dropped; auto is the smallest event.",
        ),
        seed: u32 = Param::seed().only_if("data", "none"),
    }
}

/// Everything that a run has found.
struct Analysis<'a> {
    study: &'a Study,
    scaling: Scaling<'a>,
}

impl Lab for Amplitudes {
    fn describe() -> LabSpec {
        LabSpec {
            name: "amplitudes".into(),
            title: "Your miniature currents".into(),
            question: "Was my synaptic scaling multiplicative?".into(),
            summary: "Drop a table of event amplitudes, such as mEPSCs, from several cells in two or more conditions. \
                      The test takes the cell or the animal as n, and allows for the events that are too small to \
                      detect. Until then the lab shows made-up data, whose table you can download to see the layout."
                .into(),
            methods: verdict::METHODS.into(),
            featured: texts(&["data", "threshold"]),
            results: results::Found::specs(),
            tables: vec![SERIES, GROUPS],
            figures: figures::ALL.to_vec(),
            equations: texts(&[r"\text{treated} = \text{factor} · \text{reference}"]),
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        Ok(self.selection.cost(3e-7))
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        if self.threshold == Some(0.0) {
            return Err(Error::new(
                "threshold",
                "0 is no size of an event; allowed: auto, or a size such as 5",
            ));
        }
        let study = self.study(cx)?;
        let analysis = Analysis { study: &study, scaling: Scaling::of(&study.series(), self.threshold) };
        analysis.warn(cx);
        results::report(cx, &analysis);
        cx.methods(|| verdict::methods(&analysis));
        cx.draw(|view| {
            verdict::tell(view, &analysis);
            view.figures.extend(figures::of(&analysis));
            study.mark_if_made_up(view);
            view.downloads.push(example(self.seed));
        });
        Ok(())
    }
}

impl Amplitudes {
    fn study(&self, cx: &Context) -> Result<Study, Error> {
        let Some(file) = &self.selection.data else { return Ok(made_up_study(self.seed)) };
        let mut study = Study::read(
            cx,
            file,
            &self.selection,
            self.selection.keys(Design::Events, "auto", &self.group_column),
        )?;
        study.keep_groups(cx, "groups", &self.groups)?;
        study.need_two_groups(["group_column", "groups"])?;
        study.offer_exclusion(cx, &[]);
        drop_other_sign(cx, &mut study)?;
        Ok(study)
    }
}

/// Currents may be inward or outward, but an event against its cell's direction is none of its events.
fn drop_other_sign(cx: &Context, study: &mut Study) -> Result<(), Error> {
    /// With more, the column holds something else than amplitudes.
    const MOST_STRAYS: f64 = 0.2;
    let mut names = Vec::new();
    for series in study.groups.iter_mut().flat_map(|group| &mut group.series) {
        let count = series.points.len();
        let sign = if 2 * series.values().filter(|&value| value < 0.0).count() > count { -1.0 } else { 1.0 };
        if series.values().filter(|value| sign * value < 0.0).count() as f64
            > (MOST_STRAYS * count as f64).max(1.0)
        {
            let problem = format!(
                "{} has many values of both signs; allowed: amplitudes that are all inward or all outward",
                Error::quote(&series.name)
            );
            return Err(Error::new("y_column", &problem));
        }
        series.points.retain(|point| sign * point.1 > 0.0);
        names.extend((series.points.len() < count).then(|| series.name.clone()));
    }
    if !names.is_empty() {
        cx.warn(&format!("Left out events of size 0 or of the other sign, in {}.", some_of(names)));
    }
    Ok(())
}

fn made_up_study(seed: u32) -> Study {
    let curves = |cells: Vec<Vec<f64>>| {
        cells.into_iter().map(|sizes| sizes.into_iter().map(|size| (0.0, size)).collect()).collect::<Vec<_>>()
    };
    let [control, treated] = made_up::events(seed).map(curves);
    let first = control.len() + 1;
    let groups =
        vec![Group::numbered("control", "cell", 1, control), Group::numbered("TTX", "cell", first, treated)];
    Study::made_up(groups, Axis::new("", ""), Axis::new("amplitude", "pA"), "cell")
}

/// The made-up data, as a file that this lab reads.
fn example(seed: u32) -> Download {
    let mut text = "condition,cell,amplitude (pA)\n".to_owned();
    for group in made_up_study(seed).groups {
        for series in &group.series {
            text.extend(series.values().map(|size| format!("{},{},{size}\n", group.name, series.name)));
        }
    }
    Download { label: "Download the made-up table".into(), file_name: "made-up-amplitudes.csv".into(), text }
}

impl Analysis<'_> {
    fn last(&self) -> usize {
        self.study.groups.len() - 1
    }

    /// Of the last group.
    fn contrast(&self) -> &Contrast {
        &self.scaling.contrasts[self.last() - 1]
    }

    /// The cells of a group that have enough events.
    fn measured(&self, group: usize) -> impl Iterator<Item = &Series> + Clone {
        self.scaling.groups[group].iter().map(|cell| cell.series)
    }

    fn size(&self, size: f64) -> String {
        human::quantity(size, &self.study.value.unit)
    }

    fn warn(&self, cx: &Context) {
        let lacking = self.study.groups.iter().enumerate().flat_map(|(place, group)| {
            group
                .series
                .iter()
                .filter(move |series| !self.measured(place).any(|kept| kept.name == series.name))
        });
        let (names, threshold) =
            (some_of(lacking.map(|series| &series.name)), self.size(self.scaling.threshold.size));
        if !names.is_empty() {
            cx.warn(&format!(
                "Left out {names}, with fewer than {FEWEST_EVENTS} events above the threshold."
            ));
        }
        match self.scaling.threshold.origin {
            Origin::Fade => cx.warn(&format!(
                "Both groups have few small events, as happens when small events are detected only some of the time. So only events from {threshold} on were compared."
            )),
            Origin::Rounding => cx.warn(&format!("The amplitudes are coarsely rounded, so only events from {threshold} on were compared.")),
            Origin::Given | Origin::SmallestEvent => {}
        }
    }
}

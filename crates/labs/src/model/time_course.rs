//! The time course of a typed model, with a panel for each scale.

use super::setup::Setup;
use super::typed::Typed;
use crate::frame::prelude::*;
use homeolab_core::trace::Trace;
use homeolab_equations::TimeCourse;

pub const FIGURE: FigureSpec = FigureSpec::new(
    "time_course",
    "Time course",
    Shape::Wide,
    "Each variable and each aux output over time. Curves share a panel only if they share a scale.",
);

/// So few curves get a panel each, which holds still under a slider.
const ALONE: usize = 3;
const MOST_PANELS: usize = 6;
const MOST_CURVES: usize = 200;
/// Curves share a panel if the least of them then still fills this share of it.
const FAIR_SHARE: f64 = 0.3;

/// Curves on one axis.
#[derive(Clone)]
struct Group {
    members: Vec<usize>,
    low: f64,
    high: f64,
    /// The least range among its families that move at all.
    least_range: f64,
}

impl Group {
    fn joined(&self, other: &Self) -> Self {
        Self {
            members: [&self.members[..], &other.members].concat(),
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            least_range: self.least_range.min(other.least_range),
        }
    }

    /// How much of a common panel the least curve would fill.
    fn fit_with(&self, other: &Self) -> f64 {
        let height = self.high.max(other.high) - self.low.min(other.low);
        (self.least_range.min(other.least_range) / height).min(1.0)
    }
}

/// `extra` gives further layers for the panel of a curve.
pub fn figure(setup: &Setup, course: &TimeCourse, extra: &dyn Fn(usize) -> Vec<Layer>) -> Figure {
    let (typed, traces) = (&setup.typed, &course.recorder().traces);
    let points: Vec<_> = traces.iter().take(MOST_CURVES).map(Trace::points).collect();
    let groups = groups(typed, &points);
    let time = Axis { unit: typed.time_unit().into(), ..Axis::time(setup.start_time, setup.end_time()) };
    let panel = |group: Group| {
        let heads = group.members.iter().filter(|&&index| typed.curves[index].head == index);
        let names: Vec<String> = heads.map(|&head| typed.family_label(head)).collect();
        let label =
            if names.len() > 4 { format!("{}, …", names[..3].join(", ")) } else { names.join(", ") };
        let mut panel = Panel::new(time.clone(), Axis::new(&label, ""));
        for &index in &group.members {
            let curve = &typed.curves[index];
            let line = Layer::line(curve.ink, points[index].clone()).thinned(traces[index].is_thinned());
            let line = match curve.head == index {
                true if names.len() > 1 => line.label(&typed.family_label(index)),
                true => line,
                false => line.stroke(Stroke::Thin).light(),
            };
            panel = panel.with(line.named(&curve.name)).with_all(extra(index));
        }
        panel
    };
    FIGURE.stacked(groups.into_iter().map(panel).collect())
}

pub fn note_left_out(view: &mut View, typed: &Typed) {
    if typed.curves.len() > MOST_CURVES {
        view.note(&format!(
            "The time course draws the first {MOST_CURVES} curves. Results and samples have all."
        ));
    }
}

/// Starts from the families, and joins the two that fit best until none fit and few are left.
fn groups(typed: &Typed, points: &[Vec<(f64, f64)>]) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for head in (0..points.len()).filter(|&index| typed.curves[index].head == index) {
        let members: Vec<usize> =
            (head..points.len()).filter(|&index| typed.curves[index].head == head).collect();
        let values = members.iter().flat_map(|&index| &points[index]).map(|point| point.1);
        let [low, high] = [f64::min, f64::max].map(|pick| values.clone().reduce(pick).unwrap_or(0.0));
        groups.push(Group {
            members,
            low,
            high,
            least_range: if high > low { high - low } else { f64::INFINITY },
        });
    }
    if groups.len() <= ALONE {
        return groups;
    }
    loop {
        let pairs = (0..groups.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
        let fits = pairs.map(|(first, second)| (groups[first].fit_with(&groups[second]), first, second));
        match fits.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((fit, first, second)) if fit > FAIR_SHARE || groups.len() > MOST_PANELS => {
                let second = groups.remove(second);
                groups[first] = groups[first].joined(&second);
            }
            _ => return groups,
        }
    }
}

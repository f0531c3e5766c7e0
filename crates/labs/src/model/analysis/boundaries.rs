//! The plane of two parameters: its results, its figure and its warnings.

use super::subject::Subject;
use crate::frame::prelude::*;
use homeolab_analysis::{Boundary, Named, Plane, Span};

pub const FIGURE: FigureSpec = FigureSpec::new(
    "boundaries",
    "Stability boundaries",
    Shape::Wide,
    "A stable fixed point exists where the plane is shaded. Across a Hopf curve an oscillation begins, and across a fold \
     two fixed points, or two cycles, meet and vanish. Drag the handle to set both parameters.",
);

/// Stand for the units of the parameters that `vary` and `vary_y` name.
pub const VARIED: &str = "varied";
pub const VARIED_Y: &str = "varied_y";

results! {
    pub struct PlaneResults {
        cusp_x: Vec<f64> = ResultSpec::list("Cusp points, first parameter", VARIED),
        cusp_y: Vec<f64> = ResultSpec::list("Cusp points, second parameter", VARIED_Y),
        takens_x: Vec<f64> = ResultSpec::list("Bogdanov-Takens points, first parameter", VARIED),
        takens_y: Vec<f64> = ResultSpec::list("Bogdanov-Takens points, second parameter", VARIED_Y),
        bautin_x: Option<Vec<f64>> = ResultSpec::list("Bautin points, first parameter", VARIED),
        bautin_y: Option<Vec<f64>> = ResultSpec::list("Bautin points, second parameter", VARIED_Y),
    }
}

type Points = Vec<(f64, f64)>;

const GAP: (f64, f64) = (f64::NAN, f64::NAN);
/// Each kind of curve with its series, its label and its colour.
const CURVES: [(Boundary, &str, &str, Ink); 3] = [
    (Boundary::CycleFold, "cycle_fold_curve", "fold of cycles", Ink::Gain),
    (Boundary::Fold, "fold_curve", "fold", Ink::Rate),
    (Boundary::Hopf, "hopf_curve", "Hopf", Ink::Contrast),
];
const POINTS: [(Named, &str, Marker); 3] = [
    (Named::Cusp, "cusp", Marker::Diamond),
    (Named::Takens, "Bogdanov-Takens", Marker::Cross),
    (Named::Bautin, "Bautin", Marker::Star),
];

/// What has been found in the plane so far.
pub struct Boundaries {
    spans: [Span; 2],
    /// In the order of [`CURVES`] and [`POINTS`].
    curves: [Vec<Points>; 3],
    points: [Points; 3],
    /// The outlines of where a fixed point is stable.
    stable: Vec<Points>,
    has_cycles: bool,
}

impl Boundaries {
    pub fn of(plane: &Plane, stable: &[Points], has_cycles: bool) -> Self {
        Self {
            spans: plane.spans,
            curves: CURVES.map(|(boundary, ..)| plane.curves(boundary)),
            points: POINTS.map(|(named, ..)| plane.named(named)),
            stable: stable.to_vec(),
            has_cycles,
        }
    }

    /// `has_directions` if the model is one whose Hopf points have any.
    pub fn results(&self, has_directions: bool) -> PlaneResults {
        let [(cusp_x, cusp_y), (takens_x, takens_y), (bautin_x, bautin_y)] =
            self.points.each_ref().map(|points| points.iter().copied().unzip());
        let [bautin_x, bautin_y] = [bautin_x, bautin_y].map(|values| has_directions.then_some(values));
        PlaneResults { cusp_x, cusp_y, takens_x, takens_y, bautin_x, bautin_y }
    }

    pub fn is_empty(&self) -> bool {
        self.curves.iter().all(Vec::is_empty)
    }

    pub fn figure(&self, subject: &Subject) -> Figure {
        let [across, up] = self.spans.map(|span| subject.axis(span));
        let mut panel = Panel::new(across, up).weight(1.7).with_all(self.region());
        for ((boundary, name, label, ink), curves) in CURVES.into_iter().zip(&self.curves) {
            let line = Layer::line(ink, curves.join(&GAP)).named(name).label(if curves.is_empty() {
                ""
            } else {
                label
            });
            match boundary {
                Boundary::CycleFold => panel.layers.extend(self.has_cycles.then(|| line.dashed())),
                _ => panel.layers.push(line),
            }
        }
        for ((_, label, marker), points) in POINTS.into_iter().zip(&self.points) {
            panel.layers.extend(
                points.iter().map(|&point| Layer::points(Ink::Theory, marker, vec![point]).label(label)),
            );
        }
        let [x, y] =
            self.spans.map(|span| subject.system.parameter(span.parameter).clamp(span.low, span.high));
        let [bind_x, bind_y] =
            self.spans.map(|span| Some(Bind::to(&subject.typed.parameter_keys[span.parameter])));
        panel.layers.iter_mut().for_each(|layer| layer.spoiler = true);
        FIGURE.single(panel.with(Layer::handle((x, y), bind_x, bind_y)))
    }

    /// One polygon, whose outlines are joined by bridges of no width, so that a hole stays one.
    fn region(&self) -> Option<Layer> {
        let anchor = *self.stable.first()?.first()?;
        let corners =
            self.stable.iter().flat_map(|outline| outline.iter().copied().chain([outline[0], anchor]));
        Some(Layer::region(Ink::Good, corners.collect()).label("stable"))
    }
}

/// Curves that stop inside the plane.
pub fn warnings(subject: &Subject, plane: &Plane) -> Vec<String> {
    let warning = |(boundary, _, label, _): (Boundary, &str, &str, Ink)| {
        let lost = plane.lost(boundary);
        let &(x, y) = lost.first()?;
        let [x, y] =
            [(0, x), (1, y)].map(|(axis, value)| subject.setting(plane.spans[axis].parameter, value));
        let others = if lost.len() > 1 { ", among other places" } else { "" };
        Some(format!(
            "vary_y: the curve “{label}” could not be followed past {x} and {y}{others}, so parts may be missing."
        ))
    };
    CURVES.into_iter().filter_map(warning).collect()
}

//! The box that a mouse drags over a panel, to zoom in.

use super::overlay::move_to;
use crate::dom::{Node, el};
use homeolab_plot::Scene;
use homeolab_schema::figure::{Adjustments, Arrangement, Axis, AxisName, Figure, Window};
use homeolab_schema::human;

/// A box that is thinner than this, in px, leaves that axis as it is.
const LEAST_SIDE: f64 = 8.0;

type Point = (f64, f64);

pub struct ZoomBox {
    node: Node,
    /// The panel, the corner at which the drag began, and the one at the pointer.
    dragged: Option<(usize, Point, Point)>,
    /// Whether the click that follows a drag is still to come.
    pub has_zoomed: bool,
}

/// To about a hundredth of their distance, which keeps the link short.
fn rounded_ends(from: f64, to: f64) -> (f64, f64) {
    let step = human::rounded((to - from).abs() / 100.0, 1);
    let round = |end: f64| human::rounded((end / step).round() * step, 12);
    (round(from), round(to))
}

impl ZoomBox {
    pub fn new(plot: &Node) -> Self {
        Self { node: plot.child(el("div.zoom-box").attr("hidden", "")), dragged: None, has_zoomed: false }
    }

    pub fn begin(&mut self, panel: usize, at: Point) {
        self.dragged = Some((panel, at, at));
    }

    pub fn cancel(&mut self) {
        self.dragged = None;
        self.node.show(false);
    }

    /// False if no box is being dragged.
    pub fn extend(&mut self, at: Point) -> bool {
        let Some((_, from, to)) = &mut self.dragged else { return false };
        *to = at;
        let (width, height) = ((at.0 - from.0).abs(), (at.1 - from.1).abs());
        move_to(&self.node, (from.0.min(at.0), from.1.min(at.1)));
        self.node.css("width", &format!("{width}px"));
        self.node.css("height", &format!("{height}px"));
        self.node.show(width.max(height) >= LEAST_SIDE);
        width.max(height) >= LEAST_SIDE
    }

    /// `adjustments` with the ranges of the box. `scene` shows `figure` under them.
    pub fn finish(
        &mut self,
        scene: &Scene,
        figure: &Figure,
        adjustments: &Adjustments,
    ) -> Option<Adjustments> {
        let (shown, from, to) = self.dragged?;
        self.cancel();
        let (panel, [low, high]) =
            (*adjustments.shown_panels(figure).get(shown)?, scene.corners_between(shown, from, to));
        let across = if figure.arrangement == Arrangement::Stacked { 0 } else { panel };
        let sides = [
            (AxisName { is_x: true, panel: across }, to.0 - from.0, rounded_ends(low.0, high.0)),
            (AxisName { is_x: false, panel }, to.1 - from.1, rounded_ends(low.1, high.1)),
        ];
        let mut zoomed = adjustments.clone();
        for (name, side, ends) in sides {
            let has_range = |axis: &&Axis| {
                axis.categories.is_empty() && ends.0 != ends.1 && (ends.0 + ends.1).is_finite()
            };
            if let Some(axis) = name.of(figure).filter(has_range).filter(|_| side.abs() >= LEAST_SIDE) {
                let is_time = axis.unit == "s" && ends.0.min(ends.1) >= 0.0;
                zoomed.set_window(
                    &figure.name,
                    name,
                    Window { ends: Some(ends), is_time, ..adjustments.window(&figure.name, name) },
                );
            }
        }
        self.has_zoomed = zoomed != *adjustments;
        self.has_zoomed.then_some(zoomed)
    }
}

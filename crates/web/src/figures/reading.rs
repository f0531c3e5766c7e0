//! Reads values off a plot, by pointer or by arrow keys.

use super::FigureView;
use super::view::with_view;
use crate::dom::{Node, el};
use crate::element::{App, Element};
use homeolab_plot::{Reading, Theme};
use web_sys::{KeyboardEvent, MouseEvent, PointerEvent};

pub struct Cursor {
    dot: Node,
    tip: Node,
    at: Option<(f64, f64)>,
    pub theme: Theme,
}

/// The step of an arrow key in pixels. Shift makes it larger.
pub fn arrow_step(event: &KeyboardEvent, size: f64) -> Option<(f64, f64)> {
    let size = if event.shift_key() { 5.0 * size } else { size };
    let step = match event.key().as_str() {
        "ArrowLeft" => (-size, 0.0),
        "ArrowRight" => (size, 0.0),
        "ArrowUp" => (0.0, -size),
        "ArrowDown" => (0.0, size),
        _ => return None,
    };
    event.prevent_default();
    Some(step)
}

fn pick(element: &mut Element, name: &str) {
    if let Some(reading) = element.figures.get(name).and_then(|view| view.reading()) {
        element.pick(name, &reading);
    }
}

impl Cursor {
    pub fn new(app: &App, name: &str, plot: &Node, canvas: &Node) -> Self {
        let (dot, tip) = (el("div.cursor"), el("div.tip"));
        for part in [&dot, &tip] {
            part.show(false);
            plot.add(part);
        }
        for kind in ["pointermove", "click"] {
            let name = name.to_owned();
            app.on(canvas, kind, move |element, event: &MouseEvent| {
                if let Some(view) = element.figures.get(&name) {
                    view.read_at(Some(view.locate(event)));
                }
                if kind == "click" {
                    pick(element, &name);
                }
            });
        }
        let hide = with_view(name, |view| view.read_at(None));
        app.on(canvas, "pointerleave", move |element, event: &PointerEvent| {
            // A finger leaves as soon as it has tapped.
            if event.pointer_type() != "touch" {
                hide(element);
            }
        });
        for kind in ["blur", "pointercancel"] {
            app.when(canvas, kind, with_view(name, |view| view.read_at(None)));
        }
        let name = name.to_owned();
        app.on(canvas, "keydown", move |element, event: &KeyboardEvent| {
            let Some(view) = element.figures.get(&name) else { return };
            let (width, height) = view.scene.as_ref().map_or((0.0, 0.0), |scene| scene.size());
            if let Some((right, down)) = arrow_step(event, 8.0) {
                let (x, y) = view.cursor.at.unwrap_or((width / 2.0, height / 3.0));
                view.read_at(Some(((x + right).clamp(0.0, width), (y + down).clamp(0.0, height))));
                let text = view.cursor.tip.inner_text();
                element.layout.announcer.set_text(&text);
            } else if event.key() == "Enter" {
                pick(element, &name);
            } else if event.key() == "Escape" {
                view.read_at(None);
            }
        });
        Self { dot, tip, at: None, theme: Theme::Light }
    }
}

impl FigureView {
    fn reading(&self) -> Option<Reading> {
        let (x, y) = self.cursor.at?;
        self.scene.as_ref()?.read(self.figure(), x, y)
    }

    pub(super) fn read_at(&mut self, at: Option<(f64, f64)>) {
        self.cursor.at = at;
        self.read_again();
    }

    pub(super) fn read_again(&self) {
        let Cursor { dot, tip, theme, .. } = &self.cursor;
        let reading = self.reading().filter(|_| !self.handles.is_dragging());
        dot.show(reading.is_some());
        tip.show(reading.is_some());
        let (Some(reading), Some(scene)) = (reading, &self.scene) else { return };
        let tip = tip.cleared();
        for (label, value, ink) in &reading.rows {
            let name = el("span").prose(label);
            if let Some(ink) = ink {
                name.css("color", &theme.colour(*ink));
            }
            tip.add(&name);
            tip.add(&el("b").text(value));
        }
        let ((x, y), (width, height)) = (reading.at, scene.size());
        dot.css("transform", &format!("translate({x}px, {y}px)"));
        let (tip_width, tip_height) = (f64::from(tip.offset_width()), f64::from(tip.offset_height()));
        let left = if x + 14.0 + tip_width < width { x + 14.0 } else { (x - 14.0 - tip_width).max(0.0) };
        let top =
            if y > tip_height + 12.0 { y - 12.0 - tip_height } else { (y + 12.0).min(height - tip_height) };
        tip.css("transform", &format!("translate({}px, {}px)", left.round(), top.round()));
    }
}

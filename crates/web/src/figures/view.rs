//! One figure: its canvas, caption and tools.

use super::handles::Handles;
use super::reading::Cursor;
use super::{Look, table};
use crate::dom::{Node, el, window};
use crate::element::{App, Element};
use crate::export::Picture;
use homeolab_plot::{AxisMemory, Scene, Style};
use homeolab_schema::Outcome;
use homeolab_schema::figure::{Figure, Shape};
use std::rc::Rc;
use wasm_bindgen::JsCast;
use web_sys::MouseEvent;

/// All that a drawing depends on besides the data.
#[derive(Clone, Copy, PartialEq)]
pub struct Frame {
    look: Look,
    width: f64,
    font_size: f64,
    pixel_ratio: f64,
}

pub struct FigureView {
    pub node: Node,
    pub(super) plot: Node,
    canvas: Node,
    title: Node,
    caption: Node,
    table: Node,
    pub(super) cursor: Cursor,
    pub(super) handles: Handles,
    pub outcome: Rc<Outcome>,
    index: usize,
    pub pinned: Option<Rc<Outcome>>,
    pub(super) memory: AxisMemory,
    pub(super) scene: Option<Scene>,
    drawn: Option<Frame>,
    described: bool,
    pub hide_spoilers: bool,
}

/// Acts on the figure `name`, if it is still there.
pub(super) fn with_view(
    name: &str,
    action: impl Fn(&mut FigureView) + 'static,
) -> impl Fn(&mut Element) + 'static {
    let name = name.to_owned();
    move |element| element.figures.get(&name).into_iter().for_each(&action)
}

impl FigureView {
    pub fn new(app: &App, outcome: &Rc<Outcome>, index: usize) -> Self {
        let name = &outcome.view.figures[index].name;
        let canvas = el("canvas")
            .attr("role", "img")
            .attr("tabindex", "0")
            .attr("aria-label", &outcome.view.figures[index].title);
        let (plot, title, caption, table) =
            (el("div.plot").with(&canvas), el("span.title"), el("figcaption"), el("div.data"));
        table.show(false);
        let tools = el("span.figure-tools");
        let data = app.button("Data", with_view(name, Self::toggle_table)).attr("aria-expanded", "false");
        tools.add(&data.attr("title", "Show the plotted values as a table"));
        for (label, picture) in [("SVG", Picture::Svg), ("PNG", Picture::Png)] {
            let save = app.button(label, with_view(name, move |view| view.export(picture)));
            tools.add(&save.attr("title", &format!("Save this figure as {label}")));
        }
        let node =
            el("figure").attr("data-figure", name).with(&el("div.figure-head").with(&title).with(&tools));
        let mut view = Self {
            node: node.with(&plot).with(&table).with(&caption),
            cursor: Cursor::new(app, name, &plot, &canvas),
            handles: Handles::new(app, name, &plot, &canvas),
            plot,
            canvas,
            title,
            caption,
            table,
            outcome: outcome.clone(),
            index,
            pinned: None,
            memory: AxisMemory::default(),
            scene: None,
            drawn: None,
            described: false,
            hide_spoilers: false,
        };
        view.write_texts();
        view
    }

    pub fn figure(&self) -> &Figure {
        &self.outcome.view.figures[self.index]
    }

    pub fn pinned_figure(&self) -> Option<&Figure> {
        self.pinned.as_ref()?.view.figures.iter().find(|pinned| pinned.name == self.figure().name)
    }

    pub fn update(&mut self, outcome: &Rc<Outcome>, index: usize) {
        let (old, new) = (self.figure(), &outcome.view.figures[index]);
        let same_texts = (&old.title, &old.caption, old.shape) == (&new.title, &new.caption, new.shape);
        (self.outcome, self.index, self.drawn, self.described) = (outcome.clone(), index, None, false);
        if !same_texts {
            self.write_texts();
        }
    }

    fn write_texts(&mut self) {
        self.title.cleared().prose(&self.figure().title);
        self.caption.cleared().prose(&self.figure().caption);
        self.node.flag("data-half", self.figure().shape == Shape::Half);
    }

    pub fn forget_axes(&mut self) {
        self.memory = AxisMemory::default();
    }

    /// How much an ancestor's `transform` or `zoom` enlarges the plot.
    fn magnification(&self) -> f64 {
        let scale = self.plot.get_bounding_client_rect().width() / f64::from(self.plot.offset_width());
        // The offset width is rounded, which must not pass for a scale.
        if (scale - 1.0).abs() > 0.004 && scale.is_finite() && scale > 0.0 { scale } else { 1.0 }
    }

    /// The pointer in the scene's pixels.
    pub(super) fn locate(&self, event: &MouseEvent) -> (f64, f64) {
        let (bounds, (width, height)) =
            (self.canvas.get_bounding_client_rect(), self.scene.as_ref().map_or((1.0, 1.0), Scene::size));
        // `web-sys` rounds these to whole pixels.
        let coordinate = |name: &str| {
            js_sys::Reflect::get(event, &name.into()).ok().and_then(|value| value.as_f64()).unwrap_or(0.0)
        };
        (
            (coordinate("clientX") - bounds.left()) * width / bounds.width(),
            (coordinate("clientY") - bounds.top()) * height / bounds.height(),
        )
    }

    /// The frame to draw in and whether it is in view, or `None` if the drawing is up to date or has no room.
    pub fn measure(&self, look: Look) -> Option<(Frame, bool)> {
        let (width, bounds) = (f64::from(self.plot.offset_width()), self.plot.get_bounding_client_rect());
        let text_size =
            window().get_computed_style(&self.plot).ok()??.get_property_value("font-size").ok()?;
        let frame = Frame {
            look,
            width,
            font_size: text_size.trim_end_matches("px").parse().unwrap_or(13.0),
            pixel_ratio: (window().device_pixel_ratio() * self.magnification()).min(8000.0 / width),
        };
        let screen = window().inner_height().ok()?.as_f64()?;
        (width >= 40.0 && self.drawn != Some(frame))
            .then_some((frame, bounds.bottom() >= 0.0 && bounds.top() <= screen))
    }

    fn style(&self, frame: Frame) -> Style<'_> {
        let Frame { look, width, font_size, .. } = frame;
        Style {
            font_size,
            hide_spoilers: look.hide_spoilers,
            pinned: self.pinned_figure(),
            paired: self.node.has_attribute("data-paired"),
            ..Style::new(look.theme, width)
        }
    }

    /// Takes its final size, so that drawing it later moves nothing.
    pub fn reserve(&self, frame: Frame) {
        let height = homeolab_plot::height(self.figure(), &self.style(frame));
        self.plot.css("height", &format!("{height}px"));
        self.canvas.css("width", &format!("{}px", frame.width));
        self.canvas.css("height", &format!("{height}px"));
    }

    pub fn draw(&mut self, frame: Frame) {
        self.reserve(frame);
        let mut memory = std::mem::take(&mut self.memory);
        let scene = Scene::new(self.figure(), &self.style(frame), &mut memory);
        scene.draw(self.canvas.unchecked_ref(), frame.pixel_ratio);
        self.handles.place(scene.handles());
        self.described &= self.hide_spoilers == frame.look.hide_spoilers;
        (self.memory, self.scene, self.drawn, self.hide_spoilers) =
            (memory, Some(scene), Some(frame), frame.look.hide_spoilers);
        self.cursor.theme = frame.look.theme;
        self.read_again();
    }

    pub(super) fn invalidate(&mut self) {
        self.drawn = None;
    }

    /// Draws it if that was put off. False if it was not.
    pub fn catch_up(&mut self, look: Look) -> bool {
        self.measure(look).map(|(frame, _)| self.draw(frame)).is_some()
    }

    /// Renews its text description and its table. False if they are current.
    pub fn describe(&mut self) -> bool {
        if std::mem::replace(&mut self.described, true) {
            return false;
        }
        self.canvas.set("aria-label", &homeolab_plot::describe(self.figure(), self.hide_spoilers));
        if !self.table.has_attribute("hidden") {
            table::fill(&self.table.cleared(), self.figure(), self.hide_spoilers);
        }
        true
    }

    fn toggle_table(&mut self) {
        let open = self.table.has_attribute("hidden");
        self.table.show(open);
        if let Ok(Some(button)) = self.node.query_selector("[aria-expanded]") {
            button.set_attribute("aria-expanded", &open.to_string()).ok();
        }
        if open {
            table::fill(&self.table.cleared(), self.figure(), self.hide_spoilers);
        }
    }
}

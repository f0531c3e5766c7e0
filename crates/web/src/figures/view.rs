//! One figure: its canvas, caption and tools.

use super::clock::Clock;
use super::handles::Handles;
use super::input::{Format, Input, Line, arrow_step};
use super::marks::{PartButtons, TimeMarks};
use super::player::Player;
use super::request::{Request, Setting};
use super::save::{plain_style, save_request};
use super::surface::{Frame, Look, Surface};
use super::table;
use super::tip::Tip;
use super::zoom::ZoomBox;
use crate::dom::{Node, el};
use crate::timer::now;
use homeolab_plot::{AxisMemory, Reading, Scene, Style};
use homeolab_schema::Outcome;
use homeolab_schema::figure::{Adjustments, Figure, Shape};
use std::borrow::Cow;
use std::rc::Rc;
use wasm_bindgen::JsCast;
use web_sys::{KeyboardEvent, PointerEvent};

/// What all figures of an element share.
pub struct Common {
    pub look: Look,
    pub clock: Clock,
    pub pinned: Option<Rc<Outcome>>,
    pub pin_label: String,
    pub adjustments: Adjustments,
    /// The parameters that have a control; `None` for all.
    pub offered: Option<Vec<String>>,
    /// They are sent when the figures have done, since the element may answer at once.
    pub requests: Vec<Request>,
}

pub struct FigureView {
    pub node: Node,
    pub surface: Surface,
    title: Node,
    caption: Node,
    table: Node,
    table_button: Node,
    zoom_out: Node,
    zoom_box: ZoomBox,
    tip: Tip,
    handles: Handles,
    time_marks: TimeMarks,
    parts: PartButtons,
    player: Option<Player>,
    line: Line,
    outcome: Rc<Outcome>,
    index: usize,
    /// The figure as it is drawn, if the link changes that.
    adjusted: Option<Figure>,
    /// Where values are being read.
    pointer: Option<(f64, f64)>,
    pub memory: AxisMemory,
    scene: Option<Scene>,
    /// The frame of the scene, while that is up to date.
    drawn: Option<Frame>,
    /// Whether the description hides spoilers, while that is up to date.
    described: Option<bool>,
}

fn listen_to_canvas(line: &Line, canvas: &Node) {
    line.on(canvas, "pointerdown", |event| Some(Input::Press(event)));
    line.on(canvas, "pointermove", |event| Some(Input::Point(event)));
    line.when(canvas, "pointerup", || Input::Lift);
    // A click's own position is rounded, so it takes that of its press.
    line.when(canvas, "click", || Input::Click);
    // A finger leaves as soon as it has tapped.
    line.on(canvas, "pointerleave", |event: PointerEvent| {
        (event.pointer_type() != "touch").then_some(Input::Leave)
    });
    line.when(canvas, "blur", || Input::Leave);
    line.when(canvas, "pointercancel", || Input::Leave);
    line.on(canvas, "keydown", |event| Some(Input::Key(event)));
}

impl FigureView {
    pub fn new(line: Line, outcome: &Rc<Outcome>, index: usize, common: &Common) -> Self {
        let figure = &outcome.view.figures[index];
        let surface = Surface::new(&figure.title);
        let (title, caption, table) = (el("span.title"), el("figcaption"), el("div.data"));
        table.show(false);
        let table_button = line.button("Data", || Input::ToggleTable).attr("aria-expanded", "false");
        table_button.set("title", "Show the plotted values as a table");
        let zoom_out = line.button("Zoom out", || Input::ZoomOut).attr("class", "zoom-out");
        let tools = el("span.figure-tools");
        let player = figure.diagram.as_ref().map(|_| Player::new(&line));
        if player.is_none() {
            listen_to_canvas(&line, &surface.canvas);
            tools.add(&table_button);
        }
        for (label, format) in [("SVG", Format::Svg), ("PNG", Format::Png)] {
            let save = line.button(label, move || Input::Save(format));
            tools.add(&save.attr("title", &format!("Save this figure as {label}")));
        }
        let prepare = line.button("For a paper…", || Input::Prepare);
        tools.add(&prepare.attr("title", "Set the size, ranges and titles, then save. To zoom, you can also drag a box in a plot, with Shift if it has a handle."));
        let node = el("figure").attr("data-figure", &figure.name);
        node.flag("data-diagram", player.is_some());
        let node =
            node.with(&el("div.figure-head").with(&title).with(&zoom_out).with(&tools)).with(&surface.plot);
        player.iter().for_each(|player| node.add(&player.node));
        let mut view = Self {
            node: node.with(&table).with(&caption),
            time_marks: TimeMarks::new(&surface.plot),
            zoom_box: ZoomBox::new(&surface.plot),
            tip: Tip::new(&surface.plot),
            handles: Handles::new(&surface.plot),
            parts: PartButtons::new(&surface.plot),
            surface,
            title,
            caption,
            table,
            table_button,
            zoom_out,
            adjusted: None,
            player,
            line,
            outcome: outcome.clone(),
            index,
            pointer: None,
            memory: AxisMemory::default(),
            scene: None,
            drawn: None,
            described: None,
        };
        view.write_texts();
        view.update(outcome, index, common);
        view
    }

    pub fn figure(&self) -> &Figure {
        self.adjusted.as_ref().unwrap_or_else(|| self.original())
    }

    fn original(&self) -> &Figure {
        &self.outcome.view.figures[self.index]
    }

    pub fn update(&mut self, outcome: &Rc<Outcome>, index: usize, common: &Common) {
        let (old, new) = (self.figure(), &outcome.view.figures[index]);
        let same_texts = (&old.title, &old.caption, old.shape) == (&new.title, &new.caption, new.shape);
        (self.outcome, self.index, self.drawn, self.described) = (outcome.clone(), index, None, None);
        self.adjusted = match common.adjustments.apply(new) {
            Cow::Owned(adjusted) => Some(adjusted),
            Cow::Borrowed(_) => None,
        };
        self.zoom_out.show(common.adjustments.is_zoomed(&new.name));
        if !same_texts {
            self.write_texts();
        }
    }

    fn write_texts(&self) {
        self.title.cleared().prose(&self.figure().title);
        self.caption.cleared().prose(&self.figure().caption);
        self.node.flag("data-half", self.figure().shape == Shape::Half);
    }

    /// The frame to draw in, or `None` if the drawing is up to date or has no room.
    pub fn measure(&self, look: Look) -> Option<Frame> {
        self.surface
            .measure(look, self.node.has_attribute("data-paired"))
            .filter(|&frame| self.drawn != Some(frame))
    }

    /// Takes its final size, so that drawing it later moves nothing.
    pub fn reserve(&self, frame: Frame) {
        self.surface.resize(frame, homeolab_plot::height(self.figure(), &frame.style()));
    }

    /// Lends `style`, with the run and its pinned twin.
    fn with_style<T>(&self, style: Style, common: &Common, then: impl FnOnce(Style) -> T) -> T {
        let mut twins = common.pinned.iter().flat_map(|pinned| &pinned.view.figures);
        let pinned =
            twins.find(|pinned| pinned.name == self.figure().name).map(|twin| common.adjustments.apply(twin));
        then(Style {
            pinned: pinned.as_deref(),
            pin_label: &common.pin_label,
            run: &self.outcome.view.figures,
            ..style
        })
    }

    fn paint(&mut self, frame: Frame, common: &Common) {
        let (clock, mut memory) = (common.clock, std::mem::take(&mut self.memory));
        let style =
            Style { time: clock.shown(), flowing: clock.is_playing() && !clock.is_calm, ..frame.style() };
        let scene = self.with_style(style, common, |style| Scene::new(self.figure(), &style, &mut memory));
        scene.draw(self.surface.canvas.unchecked_ref(), frame.pixel_ratio);
        (self.memory, self.scene, self.drawn) = (memory, Some(scene), Some(frame));
    }

    pub fn draw(&mut self, frame: Frame, common: &Common) {
        self.reserve(frame);
        self.paint(frame, common);
        let Some(scene) = &self.scene else { return };
        self.handles.place(scene.handles(), &self.line);
        let is_offered = |param: &String| common.offered.as_ref().is_none_or(|names| names.contains(param));
        self.parts.place(
            scene.spots().iter().filter(|spot| is_offered(&spot.control)).cloned().collect(),
            &self.line,
        );
        self.mark_time(common);
        self.read_at(self.pointer, common);
    }

    /// Follows the clock. Only a diagram is drawn again for that.
    pub fn show_time(&mut self, common: &Common) {
        if let Some(frame) = self.drawn.filter(|_| self.player.is_some()) {
            self.paint(frame, common);
        }
        self.mark_time(common);
    }

    fn mark_time(&mut self, common: &Common) {
        let mut axes =
            self.outcome.view.figures.iter().flat_map(|figure| &figure.panels).map(|panel| &panel.x);
        if let Some(player) = &self.player {
            player.show(&common.clock, axes.any(|axis| axis.is_clock() && axis.unit == "s"));
        }
        let cursors = self
            .scene
            .as_ref()
            .zip(common.clock.time)
            .map(|(scene, time)| scene.time_cursors(self.figure(), time));
        self.time_marks.place(&cursors.unwrap_or_default(), common.look.theme);
    }

    /// Renews its text description and its table. False if they are current.
    pub fn describe(&mut self, hide_spoilers: bool) -> bool {
        if self.described.replace(hide_spoilers) == Some(hide_spoilers) {
            return false;
        }
        self.surface.canvas.set("aria-label", &homeolab_plot::describe(self.figure(), hide_spoilers));
        if !self.table.has_attribute("hidden") {
            table::fill(&self.table.cleared(), self.figure(), hide_spoilers);
        }
        true
    }

    fn toggle_table(&mut self, hide_spoilers: bool) {
        let open = self.table.has_attribute("hidden");
        self.table.show(open);
        self.table_button.set("aria-expanded", &open.to_string());
        self.described = None;
        self.describe(hide_spoilers);
    }

    fn size(&self) -> (f64, f64) {
        self.scene.as_ref().map_or((1.0, 1.0), Scene::size)
    }

    fn reading(&self) -> Option<Reading> {
        let (x, y) = self.pointer?;
        self.scene.as_ref()?.read(self.figure(), x, y)
    }

    fn read_at(&mut self, at: Option<(f64, f64)>, common: &Common) {
        self.pointer = at;
        self.tip.show(self.reading().filter(|_| self.handles.held.is_none()), self.size(), common.look.theme);
    }

    /// Reads the values at a point, and brings the time cursor there unless Play is moving it.
    fn point_at(&mut self, (x, y): (f64, f64), common: &mut Common) {
        self.read_at(Some((x, y)), common);
        let time = self.scene.as_ref().and_then(|scene| scene.time_at(self.figure(), x, y));
        if time.is_some() && !common.clock.is_playing() {
            common.clock.time = time;
        }
    }

    fn pick(&self, common: &mut Common) {
        let (outcome, figure) = (self.outcome.clone(), self.figure().name.clone());
        let Some(mut reading) = self.reading() else { return };
        reading.panel =
            common.adjustments.shown_panels(self.original()).get(reading.panel).copied().unwrap_or_default();
        common.requests.push(Request::Pick { outcome, figure, reading });
    }

    fn key(&mut self, event: &KeyboardEvent, common: &mut Common) {
        let (width, height) = self.size();
        if let Some((right, down)) = arrow_step(event, 8.0) {
            let (x, y) = self.pointer.unwrap_or((width / 2.0, height / 3.0));
            self.point_at(((x + right).clamp(0.0, width), (y + down).clamp(0.0, height)), common);
            common.requests.push(Request::Announce(self.tip.text()));
        } else if event.key() == "Enter" {
            self.pick(common);
        } else if event.key() == "Escape" {
            self.read_at(None, common);
            common.clock.time = None;
            self.zoom_box.cancel();
        }
    }

    /// A mouse fetches a lone handle, or else begins a box. A finger scrolls the page.
    fn press(&mut self, event: &PointerEvent, common: &mut Common) {
        let at = self.surface.locate(event, self.size());
        self.point_at(at, common);
        self.zoom_box.has_zoomed = false;
        let panel = self.scene.as_ref().and_then(|scene| scene.panel_at(at));
        let Some(panel) = panel.filter(|_| event.pointer_type() == "mouse" && event.button() == 0) else {
            return;
        };
        if matches!(&self.handles.placed[..], [handle] if handle.panel == panel) && !event.shift_key() {
            self.grab(0, event, common);
            self.drag(0, event, common);
        } else {
            self.surface.canvas.set_pointer_capture(event.pointer_id()).ok();
            self.zoom_box.begin(panel, at);
        }
    }

    fn point(&mut self, event: &PointerEvent, common: &mut Common) {
        let at = self.surface.locate(event, self.size());
        if self.zoom_box.extend(at) { self.read_at(None, common) } else { self.point_at(at, common) }
    }

    fn lift(&mut self, common: &mut Common) {
        let figure = &self.outcome.view.figures[self.index];
        let zoomed =
            self.scene.as_ref().and_then(|scene| self.zoom_box.finish(scene, figure, &common.adjustments));
        common.requests.extend(zoomed.map(Request::Adjust));
    }

    fn grab(&mut self, index: usize, event: &PointerEvent, common: &mut Common) {
        common.requests.push(Request::Settle);
        if self.handles.grab(index, event) {
            self.memory.freeze(true);
            self.read_at(None, common);
        }
    }

    fn drag(&mut self, index: usize, event: &PointerEvent, common: &mut Common) {
        let Some(scene) = self.scene.as_ref().filter(|_| self.handles.held.is_some()) else { return };
        // A release outside a frame may never arrive.
        if event.buttons() == 0 {
            return self.release(common);
        }
        let values = self.handles.dragged(index, scene, self.surface.locate(event, scene.size()));
        self.set(index, values, common);
    }

    fn set(&self, index: usize, values: Vec<Setting>, common: &mut Common) {
        common.requests.push(Request::Move { gesture: format!("{}.{index}", self.figure().name), values });
    }

    fn release(&mut self, common: &mut Common) {
        if self.handles.held.take().is_some() {
            self.memory.freeze(false);
            self.drawn = None;
            self.measure(common.look).into_iter().for_each(|frame| self.draw(frame, common));
        }
        common.requests.push(Request::Settle);
    }

    pub fn take(&mut self, input: Input, common: &mut Common) {
        match input {
            Input::Press(event) => self.press(&event, common),
            Input::Point(event) => self.point(&event, common),
            Input::Lift => self.lift(common),
            Input::Click if self.zoom_box.has_zoomed => {}
            Input::Click => self.pick(common),
            Input::Leave => {
                self.zoom_box.cancel();
                self.read_at(None, common);
            }
            Input::ZoomOut => {
                let mut adjustments = common.adjustments.clone();
                adjustments.zoom_out(&self.figure().name);
                self.surface.canvas.focus_in_place();
                common.requests.push(Request::Adjust(adjustments));
            }
            Input::Prepare => common.requests.push(Request::Prepare(self.figure().name.clone())),
            Input::Key(event) => self.key(&event, common),
            Input::Grab(index, event) => self.grab(index, &event, common),
            Input::Drag(index, event) => self.drag(index, &event, common),
            Input::Nudge(index, event) => {
                let setting = self.scene.as_ref().and_then(|scene| self.handles.nudged(index, scene, &event));
                setting.into_iter().for_each(|setting| self.set(index, vec![setting], common));
            }
            Input::Release => self.release(common),
            Input::Choose(index) => {
                common
                    .requests
                    .extend(self.parts.spots.get(index).map(|spot| Request::Choose(spot.control.clone())));
            }
            Input::ToggleTable => self.toggle_table(common.look.hide_spoilers),
            Input::Save(format) => {
                let (hide_spoilers, time) = (common.look.hide_spoilers, common.clock.time);
                let on_white = Style { hide_spoilers, time, ..plain_style(self.figure()) };
                let request = self.with_style(on_white, common, |style| {
                    save_request(format, &self.outcome, self.figure(), style)
                });
                common.requests.extend(request);
            }
            Input::TogglePlay if common.clock.is_playing() => common.clock.pause(),
            Input::TogglePlay => common.clock.play(now()),
            Input::Scrub => {
                common.clock.pause();
                self.player.iter().for_each(|player| common.clock.go_to_share(player.share()));
            }
        }
    }
}

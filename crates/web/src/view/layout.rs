//! The fixed frame of the element: where each panel stands, and what of it is in view.

use crate::dom::{Node, el, window};
use homeolab_plot::Theme;
use std::rc::Rc;
use wasm_bindgen::JsCast;
use web_sys::{KeyboardEvent, ShadowRoot};

/// Keys that slide shows act on. Inside a figure they belong to its controls.
const OWN_KEYS: [&str; 9] =
    ["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown", "Home", "End", "PageUp", "PageDown", " "];
/// A plot counts as in view when this share of it is, or of the room for it.
const ENOUGH_IN_VIEW: f64 = 0.8;

pub struct Layout {
    pub host: Node,
    pub root: Rc<Node>,
    stand_in: Option<web_sys::Element>,
    pub examples: Node,
    pub challenge: Node,
    pub summary: Node,
    pub facts: Node,
    pub warnings: Node,
    pub live: Node,
    pub sweep: Node,
    pub file: Node,
    pub figures: Node,
    pub notes: Node,
    pub editor: Node,
    /// On a narrow screen this stays at the bottom, while the figures scroll between it and the summary.
    pub dock: Node,
    pub alert: Node,
    pub side: Node,
    pub tools: Node,
    pub extras: Node,
    pub announcer: Node,
}

impl Layout {
    pub fn new(host: &Node, shadow: &ShadowRoot) -> Self {
        let part = |parent: &Node, selector: &str| parent.child(el(selector));
        let root = el("div.lab").attr("data-stage", "waiting");
        let body = part(&root, "div.body");
        let examples = part(&body, "div.examples-slot");
        let (main, rail) = (part(&body, "div.main"), part(&body, "div.rail"));
        let (top, editor) = (part(&main, "div.top"), part(&rail, "div.editor-slot"));
        let dock = part(&rail, "div.aside");
        root.flag("data-page", host.has_attribute("page"));
        root.flag("data-framed", host.has_attribute("framed"));
        root.listen("keydown", |event| keep_own_keys(event.unchecked_ref()));
        // A finger gives a slider neither the focus nor `:active`.
        root.listen("pointerdown", |event| {
            Node::of(&event).flag("data-in-dock", Node::target(&event).is(".aside *"))
        });
        let (challenge, summary) = (part(&top, "div.challenge-slot"), part(&top, "div.summary"));
        let layout = Self {
            host: host.clone(),
            stand_in: shadow.first_element_child(),
            facts: part(&top, "dl.facts"),
            warnings: part(&top, "div.warnings"),
            live: part(&summary, "div.live"),
            sweep: part(&top, "div.sweep-slot"),
            file: part(&top, "div.file-slot"),
            figures: part(&main, "div.shelf"),
            notes: part(&main, "div.notes"),
            alert: part(&dock, "div.alert").attr("role", "alert"),
            side: part(&dock, "div.side"),
            tools: part(&rail, "div.tools"),
            extras: part(&body, "div.extras"),
            announcer: part(&root, "p.unseen").attr("role", "status"),
            examples,
            challenge,
            summary,
            editor,
            dock,
            root: Rc::new(root),
        };
        shadow.append_child(&layout.root).ok();
        layout
    }

    /// `waiting` shows the element's children, `refused` those and the message, and `open` the lab.
    pub fn set_stage(&self, stage: &str) {
        self.root.set("data-stage", stage);
        if let Some(stand_in) = &self.stand_in {
            Node(stand_in.clone().unchecked_into()).set("data-stage", stage);
        }
    }

    /// Takes the theme of the page around the element, told from its text colour, unless an attribute sets it.
    pub fn follow_theme(&self) -> Theme {
        let has_light_text = || {
            let colour = self.host.computed("color");
            let mut parts = colour.split(['(', ',', ' ', ')']).filter_map(|part| part.parse::<f64>().ok());
            let first = parts.next()?;
            Some(match colour.split('(').next()? {
                "rgb" | "rgba" => 0.3 * first + 0.6 * parts.next()? + 0.1 * parts.next()? > 150.0,
                "lab" | "lch" => first > 60.0,
                _ => first > 0.6,
            })
        };
        let is_dark = match self.host.get_attribute("theme").as_deref() {
            Some("dark") => true,
            Some("light") => false,
            _ => has_light_text().unwrap_or(false),
        };
        self.root.set("data-theme", if is_dark { "dark" } else { "light" });
        if is_dark { Theme::Dark } else { Theme::Light }
    }

    pub fn is_dock_in_use(&self) -> bool {
        self.dock.is(":focus-within, :active") || self.root.has_attribute("data-in-dock")
    }

    fn is_docked(&self) -> bool {
        self.dock.computed("position") == "sticky"
    }

    /// Scrolls as little as brings one of `plots` between the summary and the dock.
    pub fn bring_into_view(&self, plots: &[Node]) {
        if !self.is_docked() {
            return;
        }
        let summary = self.summary.get_bounding_client_rect();
        let floor = screen_height() - self.dock.get_bounding_client_rect().height();
        let ceiling = summary.height();
        let distances =
            plots.iter().map(|plot| plot.get_bounding_client_rect()).filter(|plot| plot.height() > 0.0);
        let distances = distances.map(|plot| {
            let in_view = plot.bottom().min(floor) - plot.top().max(ceiling);
            match in_view >= ENOUGH_IN_VIEW * plot.height().min(floor - ceiling) {
                true => 0.0,
                false if plot.top() < ceiling => plot.top() - ceiling,
                false => (plot.bottom() - floor).min(plot.top() - ceiling),
            }
        });
        if let Some(distance) = distances.min_by(|a, b| a.abs().total_cmp(&b.abs())) {
            window().scroll_by_with_x_and_y(0.0, distance);
        }
    }

    /// Scrolls to the element's head, where a sweep or a live run begins, unless that is in the upper half already.
    pub fn show_head(&self) {
        let top = self.root.get_bounding_client_rect().top();
        if top < 0.0 || self.is_docked() && top > screen_height() / 4.0 {
            window().scroll_by_with_x_and_y(0.0, top);
        }
    }

    /// Keeps plots no taller than the room that the summary and the dock leave, and a page's first plot on its first screen.
    pub fn fit_plots(&self) {
        /// For a figure's heading and margins, in px.
        const AROUND_A_PLOT: f64 = 52.0;
        const LEAST_HEIGHT: f64 = 180.0;
        /// Whole steps, so that a verdict of one line more does not resize the plots under the hand.
        const STEP: f64 = 40.0;
        const LEAST_FIRST_HEIGHT: f64 = 260.0;
        let room = |taken: f64, least: f64| {
            format!("{}px", (((screen_height() - taken - AROUND_A_PLOT) / STEP).floor() * STEP).max(least))
        };
        let (is_docked, shelf) = (self.is_docked(), self.figures.get_bounding_client_rect());
        let beside = room(f64::from(self.summary.offset_height() + self.dock.offset_height()), LEAST_HEIGHT);
        let first = room(shelf.top() + window().scroll_y().unwrap_or(0.0), LEAST_FIRST_HEIGHT);
        self.figures.css("--plot-most-height", if is_docked { &beside } else { "" });
        self.figures.css(
            "--first-plot-height",
            if is_docked {
                &beside
            } else if self.root.has_attribute("data-page") {
                &first
            } else {
                ""
            },
        );
    }
}

fn screen_height() -> f64 {
    window().inner_height().ok().and_then(|height| height.as_f64()).unwrap_or(f64::INFINITY)
}

/// Outside the shadow root a field looks like any element, so typing would set off a page's shortcuts too.
fn keep_own_keys(event: &KeyboardEvent) {
    let target = event.target().map(JsCast::unchecked_into::<web_sys::Element>);
    let in_field =
        target.is_some_and(|target| target.matches("input[type=text],textarea,select").unwrap_or(false));
    if OWN_KEYS.contains(&event.key().as_str()) || in_field && event.key() != "Escape" {
        event.stop_propagation();
    }
}

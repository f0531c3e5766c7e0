//! The fixed frame of the element, and its messages to the reader.

use super::{App, Element};
use crate::dom::{Node, el};
use homeolab_schema::Error;
use web_sys::{KeyboardEvent, ShadowRoot};

pub struct Layout {
    pub root: Node,
    stand_in: Option<web_sys::Element>,
    alert: Node,
    pub challenge: Node,
    pub verdict: Node,
    pub facts: Node,
    pub notes: Node,
    status: Node,
    status_text: Node,
    progress: Node,
    stop: Node,
    run: Node,
    pub live: Node,
    pub lead: Node,
    pub rest: Node,
    pub side: Node,
    pub tools: Node,
    pub sweep: Node,
    pub extras: Node,
    pub announcer: Node,
}

/// Keys that slide shows act on. Inside a figure they belong to its controls.
const OWN_KEYS: [&str; 9] =
    ["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown", "Home", "End", "PageUp", "PageDown", " "];

impl Layout {
    pub fn new(app: &App, shadow: &ShadowRoot) -> Self {
        let layout = Self {
            root: el("div.lab").attr("data-stage", "waiting"),
            stand_in: shadow.first_element_child(),
            alert: el("div.alert").attr("role", "alert"),
            challenge: el("div.challenge-slot"),
            verdict: el("p.verdict"),
            facts: el("dl.facts"),
            notes: el("div.notes"),
            status: el("div.status"),
            status_text: el("span"),
            progress: el("progress").attr("aria-label", "Progress of the run"),
            stop: app.button("Stop", Element::stop),
            run: app.button("Run", Element::run_anyway).attr("class", "primary"),
            live: el("div.live"),
            lead: el("div.figures lead"),
            rest: el("div.figures rest"),
            side: el("div.side"),
            tools: el("div.tools"),
            sweep: el("div.sweep-slot"),
            extras: el("div.extras"),
            announcer: el("p.unseen").attr("role", "status"),
        };
        let Self { root, status, .. } = &layout;
        for part in [&layout.status_text, &layout.progress, &layout.stop, &layout.run] {
            status.add(part);
        }
        let summary =
            el("div.summary").with(&layout.verdict).with(&el("div.under").with(&layout.facts).with(status));
        let top = el("div.top").with(&layout.challenge).with(&summary).with(&layout.live).with(&layout.sweep);
        let body = el("div.body")
            .with(&top)
            .with(&layout.lead)
            .with(&el("div.aside").with(&layout.alert).with(&layout.side).with(&layout.tools));
        root.add(&body.with(&layout.notes).with(&layout.rest).with(&layout.extras));
        root.add(&layout.announcer);
        root.listen("keydown", |event| {
            let event: &KeyboardEvent = wasm_bindgen::JsCast::unchecked_ref(&event);
            // Outside the shadow root a field looks like any element, so typing would set off shortcuts too.
            let target = event.target().map(wasm_bindgen::JsCast::unchecked_into::<web_sys::Element>);
            let in_field = target
                .is_some_and(|target| target.matches("input[type=text],textarea,select").unwrap_or(false));
            if OWN_KEYS.contains(&event.key().as_str()) || in_field && event.key() != "Escape" {
                event.stop_propagation();
            }
        });
        shadow.append_child(root).ok();
        layout.show_status("", None, false);
        layout
    }

    /// `waiting` shows the element's children, `refused` those and the message, and `open` the lab.
    pub fn set_stage(&self, stage: &str) {
        self.root.set("data-stage", stage);
        if let Some(stand_in) = &self.stand_in {
            stand_in.set_attribute("data-stage", stage).ok();
        }
    }

    pub fn show_faults(&self, faults: &[Error]) {
        if faults.is_empty() && !self.alert.has_child_nodes() {
            return;
        }
        let alert = self.alert.cleared();
        faults.iter().for_each(|fault| alert.add(&el("p").text(&fault.to_string())));
    }

    /// With `progress` there is a bar and a Stop button.
    pub fn show_status(&self, text: &str, progress: Option<f64>, offer_run: bool) {
        let had_focus =
            [&self.stop, &self.run].iter().any(|button| button.matches(":focus").unwrap_or(false));
        self.status_text.set_text(text);
        self.status.flag("data-busy", progress.is_some());
        self.progress.show(progress.is_some());
        self.progress.set("value", &format!("{:.3}", progress.unwrap_or(0.0)));
        self.stop.show(progress.is_some());
        self.run.show(offer_run);
        if had_focus {
            if offer_run { &self.run } else { &self.stop }.focus().ok();
        }
    }
}

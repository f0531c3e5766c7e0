//! What an element tells the page around it: its events, and the properties `link` and `result`.

use crate::dom::{Node, to_js};
use crate::state::{Shown, State};
use homeolab_schema::LabSpec;
use serde::Serialize;
use std::cell::RefCell;
use std::rc::Rc;
use wasm_bindgen::JsValue;

/// What scripts may read at any time, also from inside the element's own events.
#[derive(Default)]
pub struct Published {
    pub link: Option<String>,
    run: Option<Shown>,
    result: Option<JsValue>,
}

impl Published {
    /// Made on first use, since most results of a drag are never read.
    pub fn result(&mut self) -> JsValue {
        let Some(Shown { outcome, .. }) = &self.run else { return JsValue::NULL };
        self.result.get_or_insert_with(|| to_js(&outcome.result())).clone()
    }
}

/// The detail of the event `linkchange`.
#[derive(Serialize)]
struct LinkChange<'a> {
    link: &'a str,
    lab: &'a str,
    question: &'a str,
    summary: &'a str,
    gesture: u32,
    settled: bool,
}

pub struct Publisher {
    host: Node,
    published: Rc<RefCell<Published>>,
    /// A gesture is a run of edits that make one step in the history. Opening a link is gesture 0.
    gesture: u32,
    gestures_made: u32,
    /// The control that the gesture is under way on.
    source: Option<String>,
}

impl Publisher {
    pub fn new(host: &Node, published: Rc<RefCell<Published>>) -> Self {
        Self { host: host.clone(), published, gesture: 0, gestures_made: 0, source: None }
    }

    pub fn begin_opening(&mut self) {
        (self.gesture, self.source) = (0, None);
    }

    /// Begins a step in the history that is over with its first link.
    pub fn begin_step(&mut self) {
        self.gestures_made += 1;
        (self.gesture, self.source) = (self.gestures_made, None);
    }

    /// False if a gesture is under way on `source` already.
    pub fn begin_gesture(&mut self, source: &str) -> bool {
        let is_new = self.source.as_deref() != Some(source);
        if is_new {
            self.begin_step();
            self.source = Some(source.to_owned());
        }
        is_new
    }

    /// False if none was under way.
    pub fn end_gesture(&mut self) -> bool {
        self.source.take().is_some()
    }

    pub fn is_published(&self, link: &str) -> bool {
        self.published.borrow().link.as_deref() == Some(link)
    }

    /// `text` is the link with any keys that are being kept for it.
    pub fn link(&self, state: &State, text: String) {
        let Some(link) = &state.link else { return };
        self.published.borrow_mut().link = Some(text.clone());
        let LabSpec { name: lab, question, summary, .. } = &*link.lab;
        let detail = LinkChange {
            link: &text,
            lab,
            question,
            summary,
            gesture: self.gesture,
            settled: self.source.is_none(),
        };
        self.host.emit("linkchange", &to_js(&detail));
    }

    /// False if that is the result already.
    pub fn set_result(&self, run: &Shown) -> bool {
        let mut published = self.published.borrow_mut();
        let is_new = !published.run.as_ref().is_some_and(|last| Rc::ptr_eq(&last.link, &run.link));
        if is_new {
            (published.run, published.result) = (Some(run.clone()), None);
        }
        is_new
    }
}

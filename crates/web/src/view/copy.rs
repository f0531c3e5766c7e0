//! Text to take away: a read-only field with a Copy button.

use crate::dom::{Node, button, callback, el, labelled};
use crate::host::host;
use std::rc::{Rc, Weak};
use wasm_bindgen::JsCast;

pub struct CopyField {
    pub node: Node,
    parts: Rc<Parts>,
}

struct Parts {
    field: Node,
    copy: Node,
    said: Node,
}

impl CopyField {
    pub fn line(label: &str) -> Self {
        Self::new(label, el("input").attr("type", "text"))
    }

    pub fn block(label: &str) -> Self {
        Self::new(label, el("textarea").attr("rows", "3"))
    }

    fn new(label: &str, field: Node) -> Self {
        let node = el("div.copy").with(&labelled(label, &field));
        let parts = Rc::new(Parts {
            field: field.attr("readonly", ""),
            copy: node.child(button("Copy").attr("aria-label", &format!("Copy: {label}"))),
            said: node.child(el("span.said").attr("role", "status")),
        });
        let own = Rc::downgrade(&parts);
        parts.copy.listen("click", move |_| copy(own.clone()));
        Self { node, parts }
    }

    /// An empty text cannot be copied.
    pub fn set(&self, text: &str) {
        self.parts.field.set_value(text);
        self.parts.copy.flag("disabled", text.is_empty());
        self.parts.said.set_text("");
    }
}

fn copy(parts: Weak<Parts>) {
    let Some(text) = parts.upgrade().map(|parts| parts.field.value()) else { return };
    let done = callback(move |copied| {
        let Some(parts) = parts.upgrade() else { return };
        if copied.is_truthy() {
            return parts.said.set_text("Copied.");
        }
        // A sandboxed frame has no clipboard.
        parts.field.focus().ok();
        let select = js_sys::Reflect::get(&parts.field, &"select".into()).unwrap_or_default();
        select.unchecked_ref::<js_sys::Function>().call0(&parts.field).ok();
        parts.said.set_text("Selected. Press Ctrl+C or ⌘C to copy it.");
    });
    host().copy(&text, &done);
}

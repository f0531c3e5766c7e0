//! Text to take away.

use crate::dom::{Node, button, callback, el, labelled};
use crate::host::host;
use wasm_bindgen::JsCast;

/// A read-only field with a Copy button, and the field itself.
pub fn copy_field(label: &str, is_long: bool) -> (Node, Node) {
    let field = if is_long { el("textarea").attr("rows", "3") } else { el("input").attr("type", "text") };
    let (field, copy, said) =
        (field.attr("readonly", ""), button("Copy"), el("span.said").attr("role", "status"));
    let (own, answer) = (field.clone(), said.clone());
    copy.set("aria-label", &format!("Copy: {label}"));
    copy.listen("click", move |_| {
        let (field, answer) = (own.clone(), answer.cleared());
        let done = callback(move |copied| {
            // A sandboxed frame has no clipboard.
            if copied.is_falsy() {
                field.focus().ok();
                let select = js_sys::Reflect::get(&field, &"select".into()).unwrap_or_default();
                select.unchecked_ref::<js_sys::Function>().call0(&field).ok();
            }
            answer.set_text(if copied.is_truthy() {
                "Copied."
            } else {
                "Selected. Press Ctrl+C or ⌘C to copy it."
            });
        });
        host().copy(&own.value(), &done);
    });
    (el("div.copy").with(&labelled(label, &field)).with(&copy).with(&said), field)
}

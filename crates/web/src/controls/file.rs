//! The control of a file parameter: choose, paste or remove. Drops are taken by the whole element.

use crate::dom::{Node, el, fold};
use crate::element::App;
use homeolab_schema::Param;
use homeolab_schema::link::pack::File;
use wasm_bindgen::JsCast;
use web_sys::HtmlInputElement;

pub fn picker(app: &App, param: &'static Param) -> Node {
    let field = el("input").attr("type", "file");
    let own = field.clone();
    app.when(&field, "change", move |element| {
        if let Some(file) = own.unchecked_ref::<HtmlInputElement>().files().and_then(|files| files.get(0)) {
            element.read_file(&file, Some(&param.name));
        }
        // So that the same file can be chosen again after it was edited.
        own.set_value("");
    });
    field
}

pub fn paste_box(app: &App, param: &'static Param) -> Node {
    let area = el("textarea")
        .attr("rows", "4")
        .attr("spellcheck", "false")
        .attr("aria-label", &format!("{} as text", param.label));
    let own = area.clone();
    let use_it = app.button("Use this table", move |element| element.attach_text(&param.name, &own.value()));
    fold("paste", "Paste from a spreadsheet").with(&area).with(&use_it)
}

pub fn show(app: &App, slot: &Node, param: &'static Param, file: Option<&File>) {
    let Some(file) = file else {
        return slot.add(&el("p.file-state").text("Or drop it here. It never leaves your browser."));
    };
    let state = match file.is_packed() {
        true => "The link carries this file. ",
        false => "This file is too large for the link, which does not carry it: send it along. ",
    };
    let remove = app.button("Remove", move |element| element.commit(|link| link.set(&param.name, "none")));
    slot.add(&el("p.file-state").text(state).with(&remove.attr("class", "quiet")));
}

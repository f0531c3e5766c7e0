//! The control of a file parameter: paste, save or remove.

use crate::action::{Action, Export, Sender};
use crate::dom::{Node, button, el, fold};
use crate::state::State;
use crate::view::uploads::pasted;
use homeolab_schema::link::pack::File;
use homeolab_schema::{Param, Text};

pub fn paste_box(sender: &Sender, param: &Param) -> Node {
    let area = el("textarea").attr("rows", "4").attr("spellcheck", "false");
    area.set("aria-label", &format!("{} as text", param.label));
    let (use_it, name) = (button("Use this table"), param.name.clone());
    use_it.flag("disabled", true);
    area.listen("input", |event| {
        let area = Node::of(&event);
        area.neighbour(".paste", "button")
            .inspect(|button| button.flag("disabled", area.value().trim().is_empty()));
    });
    sender.on(&use_it, "click", move |button| {
        pasted(
            &button.neighbour(".paste", "textarea").map(|area| area.value()).unwrap_or_default(),
            Some(name.clone()),
        )
    });
    fold("paste", "Paste from a spreadsheet").with(&area).with(&use_it)
}

pub fn show(sender: &Sender, slot: &Node, state: &State, param: &Text, file: Option<&File>) {
    let line = slot.child(el("p.file-state"));
    let Some(file) = file else {
        return line.set_text("Or drop it here. It never leaves your browser.");
    };
    if let Some(name) = state.file_name(file.token()) {
        line.add(&el("b").text(name).text(": "));
    }
    let (saved, removed) = (param.clone(), param.clone());
    let buttons = [
        sender.button("Save", move || Action::Save(Export::File(saved.clone()))),
        sender.button("Remove", move || Action::set(&removed, "none".into())),
    ];
    line.text(match file.is_packed() {
        true => "The link carries this file. ",
        false => "This file is too large for the link, which does not carry it: save it and send it along. ",
    })
    .with_all(buttons.map(|button| button.attr("class", "quiet")));
}

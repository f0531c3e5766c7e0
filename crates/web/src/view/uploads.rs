//! The ways in for a file: dropped, pasted or chosen.

use crate::action::{Action, Sender, Upload};
use crate::dom::{Node, el, when_settled};
use homeolab_schema::link::pack;
use homeolab_schema::{Error, Text};
use js_sys::Uint8Array;
use std::rc::Rc;
use wasm_bindgen::JsCast;
use web_sys::{ClipboardEvent, DragEvent, File, HtmlInputElement};

pub fn pasted(text: &str, param: Option<Text>) -> Action {
    Action::Receive(Upload {
        name: "pasted table.txt".into(),
        bytes: Uint8Array::from(text.as_bytes()),
        param,
    })
}

fn read(sender: &Sender, file: &File, param: Option<Text>) {
    let key = param.as_deref().unwrap_or("file").to_owned();
    if let Err(fault) = pack::check_size(&key, file.size() as u64) {
        return sender.send(Action::Complain(fault));
    }
    let (sender, name) = (sender.clone(), file.name());
    when_settled(&file.array_buffer(), move |buffer| {
        sender.send(match buffer {
            Some(buffer) => Action::Receive(Upload {
                name: name.clone(),
                bytes: Uint8Array::new(&buffer),
                param: param.clone(),
            }),
            None => Action::Complain(Error::new(
                &key,
                "the file could not be read; allowed: a file, not a folder",
            )),
        });
    });
}

pub fn picker(sender: &Sender, param: &Text) -> Node {
    let (field, sender, param) = (el("input").attr("type", "file"), sender.clone(), param.clone());
    field.listen("change", move |event| {
        let field = Node::of(&event);
        if let Some(file) = field.unchecked_ref::<HtmlInputElement>().files().and_then(|files| files.get(0)) {
            read(&sender, &file, Some(param.clone()));
        }
        // So that the same file can be chosen again after it was edited.
        field.set_value("");
    });
    field
}

/// Takes files that are dropped on `zone`, and tables that are pasted there outside a field.
pub fn watch(sender: &Sender, zone: &Node, outlined: &Rc<Node>) {
    let outline = |is_on: bool| {
        let outlined = Rc::downgrade(outlined);
        move || outlined.upgrade().iter().for_each(|node| node.flag("data-dropping", is_on))
    };
    let (mark, leave, land) = (outline(true), outline(false), outline(false));
    zone.listen("dragover", move |event| {
        let data = event.unchecked_ref::<DragEvent>().data_transfer();
        if data.is_some_and(|data| data.types().includes(&"Files".into(), 0)) {
            event.prevent_default();
            mark();
        }
    });
    zone.listen("dragleave", move |_| leave());
    let own = sender.clone();
    zone.listen("drop", move |event| {
        land();
        if let Some(file) =
            event.unchecked_ref::<DragEvent>().data_transfer().and_then(|data| data.files()?.get(0))
        {
            event.prevent_default();
            read(&own, &file, None);
        }
    });
    let sender = sender.clone();
    zone.listen("paste", move |event| {
        let data = event.unchecked_ref::<ClipboardEvent>().clipboard_data();
        let text = data.and_then(|data| data.get_data("text/plain").ok()).unwrap_or_default();
        if text.trim().contains(['\n', '\r']) && !Node::target(&event).is("textarea,[type=text]") {
            event.prevent_default();
            sender.send(pasted(&text, None));
        }
    });
}

//! Files that are dropped, chosen or pasted: data for a lab, or an export that restores its run.

use crate::controls::picker;
use crate::dom::{Node, el, when_settled};
use crate::element::{App, Element};
use crate::export::link_in_export;
use crate::host::catalogue;
use crate::pool;
use homeolab_schema::link::pack;
use homeolab_schema::message::{Event, Task};
use homeolab_schema::{Error, Kind, Link, Value};
use js_sys::Uint8Array;
use std::rc::Rc;
use wasm_bindgen::JsCast;
use web_sys::{ClipboardEvent, DragEvent, File};

pub fn listen(app: &App, root: &Node, host: &Node) {
    // The site's page takes a drop or a paste anywhere.
    let body =
        host.owner_document().and_then(|document| document.body()).filter(|_| host.has_attribute("page"));
    let zone = body.map_or_else(|| root.clone(), Node);
    app.on(&zone, "dragover", |element, event: &DragEvent| {
        if event.data_transfer().is_some_and(|data| data.types().includes(&"Files".into(), 0)) {
            event.prevent_default();
            element.layout.root.flag("data-dropping", true);
        }
    });
    app.when(&zone, "dragleave", |element| element.layout.root.flag("data-dropping", false));
    app.on(&zone, "drop", |element, event: &DragEvent| {
        element.layout.root.flag("data-dropping", false);
        if let Some(file) = event.data_transfer().and_then(|data| data.files()?.get(0)) {
            event.prevent_default();
            element.read_file(&file, element.file_param());
        }
    });
    app.on(&zone, "paste", |element, event: &ClipboardEvent| {
        let target = event.composed_path().get(0).unchecked_into::<web_sys::Element>();
        let text =
            event.clipboard_data().and_then(|data| data.get_data("text/plain").ok()).unwrap_or_default();
        let is_table = text.trim().contains(['\n', '\r']);
        if let Some(name) = element
            .file_param()
            .filter(|_| is_table && !target.matches("textarea,[type=text]").unwrap_or(false))
        {
            event.prevent_default();
            element.attach_text(name, &text);
        }
    });
}

impl Element {
    fn file_param(&self) -> Option<&'static str> {
        crate::host::listed(self.link.as_ref()?)
            .params
            .iter()
            .find(|param| param.kind == Kind::File)
            .map(|param| param.name.as_str())
    }

    /// Takes `file` as an export if it is one, and else as the parameter `name`.
    pub fn read_file(&mut self, file: &File, name: Option<&'static str>) {
        let key = name.unwrap_or("file");
        if let Err(fault) = pack::check_size(key, file.size() as u64) {
            return self.fail(&fault);
        }
        let app = self.app.clone();
        when_settled(&file.array_buffer(), move |buffer| {
            app.send(move |element| {
                let Some(bytes) = buffer.map(|buffer| Uint8Array::new(&buffer)) else {
                    return element.fail(&Error::new(key, "the file could not be read; allowed: a file, not a folder"));
                };
                match (link_in_export(&bytes), name) {
                    (Some(link), _) => match link.and_then(|link| Link::parse(&link, catalogue())) {
                        Ok(link) => element.go_to(link),
                        Err(fault) => element.fail(&fault),
                    },
                    (None, Some(name)) => element.attach(name, bytes),
                    (None, None) => {
                        let takers = catalogue().labs().filter(|lab| lab.params.iter().any(|param| param.kind == Kind::File));
                        let takers = takers.map(|lab| lab.title.as_str()).collect::<Vec<_>>().join(", ");
                        let problem = format!("this lab reads no data; allowed: an exported JSON, SVG or PNG here, or data in these labs: {takers}");
                        element.fail(&Error::new(key, &problem));
                    }
                }
            });
        });
    }

    pub fn attach_text(&mut self, name: &'static str, text: &str) {
        self.attach(name, Uint8Array::from(text.as_bytes()));
    }

    /// A worker packs or hashes the file, which may take too long for the page.
    fn attach(&mut self, name: &'static str, bytes: Uint8Array) {
        let Some(mut link) = self.link.clone() else { return };
        // The file that a link is waiting for has to match it. Any other file replaces the present one.
        if !self.layout.root.has_attribute("data-awaiting") {
            link.set(name, "none").ok();
        }
        self.halt();
        self.set_state("running");
        let app = self.app.clone();
        let listener = Rc::new(move |event| {
            app.send(move |element| match event {
                Event::Attached(text, _) => {
                    let file = Link::parse(&text, catalogue()).ok().and_then(|link| link.get(name).cloned());
                    element.figures.forget_axes();
                    element.commit(|link| {
                        link.index(name).map(|row| link.values[row] = file.unwrap_or(Value::File(None)))
                    });
                    element.layout.show_faults(&[]);
                    element.request();
                }
                Event::Failed(fault) => element.fail(&fault),
                _ => {}
            });
        });
        let ticket = pool::start(
            self.seat,
            &link.to_string(),
            &Task::Attach,
            vec![(name.to_owned(), bytes)],
            listener,
        );
        self.attaching = Some(Box::new(ticket));
    }

    /// In place of the figures of a link whose file did not fit in it.
    pub fn ask_for_file(&mut self, key: &str) {
        let Some(param) = self.link.as_ref().and_then(|link| crate::host::listed(link).param(key)) else {
            return;
        };
        let picker = picker(&self.app, param).attr("aria-label", &param.label);
        let request = format!(
            "This link needs a file ({}) that was too large to travel in it. Ask its sender for that file, then drop it here or choose it. ",
            param.name
        );
        self.layout.root.flag("data-awaiting", true);
        self.layout
            .verdict
            .cleared()
            .attr("data-tone", "neutral")
            .add(&el("span").text(&request).with(&picker));
    }
}

//! The share dialog: a link, a QR code, and snippets for a course, with a preview.

mod copy;
mod form;
mod qr;

pub use copy::copy_field;

use crate::dom::{Node, button, el};
use crate::element::Element;
use crate::host::{address, host, page_address};
use form::Form;
use homeolab_schema::{Link, Value};
use qr::Qr;
use wasm_bindgen::JsCast;
use web_sys::HtmlDialogElement;

/// The width in px that an iframe's height is measured at: a course page's text column.
const COURSE_WIDTH: f64 = 760.0;

pub struct Share {
    dialog: Node,
    base: Link,
    link: Link,
    form: Form,
    fault: Node,
    address: Node,
    qr: Node,
    script: Node,
    iframe: Node,
    frame: Node,
    preview: Node,
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('"', "&quot;").replace('<', "&lt;")
}

impl Element {
    pub fn open_share(&mut self) {
        let Some(link) = self.link.clone() else { return };
        let (close, choices, outputs) = (button("Close"), el("div.choices"), el("div.outputs"));
        let head = el("div.dialog-head")
            .with(&el("h2").attr("id", "share-title").text("Share and embed"))
            .with(&close);
        let dialog = el("dialog").attr("aria-labelledby", "share-title").with(&head);
        let form = Form::new(&choices, &link, self.outcome.as_deref());
        let (fault, qr) = (el("p.fault").attr("role", "status"), el("div.qr"));
        choices.add(&fault);

        let field = |label: &str, is_long: bool, shown: bool| {
            let (block, field) = copy_field(label, is_long);
            block.show(shown);
            outputs.add(&block);
            field
        };
        let is_hosted = address("homeolab.js").is_some();
        let link_field = field("Link", false, true);
        if link.values.iter().any(|value| matches!(value, Value::File(Some(file)) if !file.is_packed())) {
            outputs.add(&el("p.warning").text(
                "The link does not carry your file, which is too large. Its readers will be asked for it.",
            ));
        }
        let iframe =
            field("For Canvas, Moodle and others that strip scripts", true, address("embed.html").is_some());
        let script = field("For your own page or slides", true, is_hosted);
        outputs.add(&qr);

        let preview = el("homeo-lab");
        let frame = el("div.preview").with(&preview);
        dialog.add(&el("div.dialog-body").with(&choices).with(&outputs));
        dialog.add(&el("h3").text("Preview"));
        dialog.add(&frame);
        self.app.when(&choices, "input", |element| element.share.iter_mut().for_each(Share::update));
        self.app.when(&frame, "draw", |element| element.share.iter().for_each(Share::write_iframe));
        // The preview's events are not this element's.
        for kind in ["draw", "result", "linkchange", "drop", "paste"] {
            frame.listen(kind, |event| event.stop_propagation());
        }
        let own = dialog.clone();
        close.listen("click", move |_| own.unchecked_ref::<HtmlDialogElement>().close());
        self.app.when(&dialog, "close", |element| {
            element.share.take().into_iter().for_each(|share| share.dialog.remove())
        });

        let mut share = Share {
            dialog,
            base: link.clone(),
            link,
            form,
            fault,
            address: link_field,
            qr,
            script,
            iframe,
            frame,
            preview,
        };
        share.update();
        self.layout.root.add(&share.dialog);
        share.dialog.unchecked_ref::<HtmlDialogElement>().show_modal().ok();
        share.write_iframe();
        self.share = Some(share);
    }
}

impl Share {
    fn update(&mut self) {
        match self.form.apply(&self.base) {
            Ok(link) => self.link = link,
            Err(fault) => return self.fault.set_text(&fault.to_string()),
        }
        self.fault.set_text("");
        let link = self.link.to_string();
        let page = page_address(&link);
        self.address.set_value(&page);
        let script = escape(&address("homeolab.js").unwrap_or_default());
        self.script.set_value(&format!(
            "<script type=\"module\" src=\"{script}\"></script>\n<homeo-lab link=\"{}\"></homeo-lab>",
            escape(&link)
        ));
        self.preview.set("link", &link);
        self.write_iframe();
        let slot = self.qr.cleared();
        let Some(qr) = Qr::new(&page) else {
            return slot.add(&el("p.help").text("This link is too long for a QR code."));
        };
        let (save, file) = (button("Save the QR code"), qr.file());
        save.listen("click", move |_| {
            host().save("homeolab-qr.svg", "image/svg+xml", &file.as_bytes().into())
        });
        slot.with(&qr.node()).add(&save);
    }

    /// The preview is laid out at a course page's width and scaled down to fit, so its height is the iframe's.
    fn write_iframe(&self) {
        let scale = (f64::from(self.frame.client_width()) / COURSE_WIDTH).min(1.0);
        let height = f64::from(self.preview.offset_height());
        self.preview.css("width", &format!("{COURSE_WIDTH}px"));
        self.preview.css("transform", &format!("scale({scale})"));
        self.frame.css("height", &format!("{}px", (height * scale).ceil()));
        let source = escape(&format!("{}?{}", address("embed.html").unwrap_or_default(), self.link));
        let (title, height) = (escape(&self.link.lab.question), ((height + 24.0) / 10.0).ceil() * 10.0);
        self.iframe.set_value(&format!(r#"<iframe src="{source}" title="{title}" width="100%" height="{height}" style="border:0" loading="lazy" allow="clipboard-write"></iframe>"#));
    }
}

//! The dialog itself: the form's choices become a link, snippets and a preview.

use super::form::Form;
use super::qr::Qr;
use crate::dom::{Node, button, dialog, el};
use crate::host::{address, host, page_address};
use crate::view::copy::CopyField;
use homeolab_schema::link::{Display, Keys};
use homeolab_schema::{Error, Link, Outcome, Value};
use html_escape::encode_double_quoted_attribute as escape;
use std::cell::RefCell;
use std::rc::Rc;
use web_sys::Event;

/// The widths in px that an iframe's height is measured at: a course page's text column, a wide one, and a phone's.
const COURSE_WIDTH: f64 = 760.0;
const WIDE_WIDTH: f64 = 960.0;
const PHONE_WIDTH: f64 = 320.0;
/// A taller frame would not fit a phone's screen, and its figures scroll instead.
const USUAL_MOST_HEIGHT: f64 = 620.0;
/// What the style sheet keeps of a frame for its verdict and figures, and the dock's padding.
const ROOM_BESIDE_CONTROLS: f64 = 400.0;

pub struct Share(Rc<Dialog>);

struct Dialog {
    node: Node,
    base: Link,
    /// The finished run of `base`.
    outcome: Option<Rc<Outcome>>,
    form: Form,
    draft: RefCell<Keys>,
    advice: Node,
    address: CopyField,
    script: CopyField,
    iframe: CopyField,
    qr: Node,
    frame: Node,
    preview: Node,
}

impl Share {
    /// Opens it over `root`. It takes up the `draft` of an earlier dialog.
    pub fn open(root: &Node, link: Link, outcome: Option<Rc<Outcome>>, draft: Option<Keys>) -> Self {
        let draft = draft.unwrap_or_else(|| Keys::parse(&link.to_string(), |_| false));
        let node = dialog("Share and embed");
        let body = node.child(el("div.dialog-body"));
        let (choices, outputs) = (body.child(el("div.choices")), body.child(el("div.outputs")));
        let offer = |field: CopyField, is_possible: bool| {
            outputs.child(field.node.clone()).show(is_possible);
            field
        };
        node.add(&el("h3").text("Preview"));
        let frame = node.child(el("div.preview"));
        let dialog = Rc::new(Dialog {
            form: Form::new(&choices, &link, outcome.clone(), &draft),
            address: offer(CopyField::line("Link"), true),
            advice: outputs.child(el("div.advice").attr("role", "status")),
            iframe: offer(
                CopyField::block("For Canvas, Moodle and others that strip scripts"),
                address("embed.html").is_some(),
            ),
            script: offer(CopyField::block("For your own page or slides"), address("homeolab.js").is_some()),
            qr: outputs.child(el("div.qr")),
            preview: el("homeo-lab").attr("framed", "preview"),
            draft: RefCell::new(draft),
            base: link,
            outcome,
            frame,
            node,
        });

        let listen = |node: &Node, kind: &str, action: fn(&Dialog, &Event)| {
            let dialog = Rc::downgrade(&dialog);
            node.listen(kind, move |event| dialog.upgrade().iter().for_each(|dialog| action(dialog, &event)));
        };
        listen(&choices, "input", |dialog, event| dialog.follow(&Node::target(event)));
        listen(&choices, "click", |dialog, event| {
            Some(Node::target(event))
                .filter(|target| target.is("button"))
                .inspect(|button| dialog.follow(button));
        });
        listen(&dialog.qr, "click", |dialog, event| {
            if Node::target(event).is("button") {
                dialog.save_qr();
            }
        });
        listen(&dialog.frame, "draw", |dialog, _| dialog.write_iframe());
        // The preview's events are not this element's.
        for kind in ["draw", "result", "linkchange", "drop", "paste"] {
            dialog.frame.listen(kind, |event| event.stop_propagation());
        }

        dialog.update();
        dialog.frame.add(&dialog.preview);
        dialog.node.open_over(root);
        dialog.write_iframe();
        Self(dialog)
    }

    /// What the reader has picked and typed, which closing must not lose. A link with another task or sweep starts afresh.
    pub fn draft_for(&self, link: &Link) -> Option<Keys> {
        let (old, new) = (&self.0.base.display, &link.display);
        (old.challenge == new.challenge && old.controls == new.controls && self.0.base.sweep == link.sweep)
            .then(|| self.0.draft.borrow().clone())
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.0.node.remove();
    }
}

impl Dialog {
    fn link(&self) -> Result<Link, Error> {
        let mut link = self.base.clone();
        link.display =
            Display { pin: link.display.pin, adjustments: link.display.adjustments, ..Display::default() };
        self.draft.borrow().iter().try_for_each(|(key, text)| link.set(key, text))?;
        Ok(link)
    }

    fn follow(&self, target: &Node) {
        let had_conditions = self.draft.borrow().get("require").is_some();
        self.form.follow(target, had_conditions);
        self.update();
    }

    fn update(&self) {
        self.draft.replace(self.form.read());
        let (link, qr) = (self.link(), self.qr.cleared());
        self.form.fault.set_text(&link.as_ref().err().map(Error::to_string).unwrap_or_default());
        self.advice
            .cleared()
            .with_all(self.warnings(link.as_ref().ok()).map(|text| el("p.warning").text(text)));
        // No link at all is better than one that means something else than the form says.
        let Ok(link) = link.map(|link| link.to_string()) else {
            return [&self.address, &self.script, &self.iframe].iter().for_each(|field| field.set(""));
        };
        let (page, script) = (page_address(&link), address("homeolab.js").unwrap_or_default());
        self.address.set(&page);
        self.script.set(&format!(
            "<script type=\"module\" src=\"{}\"></script>\n<homeo-lab link=\"{}\"></homeo-lab>",
            escape(&script),
            escape(&link)
        ));
        self.preview.set("link", &link);
        self.write_iframe();
        match Qr::new(&page) {
            Some(code) => qr.with(&code.node()).add(&button("Save the QR code")),
            None => qr.add(&el("p.help").text("This link is too long for a QR code.")),
        }
    }

    fn warnings(&self, link: Option<&Link>) -> impl Iterator<Item = &'static str> {
        let challenge = link.map(|link| &link.display.challenge).filter(|challenge| challenge.is_set());
        let is_given_away = challenge
            .zip(self.outcome.as_ref())
            .is_some_and(|(task, run)| homeolab_homework::is_solved(task, &self.base, run));
        let has_large_file = self
            .base
            .values
            .iter()
            .any(|value| matches!(value, Value::File(Some(file)) if !file.is_packed()));
        let warnings = [
            (link.is_none(), "There is no link until the challenge's conditions are complete."),
            (
                has_large_file,
                "The link does not carry your file, which is too large. Its readers will be asked for it.",
            ),
            (
                is_given_away,
                "The present settings solve the challenge already, and students start from them.",
            ),
            (
                challenge.is_some() && link.is_some_and(|link| link.display.controls.is_none()),
                "Students may change every parameter, which gives most challenges an easy way out.",
            ),
        ];
        warnings.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text)
    }

    fn save_qr(&self) {
        if let Some(code) = self.link().ok().and_then(|link| Qr::new(&page_address(&link.to_string()))) {
            host().save("homeolab-qr.svg", "image/svg+xml", &code.file().as_bytes().into());
        }
    }

    /// The frame is as tall as the preview at a course page's width, within what a phone shows and needs.
    fn write_iframe(&self) {
        let Ok(link) = self.link() else { return };
        self.preview.css("width", &format!("{PHONE_WIDTH}px"));
        let controls =
            self.preview.shadow_root().and_then(|root| root.query_selector(".side > .controls").ok()?);
        let on_a_phone =
            controls.map_or(0.0, |controls| f64::from(controls.scroll_height())) + ROOM_BESIDE_CONTROLS;
        self.preview.css("width", &format!("{WIDE_WIDTH}px"));
        let when_wide = f64::from(self.preview.offset_height());
        self.preview.css("width", &format!("{COURSE_WIDTH}px"));
        let whole = f64::from(self.preview.offset_height());
        let scale = (f64::from(self.frame.client_width()) / COURSE_WIDTH).min(1.0);
        self.preview.css("transform", &format!("scale({scale})"));
        self.frame.css("height", &format!("{}px", (whole * scale).ceil()));

        let height =
            (whole.max(when_wide).min(USUAL_MOST_HEIGHT).max(on_a_phone) / 10.0).floor() * 10.0 + 10.0;
        let source = format!("{}?{link}", address("embed.html").unwrap_or_default());
        let (source, title) = (escape(&source), escape(&*link.lab.question));
        self.iframe.set(&format!(
            r#"<iframe src="{source}" title="{title}" width="100%" height="{height}" style="border:0" loading="lazy" allow="clipboard-write"></iframe>"#
        ));
    }
}

//! How the reader changes the link.

use super::Element;
use crate::api::object;
use homeolab_schema::link::{Display, Keys};
use homeolab_schema::{Error, Kind, Link};

/// A run of edits that make one step in the history, such as a drag.
#[derive(Default)]
pub struct Gesture {
    count: u32,
    /// The control that it is under way on.
    source: Option<String>,
}

impl Element {
    /// Changes the link as part of a gesture on `source`. A refusal leaves the link as it was.
    pub fn edit(&mut self, source: &str, change: impl FnOnce(&mut Link) -> Result<(), Error>) {
        let Some(mut link) = self.link.clone() else { return };
        match change(&mut link) {
            Ok(()) => self.take_edit(source, link),
            Err(fault) => self.fail(&fault),
        }
    }

    /// An edit that is a whole gesture, such as a click.
    pub fn commit(&mut self, change: impl FnOnce(&mut Link) -> Result<(), Error>) {
        self.settle();
        self.edit("", change);
        self.settle();
    }

    /// Goes to another link, as one step in the history.
    pub fn go_to(&mut self, link: Link) {
        self.figures.forget_axes();
        self.commit(|current| {
            *current = link;
            Ok(())
        });
    }

    fn take_edit(&mut self, source: &str, link: Link) {
        let is_failed = self.host.get_attribute("state").as_deref() == Some("error");
        if !is_failed && self.published.borrow().link.as_deref() == Some(&link.to_string()) {
            return;
        }
        if self.gesture.source.as_deref() != Some(source) {
            self.gesture = Gesture { count: self.gesture.count + 1, source: Some(source.to_owned()) };
        }
        let before = self.link.clone();
        self.layout.show_faults(&[]);
        (self.flow.excused, self.visible) = (None, true);
        self.adopt(link);
        self.publish_link(self.gesture.count, false);
        if !self.steer_live(before.as_ref()) {
            self.request();
        }
    }

    /// Ends the gesture under way.
    pub fn settle(&mut self) {
        if self.gesture.source.take().is_some() {
            self.publish_link(self.gesture.count, true);
            self.announce_soon();
        }
    }

    /// Gesture 0 is the opening of a link.
    pub(super) fn publish_link(&self, gesture: u32, settled: bool) {
        let Some(link) = &self.link else { return };
        let text = link.to_string();
        self.published.borrow_mut().link = Some(text.clone());
        let detail = [
            ("link", text.into()),
            ("lab", link.lab.name.as_str().into()),
            ("gesture", gesture.into()),
            ("settled", settled.into()),
        ];
        self.emit("linkchange", &object(&detail));
    }

    /// Sets keys that are written as in a link.
    pub fn set_keys(&mut self, keys: &str) {
        self.commit(|link| {
            Keys::parse(keys, |_| false).iter().try_for_each(|(key, text)| link.set(key, text))
        });
    }

    /// An embedded figure goes back to its author's link, and the page to the lab's defaults. Files stay.
    pub fn reset(&mut self) {
        let (Some(link), Some(home)) = (self.displayed_link(), &self.home) else { return };
        if link.display.controls.is_some() || link.display.challenge.is_set() || !self.is_page() {
            return self.go_to(home.clone());
        }
        let display = Display { pin: None, ..link.display.clone() };
        let mut fresh = Link { display, ..Link::defaults(&link.lab) };
        for (index, (_, file)) in
            link.entries().enumerate().filter(|(_, (param, _))| param.kind == Kind::File)
        {
            fresh.values[index] = file.clone();
        }
        self.go_to(fresh);
    }
}

//! Turns the text of a link into the element's own link, with a worker's help where the text shapes its lab.

use super::Element;
use crate::element::describer::Purpose;
use crate::host::catalogue;
use crate::state::{Activity, State};
use crate::{edits, recent};
use homeolab_schema::link::Keys;
use homeolab_schema::{Error, Kind, LabSpec, Link};
use std::sync::Arc;

impl Element {
    /// Opens the `link` attribute, or takes up `resume` where the reader left it.
    pub(super) fn open(&mut self, resume: Option<String>) {
        self.publisher.begin_opening();
        self.left_cells.extend(self.state.link.clone().zip(self.state.left_sweep.take()));
        (self.state.live, self.state.set_aside) = (None, None);
        let text = resume.or_else(|| self.host.get_attribute("link")).unwrap_or_default();
        let first_lab = catalogue().labs().next().filter(|_| self.state.is_page);
        match (Link::lab_in(&text, catalogue()), first_lab) {
            (Ok(lab), _) => {
                lab.typed_param().inspect(|typed| recent::restore(&text, &typed.name));
                // Back and a lab's own link may replace a text, which is then offered again.
                self.state.is_jumping = self.state.link.as_deref().and_then(edits::text).is_some();
                self.read(&text, lab);
            }
            (Err(fault), Some(first_lab)) => {
                self.take("", first_lab);
                self.state.faults.extend((!Keys::parse(&text, |_| false).is_empty()).then_some(fault));
            }
            (Err(fault), None) => {
                self.state = State::default();
                self.refuse(fault);
            }
        }
    }

    /// Goes to another link, as one step in the history.
    pub(super) fn visit(&mut self, text: &str) {
        match Link::lab_in(text, catalogue()) {
            Ok(lab) => {
                self.settle();
                self.publisher.begin_step();
                (self.is_visible, self.state.is_jumping) = (true, true);
                self.read(text, lab);
            }
            Err(fault) => self.state.faults = vec![fault],
        }
    }

    /// An embedded figure or a task goes back to its author's link, and the page to the lab's defaults.
    pub(super) fn reset(&mut self) {
        self.intake.dismiss(&mut self.state);
        let State { display, is_page, .. } = &self.state;
        let start = self.host.get_attribute("start").or_else(|| self.host.get_attribute("link"));
        match start.filter(|_| display.controls.is_some() || display.challenge.is_set() || !is_page) {
            Some(start) => self.visit(&start),
            None => self.jump(Box::new(edits::reset)),
        }
    }

    /// `listed` is the catalogue's description of the lab that `text` names.
    fn read(&mut self, text: &str, listed: &Arc<LabSpec>) {
        self.halt();
        if listed.shaped_by.is_empty() {
            self.take(text, listed);
        } else if self.is_visible {
            self.describer.ask(&self.sender, self.worker_id, text, Purpose::Read(text.to_owned()));
            self.state.activity = Activity::STARTED;
        } else {
            (self.unread, self.state.activity) = (Some(text.to_owned()), Activity::Idle);
        }
    }

    pub(super) fn take_description(&mut self, lab: Result<Arc<LabSpec>, Error>) {
        match (self.describer.take_purpose(), lab) {
            (Some(Purpose::Read(text)), Ok(lab)) => self.take(&text, &lab),
            (Some(Purpose::Read(text)), Err(fault)) => {
                let Ok(listed) = Link::lab_in(&text, catalogue()) else { return };
                let mut keys = Keys::parse(&text, |_| false);
                let has_default = listed.param(fault.key()).is_some_and(|param| param.kind != Kind::File);
                if self.state.is_page && has_default && keys.take(fault.key()).is_some() {
                    self.excused.push(fault);
                    return self.read(&keys.write(), listed);
                }
                let link = self.describer.salvage(&text, listed);
                self.adopt(link);
                self.excused.clear();
                self.refuse(fault);
            }
            (Some(Purpose::Reshape), Ok(lab)) => {
                let Some(link) = self.state.link.clone() else { return };
                let link = self.describer.reshape(&link, &lab);
                self.state.faults = self.adopt(link);
                self.run();
            }
            (Some(Purpose::Reshape), Err(fault)) => self.refuse(fault),
            (None, _) => {}
        }
    }

    /// Makes a link the element's own, from its text and its whole description.
    fn take(&mut self, text: &str, lab: &Arc<LabSpec>) {
        let (link, mut faults) = Link::parse_leniently_as(text, lab, catalogue());
        self.halt();
        self.describer.start_from(&link);
        self.screen.forget_axes();
        let is_cell = |cell: &Link| {
            link.sweep.is_none() && cell.lab.name == link.lab.name && cell.values == link.values
        };
        let sweep = self.left_cells.iter().rfind(|(cell, _)| is_cell(cell)).map(|(_, sweep)| sweep.clone());
        let text = self.describer.write(&link);
        self.state.set_link(link);
        (self.state.left_sweep, self.state.is_edited) = (sweep, false);
        faults.extend(self.state.follow_attributes(|name| self.host.get_attribute(name)));
        faults.append(&mut self.excused);
        let is_file = |fault: &Error| lab.param(fault.key()).is_some_and(|param| param.kind == Kind::File);
        if let Some(fault) = faults.iter().find(|fault| !self.state.is_page || is_file(fault)) {
            self.refuse(fault.clone());
        } else {
            (self.state.faults, self.excuses_faults) = (faults, self.state.is_page);
            self.run();
        }
        // The worker computes while the page hears of it.
        self.publisher.link(&self.state, text);
    }
}

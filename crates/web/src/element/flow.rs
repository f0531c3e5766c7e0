//! When an element runs. The newest link wins, and at most one waits behind the run under way.

use super::Element;
use crate::run::{self, Manner, Run};
use crate::timer::{Timer, now};
use homeolab_schema::message::Event;
use homeolab_schema::{Error, Kind, Link, human};
use std::rc::Rc;
use web_sys::{CustomEvent, CustomEventInit};

/// During a drag, a run gets this long for its first picture. Cancelling at once would starve the plots.
const GRACE_MS: i32 = 150;

#[derive(Default)]
pub struct Flow {
    run: Option<Run>,
    /// Whether the link has changed since the run began.
    behind: bool,
    has_drawn: bool,
    grace: Option<Timer>,
    began: f64,
    /// When the worker first reported progress, which a quick run never does.
    first_report: Option<f64>,
    /// On the page, the faults of the link that it was opened with, for which defaults stand in.
    pub excused: Option<Vec<Error>>,
}

impl Element {
    pub fn set_state(&self, state: &str) {
        self.host.set("state", state);
    }

    pub fn emit(&self, name: &str, detail: &wasm_bindgen::JsValue) {
        let init = CustomEventInit::new();
        init.set_bubbles(true);
        init.set_detail(detail);
        if let Ok(event) = CustomEvent::new_with_event_init_dict(name, &init) {
            self.host.dispatch_event(&event).ok();
        }
    }

    pub fn set_visible(&mut self, visible: bool) {
        self.visible = visible || self.is_page();
        self.refresh(false);
        if self.live.is_some() {
            self.pace_live();
        } else if self.visible && self.flow.behind && self.flow.run.is_none() {
            self.launch(true);
        }
    }

    /// Runs the link as soon as that makes sense.
    pub fn request(&mut self) {
        self.flow.behind = true;
        if !self.visible {
            self.flow.run = None;
            self.set_state("idle");
        } else if self.flow.run.is_none() || self.flow.has_drawn {
            self.launch(true);
        } else if self.flow.grace.is_none() {
            self.flow.grace = Some(self.app.after(GRACE_MS, |element| element.launch(true)));
        }
    }

    fn launch(&mut self, ask_first: bool) {
        self.halt();
        let Some(link) = &self.link else { return };
        let listener = self.app.listener(Self::hear);
        self.flow.run = Some(run::start(self.seat, link, Manner { ask_first, previews: true }, listener));
        self.flow.began = now();
        self.layout.show_status("", Some(0.0), false);
        self.set_state("running");
        self.run_pinned();
    }

    /// Ends the run under way without a word.
    pub fn halt(&mut self) {
        self.flow = Flow { excused: self.flow.excused.take(), ..Flow::default() };
        self.layout.show_status("", None, false);
    }

    pub fn stop(&mut self) {
        self.halt();
        self.rest("Stopped.", true);
    }

    pub fn run_anyway(&mut self) {
        self.launch(false);
    }

    fn rest(&self, status: &str, offer_run: bool) {
        self.layout.show_status(status, None, offer_run);
        self.layout.announcer.set_text(status);
        self.layout.set_stage("open");
        self.set_state("idle");
    }

    /// Shows a refusal. What is on screen stays, dimmed.
    pub fn fail(&mut self, fault: &Error) {
        self.halt();
        self.layout.show_faults(std::slice::from_ref(fault));
        self.layout.root.flag("data-outdated", true);
        if let Some(panels) = &self.panels {
            panels.controls.point_at(fault.keys());
            self.layout.set_stage(if self.outcome.is_some() || self.is_page() { "open" } else { "refused" });
        }
        self.set_state("error");
    }

    fn hear(&mut self, event: Event) {
        let ended = event.ends_job();
        match event {
            Event::Progress(fraction) => return self.show_progress(fraction),
            Event::Preview(outcome, fraction) => {
                self.show_progress(fraction);
                self.show(Rc::new(outcome), false);
            }
            Event::Done(outcome) if self.flow.behind => self.show(Rc::new(outcome), true),
            _ if self.flow.behind => {}
            Event::Done(outcome) => {
                let outcome = Rc::new(outcome);
                if self.link.as_ref().is_some_and(|link| link.sweep.is_none()) {
                    // Counted from the start, it would hold the download of the module.
                    self.seconds_a_run = self.flow.first_report.map_or(0.003, |time| 0.03 + now() - time);
                }
                self.halt();
                self.outcome = Some(outcome.clone());
                self.published.borrow_mut().set_outcome(outcome.clone());
                self.show(outcome, true);
                self.set_state("ready");
                self.announce_soon();
                return self.emit("result", &wasm_bindgen::JsValue::NULL);
            }
            Event::TooLong(seconds) => {
                self.halt();
                self.layout.root.flag("data-outdated", true);
                return self.rest(
                    &format!("This run takes about {}.", human::precise(human::rounded(seconds, 1), "s", 2)),
                    true,
                );
            }
            Event::Failed(fault) => return self.refused(fault),
            _ => {}
        }
        self.flow.has_drawn = true;
        if ended {
            self.flow.run = None;
        }
        if self.flow.behind {
            self.request();
        }
    }

    fn show_progress(&mut self, fraction: f64) {
        self.flow.first_report.get_or_insert_with(now);
        let spent = now() - self.flow.began;
        let left = spent * (1.0 - fraction) / fraction;
        let text = match spent > 1.5 && fraction > 0.002 && left >= 1.0 {
            true => format!("{} left", human::precise(human::rounded(left.round(), 2), "s", 2)),
            false => String::new(),
        };
        self.layout.show_status(&text, Some(fraction), false);
    }

    fn refused(&mut self, fault: Error) {
        if fault.awaits_file() {
            self.halt();
            self.clear_view();
            self.ask_for_file(fault.key());
            return self.rest("Waiting for the file.", false);
        }
        match (
            self.link.as_ref().and_then(|link| with_defaults_for(link, &fault)),
            self.flow.excused.as_mut(),
        ) {
            (Some(link), Some(excused)) => {
                excused.push(fault);
                self.layout.show_faults(excused);
                self.adopt(link);
                self.publish_link(0, true);
                self.launch(true);
            }
            _ => self.fail(&fault),
        }
    }
}

/// `link` with the defaults for the keys at fault, or else for all but its files. `None` if that changes nothing,
/// or if a file is at fault, since a default must never pass for the reader's data.
fn with_defaults_for(link: &Link, fault: &Error) -> Option<Link> {
    link.lab.param(fault.key()).filter(|param| param.kind != Kind::File)?;
    let reset = |is_at_fault: &dyn Fn(&str) -> bool| {
        let mut mended = link.clone();
        for (param, value) in link.lab.params.iter().zip(&mut mended.values) {
            if param.kind != Kind::File && is_at_fault(&param.name) {
                *value = param.default_value();
            }
        }
        (mended.values != link.values).then_some(mended)
    };
    reset(&|name| name == fault.key())
        .or_else(|| reset(&|name| fault.keys().iter().any(|key| key == name)))
        .or_else(|| reset(&|_| true))
}

//! Puts a link and an outcome on screen.

use super::{Element, Panels};
use crate::challenge::ChallengePanel;
use crate::controls::Controls;
use crate::dom::{el, window};
use crate::figures::Look;
use crate::results::Results;
use crate::run::{self, Manner, Run};
use crate::sweep::SweepPanel;
use crate::toolbar::Toolbar;
use homeolab_plot::Theme;
use homeolab_schema::link::Display;
use homeolab_schema::message::Event;
use homeolab_schema::{Link, Offer, Outcome, Tone, Value};
use std::rc::Rc;

/// A verdict is read out once the reader has paused for this long.
const ANNOUNCE_MS: i32 = 700;

#[derive(Default)]
pub struct Shown {
    outcome: Option<Rc<Outcome>>,
    /// The link's display keys, with the element's attributes.
    display: Display,
    /// Whether an unsolved challenge hides the verdict and the bounds.
    secret: bool,
    /// As last found, since finding it makes the browser work out all styles.
    theme: Option<Theme>,
    notes: (Vec<String>, Vec<String>, Vec<Offer>),
    pinned_link: Option<String>,
    pinned: Option<Rc<Outcome>>,
    pinned_run: Option<Run>,
}

impl Element {
    /// Makes `link` the element's own, and brings the controls in line with it.
    pub(super) fn adopt(&mut self, link: Link) {
        let before = self.link.replace(link.clone());
        let same_lab = before.as_ref().is_some_and(|before| before.lab.name == link.lab.name);
        if !same_lab {
            self.halt();
            (self.live, self.left_sweep) = (None, None);
            self.clear_view();
        }
        let unpinned = |display: &Display| Display { pin: None, ..display.clone() };
        if same_lab && before.is_some_and(|before| unpinned(&before.display) == unpinned(&link.display)) {
            self.sync_panels();
        } else {
            self.rebuild();
        }
    }

    pub(super) fn clear_view(&mut self) {
        self.outcome = None;
        self.shown = Shown { display: self.shown.display.clone(), ..Shown::default() };
        self.figures.clear();
        for part in [&self.layout.verdict, &self.layout.facts, &self.layout.notes] {
            part.cleared();
        }
    }

    pub(super) fn rebuild(&mut self) {
        let Some(link) = self.displayed_link() else { return };
        let (app, layout) = (&self.app, &self.layout);
        let is_compact = link.display.controls.as_ref().is_some_and(|names| names.len() <= 4);
        layout.root.flag("data-compact", is_compact);
        layout.root.flag("data-page", self.is_page());
        self.panels = Some(Panels {
            toolbar: Toolbar::new(
                app,
                &layout.side.cleared(),
                &layout.tools.cleared(),
                &link,
                self.is_page(),
            ),
            controls: Controls::new(app, &layout.side, &link),
            results: Results::new(app, &layout.extras.cleared(), &link),
            challenge: ChallengePanel::new(&layout.challenge.cleared(), &link),
            sweep: SweepPanel::new(app, &layout.sweep.cleared(), &link),
        });
        self.shown.secret = link.display.challenge.is_set();
        self.shown.display = link.display;
        self.sync_panels();
        self.show_again();
    }

    pub fn sync_panels(&mut self) {
        let (Some(panels), Some(link)) = (&mut self.panels, &self.link) else { return };
        panels.controls.sync(link);
        panels.toolbar.sync(link, self.live.is_some());
        panels.sweep.sync(link, self.left_sweep.is_some());
        self.layout.live.show(self.live.is_some());
    }

    pub fn show_again(&mut self) {
        if let Some(outcome) = self.shown.outcome.clone() {
            let finished = self.outcome.as_ref().is_some_and(|last| Rc::ptr_eq(last, &outcome));
            self.show(outcome, finished);
        }
    }

    pub fn show(&mut self, outcome: Rc<Outcome>, finished: bool) {
        let theme = self.shown.theme.unwrap_or_else(|| self.theme());
        self.shown.theme = Some(theme);
        let (Some(link), Some(panels)) = (&self.link, &self.panels) else { return };
        let challenge = &link.display.challenge;
        // The outcome may be a step behind the controls, and is judged by its own link.
        let judged = (challenge.is_set() && finished)
            .then(|| Link::parse(&outcome.link, crate::host::catalogue()).ok())
            .flatten();
        self.shown.secret = challenge.is_set()
            && !judged.is_some_and(|own| homeolab_homework::is_solved(challenge, &own, &outcome));
        let secret = self.shown.secret;
        panels.challenge.show(!secret, &outcome.link);
        panels.toolbar.keep_secret(secret);
        self.layout.root.flag("data-secret", secret);
        self.layout.root.flag("data-outdated", false);
        self.layout.root.flag("data-awaiting", false);
        self.layout.set_stage("open");

        let (verdict, line) = (&outcome.view.verdict, self.layout.verdict.cleared());
        if !secret {
            let tone = match verdict.tone {
                Tone::Neutral => "neutral",
                Tone::Good => "good",
                Tone::Caution => "caution",
                Tone::Bad => "bad",
            };
            // Labels from a file stay as they were written.
            let has_file = link.values.iter().any(|value| matches!(value, Value::File(Some(_))));
            let sentence = if has_file {
                el("span").text(&verdict.sentence)
            } else {
                el("span").prose(&verdict.sentence)
            };
            line.attr("data-tone", tone).add(&sentence);
        }
        panels.results.show(&self.layout.facts, link, (!secret).then_some(&*outcome), self.live.is_some());
        panels.results.colour(theme);
        self.show_notes(&outcome);
        let look = Look { theme, hide_spoilers: secret };
        let finished = finished || self.live.is_some();
        let names = super::arrangement::names(&outcome, &self.shown.display, finished);
        self.figures.offer(self.shown.display.controls.clone());
        self.arrange(&self.figures.show(&outcome, self.shown.pinned.as_ref(), &names, finished));
        self.figures.refresh(look, false);
        self.shown.outcome = Some(outcome);
        self.emit("draw", &wasm_bindgen::JsValue::NULL);
    }

    fn show_notes(&mut self, outcome: &Outcome) {
        let mut notes = (outcome.view.notes.clone(), outcome.warnings.clone(), outcome.view.offers.clone());
        if self.shown.secret {
            notes = Default::default();
        } else if self.shown.display.controls.is_some() {
            notes.2.clear();
        }
        if notes == self.shown.notes {
            return;
        }
        let list = self.layout.notes.cleared();
        notes.0.iter().for_each(|note| list.add(&el("p").text(note)));
        notes.1.iter().for_each(|warning| list.add(&el("p.warning").text(warning)));
        for Offer { label, keys } in notes.2.clone() {
            list.add(&self.app.button(&label, move |element| element.set_keys(&keys)));
        }
        self.shown.notes = notes;
    }

    /// The theme of the page around the element, told from its text colour, unless an attribute sets it.
    fn theme(&self) -> Theme {
        let has_light_text = || {
            let colour = window().get_computed_style(&self.host).ok()??.get_property_value("color").ok()?;
            let mut parts = colour.split(['(', ',', ' ', ')']).filter_map(|part| part.parse::<f64>().ok());
            let first = parts.next()?;
            Some(match colour.split('(').next()? {
                "rgb" | "rgba" => 0.3 * first + 0.6 * parts.next()? + 0.1 * parts.next()? > 150.0,
                "lab" | "lch" => first > 60.0,
                _ => first > 0.6,
            })
        };
        let is_dark = match self.host.get_attribute("theme").as_deref() {
            Some("dark") => true,
            Some("light") => false,
            _ => has_light_text().unwrap_or(false),
        };
        self.layout.root.set("data-theme", if is_dark { "dark" } else { "light" });
        if is_dark { Theme::Dark } else { Theme::Light }
    }

    /// Draws again whatever no longer fits its size, pixel ratio or theme.
    pub fn refresh(&mut self, at_once: bool) {
        if self.visible || at_once {
            let theme = *self.shown.theme.insert(self.theme());
            self.panels.iter().for_each(|panels| panels.results.colour(theme));
            self.figures.refresh(Look { theme, hide_spoilers: self.shown.secret }, at_once);
        }
    }

    pub fn announce_soon(&mut self) {
        self.announcement = Some(self.app.after(ANNOUNCE_MS, |element| {
            if element.layout.root.query_selector(":active").ok().flatten().is_some() {
                return;
            }
            let verdict = element.layout.verdict.text_content().unwrap_or_default();
            let mark = element.panels.as_ref().map(|panels| panels.challenge.mark()).unwrap_or_default();
            element.layout.announcer.set_text(format!("{mark} {verdict}").trim());
        }));
    }

    /// Fetches the run that the link pins, unless it is at hand.
    pub(super) fn run_pinned(&mut self) {
        let pinned = self.link.as_ref().filter(|link| link.sweep.is_none()).and_then(Link::pinned);
        let text = pinned.as_ref().map(Link::to_string);
        if text == self.shown.pinned_link {
            return;
        }
        let is_pinned = |outcome: &Rc<Outcome>| {
            let own =
                Link::parse(&outcome.link, crate::host::catalogue()).ok().filter(|own| own.sweep.is_none());
            own.zip(pinned.as_ref()).is_some_and(|(own, pinned)| own.values == pinned.values)
        };
        (self.shown.pinned_link, self.shown.pinned) = (text, self.outcome.clone().filter(is_pinned));
        self.shown.pinned_run = pinned.filter(|_| self.shown.pinned.is_none()).map(|pinned| {
            let listener = self.app.listener(|element, event| match event {
                Event::Done(outcome) => {
                    element.shown.pinned = Some(Rc::new(outcome));
                    element.show_again();
                }
                Event::Failed(fault) => {
                    element.layout.show_faults(&[homeolab_schema::Error::new("pin", &fault.to_string())])
                }
                _ => {}
            });
            run::start(self.seat, &pinned, Manner { ask_first: false, previews: false }, listener)
        });
    }
}

//! All that an element knows: its link, which run is on screen, and whether that run is the link's.
//!
//! The DOM and the exports are made from this value, and nothing is read back from them.

use crate::edits;
use homeolab_schema::link::Display;
use homeolab_schema::{Error, Link, Outcome, Text};
use std::rc::Rc;

/// With no more controls than these, an element is a small figure in someone's text.
const MOST_COMPACT_CONTROLS: usize = 4;

#[derive(Default)]
pub struct State {
    /// The site's own page goes on after bad input, where an embedded figure stops.
    pub is_page: bool,
    /// What the controls show.
    pub link: Option<Rc<Link>>,
    /// The link's display keys, under the element's attributes of the same names.
    pub display: Display,
    /// What is being done about `link`.
    pub activity: Activity,
    pub shown: Option<Shown>,
    pub pinned: Option<Shown>,
    pub faults: Vec<Error>,
    pub live: Option<Live>,
    /// A file that is not in the link yet, since no run has accepted it.
    pub candidate: Option<Candidate>,
    /// The names of the files that were loaded here, by their tokens.
    pub file_names: Vec<(String, String)>,
    /// The link whose file the last step has left behind.
    pub set_aside: Option<Rc<Link>>,
    /// The sweep whose cell was opened.
    pub left_sweep: Option<Rc<Link>>,
    /// Of each group of alternative figures, the one that the reader chose. The latest stands first.
    pub chosen_figures: Vec<String>,
    pub unfolded: Vec<Fold>,
    /// Whether the next link is a leap, such as a preset, which may leave a file behind unasked.
    pub is_jumping: bool,
    /// Whether the reader has changed the link since it was opened.
    pub is_edited: bool,
    /// Whether samples are being computed, to be saved.
    pub is_sampling: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fold {
    Figures,
    Controls,
    Results,
}

#[derive(Clone, Default, PartialEq)]
pub enum Activity {
    /// Out of view, so not started.
    #[default]
    Idle,
    Running {
        fraction: f64,
        seconds_left: Option<f64>,
    },
    Done,
    /// It would take this many seconds, and waits for a click.
    Held(f64),
    /// By the reader, at this fraction.
    Stopped(f64),
    /// The link names a file of this parameter that it does not carry.
    AwaitsFile(Text),
    /// The reason is in [`State::faults`].
    Refused,
}

impl Activity {
    pub const STARTED: Self = Self::Running { fraction: 0.0, seconds_left: None };
}

/// A run, finished or so far.
#[derive(Clone)]
pub struct Shown {
    pub outcome: Rc<Outcome>,
    /// What was run. During a drag it is a step behind the controls.
    pub link: Rc<Link>,
    pub is_finished: bool,
}

#[derive(Clone, PartialEq)]
pub struct Live {
    pub is_paused: bool,
    /// Model time over real time.
    pub speed: f64,
    /// In s of model time.
    pub reached: f64,
    /// Whether the machine is too slow for `speed`.
    pub lags: bool,
}

#[derive(Clone)]
pub struct Candidate {
    pub name: String,
    /// The link with the file in it, once a worker has packed that.
    pub link: Option<Rc<Link>>,
    pub refusal: Option<Error>,
    /// Of the run that tries it, from 0 to 1.
    pub progress: f64,
}

impl Candidate {
    pub fn new(name: String) -> Self {
        Self { name, link: None, refusal: None, progress: 0.0 }
    }
}

impl State {
    /// The run on screen, if it is the finished run of the link on screen. Only that may be exported.
    pub fn current(&self) -> Option<&Shown> {
        self.shown.as_ref().filter(|_| self.activity == Activity::Done && self.live.is_none())
    }

    /// Whether the figures show something else than the controls say, and nothing is under way to mend that.
    pub fn is_outdated(&self) -> bool {
        match self.activity {
            Activity::Refused | Activity::Held(_) => true,
            Activity::Stopped(_) => !self.shows_own_link(),
            _ => false,
        }
    }

    pub fn shows_own_link(&self) -> bool {
        self.shown.as_ref().zip(self.link.as_ref()).is_some_and(|(shown, link)| Rc::ptr_eq(&shown.link, link))
    }

    /// Whether the challenge is solved, and the reader may know it.
    pub fn is_solved(&self) -> bool {
        let challenge = &self.display.challenge;
        let solves = |shown: &Shown| {
            shown.is_finished && homeolab_homework::is_solved(challenge, &shown.link, &shown.outcome)
        };
        !challenge.hides_mark && !self.is_outdated() && self.shown.as_ref().is_some_and(solves)
    }

    /// Whether a challenge hides the verdict, the numbers and the bounds.
    pub fn is_secret(&self) -> bool {
        self.display.challenge.is_set() && !self.is_solved()
    }

    /// The file that is being tried, and has been neither accepted nor refused.
    pub fn file_on_trial(&self) -> Option<&Candidate> {
        self.candidate.as_ref().filter(|candidate| candidate.refusal.is_none())
    }

    /// The element's attribute `state`.
    pub fn word(&self) -> &'static str {
        match self.activity {
            _ if self.file_on_trial().is_some() => "running",
            Activity::Refused => "error",
            Activity::Running { .. } => "running",
            Activity::Done => "ready",
            _ => "idle",
        }
    }

    /// The reason why nothing runs.
    pub fn refusal(&self) -> Option<&Error> {
        self.faults.first().filter(|_| self.activity == Activity::Refused)
    }

    pub fn refuse(&mut self, fault: Error) {
        if fault.awaits_file() {
            (self.faults, self.shown) = (Vec::new(), None);
            self.activity = Activity::AwaitsFile(fault.key().to_owned().into());
        } else {
            (self.faults, self.activity) = (vec![fault], Activity::Refused);
        }
    }

    /// `link` as it can be opened again: a pin carries no files, so one from other files is left out.
    pub fn lasting(&self, link: &Link) -> Link {
        let mut link = link.clone();
        if self.pinned.as_ref().is_some_and(|pinned| !edits::files(&pinned.link).eq(edits::files(&link))) {
            link.display.pin = None;
        }
        link
    }

    /// Nothing of one lab carries over to another.
    pub fn set_link(&mut self, link: Link) {
        let (link, is_jumping) = (Rc::new(link), std::mem::take(&mut self.is_jumping));
        match self.link.take().filter(|before| before.lab.name == link.lab.name) {
            None => {
                *self = Self {
                    is_page: self.is_page,
                    file_names: std::mem::take(&mut self.file_names),
                    ..Self::default()
                }
            }
            Some(before)
                if is_jumping
                    && edits::text(&before).is_some_and(|text| edits::text(&link) != Some(text)) =>
            {
                self.set_aside = Some(before);
            }
            Some(before) if edits::files(&link).count() < edits::files(&before).count() => {
                self.set_aside = is_jumping.then_some(before);
            }
            Some(_) if edits::files(&link).next().is_some() => self.set_aside = None,
            Some(_) => {}
        }
        self.link = Some(link);
    }

    /// Lays the attributes `controls` and `show` over the link's own keys, and gives their faults.
    pub fn follow_attributes(&mut self, attribute: impl Fn(&str) -> Option<String>) -> Vec<Error> {
        let Some(link) = &self.link else { return Vec::new() };
        self.display = link.display.clone();
        let given = ["controls", "show"].into_iter().filter_map(|key| Some((key, attribute(key)?)));
        given
            .filter_map(|(key, text)| self.display.set(key, &text, &link.lab, link.sweep.as_ref()).err())
            .collect()
    }

    /// The site's own page has room for the usual layout, however few the controls.
    pub fn is_compact(&self) -> bool {
        self.has_few_controls() && !self.is_page
    }

    /// The key to the pinned run.
    pub fn pin_label(&self) -> String {
        let runs = self.shown.as_ref().zip(self.pinned.as_ref());
        runs.map(|(shown, pinned)| shown.link.pin_label(&pinned.link)).unwrap_or_default()
    }

    pub fn has_few_controls(&self) -> bool {
        let has_editor = |names: &[String]| {
            self.link
                .as_ref()
                .and_then(|link| link.lab.typed_param())
                .is_some_and(|text| names.iter().any(|name| text.name == *name))
        };
        self.display
            .controls
            .as_ref()
            .is_some_and(|names| names.len() <= MOST_COMPACT_CONTROLS && !has_editor(names))
    }

    /// Whether the run's sentences may hold labels from a reader's file, which must stay as they were written.
    pub fn quotes_labels(&self) -> bool {
        let is_data = |link: &Link, row: usize| link.lab.typed_param() != Some(&link.lab.params[row]);
        self.link.as_ref().is_some_and(|link| edits::files(link).any(|(row, _)| is_data(link, row)))
    }

    pub fn is_unfolded(&self, fold: Fold) -> bool {
        self.unfolded.contains(&fold)
    }

    pub fn set_unfolded(&mut self, fold: Fold, is_open: bool) {
        self.unfolded.retain(|open| *open != fold);
        self.unfolded.extend(is_open.then_some(fold));
    }

    pub fn file_name(&self, token: &str) -> Option<&str> {
        self.file_names.iter().rfind(|(known, _)| known == token).map(|(_, name)| name.as_str())
    }
}

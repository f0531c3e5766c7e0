//! Everything that can happen to an element. Panels, timers and workers send these, and know no more of it.

use crate::dom::{self, Node};
use crate::figures::{Format, Request};
use crate::pool::Listener;
use crate::state::Fold;
use crate::timer::Timer;
use homeolab_schema::message::Event;
use homeolab_schema::{Error, Link, Text};
use js_sys::Uint8Array;
use std::rc::Rc;

/// A refusal leaves the link as it was.
pub type Change = Box<dyn FnOnce(&mut Link) -> Result<(), Error>>;

#[allow(clippy::large_enum_variant, reason = "an action is moved once, and few wait at a time")]
pub enum Action {
    /// Opens the `link` attribute, or takes up this link where the reader left it.
    Open(Option<String>),
    /// The attributes `controls` or `show` have changed.
    Rearrange,
    Visible(bool),
    /// The size, the pixel ratio or the theme may have changed. `at_once` includes what is out of view.
    Refresh {
        at_once: bool,
    },

    /// One of a run of changes that make one step in the history, such as a drag.
    Edit {
        gesture: String,
        change: Change,
    },
    /// The end of such a run.
    Settle,
    /// A change that is a whole step.
    Commit(Change),
    /// A step to a setting so different that the axes start afresh.
    Jump(Change),
    /// A step to this link, of any lab.
    Visit(String),
    Reset,
    ToggleSweep,
    ReturnToSweep,
    Figure(Request),

    Run,
    Stop,
    GraceOver,
    Live(Playback),
    Heard(Job, Box<Event>),

    Receive(Upload),
    /// Sets keys that say how a file is read.
    ReadAs(String),
    /// Gives up the file that was refused.
    Dismiss,
    /// Something went wrong that leaves the run as it is.
    Complain(Error),

    Save(Export),
    Share,
    ShowMethods,
    /// A field has changed in the dialog of a figure for a paper.
    EditPaper,
    SavePaper(Format),
    /// Shows this one of a group of alternative figures.
    ChooseFigure(String),
    Unfold(Fold, bool),
    Announce,
}

#[derive(Clone, Copy)]
pub enum Playback {
    Toggle,
    Pause,
    Restart,
    Speed(f64),
    Frame,
}

/// What a worker is doing for an element.
#[derive(Clone, Copy)]
pub enum Job {
    Run,
    Pin,
    Live,
    Describe,
    File,
    Samples,
    Picture,
}

/// A file that was dropped, chosen or pasted.
#[derive(Clone)]
pub struct Upload {
    pub name: String,
    pub bytes: Uint8Array,
    /// The parameter that the reader meant it for, if they said.
    pub param: Option<Text>,
}

pub enum Export {
    Csv,
    Json,
    /// With the time between two rows, as a link writes it.
    Samples(String),
    /// The result's table of this name.
    Table(Text),
    /// The file of this parameter.
    File(Text),
}

/// A line to an element. It does nothing once the element is gone.
#[derive(Clone)]
pub struct Sender(pub Rc<dyn Fn(Action)>);

impl Sender {
    pub fn send(&self, action: Action) {
        self.0(action);
    }

    /// `action` gets the node that was listened to.
    pub fn on(&self, node: &Node, kind: &str, action: impl Fn(&Node) -> Action + 'static) {
        let sender = self.clone();
        node.listen(kind, move |event| sender.send(action(&Node::of(&event))));
    }

    pub fn button(&self, label: &str, action: impl Fn() -> Action + 'static) -> Node {
        let button = dom::button(label);
        self.on(&button, "click", move |_| action());
        button
    }

    /// A `<details>` whose being open is part of the state.
    pub fn fold(&self, which: Fold, class: &str, title: &str) -> Node {
        let fold = dom::fold(class, title);
        self.on(&fold, "toggle", move |fold| Action::Unfold(which, fold.has_attribute("open")));
        fold
    }

    pub fn after(&self, ms: i32, action: Action) -> Timer {
        let sender = self.clone();
        Timer::after(ms, move || sender.send(action))
    }

    pub fn listener(&self, job: Job) -> Listener {
        let sender = self.clone();
        Rc::new(move |event| sender.send(Action::Heard(job, Box::new(event))))
    }
}

impl Action {
    pub fn edit(gesture: &str, change: impl FnOnce(&mut Link) -> Result<(), Error> + 'static) -> Self {
        Self::Edit { gesture: gesture.to_owned(), change: Box::new(change) }
    }

    pub fn commit(change: impl FnOnce(&mut Link) -> Result<(), Error> + 'static) -> Self {
        Self::Commit(Box::new(change))
    }

    pub fn jump(change: impl FnOnce(&mut Link) -> Result<(), Error> + 'static) -> Self {
        Self::Jump(Box::new(change))
    }

    /// Sets one key, from its text in a link.
    pub fn set(key: &Text, text: String) -> Self {
        let key = key.clone();
        Self::commit(move |link| link.set(&key, &text))
    }
}

//! When an element runs. The newest link wins, and at most one waits behind the run under way.

use crate::action::{Action, Job, Sender};
use crate::pool::{Handle, RunOptions};
use crate::run;
use crate::state::{Activity, Shown, State};
use crate::timer::{Timer, now};
use homeolab_schema::link::Display;
use homeolab_schema::message::Event;
use homeolab_schema::{Error, Link, Outcome};
use std::rc::Rc;

/// During a drag, a run gets this long for its first picture. Cancelling at once would starve the plots.
const GRACE_MS: i32 = 150;
/// A guess of the time left is shown after this many seconds.
const SECONDS_BEFORE_GUESSING: f64 = 1.5;

struct UnderWay {
    _run: Handle,
    link: Rc<Link>,
    /// Whether the element's link has changed since it began.
    is_behind: bool,
    has_drawn: bool,
    grace: Option<Timer>,
    began: f64,
    /// When the worker first reported progress, which a quick run never does.
    first_report: Option<f64>,
}

pub struct Runner {
    sender: Sender,
    worker_id: usize,
    under_way: Option<UnderWay>,
    /// The last finished sweep, so that the way back from one of its cells costs nothing.
    last_sweep: Option<Shown>,
    /// The key `pin` that [`State::pinned`] answers, and its run while that lasts.
    pin: Option<String>,
    pin_run: Option<(Handle, Rc<Link>)>,
    /// How long the last single run took.
    pub seconds_a_run: f64,
}

/// Whether they differ at most in their pins, and in how their figures are drawn.
fn is_same_run(old: &Link, new: &Link) -> bool {
    let Display { adjustments, pin, .. } = new.display.clone();
    old.values == new.values
        && Link { display: Display { adjustments, pin, ..old.display.clone() }, ..old.clone() }.to_string()
            == new.to_string()
}

fn only_restyles(old: &Link, new: &Link) -> bool {
    let (old, new) = (&old.display.adjustments, &new.display.adjustments);
    old != new && old.zooms_like(new)
}

/// The outcome that `link` would have, which is the same run.
fn relinked(run: &Shown, link: &Link) -> Outcome {
    let (mut outcome, text) = (Outcome::clone(&run.outcome), link.to_string());
    let misfits = run.link.display.adjustments.misfits(&outcome.view.figures);
    outcome.warnings.retain(|warning| !misfits.contains(warning));
    outcome.warnings.extend(link.display.adjustments.misfits(&outcome.view.figures));
    Outcome { methods: outcome.methods.replace(&outcome.link, &text), link: text, ..outcome }
}

impl Runner {
    pub fn new(sender: &Sender, worker_id: usize) -> Self {
        let sender = sender.clone();
        Self {
            sender,
            worker_id,
            under_way: None,
            last_sweep: None,
            pin: None,
            pin_run: None,
            seconds_a_run: 1.0,
        }
    }

    /// Runs the state's link as soon as that makes sense.
    pub fn request(&mut self, state: &mut State) {
        match self.under_way.as_mut().filter(|run| !run.has_drawn) {
            Some(run) => {
                run.is_behind = true;
                run.grace.get_or_insert_with(|| self.sender.after(GRACE_MS, Action::GraceOver));
                state.activity = Activity::STARTED;
            }
            None => self.launch(state, true),
        }
    }

    /// `ask_first` holds back a long run.
    pub fn launch(&mut self, state: &mut State, ask_first: bool) {
        self.halt();
        let Some(link) = state.link.clone() else { return };
        self.run_pinned(state);
        let known = state
            .shown
            .iter()
            .chain(&self.last_sweep)
            .find(|run| run.is_finished && is_same_run(&run.link, &link));
        if let Some(run) = known.filter(|run| link.sweep.is_some() || only_restyles(&run.link, &link)) {
            state.shown = Some(Shown { outcome: Rc::new(relinked(run, &link)), link, is_finished: true });
            state.activity = Activity::Done;
            return;
        }
        // A zoom keeps its picture until the finer one is whole.
        let is_zoom = known.is_some_and(|run| run.link.display.adjustments != link.display.adjustments);
        let options = RunOptions { ask_first: ask_first && !is_zoom, previews: !is_zoom };
        self.under_way = Some(UnderWay {
            _run: run::start(self.worker_id, &link.to_string(), options, self.sender.listener(Job::Run)),
            link,
            is_behind: false,
            has_drawn: false,
            grace: None,
            began: now(),
            first_report: None,
        });
        state.activity = Activity::STARTED;
    }

    /// Ends the run under way without a word.
    pub fn halt(&mut self) {
        self.under_way = None;
    }

    pub fn stop(&mut self, state: &mut State) {
        self.halt();
        if let Activity::Running { fraction, .. } = state.activity {
            state.activity = Activity::Stopped(fraction);
        }
    }

    /// Hands back the refusal of the present link.
    pub fn hear(&mut self, state: &mut State, event: Event) -> Result<(), Error> {
        let Some(run) = &mut self.under_way else { return Ok(()) };
        let (link, is_behind) = (run.link.clone(), run.is_behind);
        match event {
            Event::Progress(fraction) => {
                state.activity = run.progress(fraction);
                return Ok(());
            }
            Event::Preview(outcome, fraction) => {
                (state.activity, run.has_drawn) = (run.progress(fraction), true);
                state.shown = Some(Shown { outcome: Rc::new(outcome), link, is_finished: false });
            }
            Event::Done(outcome) => {
                let shown = Shown { outcome: Rc::new(outcome), link, is_finished: true };
                match shown.link.sweep {
                    Some(_) => self.last_sweep = Some(shown.clone()),
                    // Counted from the start, it would hold the download of the module.
                    None => self.seconds_a_run = run.first_report.map_or(0.003, |time| 0.03 + now() - time),
                }
                state.shown = Some(shown);
                state.activity = Activity::Done;
                self.halt();
            }
            Event::TooLong(seconds) => {
                state.activity = Activity::Held(seconds);
                self.halt();
            }
            Event::Failed(fault) if !is_behind => {
                self.halt();
                return Err(fault);
            }
            _ => {}
        }
        if is_behind {
            self.launch(state, true);
        }
        Ok(())
    }

    /// Fetches the run that the link pins, unless it is at hand. One that is at hand outlives a change of file.
    fn run_pinned(&mut self, state: &mut State) {
        let link = state.link.as_ref().filter(|link| link.sweep.is_none());
        let pin = link.and_then(|link| link.display.pin.clone());
        if pin == self.pin && (state.pinned.is_some() || self.pin_run.is_some()) {
            return;
        }
        let wanted = link.and_then(|link| link.pinned());
        let is_wanted = |shown: &Shown| {
            let is_single = shown.is_finished && shown.link.sweep.is_none();
            is_single && wanted.as_ref().is_some_and(|wanted| wanted.values == shown.link.values)
        };
        (self.pin, state.pinned) = (pin, state.shown.clone().filter(is_wanted));
        self.pin_run = wanted.filter(|_| state.pinned.is_none()).map(|wanted| {
            let options = RunOptions { ask_first: false, previews: false };
            (
                run::start(self.worker_id, &wanted.to_string(), options, self.sender.listener(Job::Pin)),
                Rc::new(wanted),
            )
        });
    }

    pub fn hear_pinned(&mut self, state: &mut State, event: Event) {
        match (event, &self.pin_run) {
            (Event::Done(outcome), Some((_, link))) => {
                state.pinned =
                    Some(Shown { outcome: Rc::new(outcome), link: link.clone(), is_finished: true });
                self.pin_run = None;
            }
            (Event::Failed(fault), _) => state.faults = vec![Error::new("pin", &fault.to_string())],
            _ => {}
        }
    }
}

impl UnderWay {
    fn progress(&mut self, fraction: f64) -> Activity {
        self.first_report.get_or_insert_with(now);
        let spent = now() - self.began;
        let left = spent * (1.0 - fraction) / fraction;
        let can_guess = spent > SECONDS_BEFORE_GUESSING && fraction > 0.002 && left >= 1.0;
        Activity::Running { fraction, seconds_left: can_guess.then_some(left.round()) }
    }
}

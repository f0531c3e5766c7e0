//! Live mode: a run without end, paced by the screen's frames, so that it rests while the tab is hidden.

use crate::action::{Action, Job, Playback, Sender};
use crate::pool::{self, Ticket};
use crate::state::{Activity, Shown, State};
use crate::timer::{Timer, now};
use homeolab_schema::Link;
use homeolab_schema::message::{Event, Task};
use std::rc::Rc;

/// A longer gap between frames, in s, was a rest and is not made up for.
const LONGEST_FRAME: f64 = 0.1;

pub struct LiveRun {
    sender: Sender,
    ticket: Ticket,
    /// The link that the worker last heard of.
    told: Rc<Link>,
    awaits_frame: bool,
    /// The model time that was last asked for, and the clock then.
    asked: (f64, f64),
    frame: Option<Timer>,
}

impl LiveRun {
    /// `None` unless the state is in live mode.
    pub fn start(sender: &Sender, worker_id: usize, state: &mut State) -> Option<Self> {
        let (live, link) = (state.live.as_mut()?, state.link.clone()?);
        (live.is_paused, live.reached, live.lags) = (false, 0.0, false);
        Some(Self {
            ticket: pool::start(
                worker_id,
                &link.to_string(),
                &Task::Live,
                Vec::new(),
                sender.listener(Job::Live),
            ),
            sender: sender.clone(),
            told: link,
            awaits_frame: false,
            asked: (0.0, now()),
            frame: None,
        })
    }

    /// Whether the running simulation can take on `link`, or has to start again.
    pub fn can_steer_to(&self, link: &Link) -> bool {
        link.entries().zip(&self.told.values).all(|((param, new), old)| param.live || new == old)
    }

    /// Asks for the next frame, if the run should go on.
    pub fn schedule_frame(&mut self, state: &mut State, is_visible: bool) {
        let plays = is_visible && state.live.as_ref().is_some_and(|live| !live.is_paused);
        let sender = self.sender.clone();
        self.frame = (plays && !self.awaits_frame)
            .then(|| Timer::next_frame(move || sender.send(Action::Live(Playback::Frame))));
        state.activity = if plays { Activity::STARTED } else { Activity::Idle };
    }

    pub fn advance(&mut self, state: &State) {
        let (Some(live), Some(link)) = (&state.live, &state.link) else { return };
        let (model, clock) = self.asked;
        self.asked = (model + live.speed * (now() - clock).min(LONGEST_FRAME), now());
        // The worker moves in whole steps, and may be ahead.
        if self.asked.0 > live.reached {
            let is_steered = !Rc::ptr_eq(link, &self.told);
            self.ticket.update(is_steered.then(|| link.to_string()), self.asked.0);
            (self.told, self.awaits_frame) = (link.clone(), true);
        }
    }

    pub fn hear(&mut self, state: &mut State, event: Event) {
        if let (Event::Preview(outcome, reached), Some(live)) = (event, &mut state.live) {
            (live.reached, live.lags) = (reached, reached < self.asked.0);
            (self.awaits_frame, self.asked.0) = (false, self.asked.0.min(reached));
            state.shown =
                Some(Shown { outcome: Rc::new(outcome), link: self.told.clone(), is_finished: false });
        }
    }
}

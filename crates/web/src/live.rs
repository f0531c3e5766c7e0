//! Live mode: a run without end, paced by the screen's frames, so that it rests while the tab is hidden.

use crate::dom::{Node, el, labelled, option};
use crate::element::Element;
use crate::pool::{self, Ticket};
use crate::timer::{Timer, now};
use homeolab_schema::message::{Event, Task};
use homeolab_schema::{Link, human};
use std::rc::Rc;

const SPEEDS: [&str; 6] = ["0.1", "0.25", "0.5", "1", "2", "5"];
/// A longer gap between frames, in s, was a rest and is not made up for.
const LONGEST_FRAME: f64 = 0.1;

pub struct Live {
    ticket: Option<Ticket>,
    pause: Node,
    speed: Node,
    clock: Node,
    paused: bool,
    /// Whether the worker has yet to hear of the present link.
    steered: bool,
    awaiting: bool,
    /// The model time that was last asked for, and the clock then.
    asked: (f64, f64),
    reached: f64,
    frame: Option<Timer>,
}

impl Element {
    pub fn toggle_live(&mut self) {
        self.halt();
        self.figures.forget_axes();
        if self.live.take().is_some() {
            self.sync_panels();
            return self.request();
        }
        let speed = SPEEDS
            .iter()
            .fold(el("select"), |menu, speed| menu.with(&option(speed, &format!("{speed} × real time"))));
        speed.set_value("1");
        let (pause, clock) = (self.app.button("Pause", Self::toggle_pause), el("span.clock"));
        let restart = self.app.button("Restart", Self::restart_live);
        self.layout.live.cleared().with(&pause).with(&restart).with(&labelled("Speed", &speed)).add(&clock);
        let asked = (0.0, now());
        self.live = Some(Live {
            ticket: None,
            pause,
            speed,
            clock,
            paused: false,
            steered: false,
            awaiting: false,
            asked,
            reached: 0.0,
            frame: None,
        });
        self.sync_panels();
        self.restart_live();
    }

    fn restart_live(&mut self) {
        let (Some(live), Some(link)) = (&mut self.live, &self.link) else { return };
        live.ticket = None;
        live.ticket = Some(pool::start(
            self.seat,
            &link.to_string(),
            &Task::Live,
            Vec::new(),
            self.app.listener(Self::hear_live),
        ));
        (live.paused, live.steered, live.awaiting) = (false, false, false);
        (live.asked, live.reached) = ((0.0, now()), 0.0);
        self.figures.forget_axes();
        self.pace_live();
    }

    fn toggle_pause(&mut self) {
        self.live.iter_mut().for_each(|live| live.paused = !live.paused);
        self.pace_live();
    }

    /// Hands an edit to the live run. False if there is none to take it.
    pub fn steer_live(&mut self, before: Option<&Link>) -> bool {
        let (Some(live), Some(link)) = (&mut self.live, &self.link) else { return false };
        if link.sweep.is_some() {
            self.live = None;
            self.sync_panels();
            return false;
        }
        let only_live_changed = |before: &Link| {
            link.entries().zip(&before.values).all(|((param, new), old)| param.live || new == old)
        };
        if live.ticket.is_some() && before.is_some_and(only_live_changed) {
            live.steered = true;
        } else {
            self.restart_live();
        }
        true
    }

    /// Asks for the next frame, if the run should go on.
    pub fn pace_live(&mut self) {
        let Some(live) = self.live.as_mut().filter(|live| live.ticket.is_some()) else { return };
        let plays = self.visible && !live.paused;
        live.pause.set_text(if live.paused { "Play" } else { "Pause" });
        let app = self.app.clone();
        live.frame =
            (plays && !live.awaiting).then(|| Timer::next_frame(move || app.send(Self::advance_live)));
        self.set_state(if plays { "running" } else { "idle" });
    }

    fn advance_live(&mut self) {
        let (Some(live), Some(link)) = (&mut self.live, &self.link) else { return };
        let ((model, clock), speed) = (live.asked, live.speed.value().parse().unwrap_or(1.0));
        live.asked = (model + speed * (now() - clock).min(LONGEST_FRAME), now());
        // The worker moves in whole steps, and may be ahead.
        if live.asked.0 <= live.reached {
            self.pace_live();
        } else if let Some(ticket) = &live.ticket {
            ticket.update(std::mem::take(&mut live.steered).then(|| link.to_string()), live.asked.0);
            live.awaiting = true;
        }
    }

    fn hear_live(&mut self, event: Event) {
        let Some(live) = &mut self.live else { return };
        match event {
            Event::Preview(outcome, reached) => {
                let is_behind = reached < live.asked.0;
                let lag = if is_behind { " (as fast as this machine can)" } else { "" };
                live.clock.set_text(&format!("{} s simulated{lag}", human::count(reached as usize)));
                (live.awaiting, live.reached, live.asked.0) = (false, reached, live.asked.0.min(reached));
                self.show(Rc::new(outcome), false);
                self.pace_live();
            }
            Event::Failed(fault) => {
                live.ticket = None;
                self.fail(&fault);
            }
            _ => {}
        }
    }
}

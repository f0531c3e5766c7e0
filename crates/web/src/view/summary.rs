//! The one answer: the verdict, a challenge's mark, and how the run is getting on.

use super::uploads::picker;
use crate::action::{Action, Playback, Sender};
use crate::dom::{Node, el, labelled, option};
use crate::state::{Activity, State};
use homeolab_schema::{Text, Tone, Verdict, human};

const SPEEDS: [&str; 6] = ["0.1", "0.25", "0.5", "1", "2", "5"];

pub struct Summary {
    sender: Sender,
    mark: Node,
    verdict: Node,
    /// What `verdict` says, with the parameter whose file it asks for.
    said: (Verdict, Option<Text>),
    status: Node,
    status_text: Node,
    progress: Node,
    stop: Node,
    run: Node,
}

fn rough_time(seconds: f64, digits: usize) -> String {
    human::precise(human::rounded(seconds, digits), "s", 2)
}

/// A run's own verdict stands only as long as that run is the one in question.
pub fn headline(state: &State) -> Verdict {
    let neutral = |sentence: String| Verdict { tone: Tone::Neutral, sentence };
    if let Some(file) = &state.candidate {
        let news = if file.refusal.is_some() { "has not been read yet" } else { "is being read" };
        let figures = if state.shown.is_some() { " The figures show an earlier run." } else { "" };
        return neutral(format!("Your file {news}.{figures}"));
    }
    let figures = match &state.shown {
        None => "",
        Some(_) if state.shows_own_link() => " The figures show the run so far.",
        Some(_) => " The figures show an earlier run.",
    };
    match (&state.activity, &state.shown) {
        (Activity::AwaitsFile(param), _) => neutral(format!(
            "This link needs a file ({param}) that was too large to fit in it. Ask its sender for that file, \
             then drop it here or choose it."
        )),
        (Activity::Stopped(fraction), _) => neutral(format!("Stopped at {:.0}%.{figures}", 100.0 * fraction)),
        (Activity::Held(seconds), _) => neutral(format!(
            "This run takes about {}, so it starts when you press Run.{figures}",
            rough_time(*seconds, 1)
        )),
        (Activity::Refused, Some(shown)) if !shown.is_finished => {
            neutral(format!("Nothing is running.{figures}"))
        }
        (_, Some(shown)) if !state.is_secret() => shown.outcome.view.verdict.clone(),
        _ => Verdict::default(),
    }
}

/// Empty without a challenge.
pub fn mark(state: &State) -> &'static str {
    let challenge = &state.display.challenge;
    match challenge.is_set() {
        false => "",
        true if challenge.hides_mark => "Hand in your link when you are done.",
        true if state.is_solved() => "Solved.",
        true => "Not solved yet.",
    }
}

impl Summary {
    pub fn new(sender: &Sender, slot: &Node) -> Self {
        let (mark, verdict) = (slot.child(el("p.mark")), slot.child(el("p.verdict")));
        let status = slot.child(el("div.status"));
        Self {
            sender: sender.clone(),
            mark,
            verdict,
            said: Default::default(),
            status_text: status.child(el("span")),
            progress: status.child(el("progress").attr("aria-label", "Progress of the run")),
            stop: status.child(sender.button("Stop", || Action::Stop)),
            run: status.child(sender.button("Run", || Action::Run).attr("class", "primary")),
            status,
        }
    }

    pub fn show(&mut self, state: &State) {
        self.mark.set_text(mark(state));
        self.mark.flag("data-solved", !state.is_secret());
        self.verdict.flag("data-of-file", state.candidate.is_some());
        self.show_verdict(state);
        self.show_status(state);
    }

    fn show_verdict(&mut self, state: &State) {
        let awaited =
            if let Activity::AwaitsFile(param) = &state.activity { Some(param.clone()) } else { None };
        let said = (headline(state), awaited);
        self.verdict.flag("data-to-come", state.is_secret() && !state.display.challenge.hides_mark);
        if said == self.said {
            return;
        }
        let (Verdict { tone, sentence }, awaited) = &said;
        let tone = match tone {
            Tone::Neutral => "neutral",
            Tone::Good => "good",
            Tone::Caution => "caution",
            Tone::Bad => "bad",
        };
        let line = self.verdict.cleared().attr("data-tone", tone);
        if !sentence.is_empty() {
            let words = line.child(if state.quotes_labels() {
                el("span").text(sentence)
            } else {
                el("span").prose(sentence)
            });
            if let Some(param) = awaited {
                words.add(&picker(&self.sender, param).attr("aria-label", "The file that this link needs"));
            }
        }
        self.said = said;
    }

    fn show_status(&self, state: &State) {
        let (progress, seconds_left) = match (state.file_on_trial(), &state.activity) {
            (Some(file), _) => (Some(file.progress), None),
            (_, &Activity::Running { fraction, seconds_left }) if state.live.is_none() => {
                (Some(fraction), seconds_left)
            }
            _ => (None, None),
        };
        let offers_run = matches!(state.activity, Activity::Held(_) | Activity::Stopped(_));
        let had_focus = self.status.is(":focus-within");
        self.status_text
            .set_text(&seconds_left.map_or(String::new(), |left| format!("{} left", rough_time(left, 2))));
        self.status.show(progress.is_some() || offers_run);
        self.status.flag("data-busy", progress.is_some());
        self.progress.show(progress.is_some());
        self.progress.set("value", &format!("{:.3}", progress.unwrap_or(0.0)));
        self.stop.show(progress.is_some());
        self.run.show(offers_run);
        if had_focus {
            if offers_run { &self.run } else { &self.stop }.focus().ok();
        }
    }
}

/// The buttons and the clock of live mode.
pub struct LiveBar {
    node: Node,
    pause: Node,
    speed: Node,
    clock: Node,
}

impl LiveBar {
    pub fn new(sender: &Sender, slot: &Node) -> Self {
        let speeds = SPEEDS.iter().map(|speed| option(speed, &format!("{speed} × real time")));
        let speed = el("select").with_all(speeds);
        sender.on(&speed, "change", |menu| {
            Action::Live(Playback::Speed(menu.value().parse::<f64>().unwrap_or(1.0)))
        });
        let pause = slot.child(sender.button("Pause", || Action::Live(Playback::Pause)));
        slot.add(&sender.button("Restart", || Action::Live(Playback::Restart)));
        slot.add(&labelled("Speed", &speed));
        Self { node: slot.clone(), pause, speed, clock: slot.child(el("span.clock")) }
    }

    pub fn show(&self, state: &State) {
        self.node.show(state.live.is_some());
        let Some(live) = &state.live else { return };
        let lag = if live.lags { " (as fast as this machine can)" } else { "" };
        self.pause.set_text(if live.is_paused { "Play" } else { "Pause" });
        self.speed.set_value(&live.speed.to_string());
        self.clock.set_text(&format!("{} s simulated{lag}", human::count(live.reached as usize)));
    }
}

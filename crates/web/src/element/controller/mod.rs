//! Takes each action to the state, then has the screen show that state.

mod opening;

use super::describer::{Describer, Purpose};
use super::intake::Intake;
use super::live::LiveRun;
use super::publisher::{Published, Publisher};
use super::runner::Runner;
use super::saver::Saver;
use crate::action::{Action, Change, Job, Playback, Sender};
use crate::dom::Node;
use crate::figures::Request;
use crate::mailbox::Recipient;
use crate::state::{Activity, Live, State};
use crate::timer::Timer;
use crate::view::Screen;
use crate::{edits, pool, sweep_edits};
use homeolab_schema::figure::Adjustments;
use homeolab_schema::message::Event;
use homeolab_schema::{Error, Link};
use std::cell::RefCell;
use std::rc::Rc;
use wasm_bindgen::JsValue;
use web_sys::ShadowRoot;

/// A verdict is read out once the reader has paused for this long.
const ANNOUNCE_MS: i32 = 700;

pub struct Element {
    state: State,
    screen: Screen,
    host: Node,
    sender: Sender,
    /// The worker that it keeps to.
    worker_id: usize,
    is_visible: bool,
    /// A link that needs a worker to be read, and waits until the element is seen.
    unread: Option<String>,
    /// On the page, whether defaults may still stand in for the faults of the link that was opened.
    excuses_faults: bool,
    /// The faults of keys that were left out so that the link could be read.
    excused: Vec<Error>,
    /// The cells that Back or Forward has left, each with its sweep.
    left_cells: Vec<(Rc<Link>, Rc<Link>)>,
    publisher: Publisher,
    describer: Describer,
    runner: Runner,
    live: Option<LiveRun>,
    intake: Intake,
    saver: Saver,
    announcement: Option<Timer>,
}

impl Recipient for Element {
    type Message = Action;

    fn receive(&mut self, action: Action) {
        // Such a fault leaves the link and its run as they are.
        if let Err(fault) = self.act(action) {
            self.state.faults = vec![fault];
        }
        let is_new_result = self.state.current().is_some_and(|run| self.publisher.set_result(run));
        let has_drawn = self.screen.show(&self.state);
        self.host.set("state", self.state.word());
        if has_drawn {
            self.host.emit("draw", &JsValue::NULL);
        }
        if is_new_result {
            self.announce_soon();
            self.host.emit("result", &JsValue::NULL);
        }
    }
}

impl Element {
    pub fn new(sender: Sender, host: Node, root: &ShadowRoot, published: Rc<RefCell<Published>>) -> Self {
        let (is_page, worker_id) = (host.has_attribute("page"), pool::next_worker());
        Self {
            state: State { is_page, ..State::default() },
            screen: Screen::new(&sender, &host, root),
            publisher: Publisher::new(&host, published),
            describer: Describer::default(),
            runner: Runner::new(&sender, worker_id),
            intake: Intake::new(&sender, worker_id),
            saver: Saver::new(&sender, worker_id),
            is_visible: is_page,
            unread: None,
            excuses_faults: false,
            excused: Vec::new(),
            left_cells: Vec::new(),
            live: None,
            announcement: None,
            host,
            sender,
            worker_id,
        }
    }

    fn act(&mut self, action: Action) -> Result<(), Error> {
        match action {
            Action::Open(resume) => self.open(resume),
            Action::Rearrange => {
                let faults = self.state.follow_attributes(|name| self.host.get_attribute(name));
                self.state.faults.extend(faults);
            }
            Action::Visible(is_visible) => self.set_visible(is_visible),
            Action::Refresh { at_once } if at_once || self.is_visible => {
                self.screen.refresh(&self.state, at_once)
            }
            Action::Refresh { .. } => {}

            Action::Edit { gesture, change } => self.edit(&gesture, change),
            Action::Settle => self.settle(),
            Action::Commit(change) => self.commit(change),
            Action::Jump(change) => self.jump(change),
            Action::Visit(text) => self.visit(&text),
            Action::Reset => self.reset(),
            Action::ToggleSweep => {
                let seconds_a_run = self.runner.seconds_a_run;
                self.state.left_sweep = None;
                self.jump(Box::new(move |link| sweep_edits::toggle(link, seconds_a_run)));
            }
            Action::ReturnToSweep => {
                if let Some(sweep) = self.state.left_sweep.take() {
                    self.go_with_pin(Rc::unwrap_or_clone(sweep));
                }
            }
            Action::Figure(request) => self.serve_figure(request)?,

            Action::Run => self.runner.launch(&mut self.state, false),
            Action::GraceOver => self.runner.launch(&mut self.state, true),
            Action::Stop if self.state.file_on_trial().is_some() => self.intake.dismiss(&mut self.state),
            Action::Stop => self.runner.stop(&mut self.state),
            Action::Live(playback) => self.play(playback),
            Action::Heard(job, event) => self.hear(job, *event)?,

            Action::Receive(upload) => self.intake.receive(&mut self.state, upload)?,
            Action::ReadAs(keys) if self.state.candidate.is_some() => {
                self.intake.retry(&mut self.state, &keys)?
            }
            Action::ReadAs(keys) => self.jump(Box::new(move |link| link.set_keys(&keys))),
            Action::Dismiss => self.intake.dismiss(&mut self.state),
            Action::Complain(fault) => return Err(fault),

            Action::Save(export) => self.saver.save(&mut self.state, export)?,
            Action::Share => self.screen.open_share(&self.state),
            Action::ShowMethods => self.screen.open_methods(&self.state),
            Action::EditPaper => {
                if let Some(adjustments) = self.screen.paper().and_then(|paper| paper.read(&self.state)) {
                    self.adjust("paper", adjustments);
                }
            }
            Action::SavePaper(format) => {
                if let Some(request) = self.screen.paper().and_then(|paper| paper.save(&self.state, format)) {
                    self.serve_figure(request)?;
                }
            }
            Action::ChooseFigure(name) => {
                self.state.chosen_figures.retain(|chosen| *chosen != name);
                self.state.chosen_figures.insert(0, name);
            }
            Action::Unfold(fold, is_open) => self.state.set_unfolded(fold, is_open),
            Action::Announce => self.screen.announce_verdict(&self.state),
        }
        Ok(())
    }

    fn hear(&mut self, job: Job, event: Event) -> Result<(), Error> {
        match (job, event) {
            (Job::Run, event) => {
                if let Err(fault) = self.runner.hear(&mut self.state, event) {
                    self.refuse_run(fault);
                }
            }
            (Job::Pin, event) => self.runner.hear_pinned(&mut self.state, event),
            (Job::Live, Event::Failed(fault)) => self.refuse(fault),
            (Job::Live, event) => self.with_live(|live, state| live.hear(state, event)),
            (Job::Describe, Event::Described(lab)) => self.take_description(Ok(lab)),
            (Job::Describe, Event::Failed(fault)) => self.take_description(Err(fault)),
            (Job::Describe, _) => {}
            (Job::Picture, event) => self.saver.hear_picture(event)?,
            (Job::Samples, event) => self.saver.hear(&mut self.state, event)?,
            (Job::File, event) => {
                let accepted = self
                    .intake
                    .hear(&mut self.state, event)
                    .inspect_err(|_| self.intake.dismiss(&mut self.state))?;
                if let Some(link) = accepted {
                    self.describer.start_from(&link);
                    self.go_to(link);
                }
            }
        }
        Ok(())
    }

    /// Sets the state's link and tells the page. Gives the faults of the attributes that bear on it.
    fn adopt(&mut self, link: Link) -> Vec<Error> {
        let text = self.describer.write(&self.state.lasting(&link));
        self.state.set_link(link);
        self.publisher.link(&self.state, text);
        self.state.follow_attributes(|name| self.host.get_attribute(name))
    }

    /// Changes the link as part of a gesture on `source`.
    fn edit(&mut self, source: &str, change: Change) {
        let Some(mut link) = self.state.link.as_deref().cloned().filter(|_| !self.describer.is_reading())
        else {
            return;
        };
        self.state.is_edited = true;
        if let Err(fault) = change(&mut link) {
            return self.refuse(fault);
        }
        link.display.drop_stale(&link.lab, link.sweep.as_ref());
        let needs_run = matches!(self.state.activity, Activity::Refused | Activity::AwaitsFile(_));
        if !needs_run && self.publisher.is_published(&link.to_string()) {
            return;
        }
        self.screen.follow_edit(self.publisher.begin_gesture(source));
        self.intake.dismiss(&mut self.state);
        self.saver.halt(&mut self.state);
        (self.excuses_faults, self.is_visible) = (false, true);
        let (is_described, text) = (self.describer.suits(&link), link.to_string());
        self.state.faults = self.adopt(link);
        if is_described {
            self.describer.take_purpose();
            self.run();
        } else {
            self.runner.halt();
            self.describer.ask(&self.sender, self.worker_id, &text, Purpose::Reshape);
            self.state.activity = Activity::STARTED;
        }
    }

    fn adjust(&mut self, source: &str, adjustments: Adjustments) {
        self.edit(
            source,
            Box::new(|link| {
                link.display.adjustments = adjustments;
                Ok(())
            }),
        );
    }

    /// Ends the gesture under way.
    fn settle(&mut self) {
        if let (true, Some(link)) = (self.publisher.end_gesture(), &self.state.link) {
            self.publisher.link(&self.state, self.describer.write(&self.state.lasting(link)));
            self.announce_soon();
        }
    }

    fn commit(&mut self, change: Change) {
        self.settle();
        self.edit("", change);
        self.settle();
    }

    fn jump(&mut self, change: Change) {
        self.screen.forget_axes();
        self.state.is_jumping = true;
        self.commit(change);
        self.state.is_jumping = false;
    }

    fn go_to(&mut self, link: Rc<Link>) {
        self.jump(Box::new(move |present| {
            *present = Rc::unwrap_or_clone(link);
            Ok(())
        }));
    }

    /// Between a sweep and its cells.
    fn go_with_pin(&mut self, mut link: Link) {
        link.display.pin = self.state.display.pin.clone();
        self.go_to(Rc::new(link));
    }

    fn serve_figure(&mut self, request: Request) -> Result<(), Error> {
        match request {
            Request::Move { gesture, values } => {
                let offered = self.state.display.controls.clone();
                self.edit(
                    &gesture,
                    Box::new(move |link| edits::move_handle(link, &values, offered.as_deref())),
                );
            }
            Request::Settle => self.settle(),
            Request::Pick { outcome, figure, reading } => {
                // The figure may be a step behind the controls.
                let shown = self.state.shown.clone().filter(|shown| Rc::ptr_eq(&shown.outcome, &outcome));
                let (Some(shown), Some(figure)) =
                    (shown, outcome.view.figures.iter().find(|one| one.name == figure))
                else {
                    return Ok(());
                };
                if let Some(cell) = sweep_edits::cell(&shown.link, figure, &reading)? {
                    self.state.left_sweep = Some(shown.link);
                    self.go_with_pin(cell);
                }
            }
            Request::Adjust(adjustments) => {
                self.adjust("zoom", adjustments);
                self.settle();
            }
            Request::Prepare(figure) => self.screen.open_paper(&self.state, &figure),
            Request::Choose(param) => self.screen.lead_to(&param),
            Request::Save { name, media_type, order } => self.saver.save_picture(name, media_type, &order),
            Request::Announce(text) => self.screen.announce(&text),
        }
        Ok(())
    }

    /// Runs the state's link as soon as that makes sense.
    fn run(&mut self) {
        let Some(link) = self.state.link.clone() else { return };
        self.state.live.take_if(|_| link.sweep.is_some());
        if self.state.live.is_some() {
            if !self.live.as_ref().is_some_and(|live| live.can_steer_to(&link)) {
                self.play(Playback::Restart);
            }
            return;
        }
        self.live = None;
        if self.is_visible {
            self.runner.request(&mut self.state);
        } else {
            self.runner.halt();
            self.state.activity = Activity::Idle;
        }
    }

    fn set_visible(&mut self, is_visible: bool) {
        self.is_visible = is_visible || self.state.is_page;
        self.screen.refresh(&self.state, false);
        if self.state.live.is_some() {
            self.with_live(|_, _| {});
        } else if let Some(text) = self.unread.take_if(|_| is_visible) {
            self.open(Some(text));
        } else if self.is_visible && self.state.activity == Activity::Idle {
            self.run();
        }
    }

    fn play(&mut self, playback: Playback) {
        match (playback, &mut self.state.live) {
            (Playback::Toggle, Some(_)) => {
                self.state.live = None;
                self.screen.forget_axes();
                return self.run();
            }
            (Playback::Toggle | Playback::Restart, live) => {
                live.get_or_insert(Live { is_paused: false, speed: 1.0, reached: 0.0, lags: false });
                self.halt();
                self.screen.forget_axes();
                self.live = LiveRun::start(&self.sender, self.worker_id, &mut self.state);
            }
            (Playback::Pause, Some(live)) => live.is_paused = !live.is_paused,
            (Playback::Speed(speed), Some(live)) => live.speed = speed,
            (Playback::Frame, _) => self.live.iter_mut().for_each(|live| live.advance(&self.state)),
            (_, None) => {}
        }
        self.with_live(|_, _| {});
    }

    /// Acts on the live run, if there is one, and keeps it going.
    fn with_live(&mut self, action: impl FnOnce(&mut LiveRun, &mut State)) {
        if let Some(live) = &mut self.live {
            action(live, &mut self.state);
            live.schedule_frame(&mut self.state, self.is_visible);
        }
    }

    /// Ends all work without a word.
    fn halt(&mut self) {
        self.runner.halt();
        self.saver.halt(&mut self.state);
        self.intake.dismiss(&mut self.state);
        self.describer.take_purpose();
        (self.live, self.unread) = (None, None);
    }

    /// What is on screen stays, dimmed.
    fn refuse(&mut self, fault: Error) {
        self.halt();
        self.state.refuse(fault);
    }

    fn refuse_run(&mut self, fault: Error) {
        let link = self.state.link.as_ref().filter(|_| self.excuses_faults);
        let Some(mended) = link.and_then(|link| edits::with_defaults_for(link, &fault)) else {
            return self.refuse(fault);
        };
        self.state.faults.push(fault);
        self.adopt(mended);
        self.run();
    }

    fn announce_soon(&mut self) {
        self.announcement = Some(self.sender.after(ANNOUNCE_MS, Action::Announce));
    }
}

//! Deals a sweep's runs out to the workers, coarse to fine, and collects what they give.

use crate::pool::{self, Listener, Ticket};
use crate::run::{Manner, Run};
use crate::timer::{Timer, now};
use homeolab_schema::message::{Event, LONG_RUN_SECONDS, Task};
use homeolab_schema::sweep::{Batch, Collection, Plan, Runs};
use homeolab_schema::{Datum, LabSpec, Link, Outcome};
use std::cell::RefCell;
use std::rc::{Rc, Weak};
use std::sync::Arc;

/// Each worker holds a whole simulation, so memory sets this limit.
const MOST_WORKERS: usize = 16;
/// A sweep that is estimated below this many seconds would end before another worker has started.
const WORTH_A_CREW: f64 = 0.1;
/// The most runs that the page takes in, or reads out, in one task.
const MOST_AT_ONCE: usize = 50_000;
/// The least time between two pictures, in s.
const PICTURE_GAP: f64 = 0.1;

/// One worker's part.
struct Hand {
    seat: usize,
    /// How many runs to offer it next.
    appetite: usize,
    held: Option<(Runs, Ticket)>,
    /// How many of the held runs it has done.
    progress: f64,
}

pub struct Crew {
    this: Weak<RefCell<Self>>,
    link: Link,
    text: String,
    manner: Manner,
    listener: Listener,
    estimate: Option<Ticket>,
    collection: Option<Collection>,
    /// The runs that no worker holds. The coarsest come last.
    waiting: Vec<Runs>,
    hands: Vec<Hand>,
    next_picture: f64,
    values: Vec<(String, Datum)>,
    finishing: Option<Timer>,
}

impl Crew {
    pub fn start(seat: usize, link: &Link, manner: Manner, listener: Listener) -> Run {
        Box::new(Rc::new_cyclic(|this| {
            let mut crew = Self {
                this: this.clone(),
                link: link.clone(),
                text: link.to_string(),
                manner,
                listener,
                estimate: None,
                collection: None,
                waiting: Vec::new(),
                hands: Vec::new(),
                next_picture: 0.0,
                values: Vec::new(),
                finishing: None,
            };
            crew.estimate = Some(crew.ask(link.lab, seat, &Task::Estimate));
            RefCell::new(crew)
        }))
    }

    fn ask(&self, lab: &LabSpec, seat: usize, task: &Task) -> Ticket {
        let this = self.this.clone();
        let listener = Rc::new(move |event| Self::act(&this, |crew| crew.hear(seat, event)));
        pool::start_with_model(Some(lab), seat, &self.text, task, Vec::new(), listener)
    }

    /// The listener is told once the crew is released, since it may end the sweep.
    fn act(this: &Weak<RefCell<Self>>, action: impl FnOnce(&mut Self) -> Option<Event>) {
        let Some(crew) = this.upgrade() else { return };
        let (began, news) = (now(), action(&mut crew.borrow_mut()));
        let Some(news) = news else { return };
        let (listener, is_picture) = (crew.borrow().listener.clone(), matches!(news, Event::Preview(..)));
        listener(news);
        if is_picture {
            // Pictures take their time from the workers, and may take a twentieth of one core.
            crew.borrow_mut().next_picture = now() + (20.0 * (now() - began)).clamp(PICTURE_GAP, 1.0);
        }
    }

    fn hear(&mut self, seat: usize, event: Event) -> Option<Event> {
        match event {
            Event::Estimated(seconds) => self.begin(seat, seconds),
            Event::Progress(runs) => {
                self.hands.iter_mut().find(|hand| hand.seat == seat)?.progress = runs;
                Some(Event::Progress(self.fraction()?))
            }
            Event::Shared(batch) => self.take_in(seat, &batch),
            Event::Failed(fault) => {
                self.hands.clear();
                Some(Event::Failed(fault))
            }
            _ => None,
        }
    }

    fn begin(&mut self, own_seat: usize, seconds: f64) -> Option<Event> {
        let plan = match Plan::new(&self.link) {
            Ok(plan) => Arc::new(plan),
            Err(fault) => return Some(Event::Failed(fault)),
        };
        let wanted = if seconds < WORTH_A_CREW { 1 } else { plan.runs().count.min(MOST_WORKERS) };
        let others = (0..pool::cores()).filter(|seat| *seat != own_seat);
        let seats: Vec<_> = [own_seat].into_iter().chain(others).take(wanted).collect();
        let seconds_each = seconds / seats.len() as f64;
        if self.manner.ask_first && seconds_each >= LONG_RUN_SECONDS {
            return Some(Event::TooLong(seconds_each));
        }
        self.hands =
            seats.into_iter().map(|seat| Hand { seat, appetite: 4, held: None, progress: 0.0 }).collect();
        // Contours may come from another module, so no share spans two grids.
        let mut rest = plan.runs();
        self.waiting = plan.grids.iter().filter_map(|grid| rest.take(grid.run_count())).collect();
        self.waiting.reverse();
        self.collection = Some(Collection::new(plan));
        self.deal();
        // Empty axes at once, unless the whole map is about to come.
        self.next_picture = if seconds < WORTH_A_CREW { now() + PICTURE_GAP } else { 0.0 };
        self.report()
    }

    fn deal(&mut self) {
        let Some(plan) = self.collection.as_ref().map(|collection| Arc::clone(collection.plan())) else {
            return;
        };
        for index in 0..self.hands.len() {
            let fair = self.waiting.iter().map(|runs| runs.count).sum::<usize>().div_ceil(self.hands.len());
            let Hand { seat, appetite, held: None, .. } = self.hands[index] else { continue };
            let Some(runs) = self.waiting.last_mut().and_then(|front| front.take(appetite.min(fair))) else {
                return;
            };
            self.waiting.retain(|runs| runs.count > 0);
            let lab = plan.grids[plan.locate(runs.first).0].base.lab;
            self.hands[index].held = Some((runs, self.ask(lab, seat, &Task::Share(runs))));
        }
    }

    fn take_in(&mut self, seat: usize, batch: &Batch) -> Option<Event> {
        let hand = self.hands.iter_mut().find(|hand| hand.seat == seat)?;
        let (mut left, _) = hand.held.take()?;
        left.take(batch.runs.count);
        hand.progress = 0.0;
        hand.appetite = (batch.runs.count * if left.count == 0 { 8 } else { 1 }).clamp(1, MOST_AT_ONCE);
        if left.count > 0 {
            let place = self.waiting.partition_point(|runs| runs.first > left.first);
            self.waiting.insert(place, left);
        }
        self.deal();
        let collection = self.collection.as_mut()?;
        collection.add(batch);
        if collection.is_complete() { self.finish() } else { self.report() }
    }

    fn fraction(&self) -> Option<f64> {
        let collection = self.collection.as_ref()?;
        let begun: f64 = self.hands.iter().map(|hand| hand.progress).sum();
        Some((collection.done() as f64 + begun) / collection.plan().grid().run_count() as f64)
    }

    fn report(&self) -> Option<Event> {
        let (collection, fraction) = (self.collection.as_ref()?, self.fraction()?);
        Some(if self.manner.previews && now() >= self.next_picture {
            Event::Preview(collection.preview(), fraction)
        } else {
            Event::Progress(fraction)
        })
    }

    /// Reads the values out, in several tasks if they are many.
    fn finish(&mut self) -> Option<Event> {
        let collection = self.collection.as_ref()?;
        let is_small = collection.plan().runs().count <= MOST_AT_ONCE;
        while !collection.extend_values(&mut self.values, MOST_AT_ONCE) {
            if !is_small {
                let this = self.this.clone();
                self.finishing = Some(Timer::after(0, move || Self::act(&this, Self::finish)));
                return None;
            }
        }
        Some(Event::Done(Outcome { values: std::mem::take(&mut self.values), ..collection.preview() }))
    }
}

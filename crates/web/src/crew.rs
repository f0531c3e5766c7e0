//! Deals a sweep's runs out to the workers, coarse to fine, and collects what they give.

use crate::pool::{self, Listener, Manner, Run, Ticket};
use crate::timer::{Timer, now};
use homeolab_schema::batch::{Batch, Runs};
use homeolab_schema::message::{Event, LONG_RUN_SECONDS, Task};
use homeolab_schema::{Datum, Outcome};
use homeolab_sweep::{Collection, FEW_RUNS, MOST_AT_ONCE, Plan};
use std::cell::RefCell;
use std::rc::{Rc, Weak};
use std::sync::Arc;

/// Each worker holds a whole simulation, so memory sets this limit.
const MOST_WORKERS: usize = 16;
/// A sweep with less than this many seconds to go would end before another worker has started.
const WORTH_A_CREW: f64 = 0.15;
/// A sweep runs for this many seconds before its pace says whether to ask the reader. Its first runs lie all over the
/// map, so they stand for the rest.
const TRIAL: f64 = 1.5;
/// A worker that gets through its runs in one turn is offered this many times more.
const APPETITE_GROWTH: usize = 32;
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

impl Hand {
    fn at(seat: usize) -> Self {
        Self { seat, appetite: FEW_RUNS, held: None, progress: 0.0 }
    }
}

pub struct Crew {
    this: Weak<RefCell<Self>>,
    text: String,
    manner: Manner,
    listener: Listener,
    /// When the first worker began, its module loaded.
    began: f64,
    collection: Collection,
    /// The runs that no worker holds. The coarsest come last.
    waiting: Vec<Runs>,
    hands: Vec<Hand>,
    next_picture: f64,
    values: Vec<(String, Datum)>,
    finishing: Option<Timer>,
}

impl Crew {
    /// The worker at `seat` is at work on the opening share already, under `ticket`. `text` is the plan's link.
    pub fn start(
        seat: usize,
        ticket: Ticket,
        text: String,
        plan: Plan,
        manner: Manner,
        listener: Listener,
    ) -> Run {
        let (opening, mut rest) = (plan.opening(), plan.runs());
        rest.take(opening.count);
        // Contours may come from another module, so no share spans two grids.
        let mut waiting: Vec<_> =
            plan.split(rest).map(|(_, runs)| runs).filter(|runs| runs.count > 0).collect();
        waiting.reverse();
        Box::new(Rc::new_cyclic(|this| {
            ticket.tell(Self::ear(this, seat));
            RefCell::new(Self {
                this: this.clone(),
                text,
                manner,
                listener,
                began: now(),
                collection: Collection::new(Arc::new(plan)),
                waiting,
                hands: vec![Hand { held: Some((opening, ticket)), ..Hand::at(seat) }],
                next_picture: now() + PICTURE_GAP,
                values: Vec::new(),
                finishing: None,
            })
        }))
    }

    /// Listens to the worker at `seat`.
    fn ear(this: &Weak<RefCell<Self>>, seat: usize) -> Listener {
        let this = this.clone();
        Rc::new(move |event| Self::act(&this, |crew| crew.hear(seat, event)))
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
            Event::Progress(runs) => {
                self.hands.iter_mut().find(|hand| hand.seat == seat)?.progress = runs;
                self.report()
            }
            Event::Shared(batch) => self.take_in(seat, &batch),
            Event::Failed(fault) => {
                self.hands.clear();
                Some(Event::Failed(fault))
            }
            _ => None,
        }
    }

    /// Hires more workers once the pace shows that they are worth it, or holds a long sweep back.
    fn mind_the_pace(&mut self, fraction: f64) -> Option<Event> {
        let spent = now() - self.began;
        let left = spent * (1.0 - fraction) / fraction;
        let is_slow = self.hands[0].progress > 0.0 || (spent > 0.3 * WORTH_A_CREW && left > WORTH_A_CREW);
        if self.hands.len() == 1 && is_slow {
            let own = self.hands[0].seat;
            let others = (0..pool::cores().min(MOST_WORKERS)).filter(|seat| *seat != own);
            self.hands.extend(others.map(Hand::at));
            self.deal();
        }
        let is_tried = self.manner.ask_first && spent > TRIAL && fraction > 0.0;
        self.manner.ask_first &= !is_tried;
        (is_tried && left >= LONG_RUN_SECONDS).then(|| {
            self.hands.clear();
            Event::TooLong(left + spent)
        })
    }

    fn deal(&mut self) {
        let plan = self.collection.plan();
        for index in 0..self.hands.len() {
            let fair = self.waiting.iter().map(|runs| runs.count).sum::<usize>().div_ceil(self.hands.len());
            let Hand { seat, appetite, held: None, .. } = self.hands[index] else { continue };
            let Some(runs) = self.waiting.last_mut().and_then(|front| front.take(appetite.min(fair))) else {
                return;
            };
            self.waiting.retain(|runs| runs.count > 0);
            let lab = &plan.grids[plan.locate(runs.first).0].base.lab;
            let (task, ear) = (Task::Share(runs), Self::ear(&self.this, seat));
            let ticket = pool::start_with_model(Some(lab), seat, &self.text, &task, Vec::new(), ear);
            self.hands[index].held = Some((runs, ticket));
        }
    }

    fn take_in(&mut self, seat: usize, batch: &Batch) -> Option<Event> {
        let hand = self.hands.iter_mut().find(|hand| hand.seat == seat)?;
        let (mut left, _) = hand.held.take()?;
        left.take(batch.runs.count);
        hand.progress = 0.0;
        hand.appetite =
            (batch.runs.count * if left.count == 0 { APPETITE_GROWTH } else { 1 }).clamp(1, MOST_AT_ONCE);
        if left.count > 0 {
            let place = self.waiting.partition_point(|runs| runs.first > left.first);
            self.waiting.insert(place, left);
        }
        self.deal();
        self.collection.add(batch);
        if self.collection.is_complete() { self.finish() } else { self.report() }
    }

    fn fraction(&self) -> f64 {
        let collection = &self.collection;
        let begun: f64 = self.hands.iter().map(|hand| hand.progress).sum();
        (collection.done() as f64 + begun) / collection.plan().grid().run_count() as f64
    }

    fn report(&mut self) -> Option<Event> {
        let fraction = self.fraction();
        if let Some(too_long) = self.mind_the_pace(fraction) {
            return Some(too_long);
        }
        Some(if self.manner.previews && now() >= self.next_picture {
            Event::Preview(self.collection.preview(), fraction)
        } else {
            Event::Progress(fraction)
        })
    }

    /// Reads the values out, in several tasks if they are many.
    fn finish(&mut self) -> Option<Event> {
        let collection = &self.collection;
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

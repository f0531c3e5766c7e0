//! Deals a sweep's runs out to the workers, coarse to fine, and collects what they give.

use crate::pool::{self, Handle, Listener, RunOptions, Ticket};
use crate::timer::{Timer, now};
use homeolab_schema::batch::{Batch, Runs};
use homeolab_schema::message::{Event, LONG_RUN_SECONDS, Task};
use homeolab_schema::{Datum, Outcome};
use homeolab_sweep::{Collection, Plan};
use std::cell::RefCell;
use std::rc::{Rc, Weak};
use std::sync::Arc;

/// Each worker holds a whole simulation, so memory sets this limit.
const MOST_WORKERS: usize = 16;
/// A sweep with less than this many seconds to go would end before another worker has started.
const WORTH_MORE_WORKERS: f64 = 0.15;
/// A sweep runs for this many seconds before its speed says whether to ask the reader. Its first runs lie all over the
/// map, so they stand for the rest.
const TRIAL: f64 = 1.5;
/// What a worker is offered while its speed is not known. It hands back what it has not begun, but only when a run
/// ends, and until then no other can have them.
const FEW_RUNS: usize = 4;
/// Among so many runs, the wait for one does not count.
const MANY_RUNS: usize = 1000;
/// The most runs that the page takes in, or reads out, in one task.
const MOST_AT_ONCE: usize = 50_000;
/// A worker that gets through its runs in one turn is offered this many times more.
const BATCH_GROWTH: usize = 32;
/// The least time between two pictures, in s.
const PICTURE_GAP: f64 = 0.1;

/// One worker's part.
struct Assignment {
    worker_id: usize,
    /// How many runs to offer it next.
    batch_size: usize,
    held: Option<(Runs, Ticket)>,
    /// How many of the held runs it has done.
    progress: f64,
}

impl Assignment {
    fn at(worker_id: usize) -> Self {
        Self { worker_id, batch_size: FEW_RUNS, held: None, progress: 0.0 }
    }
}

pub struct Dispatcher {
    this: Weak<RefCell<Self>>,
    text: String,
    options: RunOptions,
    listener: Listener,
    /// When the first worker began, its module loaded.
    began: f64,
    collection: Collection,
    /// The runs that no worker holds. The coarsest come last.
    waiting: Vec<Runs>,
    assignments: Vec<Assignment>,
    next_picture: f64,
    values: Vec<(String, Datum)>,
    finishing: Option<Timer>,
}

impl Dispatcher {
    /// Begins with the worker at `worker_id`. `text` is the plan's link.
    pub fn start(
        worker_id: usize,
        text: &str,
        plan: Plan,
        options: RunOptions,
        listener: Listener,
    ) -> Handle {
        // Contours may come from another module, so no share spans two grids.
        let mut waiting: Vec<_> = plan.split(plan.runs()).map(|(_, runs)| runs).collect();
        waiting.reverse();
        let batch_size = if plan.runs().count < MANY_RUNS { FEW_RUNS } else { MOST_AT_ONCE };
        Box::new(Rc::new_cyclic(|this| {
            let mut dispatcher = Self {
                this: this.clone(),
                text: text.to_owned(),
                options,
                listener,
                began: now(),
                collection: Collection::new(Arc::new(plan)),
                waiting,
                assignments: vec![Assignment { batch_size, ..Assignment::at(worker_id) }],
                next_picture: now() + PICTURE_GAP,
                values: Vec::new(),
                finishing: None,
            };
            dispatcher.deal();
            RefCell::new(dispatcher)
        }))
    }

    /// The listener is told once the dispatcher is released, since it may end the sweep.
    fn act(this: &Weak<RefCell<Self>>, action: impl FnOnce(&mut Self) -> Option<Event>) {
        let Some(dispatcher) = this.upgrade() else { return };
        let (began, news) = (now(), action(&mut dispatcher.borrow_mut()));
        let Some(news) = news else { return };
        let (listener, is_picture) =
            (dispatcher.borrow().listener.clone(), matches!(news, Event::Preview(..)));
        listener(news);
        if is_picture {
            // Pictures take their time from the workers, and may take a twentieth of one core.
            dispatcher.borrow_mut().next_picture = now() + (20.0 * (now() - began)).clamp(PICTURE_GAP, 1.0);
        }
    }

    fn hear(&mut self, worker_id: usize, event: Event) -> Option<Event> {
        match event {
            Event::Progress(runs) => {
                self.assignments.iter_mut().find(|assignment| assignment.worker_id == worker_id)?.progress =
                    runs;
                self.report()
            }
            Event::Shared(batch) => self.take_in(worker_id, &batch),
            Event::Failed(fault) => {
                self.assignments.clear();
                Some(Event::Failed(fault))
            }
            _ => None,
        }
    }

    /// Hires more workers once the speed shows that they are worth it, or holds a long sweep back.
    fn adapt_to_speed(&mut self, fraction: f64) -> Option<Event> {
        let spent = now() - self.began;
        let left = spent * (1.0 - fraction) / fraction;
        let is_slow = self.assignments[0].progress > 0.0
            || (spent > 0.3 * WORTH_MORE_WORKERS && left > WORTH_MORE_WORKERS);
        if self.assignments.len() == 1 && is_slow {
            let own = self.assignments[0].worker_id;
            let others = (0..pool::cores().min(MOST_WORKERS)).filter(|worker_id| *worker_id != own);
            self.assignments.extend(others.map(Assignment::at));
            self.deal();
        }
        let is_tried = self.options.ask_first && spent > TRIAL && fraction > 0.0;
        self.options.ask_first &= !is_tried;
        (is_tried && left >= LONG_RUN_SECONDS).then(|| {
            self.assignments.clear();
            Event::TooLong(left + spent)
        })
    }

    fn deal(&mut self) {
        let plan = self.collection.plan();
        for index in 0..self.assignments.len() {
            let fair =
                self.waiting.iter().map(|runs| runs.count).sum::<usize>().div_ceil(self.assignments.len());
            let Assignment { worker_id, batch_size, held: None, .. } = self.assignments[index] else {
                continue;
            };
            let Some(runs) = self.waiting.last_mut().and_then(|front| front.take(batch_size.min(fair)))
            else {
                return;
            };
            self.waiting.retain(|runs| runs.count > 0);
            let lab = &plan.grids[plan.locate(runs.first).0].base.lab;
            let (task, this) = (Task::Share(runs), self.this.clone());
            let listener =
                Rc::new(move |event| Self::act(&this, |dispatcher| dispatcher.hear(worker_id, event)));
            let ticket =
                pool::start_with_model(Some(lab), worker_id, &self.text, &task, Vec::new(), listener);
            self.assignments[index].held = Some((runs, ticket));
        }
    }

    fn take_in(&mut self, worker_id: usize, batch: &Batch) -> Option<Event> {
        let assignment = self.assignments.iter_mut().find(|assignment| assignment.worker_id == worker_id)?;
        let (mut left, _) = assignment.held.take()?;
        left.take(batch.runs.count);
        assignment.progress = 0.0;
        assignment.batch_size =
            (batch.runs.count * if left.count == 0 { BATCH_GROWTH } else { 1 }).clamp(1, MOST_AT_ONCE);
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
        let begun: f64 = self.assignments.iter().map(|assignment| assignment.progress).sum();
        (collection.done() as f64 + begun) / collection.plan().grid().run_count() as f64
    }

    fn report(&mut self) -> Option<Event> {
        let fraction = self.fraction();
        if let Some(too_long) = self.adapt_to_speed(fraction) {
            return Some(too_long);
        }
        Some(if self.options.previews && now() >= self.next_picture {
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

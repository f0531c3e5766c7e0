//! Runs jobs, with a progress bar if stderr is a terminal.

use crate::failure::Failure;
use homeolab_labs::host::{Job, Session, steady_clock};
use homeolab_schema::Outcome;
use homeolab_schema::batch::{Batch, Runs};
use homeolab_sweep::{Collection, Plan};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rayon::Scope;
use std::num::NonZero;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// Steps of the bar in one run.
const STEPS: f64 = 10_000.0;
/// After this long, a thread offers the rest of its runs to the others, so that all end together.
const TURN: Duration = Duration::from_millis(5);

thread_local! {
    static SESSION: Session = Session::default();
}

fn bar(runs: usize) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{bar:40} {percent:>3}%  {eta} left").expect("the template is valid");
    ProgressBar::new(runs as u64 * STEPS as u64).with_style(style).with_finish(ProgressFinish::AndClear)
}

pub fn single(job: Job) -> Result<Outcome, Failure> {
    let bar = bar(1);
    Ok(job.finish(|fraction| bar.set_position((fraction * STEPS) as u64))?)
}

pub fn sweep(plan: Arc<Plan>, threads: Option<u16>) -> Result<Outcome, Failure> {
    let mut collection = Collection::new(Arc::clone(&plan));
    batches(&plan, plan.runs(), threads)?.iter().for_each(|batch| collection.add(batch));
    Ok(collection.outcome())
}

/// `runs` in pieces, in their order.
pub fn batches(plan: &Arc<Plan>, runs: Runs, threads: Option<u16>) -> Result<Vec<Batch>, Failure> {
    let threads =
        threads.map_or_else(|| std::thread::available_parallelism().map_or(1, NonZero::get), usize::from);
    let threads = threads.min(runs.count).max(1);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(|cause| Failure::System(format!("cannot start {threads} threads: {cause}")))?;
    let crew = Crew { plan, bar: bar(plan.own_count(runs)), batches: Mutex::default() };
    pool.scope(|scope| crew.offer(scope, runs, threads));
    let mut batches = crew.batches.into_inner().expect("the scope passes a panic on");
    batches.sort_by_key(|batch| batch.runs.first);
    Ok(batches)
}

/// What the threads of a sweep share.
struct Crew<'a> {
    plan: &'a Arc<Plan>,
    bar: ProgressBar,
    batches: Mutex<Vec<Batch>>,
}

impl Crew<'_> {
    fn offer<'s>(&'s self, scope: &Scope<'s>, mut rest: Runs, pieces: usize) {
        let size = rest.count.div_ceil(pieces);
        while let Some(runs) = rest.take(size) {
            scope.spawn(move |scope| self.work(scope, runs));
        }
    }

    fn work<'s>(&'s self, scope: &Scope<'s>, runs: Runs) {
        let mut share = SESSION.with(|session| session.share(Arc::clone(self.plan), runs, steady_clock));
        let (start, mut shown, mut finished) = (Instant::now(), 0, false);
        while !finished {
            finished = share.advance();
            let steps = ((share.runs_done() * STEPS) as u64).max(shown);
            self.bar.inc(steps - std::mem::replace(&mut shown, steps));
            if start.elapsed() > TURN {
                self.offer(scope, share.cut_short(), 2);
            }
        }
        self.batches.lock().expect("no thread panics with the lock").push(share.into_batch());
    }
}

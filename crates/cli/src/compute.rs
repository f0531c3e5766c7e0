//! Runs jobs and sweeps, and tells a watcher how far they are.

use crate::failure::Failure;
use homeolab_labs::host::{Session, steady_clock};
use homeolab_schema::batch::{Batch, Runs};
use homeolab_schema::{Link, Outcome};
use homeolab_sweep::{Collection, Plan};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rayon::Scope;
use std::num::NonZero;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

/// Progress is counted in this many steps to a run.
const STEPS: f64 = 10_000.0;
/// After this long, a thread offers the rest of its runs to the others, so that all end together.
const TURN: Duration = Duration::from_millis(5);
/// The longest that a sweep leaves its watcher without news.
const REPORT_GAP: Duration = Duration::from_millis(20);

/// Is called on the caller's thread with the share that is done, and may stop the work.
pub type Watcher<'a> = &'a mut dyn FnMut(f64) -> ControlFlow<()>;

thread_local! {
    static SESSION: Session = Session::default();
}

/// A watcher that draws a progress bar, if stderr is a terminal.
pub(crate) fn bar() -> impl FnMut(f64) -> ControlFlow<()> {
    let style =
        ProgressStyle::with_template("{bar:40} {percent:>3}%  {eta} left").expect("the template is valid");
    let bar = ProgressBar::new(STEPS as u64).with_style(style).with_finish(ProgressFinish::AndClear);
    move |done| {
        bar.set_position((done * STEPS) as u64);
        ControlFlow::Continue(())
    }
}

/// Runs a link that a session has read. A sweep takes `threads`, or all cores.
pub fn outcome(
    session: &Session,
    link: &Link,
    threads: Option<u16>,
    watch: Watcher,
) -> Result<Outcome, Failure> {
    if link.sweep.is_some() {
        let plan = Arc::new(Plan::new(link)?);
        let mut collection = Collection::new(Arc::clone(&plan));
        batches(&plan, plan.runs(), threads, watch)?.iter().for_each(|batch| collection.add(batch));
        return Ok(collection.outcome());
    }
    let mut job = session.start(link)?;
    while !job.advance()? {
        if watch(job.progress()).is_break() {
            return Err(Failure::Stopped);
        }
    }
    Ok(job.into_outcome())
}

/// `runs` in pieces, in their order.
pub(crate) fn batches(
    plan: &Arc<Plan>,
    runs: Runs,
    threads: Option<u16>,
    watch: Watcher,
) -> Result<Vec<Batch>, Failure> {
    let threads =
        threads.map_or_else(|| std::thread::available_parallelism().map_or(1, NonZero::get), usize::from);
    let threads = threads.min(runs.count).max(1);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(|cause| Failure::System(format!("cannot start {threads} threads: {cause}")))?;
    let workers = Workers { plan, steps_done: AtomicU64::new(0), is_stopped: AtomicBool::new(false) };
    let all_steps = plan.own_count(runs).max(1) as f64 * STEPS;
    let (sender, receiver) = mpsc::channel();
    let mut batches = Vec::new();
    pool.in_place_scope(|scope| {
        workers.offer(scope, runs, threads, &sender);
        drop(sender);
        while !workers.is_stopped.load(Relaxed) {
            match receiver.recv_timeout(REPORT_GAP) {
                Err(RecvTimeoutError::Disconnected) => break,
                batch => batches.extend(batch),
            }
            let done = workers.steps_done.load(Relaxed) as f64 / all_steps;
            workers.is_stopped.store(watch(done.min(1.0)).is_break(), Relaxed);
        }
    });
    if workers.is_stopped.into_inner() {
        return Err(Failure::Stopped);
    }
    batches.sort_by_key(|batch| batch.runs.first);
    Ok(batches)
}

/// What the threads of a sweep share.
struct Workers<'a> {
    plan: &'a Arc<Plan>,
    steps_done: AtomicU64,
    is_stopped: AtomicBool,
}

impl Workers<'_> {
    fn offer<'s>(&'s self, scope: &Scope<'s>, mut rest: Runs, pieces: usize, results: &Sender<Batch>) {
        let size = rest.count.div_ceil(pieces);
        while let Some(runs) = rest.take(size) {
            let results = results.clone();
            scope.spawn(move |scope| self.work(scope, runs, &results));
        }
    }

    fn work<'s>(&'s self, scope: &Scope<'s>, runs: Runs, results: &Sender<Batch>) {
        let mut share = SESSION.with(|session| session.share(Arc::clone(self.plan), runs, steady_clock));
        let (start, mut counted, mut finished) = (Instant::now(), 0, false);
        while !finished {
            if self.is_stopped.load(Relaxed) {
                return;
            }
            finished = share.advance();
            let steps = ((share.runs_done() * STEPS) as u64).max(counted);
            self.steps_done.fetch_add(steps - std::mem::replace(&mut counted, steps), Relaxed);
            if start.elapsed() > TURN {
                self.offer(scope, share.cut_short(), 2, results);
            }
        }
        results.send(share.into_batch()).expect("the receiver outlives the scope");
    }
}

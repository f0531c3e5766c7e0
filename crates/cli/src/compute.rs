//! Runs jobs, with a progress bar if stderr is a terminal.

use crate::failure::Failure;
use homeolab_labs::host::{Job, Session, Share};
use homeolab_schema::Outcome;
use homeolab_schema::sweep::{Batch, Collection, Plan, Runs};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::num::NonZero;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// Steps of the bar in one run.
const STEPS: f64 = 10_000.0;
/// A thread doubles its helping of runs while one takes less than this, so that all threads end together.
const HELPING: Duration = Duration::from_millis(2);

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
    let (rest, bar) = (Mutex::new(runs), bar(runs.count));
    let take = |most| rest.lock().ok()?.take(most);
    // A session cannot leave its thread, so each thread keeps one and helps itself to runs.
    let by_thread = pool.broadcast(|_| {
        let (session, mut batches, mut helping) = (Session::default(), Vec::new(), 1);
        while let Some(runs) = take(helping) {
            let (mut share, start, mut shown) =
                (Share::new(&session, Arc::clone(plan), runs), Instant::now(), 0);
            let mut finished = false;
            while !finished {
                finished = share.advance();
                let steps = ((share.runs_done() * STEPS) as u64).max(shown);
                bar.inc(steps - std::mem::replace(&mut shown, steps));
            }
            batches.push(share.into_batch());
            helping = if start.elapsed() < HELPING { 2 * helping } else { helping.div_ceil(2) };
        }
        batches
    });
    let mut batches: Vec<_> = by_thread.into_iter().flatten().collect();
    batches.sort_by_key(|batch| batch.runs.first);
    Ok(batches)
}

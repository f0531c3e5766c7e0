//! A whole sweep on one thread.

use super::share::{Share, steady_clock};
use super::source::Source;
use crate::frame::{Context, Work};
use homeolab_sweep::Collection;
use std::sync::Arc;

pub fn whole(source: Source, cx: Context) -> Work {
    Box::pin(async move {
        let (runs, total) = (source.plan.runs(), source.plan.grid().run_count());
        let mut collection = Collection::new(Arc::clone(&source.plan));
        let mut share = Share::new(source, runs, steady_clock);
        while !share.advance() {
            cx.pause(share.runs_done() / total as f64).await;
        }
        collection.add(&share.into_batch());
        cx.set_outcome(collection.outcome());
        Ok(())
    })
}

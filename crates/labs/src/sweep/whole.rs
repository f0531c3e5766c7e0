//! A whole sweep on one thread.

use super::share::{Share, steady_clock};
use super::source::Source;
use crate::frame::{Context, Work};
use homeolab_sweep::Collection;
use std::sync::Arc;

/// A whole sweep is cut into about this many shares, after each of which it can be drawn.
const SHARES: usize = 64;

pub fn whole(source: Source, cx: Context) -> Work {
    Box::pin(async move {
        let (mut rest, total) = (source.plan.runs(), source.plan.grid().run_count());
        let mut collection = Collection::new(Arc::clone(&source.plan));
        while let Some(runs) = rest.take(total.div_ceil(SHARES)) {
            let mut share = Share::new(source.clone(), runs, steady_clock);
            cx.preview_outcome(|| collection.preview());
            while !share.advance() {
                cx.pause((collection.done() as f64 + share.runs_done()) / total as f64).await;
            }
            collection.add(&share.into_batch());
            cx.pause(collection.done() as f64 / total as f64).await;
        }
        cx.set_outcome(collection.outcome());
        Ok(())
    })
}

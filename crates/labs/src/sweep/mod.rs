//! Runs the cells of a sweep. `homeolab_schema::sweep` plans them and collects what they give.

mod presets;
mod share;

pub use presets::presets;
pub use share::{Share, estimate};

use crate::frame::{Context, Session, Work};
use homeolab_schema::sweep::{Collection, Plan};
use std::sync::Arc;

/// A whole sweep is cut into about this many shares, after each of which it can be drawn.
const SHARES: usize = 256;

/// A whole sweep on one thread.
pub fn whole(session: Session, plan: Arc<Plan>, cx: Context) -> Work {
    Box::pin(async move {
        let (mut rest, total) = (plan.runs(), plan.grid().run_count());
        let mut collection = Collection::new(Arc::clone(&plan));
        while let Some(runs) = rest.take(total.div_ceil(SHARES)) {
            let mut share = Share::new(&session, Arc::clone(&plan), runs);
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

//! Long work is a future that is pending every few milliseconds, so that its host can stop it.

use std::pin::Pin;
use std::task::Poll;

/// The box makes the work part of this crate's code, which is optimised for speed whatever its caller is.
pub type Task<'a, T> = Pin<Box<dyn Future<Output = T> + 'a>>;

/// In units of about a nanosecond.
const SLICE: usize = 4_000_000;

/// Counts the work since the last pause.
#[derive(Default)]
pub(crate) struct Pace {
    spent: usize,
}

impl Pace {
    /// Pauses only if no chance to return has come for a long time.
    #[inline]
    pub fn spend(&mut self, work: usize) -> impl Future<Output = ()> + use<> {
        self.spent = self.spent.saturating_add(work);
        let mut is_due = self.spent > 3 * SLICE;
        if is_due {
            self.spent = SLICE;
        }
        std::future::poll_fn(
            move |_| if std::mem::take(&mut is_due) { Poll::Pending } else { Poll::Ready(()) },
        )
    }

    /// Whether it is time to return to the caller. The count then starts anew.
    pub fn ends_slice(&mut self) -> bool {
        let is_over = self.spent >= SLICE;
        if is_over {
            self.spent = 0;
        }
        is_over
    }
}

//! Timers that are cancelled by dropping them.

use crate::dom::window;
use wasm_bindgen::prelude::*;

pub struct Timer {
    id: i32,
    is_frame: bool,
    _callback: Closure<dyn FnMut()>,
}

impl Timer {
    pub fn after(ms: i32, action: impl FnOnce() + 'static) -> Self {
        Self::new(Some(ms), Box::new(action))
    }

    /// Browsers hold this back while the tab is hidden.
    pub fn next_frame(action: impl FnOnce() + 'static) -> Self {
        Self::new(None, Box::new(action))
    }

    fn new(ms: Option<i32>, action: Box<dyn FnOnce()>) -> Self {
        let callback = Closure::once(action);
        let function = callback.as_ref().unchecked_ref();
        let id = match ms {
            Some(ms) => window().set_timeout_with_callback_and_timeout_and_arguments_0(function, ms),
            None => window().request_animation_frame(function),
        };
        Self { id: id.unwrap_or(0), is_frame: ms.is_none(), _callback: callback }
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        if self.is_frame {
            window().cancel_animation_frame(self.id).ok();
        } else {
            window().clear_timeout_with_handle(self.id);
        }
    }
}

/// In s.
pub fn now() -> f64 {
    window().performance().map_or(0.0, |clock| clock.now() / 1000.0)
}

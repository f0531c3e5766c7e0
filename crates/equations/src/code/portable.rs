//! On other processors, programs stay interpreted.

use super::tape::{Entry, Stage};

pub enum Machine {}

impl Machine {
    pub fn new(_: &[Stage]) -> Option<Self> {
        None
    }

    pub fn entry(&self, _: usize) -> Entry {
        match *self {}
    }
}

//! Why a command ended early.

use std::io;
use std::path::Path;

pub enum Failure {
    /// Exit 2.
    BadInput(String),
    /// Exit 1: a full disk, say.
    System(String),
    /// The watcher of a run or the reader of the output has seen enough, as `head` does. That is no fault.
    Stopped,
}

impl Failure {
    pub fn unreadable(key: &str, path: &Path, cause: &io::Error) -> Self {
        Self::BadInput(format!("{key}: cannot read {path:?}: {cause}"))
    }

    pub fn unwritable(path: &Path, cause: &io::Error) -> Self {
        Self::System(format!("cannot write {path:?}: {cause}"))
    }
}

impl From<homeolab_schema::Error> for Failure {
    fn from(fault: homeolab_schema::Error) -> Self {
        Self::BadInput(fault.to_string())
    }
}

//! Writes files, so that none is lost or left half written.

use crate::failure::Failure;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

pub fn make_folder(path: &Path) -> Result<(), Failure> {
    fs::create_dir_all(path).map_err(|cause| Failure::unwritable(path, &cause))
}

/// Where a symbolic link leads, so that it stays a link.
fn target(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// A pipe or a device can be written to, and must not be replaced.
fn is_stream(path: &Path) -> bool {
    path.exists() && !path.is_file() && !path.is_dir()
}

fn draft_of(path: &Path) -> PathBuf {
    path.with_added_extension(format!("{}.part", std::process::id()))
}

/// Puts Ctrl-C off until `work` has ended, so that it leaves no draft behind.
fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    static FLAGS: LazyLock<(Arc<AtomicBool>, Arc<AtomicUsize>)> = LazyLock::new(|| {
        let (may_end, received) = (Arc::new(AtomicBool::new(true)), Arc::default());
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_default(signal, Arc::clone(&may_end)).ok();
            flag::register_usize(signal, Arc::clone(&received), signal as usize).ok();
        }
        (may_end, received)
    });
    let (may_end, received) = &*FLAGS;
    may_end.store(false, SeqCst);
    let answer = work();
    may_end.store(true, SeqCst);
    if let signal @ 1.. = received.load(SeqCst) {
        low_level::emulate_default_handler(signal as i32).ok();
    }
    answer
}

pub fn is_same_file(one: &Path, other: &Path) -> bool {
    let whole = |path: &Path| std::path::absolute(target(path)).ok();
    !is_stream(one) && whole(one) == whole(other)
}

/// Makes the folder and tries it, so that a long run does not end at a path that cannot be written.
pub fn prepare(path: &Path) -> Result<(), Failure> {
    path.parent().map_or(Ok(()), make_folder)?;
    let try_it = || {
        if path.exists() {
            File::options().append(true).open(path)?;
        }
        let draft = draft_of(&target(path));
        File::create(&draft).and_then(|_| fs::remove_file(&draft))
    };
    if is_stream(path) {
        Ok(())
    } else {
        uninterrupted(try_it).map_err(|cause| Failure::unwritable(path, &cause))
    }
}

/// Under its own name a file is whole, old or new, however the process ends.
pub fn save(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let written = if is_stream(path) {
        fs::write(path, bytes)
    } else {
        uninterrupted(|| replace(&target(path), bytes))
    };
    written.map_err(|cause| Failure::unwritable(path, &cause))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let draft = draft_of(path);
    let mut file = File::create(&draft)?;
    let written = file.write_all(bytes).and_then(|()| file.sync_all());
    drop(file);
    written.and_then(|()| fs::rename(&draft, path)).inspect_err(|_| drop(fs::remove_file(&draft)))
}

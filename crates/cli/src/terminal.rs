//! Writes to stdout.

use crate::failure::Failure;
use std::io::{self, BufWriter, StdoutLock, Write};

pub fn print(write: impl FnOnce(&mut BufWriter<StdoutLock>) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).map_err(|cause| match cause.kind() {
        io::ErrorKind::BrokenPipe => Failure::Stopped,
        _ => Failure::System(format!("cannot write to stdout: {cause}")),
    })
}

pub fn print_json(document: &impl serde::Serialize) -> Result<(), Failure> {
    print(|out| {
        serde_json::to_writer(&mut *out, document).map_err(io::Error::from).and_then(|()| writeln!(out))
    })
}

/// Labels come from links and files, and must not steer the terminal.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() && c != '\n' { '\u{fffd}' } else { c }).collect()
}

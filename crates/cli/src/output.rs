//! Writes to stdout and to files.

use crate::args::Output;
use crate::failure::Failure;
use crate::summary;
use homeolab_schema::{Link, Outcome};
use std::io::{self, BufWriter, StdoutLock, Write};
use std::path::Path;

pub fn print(write: impl FnOnce(&mut BufWriter<StdoutLock>) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).map_err(|cause| match cause.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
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

pub fn make_folder(path: &Path) -> Result<(), Failure> {
    std::fs::create_dir_all(path).map_err(|cause| Failure::unwritable(path, &cause))
}

fn save(path: &Path, text: &str) -> Result<(), Failure> {
    std::fs::write(path, text).map_err(|cause| Failure::unwritable(path, &cause))
}

fn is_svg_file(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("svg"))
}

impl Output {
    fn prints_csv(&self) -> bool {
        self.csv.as_deref() == Some(Path::new("-"))
    }

    /// Makes the folders, so that a long run does not end at a path that cannot be written.
    pub fn prepare(&self) -> Result<(), Failure> {
        if self.json && self.prints_csv() {
            return Err(Failure::BadInput("--csv: --json prints to stdout too; allowed: a path".into()));
        }
        let svg =
            self.svg.as_deref().and_then(|path| if is_svg_file(path) { path.parent() } else { Some(path) });
        self.csv.as_deref().and_then(Path::parent).into_iter().chain(svg).try_for_each(make_folder)
    }

    pub fn write(&self, link: &Link, outcome: &Outcome) -> Result<(), Failure> {
        if let Some(path) = &self.svg {
            self.save_figures(path, link, outcome)?;
        }
        match &self.csv {
            Some(_) if self.prints_csv() => {
                return print(|out| out.write_all(outcome.csv(link.lab).as_bytes()));
            }
            Some(path) => save(path, &outcome.csv(link.lab))?,
            None => {}
        }
        if self.json {
            print_json(&outcome.result())
        } else {
            print(|out| out.write_all(printable(&summary::of(link, outcome)).as_bytes()))
        }
    }

    fn save_figures(&self, _path: &Path, _link: &Link, _outcome: &Outcome) -> Result<(), Failure> {
        Err(Failure::System("--svg: this build cannot draw".into()))
    }
}

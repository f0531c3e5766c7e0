//! Writes to stdout and to files.

use crate::args::Output;
use crate::failure::Failure;
use crate::summary;
use homeolab_export::tidy_csv;
use homeolab_labs::host::Session;
use homeolab_plot::{AxisMemory, Scene, Style, Theme};
use homeolab_schema::figure::{Figure, Shape};
use homeolab_schema::{Error, Link, Outcome};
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
                return print(|out| out.write_all(tidy_csv(outcome, &link.lab).as_bytes()));
            }
            Some(path) => save(path, &tidy_csv(outcome, &link.lab))?,
            None => {}
        }
        if self.json {
            print_json(&outcome.result())
        } else {
            print(|out| out.write_all(printable(&summary::of(link, outcome)).as_bytes()))
        }
    }

    fn save_figures(&self, path: &Path, link: &Link, outcome: &Outcome) -> Result<(), Failure> {
        let figures: Vec<_> =
            outcome.view.figures.iter().filter(|figure| link.display.shows(&figure.name)).collect();
        let Some(first) = figures.first() else {
            let drawn: Vec<_> = outcome.view.figures.iter().map(|figure| figure.name.as_str()).collect();
            let allowed = if drawn.is_empty() { "a run without --svg".into() } else { drawn.join(", ") };
            return Err(
                Error::new("show", &format!("this leaves no figure for --svg; allowed: {allowed}")).into()
            );
        };
        let pinned = link.pinned().filter(|_| link.sweep.is_none());
        let pinned = pinned.map(|pinned| Session::default().start(&pinned)?.finish(|_| {})).transpose();
        let pinned = pinned.map_err(|fault| Error::new("pin", &fault.to_string()))?.unwrap_or_default();
        let draw = |figure: &Figure| {
            let width = self.width.unwrap_or(if figure.shape == Shape::Half { 480 } else { 976 });
            let style = Style {
                pinned: pinned.view.figures.iter().find(|pinned| pinned.name == figure.name),
                ..Style::new(if self.dark { Theme::Dark } else { Theme::Light }, width.into())
            };
            Scene::new(figure, &style, &mut AxisMemory::default()).svg(&figure.title, &outcome.link)
        };
        if is_svg_file(path) {
            return save(path, &draw(first));
        }
        figures.iter().try_for_each(|figure| save(&path.join(format!("{}.svg", figure.name)), &draw(figure)))
    }
}

//! Writes a result in the forms that the flags ask for.

use crate::args::Output;
use crate::failure::Failure;
use crate::saving::{self, is_same_file, save};
use crate::terminal::{print, print_json, printable};
use crate::{figures, summary};
use homeolab_export::{samples_csv, table_csv, tidy_csv};
use homeolab_plot::PictureSize;
use homeolab_schema::link::sweep::Sweep;
use homeolab_schema::{Error, Link, Outcome};
use std::io::Write;
use std::path::{Path, PathBuf};

fn is_svg_file(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("svg"))
}

fn figure_path(path: &Path, name: &str) -> PathBuf {
    if is_svg_file(path) { path.to_owned() } else { path.join(format!("{name}.svg")) }
}

fn is_stdout(path: &Path) -> bool {
    path == Path::new("-")
}

fn write_text(path: &Path, text: &str) -> Result<(), Failure> {
    if is_stdout(path) { print(|out| out.write_all(text.as_bytes())) } else { save(path, text.as_bytes()) }
}

fn no_script() -> Failure {
    Failure::BadInput(
        "--brian2: this run has no such script; allowed: a single run of a typed network".into(),
    )
}

impl Output {
    /// The lab's own tables that are asked for: a flag, a name and a path each.
    pub fn named_tables(&self) -> impl Iterator<Item = (&str, &str, &Path)> {
        let short = [("--spikes", &self.spikes), ("--synapses", &self.synapses)].into_iter();
        let short =
            short.filter_map(|(flag, path)| Some((flag, flag.trim_start_matches('-'), path.as_deref()?)));
        self.table.iter().map(|(name, path)| ("--table", name.as_str(), path.as_path())).chain(short)
    }

    /// The texts that are asked for, each with its flag.
    fn texts(&self) -> impl Iterator<Item = (&str, &Path)> {
        [
            ("--csv", &self.csv),
            ("--samples", &self.samples),
            ("--brian2", &self.brian2),
            ("--save-ode", &self.save_ode),
        ]
        .into_iter()
        .filter_map(|(flag, path)| Some((flag, path.as_deref()?)))
        .chain(self.named_tables().map(|(flag, _, path)| (flag, path)))
    }

    fn size(&self) -> Result<PictureSize, Failure> {
        let texts = [&self.width, &self.height, &self.font].map(|text| text.as_deref().unwrap_or_default());
        PictureSize::parse(texts, "px").map_err(|fault| Failure::BadInput(format!("--{fault}")))
    }

    /// Refuses, before the run, what could not be written or would overwrite one of the `inputs`.
    pub fn prepare(&self, link: &Link, inputs: &[&Path]) -> Result<(), Failure> {
        let refuse = |flag: &str, problem: &str| Err(Failure::BadInput(format!("{flag}: {problem}")));
        self.size()?;
        if self.samples.is_some() && link.sample.is_none() {
            return refuse(
                "--samples",
                "the link asks for none; allowed: a link with a step such as sample=10ms",
            );
        }
        if self.brian2.is_some()
            && (link.sweep.is_some() || link.lab.tables.iter().all(|table| table.name != "spikes"))
        {
            return Err(no_script());
        }
        let (printed, saved): (Vec<_>, Vec<_>) = self.texts().partition(|(_, path)| is_stdout(path));
        if let Some((flag, _)) = printed.get(usize::from(!self.json && !self.methods)) {
            let other = if self.json {
                "--json"
            } else if self.methods {
                "--methods"
            } else {
                printed[0].0
            };
            return refuse(flag, &format!("{other} prints to stdout too; allowed: a path"));
        }
        let figures = self.svg.iter().flat_map(|path| {
            let names = link.sweep.as_ref().map_or_else(
                || link.lab.figures.iter().map(|figure| figure.name.as_ref()).collect(),
                Sweep::figure_names,
            );
            names
                .into_iter()
                .take(if is_svg_file(path) { 1 } else { usize::MAX })
                .map(|name| ("--svg", figure_path(path, name)))
        });
        let files: Vec<_> =
            saved.into_iter().map(|(flag, path)| (flag, path.to_owned())).chain(figures).collect();
        for (place, (flag, path)) in files.iter().enumerate() {
            if inputs.iter().any(|input| is_same_file(input, path)) {
                return refuse(flag, &format!("{path:?} is an input of this run; allowed: another path"));
            }
            if let Some((other, _)) = files[..place].iter().find(|(_, other)| is_same_file(other, path)) {
                return refuse(flag, &format!("{other} writes {path:?} too; allowed: another path"));
            }
        }
        files.iter().try_for_each(|(_, path)| saving::prepare(path))
    }

    pub fn write(&self, link: &Link, outcome: &Outcome) -> Result<(), Failure> {
        if let Some(path) = &self.svg {
            self.save_figures(path, link, outcome)?;
        }
        if let Some(path) = &self.csv {
            write_text(path, &tidy_csv(outcome, &link.lab))?;
        }
        if let Some(path) = &self.samples {
            let none =
                || Error::new("sample", "this run has no time course; allowed: a run without --samples");
            write_text(path, &samples_csv(outcome.samples.as_ref().ok_or_else(none)?))?;
        }
        if let Some(path) = &self.brian2 {
            write_text(path, outcome.brian2_script().ok_or_else(no_script)?)?;
        }
        for (_, name, path) in self.named_tables() {
            write_text(path, &table_csv(outcome.table(name)?))?;
        }
        if let Some(path) = &self.save_ode {
            if outcome.view.equations.is_empty() {
                let problem = "--save-ode: this run has no equations to write; allowed: a single run of the lab model, or of a lab that offers \"Edit these equations\"";
                return Err(Failure::BadInput(problem.into()));
            }
            write_text(path, &outcome.view.equations)?;
        }
        if self.texts().any(|(_, path)| is_stdout(path)) {
            Ok(())
        } else if self.methods {
            print(|out| writeln!(out, "{}", printable(&outcome.methods)))
        } else if self.json {
            print_json(&outcome.result())
        } else {
            print(|out| out.write_all(printable(&summary::of(link, outcome)).as_bytes()))
        }
    }

    fn save_figures(&self, path: &Path, link: &Link, outcome: &Outcome) -> Result<(), Failure> {
        let figures = figures::svgs(link, outcome, self.size()?, self.dark)?;
        // A single file holds the first plot, and the diagram only if that is all there is to show.
        let Some((_, first)) =
            figures.iter().find(|(figure, _)| figure.diagram.is_none()).or(figures.first())
        else {
            let drawn: Vec<_> = outcome.view.figures.iter().map(|figure| figure.name.as_str()).collect();
            let allowed = if drawn.is_empty() { "a run without --svg".into() } else { drawn.join(", ") };
            return Err(
                Error::new("show", &format!("this leaves no figure for --svg; allowed: {allowed}")).into()
            );
        };
        if is_svg_file(path) {
            return save(path, first.as_bytes());
        }
        figures.iter().try_for_each(|(figure, svg)| save(&figure_path(path, &figure.name), svg.as_bytes()))
    }
}

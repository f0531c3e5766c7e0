//! Which sheet, array or member of a file is read.

use crate::fault::{Blame, Fault};
use crate::forms::{Data, Part};
use crate::report::Report;
use crate::{Content, is_auto, some_of};
use homeolab_schema::Error;

type Read<'a> = &'a dyn Fn(Data, &mut Report) -> Result<Content, Fault>;

struct Attempt {
    part: usize,
    content: Result<Content, Fault>,
    report: Report,
}

impl Attempt {
    /// A single number is a setting that was saved beside the data.
    fn fits(&self) -> bool {
        match &self.content {
            Ok(Content::Matrix(matrix)) => matrix.connections.size() > 1,
            Ok(Content::Table(table)) => {
                table.columns.iter().filter(|column| column.is_numeric()).count() > 1
            }
            Ok(_) => true,
            Err(fault) => matches!(
                fault.blame,
                Blame::Unread
                    | Blame::Choice("weight_column" | "source_column" | "missing" | "format" | "rows")
            ),
        }
    }
}

/// Reads the part that `wanted` names, or else the only one that fits.
pub fn read(parts: &[Part], wanted: &str, report: &mut Report, read: Read) -> Result<Content, Fault> {
    let attempt = |part: usize| {
        let mut report = Report::new(&report.preview.param);
        Attempt { part, content: parts[part].load().and_then(|data| read(data, &mut report)), report }
    };
    let chosen = match parts {
        _ if !is_auto(wanted) => find(parts, wanted).map(attempt),
        [_] => Ok(attempt(0)),
        _ => only_fitting(parts, attempt),
    };
    let names: Vec<_> = parts.iter().map(|part| (&part.name[..], &part.name[..])).collect();
    let name = chosen.as_ref().map_or("", |attempt| &parts[attempt.part].name);
    if !parts[0].name.is_empty() {
        report.setting("Sheet", "sheet", &names, name);
    }
    let Attempt { content, report: mut found, .. } = chosen?;
    found.preview.settings.splice(..0, report.preview.settings.drain(..));
    *report = found;
    content.map_err(
        |fault| if parts.len() > 1 { fault.at(&format!("in {}", Error::quote(name))) } else { fault },
    )
}

pub fn find(parts: &[Part], wanted: &str) -> Result<usize, Fault> {
    // A member of a zip may go without its folder and its ending.
    let stem =
        |name: &str| name.rsplit('/').next().and_then(|file| file.split('.').next()).map(str::to_lowercase);
    let only = |test: &dyn Fn(&str) -> bool| {
        let mut fitting = (0..parts.len()).filter(|&part| test(&parts[part].name));
        fitting.next().filter(|_| fitting.next().is_none())
    };
    let position = wanted.parse::<usize>().ok().filter(|position| (1..=parts.len()).contains(position));
    (parts.iter().position(|part| part.name == wanted))
        .or_else(|| only(&|name| name.to_lowercase() == wanted.to_lowercase()))
        .or_else(|| only(&|name| stem(name) == Some(wanted.to_lowercase())))
        .or(position.map(|position| position - 1))
        .ok_or_else(|| {
            let allowed = match parts {
                [only] if only.name.is_empty() => "auto, as the file has no sheets".into(),
                _ => some_of(parts.iter().map(|part| &part.name)),
            };
            Fault::of_key("sheet", format!("{} is not in the file; allowed: {allowed}", Error::quote(wanted)))
        })
}

fn only_fitting(parts: &[Part], attempt: impl Fn(usize) -> Attempt) -> Result<Attempt, Fault> {
    let mut fitting = (0..parts.len()).map(attempt).filter(Attempt::fits);
    let names = |except: Option<usize>| {
        some_of((0..parts.len()).filter(|&part| Some(part) != except).map(|part| &parts[part].name))
    };
    let cause = match (fitting.next(), fitting.next()) {
        (Some(mut only), None) => {
            let (name, others) = (Error::quote(&parts[only.part].name), names(Some(only.part)));
            let warning = format!("Only {name} fits, so {others} went unread. Set sheet to choose another.");
            only.report.warnings.insert(0, warning);
            return Ok(only);
        }
        (Some(one), Some(other)) => {
            format!(
                "more than one of its parts fits, such as {}",
                some_of([one, other].map(|fit| &parts[fit.part].name))
            )
        }
        _ => "none of its parts can be read as it stands, and choosing one will show why".into(),
    };
    Err(Fault::from(format!("{cause}; allowed: sheet set to one of {}", names(None))).settled_by("sheet"))
}

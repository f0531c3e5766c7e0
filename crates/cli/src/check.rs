//! `homeolab check`: marks a table of students' links against the teacher's own.

use crate::args::Check;
use crate::failure::Failure;
use crate::{input, output};
use homeolab_export::csv_field;
use homeolab_labs::host::{Session, catalogue, text_rows};
use homeolab_schema::link::Keys;
use homeolab_schema::link::sweep::Sweep;
use homeolab_schema::message::LONG_RUN_SECONDS;
use homeolab_schema::{Error, Link};
use std::io::Write;

/// One answer may cost this many times the task as it was set, so that no link can hold up the marking.
const MOST_EFFORT: f64 = 10.0;

struct Task {
    link: Link,
    session: Session,
    most_seconds: f64,
}

impl Task {
    fn new(args: &Check) -> Result<Self, Failure> {
        let mut session = Session::default();
        let link = session.read(&input::link(&args.link)?, input::files(&args.files)?)?;
        if !link.display.challenge.is_set() {
            let problem = "the teacher's link sets no challenge; allowed: a link with require=CONDITIONS";
            return Err(Error::new("require", problem).into());
        }
        let most_seconds = (MOST_EFFORT * session.start(&link)?.estimate()).max(LONG_RUN_SECONDS);
        Ok(Self { link, session, most_seconds })
    }

    /// The task with the student's parameters. The student's display and sweep keys do not count.
    fn read(&mut self, text: &str) -> Result<Link, Error> {
        let (theirs, faults) = Link::parse_leniently(text, catalogue())?;
        let (lab, offered) = (&self.link.lab, &self.link.display.controls);
        if theirs.lab.name != lab.name {
            return Err(Error::new("lab", &format!("this is {}; allowed: {}", theirs.lab.name, lab.name)));
        }
        let is_ignored = |fault: &Error| {
            [homeolab_schema::link::Display::KEYS, Sweep::KEYS].concat().contains(&fault.key())
        };
        if let Some(fault) = faults.into_iter().find(|fault| !is_ignored(fault)) {
            return Err(fault);
        }
        for ((param, set), given) in self.link.entries().zip(&theirs.values) {
            let is_offered =
                offered.as_ref().is_none_or(|names| names.iter().any(|name| *name == param.name));
            if given != set && !is_offered {
                let allowed = Error::quote(&param.write(set));
                return Err(Error::new(
                    &param.name,
                    &format!("the task does not offer it; allowed: {allowed}"),
                ));
            }
        }
        self.session.read(&Link { values: theirs.values, ..self.link.clone() }.to_string(), Vec::new())
    }

    /// The conditions that the answer fails.
    fn unmet(&mut self, text: &str) -> Result<Vec<String>, Error> {
        let link = self.read(text)?;
        let job = self.session.start(&link)?;
        if job.estimate() > self.most_seconds {
            let problem =
                format!("it would run for {:.0} s; allowed: {:.0} s", job.estimate(), self.most_seconds);
            return Err(Error::new("link", &problem));
        }
        let outcome = job.finish(|_| {})?;
        let unmet = link
            .display
            .challenge
            .conditions
            .iter()
            .filter(|condition| !homeolab_homework::holds(condition, &link, &outcome));
        Ok(unmet.map(ToString::to_string).collect())
    }

    /// The mark of a row, and the reason.
    fn mark(&mut self, cells: &[String]) -> (&'static str, String) {
        let unmet = match cells.iter().filter(|cell| is_link(cell)).collect::<Vec<_>>()[..] {
            [link] => self.unmet(link),
            [] => Err(Error::new("link", "the row holds none; allowed: one link a row")),
            _ => Err(Error::new("link", "the row holds several; allowed: one link a row")),
        };
        match unmet {
            Ok(unmet) if unmet.is_empty() => ("solved", String::new()),
            Ok(unmet) => ("not_solved", format!("fails {}", unmet.join(" and "))),
            Err(fault) => ("invalid", fault.to_string()),
        }
    }
}

fn is_link(cell: &str) -> bool {
    Keys::parse(cell, |_| false).get("lab").is_some()
}

/// Prints the table again, with the mark and its reason before each row.
pub fn run(args: &Check) -> Result<(), Failure> {
    let mut task = Task::new(args)?;
    let rows =
        text_rows(&input::read("answers", &args.answers)?).map_err(|fault| Error::new("answers", &fault))?;
    let Some(first) = rows.iter().position(|cells| cells.iter().any(|cell| is_link(cell))) else {
        return Err(
            Error::new("answers", "no cell holds a link; allowed: a table with one link a row").into()
        );
    };
    let (mut table, mut marks) = (String::new(), Vec::new());
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    let mut push = |mark: &str, reason: &str, cells: &[String]| {
        let cells = (0..width).map(|column| cells.get(column).map_or("", String::as_str));
        let fields = [mark, reason].into_iter().chain(cells).map(|cell| csv_field(&output::printable(cell)));
        table += &(fields.collect::<Vec<_>>().join(",") + "\n");
    };
    // A title is too short to name the column of the links. Rows between the header and the first link are students.
    let column = rows[first].iter().position(|cell| is_link(cell)).unwrap_or(0);
    let header = rows[..first].iter().position(|cells| cells.len() > column);
    let answers = &rows[header.map_or(first, |header| header + 1)..];
    push("mark", "reason", header.map_or(&[], |header| &rows[header]));
    for cells in answers {
        let (mark, reason) = task.mark(cells);
        push(mark, &reason, cells);
        marks.push(mark);
    }
    output::print(|out| out.write_all(table.as_bytes()))?;
    let count = |wanted| marks.iter().filter(|mark| **mark == wanted).count();
    eprintln!("{} solved, {} not solved, {} invalid", count("solved"), count("not_solved"), count("invalid"));
    Ok(())
}

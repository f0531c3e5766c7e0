//! `homeolab check`: marks a table of students' links against the teacher's own.

use crate::args::Check;
use crate::failure::Failure;
use crate::{input, terminal};
use homeolab_labs::host::{Marking, Session};
use std::io::Write;

/// Prints the table again, with the mark and its reason before each row.
pub fn run(args: &Check) -> Result<(), Failure> {
    let mut session = Session::default();
    let task = session.read(&input::link(&args.link)?, input::files(&args.files)?)?;
    let rows = session.rows("answers", &input::read("answers", &args.answers)?)?;
    let mut marking = Marking::new(&session, task, rows)?;
    while !marking.advance() {}
    let marks = marking.into_marks();
    terminal::print(|out| out.write_all(terminal::printable(&marks.csv()).as_bytes()))?;
    eprintln!("{}", terminal::printable(&marks.summary()));
    Ok(())
}

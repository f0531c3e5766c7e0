//! Runs students' links against the teacher's challenge, in slices.

use crate::frame::{Context, Job, Work};
use crate::session::Session;
use homeolab_homework::{Mark, Marks, Roll, holds};
use homeolab_schema::link::Display;
use homeolab_schema::link::sweep::Sweep;
use homeolab_schema::message::LONG_RUN_SECONDS;
use homeolab_schema::{Datum, Error, Link, Outcome};

/// One answer may cost this many times the task as it was set, so that no link can hold up the marking.
const MOST_EFFORT: f64 = 10.0;

/// What a student shows, sweeps or samples does not count.
fn is_ignored(fault: &Error) -> bool {
    Display::takes(fault.key()) || Sweep::KEYS.contains(&fault.key()) || fault.key() == "sample"
}

pub struct Marking {
    session: Session,
    task: Link,
    most_seconds: f64,
    marks: Marks,
    /// The links of each student.
    answers: Vec<Vec<String>>,
    /// The next student's link and its run, once that has begun.
    running: Option<(Link, Job)>,
}

impl Marking {
    /// `task` is the teacher's link, as [`Session::read`] gave it.
    pub fn new(session: &Session, task: Link, rows: Vec<Vec<String>>) -> Result<Self, Error> {
        if !task.display.challenge.is_set() {
            let problem = "the teacher's link sets no challenge; allowed: a link with require=CONDITIONS";
            return Err(Error::new("require", problem));
        }
        let most_seconds = (MOST_EFFORT * session.start(&task)?.estimate()).max(LONG_RUN_SECONDS);
        let marks = Marks { roll: Roll::new(rows)?, marks: Vec::new() };
        let answers = marks.roll.answers(|text| {
            let (quoted, faults) = Link::parse_leniently_as(text, &task.lab, session.catalogue());
            faults.iter().all(is_ignored) && quoted.values == task.values
        });
        Ok(Self { session: session.clone(), task, most_seconds, marks, answers, running: None })
    }

    /// Does a few ms of work. True once every student has a mark.
    pub fn advance(&mut self) -> bool {
        let mark = self.advance_student().unwrap_or_else(|fault| Some(Mark::Invalid(fault)));
        self.marks.marks.extend(mark);
        self.marks.marks.len() == self.marks.roll.students.len()
    }

    fn progress(&self) -> f64 {
        self.marks.marks.len() as f64 / self.marks.roll.students.len() as f64
    }

    pub fn into_marks(self) -> Marks {
        self.marks
    }

    /// The same as the work of a job. Its outcome's values are the table's `rows`, its `csv` and a `summary`.
    fn into_work(mut self, cx: Context) -> Work {
        Box::pin(async move {
            while !self.advance() {
                cx.pause(self.progress()).await;
            }
            let word = |text: String| Datum::Word(text.into());
            let rows =
                self.marks.rows().into_iter().map(|row| Datum::List(row.into_iter().map(word).collect()));
            let values = [
                ("rows", Datum::List(rows.collect())),
                ("csv", word(self.marks.csv())),
                ("summary", word(self.marks.summary())),
            ];
            let values = values.map(|(name, value)| (name.to_owned(), value)).into();
            cx.set_outcome(Outcome { values, ..Outcome::default() });
            Ok(())
        })
    }

    fn advance_student(&mut self) -> Result<Option<Mark>, Error> {
        let (link, mut job) = self.running.take().map_or_else(|| self.start_student(), Ok)?;
        if !job.advance()? {
            self.running = Some((link, job));
            return Ok(None);
        }
        let outcome = job.into_outcome();
        let unmet =
            link.display.challenge.conditions.iter().filter(|condition| !holds(condition, &link, &outcome));
        let unmet: Vec<_> = unmet.map(ToString::to_string).collect();
        Ok(Some(if unmet.is_empty() { Mark::Solved } else { Mark::NotSolved(unmet) }))
    }

    fn start_student(&mut self) -> Result<(Link, Job), Error> {
        let link = match &self.answers[self.marks.marks.len()].clone()[..] {
            [text] => self.read(text)?,
            [] => return Err(Error::new("link", "the row holds none; allowed: one link a row")),
            _ => return Err(Error::new("link", "the row holds several; allowed: one link a row")),
        };
        let job = self.session.start(&link)?;
        if job.estimate() > self.most_seconds {
            let problem =
                format!("it would run for {:.0} s; allowed: {:.0} s", job.estimate(), self.most_seconds);
            return Err(Error::new("link", &problem));
        }
        Ok((link, job))
    }

    /// The task with the student's parameters.
    fn read(&mut self, text: &str) -> Result<Link, Error> {
        let (named, own) = (&Link::lab_in(text, self.session.catalogue())?.name, &self.task.lab.name);
        if named != own {
            return Err(Error::new("lab", &format!("this is {named}; allowed: {own}")));
        }
        let lab = self.session.describe(text, Vec::new())?;
        let (theirs, faults) = Link::parse_leniently_as(text, &lab, self.session.catalogue());
        faults.into_iter().find(|fault| !is_ignored(fault)).map_or(Ok(()), Err)?;
        let offered = &self.task.display.controls;
        for (param, set) in self.task.entries() {
            let is_offered =
                offered.as_ref().is_none_or(|names| names.iter().any(|name| *name == param.name));
            if !is_offered && theirs.get(&param.name).is_some_and(|given| given != set) {
                let allowed = Error::quote(&param.write(set));
                return Err(Error::new(
                    &param.name,
                    &format!("the task does not offer it; allowed: {allowed}"),
                ));
            }
        }
        let display = Display { challenge: self.task.display.challenge.clone(), ..Display::default() };
        let answer =
            Link { values: theirs.values, sweep: self.task.sweep.clone(), display, ..Link::defaults(&lab) };
        self.session.read(&answer.to_string(), Vec::new())
    }
}

/// A job that marks the file `answers` against the link `text`. The other files belong to that link.
pub fn marking_job(
    session: &mut Session,
    text: &str,
    mut files: Vec<(String, Vec<u8>)>,
) -> Result<Job, Error> {
    let table = files.extract_if(.., |(name, _)| name == "answers").next().unwrap_or_default().1;
    let task = session.read(text, files)?;
    let marking = Marking::new(session, task.clone(), session.rows("answers", &table)?)?;
    session.job(&task, |cx| marking.into_work(cx))
}

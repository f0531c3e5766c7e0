//! Takes turns between jobs, a slice each, so that messages are heard in between.

use crate::auxiliary;
use crate::port::{REPORT_GAP, SLICE, now, reply};
use crate::sweep::{Plans, Turn};
use homeolab_labs::host::{Job, Session};
use homeolab_schema::Error;
use homeolab_schema::message::{Event, JobId, LONG_RUN_SECONDS, Request, Task};

// Both in ms.
/// A quick run gets this long to finish without showing half a picture.
const FIRST_REPORT: f64 = 25.0;
/// A live run that cannot keep up shows what it has after this long.
const LIVE_FRAME: f64 = 30.0;

enum Mode {
    /// Runs to the end, and reports at this time.
    Batch { next_report: f64, previews: bool },
    /// Runs to the model time in the first number, or the clock time in the second. Rests without them.
    Live(Option<(f64, f64)>),
}

struct Running {
    id: JobId,
    job: Job,
    mode: Mode,
}

/// Starts the marking of homework. The front page's module does without, to stay small.
pub type Marker = fn(&mut Session, &str, Vec<(String, Vec<u8>)>) -> Result<Job, Error>;

pub struct Scheduler {
    session: Session,
    marker: Option<Marker>,
    jobs: Vec<Running>,
    plans: Plans,
    turns: Vec<Turn>,
}

impl Scheduler {
    pub fn new(session: Session, marker: Option<Marker>) -> Self {
        Self { session, marker, jobs: Vec::new(), plans: Plans::default(), turns: Vec::new() }
    }

    pub fn receive(&mut self, request: Request, files: Vec<(String, Vec<u8>)>) {
        let (id, answer) = match request {
            Request::Start { id, link, task } => (id, self.start(id, &link, &task, files)),
            Request::Update { id, link, until } => (id, self.update(id, link, until).map(|()| None)),
            Request::Cancel { id } => (id, Ok(Some(Event::Cancelled))),
        };
        if let Some(last_word) = answer.unwrap_or_else(|fault| Some(Event::Failed(fault))) {
            self.jobs.retain(|running| running.id != id);
            self.turns.retain(|turn| turn.id != id);
            reply(id, &last_word);
        }
    }

    /// Gives an event if the task ends here.
    fn start(
        &mut self,
        id: JobId,
        link: &str,
        task: &Task,
        files: Vec<(String, Vec<u8>)>,
    ) -> Result<Option<Event>, Error> {
        let session = &mut self.session;
        let (job, mode) = match *task {
            Task::Attach => {
                let link = session.read(link, files)?;
                return Ok(Some(Event::Attached(link.to_string(), link.lab)));
            }
            Task::Identify => {
                let takers = files.iter().flat_map(|(_, bytes)| session.takers(bytes));
                return Ok(Some(Event::Identified(takers.collect())));
            }
            Task::Describe => return Ok(Some(Event::Described(session.describe(link, files)?))),
            Task::Share(runs) => {
                let plan = self.plans.get(session, link, files)?;
                self.turns.push(Turn::new(id, session, plan, runs));
                return Ok(None);
            }
            Task::Picture => {
                let file = auxiliary::call("pictures", files.first().map_or(&[], |(_, order)| order));
                return Ok(Some(Event::Picture(file.map_err(|problem| Error::new("picture", &problem))?)));
            }
            Task::Mark => {
                let marker = self.marker.expect("the page sends homework to a module that marks it");
                (marker(session, link, files)?, Mode::Batch { next_report: now(), previews: false })
            }
            Task::Live => {
                let link = session.read(link, files)?;
                (session.start_single(&link, true)?, Mode::Live(None))
            }
            Task::Run { ask_first, previews } => {
                let link = session.read(link, files)?;
                if link.sweep.is_some() {
                    return Ok(Some(Event::Sweeping(link.lab)));
                }
                let job = session.start_single(&link, false)?;
                if ask_first && job.estimate() >= LONG_RUN_SECONDS {
                    return Ok(Some(Event::TooLong(job.estimate())));
                }
                if previews && job.estimate() > 0.1 {
                    job.request_preview();
                }
                (job, Mode::Batch { next_report: now() + FIRST_REPORT, previews })
            }
        };
        self.jobs.insert(0, Running { id, job, mode });
        Ok(None)
    }

    fn update(&mut self, id: JobId, link: Option<String>, until: f64) -> Result<(), Error> {
        let Some(running) = self.jobs.iter_mut().find(|running| running.id == id) else { return Ok(()) };
        running.mode = Mode::Live(Some((until, now() + LIVE_FRAME)));
        link.map_or(Ok(()), |link| running.job.update(&self.session.read(&link, Vec::new())?))
    }

    /// True while there is more to do.
    pub fn work(&mut self) -> bool {
        let is_awake = |running: &Running| !matches!(running.mode, Mode::Live(None));
        if let Some(index) = self.jobs.iter().position(is_awake) {
            let mut running = self.jobs.remove(index);
            match running.slice() {
                Ok(false) => self.jobs.push(running),
                Ok(true) => reply(running.id, &Event::Done(running.job.into_outcome())),
                Err(fault) => reply(running.id, &Event::Failed(fault)),
            }
        }
        if !self.turns.is_empty() {
            let unfinished = self.turns.remove(0).slice();
            self.turns.extend(unfinished);
        }
        self.jobs.iter().any(is_awake) || !self.turns.is_empty()
    }
}

impl Running {
    /// True once the job has finished.
    fn slice(&mut self) -> Result<bool, Error> {
        let end = now() + SLICE;
        loop {
            let (time, progress) = (now(), self.job.progress());
            match &mut self.mode {
                _ if time >= end => return Ok(false),
                Mode::Batch { next_report, previews } if time >= *next_report => {
                    *next_report = time + REPORT_GAP;
                    reply(self.id, &Event::Progress(progress));
                    if *previews {
                        self.job.request_preview();
                    }
                }
                Mode::Live(Some((until, deadline))) if progress >= *until || time >= *deadline => {
                    self.job.request_preview();
                }
                Mode::Live(None) => return Ok(false),
                _ => {}
            }
            if self.job.advance()? {
                return Ok(true);
            }
            if let Some(outcome) = self.job.take_preview() {
                reply(self.id, &Event::Preview(outcome, self.job.progress()));
                match &mut self.mode {
                    Mode::Live(target) => *target = None,
                    // Pictures may take a tenth of the time at most.
                    Mode::Batch { next_report, .. } => {
                        *next_report = now() + (10.0 * (now() - time)).clamp(REPORT_GAP, 400.0)
                    }
                }
            }
        }
    }
}

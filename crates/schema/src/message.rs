//! The messages between the page and a worker. Both ends come from one build, so the format is not public.

use crate::batch::{Batch, Runs};
use crate::{Error, LabSpec, Outcome};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

pub type JobId = u32;

/// A run that is estimated to take this long waits for a click.
pub const LONG_RUN_SECONDS: f64 = 30.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Task {
    /// Joins the link with the files that come with the message, and runs nothing.
    Attach,
    /// Finds the labs that read the one file that comes with the message. The link does not matter.
    Identify,
    /// Resolves the description of a shaped lab. Faults in the keys that do not shape it are passed over.
    Describe,
    /// `ask_first` holds back a long run. A sweep answers [`Event::Sweeping`].
    Run {
        ask_first: bool,
        previews: bool,
    },
    Live,
    /// Writes the picture whose order comes as the one file. It needs no link.
    Picture,
    /// Marks the table of students' links that comes as the file `answers`, against the link's challenge.
    Mark,
    /// Some of a sweep's runs: as many of these as fit into one turn.
    Share(Runs),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Request {
    Start {
        id: JobId,
        link: String,
        task: Task,
    },
    /// Takes a live job on to the model time `until`, with the parameters of `link` if there is one.
    Update {
        id: JobId,
        link: Option<String>,
        until: f64,
    },
    Cancel {
        id: JobId,
    },
}

/// What a worker says of a job.
#[derive(Debug, Serialize, Deserialize)]
pub enum Event {
    /// The canonical link, with its files, and the description that it is read by.
    Attached(String, Arc<LabSpec>),
    /// The link is a sweep, whose runs the page must deal out. This is the description that it is read by.
    Sweeping(Arc<LabSpec>),
    /// Each lab with its file parameter, best first; none, if the file does not tell.
    Identified(Vec<(String, String)>),
    /// The description of a link's lab, with all that its text adds.
    Described(Arc<LabSpec>),
    /// The estimate in s of a run that was held back.
    TooLong(f64),
    /// A fraction or, of a share, the number of runs.
    Progress(f64),
    /// The outcome so far, with the progress or, in live mode, the model time.
    Preview(Outcome, f64),
    Done(Outcome),
    /// An SVG or PNG file.
    Picture(Vec<u8>),
    /// What the first runs of a share gave.
    Shared(Batch),
    Failed(Error),
    Cancelled,
}

impl Event {
    pub fn ends_job(&self) -> bool {
        !matches!(self, Self::Progress(_) | Self::Preview(..))
    }
}

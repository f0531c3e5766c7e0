//! A worker's part in a sweep. The page deals the runs out and collects what they give.

use crate::port::{REPORT_GAP, SLICE, now, reply};
use homeolab_labs::host::{Session, Share};
use homeolab_schema::Error;
use homeolab_schema::batch::Runs;
use homeolab_schema::message::{Event, JobId};
use homeolab_sweep::Plan;
use std::sync::Arc;

/// After this many ms a share begins no further run, so that the map fills evenly and the workers end together.
const TURN: f64 = 40.0;

/// The plan of the last sweep, which its many shares would each have to make anew.
#[derive(Default)]
pub struct Plans(Option<(String, Arc<Plan>)>);

impl Plans {
    pub fn get(
        &mut self,
        session: &mut Session,
        link: &str,
        files: Vec<(String, Vec<u8>)>,
    ) -> Result<Arc<Plan>, Error> {
        if let Some((_, plan)) = self.0.as_ref().filter(|(known, _)| known == link) {
            return Ok(Arc::clone(plan));
        }
        let plan = Arc::new(Plan::new(&session.read(link, files)?)?);
        self.0 = Some((link.to_owned(), Arc::clone(&plan)));
        Ok(plan)
    }
}

pub struct Turn {
    pub id: JobId,
    share: Share,
    began: f64,
    reported: f64,
}

impl Turn {
    pub fn new(id: JobId, session: &Session, plan: Arc<Plan>, runs: Runs) -> Self {
        Self { id, share: session.share(plan, runs, now), began: now(), reported: now() }
    }

    /// Gives itself back unless it has finished.
    pub fn slice(mut self) -> Option<Self> {
        let end = now() + SLICE;
        while !self.share.advance() {
            let time = now();
            if time >= self.began + TURN {
                self.share.cut_short();
            }
            if time >= self.reported + 2.0 * REPORT_GAP {
                self.reported = time;
                reply(self.id, &Event::Progress(self.share.runs_done()));
            }
            if time >= end {
                return Some(self);
            }
        }
        reply(self.id, &Event::Shared(self.share.into_batch()));
        None
    }
}

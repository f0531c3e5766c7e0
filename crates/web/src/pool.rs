//! The workers that all figures of a page share.

use crate::dom::{callback, window};
use crate::host::{Port, catalogue, host};
use crate::timer::Timer;
use homeolab_schema::link::Keys;
use homeolab_schema::link::pack::File;
use homeolab_schema::message::{Event, JobId, Request, Task};
use homeolab_schema::{Error, LabSpec, Link, Value};
use js_sys::{Array, Uint8Array};
use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use wasm_bindgen::prelude::*;

/// Figures share this many workers at most. Only a sweep uses more.
const SHARED_WORKERS: usize = 4;
/// A worker that has not answered a cancel by then is replaced.
const PATIENCE_MS: i32 = 200;
/// Files too large for a link, kept to hand to new workers.
const KEPT_FILES: usize = 4;

pub type Listener = Rc<dyn Fn(Event)>;
pub type Files = Vec<(String, Uint8Array)>;

/// Work in progress. Dropping it stops the work.
pub type Handle = Box<dyn Any>;

#[derive(Clone, Copy)]
pub struct RunOptions {
    /// Whether a long run answers `TooLong` and waits.
    pub ask_first: bool,
    pub previews: bool,
}

struct Worker {
    port: Port,
    /// Tells a replaced worker's late messages from its successor's.
    serial: u32,
    /// The modules that it has started.
    modules: Vec<usize>,
}

/// A worker, and the module in it.
#[derive(Clone, Copy)]
struct Place {
    worker_id: usize,
    module: usize,
}

struct Job {
    id: JobId,
    place: Place,
    request: Request,
    files: Files,
    /// `None` once it is cancelled.
    listener: Option<Listener>,
    watchdog: Option<Timer>,
}

#[derive(Default)]
struct Pool {
    workers: Vec<Option<Worker>>,
    jobs: Vec<Job>,
    files_by_token: Files,
    last_id: u32,
    elements_served: usize,
}

thread_local! {
    static POOL: RefCell<Pool> = RefCell::default();
}

/// A job in a worker. Dropping it cancels the job.
pub struct Ticket(JobId);

pub fn cores() -> usize {
    (window().navigator().hardware_concurrency() as usize).max(1)
}

/// The worker that a new element keeps to, so that its caches serve.
pub fn next_worker() -> usize {
    POOL.with_borrow_mut(|pool| {
        pool.elements_served += 1;
        (pool.elements_served - 1) % cores().min(SHARED_WORKERS)
    })
}

pub fn least_busy_worker() -> usize {
    let load = |worker_id: &usize| {
        POOL.with_borrow(|pool| pool.jobs.iter().filter(|job| job.place.worker_id == *worker_id).count())
    };
    (0..cores().min(SHARED_WORKERS)).min_by_key(load).unwrap_or(0)
}

/// Any `worker_id` below [`cores`] may be used.
pub fn start(worker_id: usize, link: &str, task: &Task, files: Files, listener: Listener) -> Ticket {
    let lab = catalogue().lab(Keys::parse(link, |_| false).get("lab")).ok();
    start_with_model(lab.map(|lab| &**lab), worker_id, link, task, files, listener)
}

/// Starts a job in the module that holds the model of `lab`. Any module can refuse a link that names none.
pub fn start_with_model(
    lab: Option<&LabSpec>,
    worker_id: usize,
    link: &str,
    task: &Task,
    files: Files,
    listener: Listener,
) -> Ticket {
    // Module 0 holds the first lab alone, and module 1 all of them and the readers of files.
    let is_first = lab.zip(catalogue().labs().next()).is_none_or(|(lab, first)| lab.name == first.name);
    let place = Place { worker_id, module: usize::from(!is_first || matches!(task, Task::Identify)) };
    POOL.with_borrow_mut(|pool| {
        pool.last_id += 1;
        let id = pool.last_id;
        let request = Request::Start { id, link: link.to_owned(), task: task.clone() };
        pool.post(place, &request, &files);
        pool.jobs.push(Job { id, place, request, files, listener: Some(listener), watchdog: None });
        Ticket(id)
    })
}

/// Keeps a file that its link does not carry, to hand to the workers.
pub fn keep_file(file: &File) {
    if let Some(bytes) = file.bytes() {
        POOL.with_borrow_mut(|pool| pool.keep(file, || bytes.into()));
    }
}

pub fn kept_file(token: &str) -> Option<Uint8Array> {
    POOL.with_borrow(|pool| {
        pool.files_by_token.iter().find(|(known, _)| known == token).map(|(_, bytes)| bytes.clone())
    })
}

impl Ticket {
    /// Takes a live job on to the model time `until`.
    pub fn update(&self, link: Option<String>, until: f64) {
        POOL.with_borrow_mut(|pool| {
            if let Some(place) = pool.job(self.0).map(|job| job.place) {
                pool.post(place, &Request::Update { id: self.0, link, until }, &[]);
            }
        });
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        let id = self.0;
        // The listener may own other tickets, so it is dropped after the pool is released.
        let _listener = POOL.with_borrow_mut(|pool| {
            let job = pool.job(id)?;
            let (place, listener) = (job.place, job.listener.take());
            pool.post(place, &Request::Cancel { id }, &[]);
            pool.watch_cancelled(place.worker_id);
            listener
        });
    }
}

impl Pool {
    fn job(&mut self, id: JobId) -> Option<&mut Job> {
        self.jobs.iter_mut().find(|job| job.id == id)
    }

    fn post(
        &mut self,
        Place { worker_id, module }: Place,
        request: &Request,
        files: &[(String, Uint8Array)],
    ) {
        if self.workers.len() <= worker_id {
            self.workers.resize_with(worker_id + 1, || None);
        }
        let worker = self.workers[worker_id].get_or_insert_with(|| {
            self.last_id += 1;
            let serial = self.last_id;
            let on_message = callback(move |message| receive(worker_id, serial, &message));
            let on_crash =
                callback(move |cause| crash(worker_id, serial, &cause.as_string().unwrap_or_default()));
            Worker { port: host().spawn(&on_message, &on_crash), serial, modules: Vec::new() }
        });
        let bytes = Uint8Array::from(&postcard::to_allocvec(request).expect("requests encode")[..]);
        let files: Array = files.iter().map(|(name, bytes)| Array::of2(&name.into(), bytes)).collect();
        worker.port.post(module, &bytes, &files);
    }

    fn worker(&mut self, worker_id: usize, serial: u32) -> Option<&mut Worker> {
        self.workers.get_mut(worker_id)?.as_mut().filter(|worker| worker.serial == serial)
    }

    fn watch_cancelled(&mut self, worker_id: usize) {
        let Some(worker) = &self.workers[worker_id] else { return };
        for job in
            self.jobs.iter_mut().filter(|job| job.place.worker_id == worker_id && job.listener.is_none())
        {
            if worker.modules.contains(&job.place.module) {
                job.watchdog.get_or_insert_with(|| Timer::after(PATIENCE_MS, move || replace(worker_id)));
            }
        }
    }

    /// Ends the worker and hands back its jobs.
    fn dismiss(&mut self, worker_id: usize) -> Vec<Job> {
        if let Some(worker) = self.workers[worker_id].take() {
            worker.port.stop();
        }
        self.jobs.extract_if(.., |job| job.place.worker_id == worker_id).collect()
    }

    /// Sends a job again with the large file that its worker has not seen, if the page has it.
    fn supply_file(&mut self, index: usize, fault: &Error) -> Option<()> {
        let job = &self.jobs[index];
        let Request::Start { link, .. } = &job.request else { return None };
        let (_, bytes) = self.files_by_token.iter().find(|(token, _)| link.contains(token))?;
        (fault.awaits_file() && job.files.is_empty() && job.listener.is_some()).then_some(())?;
        let (place, request, files) =
            (job.place, job.request.clone(), vec![(fault.key().to_owned(), bytes.clone())]);
        self.post(place, &request, &files);
        self.jobs[index].files = files;
        Some(())
    }

    fn keep(&mut self, file: &File, bytes: impl FnOnce() -> Uint8Array) {
        if !file.is_packed() {
            self.files_by_token.retain(|(token, _)| token != file.token());
            self.files_by_token.insert(0, (file.token().to_owned(), bytes()));
            self.files_by_token.truncate(KEPT_FILES);
        }
    }

    fn keep_attached(&mut self, link: &str, lab: &Arc<LabSpec>, files: Files) {
        let (link, _) = Link::parse_leniently_as(link, lab, catalogue());
        for (name, bytes) in files {
            if let Some(Value::File(Some(file))) = link.get(&name.to_ascii_lowercase()) {
                self.keep(file, || bytes);
            }
        }
    }

    /// Does the bookkeeping for an event, and says who should hear of it.
    fn route(&mut self, id: JobId, event: &Event) -> Option<Listener> {
        let index = self.jobs.iter().position(|job| job.id == id)?;
        if !event.ends_job() {
            return self.jobs[index].listener.clone();
        }
        if matches!(event, Event::Failed(fault) if self.supply_file(index, fault).is_some()) {
            return None;
        }
        let job = self.jobs.remove(index);
        if let Event::Attached(link, lab) = event {
            self.keep_attached(link, lab, job.files);
        }
        job.listener
    }
}

fn receive(worker_id: usize, serial: u32, message: &JsValue) {
    let heard = POOL.with_borrow_mut(|pool| {
        let worker = pool.worker(worker_id, serial)?;
        let Some(bytes) = message.dyn_ref::<Uint8Array>() else {
            worker.modules.push(message.as_f64()? as usize);
            pool.watch_cancelled(worker_id);
            return None;
        };
        let (id, event): (JobId, Event) = postcard::from_bytes(&bytes.to_vec()).ok()?;
        Some((pool.route(id, &event), event))
    });
    if let Some((Some(listener), event)) = heard {
        listener(event);
    }
    POOL.with_borrow_mut(|pool| {
        if worker_id >= SHARED_WORKERS && pool.jobs.iter().all(|job| job.place.worker_id != worker_id) {
            pool.dismiss(worker_id);
        }
    });
}

/// Starts a deaf worker's other jobs again in a new one.
fn replace(worker_id: usize) {
    POOL.with_borrow_mut(|pool| {
        for job in pool.dismiss(worker_id).into_iter().filter(|job| job.listener.is_some()) {
            pool.post(job.place, &job.request, &job.files);
            if matches!(job.request, Request::Start { task: Task::Live, .. }) {
                pool.post(job.place, &Request::Update { id: job.id, link: None, until: 0.0 }, &[]);
            }
            pool.jobs.push(job);
        }
    });
}

fn crash(worker_id: usize, serial: u32, problem: &str) {
    let jobs = POOL
        .with_borrow_mut(|pool| pool.worker(worker_id, serial).is_some().then(|| pool.dismiss(worker_id)));
    for listener in jobs.into_iter().flatten().filter_map(|job| job.listener) {
        listener(Event::Failed(Error::new("worker", problem)));
    }
}

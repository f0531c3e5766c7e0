//! What one thread keeps between runs: files and costly stages.

use crate::catalogue::{Models, catalogue};
use crate::files;
use crate::frame::{Cache, Context, Demand, Job, Loader, Reader, Work, probes};
use crate::sweep::{self, Share, Source};
use homeolab_schema::batch::Runs;
use homeolab_schema::link::pack::File;
use homeolab_schema::{Catalogue, Error, Kind, LabSpec, Link, Value};
use homeolab_sweep::Plan;
use homeolab_tables::{Content, Wanted};
use std::rc::Rc;
use std::sync::Arc;

/// Its clones share what it keeps.
#[derive(Clone)]
pub struct Session {
    catalogue: Arc<Catalogue>,
    models: &'static Models,
    cache: Rc<Cache>,
}

impl Default for Session {
    fn default() -> Self {
        static ALL: Models = Models::ALL;
        Self::new(Arc::clone(catalogue()), &ALL, files::read_here)
    }
}

impl Session {
    pub fn new(catalogue: Arc<Catalogue>, models: &'static Models, reader: Reader) -> Self {
        Self { catalogue, models, cache: Rc::new(Cache::new(reader)) }
    }

    pub fn catalogue(&self) -> &Catalogue {
        &self.catalogue
    }

    fn model(&self, lab: &LabSpec) -> Result<Loader, Error> {
        self.models
            .get(&self.catalogue, lab)
            .ok_or_else(|| Error::new("lab", "its model is not part of this module"))
    }

    /// Reads a link and joins it with its files: those given here by name, and large ones given before.
    pub fn read(&mut self, text: &str, files: Vec<(String, Vec<u8>)>) -> Result<Link, Error> {
        let files = take_in(files)?;
        let mut link = Link::parse_as(text, &self.resolve(text, &files)?, &self.catalogue)?;
        files.iter().try_for_each(|(name, file)| self.attach(&mut link, name, file))?;
        self.recall_files(&mut link)?;
        if let Some(model) = link.sweep.as_ref().and_then(|_| self.model(&link.lab).ok()) {
            model(&link).allows_sweep(&link, &self.context(&link, Demand::Everything))?;
        }
        Ok(link)
    }

    /// The description of the lab of a link, with all that the link's text adds to it.
    pub fn describe(&self, text: &str, files: Vec<(String, Vec<u8>)>) -> Result<Arc<LabSpec>, Error> {
        self.resolve(text, &take_in(files)?)
    }

    fn resolve(&self, text: &str, files: &[(String, File)]) -> Result<Arc<LabSpec>, Error> {
        let plain = Link::lab_in(text, &self.catalogue)?;
        let shapes = |key: &str| plain.shaped_by.iter().any(|name| name == key);
        if plain.shaped_by.is_empty() {
            return Ok(Arc::clone(plain));
        }
        let (given, faults) = Link::parse_leniently_as(text, plain, &self.catalogue);
        faults.into_iter().find(|fault| shapes(fault.key())).map_or(Ok(()), Err)?;
        let mut link = Link::defaults(plain);
        for (row, (_, value)) in given.entries().enumerate().filter(|(_, (param, _))| shapes(&param.name)) {
            link.values[row] = value.clone();
        }
        for (name, file) in files.iter().filter(|(name, _)| shapes(name)) {
            self.attach(&mut link, name, file)?;
        }
        self.recall_files(&mut link)?;
        let cx = self.context(&link, Demand::Everything);
        let shaped = cx.cached(&link.to_string(), || {
            let mut lab = LabSpec::clone(plain);
            self.model(plain)?(&link).extend(&mut lab, &cx)?;
            lab.params.iter_mut().for_each(|param| param.added |= plain.param(&param.name).is_none());
            Ok(Arc::new(lab))
        })?;
        Ok(Arc::clone(&shaped))
    }

    /// Finds the bytes of the files that `link` names only by their hashes.
    fn recall_files(&self, link: &mut Link) -> Result<(), Error> {
        for (param, value) in link.lab.params.iter().zip(&mut link.values) {
            if let Value::File(Some(file)) = value
                && file.bytes().is_none()
            {
                let known =
                    self.cache.get::<File>(file.token()).ok_or_else(|| Error::missing_file(&param.name))?;
                *file = File::clone(&known);
            }
        }
        Ok(())
    }

    fn attach(&self, link: &mut Link, name: &str, file: &File) -> Result<(), Error> {
        let slots: Vec<_> = link
            .lab
            .params
            .iter()
            .filter(|param| param.kind == Kind::File)
            .map(|param| param.name.as_ref())
            .collect();
        if !slots.contains(&name) {
            let allowed = if slots.is_empty() { "no file".into() } else { slots.join(", ") };
            return Err(Error::new(
                name,
                &format!("not a file parameter of {}; allowed: {allowed}", link.lab.name),
            ));
        }
        let index = link.index(name)?;
        if let Value::File(Some(named)) = &link.values[index]
            && !named.is_packed()
            && named != file
        {
            let problem = "this is not the file that the link names, as its SHA-256 differs; supply that file, or \
                           drop the link's part after # to use this one";
            return Err(Error::new(name, problem));
        }
        if !file.is_packed() {
            self.cache.put(file.token(), file.clone());
        }
        link.values[index] = Value::File(Some(file.clone()));
        Ok(())
    }

    /// Every row of a table of links, as it stands. Refusals name `key`.
    pub fn rows(&self, key: &str, bytes: &[u8]) -> Result<Vec<Vec<String>>, Error> {
        match files::ask(self.cache.reader, key, Wanted::Rows, bytes)? {
            Content::Rows(rows) => Ok(rows),
            _ => unreachable!("a reply fits its request"),
        }
    }

    /// The labs that can read a file, best first, each with its file parameter. None, if the file does not tell.
    pub fn takers(&self, bytes: &[u8]) -> Vec<(String, String)> {
        let Ok(Content::Subject(Some(subject))) =
            files::ask(self.cache.reader, "file", Wanted::Subject, bytes)
        else {
            return Vec::new();
        };
        files::takers(subject).iter().map(|&(lab, param)| (lab.to_owned(), param.to_owned())).collect()
    }

    /// A job for a link that [`Session::read`] gave. Work past a lab's limit is refused here.
    pub fn start(&self, link: &Link) -> Result<Job, Error> {
        if link.sweep.is_none() {
            return self.start_single(link, false);
        }
        let (plan, cx) = (Arc::new(Plan::new(link)?), self.context(link, Demand::Everything));
        let source = self.source(plan);
        Ok(Job::new(self.model(&link.lab)?, link, source.estimate(), sweep::whole(source, cx.clone()), cx))
    }

    /// The same without the code that collects a sweep. `live` runs it without end.
    pub fn start_single(&self, link: &Link, live: bool) -> Result<Job, Error> {
        if link.sweep.is_some() {
            return Err(Error::new("sweep_x", "a sweep cannot run this way; allowed: a single run"));
        }
        let model = self.model(&link.lab)?;
        let (setting, cx) =
            (model(link), self.context(link, if live { Demand::Live } else { Demand::Everything }));
        let further: f64 = probes::links(link).filter_map(|(_, probe)| model(&probe).estimate().ok()).sum();
        let seconds = setting.estimate()? + further;
        Ok(Job::new(
            model,
            link,
            seconds,
            probes::after(setting.start(cx.clone()), model, link.clone(), cx.clone()),
            cx,
        ))
    }

    /// A job that does other work on `link` than running it.
    pub(crate) fn job(&self, link: &Link, work: impl FnOnce(Context) -> Work) -> Result<Job, Error> {
        let cx = self.context(link, Demand::Everything);
        Ok(Job::new(self.model(&link.lab)?, link, 0.0, work(cx.clone()), cx))
    }

    /// Some of the runs of `plan`, whose link [`Session::read`] gave. `clock` reads a time in ms.
    pub fn share(&self, plan: Arc<Plan>, runs: Runs, clock: fn() -> f64) -> Share {
        Share::new(self.source(plan), runs, clock)
    }

    fn source(&self, plan: Arc<Plan>) -> Source {
        let models = plan.grids.iter().map(|grid| self.model(&grid.base.lab)).collect();
        Source { plan, models, cache: Rc::clone(&self.cache) }
    }

    fn context(&self, link: &Link, demand: Demand) -> Context {
        Context::new(link, demand, Rc::clone(&self.cache))
    }
}

fn take_in(files: Vec<(String, Vec<u8>)>) -> Result<Vec<(String, File)>, Error> {
    let named = files.into_iter().map(|(name, bytes)| (name.to_ascii_lowercase(), bytes));
    named.map(|(name, bytes)| File::new(&name, bytes).map(|file| (name, file))).collect()
}

//! What one thread keeps between runs: files and costly stages.

use super::cache::Cache;
use super::context::Demand;
use super::{Context, Job, Start};
use crate::catalogue::{Models, catalogue};
use homeolab_schema::link::pack::File;
use homeolab_schema::{Catalogue, Error, Kind, LabSpec, Link, Value};
use std::rc::Rc;

/// Its clones share what it keeps.
#[derive(Clone)]
pub struct Session {
    catalogue: &'static Catalogue,
    models: &'static Models,
    cache: Rc<Cache>,
}

impl Default for Session {
    fn default() -> Self {
        static ALL: Models = Models::of(None);
        Self::new(catalogue(), &ALL)
    }
}

impl Session {
    pub fn new(catalogue: &'static Catalogue, models: &'static Models) -> Self {
        Self { catalogue, models, cache: Rc::default() }
    }

    pub(crate) fn model(&self, lab: &LabSpec) -> Start {
        self.models.get(self.catalogue, lab)
    }

    /// Reads a link and joins it with its files: those given here by name, and large ones given before.
    pub fn read(&mut self, text: &str, files: Vec<(String, Vec<u8>)>) -> Result<Link, Error> {
        let mut link = Link::parse(text, self.catalogue)?;
        for (name, bytes) in files {
            self.attach(&mut link, &name.to_ascii_lowercase(), bytes)?;
        }
        for (param, value) in link.lab.params.iter().zip(&mut link.values) {
            if let Value::File(Some(file)) = value
                && file.bytes().is_none()
            {
                let known =
                    self.cache.get::<File>(file.token()).ok_or_else(|| Error::missing_file(param.name))?;
                *file = File::clone(&known);
            }
        }
        Ok(link)
    }

    fn attach(&self, link: &mut Link, name: &str, bytes: Vec<u8>) -> Result<(), Error> {
        let slots: Vec<_> =
            link.lab.params.iter().filter(|param| param.kind == Kind::File).map(|param| param.name).collect();
        if !slots.contains(&name) {
            let allowed = if slots.is_empty() { "no file".into() } else { slots.join(", ") };
            return Err(Error::new(
                name,
                &format!("not a file parameter of {}; allowed: {allowed}", link.lab.name),
            ));
        }
        let (index, file) = (link.index(name)?, File::new(name, bytes)?);
        if let Value::File(Some(named)) = &link.values[index]
            && !named.is_packed()
            && *named != file
        {
            let problem = "this is not the file that the link names, as its SHA-256 differs; supply that file, or \
                           drop the link's part after # to use this one";
            return Err(Error::new(name, problem));
        }
        if !file.is_packed() {
            self.cache.put(file.token(), file.clone());
        }
        link.values[index] = Value::File(Some(file));
        Ok(())
    }

    /// A job for a link that [`Session::read`] gave. Work past a lab's limit is refused here.
    pub fn start(&self, link: &Link) -> Result<Job, Error> {
        match link.sweep {
            Some(_) => Job::sweep(self, link, self.context(Demand::Everything)),
            None => self.start_single(link, false),
        }
    }

    /// The same without the code that collects a sweep. `live` runs it without end.
    pub fn start_single(&self, link: &Link, live: bool) -> Result<Job, Error> {
        if link.sweep.is_some() {
            return Err(Error::new("sweep_x", "a sweep cannot run this way; allowed: a single run"));
        }
        Job::new(self, link, self.context(if live { Demand::Live } else { Demand::Everything }))
    }

    pub(crate) fn context(&self, demand: Demand) -> Context {
        Context::new(demand, Rc::clone(&self.cache))
    }
}

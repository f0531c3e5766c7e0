//! Takes in a file: finds its lab, has it packed, and tries it. Only a file that a run accepts enters the link.

use crate::action::{Action, Job, Sender, Upload};
use crate::host::catalogue;
use crate::pool::{Handle, RunOptions};
use crate::run;
use crate::state::{Activity, Candidate, State};
use crate::{edits, exported, pool};
use homeolab_schema::link::pack::File;
use homeolab_schema::message::{Event, Task};
use homeolab_schema::{Error, Kind, LabSpec, Link, Text, Value};
use std::rc::Rc;

/// The ending of XPPAUT's files, which hold a model and no data.
const MODEL_ENDING: &str = ".ode";

/// A longer file is no typed text.
const LONGEST_TEXT: u32 = 64 * 1024;

pub struct Intake {
    sender: Sender,
    worker_id: usize,
    job: Option<Handle>,
    /// The file, until its lab is known.
    upload: Option<Upload>,
}

impl Intake {
    pub fn new(sender: &Sender, worker_id: usize) -> Self {
        Self { sender: sender.clone(), worker_id, job: None, upload: None }
    }

    pub fn dismiss(&mut self, state: &mut State) {
        (self.job, self.upload, state.candidate) = (None, None, None);
    }

    pub fn receive(&mut self, state: &mut State, upload: Upload) -> Result<(), Error> {
        self.dismiss(state);
        let Some(link) = state.link.clone() else { return Ok(()) };
        if let Some(exported) = exported::link_in(&upload.bytes) {
            self.sender.send(Action::Visit(exported?));
        } else if let Activity::AwaitsFile(param) = state.activity.clone() {
            // The file that a link is waiting for has to match it.
            self.attach(state, &link, param, upload);
        } else if let Some(lab) = lab_of_text(&upload, &link.lab) {
            self.open_model(lab, &upload)?;
        } else if let Some(param) = upload.param.clone() {
            self.replace(state, Link::clone(&link), param, upload);
        } else if upload.name.starts_with("homeolab-") && upload.name.contains("-samples") {
            let cause = "these are the samples of a run, which hold no link; allowed: its JSON, CSV, SVG or PNG. \
                         To analyse samples as data, choose the file in a lab's own field";
            return Err(Error::new("file", cause));
        } else {
            let files = vec![("file".to_owned(), upload.bytes.clone())];
            let listener = self.sender.listener(Job::File);
            self.job = Some(Box::new(pool::start(
                self.worker_id,
                &link.to_string(),
                &Task::Identify,
                files,
                listener,
            )));
            state.candidate = Some(Candidate::new(upload.name.clone()));
            self.upload = Some(upload);
        }
        Ok(())
    }

    /// A model that is refused opens all the same, since the editor is where it can be mended.
    fn open_model(&self, lab: &LabSpec, upload: &Upload) -> Result<(), Error> {
        let Some(param) = lab.typed_param() else { return Ok(()) };
        let file = File::new(&param.name, upload.bytes.to_vec())?;
        pool::keep_file(&file);
        self.sender.send(Action::Visit(format!("lab={}#{}={}", lab.name, param.name, file.token())));
        Ok(())
    }

    /// `readers` are the labs that could read the file, the likeliest first, each with its parameter.
    fn route(&mut self, state: &mut State, readers: &[(String, String)]) -> Result<(), Error> {
        let (Some(link), Some(upload)) = (state.link.clone(), self.upload.take()) else { return Ok(()) };
        let own = data_param(&link.lab)
            .filter(|_| readers.is_empty() || readers.iter().any(|(lab, _)| link.lab.name == *lab));
        // A figure in someone's text stays the lab that its author chose.
        let may_leave = state.is_page || state.display.controls.is_none();
        match (own, readers.first().filter(|_| may_leave)) {
            (Some(param), _) => self.replace(state, Link::clone(&link), param, upload),
            (None, Some((lab, param))) => {
                self.replace(
                    state,
                    Link::defaults(catalogue().lab(Some(lab))?),
                    param.clone().into(),
                    upload,
                );
            }
            (None, None) => {
                let takers: Vec<_> = catalogue()
                    .labs()
                    .filter(|lab| data_param(lab).is_some())
                    .map(|lab| &*lab.title)
                    .collect();
                let allowed = format!(
                    "an exported JSON, CSV, SVG or PNG, an .ode file, or data in these labs: {}",
                    takers.join(", ")
                );
                return Err(Error::new(
                    "file",
                    &format!("this is nothing that can be read here; allowed: {allowed}"),
                ));
            }
        }
        Ok(())
    }

    fn replace(&mut self, state: &mut State, mut link: Link, param: Text, upload: Upload) {
        edits::remove_file(&mut link, &param);
        self.attach(state, &link, param, upload);
    }

    /// A worker packs or hashes the file, which may take too long for the page.
    fn attach(&mut self, state: &mut State, link: &Link, param: Text, upload: Upload) {
        let (files, listener) = (vec![(param.to_string(), upload.bytes)], self.sender.listener(Job::File));
        self.job =
            Some(Box::new(pool::start(self.worker_id, &link.to_string(), &Task::Attach, files, listener)));
        state.candidate = Some(Candidate::new(upload.name));
    }

    /// Tries the file again, read as `keys` say.
    pub fn retry(&mut self, state: &mut State, keys: &str) -> Result<(), Error> {
        let Some(mut link) = state.candidate.as_ref().and_then(|file| file.link.as_deref().cloned()) else {
            return Ok(());
        };
        link.set_keys(keys)?;
        self.try_out(state, link);
        Ok(())
    }

    fn try_out(&mut self, state: &mut State, link: Link) {
        let Some(candidate) = &mut state.candidate else { return };
        let (single, options) =
            (Link { sweep: None, ..link.clone() }, RunOptions { ask_first: true, previews: true });
        self.job =
            Some(run::start(self.worker_id, &single.to_string(), options, self.sender.listener(Job::File)));
        (candidate.link, candidate.refusal) = (Some(Rc::new(link)), None);
    }

    /// Gives the link with the file in it, once a run has read that file.
    pub fn hear(&mut self, state: &mut State, event: Event) -> Result<Option<Rc<Link>>, Error> {
        match (event, &mut state.candidate) {
            (Event::Identified(readers), _) => self.route(state, &readers)?,
            (Event::Attached(text, lab), _) => self.try_out(state, Link::parse_as(&text, &lab, catalogue())?),
            (Event::Failed(fault), Some(candidate)) => candidate.refusal = Some(fault),
            (Event::Progress(share), Some(candidate)) => candidate.progress = share,
            (_, None) => {}
            (_, Some(Candidate { name, link, .. })) => {
                let (name, link) = (name.clone(), link.clone());
                let is_new = |(row, file): &(usize, &File)| {
                    state
                        .link
                        .as_ref()
                        .is_none_or(|old| old.values.get(*row) != Some(&Value::File(Some((*file).clone()))))
                };
                let token = link
                    .iter()
                    .flat_map(|link| edits::files(link))
                    .find(is_new)
                    .map(|(_, file)| file.token().to_owned());
                state.file_names.extend(token.map(|token| (token, name)));
                self.dismiss(state);
                return Ok(link);
            }
        }
        Ok(None)
    }
}

/// The parameter that takes a lab's data.
fn data_param(lab: &LabSpec) -> Option<Text> {
    let mut files = lab.params.iter().filter(|param| param.kind == Kind::File);
    files.find(|param| lab.typed_param() != Some(param)).map(|param| param.name.clone())
}

/// The lab whose editor the file belongs in, if it is such a text.
fn lab_of_text<'a>(upload: &Upload, present: &'a LabSpec) -> Option<&'a LabSpec> {
    let is_picked = present.typed_param().is_some_and(|typed| upload.param.as_ref() == Some(&typed.name));
    let may_be_typed = (is_picked || upload.param.is_none()) && upload.bytes.length() <= LONGEST_TEXT;
    let text = if may_be_typed {
        String::from_utf8_lossy(&upload.bytes.to_vec()).to_lowercase()
    } else {
        String::new()
    };
    let first_words =
        || text.lines().filter(|line| line.contains('[')).filter_map(|line| line.split_whitespace().next());
    let typed_labs = || catalogue().labs().map(|lab| &**lab).filter(|lab| lab.typed_param().is_some());
    let by_keyword = typed_labs().find(|lab| first_words().any(|word| lab.keyword == word));
    let by_ending = typed_labs().next().filter(|_| upload.name.to_ascii_lowercase().ends_with(MODEL_ENDING));
    by_keyword.or(by_ending).or(is_picked.then_some(present))
}

//! Saves data. Whatever leaves here is the run on screen.

use crate::action::{Export, Job, Sender};
use crate::host::{host, save_csv};
use crate::pool;
use crate::pool::{Handle, RunOptions, Ticket};
use crate::run;
use crate::state::{Shown, State};
use homeolab_export::{samples_csv, table_csv, tidy_csv};
use homeolab_schema::message::{Event, Task};
use homeolab_schema::{Error, Link, Outcome, Text, Value};
use std::collections::VecDeque;

pub struct Saver {
    sender: Sender,
    worker_id: usize,
    /// The same run again, to take its samples or else the large table of this name.
    sampling: Option<(Handle, Option<Text>)>,
    /// The pictures that a worker is writing, in order, each with its file's name and media type.
    pictures: VecDeque<(Ticket, String, &'static str)>,
}

impl Saver {
    pub fn new(sender: &Sender, worker_id: usize) -> Self {
        Self { sender: sender.clone(), worker_id, sampling: None, pictures: VecDeque::new() }
    }

    pub fn save(&mut self, state: &mut State, export: Export) -> Result<(), Error> {
        match (export, state.current().filter(|_| !state.is_secret())) {
            (Export::File(param), _) => save_file(state, &param),
            (_, None) => {}
            (Export::Csv, Some(Shown { outcome, link, .. })) => {
                save_csv(&format!("homeolab-{}.csv", outcome.lab), &tidy_csv(outcome, &link.lab));
            }
            (Export::Json, Some(Shown { outcome, .. })) => {
                let json = homeolab_export::result_json(outcome);
                host().save(
                    &format!("homeolab-{}.json", outcome.lab),
                    "application/json",
                    &json.as_bytes().into(),
                );
            }
            (Export::Samples(step), Some(Shown { outcome, link, .. })) => {
                let mut sampled = Link::clone(link);
                sampled.set("sample", &step)?;
                if sampled.sample == link.sample {
                    return save_samples(outcome);
                }
                self.run_again(state, &sampled, None);
            }
            (Export::Table(name), Some(Shown { outcome, link, .. })) => {
                let mut asking = Link::clone(link);
                asking.ask_for_table(&name)?;
                if asking.tables == link.tables {
                    return save_table(outcome, &name);
                }
                self.run_again(state, &asking, Some(name));
            }
        }
        Ok(())
    }

    fn run_again(&mut self, state: &mut State, link: &Link, table: Option<Text>) {
        let (options, listener) =
            (RunOptions { ask_first: false, previews: false }, self.sender.listener(Job::Samples));
        self.sampling = Some((run::start(self.worker_id, &link.to_string(), options, listener), table));
        state.is_sampling = true;
    }

    pub fn save_picture(&mut self, name: String, media_type: &'static str, order: &[u8]) {
        let (files, listener) =
            (vec![("order".to_owned(), order.into())], self.sender.listener(Job::Picture));
        self.pictures.push_back((
            pool::start(self.worker_id, "", &Task::Picture, files, listener),
            name,
            media_type,
        ));
    }

    pub fn hear_picture(&mut self, event: Event) -> Result<(), Error> {
        match (event, self.pictures.pop_front()) {
            (Event::Picture(file), Some((_, name, media_type))) => {
                host().save(&name, media_type, &file[..].into())
            }
            (Event::Failed(fault), _) => return Err(fault),
            _ => {}
        }
        Ok(())
    }

    /// For when the link changes.
    pub fn halt(&mut self, state: &mut State) {
        (self.sampling, state.is_sampling) = (None, false);
    }

    pub fn hear(&mut self, state: &mut State, event: Event) -> Result<(), Error> {
        let table = self.sampling.as_ref().and_then(|(_, table)| table.clone());
        if event.ends_job() {
            self.halt(state);
        }
        match event {
            Event::Done(outcome) => {
                table.map_or_else(|| save_samples(&outcome), |name| save_table(&outcome, &name))
            }
            Event::Failed(fault) => Err(fault),
            _ => Ok(()),
        }
    }
}

fn save_samples(outcome: &Outcome) -> Result<(), Error> {
    let samples =
        outcome.samples.as_ref().ok_or_else(|| Error::new("sample", "this setting has no time course"))?;
    save_csv(&format!("homeolab-{}-samples.csv", outcome.lab), &samples_csv(samples));
    Ok(())
}

fn save_table(outcome: &Outcome, name: &str) -> Result<(), Error> {
    save_csv(&format!("homeolab-{}-{name}.csv", outcome.lab), &table_csv(outcome.table(name)?));
    Ok(())
}

/// A file goes byte for byte, since a link knows a large one by its hash. A model takes the sliders' values.
fn save_file(state: &State, param: &str) {
    let Some(link) = &state.link else { return };
    let Some(Value::File(file)) = link.get(param) else { return };
    let is_model = link.lab.typed_param().is_some_and(|typed| typed.name == param);
    let usual = format!("homeolab-{param}.{}", if is_model { link.lab.text_ending() } else { "txt" });
    let rewritten =
        state.current().map(|run| &run.outcome.view.equations).filter(|text| is_model && !text.is_empty());
    let bytes = match (rewritten, file) {
        (Some(text), _) => Some(text.as_bytes().into()),
        (None, Some(file)) => file.bytes().map(Into::into).or_else(|| pool::kept_file(file.token())),
        (None, None) => is_model.then(|| link.lab.text.as_bytes().into()),
    };
    let name = file.as_ref().and_then(|file| state.file_name(file.token()));
    bytes.inspect(|bytes| host().save(name.unwrap_or(&usual), "application/octet-stream", bytes));
}

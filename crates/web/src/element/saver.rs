//! Saves data. Whatever leaves here is the run on screen.

use crate::action::{Export, Job, Sender};
use crate::host::{host, save_csv};
use crate::pool;
use crate::pool::{Manner, Run};
use crate::run;
use crate::state::{Shown, State};
use homeolab_export::{samples_csv, tidy_csv};
use homeolab_schema::message::Event;
use homeolab_schema::{Error, Link, Outcome, Value};

pub struct Saver {
    sender: Sender,
    seat: usize,
    /// The same run again, to take its samples.
    sampling: Option<Run>,
}

impl Saver {
    pub fn new(sender: &Sender, seat: usize) -> Self {
        Self { sender: sender.clone(), seat, sampling: None }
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
                let manner = Manner { ask_first: false, previews: false };
                self.sampling =
                    Some(run::start(self.seat, &sampled, manner, self.sender.listener(Job::Samples)));
                state.is_sampling = true;
            }
        }
        Ok(())
    }

    /// For when the link changes.
    pub fn halt(&mut self, state: &mut State) {
        (self.sampling, state.is_sampling) = (None, false);
    }

    pub fn hear(&mut self, state: &mut State, event: Event) -> Result<(), Error> {
        if event.ends_job() {
            self.halt(state);
        }
        match event {
            Event::Done(outcome) => save_samples(&outcome),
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

/// Byte for byte, since a link knows a large file by its hash.
fn save_file(state: &State, param: &str) {
    let Some(link) = &state.link else { return };
    let Some(Value::File(Some(file))) = link.get(param) else { return };
    let Some(bytes) = file.bytes().map(Into::into).or_else(|| pool::kept_file(file.token())) else { return };
    let is_model = link.lab.typed_param().is_some_and(|typed| typed.name == param);
    let usual = format!("homeolab-{param}.{}", if is_model { "ode" } else { "txt" });
    host().save(state.file_name(file.token()).unwrap_or(&usual), "application/octet-stream", &bytes);
}

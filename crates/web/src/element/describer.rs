//! Reads links of labs whose text adds parameters. Only a worker can tell what those are.

use crate::action::{Job, Sender};
use crate::host::catalogue;
use crate::pool::{self, Ticket};
use homeolab_schema::link::Keys;
use homeolab_schema::message::Task;
use homeolab_schema::{Error, LabSpec, Link, Value};
use std::sync::Arc;

/// What a description is wanted for.
pub enum Purpose {
    /// To read this link.
    Read(String),
    /// To go on from the present link, whose text has changed.
    Reshape,
}

#[derive(Default)]
pub struct Describer {
    asking: Option<(Ticket, Purpose)>,
    /// The values of the shaping keys that the link's description was made from. `None` after a refusal.
    described: Option<Vec<Value>>,
    /// Settings that the text has no place for just now. They return with their parameters.
    kept: Keys,
}

fn shaping_values(link: &Link) -> Vec<Value> {
    link.lab.shaped_by.iter().filter_map(|name| link.get(name).cloned()).collect()
}

impl Describer {
    pub fn ask(&mut self, sender: &Sender, worker_id: usize, link: &str, purpose: Purpose) {
        let ticket =
            pool::start(worker_id, link, &Task::Describe, Vec::new(), sender.listener(Job::Describe));
        self.asking = Some((ticket, purpose));
    }

    pub fn is_reading(&self) -> bool {
        matches!(self.asking, Some((_, Purpose::Read(_))))
    }

    /// Ends the question under way.
    pub fn take_purpose(&mut self) -> Option<Purpose> {
        self.asking.take().map(|(_, purpose)| purpose)
    }

    /// Whether `link` still has the description that its text calls for.
    pub fn suits(&self, link: &Link) -> bool {
        link.lab.shaped_by.is_empty() || self.described.as_ref() == Some(&shaping_values(link))
    }

    /// Notes that `link` came with its right description.
    pub fn start_from(&mut self, link: &Link) {
        *self = Self { described: Some(shaping_values(link)), ..Self::default() };
    }

    /// Reads what can be read of a link whose text was refused, and keeps the rest.
    pub fn salvage(&mut self, text: &str, listed: &Arc<LabSpec>) -> Link {
        let (link, faults) = Link::parse_leniently_as(text, listed, catalogue());
        *self = Self { kept: refused_keys(&Keys::parse(text, |_| false), &faults), ..Self::default() };
        link
    }

    /// `link` under a new description. A setting stays, unless the text has just given its parameter another value.
    pub fn reshape(&mut self, link: &Link, lab: &Arc<LabSpec>) -> Link {
        let mut keys = std::mem::take(&mut self.kept);
        Keys::parse(&link.to_string(), |_| false).iter().for_each(|(key, text)| keys.set(key, text));
        for (old, new) in link.lab.params.iter().filter_map(|old| Some((old, lab.param(&old.name)?))) {
            if self.described.is_some() && old.default != new.default {
                keys.take(&old.name);
            }
        }
        let (reshaped, faults) = Link::parse_leniently_as(&keys.write(), lab, catalogue());
        self.start_from(&reshaped);
        self.kept = refused_keys(&keys, &faults);
        reshaped
    }

    /// The link as text. While its model is refused, that includes the settings that wait for it.
    pub fn write(&self, link: &Link) -> String {
        let text = link.to_string();
        if self.described.is_some() || self.kept.is_empty() {
            return text;
        }
        let (query, files) = text.split_at(text.find('#').unwrap_or(text.len()));
        format!("{query}&{}{files}", self.kept.write())
    }
}

fn refused_keys(keys: &Keys, faults: &[Error]) -> Keys {
    let mut refused = Keys::default();
    for (key, text) in keys.iter().filter(|(key, _)| faults.iter().any(|fault| fault.key() == *key)) {
        refused.set(key, text);
    }
    refused
}

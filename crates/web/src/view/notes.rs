//! What a run says besides its verdict: warnings and their remedies beside the verdict, plain facts under the figures.

use super::copy::CopyField;
use super::labels::with_labels;
use crate::action::{Action, Sender};
use crate::dom::{Node, button, el};
use crate::edits;
use crate::host::save_download;
use crate::state::State;
use homeolab_schema::Download;
use homeolab_schema::link::Keys;
use homeolab_schema::{Link, Offer};

#[derive(Default, PartialEq)]
struct Remarks {
    warnings: Vec<String>,
    notes: Vec<String>,
    offers: Vec<Offer>,
    downloads: Vec<Download>,
    results_sentence: String,
    /// The link that brings back a file.
    way_back: Option<String>,
}

pub struct Notes {
    sender: Sender,
    warnings: Node,
    notes: Node,
    sentence: CopyField,
    shown: Remarks,
}

fn remarks(state: &State) -> Remarks {
    let mut remarks =
        Remarks { way_back: state.set_aside.as_deref().map(Link::to_string), ..Remarks::default() };
    let Some(shown) = state.shown.as_ref().filter(|_| !state.is_secret()) else { return remarks };
    let labelled =
        |texts: &[String]| texts.iter().map(|text| with_labels(text, &shown.link.lab.params)).collect();
    remarks.warnings = labelled(&shown.outcome.warnings);
    remarks.notes = labelled(&shown.outcome.view.notes);
    if state.display.controls.is_none() {
        remarks.offers = shown.outcome.view.offers.clone();
        remarks.downloads = shown.outcome.view.downloads.clone();
        remarks.results_sentence.clone_from(&shown.outcome.view.results_sentence);
    }
    if state.pinned.as_ref().is_some_and(|pinned| !edits::files(&pinned.link).eq(edits::files(&shown.link))) {
        remarks.notes.push(
            "The pinned run comes from your earlier file or text, which the link does not carry.".into(),
        );
    }
    remarks
}

/// Keys that name a lab are a whole link.
fn accept(keys: &str) -> Action {
    let (parsed, keys) = (Keys::parse(keys, |_| false), keys.to_owned());
    if opens_a_lab(&keys) {
        Action::Visit(keys)
    } else if let Some(name) = parsed.get("preset").map(str::to_owned) {
        Action::Jump(Box::new(move |link| edits::choose_preset(link, &name)))
    } else if parsed.get("sweep_x").is_some() {
        Action::Jump(Box::new(move |link| edits::start_sweep(link, &keys)))
    } else {
        Action::commit(move |link| link.set_keys(&keys))
    }
}

fn opens_a_lab(keys: &str) -> bool {
    Keys::parse(keys, |_| false).get("lab").is_some()
}

impl Notes {
    pub fn new(sender: &Sender, warnings: &Node, notes: &Node) -> Self {
        Self {
            sender: sender.clone(),
            warnings: warnings.clone(),
            notes: notes.clone(),
            sentence: CopyField::block("Results sentence for a paper"),
            shown: Remarks::default(),
        }
    }

    pub fn show(&mut self, state: &State) {
        let remarks = remarks(state);
        if remarks == self.shown {
            return;
        }
        let (warnings, notes) = (self.warnings.cleared(), self.notes.cleared());
        if let Some(link) = remarks.way_back.clone() {
            let back = self.sender.button("Bring it back", move || Action::Visit(link.clone()));
            warnings.add(
                &el("p.warning")
                    .text("Your own file or text is not in use now. ")
                    .with(&back.attr("class", "quiet")),
            );
        }
        remarks.warnings.iter().for_each(|warning| warnings.add(&el("p.warning").text(warning)));
        let write = if state.quotes_labels() { Node::text } else { Node::prose };
        remarks.notes.iter().for_each(|note| notes.add(&write(el("p"), note)));
        if !remarks.results_sentence.is_empty() {
            self.sentence.set(&remarks.results_sentence);
            notes.add(&self.sentence.node);
        }
        for Offer { label, keys } in remarks.offers.clone() {
            let is_remedy = !remarks.warnings.is_empty() && !opens_a_lab(&keys);
            if is_remedy { &warnings } else { &notes }
                .add(&self.sender.button(&label, move || accept(&keys)));
        }
        for Download { label, file_name, text } in remarks.downloads.clone() {
            notes.child(button(&label)).listen("click", move |_| save_download(&file_name, &text));
        }
        self.shown = remarks;
    }
}

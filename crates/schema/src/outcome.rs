//! What a run gives: named values, samples, warnings, and the view of them.

use crate::figure::Figure;
use crate::{Datum, Download, Offer, Preview, ResultTable, Samples};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Tone {
    #[default]
    Neutral,
    Good,
    Caution,
    Bad,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Verdict {
    pub tone: Tone,
    pub sentence: String,
}

/// What a reader sees of a run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct View {
    pub verdict: Verdict,
    /// The verdict as a paper would state it, with n, the test and p. Empty where there is none.
    pub results_sentence: String,
    /// Facts that are no fault, such as what was read from a file.
    pub notes: Vec<String>,
    pub offers: Vec<Offer>,
    /// Parameters that have no effect on this run, each with the reason.
    pub idle: Vec<(String, String)>,
    pub figures: Vec<Figure>,
    /// How the lab's table was read.
    pub file: Option<Box<Preview>>,
    pub downloads: Vec<Download>,
    /// The model at the values of this run as an `.ode` file, if the lab can write one.
    pub equations: String,
}

impl View {
    pub fn verdict(&mut self, tone: Tone, sentence: &str) {
        self.verdict = Verdict { tone, sentence: sentence.to_owned() };
    }

    pub fn note(&mut self, sentence: &str) {
        self.notes.push(sentence.to_owned());
    }

    pub fn offer(&mut self, label: &str, keys: &str) {
        self.offers.push(Offer { label: label.to_owned(), keys: keys.to_owned() });
    }

    /// For what [`Param::idle_if`](crate::Param::idle_if) cannot tell from the link. The controls stay in their place.
    pub fn idle(&mut self, params: &[&str], reason: &str) {
        self.idle.extend(params.iter().map(|&param| (param.to_owned(), reason.to_owned())));
    }

    pub fn figure(&mut self, figure: Figure) {
        self.figures.push(figure);
    }
}

/// The settings of a further run, as keys, and the values that conditions name.
pub type Probe = (String, Vec<(String, Datum)>);

/// A run's outcome, finished or so far. [`Outcome::result`] gives its public form.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    pub lab: String,
    /// Canonical.
    pub link: String,
    pub values: Vec<(String, Datum)>,
    /// Of a sweep, whose values hold the last entry of a list: a column `NAME.0`, `NAME.1`, … for each entry.
    pub entries: Vec<(String, Datum)>,
    /// The further runs that a challenge asks for.
    pub probes: Vec<Probe>,
    /// If the link asks for them.
    pub samples: Option<Samples>,
    /// By name, once the run has finished.
    pub tables: Vec<(String, ResultTable)>,
    pub warnings: Vec<String>,
    /// A paragraph for a paper.
    pub methods: String,
    pub view: View,
}

impl Outcome {
    pub fn brian2_script(&self) -> Option<&str> {
        self.view
            .downloads
            .iter()
            .find(|file| file.file_name == Download::BRIAN2_SCRIPT)
            .map(|file| file.text.as_str())
    }

    pub fn table(&self, name: &str) -> Result<&ResultTable, crate::Error> {
        let table = self.tables.iter().find(|(known, _)| known == name).map(|(_, table)| table);
        table.ok_or_else(|| crate::Error::new("tables", &format!("this run gives no table {name}")))
    }

    pub fn value(&self, name: &str) -> Option<&Datum> {
        self.values.iter().find(|(known, _)| known == name).map(|(_, datum)| datum)
    }
}

//! Every lab, grouped by the question that it answers.

use crate::frame::{Entry, Loader, TopicEntry};
use crate::{circuit, dual_control, feedback, model, recordings, spiking, sweep, synapse_loss};
use homeolab_schema::{Catalogue, LabSpec, Topic};
use std::sync::{Arc, OnceLock};

const TOPICS: [TopicEntry; 7] = [
    feedback::TOPIC,
    circuit::TOPIC,
    spiking::TOPIC,
    dual_control::TOPIC,
    synapse_loss::TOPIC,
    model::TOPIC,
    recordings::TOPIC,
];

pub fn catalogue() -> &'static Arc<Catalogue> {
    static CATALOGUE: OnceLock<Arc<Catalogue>> = OnceLock::new();
    CATALOGUE.get_or_init(|| Arc::new(described(|_| {})))
}

/// The catalogue with its equations typeset, which only the page shows and a short run should not wait for.
pub fn site_catalogue() -> Catalogue {
    described(|lab| lab.mathml = crate::typeset::mathml(&lab.equations))
}

fn described(finish: fn(&mut LabSpec)) -> Catalogue {
    let lab = |entry: &Entry| {
        let mut lab = (entry.describe)();
        lab.presets.extend(sweep::presets(&lab.name).iter().cloned());
        finish(&mut lab);
        Arc::new(lab)
    };
    let topic = |&TopicEntry { question, paper, doi, labs }| Topic {
        question: question.into(),
        paper: paper.into(),
        doi: doi.into(),
        labs: labs.iter().map(lab).collect(),
    };
    Catalogue { topics: TOPICS.iter().map(topic).collect() }
}

/// Finds the model of a lab by its place in the catalogue.
pub struct Models(fn(usize) -> Option<Loader>);

impl Models {
    /// The front page's lab alone. The compiler picks it out, which leaves all other code out of the program.
    pub const FIRST: Self = Self(|place| (place == 0).then_some(const { TOPICS[0].labs[0].model }));
    pub const ALL: Self = Self(|place| Some(TOPICS.iter().flat_map(|topic| topic.labs).nth(place)?.model));

    pub(crate) fn get(&self, catalogue: &Catalogue, lab: &LabSpec) -> Option<Loader> {
        self.0(catalogue.labs().position(|known| known.name == lab.name)?)
    }
}

#[test]
fn every_equation_is_valid_and_needs_no_style_attribute() {
    for lab in site_catalogue().labs() {
        assert_eq!(lab.mathml.matches("<math").count(), lab.equations.len(), "{}", lab.name);
        // A strict content policy forbids those.
        assert!(!lab.mathml.contains("<merror") && !lab.mathml.contains(" style="), "{}", lab.mathml);
    }
}

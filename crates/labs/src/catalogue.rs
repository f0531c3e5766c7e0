//! Every lab, grouped by the question that it answers.

use crate::frame::{Entry, Loader, TopicEntry};
use crate::{circuit, dual_control, feedback, model, recordings, spiking, sweep, synapse_loss};
use homeolab_schema::{Catalogue, LabSpec, Text, Topic};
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
    described(|lab| {
        lab.mathml = crate::typeset::mathml(&std::mem::take(&mut lab.equations));
        // A drawn figure brings its caption along.
        lab.figures.iter_mut().for_each(|figure| figure.caption = Text::Borrowed(""));
    })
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

/// More than the catalogue holds.
const MOST_LABS: usize = 64;

/// The model of each lab, in the order of the catalogue.
pub struct Models([Option<Loader>; MOST_LABS]);

impl Models {
    /// The front page's lab alone. As a `static`, it leaves all other code out of the program.
    pub const FIRST: Self = {
        let mut models = [None; MOST_LABS];
        models[0] = Some(TOPICS[0].labs[0].model);
        Self(models)
    };

    pub const ALL: Self = {
        let (mut models, mut place, mut topic) = ([None; MOST_LABS], 0, 0);
        while topic < TOPICS.len() {
            let mut lab = 0;
            while lab < TOPICS[topic].labs.len() {
                models[place] = Some(TOPICS[topic].labs[lab].model);
                (lab, place) = (lab + 1, place + 1);
            }
            topic += 1;
        }
        Self(models)
    };

    pub(crate) fn get(&self, catalogue: &Catalogue, lab: &LabSpec) -> Option<Loader> {
        self.0[catalogue.labs().position(|known| known.name == lab.name)?]
    }
}

#[test]
fn every_equation_is_valid_and_needs_no_style_attribute() {
    for (lab, source) in site_catalogue().labs().zip(catalogue().labs()) {
        assert_eq!(lab.mathml.matches("<math").count(), source.equations.len(), "{}", lab.name);
        // A strict content policy forbids those.
        assert!(!lab.mathml.contains("<merror") && !lab.mathml.contains(" style="), "{}", lab.mathml);
    }
}

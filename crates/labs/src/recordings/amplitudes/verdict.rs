//! What the lab `amplitudes` says: in the page, and for a paper.

use homeolab_recordings::amplitudes::{Contrast, FEWEST_CELLS, Verdict};

use super::Analysis;
use crate::frame::prelude::*;
use crate::recordings::wording::tested;

pub const METHODS: &str = "Multiplicative scaling was tested with the detection threshold allowed for. For each trial factor, only \
    the events that both groups would show were kept: those above the threshold, and in the larger group those above the threshold \
    times the factor. The cells' mean logarithms of amplitude, less the logarithm of the factor, were compared by a t test. The \
    scaling factor is the one that leaves no difference, and its 95% confidence interval holds those that the test does not reject. \
    At that factor, the cells' ratios of the 90th to the 10th percentile were compared as logarithms. Their ratio between the groups, \
    the divergence, is 1 if scaling is uniform, and scaling was called uniform if its interval lay within a factor of 1.2.";

fn is_paired(analysis: &Analysis) -> Option<bool> {
    analysis.contrast().factor.map(|factor| factor.is_paired)
}

pub fn methods(analysis: &Analysis) -> String {
    format!(
        "The threshold was {}. {}",
        analysis.size(analysis.scaling.threshold.size),
        analysis.study.replication(is_paired(analysis))
    )
}

pub fn sentence(analysis: &Analysis) -> String {
    const LEAD: &str = "95% CI ";
    let study = analysis.study;
    let named = |group: usize| {
        format!("{} (n = {})", study.groups[group].name, study.size_of(analysis.measured(group)))
    };
    let of_group = |(contrast, group): (&Contrast, usize)| {
        let Some(factor) = contrast.factor else {
            return format!("The data did not allow {} to be compared with {}.", named(group), named(0));
        };
        let divergence = contrast.divergence.map(|divergence| {
            format!(
                ", and the ratio of the factors at the 90th and the 10th percentile was {}",
                tested(divergence, LEAD, human::number)
            )
        });
        format!(
            "From {} to {}, amplitudes changed by a factor of {}{}; {}, allowing for a detection threshold of {}.",
            named(0),
            named(group),
            tested(factor, LEAD, human::number),
            divergence.unwrap_or_default(),
            study.test_name(factor.is_paired),
            analysis.size(analysis.scaling.threshold.size)
        )
    };
    analysis.scaling.contrasts.iter().zip(1..).map(of_group).collect::<Vec<_>>().join(" ")
}

pub fn tell(view: &mut View, analysis: &Analysis) {
    let (study, contrast) = (analysis.study, analysis.contrast());
    let [reference, other] = [study.reference(), study.last()].map(|group| Error::quote(&group.name));
    view.results_sentence = sentence(analysis);
    view.note(&format!(
        "Events under {} are taken to go undetected. If detection fades gradually, raise the threshold above the fade, and see whether the answer stays.",
        analysis.size(analysis.scaling.threshold.size)
    ));
    study.note_design(view, is_paired(analysis));
    let Some(factor) = contrast.factor else {
        let [first, last] = [0, analysis.last()].map(|group| analysis.measured(group).count());
        let sentence = match contrast.verdict() {
            Verdict::TooFew => format!(
                "There are too few cells: {first} in {reference} and {last} in {other}, where each needs {FEWEST_CELLS}. Events of one cell \
                 are not independent, so the table must say which cell each comes from."
            ),
            _ => "These data put no bounds on the factor, as too few events lie above the threshold in both groups.".into(),
        };
        return view.verdict(Tone::Caution, &sentence);
    };
    let (tone, finding) = match contrast.verdict() {
        Verdict::Uniform => (Tone::Neutral, "The scaling is multiplicative"),
        Verdict::Divergent => {
            (Tone::Neutral, "The change is not multiplicative, as large events have the larger factor")
        }
        Verdict::Convergent => {
            (Tone::Neutral, "The change is not multiplicative, as small events have the larger factor")
        }
        Verdict::Changed => {
            (Tone::Caution, "The amplitudes changed, but these data cannot tell whether by one factor")
        }
        Verdict::Unclear | Verdict::TooFew => (Tone::Caution, "There is no clear change"),
    };
    let divergence = contrast.divergence.map(|divergence| {
        format!(
            " The factor of large events over that of small ones is {}.",
            tested(divergence, "", human::number)
        )
    });
    let factor = tested(factor, "95% interval ", human::number);
    view.verdict(
        tone,
        &format!(
            "{finding}. From {reference} to {other}, amplitudes are multiplied by {factor}.{}",
            divergence.unwrap_or_default()
        ),
    );
}

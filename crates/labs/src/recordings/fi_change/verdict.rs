//! What the lab `fi_change` says: in the page, and for a paper.

use homeolab_recordings::fi_change::{Contrast, FEWEST};

use super::Analysis;
use crate::frame::prelude::*;
use crate::recordings::wording::tested;

pub const METHODS: &str = "Each cell's rheobase was placed between its last silent current and its first firing one, by fitting \
    a · tanh((I − rheobase)/w)^p to its first eight firing points and averaging over w and p by their likelihood. Its gain was the \
    slope of the straight line from the rheobase that has the same area as the measured curve, over a window of current that was the \
    same for all cells. Points in depolarisation block, and cells with fewer than three firing points, were left out. Gains were \
    compared as logarithms. Intervals are 95% confidence intervals.";

impl Analysis {
    fn current(&self, current: f64) -> String {
        human::quantity(current, &self.study.x.unit)
    }

    fn is_tested_in_pairs(&self) -> Option<bool> {
        self.contrast().shift.or(self.contrast().rate_change).map(|test| test.is_paired)
    }
}

pub fn methods(analysis: &Analysis) -> String {
    let window =
        analysis.change.window.map(|window| format!("The window was {}. ", analysis.current(window)));
    window.unwrap_or_default() + &analysis.study.replication(analysis.is_tested_in_pairs())
}

pub fn sentence(analysis: &Analysis) -> String {
    const LEAD: &str = "95% CI ";
    let study = &analysis.study;
    let named = |group: usize| {
        format!("{} (n = {})", study.groups[group].name, study.size_of(analysis.measured(group)))
    };
    let of_group = |(contrast, group): (&Contrast, usize)| match contrast.shift.zip(contrast.gain_ratio) {
        Some((shift, ratio)) => format!(
            "From {} to {}, the rheobase changed by {} and the gain by a factor of {}; {}.",
            named(0),
            named(group),
            tested(shift, LEAD, |current| analysis.current(current)),
            tested(ratio, LEAD, human::number),
            study.test_name(shift.is_paired)
        ),
        None => format!("Too few cells fired to compare {} with {}.", named(group), named(0)),
    };
    analysis.change.contrasts.iter().zip(1..).map(of_group).collect::<Vec<_>>().join(" ")
}

pub fn tell(view: &mut View, analysis: &Analysis) {
    let (study, contrast) = (&analysis.study, analysis.contrast());
    let [reference, other] = [study.reference(), study.last()].map(|group| Error::quote(&group.name));
    view.results_sentence = sentence(analysis);
    study.note_design(view, analysis.is_tested_in_pairs());
    let Some(((shift, ratio), shown)) = contrast.shift.zip(contrast.gain_ratio).zip(contrast.shown()) else {
        let [first, last] = [0, study.groups.len() - 1].map(|group| analysis.measured(group).count());
        return view.verdict(
            Tone::Caution,
            &format!(
                "Too few cells fire enough to be measured: {first} in {reference} and {last} in {other}, where each needs {FEWEST}. \
                 Add cells, inject more current or widen the window; the change of the mean rate needs no fit."
            ),
        );
    };
    let (finding, caveat) = match shown {
        [true, true] => ("both shifted and changed its gain", ""),
        [true, false] => ("shifted", " A change of gain within that interval is not ruled out."),
        [false, true] => ("changed its gain", " A shift within that interval is not ruled out."),
        [false, false] => (
            "shows no clear change",
            " Changes within those intervals are not ruled out, and a larger n would narrow them.",
        ),
    };
    let (shift, ratio) = (
        tested(shift, "95% interval ", |current| analysis.current(current)),
        tested(ratio, "", human::number),
    );
    view.verdict(
        if shown == [false, false] { Tone::Caution } else { Tone::Neutral },
        &format!("From {reference} to {other} the curve {finding}: the rheobase moves by {shift}, and the gain is multiplied by {ratio}.{caveat}"),
    );
}

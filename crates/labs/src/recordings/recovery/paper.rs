//! The results sentence and the methods of the lab `recovery`.

use homeolab_recordings::recovery::Recovery;

use super::Analysis;
use super::verdict::reason;
use crate::frame::prelude::*;
use crate::recordings::study::Group;
use crate::recordings::wording::{percent, plural, tested, worded};

const LEAD: &str = "95% CI ";

pub const METHODS: &str = "Each time course was fitted by weighted least squares with value = plateau + (start − plateau) g(t). \
    A group shared the shape g, and each series had its own half time, start and plateau. About 120 shapes were tried: an \
    exponential, the feedback loop of Harnack et al. (2015, doi:10.1371/journal.pcbi.1004357), delays, sigmoids, stretched \
    exponentials and two phases. Half times are geometric means. Their 95% confidence intervals are Student's, from a jackknife \
    over replicates, with the variance between shapes added by their likelihoods. The fit was tested for lack of fit by an F test \
    of the mean residuals at the 0.2% level. Levels are measured values over the baseline, and need no fit.";

pub fn methods(analysis: &Analysis) -> String {
    let (protocol, series) = (&analysis.protocol, plural(&analysis.study.series_noun));
    let baseline = match protocol.baseline {
        Some(level) => format!("The baseline was set to {}.", human::number(level)),
        None if protocol.is_onset_baseline => {
            "The baseline was each series' mean up to and including the onset.".into()
        }
        None => "The baseline was each series' mean before the onset.".into(),
    };
    let skip = (protocol.skip > 0.0)
        .then(|| format!("Fits and half times started {} after the onset.", human::time(protocol.skip)));
    let vehicle = analysis.controls.iter().any(|controls| !controls.series.is_empty()).then(|| {
        format!("Treated {series} were normalised to the mean course of their vehicle controls, whose uncertainty entered the intervals by a jackknife.")
    });
    let odd = Some(analysis.odd()).filter(|odd| !odd.is_empty()).map(|odd| {
        format!("Series that fell silent, or whose squared residuals were over five times their group's median, were excluded ({}).", odd.join(", "))
    });
    let sentences =
        [Some(baseline), skip, vehicle, odd, Some(analysis.study.replication(analysis.is_paired()))];
    sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

pub fn sentence(analysis: &Analysis) -> String {
    let study = &analysis.study;
    let of_group = |(group, found): (&Group, &Recovery)| {
        let size = study.size_of(found.counted());
        let whose = if group.name.is_empty() {
            format!("In n = {size}")
        } else {
            format!("In {} (n = {size})", group.name)
        };
        let speed = match &found.finding {
            Ok(measured) => format!(
                "recovery was half complete after {}",
                worded(measured.half_time(), LEAD, human::time)
            ),
            Err(obstacle) => format!("no half time could be measured (the course {})", reason(*obstacle)),
        };
        let level = found.level.as_ref().map(|level| {
            format!(
                ", and the level at {} was {} of baseline",
                human::time(found.level_time),
                worded(level.estimate(), LEAD, percent)
            )
        });
        format!("{whose}, {speed}{}.", level.unwrap_or_default())
    };
    let mut sentences: Vec<_> = study.groups.iter().zip(&analysis.groups).map(of_group).collect();
    for (group, contrast) in study.groups[1..].iter().zip(&analysis.contrasts) {
        let Some(any) = contrast.half_time_ratio.or(contrast.level_difference) else { continue };
        let ratio = contrast
            .half_time_ratio
            .map(|ratio| format!("the ratio of half times was {}", tested(ratio, LEAD, human::number)));
        let difference = contrast
            .level_difference
            .map(|level| format!("the difference in level was {} of baseline", tested(level, LEAD, percent)));
        let findings = [ratio, difference].into_iter().flatten().collect::<Vec<_>>().join(" and ");
        sentences.push(format!(
            "For {} against {}, {findings}; {}.",
            group.name,
            study.reference().name,
            study.test_name(any.is_paired)
        ));
    }
    sentences.join(" ")
}

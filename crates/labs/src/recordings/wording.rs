//! Estimates, tests and counts in words: for the verdict, and as a paper states them.

use homeolab_recordings::{Comparison, Estimate, Series, unit_count};

use super::study::Study;
use crate::frame::prelude::*;

pub fn plural(noun: &str) -> String {
    match noun {
        "mouse" => "mice".into(),
        "dish" | "batch" => format!("{noun}es"),
        _ => format!("{noun}s"),
    }
}

/// `1 mouse`, `4 mice`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {}", human::count(count), if count == 1 { noun.to_owned() } else { plural(noun) })
}

/// `11.4 h (9.67 h to 13.4 h)`. `lead` stands first in the brackets.
pub fn worded(estimate: Estimate, lead: &str, write: impl Fn(f64) -> String) -> String {
    match estimate.interval {
        Some((low, high)) => format!("{} ({lead}{} to {})", write(estimate.value), write(low), write(high)),
        None => write(estimate.value),
    }
}

pub fn p_value(p: f64) -> String {
    // Two digits must not round a p across the line that decides.
    match if (0.0495..0.0505).contains(&p) { p } else { human::rounded(p, 2) } {
        _ if p < 0.001 => "p\u{a0}<\u{a0}0.001".into(),
        p => format!("p\u{a0}=\u{a0}{}", human::rounded(p, 4)),
    }
}

/// `1.8 (1.3 to 2.4, p = 0.003)`.
pub fn tested(comparison: Comparison, lead: &str, write: impl Fn(f64) -> String) -> String {
    let worded = worded(comparison.estimate, lead, write);
    format!("{}, {})", worded.strip_suffix(')').unwrap_or(&worded), p_value(comparison.p))
}

/// A share as `82.5%`.
pub fn percent(share: f64) -> String {
    format!("{}%", human::number(100.0 * human::rounded(share, 6)))
}

impl Study {
    /// The n of these series, as `6 wells` or `4 mice, 12 cells`.
    pub fn size_of<'a>(&self, series: impl Iterator<Item = &'a Series> + Clone) -> String {
        let (count, units) = (series.clone().count(), unit_count(series));
        match units < count {
            true => format!("{}, {}", counted(units, &self.unit_noun), counted(count, &self.series_noun)),
            false => counted(count, &self.series_noun),
        }
    }

    /// `Welch's t test`, and the correction if there is one.
    pub fn test_name(&self, is_paired: bool) -> String {
        let test = if is_paired { "paired t test" } else { "Welch's t test" };
        if self.groups.len() > 2 { format!("{test} with Holm's correction") } else { test.into() }
    }

    /// For the methods: what the n is, and how groups were compared.
    pub fn replication(&self, is_paired: Option<bool>) -> String {
        let (series, unit) = (plural(&self.series_noun), &self.unit_noun);
        let is_nested = self.groups.iter().any(|group| unit_count(group.series.iter()) < group.series.len());
        let n = match is_nested {
            true => format!(
                "The {series} of each {unit} were averaged, and the {unit} was the unit of replication."
            ),
            false => format!("The {} was the unit of replication.", self.series_noun),
        };
        let reference = &self.reference().name;
        match is_paired {
            Some(is_paired) => format!(
                "{n} Groups were compared with {reference} by a two-sided {}.",
                self.test_name(is_paired)
            ),
            None => n,
        }
    }

    /// What a reader should know about the n and the comparisons.
    pub fn note_design(&self, view: &mut View, is_paired: Option<bool>) {
        let series = plural(&self.series_noun);
        let has_units =
            self.groups.iter().flat_map(|group| &group.series).any(|series| !series.unit.is_empty());
        view.note(&self.replication(is_paired));
        if !has_units && !self.is_made_up() && self.reference().series.len() > 1 {
            view.note(&format!(
                "The intervals take the {series} as independent. If several come from one animal or plate, add a column that says which."
            ));
        }
        if self.groups.len() > 2 {
            view.note("The verdict is about the last group. The table of each group's numbers has every comparison.");
        }
    }
}

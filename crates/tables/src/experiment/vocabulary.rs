//! The words by which headers say what their columns hold.

use super::Design;
use crate::curve::{names_current, names_rate};
use crate::names::{has_word, split_unit, words};
use crate::units::time_unit;

pub const GROUPS: &[&str] = &["genotype", "treatment", "condition", "group", "drug"];
/// The first of these that is a column holds the units.
pub const UNITS: &[&str] = &[
    "animal",
    "mouse",
    "rat",
    "subject",
    "litter",
    "prep",
    "dish",
    "plate",
    "batch",
    "preparation",
    "culture",
    "coverslip",
    "slice",
];
/// Columns that count rows or repeats.
const COUNTERS: &[&str] =
    &["index", "event", "sweep", "trial", "repeat", "step", "row", "no", "number", "id"];
/// Headers that name a group, even if it has a single series.
pub const KNOWN_GROUPS: &[&str] = &[
    "wt",
    "ko",
    "het",
    "wildtype",
    "knockout",
    "mutant",
    "control",
    "ctrl",
    "vehicle",
    "sham",
    "dmso",
    "untreated",
];
const CENTRES: &[&str] = &["mean", "average", "avg", "median", "total", "sum"];
const SPREADS: &[&str] = &[
    "sd",
    "sem",
    "se",
    "std",
    "stdev",
    "stddev",
    "stderr",
    "deviation",
    "variance",
    "error",
    "err",
    "limit",
    "ci",
    "ci95",
    "95ci",
    "cv",
    "upper",
    "lower",
];

impl Design {
    /// The first of these that is a column holds the series.
    pub(super) fn series_words(self) -> &'static [&'static str] {
        match self {
            Self::TimeCourses => &[
                "well",
                "cell",
                "neuron",
                "culture",
                "series",
                "sample",
                "replicate",
                "electrode",
                "channel",
            ],
            _ => &["cell", "neuron", "well", "recording", "series", "sample", "replicate", "culture"],
        }
    }

    pub(super) fn names_x(self, name: &str) -> bool {
        match self {
            Self::TimeCourses => {
                let (words, (bare, unit)) = (words(name), split_unit(name));
                let leads = |word: &String| {
                    word.starts_with("time")
                        || word.starts_with("date")
                        || word == "elapsed"
                        || (word.len() > 2 && time_unit(word).is_some())
                };
                let is_numbered = words.len() == 2 && words[1].starts_with(|c: char| c.is_ascii_digit());
                let is_t = words.first().is_some_and(|word| word == "t")
                    && words[1..].iter().all(|word| time_unit(word).is_some());
                let ends_so = words.last().is_some_and(|word| word == "time")
                    || (has_word(bare, &["time"]) && !unit.is_empty());
                !is_numbered && (words.first().is_some_and(leads) || is_t || ends_so)
            }
            Self::FiCurves => names_current(name),
            Self::Events => false,
        }
    }

    /// Whether a column of a tidy table is plainly that of the values.
    pub(super) fn names_value(self, name: &str) -> bool {
        match self {
            Self::TimeCourses => false,
            Self::FiCurves => names_rate(name),
            Self::Events => has_word(name, &["amplitude", "amplitudes", "amp", "peak"]),
        }
    }
}

/// `Mouse` and `mouse_id` are called mouse, and `Mouse 1` is not.
pub fn is_called(name: &str, wanted: &str) -> bool {
    match &words(name)[..] {
        [word] => word == wanted || word.strip_suffix("id") == Some(wanted),
        [word, more] => {
            word == wanted && ["id", "no", "nr", "number", "name", "label"].contains(&more.as_str())
        }
        _ => false,
    }
}

pub fn called(name: &str, wanted: &[&'static str]) -> Option<&'static str> {
    wanted.iter().copied().find(|word| is_called(name, word))
}

pub fn is_counter(name: &str) -> bool {
    name == "#" || called(name, COUNTERS).is_some()
}

/// Whether it names a standard deviation, an error, a limit or a count of replicates.
pub fn is_spread(name: &str) -> bool {
    let words = words(&name.replace('.', ""));
    words.iter().any(|word| SPREADS.contains(&word.as_str())) || words.last().is_some_and(|word| word == "n")
}

/// Whether it names a mean or its spread. `Mean rate A1` is a well's own measure.
pub fn is_summary(name: &str) -> bool {
    let bare = split_unit(name).0;
    let is_numbered =
        bare.ends_with(|c: char| c.is_ascii_digit()) && words(bare).len() > 1 && !bare.contains('.');
    is_spread(name) || (has_word(name, CENTRES) && !is_numbered)
}

/// Of a label in a column, where a cell may well be called `N` or `SE`.
pub fn labels_summary(label: &str) -> bool {
    let label = label.replace('.', "").to_lowercase();
    CENTRES.contains(&label.as_str()) || ["sd", "sem", "std", "stdev"].contains(&label.as_str())
}

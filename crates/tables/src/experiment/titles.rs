//! Groups and units from the names of series alone: `WT_1` beside `KO_1`, `Plate1_A1`, or a repeated title.

use super::Recorded;
use super::vocabulary::{KNOWN_GROUPS, UNITS};
use crate::names::{has_word, split_unit, words};
use std::collections::HashSet;

const SEPARATORS: [char; 6] = ['_', ' ', '-', '.', ':', '#'];

fn is_digit(c: char) -> bool {
    c.is_ascii_digit()
}

/// The title and the replicate of `WT_a`, `WT 1` or `WT1`. A well such as `A1` has no title.
fn split(name: &str) -> (&str, &str) {
    let name = split_unit(name).0;
    let numbered = |(title, replicate): &(&str, &str)| {
        title.len() > 1 && !replicate.is_empty() && title.contains(char::is_alphabetic)
    };
    let at_digits = Some(name.split_at(name.trim_end_matches(is_digit).len())).filter(numbered);
    let is_replicate = |(_, last): &(&str, &str)| last.ends_with(is_digit) || last.chars().count() == 1;
    let at_separator = name.rsplit_once(SEPARATORS).filter(is_replicate).or(name.rsplit_once('_'));
    let (title, replicate) = at_separator.or(at_digits).unwrap_or(("", name));
    (title.trim_end_matches(SEPARATORS), replicate)
}

/// Whether the names are those of like things, such as `well 1` and `well 2`, and not of different measures.
pub fn are_replicates<'a>(names: impl Iterator<Item = &'a str>) -> bool {
    let names: Vec<_> = names.collect();
    let is_counted = |name: &&&str| {
        let replicate = split(name).1;
        replicate.ends_with(is_digit)
            || replicate.len() == 1
            || names.iter().filter(|other| *other == *name).count() > 1
    };
    names.len() > 1 && 2 * names.iter().filter(is_counted).count() > names.len()
}

/// `A1` to `P24`.
pub fn is_well(name: &str) -> bool {
    name.strip_prefix(|c| ('A'..='P').contains(&c)).is_some_and(|rest| matches!(rest.parse(), Ok(1..=24)))
}

/// The word for a unit that a name like `Plate 2` or `mouse3` starts with.
pub fn unit_word(name: &str) -> Option<&'static str> {
    let words = words(name);
    let first = words.first().filter(|_| words.len() <= 2)?.trim_end_matches(is_digit);
    UNITS.iter().copied().find(|&word| word == first)
}

/// The word for a series or a unit that all these names start with.
pub fn shared_word<'a>(
    mut names: impl Iterator<Item = &'a str>,
    known: &[&'static str],
) -> Option<&'static str> {
    let word = |name: &str| {
        let words = words(name);
        known.iter().copied().find(|&word| words.iter().any(|own| own.trim_end_matches(is_digit) == word))
    };
    let first = word(names.next()?);
    first.filter(|_| names.all(|name| word(name) == first))
}

#[derive(Default)]
pub struct Title {
    pub group: String,
    pub unit: String,
    pub name: String,
    pub replicate: String,
}

impl Title {
    /// Gives a series what its title says, after what it has from elsewhere.
    pub fn apply(&self, series: &mut Recorded) {
        series.add_factor(&self.group);
        if series.unit.is_empty() {
            series.unit.clone_from(&self.unit);
        }
        (series.name, series.replicate) = (self.name.clone(), self.replicate.clone());
    }
}

impl Recorded {
    pub(super) fn add_factor(&mut self, value: &str) {
        if !value.is_empty() {
            self.factors.push(value.to_owned());
            self.group = self.factors.join(" ");
        }
    }
}

/// One for each name. Without `finds_groups`, all series stay in one group.
pub fn read(names: &[&str], finds_groups: bool) -> Vec<Title> {
    let count = |all: &[&str], one: &str| all.iter().filter(|other| **other == one).count();
    let is_mostly_shared = |all: &[&str]| {
        2 * all.iter().filter(|one| !one.is_empty() && count(all, one) > 1).count() > all.len()
    };
    let own_name = |place: usize| match count(names, names[place]) {
        1 => names[place].to_owned(),
        _ => format!("{} {}", names[place], count(&names[..=place], names[place])),
    };
    // pandas reads a repeated title back as `WT`, `WT.1`, `WT.2`.
    let title_of = |name: &&'_ str| -> usize {
        if names.contains(&&format!("{name}.1")[..]) { name.len() } else { split(name).0.len() }
    };
    let prefixes: Vec<_> =
        names.iter().map(|name| &name.trim_start()[..title_of(&name.trim_start())]).collect();
    let bare: Vec<_> = names.iter().map(|name| split_unit(name).0).collect();
    let is_known = |name: &&str| has_word(name, KNOWN_GROUPS);
    let (titles, has_replicates) = if is_mostly_shared(names) {
        (bare, false)
    } else if prefixes.iter().all(|title| !title.is_empty())
        && (is_mostly_shared(&prefixes) || prefixes.iter().any(is_known))
    {
        (prefixes, true)
    } else if is_mostly_shared(&prefixes) && prefixes.iter().any(is_known) {
        (
            prefixes
                .iter()
                .zip(bare)
                .map(|(prefix, bare)| if prefix.is_empty() { bare } else { prefix })
                .collect(),
            true,
        )
    } else {
        (if bare.iter().any(is_known) { bare } else { vec![""; names.len()] }, false)
    };

    // `WT_m1` is a group and a unit, and `Plate 2` only a unit.
    let with_unit = |title: &'_ str| -> Option<usize> {
        let (group, unit) = title.rsplit_once(SEPARATORS)?;
        let is_unit = unit_word(unit).is_some()
            || unit.strip_prefix(['m', 'M']).is_some_and(|rest| rest.starts_with(is_digit));
        (is_unit && unit.ends_with(is_digit)).then_some(group.len())
    };
    let is_varied = titles.iter().collect::<HashSet<_>>().len() > 1;
    let are_units = titles.iter().all(|title| unit_word(title).is_some());
    let have_units = titles.iter().all(|title| with_unit(title).is_some());
    let title = |(place, &title): (usize, &&str)| {
        let (group, unit) = match with_unit(title).filter(|_| have_units) {
            _ if !is_varied => ("", ""),
            _ if are_units => ("", title),
            Some(end) => (&title[..end], title[end..].trim_start_matches(SEPARATORS)),
            None => (title, ""),
        };
        let (name, group) = (own_name(place), if finds_groups { group } else { "" });
        let replicate =
            if has_replicates && !group.is_empty() { split(names[place]).1.to_owned() } else { name.clone() };
        Title { group: group.to_owned(), unit: unit.to_owned(), name, replicate }
    };
    titles.iter().enumerate().map(title).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_say_which_series_belong_together() {
        for (names, wanted) in [
            ("WT_1,WT_2,KO_1,KO_2", "WT/,WT/,KO/,KO/"),
            ("WT1,WT2,KO1,KO2", "WT/,WT/,KO/,KO/"),
            ("WT TTX 1 (Hz),WT TTX 2 (Hz),KO TTX 1 (Hz)", "WT TTX/,WT TTX/,KO TTX/"),
            ("low,low,high,high", "low/,low/,high/,high/"),
            ("low,low.1,high,high.1", "low/,low/,high/,high/"),
            ("WT,KO", "WT/,KO/"),
            ("Plate1_A1,Plate1_A2,Plate2_A1,Plate2_A2", "/Plate1,/Plate1,/Plate2,/Plate2"),
            ("WT_m1_a,WT_m1_b,KO_m2_a,KO_m2_b", "WT/m1,WT/m1,KO/m2,KO/m2"),
            ("A1,A2,B1,B2", "/,/,/,/"),
            ("Well A1,Well A2,Well B1", "/,/,/"),
            ("alpha,beta,gamma", "/,/,/"),
        ] {
            let titles = read(&names.split(',').collect::<Vec<_>>(), true);
            let found: Vec<_> =
                titles.iter().map(|title| format!("{}/{}", title.group, title.unit)).collect();
            assert_eq!(found.join(","), wanted);
        }
    }
}

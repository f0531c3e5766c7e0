//! An experiment as a lab sees it: groups of uniquely named series, less those that the keys leave out.

use homeolab_recordings::{Point, Series};
use homeolab_schema::{Menu, Preview};
use homeolab_tables::{Design, Experiment, ExperimentKeys, Quantity, Recorded, is_auto, some_of};
use std::collections::HashSet;

use super::marks::plain;
use super::selection::Selection;
use crate::files;
use crate::frame::prelude::*;

const MOST_GROUPS: usize = 200;
const MOST_SERIES: usize = 200;
const MOST_VALUES: usize = 200_000;

#[derive(Clone, Default)]
pub struct Group {
    /// Empty if the table has no groups.
    pub name: String,
    pub factors: Vec<String>,
    pub series: Vec<Series>,
    /// For each series, the name by which it is known in another group.
    pub replicates: Vec<String>,
}

impl Group {
    /// Of made-up data.
    pub fn numbered(name: &str, noun: &str, first: usize, curves: Vec<Vec<Point>>) -> Self {
        let named =
            |(points, number)| Series { name: format!("{noun} {number}"), unit: String::new(), points };
        let series: Vec<_> = curves.into_iter().zip(first..).map(named).collect();
        let replicates = series.iter().map(|series| series.name.clone()).collect();
        Self { name: name.to_owned(), factors: Vec::new(), series, replicates }
    }
}

pub struct Study {
    /// The reference first; at least one.
    pub groups: Vec<Group>,
    pub x: Axis,
    pub value: Axis,
    /// What a series and a unit are called.
    pub series_noun: String,
    pub unit_noun: String,
    /// `None` of made-up data.
    preview: Option<Preview>,
    /// Those that `exclude` lists.
    excluded: Vec<String>,
}

impl Study {
    pub fn made_up(groups: Vec<Group>, x: Axis, value: Axis, series_noun: &str) -> Self {
        let (series_noun, unit_noun) = (series_noun.to_owned(), String::new());
        Self { groups, x, value, series_noun, unit_noun, preview: None, excluded: Vec::new() }
    }

    pub fn read(
        cx: &Context,
        file: &InputFile,
        selection: &Selection,
        keys: ExperimentKeys,
    ) -> Result<Self, Error> {
        let (x_name, value_name, series_noun) = match keys.design {
            Design::TimeCourses => ("time", "value", "culture"),
            Design::FiCurves => ("current", "rate", "cell"),
            Design::Events => ("", "amplitude", "cell"),
        };
        let group_key = keys.design.group_key();
        let read = files::experiment(cx, file, &selection.sheet, keys)?;
        let (experiment, preview): &(Experiment, Preview) = &read;
        let or = |given: &str, otherwise: &str| if given.is_empty() { otherwise } else { given }.to_owned();
        let axis = |quantity: &Quantity, otherwise| {
            Axis::new(&plain(&or(&quantity.name, otherwise)), &quantity.unit)
        };

        let names = unique_names(&experiment.series);
        let excluded = excluded(&experiment.series, &names, &selection.exclude)?;
        let mut groups: Vec<Group> = Vec::new();
        for (recorded, name) in experiment.series.iter().zip(names).filter(|pair| !excluded.contains(&pair.1))
        {
            let place = groups.iter().rposition(|group| group.name == recorded.group).unwrap_or(groups.len());
            if place == MOST_GROUPS {
                return Err(Error::new(
                    group_key,
                    &format!("it gives too many groups; allowed: up to {MOST_GROUPS}"),
                ));
            } else if place == groups.len() {
                groups.push(Group {
                    name: recorded.group.clone(),
                    factors: recorded.factors.clone(),
                    ..Group::default()
                });
            }
            groups[place].series.push(Series {
                name,
                unit: recorded.unit.clone(),
                points: recorded.points.clone(),
            });
            groups[place].replicates.push(recorded.replicate.clone());
        }
        if groups.is_empty() {
            return Err(Error::new("exclude", "it leaves no series; allowed: fewer of them"));
        } else if !excluded.is_empty() {
            cx.warn(&format!("Left out {}, as you chose.", some_of(&excluded)));
        }
        Ok(Self {
            groups,
            x: axis(&experiment.x, x_name),
            value: axis(&experiment.value, value_name),
            series_noun: or(&experiment.series_noun, series_noun),
            unit_noun: or(&experiment.unit_noun, "unit"),
            preview: Some(preview.clone()),
            excluded,
        })
    }

    pub fn is_made_up(&self) -> bool {
        self.preview.is_none()
    }

    pub fn reference(&self) -> &Group {
        &self.groups[0]
    }

    pub fn last(&self) -> &Group {
        &self.groups[self.groups.len() - 1]
    }

    pub fn series(&self) -> Vec<&[Series]> {
        self.groups.iter().map(|group| &group.series[..]).collect()
    }

    /// Shows a menu beside the file, also if the run is then refused.
    pub fn offer(&mut self, cx: &Context, menu: Menu) {
        if let Some(preview) = self.preview.as_mut().filter(|_| cx.needs_view()) {
            preview.settings.push(menu);
            cx.show_file(preview.clone());
        }
    }

    /// Keeps the groups that `wanted`, the value of `key`, lists.
    pub fn keep_groups(&mut self, cx: &Context, key: &str, wanted: &str) -> Result<(), Error> {
        let known: Vec<_> = self.groups.iter().map(|group| group.name.clone()).collect();
        let find = |name: &str| {
            let has_factor = |place: &usize| {
                self.groups[*place].factors.iter().any(|factor| factor.eq_ignore_ascii_case(name))
            };
            let mut with_factor = (0..known.len()).filter(has_factor);
            let named = known
                .iter()
                .position(|known| known == name)
                .or_else(|| known.iter().position(|known| known.eq_ignore_ascii_case(name)));
            named.or(with_factor.next().filter(|_| with_factor.next().is_none()))
        };
        let places = if is_auto(wanted) { Ok((0..known.len()).collect()) } else { split_list(wanted, find) };
        group_menus(key, &known, places.as_deref().unwrap_or_default())
            .into_iter()
            .for_each(|menu| self.offer(cx, menu));
        let refusal = |problem: String| {
            Error::new(
                key,
                &format!("{problem}; allowed: a list from {}, with the reference first", some_of(&known)),
            )
        };
        let places =
            places.map_err(|name| refusal(format!("{} is no group of the table", Error::quote(name))))?;
        if places.iter().collect::<HashSet<_>>().len() < places.len() {
            return Err(refusal("it names a group twice".into()));
        }
        let others =
            some_of((0..known.len()).filter(|place| !places.contains(place)).map(|place| &known[place]));
        if !others.is_empty() {
            cx.warn(&format!("Left out the groups {others}, as you chose."));
        }
        self.groups = places.into_iter().map(|place| std::mem::take(&mut self.groups[place])).collect();
        let all = || self.groups.iter().flat_map(|group| &group.series);
        if all().count() > MOST_SERIES || all().map(|series| series.points.len()).sum::<usize>() > MOST_VALUES
        {
            let allowed = format!(
                "up to {MOST_SERIES} series and {} values, so keep fewer groups or rows",
                human::count(MOST_VALUES)
            );
            return Err(Error::new(
                "data",
                &format!("the table has {} series; allowed: {allowed}", all().count()),
            )
            .with(key));
        }
        for group in self.groups.iter().filter(|group| group.series.len() > 1) {
            let unit = &group.series[0].unit;
            if !unit.is_empty() && group.series.iter().all(|series| series.unit == *unit) {
                let whose = if group.name.is_empty() {
                    String::new()
                } else {
                    format!(" of {}", Error::quote(&group.name))
                };
                let (series, unit) = (super::wording::plural(&self.series_noun), &self.unit_noun);
                cx.warn(&format!("All {series}{whose} come from one {unit}. So they are the n, and the result speaks for that {unit} only."));
            }
        }
        Ok(())
    }

    /// For the labs that only compare. `keys` name the columns of groups, and the groups.
    pub fn need_two_groups(&self, [column_key, groups_key]: [&str; 2]) -> Result<(), Error> {
        match &self.groups[..] {
            [only] if only.name.is_empty() => Err(Error::new(
                column_key,
                "nothing in the table tells groups apart; allowed: the column that does, or headers like control_1 and TTX_1",
            )),
            [only] => Err(Error::new(
                groups_key,
                &format!("there is only {}; allowed: two groups or more", Error::quote(&only.name)),
            )),
            _ => Ok(()),
        }
    }

    /// Offers to leave out each series, and to take back those that `exclude` lists or that are `odd`.
    pub fn offer_exclusion(&mut self, cx: &Context, odd: &[String]) {
        let gone = [&self.excluded[..], odd].concat();
        let mut menu = Menu::new("Left out");
        let mut add = |label: &str, names: Vec<&str>, is_chosen: bool| {
            menu.add(
                label,
                &[("exclude", &if names.is_empty() { "none".into() } else { names.join(",") })],
                is_chosen,
            );
        };
        let all_gone = || gone.iter().map(String::as_str);
        add("none", Vec::new(), gone.is_empty());
        if !gone.is_empty() {
            add(&gone.join(", "), all_gone().collect(), true);
        }
        for name in gone.iter().filter(|_| gone.len() > 1) {
            add(&format!("take back {name}"), all_gone().filter(|other| other != name).collect(), false);
        }
        for series in
            self.groups.iter().flat_map(|group| &group.series).filter(|series| !gone.contains(&series.name))
        {
            let label = if gone.is_empty() { series.name.clone() } else { format!("also {}", series.name) };
            add(&label, all_gone().chain([&series.name[..]]).collect(), false);
        }
        self.offer(cx, menu);
    }
}

/// The shortest way to tell all series apart: by name, or with the unit or the group before it.
fn unique_names(all: &[Recorded]) -> Vec<String> {
    let ways: [fn(&Recorded) -> [&str; 2]; 4] =
        [|_| ["", ""], |it| ["", &it.unit], |it| [&it.group, ""], |it| [&it.group, &it.unit]];
    let named = |way: &fn(&Recorded) -> [&str; 2]| -> Vec<_> {
        let name = |recorded: &Recorded| {
            let before = way(recorded).into_iter().filter(|part| !part.is_empty() && *part != recorded.name);
            before.chain([&recorded.name[..]]).collect::<Vec<_>>().join(" ")
        };
        all.iter().map(name).collect()
    };
    let unique =
        ways.iter().map(named).find(|names| names.iter().collect::<HashSet<_>>().len() == names.len());
    unique.unwrap_or_else(|| {
        named(&ways[3]).iter().zip(1..).map(|(name, number)| format!("{name} ({number})")).collect()
    })
}

/// The unique names of the series that `wanted` lists. A name that recurs stands for all that have it.
fn excluded(all: &[Recorded], names: &[String], wanted: &str) -> Result<Vec<String>, Error> {
    if is_auto(wanted) || wanted == "none" {
        return Ok(Vec::new());
    }
    let find = |wanted: &str| {
        let exact = names.iter().filter(|name| *name == wanted).cloned().collect::<Vec<_>>();
        let fits = |(recorded, name): &(&Recorded, &String)| {
            name.eq_ignore_ascii_case(wanted) || recorded.name.eq_ignore_ascii_case(wanted)
        };
        let found = if exact.is_empty() {
            all.iter().zip(names).filter(fits).map(|pair| pair.1.clone()).collect()
        } else {
            exact
        };
        Some(found).filter(|found| !found.is_empty())
    };
    let unknown = |name| {
        Error::new(
            "exclude",
            &format!(
                "{} is not in the table; allowed: auto, none, or a list from {}",
                Error::quote(name),
                some_of(names)
            ),
        )
    };
    Ok(split_list(wanted, find).map_err(unknown)?.concat())
}

/// What `find` makes of each item of a list, whose names may hold commas of their own. Else the item that it lacks.
fn split_list<T>(mut list: &str, find: impl Fn(&str) -> Option<T>) -> Result<Vec<T>, &str> {
    let mut items = Vec::new();
    while !list.trim().is_empty() {
        let mut ends = [list.len()].into_iter().chain(list.rmatch_indices(',').map(|comma| comma.0));
        let found = ends.find_map(|end| Some((find(list[..end].trim())?, end)));
        let (item, end) = found.ok_or_else(|| list.split(',').next().unwrap_or(list).trim())?;
        items.push(item);
        list = list.get(end + 1..).unwrap_or("");
    }
    Ok(items)
}

/// The choice of the reference, and of what it is compared with.
fn group_menus(key: &str, known: &[String], kept: &[usize]) -> Vec<Menu> {
    const MOST_CHOICES: usize = 40;
    let (mut reference, mut others) = (Menu::new("Reference group"), Menu::new("Compared with"));
    let list = |places: &[usize]| places.iter().map(|&place| &known[place][..]).collect::<Vec<_>>().join(",");
    let led_by = |first: usize| {
        [first].into_iter().chain((0..known.len()).filter(|&place| place != first)).collect::<Vec<_>>()
    };
    let first = kept.first().copied().unwrap_or(0);
    others.add("all others", &[(key, &list(&led_by(first)))], kept.len() == known.len());
    for (place, name) in known.iter().enumerate().take(MOST_CHOICES) {
        reference.add(name, &[(key, &list(&led_by(place)))], kept.first() == Some(&place));
        if place != first {
            others.add(name, &[(key, &list(&[first, place]))], kept == [first, place]);
        }
    }
    [reference, others].into_iter().take(known.len() - 1).collect()
}

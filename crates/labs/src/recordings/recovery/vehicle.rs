//! Which groups are vehicle controls, and whose.

use homeolab_recordings::recovery::Protocol;
use homeolab_schema::Menu;
use homeolab_tables::{is_auto, some_of};

use crate::frame::prelude::*;
use crate::recordings::study::{Group, Study};

/// The likeliest first.
const NAMES: [&str; 8] = ["vehicle", "veh", "dmso", "saline", "sham", "control", "ctrl", "untreated"];

/// One value of the groups' names, and its place among the values of a name.
#[derive(Clone, PartialEq)]
struct Marker {
    place: usize,
    value: String,
}

#[derive(Default)]
pub struct Vehicle {
    /// Each with the values of its name that are not the marker.
    groups: Vec<(Vec<String>, Group)>,
    place: usize,
    splits: bool,
}

/// A header such as `WT vehicle 1` gives one value, which is taken apart if all groups have as many words.
fn values(group: &Group, splits: bool) -> Vec<String> {
    if splits {
        group.name.split([' ', '_', '-', '+']).filter(|word| !word.is_empty()).map(str::to_owned).collect()
    } else {
        group.factors.clone()
    }
}

fn rank(value: &str) -> Option<usize> {
    let value = value.to_lowercase();
    NAMES.iter().position(|name| value.split(|c: char| !c.is_alphanumeric()).any(|word| word == *name))
}

/// Takes the controls that `wanted` names out of the study's groups.
pub fn take_out(
    cx: &Context,
    study: &mut Study,
    wanted: &str,
    protocol: &Protocol,
) -> Result<Vehicle, Error> {
    let groups = &study.groups;
    let splits = groups.len() > 2
        && groups.iter().all(|group| {
            group.factors.len() == 1 && values(group, true).len() == values(&groups[0], true).len()
        })
        && !groups.iter().any(|group| group.name.eq_ignore_ascii_case(wanted));
    let marks =
        |marker: &Marker, group: &Group| values(group, splits).get(marker.place) == Some(&marker.value);
    let mut markers = Vec::new();
    for marker in groups.iter().flat_map(|group| values(group, splits).into_iter().enumerate()) {
        let marker = Marker { place: marker.0, value: marker.1 };
        if !markers.contains(&marker) && !groups.iter().all(|group| marks(&marker, group)) {
            markers.push(marker);
        }
    }
    let does_not_jump = |marker: &&Marker| {
        let of = |is_marked: bool| groups.iter().filter(move |group| marks(marker, group) == is_marked);
        let controls: Vec<_> = of(true).flat_map(|group| &group.series).collect();
        of(false).any(|other| protocol.are_controls(&controls, &other.series.iter().collect::<Vec<_>>()))
    };
    let chosen = match wanted {
        _ if wanted == "none" || study.is_made_up() => Ok(None),
        _ if is_auto(wanted) => Ok(markers
            .iter()
            .filter(|marker| rank(&marker.value).is_some())
            .filter(does_not_jump)
            .min_by_key(|marker| rank(&marker.value))),
        _ => markers.iter().rfind(|marker| marker.value.eq_ignore_ascii_case(wanted)).map(Some).ok_or(()),
    };
    let Ok(chosen) = chosen.map(Option::<&Marker>::cloned) else {
        let allowed = some_of(markers.iter().map(|marker| &marker.value));
        let problem = format!(
            "{} does not set some groups apart; allowed: auto, none, {allowed}",
            Error::quote(wanted)
        );
        study.offer(cx, menu(&markers, None));
        return Err(Error::new("vehicle", problem.trim_end_matches([',', ' '])));
    };
    if !markers.is_empty() {
        study.offer(cx, menu(&markers, Some(chosen.as_ref())));
    }
    let Some(marker) = chosen else { return Ok(Vehicle::default()) };
    let mut vehicle = Vehicle { groups: Vec::new(), place: marker.place, splits };
    let controls: Vec<_> = study.groups.extract_if(.., |group| marks(&marker, group)).collect();
    vehicle.groups = controls.into_iter().map(|group| (vehicle.other_values(&group), group)).collect();
    if is_auto(wanted) {
        cx.warn(&format!(
            "The series marked {} do not jump at the onset, so they were taken as vehicle controls. The others are shown relative to them.",
            Error::quote(&marker.value)
        ));
    }
    Ok(vehicle)
}

/// `chosen` is `None` while a choice is owed.
fn menu(markers: &[Marker], chosen: Option<Option<&Marker>>) -> Menu {
    const MOST_CHOICES: usize = 40;
    let mut menu = Menu::new("Vehicle controls");
    menu.add("none", &[("vehicle", "none"), ("groups", "auto")], chosen == Some(None));
    for marker in markers.iter().take(MOST_CHOICES) {
        menu.add(
            &marker.value,
            &[("vehicle", &marker.value), ("groups", "auto")],
            chosen == Some(Some(marker)),
        );
    }
    menu
}

impl Vehicle {
    fn other_values(&self, group: &Group) -> Vec<String> {
        values(group, self.splits)
            .into_iter()
            .enumerate()
            .filter(|value| value.0 != self.place)
            .map(|value| value.1)
            .collect()
    }

    /// The controls that share the group's other values. Without series if there are none.
    pub fn controls_of(&self, cx: &Context, group: &Group) -> Group {
        let values = self.other_values(group);
        let found =
            self.groups.iter().find(|controls| controls.0 == values).map(|controls| controls.1.clone());
        if found.is_none() && !self.groups.is_empty() {
            cx.warn(&format!(
                "{} has no vehicle controls of its own, so any drift stays in it.",
                Error::quote(&group.name)
            ));
        }
        found.unwrap_or_default()
    }
}

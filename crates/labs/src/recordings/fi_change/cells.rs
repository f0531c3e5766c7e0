//! The cells of the lab `fi_change`, from a file or made up, and which of them are the same cell.

use homeolab_recordings::{Series, made_up, unit_count};
use homeolab_schema::{Download, Menu};
use homeolab_tables::{Design, some_of};

use super::FiChange;
use crate::frame::prelude::*;
use crate::recordings::study::{Group, Study};

#[derive(Clone, Copy, PartialEq)]
pub enum Pairing {
    Auto,
    True,
    False,
}

choices!(Pairing { Auto = "auto", True = "true", False = "false" });

pub struct Pairs {
    /// Then all conditions list the same cells in the same order.
    pub is_paired: bool,
    /// For each condition, the cells that were dropped for want of a partner.
    pub dropped: Vec<usize>,
    /// The study's series, with the units by which they are compared.
    compared: Vec<Vec<Series>>,
}

impl Pairs {
    pub fn series(&self) -> Vec<&[Series]> {
        self.compared.iter().map(Vec::as_slice).collect()
    }
}

fn made_up_study(seed: u32) -> Study {
    let [control, deprived] = made_up::cells(seed);
    let first = control.len() + 1;
    let groups = vec![
        Group::numbered("control", "cell", 1, control),
        Group::numbered("deprived", "cell", first, deprived),
    ];
    Study::made_up(groups, Axis::new("current", "pA"), Axis::new("rate", "Hz"), "cell")
}

pub fn study(cx: &Context, lab: &FiChange) -> Result<(Study, Pairs), Error> {
    let Some(file) = &lab.selection.data else {
        let mut study = made_up_study(lab.seed);
        return pair(cx, &mut study, Pairing::False).map(|pairs| (study, pairs));
    };
    let keys = lab.selection.keys(Design::FiCurves, &lab.x_column, &lab.condition_column);
    let mut study = Study::read(cx, file, &lab.selection, keys)?;
    study.keep_groups(cx, "conditions", &lab.conditions)?;
    study.need_two_groups(["condition_column", "conditions"])?;
    let pairs = pair(cx, &mut study, lab.paired);
    let (mut menu, is_paired) = (Menu::new("Cells are"), pairs.as_ref().ok().map(|pairs| pairs.is_paired));
    menu.add("paired by name", &[("paired", "true")], is_paired == Some(true));
    menu.add("independent", &[("paired", "false")], is_paired == Some(false));
    study.offer(cx, menu);
    study.offer_exclusion(cx, &[]);
    Ok((study, pairs?))
}

/// The made-up data, as a file that this lab reads.
pub fn example(seed: u32) -> Download {
    let mut text = "condition,cell,current (pA),rate (Hz)\n".to_owned();
    for group in made_up_study(seed).groups {
        for Series { name, points, .. } in &group.series {
            text.extend(
                points.iter().map(|(current, rate)| format!("{},{name},{current},{rate}\n", group.name)),
            );
        }
    }
    Download { label: "Download the made-up table".into(), file_name: "made-up-fi-curves.csv".into(), text }
}

/// A cell is known by its unit and its name.
fn identities(group: &Group) -> Vec<String> {
    group
        .series
        .iter()
        .zip(&group.replicates)
        .map(|(series, replicate)| format!("{} {replicate}", series.unit))
        .collect()
}

fn pair(cx: &Context, study: &mut Study, pairing: Pairing) -> Result<Pairs, Error> {
    let known: Vec<_> = study.groups.iter().map(identities).collect();
    let is_in_all = |identity: &&String| {
        known.iter().all(|all| all.iter().filter(|other| other == identity).count() == 1)
    };
    let shared: Vec<_> = known[0].iter().filter(is_in_all).collect();
    let all = study.groups.iter().zip(&known).flat_map(|(group, known)| group.series.iter().zip(known));
    let lone = some_of(all.filter(|pair| !shared.contains(&pair.1)).map(|pair| &pair.0.name));
    let is_paired = pairing == Pairing::True || (pairing == Pairing::Auto && lone.is_empty());
    match pairing {
        Pairing::True if shared.is_empty() => {
            return Err(Error::new(
                "paired",
                "no cell has the same name in all conditions; allowed: auto, false",
            ));
        }
        Pairing::True if !lone.is_empty() => {
            cx.warn(&format!("Left out {lone}, with no partner in another condition."))
        }
        Pairing::Auto if is_paired => {
            cx.warn("The conditions have the same names of cells, so these were paired. If they are different cells, choose independent.");
        }
        Pairing::Auto if !shared.is_empty() => {
            cx.warn("Only some cells are named in all conditions, so none were paired. To keep the pairs, choose paired by name.");
        }
        _ => {}
    }

    let (mut dropped, mut compared) = (Vec::new(), Vec::new());
    for (group, known) in study.groups.iter_mut().zip(&known) {
        let before = group.series.len();
        if is_paired {
            let places =
                shared.iter().filter_map(|identity| known.iter().position(|other| other == *identity));
            (group.series, group.replicates) =
                places.map(|place| (group.series[place].clone(), group.replicates[place].clone())).unzip();
        }
        // Where each cell is its own n, its pairing is that of its name and not of its unit.
        let mut series = group.series.clone();
        if unit_count(series.iter()) == series.len() && (is_paired || pairing == Pairing::False) {
            let names = identities(group)
                .into_iter()
                .map(|identity| if is_paired { identity } else { String::new() });
            series.iter_mut().zip(names).for_each(|(series, name)| series.unit = name);
        }
        dropped.push(before - series.len());
        compared.push(series);
    }
    Ok(Pairs { is_paired, dropped, compared })
}

//! The cells of the lab `fi_change` in its two conditions, from a file or made up.

use homeolab_recordings::made_up;
use homeolab_schema::{Download, Menu};
use homeolab_tables::{is_auto, some_of};

use crate::files;
use crate::frame::prelude::*;
use crate::recordings::selection::{Kind, Selection};
use crate::recordings::series::{self, Series};

#[derive(Clone, Copy, PartialEq)]
pub enum Pairing {
    Auto,
    True,
    False,
}

choices!(Pairing { Auto = "auto", True = "true", False = "false" });

const KIND: Kind = Kind {
    x_part: "current",
    is_x: |column| column.words().first().is_some_and(|word| word.starts_with("current")),
    series_names: ["cell", "culture", "well"],
    has_conditions: true,
};

/// Each array holds the reference and then the other condition.
pub struct Experiment {
    pub conditions: [String; 2],
    /// In the same order, if they are paired.
    pub cells: [Vec<Series>; 2],
    pub is_paired: bool,
    /// The cells that were dropped for want of a partner.
    pub unpaired: [usize; 2],
    pub current: Axis,
    pub rate: Axis,
}

impl Experiment {
    pub fn read(
        cx: &Context,
        file: &InputFile,
        selection: &Selection,
        [condition_column, wanted]: [&str; 2],
        pairing: Pairing,
    ) -> Result<Self, Error> {
        let table = files::table(cx, "data", file, &selection.sheet)?;
        let parts = selection.parts(&table, &KIND, condition_column);
        let mut preview = parts.preview(&table, &KIND);
        cx.show_file(preview.clone());
        if parts.fault.is_none() && parts.series.is_some() && parts.condition.is_none() {
            return Err(Error::new(
                "condition_column",
                "no column is called condition; allowed: the one that tells the conditions apart",
            ));
        }
        let mut all = series::read(cx, &table, &parts)?;
        if parts.condition.is_none() {
            all.iter_mut().try_for_each(split_header)?;
        }
        let mut known: Vec<&str> = Vec::new();
        for cell in &all {
            known.extend(Some(&cell.condition[..]).filter(|name| !known.contains(name)));
        }
        let conditions = choose(&known, wanted);
        preview.settings.push(comparisons(&known, conditions.as_ref().ok()));
        cx.show_file(preview.clone());
        let conditions = conditions?;
        let others = some_of(known.iter().filter(|name| !conditions.iter().any(|chosen| chosen == *name)));
        if !others.is_empty() {
            cx.warn(&format!("Left out {others}, as conditions names two others."));
        }

        let mut cells =
            conditions.each_ref().map(|name| all.extract_if(.., |cell| cell.condition == *name).collect());
        let (is_paired, unpaired) = pair(cx, &mut cells, pairing)?;
        let mut menu = Menu::new("Cells are");
        menu.add("paired by name", &[("paired", "true")], is_paired);
        menu.add("independent", &[("paired", "false")], !is_paired);
        preview.settings.push(menu);
        cx.show_file(preview);
        let current = series::axis_of(&table.columns[parts.x.unwrap_or_default()], "current");
        Ok(Self {
            conditions,
            cells,
            is_paired,
            unpaired,
            current,
            rate: series::value_axis(&table, &parts, "rate"),
        })
    }

    pub fn made_up(seed: u32) -> Self {
        let (conditions, mut numbers) = (["control", "deprived"].map(str::to_owned), 1..);
        let mut groups = made_up::cells(seed).into_iter();
        let cells = conditions.each_ref().map(|condition| {
            let named = |(points, number)| Series {
                name: format!("cell {number}"),
                condition: condition.clone(),
                points,
            };
            groups.next().into_iter().flatten().zip(&mut numbers).map(named).collect()
        });
        let (current, rate) = (Axis::new("current", "pA"), Axis::new("rate", "Hz"));
        Self { conditions, cells, is_paired: false, unpaired: [0, 0], current, rate }
    }

    /// The made-up data, as a file that this lab reads.
    pub fn example(seed: u32) -> Download {
        let mut text = "condition,cell,current (pA),rate (Hz)\n".to_owned();
        for Series { name, condition, points } in Self::made_up(seed).cells.iter().flatten() {
            text.extend(
                points.iter().map(|(current, rate)| format!("{condition},{name},{current},{rate}\n")),
            );
        }
        Download {
            label: "Download the made-up table".into(),
            file_name: "made-up-fi-curves.csv".into(),
            text,
        }
    }
}

/// A wide table's header reads `CONDITION_CELL`.
fn split_header(cell: &mut Series) -> Result<(), Error> {
    let problem = || {
        let header = Error::quote(&cell.name);
        format!(
            "the header {header} names no condition and cell; allowed: headers like control_1, or columns of conditions and of cells (series_column)"
        )
    };
    let (condition, name) =
        cell.name.rsplit_once('_').ok_or_else(|| Error::new("condition_column", &problem()))?;
    (cell.condition, cell.name) = (condition.to_owned(), name.to_owned());
    Ok(())
}

fn choose(known: &[&str], wanted: &str) -> Result<[String; 2], Error> {
    let find = |name: &str| {
        let name = name.trim();
        known
            .iter()
            .find(|known| **known == name)
            .or_else(|| known.iter().find(|known| known.eq_ignore_ascii_case(name)))
    };
    // A name may hold a comma of its own.
    let named = wanted
        .match_indices(',')
        .find_map(|(comma, _)| Some([*find(&wanted[..comma])?, *find(&wanted[comma + 1..])?]));
    let cause = match (named, known) {
        (_, &[first, second]) if is_auto(wanted) => return Ok([first, second].map(str::to_owned)),
        (Some(pair), _) if pair[0] != pair[1] => return Ok(pair.map(str::to_owned)),
        (_, [] | [_]) => {
            return Err(Error::new(
                "conditions",
                &format!("the table has only {}; allowed: a table with two", some_of(known)),
            ));
        }
        _ if is_auto(wanted) => format!("the table has {}", known.len()),
        _ => format!("{} does not name two of the table's", Error::quote(wanted)),
    };
    Err(Error::new(
        "conditions",
        &format!("{cause}; allowed: the reference, a comma and the other, from {}", some_of(known)),
    ))
}

fn comparisons(known: &[&str], chosen: Option<&[String; 2]>) -> Menu {
    let mut menu = Menu::new("Compare");
    let pairs = known.iter().flat_map(|first| known.iter().map(move |second| [*first, *second]));
    for pair @ [first, second] in pairs.filter(|pair| pair[0] != pair[1]).take(60) {
        let is_chosen = chosen.is_some_and(|chosen| *chosen == pair);
        menu.add(
            &format!("from {first} to {second}"),
            &[("conditions", &format!("{first},{second}"))],
            is_chosen,
        );
    }
    menu
}

/// Whether the cells are paired, and how many of each condition that drops.
fn pair(cx: &Context, cells: &mut [Vec<Series>; 2], pairing: Pairing) -> Result<(bool, [usize; 2]), Error> {
    let names = cells.each_ref().map(|cells| cells.iter().map(|cell| cell.name.clone()).collect::<Vec<_>>());
    let lone = [0, 1]
        .map(|side| names[side].iter().filter(|name| !names[1 - side].contains(name)).collect::<Vec<_>>());
    let (is_whole, is_disjoint) = (lone.iter().all(Vec::is_empty), lone[0].len() == names[0].len());
    match pairing {
        Pairing::True if is_disjoint => {
            return Err(Error::new("paired", "no cell has the same name in both conditions; allowed: auto, false"));
        }
        Pairing::True if !is_whole => cx.warn(&format!("Left out {}, for want of a partner in the other condition.", some_of(lone.concat()))),
        Pairing::True => {}
        Pairing::Auto if is_whole => cx.warn("Both conditions have the same names of cells, so these were paired. If they are different cells, set paired to false."),
        Pairing::Auto if !is_disjoint => {
            cx.warn("Only some cells are named in both conditions, so none were paired. Set paired to true to keep the pairs.");
            return Ok((false, [0, 0]));
        }
        _ => return Ok((false, [0, 0])),
    }
    for cells in cells {
        cells.retain(|cell| names.iter().all(|names| names.contains(&cell.name)));
        cells.sort_by_key(|cell| names[0].iter().position(|name| *name == cell.name));
    }
    Ok((true, lone.map(|names| names.len())))
}

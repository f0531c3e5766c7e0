//! Two columns of a table, as the points of an f-I curve.

use crate::experiment::is_counter;
use crate::fault::Fault;
use crate::forms::Data;
use crate::grid::number::{is_gap, is_word};
use crate::grid::{Columns, Grid, Layout, Row};
use crate::names::{self, has_word, is_auto, is_unnamed};
use crate::report::Report;
use crate::{counted, text, units};
use homeolab_schema::{Menu, human};
use serde::{Deserialize, Serialize};

const MOST_POINTS: usize = 100_000;
/// Inputs closer than this share of their span differ only by rounding.
const ROUNDING: f64 = 1e-6;

pub const CURRENT: &[&str] = &["current", "pa", "na", "i", "input", "stimulus"];
const RATE: &[&str] = &["rate", "frequency", "freq", "hz", "khz", "f"];
/// The parts of the two columns, and their keys.
const PARTS: [(&str, &str); 2] = [("input", "fi_x"), ("rate", "fi_y")];

#[derive(Debug, Serialize, Deserialize)]
pub struct Curve {
    /// (input, rate), by rising input.
    pub points: Vec<(f64, f64)>,
    /// The points past the peak that were left out.
    pub blocked: Vec<(f64, f64)>,
    /// The header of the inputs without its unit, and that unit. Either may be empty.
    pub input_name: String,
    pub input_unit: String,
    /// The columns of the input and the rate, for a sentence.
    pub titles: [String; 2],
}

pub fn names_current(header: &str) -> bool {
    has_word(header, CURRENT) && !names_rate(header) && !has_word(header, &["resistance"])
}

pub fn names_rate(header: &str) -> bool {
    has_word(header, RATE)
}

/// `wanted` holds `fi_x` and `fi_y`.
pub fn read(data: Data, wanted: [&String; 2], report: &mut Report) -> Result<Curve, Fault> {
    let mut grid = data.into_grid()?;
    if let Some(upright) = upright(&grid) {
        report.warnings.push("The table has two rows, which were read as its columns.".into());
        grid = upright?;
    }
    grid.reporting(report, |report| from_columns(&Columns::of_numbers(Layout::of(&grid))?, wanted, report))
}

/// The table turned on its side, if the curve lies in two rows.
fn upright(grid: &Grid) -> Option<Result<Grid, Fault>> {
    let Layout { header: None, body: [inputs, rates], titles, .. } = Layout::of(grid) else { return None };
    // Two rows with decimal commas between commas look alike, but have a short header.
    let has_header = grid.separator == b',' && titles.iter().any(|title| title.width() > 1);
    let is_lying = !has_header
        && inputs.width() > 2
        && [inputs, rates].iter().all(|row| !row.cells.iter().skip(1).any(is_word));
    let cell = |row: &Row, column| match grid.measurement(row, column) {
        Err(_) if column == 0 => Ok(row.cell(0).to_owned()),
        number => number.map(|number| number.map_or_else(String::new, |x| format!("{x:e}"))),
    };
    let column = |column| [inputs, rates].into_iter().map(|row| cell(row, column)).collect();
    let columns = || (0..inputs.width().max(rates.width())).map(column).collect::<Result<Vec<_>, Fault>>();
    is_lying.then(|| Grid::from_rows(columns()?.into_iter()))
}

fn from_columns(table: &Columns, wanted: [&String; 2], report: &mut Report) -> Result<Curve, Fault> {
    let grid = table.layout.grid;
    // Positions do not count a row index.
    let index = usize::from(table.layout.header.is_some() && is_unnamed(&table.names[0]));
    let names = &table.names[index..];
    let chosen = choose(table, index, wanted);
    table.show(report, |column, menu| match column.checked_sub(index) {
        Some(column) => {
            fill_menu(menu, names, column, chosen.each_ref().map(|found| found.as_ref().ok().copied()))
        }
        None => menu.add("left out", &[], true),
    });
    let [input, rate] = chosen;
    let chosen = [input?, rate?];
    if chosen[0] == chosen[1] {
        return Err(Fault::of_key("fi_y", "it is the same column as fi_x; allowed: another column".into()));
    }

    let (rows, mut points) = (table.measurements(MOST_POINTS)?, Vec::new());
    let hertz = units::hertz(&units::quantity(&names[chosen[1]]).1).unwrap_or(1.0);
    for row in &rows {
        let [input, rate] = chosen.map(|column| grid.measurement(row, index + column));
        points.extend(input?.zip(rate?.map(|rate| hertz * rate)));
    }
    if points.len() < rows.len() {
        grid.warn(format!("Skipped {} with a gap.", counted(rows.len() - points.len(), "row")));
    }
    join_rounded(&mut points);
    let others: Vec<_> = (0..names.len()).filter(|column| !chosen.contains(column)).collect();
    let is_rate = |&column: &usize| {
        table.is_numeric(index + column)
            && (has_word(&names[column], RATE) || !has_word(&names[chosen[1]], RATE))
    };
    let spare: Vec<_> = others.iter().copied().filter(is_rate).collect();
    if is_auto(wanted[1]) && !spare.is_empty() {
        grid.warn(format!(
            "The numbers in {} were left out. Set fi_x and fi_y to choose the columns.",
            names::titles(names, &spare)
        ));
    }
    if points.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        let differs = |&column: &usize| {
            let mut cells = rows.iter().map(|row| row.cell(index + column)).filter(|cell| !is_gap(cell));
            let is_group =
                !table.is_numeric(index + column) || has_word(&names[column], &["cell", "condition"]);
            is_group && cells.next().is_some_and(|first| cells.any(|cell| cell != first))
        };
        let groups: Vec<_> = others.into_iter().filter(differs).collect();
        if !groups.is_empty() {
            let groups = names::titles(names, &groups);
            grid.warn(format!("Rows that differ in {groups} were pooled into one curve. The lab fi_change compares conditions."));
        }
    }
    let blocked = cut_block(grid, &mut points);
    let (input_name, input_unit) = units::quantity(&names[chosen[0]]);
    let titles = chosen.map(|column| names::title(names, column));
    Ok(Curve { points, blocked, input_name, input_unit, titles })
}

/// Without keys: the columns whose headers name a current and a rate, or else their neighbours, or the first two.
fn choose(table: &Columns, index: usize, wanted: [&String; 2]) -> [Result<usize, Fault>; 2] {
    let names = &table.names[index..];
    let find = |part: usize, wanted: &str| {
        names::find(names, wanted).map_err(|problem| Fault::of_key(PARTS[part].1, problem))
    };
    let given = [0, 1].map(|part| (!is_auto(wanted[part])).then(|| find(part, &text::label(wanted[part]))));
    let taken = given.each_ref().map(|given| given.clone().and_then(Result::ok));
    let free = || {
        (0..names.len()).filter(|&column| table.is_numeric(index + column) && !taken.contains(&Some(column)))
    };
    let named = |test: fn(&str) -> bool| free().find(|&column| test(&names[column]));
    let pair = match (taken[0].or(named(names_current)), taken[1].or(named(names_rate))) {
        (Some(input), Some(rate)) => [input, rate],
        (Some(input), None) => {
            let rates = free().filter(|&column| !names_current(&names[column]));
            [
                input,
                rates
                    .min_by_key(|&column| (is_counter(&names[column]), column < input))
                    .unwrap_or(usize::from(input == 0)),
            ]
        }
        (None, Some(rate)) => {
            let inputs = free().filter(|&column| column != rate);
            [
                inputs
                    .min_by_key(|&column| (column > rate, is_counter(&names[column])))
                    .unwrap_or(usize::from(rate == 0)),
                rate,
            ]
        }
        (None, None) => [0, 1],
    };
    [0, 1].map(|part| given[part].clone().unwrap_or_else(|| find(part, &(pair[part] + 1).to_string())))
}

fn fill_menu(menu: &mut Menu, names: &[String], column: usize, chosen: [Option<usize>; 2]) {
    for part in 0..2 {
        // A column that had the other part changes places.
        let other = if chosen[1 - part] == Some(column) { chosen[part] } else { chosen[1 - part] };
        let other = other.map_or("auto".into(), |other| names::reference(names, other));
        let keys = [(PARTS[part].1, &names::reference(names, column)[..]), (PARTS[1 - part].1, &other)];
        menu.add(PARTS[part].0, &keys, chosen[part] == Some(column));
    }
    if !chosen.contains(&Some(column)) {
        menu.add("left out", &[], true);
    }
}

/// Sorts the points, and gives inputs that differ only by rounding their mean.
fn join_rounded(points: &mut [(f64, f64)]) {
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let span = points.first().zip(points.last()).map_or(0.0, |(first, last)| last.0 - first.0);
    for same in points.chunk_by_mut(|a, b| b.0 - a.0 <= ROUNDING * span) {
        let mean = same[0].0 + same.iter().map(|point| point.0 - same[0].0).sum::<f64>() / same.len() as f64;
        same.iter_mut().for_each(|point| point.0 = mean);
    }
}

/// Takes off the points past the peak, if the rate then falls below half of it, as in depolarisation block.
fn cut_block(grid: &Grid, points: &mut Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    let mean =
        |same: &[(f64, f64)]| (same[0].0, same.iter().map(|point| point.1).sum::<f64>() / same.len() as f64);
    let means: Vec<_> = points.chunk_by(|a, b| a.0 == b.0).map(mean).collect();
    let Some(&(at, peak)) = means.iter().max_by(|a, b| a.1.total_cmp(&b.1)) else { return Vec::new() };
    if at == means[0].0 || peak <= 0.0 || !means.iter().any(|&(input, rate)| input > at && rate < 0.5 * peak)
    {
        return Vec::new();
    }
    let blocked = points.split_off(points.partition_point(|point| point.0 <= at));
    let (count, at) = (counted(blocked.len(), "point"), human::number(at));
    grid.warn(format!("The rate falls below half its peak, as in depolarisation block. Left out {count} past the peak at {at}."));
    blocked
}

//! Whether a table is a list of edges, and which of its columns plays which part.

use crate::fault::Fault;
use crate::grid::number::{is_number, is_word, stands_for_number};
use crate::grid::{Columns, Grid, Layout, Row};
use crate::names::{self, has_word, is_auto, is_unnamed};
use crate::{MatrixKeys, text};
use homeolab_schema::{Error, Menu};
use std::collections::BTreeSet;

pub const SOURCE: &[&str] = &["source", "pre", "from", "presynaptic"];
pub const TARGET: &[&str] = &["target", "post", "to", "postsynaptic"];
const WEIGHT: &[&str] = &["weight", "synapses", "count", "strength"];
const TYPE: &[&str] = &["type", "edge type", "synapse type", "connection type"];

/// The parts that a key can give to a column, and those keys.
const PARTS: [(&str, &str); 4] = [
    ("source", "source_column"),
    ("target", "target_column"),
    ("weight", "weight_column"),
    ("sign", "sign_column"),
];

pub struct Roles {
    /// The column of each of [`PARTS`].
    columns: [Option<usize>; 4],
    pub kind: Option<usize>,
    /// Why the edges cannot be read yet.
    fault: Option<Fault>,
}

/// Whether a header has columns for the source and for the target.
pub fn names_ends<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let ends: Vec<_> = cells.map(|cell| (has_word(cell, SOURCE), has_word(cell, TARGET))).collect();
    ends.contains(&(true, false)) && ends.contains(&(false, true))
}

/// Two names and a number.
fn is_edge(row: &Row) -> bool {
    row.width() == 3 && is_word(row.cell(0)) && is_word(row.cell(1)) && stands_for_number(row.cell(2))
}

/// Whether three rows of three bare numbers make as much sense as edges: each has a weight, and joins its own pair
/// of whole numbers, which recur or stand out from the weights.
pub fn may_be_three_edges(grid: &Grid) -> bool {
    let edge = |row: &Row| {
        let [source, target, weight] = [0, 1, 2].map(|column| grid.number(row, column).ok());
        let id =
            |number: Option<f64>| number.filter(|id| *id >= 0.0 && id.fract() == 0.0).map(|id| id as u64);
        Some(([id(source)?, id(target)?], weight.filter(|&weight| weight != 0.0 && row.width() == 3)?))
    };
    let Some(edges) = grid.head.iter().map(edge).collect::<Option<Vec<_>>>() else { return false };
    let pairs: BTreeSet<_> = edges.iter().map(|edge| edge.0).filter(|ends| ends[0] != ends[1]).collect();
    let neurons = pairs.iter().flatten().collect::<BTreeSet<_>>().len();
    let has_fractions = edges.iter().any(|edge| edge.1.fract() != 0.0);
    edges.len() == 3 && (has_fractions || (pairs.len() == 3 && neurons <= 4))
}

/// `None` if the table is no edge list. `is_told` says that a key makes it one.
pub fn columns<'a>(grid: &'a Grid, keys: &MatrixKeys, is_told: bool) -> Option<Columns<'a>> {
    let head = &grid.head[..];
    let is_given = |row: &Row| {
        let cells: Vec<_> = row.cells.iter().map(text::label).collect();
        [&keys.source_column, &keys.target_column]
            .iter()
            .any(|name| !is_auto(name) && !is_number(name) && names::find(&cells, name).is_ok())
    };
    // A title can have "from" and "to" among its words, but is seldom as wide as the table.
    let width = head[head.len() / 2].width();
    let named = (0..head.len() - 1)
        .take_while(|&place| !is_edge(&head[place]))
        .filter(|&place| {
            head[place].count(is_number) <= 1
                && (names_ends(head[place].cells.iter()) || is_given(&head[place]))
        })
        .min_by_key(|&place| (head[place].width().abs_diff(width), head[place].count(is_number)));
    let mut layout =
        named.map_or_else(|| Layout::of(grid), |place| Layout::under(grid, Some(place), place + 1));

    // A square table repeats its header down its side, whatever its neurons are called.
    let is_square = layout.header.is_some_and(|header| {
        2 * layout
            .body
            .iter()
            .filter(|row| !row.cell(0).is_empty() && header.holds(row.cell(0)) && row.count(is_word) <= 1)
            .count()
            > layout.body.len()
    });
    let is_mostly_edges = 3 * layout.body.iter().filter(|row| is_edge(row)).count() >= layout.body.len();
    if !is_told && (is_square || !(named.is_some() || is_mostly_edges)) {
        return None;
    }
    if named.is_none() {
        settle_first_row(&mut layout);
    }
    Some(Columns::new(layout))
}

/// Under names that say nothing, a first row without numbers is an edge if it shares a neuron with another.
fn settle_first_row(layout: &mut Layout) {
    let (grid, first) = (layout.grid, layout.header.unwrap_or(&layout.body[0]));
    let is_shared = |row: Row| {
        (0..2).any(|end| is_word(first.cell(end)) && (0..2).any(|other| row.cell(other) == first.cell(end)))
    };
    let is_an_edge = || grid.rows_from(first.start).skip(1).any(is_shared);
    if layout.header.is_some() && is_an_edge() {
        let place = grid.head.iter().position(|row| row.start == first.start).unwrap_or(0);
        *layout = Layout::under(grid, None, place);
    } else if layout.header.is_none() && first.count(is_number) == 0 && layout.body.len() > 2 && !is_an_edge()
    {
        grid.warn(format!(
            "Line {} shares no neuron with the others, and was read as the header.",
            grid.line(first)
        ));
        layout.promote();
    }
}

fn is_id(name: &str) -> bool {
    has_word(name, &["id", "ids", "index"])
}

impl Roles {
    pub fn of(table: &Columns, keys: &MatrixKeys) -> Self {
        let mut roles = Self { columns: [None; 4], kind: None, fault: None };
        let given = [&keys.source_column, &keys.target_column, &keys.weight_column, &keys.sign_column];
        for (part, wanted) in given.into_iter().enumerate() {
            let is_none = part > 1 && wanted.eq_ignore_ascii_case("none");
            if !is_auto(wanted) && !is_none {
                roles.give(table, part, wanted);
            }
        }
        roles.find_ends(table);
        roles.kind = roles.called(table, TYPE);
        if is_auto(&keys.sign_column) {
            roles.columns[3] = roles.called(table, &["sign"]);
        }
        if is_auto(&keys.weight_column) {
            roles.find_weight(table);
        }
        roles
    }

    fn refuse(&mut self, fault: Fault) {
        self.fault.get_or_insert(fault);
    }

    fn give(&mut self, table: &Columns, part: usize, wanted: &str) {
        let problem = match names::find(&table.names, &text::label(wanted)) {
            Err(problem) => problem,
            Ok(column) if self.columns.contains(&Some(column)) => {
                format!("{} already has another part; allowed: another column", Error::quote(wanted))
            }
            Ok(column) if PARTS[part].0 == "weight" && is_id(&table.names[column]) => {
                format!(
                    "{} holds ids, which are no weights; allowed: another column, or none",
                    Error::quote(wanted)
                )
            }
            Ok(column) => return self.columns[part] = Some(column),
        };
        self.refuse(Fault::of_key(PARTS[part].1, problem));
    }

    fn free(&self, table: &Columns) -> impl Iterator<Item = usize> + use<> {
        let (taken, kind) = (self.columns, self.kind);
        (0..table.names.len()).filter(move |&column| !taken.contains(&Some(column)) && kind != Some(column))
    }

    /// The free column with the first of these names that any has.
    fn called(&mut self, table: &Columns, wanted: &[&str]) -> Option<usize> {
        let bare = |column: usize| names::words(names::split_unit(&table.names[column]).0).join(" ");
        let fitting =
            |name: &&str| self.free(table).filter(|&column| bare(column) == *name).collect::<Vec<_>>();
        let columns = wanted.iter().map(fitting).find(|columns| !columns.is_empty())?;
        if let (Some(header), [_, twin, ..]) = (table.layout.header, &columns[..]) {
            self.refuse(table.layout.grid.refuse(header, *twin, "names two columns; allowed: one of each"));
        }
        Some(columns[0])
    }

    fn find_ends(&mut self, table: &Columns) {
        let candidates = [(SOURCE, TARGET), (TARGET, SOURCE)].map(|(own, other)| {
            let fits = |name: &str| has_word(name, own) && !has_word(name, other);
            self.free(table).filter(|&column| fits(&table.names[column])).collect::<Vec<_>>()
        });
        let only = |end: usize, test: &dyn Fn(&str) -> bool| {
            let mut fitting = candidates[end].iter().copied().filter(|&column| test(&table.names[column]));
            fitting.next().filter(|_| fitting.next().is_none())
        };
        // Both ends must name neurons in the same way.
        let has_ids = (0..2).all(|end| {
            self.columns[end].map_or(only(end, &is_id).is_some(), |column| is_id(&table.names[column]))
        });
        let is_unknown = candidates.iter().all(Vec::is_empty);
        let was_open = self.columns[..2] == [None, None];
        for end in 0..2 {
            if self.columns[end].is_some() {
                continue;
            }
            let is_index = |&column: &usize| {
                column == 0
                    && is_unnamed(&table.names[0])
                    && table.names.iter().any(|name| !name.is_empty())
                    && table.is_numeric(0)
            };
            self.columns[end] = if is_unknown {
                self.free(table).find(|column| !is_index(column))
            } else if has_ids {
                only(end, &is_id)
            } else {
                only(end, &|name| names::words(name).len() == 1).or_else(|| only(end, &|_| true))
            };
            if self.columns[end].is_none() {
                let (part, key) = PARTS[end];
                let choices = if candidates[end].len() > 1 {
                    candidates[end].clone()
                } else {
                    self.free(table).collect()
                };
                let problem = format!(
                    "it is unclear which column holds the {part}; allowed: {key} set to one of {}",
                    names::titles(&table.names, &choices)
                );
                self.refuse(Fault::from(problem).settled_by(key));
            }
        }
        if let ([Some(source), Some(target), ..], true, Some(_)) =
            (self.columns, is_unknown && was_open, table.layout.header)
        {
            let ends = names::titles(&table.names, &[source, target]);
            table.layout.grid.warn(format!("The columns {ends} were read as source and target, in that order. Set source_column and target_column to choose others."));
        }
    }

    /// The free columns that could be weights.
    pub fn spare_numbers(&self, table: &Columns) -> Vec<usize> {
        let is_index = |column: usize| table.layout.header.is_some() && is_unnamed(&table.names[column]);
        self.free(table)
            .filter(|&column| table.is_numeric(column) && !is_id(&table.names[column]) && !is_index(column))
            .collect()
    }

    fn find_weight(&mut self, table: &Columns) {
        let (grid, numeric) = (table.layout.grid, self.spare_numbers(table));
        let titles = names::titles(&table.names, &numeric);
        self.columns[2] = self.called(table, WEIGHT).or_else(|| match numeric[..] {
            [] => None,
            [column] if table.layout.header.is_none() => Some(column),
            [column] => {
                grid.warn(format!("No column is called weight, so the column {titles} was read as the weights. Set weight_column to none to count rows instead."));
                Some(column)
            }
            _ => {
                let problem = format!("several columns hold numbers ({titles}), and none is called weight; allowed: weight_column set to one of them, or to none to count rows");
                self.refuse(Fault::from(problem).settled_by("weight_column"));
                None
            }
        });
    }

    /// The columns of the source, the target, the weight and the sign.
    pub fn settled(&self) -> Result<[Option<usize>; 4], Fault> {
        self.fault.clone().map_or(Ok(self.columns), Err)
    }

    pub fn left_out(&self, table: &Columns) -> Vec<usize> {
        self.free(table).collect()
    }

    /// Each choice sets all four keys, so that the other columns keep their parts.
    pub fn fill_menu(&self, table: &Columns, column: usize, menu: &mut Menu) {
        let present = self.columns.iter().position(|&holder| holder == Some(column));
        let is_undecided = self.fault.is_some() && self.columns[2].is_none();
        let can_weigh = table.is_numeric(column) && !is_id(&table.names[column]);
        for part in (0..PARTS.len()).map(Some).chain([None]) {
            let is_end = |part: Option<usize>| part.is_some_and(|part| part < 2);
            let is_possible = match part {
                Some(2) => can_weigh,
                None => !is_end(present),
                Some(_) => true,
            };
            if !is_possible && part != present {
                continue;
            }
            let mut columns = self.columns;
            if let Some(present) = present {
                // An end cannot stay empty, so it changes places.
                columns[present] = part.filter(|_| is_end(Some(present))).and_then(|part| self.columns[part]);
            }
            part.into_iter().for_each(|part| columns[part] = Some(column));
            let values = [0, 1, 2, 3].map(|part| match columns[part] {
                Some(column) => names::reference(&table.names, column),
                None if part < 2 || (part == 2 && is_undecided) => "auto".into(),
                // An unasked `none` would silence the warning of a column of transmitters.
                None if part == 3 && self.columns[3].is_none() => "auto".into(),
                None => "none".into(),
            });
            let keys: Vec<_> = PARTS.iter().zip(&values).map(|(part, value)| (part.1, &value[..])).collect();
            let unused = if self.kind == Some(column) { "type" } else { "left out" };
            menu.add(part.map_or(unused, |part| PARTS[part].0), &keys, part == present);
        }
    }

    /// For the one choice that no column's menu has.
    pub fn weight_menu(&self, table: &Columns) -> Menu {
        let mut menu = Menu::new("Weights");
        menu.add(
            "count the rows",
            &[("weight_column", "none")],
            self.fault.is_none() && self.columns[2].is_none(),
        );
        for column in self.columns[2].into_iter().chain(self.spare_numbers(table)).take(40) {
            let keys = [("weight_column", &names::reference(&table.names, column)[..])];
            menu.add(&names::title(&table.names, column), &keys, self.columns[2] == Some(column));
        }
        menu
    }
}

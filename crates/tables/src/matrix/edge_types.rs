//! The column that says of which type each edge is, and the types that `edge_type` keeps.

use crate::fault::Fault;
use crate::grid::Grid;
use crate::report::Report;
use crate::{names, some_of, text};
use foldhash::HashMap;
use homeolab_schema::{Error, Menu};

/// Enough to list in a menu.
const MOST_TYPES: usize = 30;
const MOST_REMEMBERED: usize = 1000;
const GAP_JUNCTION: &[&str] = &["electrical", "gap", "gapjunction", "ej", "gj"];

#[derive(Clone, Copy)]
pub struct EdgeType {
    pub is_kept: bool,
    pub is_gap_junction: bool,
}

pub struct Types {
    /// As `edge_type` has it, which may be one type with a comma in its name.
    whole: String,
    wanted: Vec<String>,
    /// As the file first spells them.
    seen: Vec<String>,
    unmatched: Vec<String>,
    by_cell: HashMap<String, EdgeType>,
}

fn folded(name: &str) -> String {
    text::label(name.trim()).to_lowercase()
}

impl Types {
    pub fn new(edge_type: &str) -> Self {
        let wanted: Vec<_> = edge_type.split(',').map(folded).filter(|name| !name.is_empty()).collect();
        Self {
            whole: folded(edge_type),
            unmatched: wanted.clone(),
            wanted,
            seen: Vec::new(),
            by_cell: HashMap::default(),
        }
    }

    pub fn of(&mut self, cell: &str) -> EdgeType {
        if let Some(&known) = self.by_cell.get(cell) {
            return known;
        }
        let kind =
            EdgeType { is_kept: self.keeps(cell), is_gap_junction: names::has_word(cell, GAP_JUNCTION) };
        if self.by_cell.len() < MOST_REMEMBERED {
            self.by_cell.insert(cell.to_owned(), kind);
        }
        kind
    }

    fn keeps(&mut self, cell: &str) -> bool {
        let kind = folded(cell);
        if self.seen.len() < MOST_TYPES
            && !kind.is_empty()
            && !self.seen.iter().any(|seen| seen == cell || folded(seen) == kind)
        {
            self.seen.push(cell.to_owned());
        }
        self.unmatched.retain(|name| *name != kind && kind != self.whole);
        self.wanted.is_empty() || self.wanted.contains(&kind) || kind == self.whole
    }

    pub fn conclude(&self, grid: &Grid, report: &mut Report) -> Result<(), Fault> {
        if self.seen.len() > 1 || !self.wanted.is_empty() {
            let mut menu = Menu::new("Edges kept");
            menu.add("all", &[("edge_type", "")], self.wanted.is_empty());
            if self.wanted.len() > 1 {
                menu.add(&self.whole, &[("edge_type", &self.whole)], true);
            }
            self.seen
                .iter()
                .for_each(|kind| menu.add(kind, &[("edge_type", kind)], folded(kind) == self.whole));
            report.preview.settings.push(menu);
        }
        if let Some(name) = self.unmatched.first() {
            let allowed = if self.seen.is_empty() {
                "nothing, as the file has no type column".into()
            } else {
                some_of(&self.seen)
            };
            return Err(Fault::of_key(
                "edge_type",
                format!("{} matches no edge; allowed: {allowed}", Error::quote(name)),
            ));
        } else if self.seen.len() > 1 && self.wanted.is_empty() {
            grid.warn(format!(
                "Edges of the types {} were added up. Set edge_type to keep only some.",
                some_of(&self.seen)
            ));
        }
        Ok(())
    }
}

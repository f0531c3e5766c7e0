//! A graph as a table of edges, with a column for each attribute, and networkx's edge lists.

use crate::fault::Fault;
use crate::grid::Grid;
use crate::text;

const MOST_ATTRIBUTES: usize = 100;

pub struct Edges {
    /// Each column's name, and what an edge without that attribute has.
    columns: Vec<(String, String)>,
    rows: Vec<Vec<Option<String>>>,
    absent_weight: &'static str,
}

impl Edges {
    /// `absent_weight` is the cell of an edge that lacks the weight which others have.
    pub fn new(absent_weight: &'static str) -> Self {
        Self {
            columns: ["source", "target"].map(|name| (name.into(), String::new())).into(),
            rows: Vec::new(),
            absent_weight,
        }
    }

    fn column(&mut self, name: &str) -> Result<usize, Fault> {
        if let Some(known) = self.columns.iter().skip(2).position(|column| column.0 == name) {
            return Ok(2 + known);
        } else if self.columns.len() >= MOST_ATTRIBUTES {
            return Err(
                format!("the edges have too many attributes; allowed: up to {MOST_ATTRIBUTES}").into()
            );
        }
        let absent = if name.eq_ignore_ascii_case("weight") { self.absent_weight } else { "" };
        self.columns.push((name.into(), absent.into()));
        Ok(self.columns.len() - 1)
    }

    pub fn set_default(&mut self, name: &str, default: &str) -> Result<(), Fault> {
        self.column(name).map(|column| self.columns[column].1 = default.into())
    }

    pub fn add<'a>(
        &mut self,
        ends: [&str; 2],
        data: impl Iterator<Item = (&'a str, &'a str)>,
    ) -> Result<(), Fault> {
        let mut row = Vec::from(ends.map(|end| Some(end.to_owned())));
        for (name, value) in data {
            let column = self.column(name)?;
            row.resize(row.len().max(column + 1), None);
            row[column] = Some(value.to_owned());
        }
        self.rows.push(row);
        Ok(())
    }

    pub fn into_grid(self) -> Result<Grid, Fault> {
        let header = self.columns.iter().map(|column| column.0.clone()).collect();
        let filled = |row: Vec<Option<String>>| {
            let cells = row.into_iter().chain(std::iter::repeat(None));
            self.columns
                .iter()
                .zip(cells)
                .map(|(column, cell)| cell.unwrap_or_else(|| column.1.clone()))
                .collect()
        };
        Grid::from_rows([header].into_iter().chain(self.rows.into_iter().map(filled)))
    }
}

fn edge_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..)
        .zip(text::lines(text).map(text::trim))
        .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

/// Like `a b {'weight': 0.5}`.
pub fn is_networkx(text: &str) -> bool {
    edge_lines(text)
        .next()
        .is_some_and(|(_, line)| line.ends_with("{}") || line.ends_with('}') && line.contains("{'"))
}

pub fn networkx(text: &str) -> Result<Grid, Fault> {
    // To networkx, an edge without a weight has one of 1.
    let mut edges = Edges::new("1");
    for (number, line) in edge_lines(text) {
        let refuse =
            || format!("line {number} is no edge; allowed: two names and then {{'weight': 0.5}} or {{}}");
        let (ends, data) = line.strip_suffix('}').and_then(|line| line.split_once('{')).ok_or_else(refuse)?;
        // What stands before the dictionary also stands between the names.
        let separator = ends.chars().next_back().ok_or_else(refuse)?;
        let ends: Vec<_> = ends.split(separator).map(text::trim).filter(|end| !end.is_empty()).collect();
        let pairs = data.split(", '").filter_map(|pair| pair.trim_start_matches('\'').split_once("': "));
        edges
            .add(ends.try_into().map_err(|_| refuse())?, pairs.map(|(name, value)| (name, literal(value))))?;
    }
    edges.into_grid()
}

/// NumPy 2 writes its numbers as `np.float64(0.5)`.
fn literal(value: &str) -> &str {
    let wrapped = value.strip_prefix("np.").and_then(|call| call.strip_suffix(')')?.split_once('('));
    wrapped.map_or(value, |(_, inner)| inner).trim_matches(['\'', '"'])
}

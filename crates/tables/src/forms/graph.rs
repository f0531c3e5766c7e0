//! GraphML and networkx's edge lists. Both become a table of edges, with a column for each attribute.

use crate::fault::Fault;
use crate::grid::Grid;
use crate::text;
use roxmltree::{Document, Node};

const MOST_ATTRIBUTES: usize = 100;

struct Edges {
    /// Each column's name, and what an edge without that attribute has.
    columns: Vec<(String, String)>,
    rows: Vec<Vec<Option<String>>>,
}

impl Edges {
    fn new() -> Self {
        Self {
            columns: ["source", "target"].map(|name| (name.into(), String::new())).into(),
            rows: Vec::new(),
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
        // As in networkx and Gephi.
        self.columns.push((name.into(), if name.eq_ignore_ascii_case("weight") { "1" } else { "" }.into()));
        Ok(self.columns.len() - 1)
    }

    fn add<'a>(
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

    fn into_grid(self) -> Result<Grid, Fault> {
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

pub fn graphml(text: &str) -> Result<Grid, Fault> {
    let document = Document::parse(text).map_err(|fault| {
        let place = fault.pos();
        format!("line {}, column {}: the XML is damaged; allowed: a whole GraphML file", place.row, place.col)
    })?;
    let all = |tag: &'static str| document.descendants().filter(move |node| node.tag_name().name() == tag);
    let ([graph], None) = (&all("graph").collect::<Vec<_>>()[..], all("hyperedge").next()) else {
        return Err("the XML holds no plain graph; allowed: GraphML with one graph and no hyperedges".into());
    };
    let (mut edges, mut names) = (Edges::new(), std::collections::HashMap::new());
    for key in all("key").filter(|key| matches!(key.attribute("for"), None | Some("edge" | "all"))) {
        let Some((id, name)) = key.attribute("id").zip(key.attribute("attr.name")) else { continue };
        names.insert(id, name);
        if let Some(default) = key.first_element_child().and_then(|default| default.text()) {
            let column = edges.column(name)?;
            edges.columns[column].1 = default.into();
        }
    }
    let is_directed = |edge: Node| match edge.attribute("directed") {
        Some(said) => said == "true",
        None => graph.attribute("edgedefault") != Some("undirected"),
    };
    let is_mixed = !all("edge").all(is_directed);
    for edge in all("edge") {
        let data =
            edge.children().filter_map(|data| Some((*names.get(data.attribute("key")?)?, data.text()?)));
        let direction =
            is_mixed.then(|| ("direction", if is_directed(edge) { "directed" } else { "undirected" }));
        edges
            .add(["source", "target"].map(|end| edge.attribute(end).unwrap_or("")), data.chain(direction))?;
    }
    let mut grid = edges.into_grid()?;
    grid.nodes =
        all("node").filter_map(|node| node.attribute("id")).map(|id| text::trim(id).to_owned()).collect();
    Ok(grid)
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
    let mut edges = Edges::new();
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

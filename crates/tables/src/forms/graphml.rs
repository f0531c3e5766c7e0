//! GraphML, as networkx, igraph, Gephi and yEd write it.

use super::foreign;
use super::graph::Edges;
use crate::fault::Fault;
use crate::grid::Grid;
use crate::text;
use roxmltree::{Document, Node, ParsingOptions};
use std::collections::{HashMap, HashSet};

pub fn begins(start: &str) -> bool {
    ["<?xml", "<graphml", "<gexf", "<!--", "<!doctype"].iter().any(|tag| start.starts_with(tag))
}

fn children<'a, 'text>(parent: Node<'a, 'text>, tag: &str) -> impl Iterator<Item = Node<'a, 'text>> {
    parent.children().filter(move |child| child.tag_name().name() == tag)
}

/// `None` if it is blank, as where it holds a drawing.
fn content<'a>(element: Node<'a, '_>) -> Option<&'a str> {
    let texts = element.children().filter(Node::is_text).filter_map(|child| child.text());
    texts.map(text::trim).find(|text| !text.is_empty())
}

/// The declared attributes of nodes or of edges: each one's id, name and default.
fn keys<'a>(root: Node<'a, '_>, owner: &str) -> Vec<(&'a str, &'a str, Option<&'a str>)> {
    let is_owned = |key: &Node| key.attribute("for").is_none_or(|kind| kind == owner || kind == "all");
    let declared = |key: Node<'a, '_>| {
        let id = key.attribute("id")?;
        Some((id, key.attribute("attr.name").unwrap_or(id), children(key, "default").find_map(content)))
    };
    children(root, "key").filter(is_owned).filter_map(declared).collect()
}

/// The name of each node by its id. igraph numbers the ids n0, n1, … and keeps the names in an attribute.
fn names<'a>(root: Node<'a, '_>, nodes: &[(&'a str, Node<'a, '_>)]) -> Option<HashMap<&'a str, &'a str>> {
    let key = keys(root, "node").into_iter().find(|key| key.1 == "name")?.0;
    let named = |(place, &(id, node)): (usize, &(&'a str, Node<'a, '_>))| {
        let name =
            children(node, "data").find(|data| data.attribute("key") == Some(key)).and_then(content)?;
        (id == format!("n{place}")).then_some((id, name))
    };
    let names: HashMap<_, _> = nodes.iter().enumerate().map(named).collect::<Option<_>>()?;
    // Nodes that share a name must stay apart.
    let distinct: HashSet<_> = names.values().map(|name| text::label(name)).collect();
    (distinct.len() == names.len()).then_some(names)
}

pub fn read(text: &str) -> Result<Grid, Fault> {
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    if text.contains("<!ENTITY") {
        return Err("the XML declares entities of its own; allowed: GraphML without any".into());
    }
    let document = Document::parse_with_options(text, options).map_err(|fault| {
        let place = fault.pos();
        format!("line {}, column {}: the XML is damaged; allowed: a whole GraphML file", place.row, place.col)
    })?;
    let root = document.root_element();
    if root.tag_name().name() != "graphml" {
        return Err(foreign::other_xml(root.tag_name().name()));
    }
    let all = |tag: &'static str| document.descendants().filter(move |node| node.tag_name().name() == tag);
    let (&[graph], None) = (&all("graph").collect::<Vec<_>>()[..], all("hyperedge").next()) else {
        return Err("the XML holds no plain graph; allowed: GraphML with one graph and no hyperedges".into());
    };

    // igraph leaves out a weight that is NaN, and networkx one that was never set.
    let (mut edges, mut attributes) = (Edges::new("NaN"), HashMap::new());
    for (id, name, default) in keys(root, "edge") {
        attributes.insert(id, name);
        default.map_or(Ok(()), |default| edges.set_default(name, default))?;
    }
    let nodes: Vec<_> =
        children(graph, "node").filter_map(|node| Some((node.attribute("id")?, node))).collect();
    let names = names(root, &nodes).unwrap_or_default();
    let is_directed = |edge: Node| match edge.attribute("directed") {
        Some(said) => matches!(said.trim(), "true" | "1"),
        None => graph.attribute("edgedefault") != Some("undirected"),
    };
    let is_mixed = !children(graph, "edge").all(is_directed);
    for edge in children(graph, "edge") {
        let data = children(edge, "data")
            .filter_map(|data| Some((*attributes.get(data.attribute("key")?)?, content(data)?)));
        let direction =
            is_mixed.then(|| ("direction", if is_directed(edge) { "directed" } else { "undirected" }));
        let ids = ["source", "target"].map(|end| edge.attribute(end).unwrap_or(""));
        edges.add(ids.map(|id| names.get(id).copied().unwrap_or(id)), data.chain(direction))?;
    }
    let mut grid = edges.into_grid()?;
    grid.nodes = nodes.iter().map(|(id, _)| text::trim(names.get(id).unwrap_or(id)).to_owned()).collect();
    Ok(grid)
}

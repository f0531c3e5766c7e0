//! Small nodes that lie over a canvas, and move without a redraw.

use crate::dom::Node;

pub fn move_to(node: &Node, (x, y): (f64, f64)) {
    node.css("transform", &format!("translate({x:.2}px, {y:.2}px)"));
}

/// Nodes of one kind, which are kept from one drawing to the next.
pub struct Overlay {
    plot: Node,
    pub nodes: Vec<Node>,
}

impl Overlay {
    pub fn new(plot: &Node) -> Self {
        Self { plot: plot.clone(), nodes: Vec::new() }
    }

    /// Removes nodes, or makes them from their number, until there are `count`.
    pub fn resize(&mut self, count: usize, make: impl Fn(usize) -> Node) -> &[Node] {
        self.nodes.drain(count.min(self.nodes.len())..).for_each(|node| node.remove());
        for index in self.nodes.len()..count {
            self.nodes.push(make(index));
            self.plot.add(&self.nodes[index]);
        }
        &self.nodes
    }
}

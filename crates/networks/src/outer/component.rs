//! One large strongly connected component, as an operator. It shares the network's weights and copies none.

use std::sync::Arc;

use homeolab_connections::Connections;
use homeolab_core::algebra::greater;

/// Where all neurons are within so many steps of one, the search remembers all that a signal does on its way round.
const LONGEST_SHORT_PATH: usize = 20;

pub struct Component {
    connections: Arc<Connections>,
    /// In rising order.
    pub members: Vec<usize>,
    /// The mean of its eigenvalues.
    pub centroid: f64,
    /// The largest sum of the sizes of a member's inputs, which no eigenvalue exceeds.
    pub reach: f64,
    pub is_symmetric: bool,
    /// Whether it has long paths, along which a signal can grow for so long that it passes for a mode.
    pub is_deep: bool,
    /// The connections and neurons that one product passes.
    pub cost: usize,
}

impl Component {
    pub fn new(connections: &Arc<Connections>, members: Vec<usize>) -> Self {
        let weights = |&neuron: &usize| connections.inputs(neuron).1;
        let is_inside = |source: usize| members.binary_search(&source).is_ok();
        let mut inputs = members.iter().flat_map(|&neuron| connections.onto(neuron));
        Self {
            centroid: members.iter().map(|&neuron| connections.at(neuron, neuron)).sum::<f64>()
                / members.len() as f64,
            reach: members
                .iter()
                .map(weights)
                .map(|row| row.iter().map(|x| x.abs()).sum())
                .fold(0.0, greater),
            is_symmetric: inputs.all(|input| {
                connections.at(input.source, input.target) == input.weight || !is_inside(input.source)
            }),
            is_deep: is_deep(connections, &members),
            cost: members.iter().map(weights).map(|row| 1 + row.len()).sum(),
            connections: Arc::clone(connections),
            members,
        }
    }

    /// Replaces `x` by `(W − centre) x / unit`. `rates` has a 0 for every neuron of the network, before and after.
    #[inline(never)]
    pub fn apply(&self, x: &mut [f64], centre: f64, unit: f64, rates: &mut [f64]) {
        let (connections, factor) = (&*self.connections, 1.0 / unit);
        self.members.iter().zip(&*x).for_each(|(&neuron, &x)| rates[neuron] = x);
        for (&neuron, x) in self.members.iter().zip(x) {
            *x = factor * (connections.input(neuron, rates) - centre * *x);
        }
        self.members.iter().for_each(|&neuron| rates[neuron] = 0.0);
    }

    /// The same with the transpose of W.
    pub fn apply_transposed(&self, x: &mut [f64], centre: f64, unit: f64, sums: &mut [f64]) {
        let inputs = || self.members.iter().map(|&neuron| self.connections.inputs(neuron));
        for ((sources, weights), x) in inputs().zip(&*x) {
            sources.iter().zip(weights).for_each(|(&source, weight)| sums[source as usize] += weight * x);
        }
        self.members.iter().zip(x).for_each(|(&neuron, x)| *x = (sums[neuron] - centre * *x) / unit);
        inputs().flat_map(|(sources, _)| sources).for_each(|&source| sums[source as usize] = 0.0);
    }
}

/// By a search in breadth, upstream from the first member.
fn is_deep(connections: &Connections, members: &[usize]) -> bool {
    let mut is_waiting = vec![false; connections.size()];
    members[1..].iter().for_each(|&neuron| is_waiting[neuron] = true);
    let (mut layer, mut waiting) = (vec![members[0]], members.len() - 1);
    for _ in 0..LONGEST_SHORT_PATH {
        let sources =
            layer.iter().flat_map(|&neuron| connections.inputs(neuron).0).map(|&source| source as usize);
        layer = sources.filter(|&source| std::mem::take(&mut is_waiting[source])).take(waiting).collect();
        waiting -= layer.len();
    }
    waiting > 0
}

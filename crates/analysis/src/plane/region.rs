//! Where in the plane a stable fixed point exists.
//!
//! Stability also ends at branch points and kinks, which have no curve. So stable points spread over a grid from
//! neighbour to neighbour, and the edge of the region is closed in on between the last node with one and the next.

use crate::conserved::Sums;
use crate::diagram::Seeds;
use crate::frozen::Frozen;
use crate::newton;
use crate::roots::Roots;
use crate::span::Span;
use alloc::collections::{BTreeMap, VecDeque};
use alloc::{vec, vec::Vec};

/// The cells along each side: where a node is cheap, and where it needs many roots.
const FINE: i32 = 48;
const COARSE: i32 = 20;
const MOST_VARIABLES_FOR_FINE: usize = 12;
const HALVINGS: usize = 5;

type GridNode = [i32; 2];
/// From a stable node to a neighbour that is not, which may lie beyond the plane.
type Crossing = (GridNode, GridNode);

pub struct StableRegion {
    spans: [Span; 2],
    scale: Vec<f64>,
    sums: Sums,
    cells: i32,
    /// One stable state of each node that has any.
    stable: BTreeMap<GridNode, Vec<f64>>,
    /// Nodes to try, each with a guess.
    untried: VecDeque<(GridNode, Vec<f64>)>,
    /// The crossings that are still to be placed. `None` until the stable nodes are known.
    unplaced: Option<Vec<Crossing>>,
    placed: BTreeMap<Crossing, [f64; 2]>,
}

/// Anticlockwise.
const WAYS: [GridNode; 4] = [[1, 0], [0, 1], [-1, 0], [0, -1]];

fn beside(node: GridNode, way: GridNode) -> GridNode {
    [node[0] + way[0], node[1] + way[1]]
}

impl StableRegion {
    /// `known` holds stable states with their positions.
    pub(super) fn new(
        frozen: &Frozen,
        spans: [Span; 2],
        seeds: &Seeds,
        known: impl Iterator<Item = ([f64; 2], Vec<f64>)>,
    ) -> Self {
        let cells =
            if frozen.has_delays() || frozen.size() > MOST_VARIABLES_FOR_FINE { COARSE } else { FINE };
        let nearest = |(positions, state): ([f64; 2], _)| {
            (positions.map(|share| libm::round(share * f64::from(cells)) as i32), state)
        };
        let (scale, sums) = (seeds.scale.clone(), seeds.sums.clone());
        let (stable, placed) = Default::default();
        Self {
            spans,
            scale,
            sums,
            cells,
            stable,
            untried: known.map(nearest).collect(),
            unplaced: None,
            placed,
        }
    }

    fn holds(&self, node: GridNode) -> bool {
        node.iter().all(|index| (0..=self.cells).contains(index))
    }

    fn positions(&self, node: GridNode) -> [f64; 2] {
        node.map(|index| f64::from(index) / f64::from(self.cells))
    }

    fn stable_state(&self, frozen: &mut Frozen, positions: [f64; 2], guess: &[f64]) -> Option<Vec<f64>> {
        // On the very edge a rate may be 0, and nothing stable.
        self.spans
            .iter()
            .zip(positions)
            .for_each(|(span, position)| span.set(frozen, position.clamp(1e-4, 1.0 - 1e-4)));
        let state = newton::solve(frozen, &self.sums, guess, &self.scale)?;
        let mut roots = Roots::of(&frozen.linearised(&state))?;
        roots.set_aside(self.sums.count());
        roots.leading().is_none_or(|root| root.re < 0.0).then_some(state)
    }

    /// Tries one node or places one crossing, and says whether more are left.
    pub fn advance(&mut self, frozen: &mut Frozen) -> bool {
        while let Some((node, guess)) = self.untried.pop_front() {
            if !self.holds(node) || self.stable.contains_key(&node) {
                continue;
            }
            if let Some(state) = self.stable_state(frozen, self.positions(node), &guess) {
                let fresh = WAYS
                    .map(|way| beside(node, way))
                    .into_iter()
                    .filter(|next| !self.stable.contains_key(next));
                self.untried.extend(fresh.map(|next| (next, state.clone())));
                self.stable.insert(node, state);
            }
            return true;
        }
        let stable = &self.stable;
        let unplaced = self.unplaced.get_or_insert_with(|| {
            let crossings = stable.keys().flat_map(|&node| WAYS.map(|way| (node, beside(node, way))));
            crossings.filter(|(_, next)| !stable.contains_key(next)).collect()
        });
        let Some((inner, outer)) = unplaced.pop() else { return false };
        let (mut inside, mut outside) =
            (self.positions(inner), self.positions(if self.holds(outer) { outer } else { inner }));
        let mut state = self.stable[&inner].clone();
        let middle = |a: [f64; 2], b: [f64; 2]| [0, 1].map(|k| 0.5 * (a[k] + b[k]));
        for _ in (0..HALVINGS).filter(|_| self.holds(outer)) {
            match self.stable_state(frozen, middle(inside, outside), &state) {
                Some(found) => (inside, state) = (middle(inside, outside), found),
                None => outside = middle(inside, outside),
            }
        }
        self.placed.insert((inner, outer), middle(inside, outside));
        true
    }

    /// The closed lines round the region, as values of the two parameters. Each has the region on its left.
    pub fn outlines(&self) -> Vec<Vec<(f64, f64)>> {
        let (mut unvisited, mut outlines) = (self.placed.clone(), Vec::new());
        while let Some((mut crossing, first)) = unvisited.pop_first() {
            let mut outline = vec![first];
            loop {
                crossing = self.after(crossing);
                let Some(positions) = unvisited.remove(&crossing) else { break };
                outline.push(positions);
            }
            outlines.push(
                outline.into_iter().map(|[x, y]| (self.spans[0].value(x), self.spans[1].value(y))).collect(),
            );
        }
        outlines
    }

    /// The next crossing on the way round, which lies in the cell to the left of this one.
    fn after(&self, (inner, outer): Crossing) -> Crossing {
        let left = [inner[1] - outer[1], outer[0] - inner[0]];
        let (by_inner, by_outer) = (beside(inner, left), beside(outer, left));
        if !self.stable.contains_key(&by_inner) {
            (inner, by_inner)
        } else if !self.stable.contains_key(&by_outer) {
            (by_inner, by_outer)
        } else {
            (by_outer, outer)
        }
    }
}

//! Strongly connected components. A matrix has the eigenvalues of its components, so splitting it first makes
//! feed-forward parts exact, however defective they are.

use alloc::vec;
use alloc::vec::Vec;

use super::Weights;

/// The members of each component, every component before those that it drives (Tarjan, 1972).
pub(super) fn components(weights: &Weights) -> Vec<Vec<usize>> {
    const UNSEEN: usize = usize::MAX;
    const FINISHED: usize = usize::MAX - 1;
    let n = weights.size();
    // For each open neuron, the lowest place in `open` that it is known to reach.
    let mut reach = vec![UNSEEN; n];
    let (mut open, mut found) = (Vec::new(), Vec::new());
    for root in 0..n {
        if reach[root] != UNSEEN {
            continue;
        }
        // Each neuron on the way down, its place in `open`, and the first target not yet dealt with.
        let mut path = vec![(root, open.len(), 0)];
        while let Some((neuron, place, mut target)) = path.pop() {
            if reach[neuron] == UNSEEN {
                reach[neuron] = place;
                open.push(neuron);
            }
            let outgoing = weights.outgoing(neuron);
            while target < n && (outgoing[target] == 0.0 || reach[target] != UNSEEN) {
                if outgoing[target] != 0.0 {
                    reach[neuron] = reach[neuron].min(reach[target]);
                }
                target += 1;
            }
            if target < n {
                path.extend([(neuron, place, target), (target, open.len(), 0)]);
            } else if reach[neuron] == place {
                let members = open.split_off(place);
                members.iter().for_each(|&member| reach[member] = FINISHED);
                found.push(members);
            }
        }
    }
    found.reverse();
    found
}

//! Strongly connected components. A matrix has the eigenvalues of its components, so splitting it first makes
//! feed-forward parts exact, however defective they are.

use crate::Connections;

const UNSEEN: u32 = u32::MAX;
const FINISHED: u32 = u32::MAX - 1;

impl Connections {
    /// The members of each component in rising order, every component before those that it drives (Tarjan, 1972).
    pub fn components(&self) -> Vec<Vec<usize>> {
        // For each open neuron, the lowest place in `open` from which it is known to be reached.
        let mut lowest = vec![UNSEEN; self.size()];
        let (mut open, mut found, mut path) = (Vec::new(), Vec::new(), Vec::new());
        for root in 0..self.size() {
            // Each neuron on the way upstream, its place in `open`, and how many of its inputs are dealt with.
            path.extend((lowest[root] == UNSEEN).then_some((root, open.len(), 0)));
            while let Some((neuron, place, mut done)) = path.pop() {
                if lowest[neuron] == UNSEEN {
                    lowest[neuron] = place as u32;
                    open.push(neuron);
                }
                let (sources, mut least) = (self.inputs(neuron).0, lowest[neuron]);
                while done < sources.len() && lowest[sources[done] as usize] != UNSEEN {
                    least = least.min(lowest[sources[done] as usize]);
                    done += 1;
                }
                lowest[neuron] = least;
                if let Some(&source) = sources.get(done) {
                    path.extend([(neuron, place, done), (source as usize, open.len(), 0)]);
                } else if least as usize == place {
                    let mut members = open.split_off(place);
                    members.iter().for_each(|&member| lowest[member] = FINISHED);
                    members.sort_unstable();
                    found.push(members);
                }
            }
        }
        found
    }

    /// Whether some order of the neurons puts all connections between them on one side of the diagonal.
    pub fn is_triangular(&self) -> bool {
        const OPEN: u32 = 0;
        let (mut states, mut path) = (vec![UNSEEN; self.size()], Vec::new());
        for root in 0..self.size() {
            path.extend((states[root] == UNSEEN).then(|| (root, self.onto(root))));
            while let Some((neuron, inputs)) = path.last_mut() {
                states[*neuron] = OPEN;
                match inputs.find(|input| input.source != input.target && states[input.source] != FINISHED) {
                    // The first loop settles it, which in most networks is at once.
                    Some(input) if states[input.source] == OPEN => return false,
                    Some(input) => path.push((input.source, self.onto(input.source))),
                    None => {
                        states[*neuron] = FINISHED;
                        path.pop();
                    }
                }
            }
        }
        self.iter().any(|connection| connection.source != connection.target)
    }
}

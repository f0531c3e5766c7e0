//! Which neurons excite and which inhibit.

use homeolab_connections::Connections;
use homeolab_core::algebra::greater;

/// Each neuron's sum of positive input weights.
pub fn excitation(connections: &Connections) -> Vec<f64> {
    let sum =
        |target| connections.inputs(target).1.iter().fold(0.0, |sum, &weight| sum + greater(weight, 0.0));
    (0..connections.size()).map(sum).collect()
}

/// Whether each neuron's outgoing weights add up to less than zero, beyond the rounding of that sum.
pub fn inhibitory_neurons(connections: &Connections) -> Vec<bool> {
    let mut sums = vec![(0.0, 0.0); connections.size()];
    connections.iter().for_each(|connection| {
        let (sum, size) = &mut sums[connection.source];
        (*sum, *size) = (*sum + connection.weight, *size + connection.weight.abs());
    });
    sums.into_iter().map(|(sum, size)| sum < -8.0 * f64::EPSILON * size).collect()
}

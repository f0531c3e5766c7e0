//! From a branch to the line that draws it in the plane, once and from end to end.

use super::Node;
use crate::continuation::{Branch, End};
use crate::dense::distance;
use alloc::vec::Vec;

/// `goals` are the named points at which the curve may end, and it is joined to one within `reach`.
pub fn of(branch: &Branch<Node>, goals: &[[f64; 2]], reach: f64) -> Vec<[f64; 2]> {
    let mut line: Vec<[f64; 2]> = branch.points().map(|node| node.positions).collect();
    if branch.is_closed() {
        // The last step has gone a little beyond the first point.
        line.pop();
        line.push(line[0]);
        return line;
    }
    if let Some(turn) = turning_point(branch) {
        line.truncate(turn + 1);
    }
    // The first leg leads to the line's end, and the second to its start.
    for (leg, is_at_start) in branch.legs.iter().zip([false, true]) {
        let stop = leg.points.last().filter(|_| matches!(leg.end, Some(End::Shrank | End::Lost)));
        if let Some(&goal) = stop.and_then(|stop| goals.iter().find(|&&goal| stop.distance_to(goal) < reach))
        {
            line.insert(if is_at_start { 0 } else { line.len() }, goal);
        }
    }
    line
}

/// A curve that passes into its own mirror image comes back along itself, and its two ends meet.
fn turning_point(branch: &Branch<Node>) -> Option<usize> {
    let line: Vec<[f64; 2]> = branch.points().map(|node| node.positions).collect();
    let (first, last) = (line.first()?, line.last()?);
    if branch.is_closed() || line.len() < 3 || distance(first, last) > 1e-6 {
        return None;
    }
    let reverses = |three: &[[f64; 2]]| {
        (0..2).map(|k| (three[1][k] - three[0][k]) * (three[2][k] - three[1][k])).sum::<f64>() < 0.0
    };
    line.windows(3).position(reverses).map(|index| index + 1)
}

/// Such a turn looks like a cusp, but is none.
pub fn is_mirrored_at(branch: &Branch<Node>, positions: [f64; 2]) -> bool {
    turning_point(branch)
        .and_then(|turn| branch.points().nth(turn))
        .is_some_and(|node| node.distance_to(positions) < 1e-4)
}

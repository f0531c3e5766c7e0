//! Level lines of values on a grid, by marching squares.

use homeolab_schema::figure::Scale;

const NONE: usize = usize::MAX;

/// The lines along which `z` (x fastest) equals `level`, parted by NaN. Squares with a NaN corner have none.
pub fn trace(
    (xs, x_scale): (&[f64], Scale),
    (ys, y_scale): (&[f64], Scale),
    z: &[f64],
    level: f64,
) -> Vec<(f64, f64)> {
    let columns = xs.len();
    // Edge 2p runs from point p to its right, and edge 2p + 1 upwards.
    let ends = |edge: usize| (edge / 2, edge / 2 + if edge.is_multiple_of(2) { 1 } else { columns });
    let is_crossed = |edge: &usize| (z[ends(*edge).0] > level) != (z[ends(*edge).1] > level);
    let mut neighbours = vec![[NONE; 2]; 2 * z.len()];
    for point in 0..z.len().saturating_sub(columns + 1) {
        let corners = [z[point], z[point + 1], z[point + columns], z[point + columns + 1]];
        let above = |corner: usize| u8::from(corners[corner] > level);
        let is_missed = (above(0) + above(1) + above(2) + above(3)) % 4 == 0;
        if is_missed || point % columns + 1 == columns || corners.iter().any(|corner| !corner.is_finite()) {
            continue;
        }
        let around = [2 * point, 2 * point + 3, 2 * (point + columns), 2 * point + 1];
        let mut crossed: Vec<_> = around.into_iter().filter(is_crossed).collect();
        // At a saddle, the corners on the side of the centre stay joined.
        if crossed.len() == 4 && (corners.iter().sum::<f64>() / 4.0 > level) != (corners[0] > level) {
            crossed.rotate_left(1);
        }
        for pair in crossed.chunks_exact(2) {
            for (edge, other) in [(pair[0], pair[1]), (pair[1], pair[0])] {
                let slot = usize::from(neighbours[edge][0] != NONE);
                neighbours[edge][slot] = other;
            }
        }
    }
    let crossing = |edge: usize| {
        let (a, b) = ends(edge);
        let along = (level - z[a]) / (z[b] - z[a]);
        let between = |scale: Scale, from: f64, to: f64| {
            scale.inverse(scale.forward(from) * (1.0 - along) + scale.forward(to) * along)
        };
        (
            between(x_scale, xs[a % columns], xs[b % columns]),
            between(y_scale, ys[a / columns], ys[b / columns]),
        )
    };
    let mut points = Vec::new();
    // Open lines are followed from an end, and then what is left are loops.
    for loops in [false, true] {
        for start in 0..neighbours.len() {
            let [one, other] = neighbours[start];
            if usize::from(one != NONE) + usize::from(other != NONE) != 1 + usize::from(loops) {
                continue;
            }
            points.extend((!points.is_empty()).then_some((f64::NAN, f64::NAN)));
            points.push(crossing(start));
            let mut edge = start;
            while let Some(slot) = neighbours[edge].iter().position(|other| *other != NONE) {
                let next = std::mem::replace(&mut neighbours[edge][slot], NONE);
                neighbours[next].iter_mut().filter(|other| **other == edge).for_each(|other| *other = NONE);
                points.push(crossing(next));
                edge = next;
            }
        }
    }
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(z: impl Fn(f64, f64) -> f64, level: f64) -> Vec<(f64, f64)> {
        let axis: Vec<_> = (-20..=20).map(|i| f64::from(i) / 10.0).collect();
        let z: Vec<_> = axis.iter().flat_map(|y| axis.iter().map(|x| z(*x, *y))).collect();
        trace((&axis, Scale::Linear), (&axis, Scale::Linear), &z, level)
    }

    #[test]
    fn a_bowl_gives_one_closed_circle() {
        let points = lines(|x, y| x * x + y * y, 1.1);
        assert!(points.len() > 60 && points.first() == points.last());
        assert!(points.iter().all(|(x, y)| (x * x + y * y - 1.1).abs() < 0.003));
    }

    #[test]
    fn a_saddle_gives_two_open_lines() {
        let points = lines(|x, y| (x - 0.05) * (y - 0.05), 0.001);
        let branches: Vec<_> = points.split(|point| point.0.is_nan()).collect();
        assert_eq!(branches.len(), 2);
        assert!(
            branches.iter().all(|branch| branch.iter().all(|point| (point.0 > 0.05) == (branch[0].0 > 0.05)))
        );
    }
}

//! From measured points to an f-I curve that never falls.

use libm::exp;

use homeolab_core::solve::linspace;

/// A table of (input, rate), and what it took to make it rise.
#[derive(Clone, Debug)]
pub struct Measured {
    /// Inputs rise strictly, and rates never fall.
    pub table: Vec<(f64, f64)>,
    /// The width of the smoothing, as a share of the span of the inputs; 0 for none.
    pub smoothing: f64,
    /// The points that were raised to the highest rate before them.
    pub lifted: usize,
}

impl Measured {
    /// Without a `smoothing`, smooths only if the rates ever fall. `None` with fewer than two distinct inputs.
    pub fn new(points: &[(f64, f64)], smoothing: Option<f64>) -> Option<Self> {
        // Adding 0 turns −0 into 0.
        let mut sorted: Vec<_> = points.iter().map(|&(input, rate)| (input + 0.0, rate)).collect();
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mean =
            |same: &[(f64, f64)]| (same[0].0, same.iter().map(|x| x.1).sum::<f64>() / same.len() as f64);
        let mut table: Vec<_> = sorted.chunk_by(|a, b| a.0 == b.0).map(mean).collect();
        if table.len() < 2 {
            return None;
        }
        let falls = table.windows(2).any(|pair| pair[1].1 < pair[0].1);
        let smoothing = smoothing.unwrap_or(if falls { 0.1 } else { 0.0 });
        if smoothing > 0.0 {
            table = smooth(&table, smoothing);
        }
        let (mut highest, mut lifted) = (f64::NEG_INFINITY, 0);
        for (_, rate) in &mut table {
            lifted += usize::from(*rate < highest);
            highest = highest.max(*rate);
            *rate = highest;
        }
        Some(Self { table, smoothing, lifted })
    }
}

/// Local linear regression with Gaussian weights, at 101 even points.
fn smooth(table: &[(f64, f64)], share: f64) -> Vec<(f64, f64)> {
    let (first, last) = (table[0].0, table[table.len() - 1].0);
    let width =
        table.windows(2).map(|pair| 0.5 * (pair[1].0 - pair[0].0)).fold(share * (last - first), f64::max);
    let fit = |at: f64| {
        let [mut total, mut x, mut xx, mut y, mut xy] = [0.0; 5];
        for &(input, rate) in table {
            let d = (input - at) / width;
            let weight = exp(-0.5 * d * d);
            (total, x, xx) = (total + weight, x + weight * d, xx + weight * d * d);
            (y, xy) = (y + weight * rate, xy + weight * d * rate);
        }
        (at, ((y * xx - x * xy) / (total * xx - x * x)).max(0.0))
    };
    let mut smoothed: Vec<_> = linspace(first, last, 101).map(fit).collect();
    smoothed.dedup_by_key(|point| point.0);
    smoothed
}

//! The search for fixed points, and for lines of them.

use crate::conserved::Sums;
use crate::dense::{distance, equilibrate, null_spaces};
use crate::frozen::Frozen;
use crate::roots::Roots;
use crate::{homotopy, newton};
use alloc::{vec, vec::Vec};
use homeolab_core::algebra::{Lu, largest_size, modulus};

/// A periodic right-hand side has fixed points without end. Those nearest the start are kept.
const MOST_POINTS: usize = 40;
/// A homotopy cannot pause, and with more variables it would take too long.
const MOST_FOR_HOMOTOPY: usize = 40;

#[derive(Clone, Debug)]
pub struct FixedPoint {
    pub state: Vec<f64>,
    /// Without the neutral ones. Empty if a derivative is infinite there.
    pub roots: Roots,
    /// How many roots are zero because the point lies on a line, or a surface, of fixed points.
    pub neutral_count: usize,
}

impl FixedPoint {
    /// Whether its leading root is 0, which leaves open whether it is stable.
    pub fn is_undecided(&self) -> bool {
        self.roots.leading().is_some_and(|root| root.re == 0.0 && root.im == 0.0)
    }

    pub fn is_stable(&self) -> bool {
        self.roots.leading().is_some_and(|root| root.re < 0.0)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Found {
    /// In rising order of the first variable. Of a line, only the point that the run approaches.
    pub points: Vec<FixedPoint>,
    /// Whether a line of fixed points was met, reached or not.
    pub met_line: bool,
    /// The typical size of each variable.
    pub scale: Vec<f64>,
    pub(crate) sums: Sums,
}

impl Found {
    /// How many sums the model conserves. Every point has them at their starting values.
    pub fn conserved_count(&self) -> usize {
        self.sums.count()
    }

    pub fn nearest(&self, state: &[f64]) -> Option<usize> {
        let away = |&index: &usize| distance(&self.points[index].state, state);
        (0..self.points.len()).min_by(|a, b| away(a).total_cmp(&away(b)))
    }
}

pub struct Search {
    start: Vec<f64>,
    end: Option<Vec<f64>>,
    seeds: Vec<Vec<f64>>,
    tried: usize,
    tried_between: bool,
    /// The slowest rate of approach to a line, if one was met.
    line_rate: Option<f64>,
    found: Found,
}

impl Search {
    /// `course` holds states along a run, in order. It may be empty.
    pub fn new(frozen: &mut Frozen, start: &[f64], course: &[Vec<f64>]) -> Self {
        let scale = typical_sizes(start, course, &Sums::default());
        let size = start.len();
        let mut seeds: Vec<Vec<f64>> = course.last().cloned().into_iter().collect();
        seeds.extend([start.to_vec(), vec![0.0; size], scale.clone()]);
        let (along, scattered) = if size > 20 { (4, 8) } else { (16, 48) };
        seeds.extend(course.iter().step_by(course.len().div_ceil(along).max(1)).cloned());
        if !course.is_empty() {
            // A cycle winds round a fixed point.
            let late = &course[course.len() / 2..];
            let mean = |i: usize| late.iter().map(|state| state[i]).sum::<f64>() / late.len() as f64;
            seeds.push((0..size).map(mean).collect());
        }
        seeds.extend((0..scattered).map(|index| scattered_seed(index, start, &scale)));

        // An input or an event may change a sum on the way, and then its last value counts.
        let probes: Vec<Vec<f64>> = seeds.iter().rev().take(scattered).rev().chain(&seeds).cloned().collect();
        let mut sums = Sums::conserved(frozen, &probes, &scale, course.last().map_or(start, Vec::as_slice));
        sums.prefer(start, &scale);
        sums.find_angles(frozen, &probes[..3]);
        seeds.splice(..0, first_found(frozen, &sums, start));
        let found = Found { scale: typical_sizes(start, course, &sums), sums, ..Found::default() };
        let (start, end) = (start.to_vec(), course.last().cloned());
        Self { start, end, seeds, tried: 0, tried_between: false, line_rate: None, found }
    }

    /// Tries one seed.
    pub fn advance(&mut self, frozen: &mut Frozen) -> bool {
        if let Some(state) =
            newton::solve(frozen, &self.found.sums, &self.seeds[self.tried], &self.found.scale)
        {
            self.record(frozen, state);
        }
        self.tried += 1;
        if self.tried == self.seeds.len() && !core::mem::replace(&mut self.tried_between, true) {
            if self.found.points.is_empty() && !self.found.met_line && self.start.len() <= MOST_FOR_HOMOTOPY {
                self.seeds.extend(homotopy::follow(frozen, &self.start, &self.found.scale));
            }
            // A saddle with a narrow basin often lies between two other points.
            self.sort();
            for pair in self.found.points.windows(2).take(8) {
                let between = |share: f64| {
                    pair[0].state.iter().zip(&pair[1].state).map(|(a, b)| a + share * (b - a)).collect()
                };
                self.seeds.extend([0.1, 0.3, 0.5, 0.7, 0.9].map(between));
            }
        }
        self.tried < self.seeds.len()
    }

    pub fn finish(mut self, frozen: &mut Frozen) -> Found {
        if let Some((rate, end)) = self.line_rate.zip(self.end.as_ref()) {
            let Found { scale, sums, .. } = &self.found;
            let reached =
                newton::relax(frozen, sums, end, scale, 0.2 * rate).map(|x| examine(frozen, x, &self.found));
            self.found.points.extend(reached.filter(|point| point.neutral_count > sums.count()));
        }
        let away = |point: &FixedPoint| distance(&point.state, &self.start);
        self.found.points.sort_by(|a, b| away(a).total_cmp(&away(b)));
        self.found.points.truncate(MOST_POINTS);
        self.sort();
        self.found
    }

    fn record(&mut self, frozen: &mut Frozen, state: Vec<f64>) {
        let Found { points, scale, sums, .. } = &self.found;
        // A point with a zero root is only known to a few digits.
        let is_same = |known: &FixedPoint| {
            separation(&known.state, &state, scale) < if known.roots.zero_count() > 0 { 1e-4 } else { 1e-6 }
        };
        if points.iter().any(is_same) || !sums.agree(frozen, &state, scale) {
            return;
        }
        let point = examine(frozen, state, &self.found);
        if point.neutral_count == sums.count() {
            self.found.points.push(point);
        } else if self.line_rate.is_none() {
            let slowest = point.roots.0.iter().map(|&root| modulus(root)).fold(f64::INFINITY, f64::min);
            self.line_rate = Some(if slowest.is_normal() { slowest } else { 1.0 });
            self.found.met_line = true;
        }
    }

    fn sort(&mut self) {
        let scale = &self.found.scale;
        // Values that differ by rounding alone leave the order to the next variable.
        let key = |point: &FixedPoint| -> Vec<i64> {
            point.state.iter().zip(scale).map(|(x, scale)| libm::round(1e9 * x / scale) as i64).collect()
        };
        self.found.points.sort_by_cached_key(key);
    }
}

/// Where Newton's method leads from the start, knowing nothing of the run.
pub(crate) fn first_found(frozen: &mut Frozen, sums: &Sums, start: &[f64]) -> Option<Vec<f64>> {
    newton::solve(frozen, sums, start, &typical_sizes(start, &[], sums))
}

fn typical_sizes(start: &[f64], course: &[Vec<f64>], sums: &Sums) -> Vec<f64> {
    let size_of = |(i, first): (usize, &f64)| {
        let most = course.iter().fold(first.abs(), |most, state| state[i].abs().max(most));
        // A run that grows without end says nothing about the size of its fixed points.
        if *first == 0.0 { most } else { most.min(1e3 * first.abs()) }
    };
    let mut sizes: Vec<f64> = start.iter().enumerate().map(size_of).collect();
    let rounding = 1e-14 * largest_size(&sizes);
    for (variable, size) in sizes.iter_mut().enumerate().filter(|(_, size)| **size <= rounding) {
        *size = sums.size_of(variable).unwrap_or(1.0);
    }
    sizes
}

/// Fills boxes of several sizes evenly: each coordinate advances by an irrational share of its side.
pub(crate) fn scattered_seed(index: usize, start: &[f64], scale: &[f64]) -> Vec<f64> {
    let coordinate = |i: usize| {
        let share =
            libm::fmod(0.5 + (index / 6 + 1 + 8 * (index % 6)) as f64 * libm::log(i as f64 + 2.5), 1.0);
        let signed = 2.0 * share - 1.0;
        match index % 6 {
            0 => start[i] + signed * scale[i],
            1 => 2.0 * share * scale[i],
            2 => 3.0 * signed * scale[i],
            3 => libm::exp(5.0 * signed) * scale[i],
            4 => 30.0 * signed * scale[i],
            _ => 3.0 * signed,
        }
    };
    (0..start.len()).map(coordinate).collect()
}

/// The largest difference between two states, as a share of each variable's size.
fn separation(a: &[f64], b: &[f64], scale: &[f64]) -> f64 {
    (0..a.len()).fold(0.0, |most, i| ((a[i] - b[i]).abs() / scale[i].max(b[i].abs())).max(most))
}

fn examine(frozen: &mut Frozen, mut state: Vec<f64>, Found { scale, sums, .. }: &Found) -> FixedPoint {
    round_to_zero(frozen, sums, &mut state, scale);
    let mut roots = Roots::of(&frozen.linearised(&state)).unwrap_or_default();
    roots.set_aside(sums.count());
    let zero_count = roots.zero_count();
    let on_line = if zero_count > 0 && lies_on_line(frozen, sums, &state, scale) { zero_count } else { 0 };
    roots.set_aside(on_line);
    if on_line == 0 && !roots.0.is_empty() && is_degenerate(frozen, sums, &state, scale) {
        roots.clear_smallest();
    }
    FixedPoint { state, roots, neutral_count: sums.count() + on_line }
}

/// Whether a root is 0 but for the error of the point: the determinant is then far larger just beside it, both ways.
/// The other roots cannot tell, since a slow one may be any share of a fast one.
fn is_degenerate(frozen: &mut Frozen, sums: &Sums, state: &[f64], scale: &[f64]) -> bool {
    let size = state.len();
    let [mut here, mut above, mut below] = [0.0, 1.0, -1.0].map(|side| {
        let shift = |i: usize| side * (1e-4 * state[i].abs() + 1e-7 * scale[i]) * libm::log(i as f64 + 2.7);
        let mut columns = vec![0.0; size * size];
        sums.jacobian(frozen, &(0..size).map(|i| state[i] + shift(i)).collect::<Vec<_>>(), &mut columns);
        columns
    });
    let rows = equilibrate(&mut above, scale);
    for columns in [&mut here, &mut below] {
        columns.iter_mut().enumerate().for_each(|(k, entry)| *entry *= scale[k / size] * rows[k % size]);
    }
    let [here, above, below] = [here, above, below].map(|columns| Lu::new(size, columns).determinant().abs());
    here < 0.03 * above.min(below)
}

/// Sets to 0 what is nearly 0, if the slopes do not mind.
fn round_to_zero(frozen: &mut Frozen, sums: &Sums, state: &mut [f64], scale: &[f64]) {
    let rounded: Vec<f64> =
        state.iter().zip(scale).map(|(&x, scale)| if x.abs() < 1e-9 * scale { 0.0 } else { x }).collect();
    let (mut before, mut after) = (vec![0.0; state.len()], vec![0.0; state.len()]);
    sums.residual(frozen, state, &mut before);
    sums.residual(frozen, &rounded, &mut after);
    if before.iter().zip(&after).all(|(before, after)| after.abs() <= before.abs()) {
        state.copy_from_slice(&rounded);
    }
}

/// A zero root may also mean a fold. On a line, a short way along the null direction is another fixed point.
fn lies_on_line(frozen: &mut Frozen, sums: &Sums, state: &[f64], scale: &[f64]) -> bool {
    const PROBE: f64 = 1e-3;
    let size = state.len();
    let sizes: Vec<f64> = state.iter().zip(scale).map(|(x, scale)| x.abs().max(*scale)).collect();
    let mut jacobian = vec![0.0; size * size];
    sums.jacobian(frozen, state, &mut jacobian);
    equilibrate(&mut jacobian, &sizes);
    let Some((_, directions)) = null_spaces(size, jacobian, size.min(3)) else { return false };
    directions.column_iter().any(|direction| {
        [PROBE, -PROBE].into_iter().any(|way| {
            let probe: Vec<f64> = (0..size).map(|i| state[i] + way * direction[i] * sizes[i]).collect();
            let moved =
                newton::solve(frozen, sums, &probe, scale).map(|other| separation(&other, state, scale));
            moved.is_some_and(|moved| (0.02 * PROBE..5.0 * PROBE).contains(&moved))
        })
    })
}

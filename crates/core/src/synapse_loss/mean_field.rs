//! Self-consistent rates, homeostasis and linear stability in the mean-field theory.
//!
//! Silent, unstable and active states coexist, so fixed points are sought by a scan and not from a guess.
//! The scan sets `ν_I = e^(−z²)/τ_ref`, solves `G_I = ν_I` for ν_E, and watches the sign of `G_E − ν_E`.

use super::model::{E, I, MAX_SCALE, NetworkParameters};
use super::transfer::{Response, Transfer};
use crate::algebra::sqrt;
use crate::siegert::SQRT_PI;
use crate::solve::{bisect, linspace, zero_between};
use alloc::{vec, vec::Vec};
use libm::{exp, log};
use nalgebra::{Matrix2, Vector2};

/// A network whose E rate is below this, in Hz, counts as silent.
pub const SILENT_RATE: f64 = 1e-6;
/// Rates that differ by less than this fraction are the same.
const RATE_TOLERANCE: f64 = 1e-6;
/// A step of the scan is halved, at most so often, while ν_E moves by more than this fraction of `1/τ_ref`.
const MOST_REFINEMENTS: u32 = 16;
const LARGEST_LEAP: f64 = 0.02;

/// The equations of one network at one scale.
#[derive(Clone, Copy, Debug)]
pub struct Theory {
    pub model: NetworkParameters,
    /// By receiving population.
    pub transfers: [Transfer; 2],
}

/// One point of the scan: the I population is self-consistent there, unless ν_E is clipped.
#[derive(Clone, Copy, Debug)]
pub struct ScanPoint {
    z: f64,
    pub rates: [f64; 2],
    /// G_E, Hz.
    pub answer: f64,
}

impl ScanPoint {
    fn rises(&self) -> bool {
        self.answer > self.rates[E] || self.rates[E] == 0.0
    }
}

/// The network linearised about a fixed point.
#[derive(Clone, Copy, Debug)]
pub struct WorkingPoint {
    pub rates: [f64; 2],
    pub responses: [Response; 2],
    /// `η = √π·(ν·τ_m)²·(f(y_θ) − f(y_r))`
    pub etas: [f64; 2],
    /// `w = η·Ĵ/σ` by target and then sender: extra spikes out for an extra spike in.
    pub weights: [[f64; 2]; 2],
    /// ρ, the radius of the disc that holds the bulk of the eigenvalues of the matrix of these weights.
    pub radius: f64,
}

impl Theory {
    /// With affected synapses multiplied by `scale`.
    pub fn new(model: &NetworkParameters, scale: f64) -> Self {
        Self { model: *model, transfers: [E, I].map(|target| Transfer::new(model, target, scale)) }
    }

    /// The scan, by falling ν_I.
    pub fn scan(&self) -> Vec<ScanPoint> {
        let mut scan = vec![self.scan_point(0.0)];
        for z in linspace(0.02, 5.0, 250).chain(linspace(5.2, 25.0, 100)) {
            let point = self.scan_point(z);
            self.extend_scan(&mut scan, point, MOST_REFINEMENTS);
        }
        scan
    }

    /// Appends `point`, after more points if ν_E leaps to it. Where the I population saturates, ν_E crosses
    /// most of its range within one step of z, and the highest fixed points would hide there.
    fn extend_scan(&self, scan: &mut Vec<ScanPoint>, point: ScanPoint, refinements: u32) {
        let last = scan[scan.len() - 1];
        if refinements > 0
            && (point.rates[E] - last.rates[E]).abs() * self.model.neuron.tau_ref > LARGEST_LEAP
        {
            let middle = self.scan_point(0.5 * (last.z + point.z));
            self.extend_scan(scan, middle, refinements - 1);
            self.extend_scan(scan, point, refinements - 1);
        } else {
            scan.push(point);
        }
    }

    fn scan_point(&self, z: f64) -> ScanPoint {
        let rate_i = exp(-z * z) / self.model.neuron.tau_ref;
        let is_symmetric = self.transfers[E] == self.transfers[I];
        let rate_e = if is_symmetric { rate_i } else { self.rate_e_that_sustains(rate_i) };
        let rates = [rate_e, rate_i];
        ScanPoint { z, rates, answer: self.transfers[E].at(rates).rate }
    }

    /// The ν_E in `[0, 1/τ_ref]` that comes closest to `G_I = rate_i`.
    fn rate_e_that_sustains(&self, rate_i: f64) -> f64 {
        let mut excess = |rate_e: f64| log(self.transfers[I].at([rate_e, rate_i]).rate / rate_i);
        let [low, high] = [0.0, 1.0 / self.model.neuron.tau_ref].map(|rate_e| (rate_e, excess(rate_e)));
        if low.1 >= 0.0 {
            low.0
        } else if high.1 <= 0.0 {
            high.0
        } else {
            zero_between(low, high, &mut excess)
        }
    }

    /// The rates of all fixed points along `scan`, by rising ν_E. A pair within one step may be missed.
    pub fn fixed_points(&self, scan: &[ScanPoint]) -> Vec<[f64; 2]> {
        let mut found = Vec::new();
        if scan.last().is_some_and(|point| !point.rises()) {
            found.push([0.0; 2]);
        }
        for pair in scan.windows(2).rev().filter(|pair| pair[0].rises() != pair[1].rises()) {
            let (falling, rising) = if pair[0].rises() { (pair[1], pair[0]) } else { (pair[0], pair[1]) };
            let mut closest = rising;
            bisect(falling.z, rising.z, |z| {
                let point = self.scan_point(z);
                if point.rises() {
                    closest = point;
                }
                point.rises()
            });
            if let Some(rates) = self.polish([closest.answer, closest.rates[I]]) {
                insert_fixed_point(&mut found, rates);
            }
        }
        found
    }

    /// Newton's method on `ln G = ln ν`; `None` unless it ends at a fixed point.
    fn polish(&self, mut rates: [f64; 2]) -> Option<[f64; 2]> {
        let mut best = (f64::INFINITY, rates);
        for _ in 0..20 {
            let responses = self.transfers.map(|transfer| transfer.at(rates));
            let misses = [E, I]
                .map(|p| if responses[p].rate == rates[p] { 0.0 } else { log(responses[p].rate / rates[p]) });
            let miss = misses[E].abs() + misses[I].abs();
            if miss < best.0 {
                best = (miss, rates);
            }
            if miss < 1e-13 || !miss.is_finite() {
                break;
            }
            let entry = |p: usize, q: usize| f64::from(p == q) - responses[p].log_slopes[q] * rates[q];
            let jacobian = Matrix2::new(entry(E, E), entry(E, I), entry(I, E), entry(I, I));
            let Some(step) = jacobian.lu().solve(&Vector2::new(misses[E], misses[I])) else { break };
            rates = [E, I].map(|p| rates[p] * exp(step[p]));
        }
        (best.0 < RATE_TOLERANCE).then_some(best.1)
    }

    /// The linearisation about the fixed point `rates`.
    pub fn linearise(&self, rates: [f64; 2]) -> WorkingPoint {
        let responses = self.transfers.map(|transfer| transfer.at(rates));
        let etas = [E, I].map(|p| {
            // In this order a rate of 1e-200 Hz does not underflow.
            let spikes = rates[p] * self.model.neuron.tau_m;
            SQRT_PI * spikes * (spikes * responses[p].integrand_rise)
        });
        let weights =
            [E, I].map(|p| self.transfers[p].charges.map(|charge| etas[p] * charge / responses[p].sigma));
        let spread = |p: usize| {
            let share = self.model.sizes[p] as f64 / self.model.size() as f64;
            let squares = self.transfers[p].square(E) + self.transfers[p].square(I);
            etas[p] * sqrt(share * squares) / responses[p].sigma
        };
        WorkingPoint { rates, responses, etas, weights, radius: libm::hypot(spread(E), spread(I)) }
    }
}

/// Keeps `found` in order of ν_E and free of repeats.
fn insert_fixed_point(found: &mut Vec<[f64; 2]>, rates: [f64; 2]) {
    let is_known =
        |known: &[f64; 2]| [E, I].iter().all(|&p| (known[p] - rates[p]).abs() <= RATE_TOLERANCE * rates[p]);
    if !found.iter().any(is_known) {
        found.insert(found.partition_point(|known| known[E] <= rates[E]), rates);
    }
}

/// How the scale of the surviving synapses is chosen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scaling {
    /// It is given.
    Fixed(f64),
    /// It restores the intact rate, but is no larger than `limit`, which may be infinite.
    Homeostatic { limit: f64 },
}

/// All that the theory says of one damaged network.
#[derive(Clone, Debug)]
pub struct Prediction {
    /// The highest fixed point before the loss; `None` if none was found.
    pub intact: Option<WorkingPoint>,
    pub scale: f64,
    /// Homeostasis restores the intact rate.
    pub held: bool,
    /// Homeostasis would go past its limit.
    pub capped: bool,
    pub theory: Theory,
    pub scan: Vec<ScanPoint>,
    /// By rising ν_E.
    pub fixed_points: Vec<[f64; 2]>,
    /// At the held rate, or else at the highest fixed point; `None` if none was found.
    pub working_point: Option<WorkingPoint>,
}

impl Prediction {
    pub fn new(model: &NetworkParameters, scaling: Scaling) -> Self {
        let solve = |theory: &Theory| {
            let scan = theory.scan();
            (theory.fixed_points(&scan), scan)
        };
        let intact = Theory::new(&model.intact(), 1.0);
        let intact_solution = solve(&intact);
        let intact_point = intact_solution.0.last().map(|&rates| intact.linearise(rates));
        let rate_intact = intact_point.map(|point| point.rates[E]);

        let (scale, held, capped) = match scaling {
            Scaling::Fixed(scale) => (scale, false, false),
            Scaling::Homeostatic { limit } => match restoring_scale(model, rate_intact.unwrap_or(0.0)) {
                (scale, _) if scale > limit => (limit, false, true),
                (scale, held) => (scale, held, false),
            },
        };
        let theory = Theory::new(model, scale);
        let (mut fixed_points, scan) =
            if theory.transfers == intact.transfers { intact_solution } else { solve(&theory) };
        let held_rates = rate_intact.filter(|_| held).map(|rate| [rate; 2]);
        if let Some(rates) = held_rates {
            insert_fixed_point(&mut fixed_points, rates);
        }
        let working_point = held_rates.or(fixed_points.last().copied()).map(|rates| theory.linearise(rates));
        Self { intact: intact_point, scale, held, capped, theory, scan, fixed_points, working_point }
    }

    /// The rates of the highest fixed point, if that is not the working point.
    pub fn higher_fixed_point(&self) -> Option<[f64; 2]> {
        let working = self.working_point?.rates[E];
        self.fixed_points.last().copied().filter(|rates| rates[E] > working * (1.0 + RATE_TOLERANCE))
    }
}

/// The first scale from 1 up at which the damaged network answers `rate` with `rate`, and whether there is one.
fn restoring_scale(model: &NetworkParameters, rate: f64) -> (f64, bool) {
    let is_enough = |scale: f64| Transfer::new(model, E, scale).at([rate; 2]).rate >= rate;
    if rate < SILENT_RATE || model.loss == 0.0 || model.loss == 1.0 || is_enough(1.0) {
        return (1.0, false);
    }
    let mut scale = 1.0;
    while scale < MAX_SCALE {
        let next = (1.05 * scale).min(MAX_SCALE);
        if is_enough(next) {
            return (bisect(scale, next, is_enough), true);
        }
        scale = next;
    }
    (MAX_SCALE, false)
}

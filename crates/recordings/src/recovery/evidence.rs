//! Every shape fitted to every series of a group, and how far the data support each shape.
//!
//! A group shares its shape, and each series has its own half time, start and plateau. Results are those of the
//! chosen shape. Their errors include what the other shapes would give, by their weights.

use super::fit::{Fit, Target, descend};
use super::residuals::{Growth, Residuals};
use super::screen::{Pilot, REACH};
use super::shape::{LAGS, Shape};
use crate::sample::{Variance, units};
use crate::statistics::{mean, median, scatter, shares, square};
use crate::{Point, Sample, Series};
use libm::{exp, log};

/// With less weight than this on first order and the loops together, the shape is another.
const LEAST_SUPPORT: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    FirstOrder,
    Loop,
    Other,
}

struct Candidate {
    shape: Shape,
    log_prior: f64,
    /// Of each series.
    fits: Vec<Fit>,
    log_likelihoods: Vec<f64>,
}

impl Candidate {
    fn new(shape: Shape, prior: f64, targets: &[Target], guess: impl Fn(usize) -> f64) -> Self {
        let fit = |(place, target): (usize, &Target)| target.fit_near(shape, guess(place), REACH);
        let fits: Vec<_> = targets.iter().enumerate().map(fit).collect();
        let log_likelihoods =
            targets.iter().zip(&fits).map(|(target, fit)| -0.5 * target.degrees() * log(fit.cost)).collect();
        Self { shape, log_prior: log(prior), fits, log_likelihoods }
    }

    fn log_likelihood(&self) -> f64 {
        self.log_likelihoods.iter().sum()
    }
}

pub struct Evidence {
    candidates: Vec<Candidate>,
    chosen: usize,
    pub targets: Vec<Target>,
    pub residuals: Residuals,
    pub model: Model,
    /// First order less the best loop.
    pub delta_aicc: f64,
}

impl Evidence {
    /// `group` pairs each series with its points after the start. See [`Residuals::of`] for `expected_sharing`.
    pub fn of(
        group: &[(&Series, &[Point])],
        pilot: &Pilot,
        shapes: &[(Shape, f64)],
        expected_sharing: f64,
    ) -> Self {
        let unweighted = |(_, after): &(&Series, &[Point])| {
            let target = Target::new(after, |_| 1.0);
            let fit = pilot.fit(&target);
            (target, fit)
        };
        let first: Vec<_> = group.iter().map(unweighted).collect();
        let growth = Growth::of(&first);
        let targets: Vec<_> = group
            .iter()
            .zip(&first)
            .map(|((_, after), (target, fit))| Target::new(after, growth.weight(target, fit)).tamed(fit))
            .collect();
        let candidate = |(&(shape, prior), typical): (&(Shape, f64), &Fit)| {
            let offset = typical.log_half_time - pilot.best.log_half_time;
            Candidate::new(shape, prior, &targets, |place| first[place].1.log_half_time + offset)
        };
        let mut candidates: Vec<_> = shapes.iter().zip(&pilot.fits).map(candidate).collect();
        let best_loop = polish_loop(&mut candidates, &targets);
        doubt_negative_starts(&mut candidates, &targets);

        let likeliest = likeliest(&candidates, |_| true);
        let mut units: Vec<_> =
            units(group.iter().map(|pair| pair.0)).into_iter().map(|unit| unit.1).collect();
        if units.len() < 3 {
            units = (0..group.len()).map(|place| vec![place]).collect();
        }
        let residuals = Residuals::of(&targets, &candidates[likeliest].fits, &units, expected_sharing);
        let mut evidence =
            Self { candidates, chosen: likeliest, targets, residuals, model: Model::Other, delta_aicc: 0.0 };
        evidence.choose(best_loop);
        evidence
    }

    /// By which a log-likelihood is divided, since the noise is neither independent in time nor between series.
    fn discount(&self) -> f64 {
        self.residuals.redundancy * self.residuals.sharing
    }

    fn choose(&mut self, best_loop: usize) {
        let gain = self.candidates[best_loop].log_likelihood() - self.candidates[0].log_likelihood();
        let degrees: f64 = self.targets.iter().map(Target::degrees).sum();
        self.delta_aicc = 2.0 * gain / self.discount() - 2.0 * degrees / (degrees - 2.0);
        let weights = self.weights(|_| true, &[]);
        let loops = self.candidates.iter().zip(weights).filter(|pair| pair.0.shape.lag().is_some());
        if loops.map(|pair| pair.1).sum::<f64>() < LEAST_SUPPORT {
            let others = self.weights(|candidate| candidate.shape.lag().is_none(), &[]);
            self.chosen =
                (0..others.len()).max_by(|&a, &b| others[a].total_cmp(&others[b])).unwrap_or(self.chosen);
        } else if self.delta_aicc > 0.0 {
            (self.model, self.chosen) = (Model::Loop, best_loop);
        } else {
            (self.model, self.chosen) = (Model::FirstOrder, 0);
        }
    }

    /// Of each series, with the chosen shape.
    pub fn fits(&self) -> &[Fit] {
        &self.candidates[self.chosen].fits
    }

    /// Of the shapes that `counts`, without the evidence of the series at `left_out`.
    fn weights(&self, counts: impl Fn(&Candidate) -> bool, left_out: &[usize]) -> Vec<f64> {
        shares(self.candidates.iter().map(|candidate| {
            let lost: f64 = left_out.iter().filter_map(|&place| candidate.log_likelihoods.get(place)).sum();
            let score = candidate.log_prior + (candidate.log_likelihood() - lost) / self.discount();
            if counts(candidate) { score } else { f64::NEG_INFINITY }
        }))
    }

    /// The sample of a number that `of` takes from the fit of the series at a place, if the shape and the series
    /// have it. `group` starts with the fitted series, and `of` gets no fit for any after those.
    pub fn sample(
        &self,
        group: &[&Series],
        of: impl Fn(usize, Option<&Fit>) -> Option<f64>,
    ) -> Option<Sample> {
        let number = |candidate: &Candidate, place: usize| of(place, candidate.fits.get(place));
        let chosen = &self.candidates[self.chosen];
        let places: Vec<_> = (0..group.len()).filter(|&place| number(chosen, place).is_some()).collect();
        let mut sample =
            Sample::of(places.iter().filter_map(|&place| Some((group[place], number(chosen, place)?))))?;
        let members = |(_, own): (_, Vec<usize>)| own.into_iter().map(|own| places[own]).collect::<Vec<_>>();
        let units: Vec<_> =
            units(places.iter().map(|&place| group[place])).into_iter().map(members).collect();
        let counts = |candidate: &Candidate| number(candidate, places[0]).is_some();
        let of_units = |candidate: &Candidate| -> Vec<f64> {
            let of_unit =
                |unit: &Vec<usize>| mean(unit.iter().map(|&place| number(candidate, place).unwrap_or(0.0)));
            units.iter().map(of_unit).collect()
        };
        let table: Vec<_> = self.candidates.iter().map(of_units).collect();
        let sums: Vec<f64> = table.iter().map(|row| row.iter().sum()).collect();
        let (count, centre) = (units.len() as f64, sample.mean());

        let weights = self.weights(counts, &[]);
        let mut between_shapes: f64 =
            sums.iter().zip(weights).map(|(sum, weight)| weight * square(sum / count - centre)).sum();
        if units.len() > 1 {
            // The jackknife: a unit also counts by how it sways the choice of a shape.
            let without = |(unit, left_out): (usize, &Vec<usize>)| -> f64 {
                let rows = table.iter().zip(&sums).zip(self.weights(counts, left_out));
                rows.map(|((row, sum), weight)| weight * (sum - row[unit])).sum()
            };
            let rests: Vec<_> = units.iter().enumerate().map(without).collect();
            let typical = mean(rests.iter().copied());
            // What it finds of the doubt between shapes must not count twice.
            let found = (scatter(&rests) - scatter(&sample.values)) / (count * (count - 1.0));
            between_shapes -= found.clamp(0.0, 0.75 * between_shapes);
            sample.values = rests.iter().map(|rest| centre + typical - rest).collect();
        }
        sample.shared.push(Variance::known(between_shapes));
        Some(sample)
    }
}

fn likeliest(candidates: &[Candidate], counts: impl Fn(&Shape) -> bool) -> usize {
    let places = (0..candidates.len()).filter(|&place| counts(&candidates[place].shape));
    let best =
        places.max_by(|&a, &b| candidates[a].log_likelihood().total_cmp(&candidates[b].log_likelihood()));
    best.expect("the library has such a shape")
}

/// If the first point comes after the start, a shape may hide a fast phase of any size before it. So a shape loses
/// weight by how much further than first order it takes a positive measure below 0.
fn doubt_negative_starts(candidates: &mut [Candidate], targets: &[Target]) {
    /// Shares of the excursion: the depth that halves a weight or so, and that from which it loses no more.
    const DEPTHS: (f64, f64) = (0.05, 0.25);
    let is_positive = targets.iter().flat_map(|target| &target.blocks).all(|block| block.value >= 0.0);
    if is_positive && targets.iter().any(|target| target.blocks[0].time > 0.0) {
        let depth = |candidate: &Candidate| {
            median(candidate.fits.iter().map(|fit| (-fit.start / (fit.plateau - fit.start).abs()).max(0.0)))
        };
        let usual = depth(&candidates[0]);
        for candidate in candidates {
            candidate.log_prior -= 0.5 * square(0f64.max(depth(candidate) - usual).min(DEPTHS.1) / DEPTHS.0);
        }
    }
}

/// Moves the best loop to the best lag between its neighbours, and gives its place.
fn polish_loop(candidates: &mut [Candidate], targets: &[Target]) -> usize {
    let place = likeliest(candidates, |shape| shape.lag().is_some_and(|lag| lag > 0.0));
    let rough = &candidates[place];
    let at = |log_lag: f64| {
        let guess = |series: usize| rough.fits[series].log_half_time;
        Candidate::new(Shape::of_loop(exp(log_lag)), exp(rough.log_prior), targets, guess)
    };
    // In this form the cost is nearly a parabola, even without noise.
    let degrees: f64 = targets.iter().map(Target::degrees).sum();
    let cost = |log_lag| exp(2.0 * (rough.log_likelihood() - at(log_lag).log_likelihood()) / degrees);
    let start = log(rough.shape.lag().unwrap_or(LAGS.0));
    candidates[place] = at(descend(start, 0.2, (log(LAGS.0), log(LAGS.1)), cost));
    place
}

//! The passes on one component, one after the other, and all that they have found.
//!
//! Its stages depend on the weights alone. A run walks along them until one answers its question, so that its result
//! is the same however far earlier runs have taken the search.

use homeolab_core::algebra::NoConvergence;
use homeolab_core::random::Random;

use super::component::Component;
use super::pass::{Pass, Plan};
use super::stage::{Stage, greatest};

/// Products of the first pass. Within them it finds eigenvalues that stand apart, as those of real circuits do.
const OPENING_PRODUCTS: usize = 400;
/// Its centre lies this share of the bulk's radius to the left, which spares it most eigenvalues of that side.
const OPENING_SHIFT: f64 = 0.1;
/// A later pass ends after so many products without news, or after passing so many connections in all.
const PATIENCE: usize = 3000;
const MOST_WORK: f64 = 2e11;
/// The highest power, and the widest range that a power may put between the bulk and the outermost eigenvalue.
const HIGHEST_POWER: usize = 11;
const WIDEST_RANGE: f64 = 1e5;
/// How far left of the eigenvalues' mean the passes with a power have their centres, as a share of the bulk's radius.
/// The first favours the right edge, where the limit lies unless the recurrence is low. The second only parts the
/// eigenvalues of a network that runs round in p steps, which would have the same power.
const LEFT_SHIFTS: [f64; 2] = [0.03, 0.003];
/// The last pass has its centre so many spectral radii to the left, so that it goes by real parts.
const FAR_LEFT: f64 = 10.0;

pub struct Search {
    pub component: Component,
    pub stages: Vec<Stage>,
    /// `None` once the last has ended.
    pass: Option<Pass>,
    /// How many have ended, and the radius of the bulk as the first saw it.
    passes: usize,
    bulk: f64,
    random: Random,
    best: Best,
}

/// The most that a pass has found, and after how many products.
#[derive(Default)]
struct Best {
    found: usize,
    error: f64,
    products: usize,
}

impl Search {
    pub fn new(component: Component) -> Self {
        let (mut random, Component { centroid, reach, is_symmetric, .. }) = (Random::new(0, 0), &component);
        // Of real eigenvalues only the rightmost matters.
        let (centre, drift) = if *is_symmetric { (-reach, 0.0) } else { (*centroid, OPENING_SHIFT) };
        let plan = Plan { centre, power: 1, unit: *reach, drift };
        let pass = Some(Pass::new(&component, plan, 0.0, &mut random));
        Self { component, stages: Vec::new(), pass, passes: 0, bulk: 0.0, random, best: Best::default() }
    }

    pub fn has_ended(&self) -> bool {
        self.pass.is_none()
    }

    /// Takes one product. `rates` is a 0 for every neuron of the network.
    pub fn advance(&mut self, rates: &mut [f64]) -> Result<(), NoConvergence> {
        let Some(pass) = &mut self.pass else { return Ok(()) };
        let Some(stage) = pass.advance(&self.component, rates)? else { return Ok(()) };
        let (found, error) = (stage.found.len(), greatest(stage.found.iter().map(|found| found.error)));
        if found > self.best.found || (found > 0 && found == self.best.found && error < 0.1 * self.best.error)
        {
            self.best = Best { found, error, products: pass.products };
        }
        self.stages.push(stage);
        let is_opening = self.passes == 0 && !self.component.is_symmetric;
        let is_over = pass.is_spent
            || (is_opening && pass.products >= OPENING_PRODUCTS)
            || pass.products > self.best.products + PATIENCE
            || pass.products as f64 * self.component.cost as f64 > MOST_WORK;
        if is_over {
            let outermost = pass.outermost;
            self.bulk = if is_opening { pass.bulk } else { self.bulk };
            (self.pass, self.passes, self.best) = (None, self.passes + 1, Best::default());
            self.pass = self
                .plan(outermost)
                .map(|plan| Pass::new(&self.component, plan, outermost, &mut self.random));
        }
        Ok(())
    }

    /// Of the next pass, if there is one.
    fn plan(&self, outermost: f64) -> Option<Plan> {
        let centroid = self.component.centroid;
        let reach = outermost + centroid.abs();
        match LEFT_SHIFTS.get(self.passes - 1) {
            _ if self.component.is_symmetric || reach == 0.0 || self.passes > LEFT_SHIFTS.len() + 1 => None,
            Some(shift) => {
                let fits = |power: &usize| libm::pow(reach / self.bulk, *power as f64) <= WIDEST_RANGE;
                let power = (1..=HIGHEST_POWER).rev().step_by(2).find(fits).unwrap_or(1);
                Some(Plan { centre: centroid - shift * self.bulk, power, unit: reach, drift: 0.0 })
            }
            None => Some(Plan { centre: -FAR_LEFT * reach, power: 1, unit: FAR_LEFT * reach, drift: 0.0 }),
        }
    }
}

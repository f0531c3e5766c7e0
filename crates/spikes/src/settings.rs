//! The values that turn a model into one network, and the limits on its size.

use crate::model::{Connect, DT, FIRST_PARAMETER, Model, Placed, Timed};
use homeolab_expr::graph::{Id, Input};
use homeolab_expr::refusal::{Remark, Span};
use std::rc::Rc;

const MOST_NEURONS: f64 = 1e6;
pub(crate) const MOST_SYNAPSES: f64 = 2e8;
/// A browser gives a module 4 GB of addresses, and seldom lets it fill them.
const MOST_BYTES: f64 = if cfg!(target_arch = "wasm32") { 2e9 } else { 16e9 };

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// Exponential Euler for an equation that is linear in its own variable, else Euler.
    Auto,
    Euler,
    Rk4,
}

/// The entries of a square matrix that are not 0.
#[derive(Debug)]
pub struct Matrix {
    size: usize,
    /// Source, target and weight, in rising order.
    entries: Vec<(u32, u32, f64)>,
}

impl Matrix {
    /// From (source, target, weight), with each pair once.
    pub fn new(size: usize, entries: impl Iterator<Item = (usize, usize, f64)>) -> Self {
        let entries = entries.filter(|entry| entry.2 != 0.0);
        let mut entries: Vec<_> =
            entries.map(|(from, to, weight)| (from as u32, to as u32, weight)).collect();
        entries.sort_unstable_by_key(|&(source, target, _)| (source, target));
        Self { size, entries }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn entries(&self) -> &[(u32, u32, f64)] {
        &self.entries
    }
}

#[derive(Clone, Debug)]
pub struct Settings {
    pub parameters: Vec<f64>,
    /// In s.
    pub dt: f64,
    pub method: Method,
    pub seed: u32,
    pub matrix: Option<Rc<Matrix>>,
    /// Populations of this size or more keep their fast variables in single precision.
    pub single_precision_from: usize,
    /// Whether `on post` waits until a synapse is next used, which changes no result. `None` leaves it to the size.
    pub defers_on_post: Option<bool>,
}

impl Settings {
    /// Smaller populations would gain no speed from single precision.
    pub const USUAL_SINGLE_PRECISION_FROM: usize = 100;

    pub fn parameter(&self, index: usize) -> f64 {
        match index.checked_sub(FIRST_PARAMETER) {
            Some(own) => self.parameters[own],
            None if Input::Parameter(index) == DT => self.dt,
            None => self.matrix.as_ref().map_or(0.0, |matrix| matrix.size as f64),
        }
    }

    /// The value of a formula of parameters.
    pub fn value(&self, model: &Model, formula: Id) -> f64 {
        let input =
            |input| if let Input::Parameter(index) = input { self.parameter(index) } else { f64::NAN };
        model.graph.evaluate(&[formula], &input)[0]
    }

    /// A time as the nearest whole number of steps.
    pub fn steps_in(&self, time: f64) -> u64 {
        // The nudge takes a half up even if the division left it a little low.
        (time / self.dt * (1.0 + 1e-12)).round() as u64
    }

    pub fn steps(&self, model: &Model, time: Placed) -> Result<u64, Remark> {
        match self.value(model, time.value) {
            value if value >= 0.0 => Ok(self.steps_in(value)),
            value => time.span.refuse(format!("this time is {value} s, and must be 0 or more")),
        }
    }

    /// The step of an `at` line, or the steps between two runs of an `every` line.
    pub fn steps_of(&self, model: &Model, timed: &Timed) -> Result<u64, Remark> {
        match self.steps(model, timed.time)? {
            0 if timed.repeats => timed.time.span.refuse("this time rounds to no step: write `every dt`"),
            steps => Ok(steps),
        }
    }

    /// The number of neurons in each population.
    pub fn sizes(&self, model: &Model) -> Result<Vec<usize>, Remark> {
        let mut total = 0.0;
        let size_of = |size: Placed| {
            if self.matrix.is_none()
                && model.graph.inputs_of(&[size.value]).contains(&crate::model::MATRIX_SIZE)
            {
                return size.span.refuse("`matrix_size` needs a file of weights, and none is given");
            }
            let count = self.value(model, size.value).round();
            total += count;
            if count.is_nan() || count < 1.0 {
                size.span.refuse(format!("this size is {count}, and a population needs a neuron or more"))
            } else if total > MOST_NEURONS {
                size.span.refuse(format!("this makes {} neurons, and the limit is a million", amount(total)))
            } else {
                Ok(count as usize)
            }
        };
        model.populations.iter().map(|population| population.size).map(size_of).collect()
    }

    /// The number of inputs that a `connect inputs` line gives each target, out of `choices`.
    pub fn inputs(&self, model: &Model, count: Placed, choices: usize) -> Result<usize, Remark> {
        match self.value(model, count.value).round() {
            inputs if (0.0..=choices as f64).contains(&inputs) => Ok(inputs as usize),
            inputs => count
                .span
                .refuse(format!("a neuron cannot have {inputs} inputs here: it can have 0 to {choices}")),
        }
    }

    pub(crate) fn matrix_for(&self, connect: Connect, sizes: [usize; 2]) -> Result<&Matrix, Remark> {
        match &self.matrix {
            None => connect.span().refuse("`connect matrix` needs a file of weights, and none is given"),
            Some(matrix) if sizes == [matrix.size; 2] => Ok(matrix),
            Some(matrix) => connect.span().refuse(format!(
                "the matrix has {} neurons, but the source has {} and the target {}: give both `[matrix_size]`",
                matrix.size, sizes[0], sizes[1]
            )),
        }
    }
}

/// What a network is expected to take, added up before it is taken.
#[derive(Clone, Copy, Default)]
pub(crate) struct Estimate {
    pub synapses: f64,
    pub bytes: f64,
}

impl Estimate {
    pub fn check(self, span: Span) -> Result<(), Remark> {
        // Chance may add a little to a count that is expected to be at the limit.
        if self.synapses <= 1.001 * MOST_SYNAPSES && self.bytes <= MOST_BYTES {
            return Ok(());
        }
        span.refuse(format!(
            "the network would have about {} synapses and take {:.1} GB; the limits are 200 million synapses and {} GB",
            amount(self.synapses),
            self.bytes / 1e9,
            MOST_BYTES / 1e9
        ))
    }
}

pub(crate) fn amount(count: f64) -> String {
    match count {
        1e15.. => format!("{count:.1e}"),
        1e9.. => format!("{:.1} billion", count / 1e9),
        1e7.. => format!("{:.0} million", count / 1e6),
        _ => format!("{count:.0}"),
    }
}

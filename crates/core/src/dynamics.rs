//! What a model is: named variables, their slopes, and whatever interrupts their smooth course.

use alloc::{boxed::Box, vec, vec::Vec};

/// Replaces `b` by the `x` of `A x = b`, for a matrix A that has been factorised.
pub type LinearSolver<'a> = Box<dyn Fn(&mut [f64]) + 'a>;

/// Everything that the equations may read at one time.
#[derive(Clone, Copy, Debug)]
pub struct Instant<'a> {
    pub time: f64,
    pub state: &'a [f64],
    /// The value of each delayed term. At rest, term k is `state[delayed_variables()[k]]`.
    pub delayed: &'a [f64],
    /// The value of each white noise. It is held over a step of length `dt`, with variance `1/dt`.
    pub noise: &'a [f64],
}

impl<'a> Instant<'a> {
    /// For a model without delays or noise.
    #[inline]
    pub fn plain(time: f64, state: &'a [f64]) -> Self {
        Self { time, state, delayed: &[], noise: &[] }
    }
}

/// `dx/dt = f(t, x, delayed x, noise)`. Only the first three methods are required.
pub trait Dynamics {
    /// How many variables there are.
    fn size(&self) -> usize;

    /// The name of a variable or, counting on from `size`, of an output.
    fn name(&self, index: usize) -> &str;

    /// Writes `dx/dt` of every variable.
    fn slope(&self, now: &Instant, slope: &mut [f64]);

    /// Writes the derivatives of the slopes, one column of `size` numbers for each variable and then one for each
    /// delayed term, into zeros. A model that returns `false` has them taken by differences.
    #[must_use]
    fn jacobian(&self, _now: &Instant, _columns: &mut [f64]) -> bool {
        false
    }

    /// A solver for `I − γJ`, where J is the Jacobian, if the model has a quicker one than a dense LU.
    fn linear_solver(&self, _now: &Instant, _gamma: f64) -> Option<LinearSolver<'_>> {
        None
    }

    /// How many quantities are recorded besides the variables.
    fn output_count(&self) -> usize {
        0
    }

    fn outputs(&self, _now: &Instant, _outputs: &mut [f64]) {}

    /// How many white noises the equations read.
    fn noise_count(&self) -> usize {
        0
    }

    /// For each delayed term, the variable whose past it reads.
    fn delayed_variables(&self) -> &[usize] {
        &[]
    }

    /// How far back a term reads. This may depend on the time, the state and the terms before this one.
    fn delay(&self, _term: usize, _now: &Instant) -> f64 {
        0.0
    }

    /// The past is forgotten beyond this age. Infinite if the delays vary.
    fn longest_delay(&self) -> f64 {
        f64::INFINITY
    }

    /// A variable before the run began. `None` means that it stood at its starting value.
    fn history(&self, _variable: usize, _time: f64) -> Option<f64> {
        None
    }

    /// The first time later than `after` at which the slopes jump or kink, as far as the clock alone tells.
    /// An adaptive step never spans it, and the slopes are only read a little to either side of it.
    fn next_break(&self, _after: f64) -> f64 {
        f64::INFINITY
    }

    /// The run has reached a time that `next_break` gave, or a fixed step has just passed it. The model may switch
    /// an input and move the state.
    fn pass_break(&mut self, _time: f64, _state: &mut [f64]) {}

    /// Sets of variables that feed only on one another, so that from any depth of decay they may grow again. An
    /// adaptive method keeps their digits however small they all become.
    fn regrowing_sets(&self, _start: &Instant) -> Vec<Vec<usize>> {
        Vec::new()
    }

    fn event_count(&self) -> usize {
        0
    }

    /// Writes one number for each event, which fires when its number goes from negative to zero or more.
    fn conditions(&self, _now: &Instant, _conditions: &mut [f64]) {}

    /// Applies an event to the model and to `state`, which comes in as a copy of `now.state`.
    fn fire(&mut self, _event: usize, _now: &Instant, _state: &mut [f64]) {}
}

/// Writes [`Dynamics::jacobian`] into zeros or, if the model has none, central differences. `increment` says how far
/// to move a variable that has some value.
pub fn jacobian_or_differences(
    model: &dyn Dynamics,
    now: &Instant,
    increment: impl Fn(usize, f64) -> f64,
    columns: &mut [f64],
) {
    if model.jacobian(now, columns) {
        return;
    }
    let size = now.state.len();
    let (mut inputs, mut below) = ([now.state, now.delayed].concat(), vec![0.0; size]);
    let variables = (0..size).chain(model.delayed_variables().iter().copied());
    for (j, variable) in variables.enumerate() {
        let (here, column) = (inputs[j], &mut columns[j * size..][..size]);
        let [high, low] = [1.0, -1.0].map(|side| here + side * increment(variable, here));
        for (value, slope) in [(high, &mut *column), (low, &mut below[..])] {
            inputs[j] = value;
            let (state, delayed) = inputs.split_at(size);
            model.slope(&Instant { state, delayed, ..*now }, slope);
        }
        inputs[j] = here;
        column.iter_mut().zip(&below).for_each(|(entry, below)| *entry = (*entry - below) / (high - low));
    }
}

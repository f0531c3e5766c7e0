//! The rows, checks and reports that the dual-control labs have in common.

use crate::frame::prelude::*;
use homeolab_core::dual_control::run::{Halt, Model, Run, Schedule};
use homeolab_core::dual_control::{Input, Point, Verdict};
use homeolab_core::stats::JointMoments;

/// The most steps times units, or expected spikes, of a run.
pub const MOST_WORK: f64 = 2e9;
/// The steps between two pauses: a few ms.
const SLICE: u64 = 100_000;

/// A time constant or a duration, with a slider from `from` to `to` s.
pub const fn positive_time(default: &'static str, from: f64, to: f64) -> Param {
    Param::time(default, 1e-4, 1e9).log_slider(from, to)
}

const TARGET: Param = Param::number("20", 0.01, 1000.0).unit("Hz").slider(1.0, 40.0);
pub const R_X: Param =
    TARGET.about("r_x", "Intrinsic target", "The rate at which excitability stops changing.");
pub const R_G: Param = TARGET.default("21").about(
    "r_g",
    "Synaptic target",
    "The rate at which the gain stops changing; its lead over r_x sets the variance.",
);
pub const TAU_X: Param =
    positive_time("500s", 0.1, 1e5).about("τ_x", "Intrinsic time", "How slowly excitability adapts.");
pub const TAU_G: Param =
    positive_time("50000s", 0.1, 1e7).about("τ_g", "Synaptic time", "How slowly the gain adapts.");
pub const TAU_R: Param =
    positive_time("0.1s", 0.01, 10.0).about("τ_r", "Rate time", "How slowly the rate follows its input.");
pub const X0: Param = Param::number("10", -1e4, 1e4).slider(-40.0, 40.0).about(
    "x₀",
    "Starting excitability",
    "Where a path begins; drag its handle in the plane.",
);
pub const G0: Param = Param::number("4", 1e-6, 1e4).slider(0.1, 40.0).about(
    "g₀",
    "Starting gain",
    "Where a path begins; drag its handle in the plane.",
);
pub const EPOCH: Param = positive_time("100000s", 1.0, 1e6).about("", "Epoch", "How long each input lasts.");
pub const DT: Param =
    positive_time("0.1s", 1e-3, 1.0).about("Δt", "Time step", "The step of the simulation.");
pub const INPUT_MEAN: Param = Param::number("2,4", -1000.0, 1000.0).list(1, 8).slider(0.0, 10.0).about(
    "⟨I⟩",
    "Input mean",
    "The mean of the input in each epoch.",
);
pub const INPUT_SD: Param = Param::number("1,2", 0.0, 1000.0).list(1, 8).slider(0.0, 10.0).about(
    "σ_I",
    "Input spread",
    "The standard deviation of the input in each epoch.",
);

choices!(Verdict {
    Stable = "stable",
    Unstable = "unstable",
    WindUp = "wind_up",
    Collapse = "collapse",
    Line = "line",
    Marginal = "marginal",
    Single = "single",
});

/// The colours of the verdicts on a map.
pub const STABLE: (&str, Ink) = ("stable", Ink::Good);
pub const UNSTABLE: (&str, Ink) = ("unstable", Ink::Bad);
pub const WIND_UP: (&str, Ink) = ("wind_up", Ink::Caution);
pub const COLLAPSE: (&str, Ink) = ("collapse", Ink::Input);

pub const DIVERGED: ResultSpec = ResultSpec::switch("diverged", "Diverged");
pub const DIVERGED_AT: ResultSpec = ResultSpec::number("diverged_at", "Time of divergence", "s");
pub const X_FIXED: ResultSpec = ResultSpec::number("x_fixed", "Excitability at the fixed point", "");
pub const G_FIXED: ResultSpec = ResultSpec::number("g_fixed", "Gain at the fixed point", "");
pub const X_MEAN: ResultSpec = ResultSpec::list("x_mean", "Mean excitability", "").beside("x_fixed");
pub const G_MEAN: ResultSpec = ResultSpec::list("g_mean", "Mean gain", "");
pub const X_END: ResultSpec = ResultSpec::number("x_end", "Final excitability", "");
pub const G_END: ResultSpec = ResultSpec::number("g_end", "Final gain", "");
pub const RATE_MEAN: ResultSpec = ResultSpec::list("rate_mean", "Mean rate by epoch", "Hz").headline();
pub const RATE_VAR: ResultSpec = ResultSpec::list("rate_var", "Rate variance by epoch", "Hz²").headline();

/// A list parameter's name and entries.
type Named<'a> = (&'a str, &'a [f64]);

/// Two lists entry by entry. A list of one is repeated.
fn paired((first, left): Named, (second, right): Named) -> Result<Vec<(f64, f64)>, Error> {
    if left.len() != right.len() && left.len() > 1 && right.len() > 1 {
        let (lefts, rights) = (left.len(), right.len());
        let problem = format!(
            "it has {rights} values but {first} has {lefts}; allowed: lists of equal length, or a single value in either"
        );
        return Err(Error::new(second, &problem).with(first));
    }
    Ok((0..left.len().max(right.len())).map(|i| (left[i % left.len()], right[i % right.len()])).collect())
}

/// The input of each epoch.
pub fn inputs(means: Named, spreads: Named) -> Result<Vec<Input>, Error> {
    Ok(paired(means, spreads)?.into_iter().map(|(mean, spread)| Input { mean, spread }).collect())
}

pub fn starts(x0: &[f64], g0: &[f64]) -> Result<Vec<Point>, Error> {
    Ok(paired(("x0", x0), ("g0", g0))?.into_iter().map(|(x, g)| Point { x, g }).collect())
}

/// `epochs` epochs of the length that the parameter `name` gives, for `units` units stepped together.
pub fn schedule(
    (name, length): (&str, f64),
    dt: f64,
    epochs: usize,
    units: usize,
) -> Result<Schedule, Error> {
    let steps = (length / dt).round();
    let work = steps * (epochs * units) as f64;
    let allowed = if steps < 100.0 {
        "at least 100 steps".to_owned()
    } else if work > MOST_WORK {
        format!("2×10⁹ steps over all epochs, starts and units, where this makes {}", human::number(work))
    } else {
        return Ok(Schedule { epochs, steps: steps as u64, dt });
    };
    let (length, steps, dt) = (human::time(length), human::number(steps), human::time(dt));
    Err(Error::new(name, &format!("{length} is {steps} steps of dt = {dt}; allowed: {allowed}")).with("dt"))
}

/// Refuses the time constant `name` if it spans fewer than `steps` steps.
pub fn resolves(dt: f64, steps: f64, (name, tau): (&str, f64)) -> Result<(), Error> {
    if tau >= steps * dt * (1.0 - 1e-12) {
        return Ok(());
    }
    let times = if steps > 1.0 { format!("{steps} times ") } else { String::new() };
    let (tau, dt) = (human::time(tau), human::time(dt));
    Err(Error::new(name, &format!("{tau} is too short for dt = {dt}; allowed: {name} of at least {times}dt"))
        .with("dt"))
}

/// A rough time in a browser, in s, for `units` units.
pub fn seconds(schedule: Schedule, units: usize, per_step: f64) -> f64 {
    schedule.steps as f64 * (schedule.epochs * units) as f64 * per_step
}

/// Something that is computed in slices.
pub trait Simulation {
    /// Does a `1/share` part of a slice, and returns the progress from 0 to 1.
    fn work(&mut self, share: u32) -> f64;

    /// Why and when, in s, it ended early.
    fn ending(&self) -> Option<(Halt, f64)>;
}

impl<M: Model<N>, const N: usize> Simulation for Run<M, N> {
    fn work(&mut self, share: u32) -> f64 {
        self.advance(SLICE / u64::from(share));
        self.progress()
    }

    fn ending(&self) -> Option<(Halt, f64)> {
        self.halt()
    }
}

/// Runs one simulation for each start side by side, drawing as they go, and reports how the first one ended.
/// A sweep needs the first only, and none if it asks for nothing but `theory`.
pub async fn stream<S: Simulation>(
    cx: &Context,
    simulations: &mut Vec<S>,
    measured: &[ResultSpec],
    draw: impl Fn(&mut View, &[S]),
) {
    if !cx.wants_figures() {
        if !measured.iter().any(|result| cx.wants(&[&result.name])) {
            return;
        }
        simulations.truncate(1);
    }
    let (count, mut progress) = (simulations.len() as u32, 0.0);
    while progress < 1.0 {
        cx.preview(|view| draw(view, simulations));
        cx.pause(progress).await;
        progress = simulations.iter_mut().map(|simulation| simulation.work(count)).fold(1.0, f64::min);
    }
    let ending = simulations[0].ending();
    cx.value("diverged", matches!(ending, Some((Halt::Diverged, _))));
    cx.value("diverged_at", ending.filter(|ending| ending.0 == Halt::Diverged).map(|ending| ending.1));
    for sentence in endings(simulations) {
        cx.warn(&sentence);
    }
    cx.draw(|view| draw(view, simulations));
}

/// A sentence for each simulation that ended early.
fn endings<S: Simulation>(simulations: &[S]) -> Vec<String> {
    let describe = |(index, simulation): (usize, &S)| {
        let (halt, time) = simulation.ending()?;
        let who = if simulations.len() > 1 {
            format!("The path from start {}", index + 1)
        } else {
            "The run".into()
        };
        let time = human::time(time);
        Some(match halt {
            Halt::Diverged => format!("{who} diverged after {time}: a variable passed a million."),
            Halt::TooMuchWork => {
                format!("{who} was stopped after {time}, at the limit on spikes or solver steps.")
            }
        })
    };
    simulations.iter().enumerate().filter_map(describe).collect()
}

/// Gives the theory's verdict, and adds it if a simulation came to a bad end.
pub fn judge<S: Simulation>(view: &mut View, verdict: Verdict, sentence: &str, simulations: &[S]) {
    let ending = endings(simulations).into_iter().next();
    let tone = match verdict {
        _ if ending.is_some() => Tone::Bad,
        Verdict::Stable => Tone::Good,
        Verdict::Line | Verdict::Marginal | Verdict::Single => Tone::Caution,
        Verdict::Unstable | Verdict::WindUp | Verdict::Collapse => Tone::Bad,
    };
    view.verdict(tone, &ending.map_or_else(|| sentence.to_owned(), |ending| format!("{sentence} {ending}")));
}

/// The second half of each epoch of a run that has reached its end.
pub struct Halves<'a, const N: usize> {
    cx: &'a Context,
    pub epochs: Vec<JointMoments<N>>,
    /// The run's last sample.
    pub last: [f64; N],
}

impl<'a, const N: usize> Halves<'a, N> {
    pub fn of<M>(cx: &'a Context, run: &Run<M, N>) -> Option<Self> {
        Some(Self { cx, epochs: run.epoch_tails(2)?, last: run.blocks().last()?.last })
    }

    /// Reports a list with one entry for each epoch.
    pub fn report(&self, name: &'static str, measure: &dyn Fn(&JointMoments<N>) -> f64) {
        self.cx.value(name, self.epochs.iter().map(measure).collect::<Vec<_>>());
    }

    pub fn report_means(&self, names_and_quantities: &[(&'static str, usize)]) {
        for &(name, quantity) in names_and_quantities {
            self.report(name, &|half| half.of(quantity).mean());
        }
    }

    pub fn report_variance(&self, name: &'static str, quantity: usize) {
        self.report(name, &|half| half.of(quantity).variance());
    }
}

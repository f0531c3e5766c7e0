//! A rate unit under intrinsic and synaptic control (Cannon and Miller 2017, Figs 1 to 5).

use super::course::{CONTROLLERS, Expected, History, Timeline, moment_panels};
use super::dual_verdict;
use super::evidence::{self, Doubt, Forecast, Measured};
use super::plane::{BACKGROUND, Background, PLANE, Portrait};
use super::rows::*;
use super::schedule::{inputs, resolves, schedule, seconds, starts};
use super::streaming::{Divergence, Halves, Simulation, judge, stream};
use crate::frame::prelude::*;
use crate::twins;
use homeolab_core::dual_control::moments::{Averaged, Controller, Pair};
use homeolab_core::dual_control::rate_unit::{G, NoisyUnit, RATE, RateUnit, X};
use homeolab_core::dual_control::run::{Schedule, StochasticMap};
use homeolab_core::dual_control::trajectory::Trajectory;
use homeolab_core::dual_control::{Point, Verdict};
use homeolab_core::random::Gaussian;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Noisy,
    Averaged,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Rule {
    Dual,
    XOnly,
    GOnly,
}

/// A control function; its value is its power.
#[derive(Clone, Copy)]
pub enum Function {
    Linear = 1,
    Quadratic = 2,
    Cubic = 3,
}

choices!(Mode { Noisy = "noisy", Averaged = "averaged" });
choices!(Rule { Dual = "dual", XOnly = "x_only", GOnly = "g_only" });
choices!(Function { Linear = "linear", Quadratic = "quadratic", Cubic = "cubic" });

params! {
    pub struct Dual {
        mode: Mode = Param::choice("noisy", Mode::WORDS)
            .about("", "System", "Simulate the noisy rate, or solve the equations averaged over the noise."),
        rule: Rule = Param::choice("dual", Rule::WORDS)
            .about("", "Controllers", "Which variables adapt; the other stays at its start."),
        f_x: Function = Param::choice("linear", Function::WORDS)
            .about("f_x", "Intrinsic function", "The power of the rate that excitability watches."),
        f_g: Function = Param::choice("quadratic", Function::WORDS)
            .about("f_g", "Synaptic function", "The power of the rate that the gain watches."),
        r_x: f64 = R_X,
        r_g: f64 = R_G.default("24"),
        tau_x: f64 = TAU_X,
        tau_g: f64 = TAU_G,
        tau_r: f64 = TAU_R,
        phi: Vec<f64> = Param::number("0.5,2.5", -1000.0, 1000.0).list(1, 8).slider(-2.0, 4.0)
            .about("φ", "Input mean", "The mean of each input in turn."),
        sigma: Vec<f64> = Param::number("0.25,0.75", 0.0, 1000.0).list(1, 8).slider(0.0, 3.0)
            .about("σ", "Input noise", "How noisy each input in turn is."),
        tau_input: f64 = Param::time("0s", 0.0, 1e9).log_slider(0.1, 100.0)
            .about("τ_I", "Input correlation", "How long the input's fluctuations last; 0 makes it white."),
        eta: f64 = Param::number("0", 0.0, 1000.0).slider(0.0, 12.0)
            .about("η", "Intrinsic noise", "Noise that the gain cannot turn down; it puts a floor under the variance."),
        x0: Vec<f64> = X0.default("0").list(1, 4),
        g0: Vec<f64> = G0.default("10").list(1, 4),
        epoch: f64 = EPOCH.default("40000s"),
        dt: f64 = DT.default("0.01s").only_if("mode", "noisy"),
        background: Background = BACKGROUND,
        seed: u32 = Param::seed().only_if("mode", "noisy"),
    }
}

const MOMENTS: FigureSpec = FigureSpec::new(
    "moments",
    "Mean and variance",
    Shape::Half,
    "The rate's mean and variance against time. Two cooperating controllers bring both back to the dashed \
     values, whatever the input.",
);

/// The setting of Figs 1 and 2.
macro_rules! averaged {
    ($keys:literal) => {
        concat!("mode=averaged&phi=1&tau_x=1&tau_g=0.125&r_x=2.5&r_g=3.5&x0=0,4&g0=1,3&", $keys)
    };
}

/// The setting of Figs 4 and 5.
macro_rules! one_input {
    ($keys:literal) => {
        concat!("phi=0.5&sigma=0.25&x0=0,30&g0=10,30&", $keys)
    };
}

const PRESETS: &[Preset] = &[
    Preset::new(
        "cannon_1",
        "Constant input makes them fight (Fig 1)",
        averaged!("sigma=0&epoch=10"),
        "Without fluctuations the two nullclines are parallel, and the controllers fight.",
    ),
    Preset::new(
        "cannon_1a",
        "The controllers wind up (Fig 1A)",
        averaged!("sigma=0&epoch=10"),
        "The gain wants a higher rate than excitability does, so one rises and the other falls for ever.",
    ),
    Preset::new(
        "cannon_1b",
        "The gain collapses (Fig 1B)",
        averaged!("sigma=0&epoch=10&r_x=3.5&r_g=2.5"),
        "The gain wants the lower rate, and loses the fight by going to zero.",
    ),
    Preset::new(
        "cannon_1c",
        "Equal targets rest anywhere (Fig 1C)",
        averaged!("sigma=0&epoch=10&r_x=3&r_g=3"),
        "The nullclines coincide, and each start stops somewhere else on them.",
    ),
    Preset::new(
        "cannon_2a",
        "Noise makes peace (Fig 2A)",
        averaged!("sigma=0.0316227766&epoch=200"),
        "A little noise bends the gain's nullcline until it crosses the other at a stable point.",
    ),
    Preset::new(
        "cannon_2b",
        "Exchanged targets collapse the gain (Fig 2B)",
        averaged!("sigma=0.0316227766&epoch=10&r_x=3.5&r_g=2.5"),
        "The targets ask for a negative variance, and the gain collapses.",
    ),
    Preset::new(
        "cannon_2c",
        "Exchanged mechanisms are unstable (Fig 2C)",
        averaged!(
            "sigma=0.0316227766&epoch=200&r_x=3.5&r_g=2.5&f_x=quadratic&f_g=linear&tau_x=0.125&tau_g=1&x0=-30,-35&g0=32,38"
        ),
        "The same fixed point is now a saddle: one start collapses and the other diverges.",
    ),
    Preset::new(
        "cannon_3",
        "Mean and variance survive a new input (Fig 3)",
        "x0=0,30&g0=10,30",
        "The fixed point moves with the input, so that the rate keeps its mean and its variance.",
    ),
    Preset::new(
        "cannon_4a",
        "Fast controllers wander (Fig 4A)",
        one_input!("tau_x=10&tau_g=1000&epoch=10000"),
        "Controllers that are fifty times faster wander widely, but stay near the fixed point.",
    ),
    Preset::new(
        "cannon_4c",
        "Slow input makes them wander (Fig 4C)",
        one_input!("tau_input=10&sigma=2.5125&epoch=100000"),
        "An input with long fluctuations makes the controllers wander too.",
    ),
    Preset::new(
        "cannon_5a",
        "Some intrinsic noise (Fig 5A)",
        one_input!("eta=2"),
        "Intrinsic noise supplies a part of the variance, so a little less gain is needed.",
    ),
    Preset::new(
        "cannon_5c",
        "Too much intrinsic noise (Fig 5C)",
        one_input!("eta=10"),
        "Intrinsic noise alone exceeds the variance that is asked for, and the gain collapses.",
    ),
];

results! {
    struct Theory {
        verdict: &'static str = ResultSpec::word("Verdict", &[STABLE, UNSTABLE, WIND_UP, COLLAPSE, ("line", Ink::Rate)]),
        char_mean: Option<f64> = ResultSpec::number("Mean by Theorem 1", "Hz"),
        char_var: Option<f64> = ResultSpec::number("Variance by Theorem 1", "Hz²"),
        approx_var: Option<f64> = ResultSpec::number("Variance to first order", "Hz²"),
        var_floor: f64 = ResultSpec::number("Variance at zero gain", "Hz²"),
        fixed_point: Option<FixedPoint>,
    }

    struct FixedPoint {
        fixed_mean: f64 = ResultSpec::number("Mean at the fixed point", "Hz"),
        fixed_var: f64 = ResultSpec::number("Variance at the fixed point", "Hz²"),
        x_fixed: f64 = X_FIXED,
        g_fixed: f64 = G_FIXED,
        theorem2: f64 = ResultSpec::number("Stability condition of Theorem 2", ""),
        eigen_re: Vec<f64> = ResultSpec::list("Eigenvalues, real parts", "1/s"),
        growth_rate: f64 = ResultSpec::number("Growth rate", "1/s"),
        eigen_im: f64 = ResultSpec::number("Eigenvalues, imaginary part", "1/s"),
    }

    struct Simulated {
        rate_mean: Vec<f64> = RATE_MEAN.beside("fixed_mean"),
        rate_var: Vec<f64> = RATE_VAR.beside("fixed_var"),
        x_mean: Vec<f64> = X_MEAN,
        g_mean: Vec<f64> = G_MEAN.beside("g_fixed").headline(),
        g_sd: Vec<f64> = ResultSpec::list("Standard deviation of the gain", ""),
        x_end: f64 = X_END,
        g_end: f64 = G_END,
    }
}

impl Lab for Dual {
    const SKETCH: Option<Sketch> = super::diagram::DUAL;

    fn describe() -> LabSpec {
        LabSpec {
            name: "dual".into(),
            title: "Two controllers".into(),
            question: "Can two controllers share one firing rate?".into(),
            summary: "Excitability x shifts a neuron's rate and synaptic gain g scales it, and each chases its own \
                      target. They need not fight: with a fluctuating input, one ends up holding the mean and the \
                      other the variance. Drag r_g below r_x, or turn the noise off, and they fight.".into(),
            methods: "We used the model of Cannon and Miller (2017, doi:10.1186/s13408-017-0043-7), in which two slow \
                      controllers adjust the excitability and the synaptic gain of a rate unit. The fixed point is that of \
                      the averaged system, and the eigenvalues of its exact Jacobian decide its stability.".into(),
            featured: texts(&["r_x", "r_g", "sigma", "eta", "mode"]),
            presets: PRESETS.to_vec(),
            results: [Theory::specs(), Simulated::specs(), Divergence::specs()].concat(),
            figures: vec![PLANE, CONTROLLERS, MOMENTS],
            equations: texts(&[
                r"τ_r \frac{dr}{dt} = −r + g I + x + η ξ",
                r"τ_x \frac{dx}{dt} = f_x(r_x) − f_x(r)",
                r"τ_g \frac{dg}{dt} = g [f_g(r_g) − f_g(r)]",
                r"τ_I \frac{dI}{dt} = φ − I + σ ξ′",
            ]),
            inks: inks(&[("r", Ink::Rate), ("x", Ink::Threshold), ("g", Ink::Gain), ("I", Ink::Input)]),
            sampled: true,
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        let (unit, starts) = (self.unit()?, starts(&self.x0, &self.g0)?);
        Ok(self.schedule(&unit, &starts)?.map_or(0.02, |schedule| seconds(schedule, starts.len(), 4e-8)))
    }

    fn theory(&self, cx: &Context) -> Result<(), Error> {
        let systems = self.systems(&self.unit()?, self.pair(Rule::Dual));
        let last = systems[systems.len() - 1];
        cx.report(Theory {
            verdict: last.verdict().word(),
            char_mean: last.pair.characteristic().map(|rate| rate.mean),
            char_var: last.pair.characteristic().map(|rate| rate.variance),
            approx_var: last.pair.approximate_variance(),
            var_floor: last.response.floor,
            fixed_point: last.fixed_point().map(|fixed| FixedPoint {
                fixed_mean: fixed.rate.mean,
                fixed_var: fixed.rate.variance,
                x_fixed: fixed.at.x,
                g_fixed: fixed.at.g,
                theorem2: fixed.theorem2,
                eigen_re: fixed.eigen_re.to_vec(),
                growth_rate: fixed.eigen_re[0].max(fixed.eigen_re[1]),
                eigen_im: fixed.eigen_im,
            }),
        });
        cx.methods(|| match self.mode {
            Mode::Noisy => {
                "The rate took exact Ornstein-Uhlenbeck steps, and the controllers Euler steps.".into()
            }
            _ => {
                "The averaged system was integrated by the Radau IIA method, with a tolerance of 10⁻⁹.".into()
            }
        });
        if self.rule != Rule::Dual {
            cx.warn("The theory's results, with its verdict, describe both controllers together and not this run.");
        }
        Ok(())
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        let (unit, starts) = (self.unit()?, starts(&self.x0, &self.g0)?);
        let schedule = self.schedule(&unit, &starts)?;
        let systems = self.systems(&unit, self.pair(Rule::Dual));
        let last = systems[systems.len() - 1];
        let portrait = Portrait {
            adapts: [self.rule != Rule::GOnly, self.rule != Rule::XOnly],
            verdict: last.verdict(),
            timeline: schedule.map_or(Timeline { epochs: systems.len(), epoch: self.epoch }, Timeline::from),
            systems,
            starts,
            start_lengths: [self.x0.len(), self.g0.len()],
            background: self.background,
            in_hertz: true,
            headroom: if schedule.is_some() { 1.75 } else { 1.2 },
        };
        match schedule {
            Some(schedule) => self.simulate(cx, &unit, schedule, &portrait).await,
            None => self.solve(cx, &unit, &portrait).await,
        }
    }
}

impl Dual {
    fn unit(&self) -> Result<RateUnit, Error> {
        let inputs = inputs(("phi", &self.phi), ("sigma", &self.sigma))?;
        Ok(RateUnit { tau_r: self.tau_r, tau_input: self.tau_input, eta: self.eta, inputs })
    }

    /// `None` for the averaged system, which picks its own steps.
    fn schedule(&self, unit: &RateUnit, starts: &[Point]) -> Result<Option<Schedule>, Error> {
        if self.mode == Mode::Averaged {
            return Ok(None);
        }
        if self.tau_input > 0.0 {
            resolves(self.dt, 10.0, ("tau_input", self.tau_input))?;
        }
        schedule(("epoch", self.epoch), self.dt, unit.inputs.len(), starts.len()).map(Some)
    }

    fn pair(&self, rule: Rule) -> Pair {
        let tau = |tau: f64, frozen_by: Rule| if rule == frozen_by { f64::INFINITY } else { tau };
        Pair {
            x: Controller { power: self.f_x as u32, target: self.r_x, tau: tau(self.tau_x, Rule::GOnly) },
            g: Controller { power: self.f_g as u32, target: self.r_g, tau: tau(self.tau_g, Rule::XOnly) },
        }
    }

    fn systems(&self, unit: &RateUnit, pair: Pair) -> Vec<Averaged> {
        unit.inputs.iter().map(|&input| Averaged { pair, response: unit.response(input) }).collect()
    }

    async fn simulate(
        &self,
        cx: &Context,
        unit: &RateUnit,
        schedule: Schedule,
        portrait: &Portrait,
    ) -> Result<(), Error> {
        let run = |(&start, purpose): (&Point, u32)| {
            NoisyUnit::new(unit, self.pair(self.rule), start, self.dt)
                .into_run(schedule, Gaussian::new(self.seed, purpose))
        };
        let mut runs: Vec<_> = portrait.starts.iter().zip(0..).map(run).collect();
        evidence::check_step(cx, self.dt, self.pair(self.rule).speed(1.0));
        let doubts = |run: &_| self.doubts(portrait, Measured::of(run, RATE, G));
        stream(cx, &mut runs, |view, runs| {
            let histories: Vec<_> =
                runs.iter().zip(&portrait.starts).map(|(run, &start)| History::of(run, start)).collect();
            self.draw(view, portrait, &histories, runs);
            evidence::qualify(view, &doubts(&runs[0]));
        })
        .await?;
        evidence::warn(cx, &doubts(&runs[0]));
        if let Some(halves) = Halves::of(&runs[0]) {
            cx.report(Simulated {
                rate_mean: halves.means(RATE),
                rate_var: halves.variances(RATE),
                x_mean: halves.means(X),
                g_mean: halves.means(G),
                g_sd: halves.each(|half| half.of(G).sd()),
                x_end: halves.last[X],
                g_end: halves.last[G],
            });
        }
        Ok(())
    }

    async fn solve(&self, cx: &Context, unit: &RateUnit, portrait: &Portrait) -> Result<(), Error> {
        let systems = self.systems(unit, self.pair(self.rule));
        let mut paths: Vec<_> = portrait
            .starts
            .iter()
            .map(|&start| Trajectory::new(systems.clone(), self.epoch, start))
            .collect();
        let history = |trajectory: &Trajectory| {
            let mut history = History::default();
            for mark in &trajectory.path.marks {
                let rate = systems[mark.epoch].response.moments(mark.at);
                history.points.push((mark.time, mark.at));
                history.means.push((mark.time, rate.mean));
                history.variances.push((mark.time, rate.variance));
            }
            history
        };
        let measured = |path: &Trajectory| {
            let ends = path.epoch_ends()?;
            let rates = systems.iter().zip(ends).map(|(system, &at)| system.response.moments(at));
            Some(Measured { rates: rates.collect(), final_gain: ends.last()?.g })
        };
        stream(cx, &mut paths, |view, paths| {
            self.draw(view, portrait, &paths.iter().map(history).collect::<Vec<_>>(), paths);
            evidence::qualify(view, &self.doubts(portrait, measured(&paths[0])));
        })
        .await?;
        evidence::warn(cx, &self.doubts(portrait, measured(&paths[0])));
        let Some(ends @ [.., last]) = paths[0].epoch_ends() else { return Ok(()) };
        let rates = || systems.iter().zip(ends).map(|(system, &at)| system.response.moments(at));
        cx.report(Simulated {
            rate_mean: rates().map(|rate| rate.mean).collect(),
            rate_var: rates().map(|rate| rate.variance).collect(),
            x_mean: ends.iter().map(|at| at.x).collect(),
            g_mean: ends.iter().map(|at| at.g).collect(),
            g_sd: vec![0.0; ends.len()],
            x_end: last.x,
            g_end: last.g,
        });
        Ok(())
    }

    /// The theory makes no claim about one controller alone.
    fn doubts(&self, portrait: &Portrait, measured: Option<Measured>) -> Vec<Doubt> {
        if self.rule != Rule::Dual {
            return Vec::new();
        }
        let expected = |system: &Averaged| (system.verdict(), system.demand());
        let epochs = portrait.systems.iter().map(expected).collect();
        Forecast { epochs, first_gain: self.g0[0], units: ["Hz", "Hz²"] }.doubts(measured)
    }

    fn draw<S: Simulation>(
        &self,
        view: &mut View,
        portrait: &Portrait,
        histories: &[History],
        simulations: &[S],
    ) {
        let system = &portrait.systems[portrait.systems.len() - 1];
        if self.rule == Rule::Dual {
            judge(view, portrait.verdict, &dual_verdict::sentence(system), simulations);
        } else {
            let who = if self.rule == Rule::XOnly { "excitability" } else { "the gain" };
            let alone =
                format!("Only {who} adapts. It can hold the mean of the rate or its spread, but not both.");
            judge(view, Verdict::Single, &alone, simulations);
            view.offer("Let both adapt", "rule=dual");
        }
        if let Ok(unit) = self.unit() {
            twins::dual_control::of_dual(&unit, self.pair(self.rule), portrait.starts[0], self.epoch)
                .offer(view);
        }
        let asked = system.demand();
        let expected = Expected {
            mean: asked.map(|rate| rate.mean),
            variance: asked.map(|rate| rate.variance),
            floor: system.response.floor,
        };
        portrait.draw(
            view,
            histories,
            MOMENTS.stacked(moment_panels(portrait.timeline, histories, Ink::Rate, true, expected)),
        );
    }
}

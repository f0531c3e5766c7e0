//! Dual control tunes a recurrent network into an integrator (Cannon and Miller 2017, Figs 6 and 7).

use super::evidence::{self, Doubt};
use super::integrator_figures::{FIGURES, Scene};
use super::rows::*;
use super::schedule::{resolves, schedule, seconds, starts};
use super::streaming::{Divergence, judge, stream};
use crate::frame::prelude::*;
use homeolab_core::dual_control::integrator::NoisyNetwork;
use homeolab_core::dual_control::integrator_theory::{Network, Targets, Tuned};
use homeolab_core::dual_control::rate_unit::{G, RATE, X};
use homeolab_core::dual_control::run::{EpochRun, Schedule, StochasticMap};
use homeolab_core::dual_control::{Point, Verdict};
use homeolab_core::random::Gaussian;

params! {
    pub struct Integrator {
        n: u32 = Param::whole("1", 1.0, 2000.0).log_slider(1.0, 200.0)
            .about("N", "Units", "How many units share the mean rate; one is a self-exciting unit."),
        r_x: f64 = R_X,
        r_g: f64 = R_G,
        r_g_first: Option<f64> = R_G.default("auto").or_auto()
            .about("r_g0", "First unit's target", "A synaptic target for the first unit alone; one such unit can tune the network."),
        r_x_spread: f64 = Param::number("0", 0.0, 200.0).unit("Hz").slider(0.0, 4.0)
            .about("", "Spread of targets", "The standard deviation of r_x over the units, up to r_x/5."),
        gap_spread: f64 = Param::number("0", 0.0, 1.0)
            .about("", "Spread of gaps", "By what share r_g − r_x differs between units."),
        tau_x: f64 = TAU_X.default("40000s").log_slider(100.0, 1e6),
        tau_g: f64 = TAU_G.default("4000000s").log_slider(1e4, 1e8),
        tau_r: f64 = TAU_R.default("1s").log_slider(0.4, 10.0),
        phi: f64 = Param::number("0", 0.0, 1000.0).slider(0.0, 10.0).about("φ", "Input mean", "The mean of the shared input."),
        sigma: f64 = Param::number("1", 0.0, 1000.0).slider(0.0, 10.0)
            .about("σ", "Input noise", "The amplitude of the noise that all units share."),
        eta: f64 = Param::number("1", 0.01, 1000.0).slider(0.01, 10.0)
            .about("η", "Private noise", "The amplitude of each unit's own noise."),
        x0: Vec<f64> = X0.list(1, 4).slider(-5.0, 25.0),
        g0: Vec<f64> = Param { max: 0.999, ..G0 }.default("0.5").list(1, 4).slider(0.01, 0.999),
        duration: f64 = positive_time("2000000s", 1e3, 1e7).about("", "Duration", "How long the network adapts."),
        dt: f64 = DT,
        pulse_gap: f64 = positive_time("5s", 0.5, 100.0).about("", "Pulse gap", "The time between the pulses that probe the memory."),
        seed: u32 = Param::seed(),
    }
}

results! {
    struct Theory {
        verdict: &'static str = ResultSpec::word("Verdict", &[STABLE, COLLAPSE]),
        char_mean: f64 = ResultSpec::number("Mean that the units ask for", "Hz"),
        char_var: f64 = ResultSpec::number("Variance that the units ask for", "Hz²"),
        var_floor: f64 = ResultSpec::number("A unit's variance at zero gain", "Hz²"),
        x_fixed: Option<f64> = X_FIXED,
        g_fixed: Option<f64> = G_FIXED,
        var_fixed: Option<f64> = ResultSpec::number("Variance of the mean rate at rest", "Hz²"),
        tau_fixed: Option<f64> = ResultSpec::number("Memory at rest", "s").headline(),
        retention_before: f64 = ResultSpec::number("Retention before tuning", "").headline(),
    }

    struct Simulated {
        rate_mean: f64 = ResultSpec::number("Mean rate", "Hz").beside("char_mean"),
        rate_var: f64 = ResultSpec::number("Variance of the mean rate", "Hz²").beside("var_fixed"),
        x_mean: f64 = ResultSpec::number("Mean excitability", "").beside("x_fixed"),
        g_mean: f64 = ResultSpec::number("Mean gain", "").beside("g_fixed").headline(),
        retention_after: f64 = ResultSpec::number("Retention after tuning", "").headline(),
    }
}

impl Lab for Integrator {
    const SKETCH: Option<Sketch> = super::diagram::INTEGRATOR;

    fn describe() -> LabSpec {
        LabSpec {
            name: "integrator".into(),
            title: "A self-tuning memory".into(),
            question: "Can homeostasis tune a network to hold a short-term memory?".into(),
            summary: "Units that excite themselves can vary widely only if their feedback almost cancels their leak. \
                      So controllers that ask for a large variance push the gain to just below 1, and the network \
                      becomes an integrator. Raise r_g for a longer memory.".into(),
            methods: "We used the recurrent network of Cannon and Miller (2017, doi:10.1186/s13408-017-0043-7), in which \
                      each rate unit has two homeostatic controllers. It was integrated by the Euler-Maruyama method, and \
                      results are means over the last quarter of the run. The predicted gain was found by bisection on the \
                      stationary variances.".into(),
            featured: texts(&["r_g", "sigma", "eta", "pulse_gap"]),
            presets: vec![
                Preset::new(
                    "cannon_6",
                    "A large variance needs a gain near 1 (Fig 6)",
                    "eta=2.2360679775",
                    "The variance climbs without bound as the gain nears 1, so a large one is met only there.",
                ),
                Preset::new(
                    "cannon_7a",
                    "One unit tunes its memory (Fig 7A)",
                    "x0=10,2&g0=0.5,0.8",
                    "From either start, a self-exciting unit tunes itself to hold its input for 42 s.",
                ),
                Preset::new(
                    "cannon_7b",
                    "A network tunes its memory (Fig 7B)",
                    "n=200&r_g=22&r_x_spread=1&gap_spread=1&tau_x=5000&tau_g=1000000&duration=120000&dt=0.25",
                    "Two hundred units with different targets tune their mean gain to just below 1.",
                ),
            ],
            results: [Theory::specs(), Simulated::specs(), Divergence::specs()].concat(),
            figures: FIGURES.to_vec(),
            equations: texts(&[
                r"τ_r \frac{dr_i}{dt} = −r_i + g_i (R + φ + σ ξ) + x_i + η ξ_i",
                r"τ_x \frac{dx_i}{dt} = r_{x,i} − r_i",
                r"τ_g \frac{dg_i}{dt} = g_i (r_{g,i}^2 − r_i^2)",
                r"\text{var } R = \frac{G^2 σ^2 + η^2/N}{2 τ_r (1 − G)}",
            ]),
            inks: inks(&[
                ("r_i", Ink::Rate),
                ("R", Ink::Rate),
                ("x_i", Ink::Threshold),
                ("g_i", Ink::Gain),
                ("G", Ink::Gain),
            ]),
            sampled: true,
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        let (starts, schedule) = self.setup()?;
        Ok(seconds(schedule, starts.len(), 2e-8 + 7e-9 * f64::from(self.n)))
    }

    fn theory(&self, cx: &Context) -> Result<(), Error> {
        let network = self.network();
        let tuned = network.tuned();
        cx.report(Theory {
            verdict: verdict(tuned).word(),
            char_mean: network.demand().mean,
            char_var: network.demand().variance,
            var_floor: network.variance_floor(),
            x_fixed: tuned.map(|tuned| tuned.at.x),
            g_fixed: tuned.map(|tuned| tuned.at.g),
            var_fixed: tuned.map(|tuned| tuned.variance),
            tau_fixed: tuned.map(|tuned| tuned.memory),
            retention_before: network.retention(self.g0[0], self.pulse_gap),
        });
        Ok(())
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        let ((starts, schedule), network) = (self.setup()?, self.network());
        let tuned = network.tuned();
        let run = |(&start, purpose): (&Point, u32)| {
            NoisyNetwork::new(&network, start, self.dt).into_run(schedule, Gaussian::new(self.seed, purpose))
        };
        self.check_step(cx, &network);
        let mut runs: Vec<_> = starts.iter().zip(0..).map(run).collect();
        stream(cx, &mut runs, |view, runs| {
            judge(view, verdict(tuned), &self.sentence(&network, tuned), runs);
            evidence::qualify(view, self.doubt(tuned, &runs[0]).as_slice());
            let (pulse_gap, r_x, start_lengths) = (self.pulse_gap, self.r_x, [self.x0.len(), self.g0.len()]);
            Scene { pulse_gap, r_x, start_lengths, network: &network, tuned, starts: &starts, runs }
                .draw(view);
        })
        .await?;
        evidence::warn(cx, self.doubt(tuned, &runs[0]).as_slice());

        if let Some([tail]) = runs[0].epoch_tails(4).as_deref() {
            cx.report(Simulated {
                rate_mean: tail.of(RATE).mean(),
                rate_var: tail.of(RATE).variance(),
                x_mean: tail.of(X).mean(),
                g_mean: tail.of(G).mean(),
                retention_after: network.retention(tail.of(G).mean(), self.pulse_gap),
            });
        }
        Ok(())
    }
}

fn verdict(tuned: Option<Tuned>) -> Verdict {
    if tuned.is_some() { Verdict::Stable } else { Verdict::Collapse }
}

impl Integrator {
    fn setup(&self) -> Result<(Vec<Point>, Schedule), Error> {
        if self.r_x_spread > self.r_x / 5.0 * (1.0 + 1e-12) {
            let [given, most] = [self.r_x_spread, self.r_x / 5.0].map(human::number);
            let problem =
                format!("{given} could make a target negative; allowed: 0 to r_x/5, which is {most}");
            return Err(Error::new("r_x_spread", &problem).with("r_x"));
        }
        resolves(self.dt, 4.0, ("tau_r", self.tau_r))?;
        let starts = starts(&self.x0, &self.g0)?;
        let schedule = schedule(("duration", self.duration), self.dt, 1, starts.len() * self.n as usize)?;
        Ok((starts, schedule))
    }

    fn network(&self) -> Network {
        let Self { tau_r, tau_x, tau_g, phi, sigma, eta, .. } = *self;
        let mut targets =
            Targets { x: self.r_x, g: self.r_g }.scattered(self.n, self.r_x_spread, self.gap_spread);
        targets[0].g = self.r_g_first.unwrap_or(targets[0].g);
        Network { targets, tau_r, tau_x, tau_g, phi, sigma, eta }
    }

    fn check_step(&self, cx: &Context, network: &Network) {
        // Near G = 1 the rates carry the gain's changes along, so the controllers' own pace is what counts.
        let target = self.r_x.max(self.r_g).max(self.r_g_first.unwrap_or(0.0));
        evidence::check_step(cx, self.dt, (2.0 * target * target / self.tau_g).max(1.0 / self.tau_x));
        // Euler's method adds dt/(2τ_r − dt) to the variance that a unit's own noise gives.
        let added = network.variance_floor() * self.dt / (2.0 * self.tau_r - self.dt);
        let room = network.demand().variance - network.variance_floor();
        if room > 0.0 && added > 0.1 * room {
            cx.warn(&format!(
                "The time step dt = {} adds to the units' own noise, which leaves less variance for the feedback to \
                 make. Use a smaller dt.",
                human::time(self.dt)
            ));
        }
    }

    /// If the finished run's memory is not within half of the theory's, or its gain has not died as it should.
    fn doubt<M, const N: usize>(&self, tuned: Option<Tuned>, run: &EpochRun<M, N>) -> Option<Doubt> {
        let gain = run.epoch_tails(4)?[0].of(G).mean();
        let agrees = match tuned {
            Some(tuned) => (1.0 / 1.5..1.5).contains(&((1.0 - gain) / (1.0 - tuned.at.g))),
            None => gain <= 0.1 * self.g0[0],
        };
        (!agrees).then(|| Doubt::of_gain(gain))
    }

    fn sentence(&self, network: &Network, tuned: Option<Tuned>) -> String {
        let Some(Tuned { at, memory, .. }) = tuned else {
            return format!(
                "Collapse: no unit asks for more variance than the {} that its own noise gives, so the feedback \
                 dies and nothing is remembered.",
                human::quantity(network.variance_floor(), "Hz²")
            );
        };
        let (before, after) = (human::time(self.tau_r / (1.0 - self.g0[0])), human::time(memory));
        let change = match at.g > self.g0[0] {
            _ if before == after => format!("keeps the memory at {after}"),
            true => format!("stretches the memory from {before} to {after}"),
            false => format!("shortens the memory from {before} to {after}"),
        };
        format!(
            "Stable: the gain tunes itself to {}, which {change}. Then {} of a pulse is left after {}.",
            human::number(at.g),
            human::percent(network.retention(at.g, self.pulse_gap)),
            human::time(self.pulse_gap),
        )
    }
}

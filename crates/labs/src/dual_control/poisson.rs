//! Dual control of a spiking neuron through a calcium-like sensor (Cannon and Miller 2017, Example 3).

use super::course::{CONTROLLERS, Expected, History, moment_panels, predicted};
use super::evidence::{self, Forecast, Measured};
use super::plane::{BACKGROUND, Background, PLANE, Portrait};
use super::rows::*;
use super::schedule::{MOST_WORK, inputs, resolves, schedule, seconds};
use super::streaming::{Divergence, Halves, judge, stream};
use crate::frame::prelude::*;
use homeolab_core::dual_control::moments::{Controller, Pair};
use homeolab_core::dual_control::poisson::{CLIPPED, PoissonNeuron, SPIKES, SpikingUnit};
use homeolab_core::dual_control::rate_unit::{G, RATE, X};
use homeolab_core::dual_control::run::{Schedule, StochasticMap};
use homeolab_core::dual_control::{Point, Verdict};
use homeolab_core::random::Gaussian;

params! {
    pub struct Poisson {
        r_x: f64 = R_X.unit("").about("r_x", "Intrinsic target", "The sensor level at which excitability stops changing."),
        r_g: f64 = R_G.unit("").about("r_g", "Synaptic target", "The sensor level at which the gain stops changing."),
        tau_x: f64 = TAU_X,
        tau_g: f64 = TAU_G,
        tau_d: f64 = positive_time("0.5s", 0.01, 10.0).about("τ_d", "Sensor decay", "How long the sensor remembers a spike."),
        tau_input: f64 = positive_time("1s", 0.2, 100.0).about("τ_I", "Input correlation", "How long the input's fluctuations last."),
        delta: f64 = Param::number("2", 0.001, 100.0).log_slider(0.2, 10.0)
            .about("δ", "Jump per spike", "What each spike adds to the sensor; larger jumps make more shot noise."),
        input_mean: Vec<f64> = INPUT_MEAN,
        input_sd: Vec<f64> = INPUT_SD,
        x0: f64 = X0,
        g0: f64 = G0,
        epoch: f64 = EPOCH,
        dt: f64 = DT.default("0.02s"),
        background: Background = BACKGROUND,
        seed: u32 = Param::seed(),
    }
}

const MOMENTS: FigureSpec = FigureSpec::new(
    "moments",
    "The sensor's mean and variance",
    Shape::Half,
    "Both return to the dashed values after the input changes, as long as the variance asked for lies above \
     the noise that random spikes make by themselves.",
);
const EXCERPT: FigureSpec = FigureSpec::new(
    "spikes",
    "Spikes and sensor",
    Shape::Wide,
    "Ten seconds at the latest x and g (less if spikes are very dense). The sensor jumps at each spike and decays \
     in between; it is all that the controllers see.",
);

results! {
    struct Theory {
        verdict: &'static str = ResultSpec::word("Verdict", &[STABLE, WIND_UP, COLLAPSE]),
        char_mean: f64 = ResultSpec::number("Characteristic mean", ""),
        char_var: f64 = ResultSpec::number("Characteristic variance", ""),
        var_floor: f64 = ResultSpec::number("Shot noise", ""),
        x_fixed: Option<f64> = X_FIXED,
        g_fixed: Option<f64> = G_FIXED,
    }

    struct Simulated {
        sensor_mean: Vec<f64> = ResultSpec::list("Sensor mean under each input", "").beside("char_mean").headline(),
        sensor_var: Vec<f64> = ResultSpec::list("Sensor variance under each input", "").beside("char_var").headline(),
        spike_rate: Vec<f64> = ResultSpec::list("Spike rate", "Hz"),
        x_mean: Vec<f64> = X_MEAN,
        g_mean: Vec<f64> = G_MEAN.beside("g_fixed").headline(),
        clipped: Vec<f64> = ResultSpec::list("Share of steps with a negative drive", ""),
        x_end: f64 = X_END,
        g_end: f64 = G_END,
    }
}

impl Lab for Poisson {
    const SKETCH: Option<Sketch> = super::diagram::POISSON;

    fn describe() -> LabSpec {
        LabSpec {
            name: "poisson".into(),
            title: "Two controllers with spikes".into(),
            question: "Do two controllers still work when they sense only calcium from spikes?".into(),
            summary: "The neuron now fires random spikes, and its controllers see only a calcium-like trace of them. \
                      They still hold that trace's mean and variance, unless the spikes alone are noisier than the \
                      targets allow. Raise δ or lower r_g to cross that limit.".into(),
            methods: "We used the spiking model of Cannon and Miller (2017, doi:10.1186/s13408-017-0043-7): a Poisson \
                      neuron whose excitability and gain are controlled through a calcium-like trace of its spikes. The \
                      input is an Ornstein-Uhlenbeck process. The firing rate was held over each time step, within which \
                      spikes fell at exact times.".into(),
            featured: texts(&["r_x", "r_g", "delta", "input_sd"]),
            presets: vec![
                Preset::new(
                    "cannon_example_3",
                    "A Poisson neuron (Example 3)",
                    "",
                    "The input doubles, the gain halves, and the sensor keeps its mean and variance.",
                ),
                Preset::new(
                    "poisson_floor",
                    "Below the shot noise",
                    "r_g=20.2",
                    "The targets ask for less variance than the spikes alone make, and the gain collapses.",
                ),
            ],
            results: [Theory::specs(), Simulated::specs(), Divergence::specs()].concat(),
            figures: vec![PLANE, CONTROLLERS, MOMENTS, EXCERPT],
            equations: texts(&[
                r"λ = \text{max}(0, g I + x)",
                r"\frac{dρ}{dt} = −\frac{ρ}{τ_d} \quad ρ → ρ + δ \text{ at each spike}",
                r"τ_x \frac{dx}{dt} = r_x − ρ",
                r"τ_g \frac{dg}{dt} = g (r_g^2 − ρ^2)",
            ]),
            inks: inks(&[
                ("λ", Ink::Rate),
                ("ρ", Ink::Sensor),
                ("x", Ink::Threshold),
                ("g", Ink::Gain),
                ("I", Ink::Input),
            ]),
            sampled: true,
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        let (_, schedule) = self.setup()?;
        Ok(seconds(schedule, 1, 4e-8 + 4e-8 * self.spikes_per_step()))
    }

    fn theory(&self, cx: &Context) -> Result<(), Error> {
        let (neuron, schedule) = self.setup()?;
        let input = neuron.inputs[schedule.epochs - 1];
        let fixed = neuron.averaged(input).fixed_point().map(|fixed| fixed.at);
        cx.report(Theory {
            verdict: neuron.verdict(input).word(),
            char_mean: self.r_x,
            char_var: neuron.demanded_variance(),
            var_floor: neuron.shot_noise(),
            x_fixed: fixed.map(|at| at.x),
            g_fixed: fixed.map(|at| at.g),
        });
        Ok(())
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        let (neuron, schedule) = self.setup()?;
        let (input, start) = (neuron.inputs[schedule.epochs - 1], Point { x: self.x0, g: self.g0 });
        let verdict = neuron.verdict(input);
        let portrait = Portrait {
            systems: neuron.inputs.iter().map(|&input| neuron.averaged(input)).collect(),
            adapts: [true; 2],
            verdict,
            timeline: schedule.into(),
            starts: vec![start],
            start_lengths: [1; 2],
            background: self.background,
            in_hertz: false,
            headroom: 1.4,
        };
        let expected = |&input| (neuron.verdict(input), neuron.averaged(input).demand());
        let forecast = Forecast {
            epochs: neuron.inputs.iter().map(expected).collect(),
            first_gain: self.g0,
            units: [""; 2],
        };
        evidence::check_step(cx, self.dt, neuron.pair.speed(self.delta * self.tau_d));
        let mut noise = Gaussian::new(self.seed, 0);
        let mut runs =
            vec![SpikingUnit::new(&neuron, start, self.dt, &mut noise.random).into_run(schedule, noise)];
        stream(cx, &mut runs, |view, runs| {
            judge(view, verdict, &sentence(&neuron, verdict), runs);
            evidence::qualify(view, &forecast.doubts(Measured::of(&runs[0], RATE, G)));
            let histories = [History::of(&runs[0], start)];
            let expected = Expected {
                mean: Some(self.r_x),
                variance: Some(neuron.demanded_variance()),
                floor: neuron.shot_noise(),
            };
            let moments = moment_panels(portrait.timeline, &histories, Ink::Sensor, false, expected);
            portrait.draw(view, &histories, MOMENTS.stacked(moments));
            view.figure(self.excerpt(&runs[0].model));
        })
        .await?;
        evidence::warn(cx, &forecast.doubts(Measured::of(&runs[0], RATE, G)));

        let Some(halves) = Halves::of(&runs[0]) else { return Ok(()) };
        cx.report(Simulated {
            sensor_mean: halves.means(RATE),
            sensor_var: halves.variances(RATE),
            spike_rate: halves.each(|half| half.of(SPIKES).mean() / self.dt),
            x_mean: halves.means(X),
            g_mean: halves.means(G),
            clipped: halves.means(CLIPPED),
            x_end: halves.last[X],
            g_end: halves.last[G],
        });
        let clipped = halves.epochs.iter().map(|half| half.of(CLIPPED).mean()).fold(0.0, f64::max);
        if clipped > 0.01 {
            cx.warn(&format!(
                "The drive g I + x is negative in up to {} of an epoch's steps. The theory ignores that the rate \
                 stops at zero, so the run departs from its fixed point.",
                human::percent(clipped)
            ));
        }
        Ok(())
    }
}

fn sentence(neuron: &PoissonNeuron, verdict: Verdict) -> String {
    let [mean, asked, floor] =
        [neuron.pair.x.target, neuron.demanded_variance(), neuron.shot_noise()].map(human::number);
    match verdict {
        Verdict::Collapse => format!(
            "Collapse: the targets ask the sensor for a variance of {asked}, but the spikes alone give it {floor}. \
             The gain dies, and the neuron no longer hears its input."
        ),
        Verdict::WindUp => format!(
            "Wind-up: the targets ask for a variance of {asked}, the spikes give {floor}, and no gain can make the \
             rest from a constant input."
        ),
        _ => format!(
            "Stable: the sensor holds a mean of {mean} and a variance of {asked}. Of that, {floor} is the noise that random spikes make by themselves, and the gain draws the rest from the input."
        ),
    }
}

impl Poisson {
    /// Once the sensor is at its target.
    fn spikes_per_step(&self) -> f64 {
        self.dt * self.r_x / (self.delta * self.tau_d)
    }

    fn setup(&self) -> Result<(PoissonNeuron, Schedule), Error> {
        let inputs = inputs(("input_mean", &self.input_mean), ("input_sd", &self.input_sd))?;
        resolves(self.dt, 10.0, ("tau_input", self.tau_input))?;
        let schedule = schedule(("epoch", self.epoch), self.dt, inputs.len(), 1)?;
        let spikes = schedule.steps as f64 * schedule.epochs as f64 * self.spikes_per_step();
        if spikes > MOST_WORK {
            let problem = format!(
                "the run would have about {} spikes, at r_x/(delta tau_d) a second; allowed: 2×10⁹, whatever dt is",
                human::number(spikes)
            );
            return Err(Error::new("epoch", &problem).with("delta").with("tau_d").with("r_x"));
        }
        let x = Controller { power: 1, target: self.r_x, tau: self.tau_x };
        let pair = Pair { x, g: Controller { power: 2, target: self.r_g, tau: self.tau_g } };
        Ok((
            PoissonNeuron { pair, delta: self.delta, tau_d: self.tau_d, tau_input: self.tau_input, inputs },
            schedule,
        ))
    }

    fn excerpt(&self, unit: &SpikingUnit) -> Figure {
        let excerpt = unit.excerpt(10.0, 600, &mut Gaussian::new(self.seed, 1));
        let time = Axis::time(0.0, excerpt.duration);
        let ticks =
            Layer::points(Ink::Rate, Marker::Tick, excerpt.spikes.iter().map(|&time| (time, 0.0)).collect());
        EXCERPT.stacked(vec![
            Panel::new(time.clone(), Axis::hidden(-0.6, 0.6))
                .title("spikes")
                .weight(0.25)
                .with(ticks.named("spikes")),
            Panel::new(time, Axis::new("sensor ρ", "").include(0.0).include(2.0 * self.r_x))
                .with(Layer::line(Ink::Sensor, excerpt.sensor).named("sensor"))
                .with_all(predicted(Some(self.r_x), "r_x")),
        ])
    }
}

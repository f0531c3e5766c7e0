//! Pairs of controllers that cooperate or wind up (Miller and Cannon 2018, Figs 1, 3 and 4).

use super::evidence::{self, Forecast, Measured};
use super::histogram::{self, HISTOGRAM, HISTORY};
use super::neuron::{self, CORRELATION, NeuronRows, RATE_EQUATION, Resting, THRESHOLD_END, THRESHOLD_MEAN};
use super::rows::*;
use super::schedule::seconds;
use super::streaming::{Divergence, Halves, judge, stream};
use crate::frame::prelude::*;
use crate::twins;
use homeolab_core::dual_control::Verdict;
use homeolab_core::dual_control::run::StochasticMap;
use homeolab_core::dual_control::sigmoid::{
    self, ABOVE_G, ABOVE_T, Control, ControlledNeuron, Controls, GAIN, Rule, THRESHOLD,
};

use homeolab_core::random::Gaussian;

choices!(Rule { Dual = "dual", BangBang = "bang_bang", ThresholdOnly = "threshold_only", GainOnly = "gain_only" });

const GRADED_THRESHOLD: &str = "dual,threshold_only";
const GRADED_GAIN: &str = "dual,gain_only";
const RATE: Param = Param::number("10", 0.0, 1000.0).above_min().unit("Hz").slider(0.5, 40.0);
const POWER: Param = Param::whole("1", 1.0, 4.0);
const SHARE: Param = Param::number("0.5", 0.001, 0.999).only_if("rule", "bang_bang");
const TAU: Param = positive_time("50s", 1.0, 5000.0);

params! {
    pub struct Sigmoid {
        neuron: NeuronRows,
        rule: Rule = Param::choice("dual", Rule::WORDS).about("", "Rule", "Two graded controllers, two on-off ones, or one alone."),
        r_t: f64 = RATE.only_if("rule", GRADED_THRESHOLD).about("r_T", "Threshold's target", "The rate at which the graded rule leaves the threshold alone."),
        r_g: f64 = RATE.only_if("rule", GRADED_GAIN).default("15").about("r_g", "Gain's target", "The rate at which the graded rule leaves the gain alone."),
        power_t: u32 = POWER.only_if("rule", GRADED_THRESHOLD).about("j", "Threshold's power", "The power of the rate that the threshold watches."),
        power_g: u32 = POWER.only_if("rule", GRADED_GAIN).default("2").about("k", "Gain's power", "The power of the rate that the gain watches."),
        step_t: f64 = RATE.default("1").about("s_T", "Threshold's switch", "The rate above which the on-off (bang-bang) rule raises the threshold."),
        step_g: f64 = RATE.default("15").about("s_g", "Gain's switch", "The rate above which the on-off (bang-bang) rule lowers the gain."),
        p_t: f64 = SHARE.about("p_T", "Threshold's share", "The share of the time that the threshold wants above its switch."),
        p_g: f64 = SHARE.default("0.1").about("p_g", "Gain's share", "The share of the time that the gain wants above its switch."),
        tau_t: f64 = TAU.idle_if("rule=gain_only").about("τ_T", "Threshold time", "How slowly the threshold adapts."),
        tau_g: f64 = TAU.idle_if("rule=threshold_only").about("τ_g", "Gain time", "How slowly the gain adapts."),
        g0: f64 = Param::number("1", 0.0, 1e4).slider(0.0, 100.0).about("g₀", "Starting gain", "The gain at the start."),
        threshold0: f64 = Param::number("50", -1e4, 1e4).slider(0.0, 300.0).about("T₀", "Starting threshold", "The threshold at the start."),
        seed: u32 = Param::seed(),
    }
}

const COURSE: FigureSpec = FigureSpec::new(
    "time_course",
    "Through the changes of input",
    Shape::Wide,
    "The input (mean and standard deviation) changes from time to time. Controllers that cooperate bring the mean and spread of the rate back and then rest; ones that compete keep climbing or die.",
);

results! {
    struct Outlook {
        verdict: &'static str = ResultSpec::word("Verdict", &[STABLE, UNSTABLE, WIND_UP, COLLAPSE, ("marginal", Ink::Rate), ("single", Ink::Faint)]),
    }

    struct FixedPoint {
        g_fixed: Vec<f64> = ResultSpec::list("Gain at the fixed point", ""),
        threshold_fixed: Vec<f64> = ResultSpec::list("Threshold at the fixed point", ""),
        fixed_mean: f64 = ResultSpec::number("Mean at the fixed point", "Hz"),
        fixed_var: f64 = ResultSpec::number("Variance at the fixed point", "Hz²"),
    }

    struct Simulated {
        rate_mean: Vec<f64> = RATE_MEAN.beside("fixed_mean"),
        rate_var: Vec<f64> = RATE_VAR.beside("fixed_var"),
        correlation: Vec<f64> = CORRELATION,
        g_mean: Vec<f64> = G_MEAN.beside("g_fixed"),
        threshold_mean: Vec<f64> = THRESHOLD_MEAN.beside("threshold_fixed"),
        above_t: Vec<f64> = ResultSpec::list("Share of time above the threshold's switch", ""),
        above_g: Vec<f64> = ResultSpec::list("Share of time above the gain's switch", ""),
        g_end: f64 = G_END,
        threshold_end: f64 = THRESHOLD_END,
    }
}

const PRESETS: &[Preset] = &[
    Preset::new(
        "miller_1",
        "One controller holds only the mean (Fig 1)",
        "rule=threshold_only&epoch=7500",
        "The threshold alone holds the mean rate, while the variance follows the input.",
    ),
    Preset::new(
        "miller_3a",
        "Two controllers cooperate (Fig 3A)",
        "",
        "A linear and a quadratic controller hold the mean and the variance through every change.",
    ),
    Preset::new(
        "miller_3b",
        "Exchanged powers wind up (Fig 3B)",
        "power_t=2&power_g=1",
        "With the powers exchanged, gain and threshold climb against each other without end.",
    ),
    Preset::new(
        "miller_3b_caption",
        "Exchanged targets collapse the gain (Fig 3B as captioned)",
        "r_t=15&r_g=10",
        "With the targets exchanged instead, the gain falls to zero and the rate is constant.",
    ),
    Preset::new(
        "miller_4a",
        "On-off controllers cooperate (Fig 4A)",
        "rule=bang_bang",
        "Two on-off controllers fix two quantiles of the rate, and with them its whole distribution.",
    ),
    Preset::new(
        "miller_4b",
        "On-off controllers wind up (Fig 4B)",
        "rule=bang_bang&p_t=0.1&p_g=0.5",
        "No rate can be above 15 Hz more often than it is above 1 Hz, so both controllers climb.",
    ),
];

impl Lab for Sigmoid {
    const SKETCH: Option<Sketch> = super::diagram::SIGMOID;

    fn describe() -> LabSpec {
        LabSpec {
            name: "sigmoid".into(),
            title: "Controllers that cooperate or fight".into(),
            question: "Which pairs of controllers cooperate, and which push each other without end?".into(),
            summary: "A saturating neuron adapts its threshold and its gain while its input changes (Miller & Cannon \
                      2018). The pair cooperates if the gain attends more to high rates and has the higher target. \
                      Exchange the powers or the targets to see it fail.".into(),
            methods: "We used the sigmoid neuron of Miller and Cannon (2018, doi:10.1007/s00422-018-0768-8), whose \
                      threshold and gain are under homeostatic control. Each time step drew a new Gaussian input and \
                      advanced both by the forward Euler method. The fixed point was found from the Gaussian distribution \
                      of the drive.".into(),
            featured: texts(&["rule", "r_t", "r_g", "power_t", "power_g"]),
            presets: PRESETS.to_vec(),
            results: [Outlook::specs(), FixedPoint::specs(), Simulated::specs(), Divergence::specs()].concat(),
            figures: vec![COURSE, HISTOGRAM, HISTORY],
            equations: texts(&[
                RATE_EQUATION,
                r"\text{graded:} \quad τ_T \frac{dT}{dt} = (r/r_T)^j − 1 \quad τ_g \frac{dg}{dt} = 1 − (r/r_g)^k",
                r"\text{bang-bang:} \quad τ_T \frac{dT}{dt} = [r > s_T] − p_T \quad τ_g \frac{dg}{dt} = p_g − [r > s_g]",
            ]),
            inks: inks(&[("r", Ink::Rate), ("T", Ink::Threshold), ("g", Ink::Gain), ("I", Ink::Input)]),
            sampled: true,
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        for (name, rate) in
            [("r_t", self.r_t), ("r_g", self.r_g), ("step_t", self.step_t), ("step_g", self.step_g)]
        {
            if rate >= self.neuron.r_max {
                let [rate, top] = [rate, self.neuron.r_max].map(|rate| human::quantity(rate, "Hz"));
                let problem = format!(
                    "the neuron never reaches {rate}; allowed: above 0 and below r_max, which is {top}"
                );
                return Err(Error::new(name, &problem).with("r_max"));
            }
        }
        Ok(seconds(self.neuron.setup()?.1, 1, 4e-8))
    }

    fn theory(&self, cx: &Context) -> Result<(), Error> {
        let (neuron, controls) = (self.neuron.setup()?.0, self.controls());
        cx.report(Outlook { verdict: controls.verdict(&neuron).word() });
        cx.compute(|| {
            controls.fixed_drive(&neuron).map(|drive| {
                let Resting { rate, gains, thresholds } = Resting::at(drive, &neuron);
                FixedPoint {
                    g_fixed: gains,
                    threshold_fixed: thresholds,
                    fixed_mean: rate.mean,
                    fixed_var: rate.variance,
                }
            })
        });
        Ok(())
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        let ((neuron, schedule), controls) = (self.neuron.setup()?, self.controls());
        let verdict = controls.verdict(&neuron);
        let drive = controls.fixed_drive(&neuron);
        let resting = drive.map(|drive| Resting::at(drive, &neuron));
        let resting = resting.as_ref();

        let epochs = vec![(verdict, resting.map(|resting| resting.rate)); schedule.epochs];
        let forecast = Forecast { epochs, first_gain: self.g0, units: ["Hz", "Hz²"] };
        let doubts = |run: &_| forecast.doubts(Measured::of(run, sigmoid::RATE, GAIN));
        evidence::check_step(cx, schedule.dt, self.speed());
        let model = ControlledNeuron::new(&neuron, controls, self.g0, self.threshold0, schedule.dt);
        let mut runs = vec![model.into_run(schedule, Gaussian::new(self.seed, 0))];
        stream(cx, &mut runs, |view, runs| {
            judge(view, verdict, &self.sentence(verdict, resting), runs);
            evidence::qualify(view, &doubts(&runs[0]));
            view.figure(COURSE.stacked(neuron::course_panels(
                &runs[0],
                &neuron,
                (self.g0, self.threshold0),
                resting,
            )));
            histogram::draw(view, &runs[0], &neuron, drive);
            twins::dual_control::of_sigmoid(
                &neuron,
                controls,
                (self.g0, self.threshold0),
                self.neuron.epoch,
                schedule.dt,
            )
            .offer(view);
        })
        .await?;
        evidence::warn(cx, &doubts(&runs[0]));
        if let Some(halves) = Halves::of(&runs[0]) {
            cx.report(Simulated {
                rate_mean: halves.means(sigmoid::RATE),
                rate_var: halves.variances(sigmoid::RATE),
                correlation: halves.each(neuron::correlation),
                g_mean: halves.means(GAIN),
                threshold_mean: halves.means(THRESHOLD),
                g_end: halves.last[GAIN],
                threshold_end: halves.last[THRESHOLD],
                above_t: halves.means(ABOVE_T),
                above_g: halves.means(ABOVE_G),
            });
        }
        Ok(())
    }
}

impl Sigmoid {
    fn controls(&self) -> Controls {
        Controls {
            rule: self.rule,
            threshold: Control {
                target: self.r_t,
                power: self.power_t,
                step: self.step_t,
                share: self.p_t,
                tau: self.tau_t,
            },
            gain: Control {
                target: self.r_g,
                power: self.power_g,
                step: self.step_g,
                share: self.p_g,
                tau: self.tau_g,
            },
        }
    }

    /// How fast the quicker controller moves the drive, in widths of the sigmoid per s and per unit of ln r.
    fn speed(&self) -> f64 {
        let largest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
        let input = largest(&self.neuron.input_mean) + largest(&self.neuron.input_sd);
        let power = |power: u32| if self.rule == Rule::BangBang { 1.0 } else { f64::from(power * power) };
        let threshold = if self.rule == Rule::GainOnly { 0.0 } else { power(self.power_t) / self.tau_t };
        let gain =
            if self.rule == Rule::ThresholdOnly { 0.0 } else { input * power(self.power_g) / self.tau_g };
        threshold.max(gain) / self.neuron.width
    }

    fn sentence(&self, verdict: Verdict, resting: Option<&Resting>) -> String {
        let (lead, order) = self.controls().lead_and_order();
        let reason = match self.rule {
            Rule::BangBang if order == 0.0 => {
                "the controllers watch the same rate but want different shares of time above it"
            }
            Rule::BangBang => {
                "the rate cannot be above the higher switch more often than above the lower one"
            }
            _ if order == 0.0 => "the controllers watch the same moment but want different values of it",
            _ if lead * order > 0.0 => "the targets ask for more spread than a rate below r_max can have",
            _ => {
                "the controller with the higher power has the lower target, which asks for a negative variance"
            }
        };
        match verdict {
            Verdict::Stable => {
                let held = resting.map_or("two moments of the rate".into(), |Resting { rate, .. }| {
                    let (mean, variance) = (human::quantity(rate.mean, "Hz"), human::quantity(rate.variance, "Hz²"));
                    format!("a mean of {mean} and a variance of {variance}")
                });
                format!("Stable: the controllers cooperate, and hold {held} whatever the input.")
            }
            Verdict::Unstable => "Unstable: a fixed point exists, but it is the threshold that attends to high rates, and a \
                                  threshold cannot set the spread. The gain collapses or winds up, depending on the start."
                .into(),
            Verdict::WindUp => format!("Wind-up: {reason}. Gain and threshold climb against each other without end."),
            Verdict::Collapse => format!("Collapse: {reason}. The gain falls to zero, and the neuron no longer hears its input."),
            Verdict::Single => {
                let who = if self.rule == Rule::GainOnly { "gain" } else { "threshold" };
                format!("Only the {who} adapts. It can hold the mean of the rate or its spread, but not both.")
            }
            Verdict::Marginal | Verdict::Line => {
                "Marginal: the targets are equal, so there is no single fixed point, and gain and threshold drift.".into()
            }
        }
    }
}

//! Where in a biochemical pathway the integrator sits (Miller and Cannon 2018, Figs 5 to 7).

use super::course::{Timeline, predicted, statistic};
use super::neuron::{self, CORRELATION, NeuronRows, RATE_EQUATION, THRESHOLD_END, THRESHOLD_MEAN};
use super::rows::*;
use super::schedule::{resolves, seconds};
use super::streaming::{Divergence, Halves, judge, stream};
use crate::frame::prelude::*;
use crate::twins;
use homeolab_core::dual_control::Verdict;
use homeolab_core::dual_control::calcium::{Cell, Integrator, KINASE, Pathway};
use homeolab_core::dual_control::run::{EpochRun, StochasticMap};
use homeolab_core::dual_control::sigmoid::{GAIN, Neuron, RATE, THRESHOLD};
use homeolab_core::random::Gaussian;
use homeolab_core::stats::Moments;

choices!(Integrator { Messengers = "dual", Kinase = "single" });

const fn loss(default: &'static str, controller: &'static str, slider_end: f64) -> Param {
    Param::number(default, 0.0, 1e6).slider(0.0, slider_end).only_if("controller", controller)
}

const fn scale(default: &'static str, from: f64, to: f64) -> Param {
    Param::number(default, 0.01, 1e5).log_slider(from, to)
}

params! {
    pub struct Calcium {
        neuron: NeuronRows,
        controller: Integrator = Param::choice("dual", Integrator::WORDS)
            .about("", "Design", "Which stage integrates: the two messengers (dual) or the kinase (single)."),
        kinase_power: u32 = Param::whole("3", 1.0, 4.0).about("n", "Kinase power", "The power of calcium that activates the kinase."),
        c_ref: f64 = Param::number("18", 0.1, 1000.0).log_slider(5.0, 50.0)
            .about("C_ref", "Reference calcium", "The calcium level at which activation is the same for every power."),
        tau_c: f64 = positive_time("0.1s", 0.1, 10.0).about("τ_C", "Calcium time", "How slowly calcium follows the rate."),
        tau_k: f64 = positive_time("2s", 0.1, 100.0).only_if("controller", "dual")
            .about("τ_K", "Kinase time", "How slowly the kinase follows its activation."),
        tau_k_single: f64 = positive_time("30s", 1.0, 1000.0).only_if("controller", "single")
            .about("τ_K", "Integrating kinase time", "How slowly the kinase integrates its activation."),
        tau_messenger: f64 = positive_time("1800s", 100.0, 2e4).about("τ_m", "Messenger time", "How slowly the messengers change."),
        tau_g: f64 = positive_time("300s", 10.0, 5000.0).about("τ_g", "Gain time", "How slowly the gain follows its messenger."),
        tau_t: f64 = positive_time("30s", 1.0, 5000.0).about("τ_T", "Threshold time", "How slowly the threshold follows its messenger."),
        d_k: f64 = loss("2", "dual", 20.0).about("d_K", "Kinase loss", "The constant part of the kinase's loss."),
        d_k_single: f64 = loss("20", "single", 60.0)
            .about("d_K", "Integrating kinase loss", "The kinase's constant loss, which is the set point of its activation."),
        d_g: f64 = loss("400", "dual", 700.0).about("d_g", "Gain messenger loss", "A constant loss, and so the set point of the mean of K²."),
        d_t: f64 = loss("18", "dual", 30.0).about("d_T", "Threshold messenger loss", "A constant loss, and so the set point of the mean of K."),
        m_decay: f64 = scale("4", 0.5, 20.0).only_if("controller", "single")
            .about("γ", "Messenger decay", "The first-order loss of messengers that do not integrate."),
        g_max: f64 = scale("50", 5.0, 500.0).about("g_max", "Top gain", "The gain without any messenger."),
        m_scale: f64 = scale("1000", 100.0, 1e4).about("m₀", "Messenger scale", "The level of the gain's messenger that silences the input."),
        k_half: f64 = Param::number("0", 0.0, 1e6).slider(0.0, 1000.0)
            .about("K½", "Michaelis constant", "Above 0 the constant loss weakens at low levels, and the set point slips."),
        seed: u32 = Param::seed(),
    }
}

const OUTPUTS: FigureSpec = FigureSpec::new(
    "outputs",
    "Gain against threshold",
    Shape::Half,
    "Numbers mark where each input ends. One integrator ties gain and threshold to a falling line; two can \
     reach any point, and raise both at once.",
);
const COURSE: FigureSpec = FigureSpec::new(
    "time_course",
    "Through the changes of input",
    Shape::Wide,
    "Watch the kinase (mean and standard deviation): under dual control it returns to one level after each change, \
     while an integrating kinase stays shifted. That could tell the two designs apart in an experiment.",
);

results! {
    struct Theory {
        kinase_target_mean: Option<f64> = ResultSpec::number("Set point of the kinase's mean", ""),
        kinase_target_var: Option<f64> = ResultSpec::number("Set point of the kinase's variance", ""),
        moment_target: f64 = ResultSpec::number("Set point of the mean of Cⁿ", ""),
    }

    struct Simulated {
        rate_mean: Vec<f64> = RATE_MEAN,
        rate_var: Vec<f64> = RATE_VAR,
        correlation: Vec<f64> = CORRELATION,
        correlation_mean: f64 = ResultSpec::number("Correlation over all epochs", ""),
        kinase_mean: Vec<f64> = ResultSpec::list("Kinase mean under each input", "").beside("kinase_target_mean").headline(),
        kinase_var: Vec<f64> = ResultSpec::list("Kinase variance under each input", "").beside("kinase_target_var").headline(),
        g_mean: Vec<f64> = G_MEAN,
        threshold_mean: Vec<f64> = THRESHOLD_MEAN,
        g_end: f64 = G_END,
        threshold_end: f64 = THRESHOLD_END,
        g_saturated: bool = ResultSpec::switch("Gain at its limit"),
    }
}

impl Lab for Calcium {
    const SKETCH: Option<Sketch> = super::diagram::CALCIUM;

    fn describe() -> LabSpec {
        LabSpec {
            name: "calcium".into(),
            title: "The calcium pathway".into(),
            question: "Which molecule adds up the error, and does it matter?".into(),
            summary: "A molecule that is removed at a constant rate integrates whatever makes it (Miller & Cannon 2018). \
                      If that is true of two messengers, the cell has two controllers; if it is true of the kinase \
                      before them, it has one with two outputs. Switch the design and compare.".into(),
            methods: "We used the pathway model of Miller and Cannon (2018, doi:10.1007/s00422-018-0768-8), in which a \
                      sigmoid neuron drives calcium, a kinase and two messengers that set its gain and threshold. It was \
                      integrated by the forward Euler method, with concentrations and the gain clipped at 0.".into(),
            featured: texts(&["controller", "kinase_power", "d_g", "d_t", "d_k_single", "k_half"]),
            presets: vec![
                Preset::new(
                    "miller_6a",
                    "Two controllers hold mean and variance (Fig 6A)",
                    "",
                    "Integrating messengers hold the kinase's mean and variance, and nearly those of the rate.",
                ),
                Preset::new(
                    "miller_6b",
                    "One controller holds one moment (Fig 6B)",
                    "controller=single",
                    "An integrating kinase holds only the mean of the cubed rate, and the gain falls whenever the threshold rises.",
                ),
                Preset::new(
                    "miller_7a",
                    "A linear kinase winds the gain up (Fig 7A)",
                    "kinase_power=1",
                    "A linear kinase cannot vary enough, so the gain winds up to its limit.",
                ),
                Preset::new(
                    "miller_7b",
                    "A linear kinase holds the mean alone (Fig 7B)",
                    "controller=single&kinase_power=1",
                    "The mean rate is held, but its variance follows the input.",
                ),
            ],
            results: [Theory::specs(), Simulated::specs(), Divergence::specs()].concat(),
            figures: vec![OUTPUTS, COURSE],
            equations: texts(&[
                RATE_EQUATION,
                r"τ_C \frac{dC}{dt} = r − C \quad A = C_{ref} (C/C_{ref})^n",
                r"\text{dual:} \quad τ_K \frac{dK}{dt} = A − K − d_K",
                r"τ_m \frac{dm_g}{dt} = K^2 − d_g \quad τ_m \frac{dm_T}{dt} = K − d_T",
                r"\text{single:} \quad τ_K \frac{dK}{dt} = A − d_K",
                r"τ_m \frac{dm_g}{dt} = K − γ m_g \quad τ_m \frac{dm_T}{dt} = K − γ m_T",
                r"τ_g \frac{dg}{dt} = g_{max} (1 − m_g/m_0) − g \quad τ_T \frac{dT}{dt} = m_T − T",
            ]),
            inks: inks(&[
                ("r", Ink::Rate),
                ("K", Ink::Sensor),
                ("T", Ink::Threshold),
                ("g", Ink::Gain),
                ("I", Ink::Input),
            ]),
            sampled: true,
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        let times = [
            ("tau_c", self.tau_c),
            ("tau_k", self.tau_k),
            ("tau_k_single", self.tau_k_single),
            ("tau_messenger", self.tau_messenger),
            ("tau_g", self.tau_g),
            ("tau_t", self.tau_t),
        ];
        times.into_iter().try_for_each(|time| resolves(self.neuron.dt, 1.0, time))?;
        Ok(seconds(self.neuron.setup()?.1, 1, 4e-8))
    }

    fn theory(&self, cx: &Context) -> Result<(), Error> {
        let target = self.pathway().kinase_target();
        cx.report(Theory {
            kinase_target_mean: target.map(|kinase| kinase.mean),
            kinase_target_var: target.map(|kinase| kinase.variance),
            moment_target: self.pathway().moment_target(),
        });
        Ok(())
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        let ((neuron, schedule), pathway) = (self.neuron.setup()?, self.pathway());
        let mut runs =
            vec![Cell::new(&neuron, pathway, schedule.dt).into_run(schedule, Gaussian::new(self.seed, 0))];
        stream(cx, &mut runs, |view, runs| {
            let (verdict, sentence) = self.verdict(&runs[0]);
            judge(view, verdict, &sentence, runs);

            view.figure(OUTPUTS.single(self.outputs(&runs[0])));
            view.figure(self.course(&runs[0], &neuron));
            twins::dual_control::of_calcium(&neuron, pathway, self.neuron.epoch, schedule.dt).offer(view);
        })
        .await?;
        if let Some(halves) = Halves::of(&runs[0]) {
            cx.report(Simulated {
                rate_mean: halves.means(RATE),
                rate_var: halves.variances(RATE),
                correlation: halves.each(neuron::correlation),
                g_mean: halves.means(GAIN),
                threshold_mean: halves.means(THRESHOLD),
                g_end: halves.last[GAIN],
                threshold_end: halves.last[THRESHOLD],
                correlation_mean: halves.epochs.iter().map(neuron::correlation).collect::<Moments>().mean(),
                kinase_mean: halves.means(KINASE),
                kinase_var: halves.variances(KINASE),
                g_saturated: halves.epochs.iter().any(|half| self.is_saturated(half.of(GAIN))),
            });
        }
        Ok(())
    }
}

impl Calcium {
    fn pathway(&self) -> Pathway {
        let Self {
            kinase_power,
            c_ref,
            tau_c,
            tau_messenger,
            tau_g,
            tau_t,
            d_g,
            d_t,
            m_decay,
            g_max,
            m_scale,
            k_half,
            ..
        } = *self;
        let integrator = self.controller;
        let (tau_k, d_k) = match integrator {
            Integrator::Messengers => (self.tau_k, self.d_k),
            Integrator::Kinase => (self.tau_k_single, self.d_k_single),
        };
        Pathway {
            integrator,
            kinase_power,
            c_ref,
            tau_c,
            tau_k,
            tau_messenger,
            tau_g,
            tau_t,
            d_k,
            d_g,
            d_t,
            m_decay,
            g_max,
            m_scale,
            k_half,
        }
    }

    fn is_saturated(&self, gain: Moments) -> bool {
        gain.mean() > 0.99 * self.g_max
    }

    /// No formula says whether the set points can be reached, so that is read from the finished run.
    fn verdict(&self, run: &EpochRun<Cell, 5>) -> (Verdict, String) {
        let pathway = self.pathway();
        let slips = if self.k_half > 0.0 {
            " With a Michaelis constant the loss is not constant, so that is not held exactly."
        } else {
            ""
        };
        let Some(target) = pathway.kinase_target() else {
            let (power, level) =
                (["", "²", "³", "⁴"][self.kinase_power as usize - 1], human::number(pathway.moment_target()));
            let sentence = format!(
                "One controller: the kinase integrates, and steers the mean of C{power} to {level}. The spread of the rate follows the input.{slips}"
            );
            return (Verdict::Single, sentence);
        };
        let [mean, variance] = [target.mean, target.variance].map(human::number);
        let asked =
            format!("the messengers ask the kinase for a mean of {mean} and a variance of {variance}");
        let halves = run.epoch_tails(2).unwrap_or_default();
        let is_held = |kinase: Moments| {
            (kinase.mean() - target.mean).abs() <= 0.05 * target.mean
                && (kinase.variance() - target.variance).abs() <= 0.1 * target.variance
        };
        if let Some(epoch) = halves.iter().position(|half| self.is_saturated(half.of(GAIN))) {
            let (reached, epoch) = (human::number(halves[epoch].of(KINASE).variance()), epoch + 1);
            (
                Verdict::WindUp,
                format!(
                    "Wind-up: {asked}, but under input {epoch} the gain is at its limit and the variance is {reached}."
                ),
            )
        } else if target.variance <= 0.0 && self.k_half == 0.0 {
            (
                Verdict::Collapse,
                format!("Collapse: {asked}, which leaves no room for any input. The gain dies."),
            )
        } else if halves.is_empty() {
            (Verdict::Marginal, format!("Two controllers: {asked}.{slips}"))
        } else if halves.iter().all(|half| is_held(half.of(KINASE))) {
            (Verdict::Stable, format!("Two controllers cooperate: {asked}, and get both under every input."))
        } else {
            (
                Verdict::Marginal,
                format!("Two controllers: {asked}, but do not get both under every input.{slips}"),
            )
        }
    }

    fn outputs(&self, run: &EpochRun<Cell, 5>) -> Panel {
        let point = |sample: &[f64; 5]| (sample[THRESHOLD], sample[GAIN]);
        let moved = run.trail().iter().map(|(_, sample)| point(sample));
        let epochs = run.blocks().chunks_exact(run.schedule.blocks_per_epoch());
        let ends: Vec<_> = epochs.map(|epoch| point(&epoch[epoch.len() - 1].last)).collect();
        let numbers = ends
            .iter()
            .zip(1..)
            .map(|(&end, epoch): (_, u32)| Layer::note(Ink::Theory, end, Anchor::Right, &epoch.to_string()));
        let path = [(Cell::START_THRESHOLD, Cell::START_GAIN)].into_iter().chain(moved).collect();
        Panel::new(
            Axis::new("threshold T", "").include(0.0),
            Axis::new("gain g", "").range(0.0, 1.08 * self.g_max.max(Cell::START_GAIN)),
        )
        .with(Layer::horizontal(Ink::Input, self.g_max).dotted().label("g_max"))
        .with(Layer::line(Ink::Rate, path).named("path"))
        .with(Layer::points(Ink::Theory, Marker::Dot, ends.clone()).named("epoch_ends"))
        .with_all(numbers)
    }

    fn course(&self, run: &EpochRun<Cell, 5>, neuron: &Neuron) -> Figure {
        let (means, sds) = (statistic(run, KINASE, Moments::mean), statistic(run, KINASE, Moments::sd));
        let band = means
            .iter()
            .zip(sds)
            .map(|(&(time, mean), (_, sd))| (time, (mean - sd).max(0.0), mean + sd))
            .collect();
        let kinase = (Timeline::from(run.schedule).panel(Axis::new("kinase K", "").include(0.0)))
            .with(Layer::band(Ink::Sensor, band).light().named("kinase_band"))
            .with(Layer::line(Ink::Sensor, means).named("kinase"))
            .with_all(predicted(self.pathway().kinase_target().map(|target| target.mean), "d_T"));
        let mut panels = neuron::course_panels(run, neuron, (Cell::START_GAIN, Cell::START_THRESHOLD), None);
        panels.insert(3, kinase);
        COURSE.stacked(panels)
    }
}

//! The lab `spiking`: its presets and results, and which experiment it runs.

use super::parameters::{Mode, Spiking};
use super::{activity, lag, live, results, step, theory};
use crate::frame::prelude::*;

/// At two bytes each, 100 MB.
const MOST_SYNAPSES: u32 = 50_000_000;

#[rustfmt::skip]
const PRESETS: &[Preset] = &[
    Preset::new("harnack_4a", "Recurrence slows the network (Fig 4A)", "mode=lag&n=16000&duration=5s",
        "The lag of 16,000 neurons grows as τ₁/(1 − w), which gives the theory its τ₁."),
    Preset::new("harnack_4b_380", "Stable at τ₃ = 380 ms (Fig 4B)", "n=16000&tau3=380ms",
        "Above the envelope estimate, the rate rings briefly and returns to its goal."),
    Preset::new("harnack_4b_240", "Just stable at τ₃ = 240 ms (Fig 4B)", "n=16000&tau3=240ms",
        "The fastest homeostasis that the paper found stable."),
    Preset::new("harnack_4b_200", "On the edge at τ₃ = 200 ms (Fig 4B)", "n=16000&tau3=200ms",
        "A weak rhythm lasts, at three times the τ₃ that the linear theory calls safe."),
    Preset::new("harnack_4b_64", "Oscillating at τ₃ = 64 ms (Fig 4B)", "n=16000&tau3=64ms",
        "At the paper's linear bound, the neurons fire in volleys."),
    Preset::new("harnack_4b_off", "No homeostasis (Fig 4B)", "n=16000&homeostasis=false",
        "Recurrence amplifies the step, and the rate stays high."),
    Preset::new("slow", "Slow homeostasis", "tau3=1500ms",
        "Too slow to ring: the rate peaks higher and then glides back."),
    Preset::new("staggered", "Staggered controllers", "tau3=64ms&start=staggered",
        "Each controller is also a clock for its neuron. Set the clocks apart, and the volleys vanish."),
    Preset::new("shared_sensor", "One shared controller", "tau3=40ms&sensor=population",
        "A single controller that is too fast gives the oscillation of the rate theory."),
];

impl Lab for Spiking {
    const SKETCH: Option<Sketch> = super::diagram::SPIKING;

    fn describe() -> LabSpec {
        LabSpec {
            name: "spiking".into(),
            title: "A network of spiking neurons".into(),
            question: "How slow must homeostasis be when neurons spike?".into(),
            summary: "Thousands of noisy integrate-and-fire neurons excite one another, and each steers its own \
                      rate to a goal. A step of input tests them, beside the rate theory's prediction. Make \
                      homeostasis faster by dragging its time constant τ₃ down, and the neurons begin to fire together, in volleys, well before linear theory expects it.".into(),
            methods: "We simulated a network of noisy leaky integrate-and-fire neurons with conductance synapses and \
                      homeostatic thresholds, after Harnack et al. (2015, doi:10.1371/journal.pcbi.1004357), by the Euler \
                      method with a step of 0.1 ms. Rhythms were read from the spectrum of the population rate. The bounds \
                      on τ₃ are those of the rate model with the f-I curve of these neurons.".into(),
            featured: texts(&["tau3", "w", "step", "n", "homeostasis"]),
            presets: PRESETS.to_vec(),
            results: results::specs(),
            figures: vec![
                activity::COURSE,
                theory::BOUNDS,
                step::CLOSE_UP,
                activity::SPECTRUM,
                lag::TIME_CONSTANT,
                lag::CYCLES,
                theory::FI_CURVE,
            ],
            equations: texts(&[
                r"τ_m \frac{dv}{dt} = v_{\text{rest}} − v + R (−g v + I_0 + I − h r_3 + σ z)",
                r"τ_{\text{syn}} \frac{dg}{dt} = −g \quad \text{and each incoming spike adds a weight}",
                r"τ_2 \frac{d r_2}{dt} = r − r_2",
                r"τ_3 \frac{d r_3}{dt} = r_2 − r_{\text{goal}}",
            ]),
            inks: inks(&[("r", Ink::Rate), ("r_2", Ink::Sensor), ("r_3", Ink::Threshold), ("I", Ink::Input)]),
            sampled: true,
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        if self.n * self.inputs() > MOST_SYNAPSES {
            let problem = format!(
                "{} neurons with indegree {} have too many synapses; allowed: n × indegree up to {}, so n up to {} here",
                self.n,
                self.indegree,
                human::count(MOST_SYNAPSES as usize),
                MOST_SYNAPSES / self.indegree,
            );
            return Err(Error::new("n", &problem).with("indegree"));
        }
        if self.mode == Mode::Lag && self.step == 0.0 {
            let problem = "0 leaves mode lag without a wave to follow; allowed: -20 to 20 (in pA), but not 0";
            return Err(Error::new("step", problem).with("mode"));
        }
        let runs = if self.mode == Mode::Lag { self.ws.len() as f64 } else { 1.0 };
        Ok(self.wiring_seconds() + runs * self.run_seconds())
    }

    fn theory(&self, cx: &Context) -> Result<(), Error> {
        theory::Theory::new(self, cx).report(self, cx);
        Ok(())
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        match self.mode {
            Mode::Step => step::run(self, cx).await,
            Mode::Lag => lag::run(self, cx).await,
        }
    }

    async fn live(mut self, cx: Context) -> Result<(), Error> {
        loop {
            self = live::run(self, &cx).await;
        }
    }
}

//! Why a neuron needs both a gain and a threshold (Miller and Cannon 2018, Fig 2).

use crate::frame::prelude::*;
use homeolab_core::dual_control::information::{Accuracy, Channel, MAP_SIDE, Tuning};
use homeolab_core::random::Gaussian;
use homeolab_core::solve::linspace;
use std::f64::consts::LN_2;
use std::rc::Rc;

params! {
    pub struct Information {
        gain: f64 = Param::number("8.5", 0.0, 1000.0).slider(0.0, 30.0).about("g", "Gain", "How steeply the response rises with the input."),
        threshold: f64 = Param::number("4.25", -1000.0, 1000.0).slider(-5.0, 35.0)
            .about("T", "Threshold", "The input, times the gain, at which the response is half its maximum."),
        levels: usize = Param::whole("10", 2.0, 64.0).about("", "Input levels", "How many equally likely values the input takes."),
        input_min: f64 = Param::number("0", -100.0, 100.0).slider(-2.0, 0.9).about("", "Lowest input", "The lowest level."),
        input_max: f64 = Param::number("1", -100.0, 100.0).slider(0.1, 4.0).about("", "Highest input", "The highest level."),
        noise_sd: f64 = Param::number("0.1", 0.01, 10.0).log_slider(0.01, 1.0)
            .about("σ", "Output noise", "The standard deviation of the response, as a share of the maximal rate."),
        gain_max: f64 = Param::number("30", 0.1, 1000.0).log_slider(1.0, 300.0)
            .about("", "Edge of the map", "The largest gain that is mapped and searched."),
    }
}

results! {
    struct Transmission {
        information: f64 = ResultSpec::number("Information", "nats").headline(),
        information_bits: f64 = ResultSpec::number("Information in bits", "bits").headline(),
        ceiling: f64 = ResultSpec::number("Information in the input", "nats"),
        rate_mean: f64 = ResultSpec::number("Mean response", ""),
        rate_var: f64 = ResultSpec::number("Variance of the response", ""),
    }

    struct Optimum {
        best_gain: f64 = ResultSpec::number("Best gain", ""),
        best_threshold: f64 = ResultSpec::number("Best threshold", ""),
        best_information: f64 = ResultSpec::number("Most information", "nats").headline(),
    }
}

const MAP: FigureSpec = FigureSpec::new(
    "map",
    "Information over gain and threshold",
    Shape::Half,
    "Information is high only along a ridge, and highest at the star. From most places neither knob alone \
     can reach it. Drag the point.",
);
const CURVE: FigureSpec = FigureSpec::new(
    "response",
    "Response curve",
    Shape::Half,
    "The dots are the input levels, and the band is one standard deviation of noise. Levels whose responses \
     lie within the noise of each other cannot be told apart.",
);
const TRACE: FigureSpec = FigureSpec::new(
    "trace",
    "A stepping input",
    Shape::Wide,
    "The input takes a new level every 0.5 s, and each response has one sample of noise. Try to read the \
     input from the response.",
);

/// The side of the map that is drawn in the end.
const FINE_SIDE: usize = 2 * MAP_SIDE - 1;

/// What depends on the channel alone, and so stays while the point is dragged.
struct Survey {
    side: usize,
    map: Vec<f64>,
    best: Tuning,
    most: f64,
}

impl Lab for Information {
    const SKETCH: Option<Sketch> = super::diagram::INFORMATION;

    fn describe() -> LabSpec {
        LabSpec {
            name: "information".into(),
            title: "Gain, threshold and information".into(),
            question: "Why must a neuron tune both its gain and its threshold?".into(),
            summary: "A noisy neuron tells most about its input when its response curve spans that input's range. \
                      That takes both the right gain and the right threshold (Miller & Cannon 2018). Drag the point \
                      over the map and watch the response saturate, flatten or turn binary.".into(),
            methods: "Following Miller and Cannon (2018, doi:10.1007/s00422-018-0768-8), we computed the mutual \
                      information between equally likely input levels and a sigmoid response with Gaussian noise. The \
                      response's entropy was summed at eight points per standard deviation of the noise, and the optimum \
                      was refined from the best cell of a 61 × 61 grid.".into(),
            featured: texts(&["gain", "threshold", "noise_sd", "levels"]),
            presets: vec![
                Preset::new(
                    "miller_2",
                    "Information over gain and threshold (Fig 2)",
                    "",
                    "Information peaks at one pair of gain and threshold.",
                ),
                Preset::new(
                    "miller_2a",
                    "A saturated response (Fig 2A)",
                    "gain=20&threshold=-3",
                    "Every level drives the neuron to its top rate.",
                ),
                Preset::new(
                    "miller_2b",
                    "A flat response (Fig 2B)",
                    "gain=1&threshold=-1",
                    "The responses differ by less than the noise.",
                ),
                Preset::new(
                    "miller_2c",
                    "A nearly binary response (Fig 2C)",
                    "gain=28&threshold=14",
                    "The neuron tells high from low, and little else.",
                ),
                Preset::new(
                    "miller_2d",
                    "A well-tuned response (Fig 2D)",
                    "",
                    "The levels are spread over the whole range of rates.",
                ),
            ],
            results: [Transmission::specs(), Optimum::specs()].concat(),
            figures: vec![MAP, CURVE, TRACE],
            equations: texts(&[
                r"y = \frac{1}{1 + e^{T − g s}} + σ z",
                r"\text{information} = H(y) − \frac{1}{2} \text{ln}(2π e σ^2)",
            ]),
            inks: inks(&[("y", Ink::Rate), ("s", Ink::Input), ("g", Ink::Gain), ("T", Ink::Threshold)]),
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        if self.input_min >= self.input_max {
            let [low, high] = [self.input_min, self.input_max].map(human::number);
            let problem =
                format!("{low} is not below input_max = {high}; allowed: any value below input_max");
            return Err(Error::new("input_min", &problem).with("input_max"));
        }
        Ok(0.1)
    }

    fn theory(&self, cx: &Context) -> Result<(), Error> {
        let (channel, tuning) = (self.channel(), self.tuning());
        let (information, (rate_mean, rate_var)) =
            (channel.information(tuning, Accuracy::Full), channel.response_moments(tuning));
        cx.report(Transmission {
            information,
            information_bits: information / LN_2,
            ceiling: channel.ceiling(),
            rate_mean,
            rate_var,
        });
        Ok(())
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        let information = self.channel().information(self.tuning(), Accuracy::Full);
        let survey = self.survey(cx, information).await;
        cx.report(Optimum {
            best_gain: survey.best.gain,
            best_threshold: survey.best.threshold,
            best_information: survey.most,
        });
        cx.draw(|view| self.draw(view, information, &survey));
        Ok(())
    }
}

impl Information {
    fn channel(&self) -> Channel {
        let Self { levels, input_min, input_max, noise_sd, gain_max, .. } = *self;
        Channel { levels, input_min, input_max, noise_sd, gain_max }
    }

    fn tuning(&self) -> Tuning {
        Tuning { gain: self.gain, threshold: self.threshold }
    }

    async fn survey(&self, cx: &Context, information: f64) -> Rc<Survey> {
        let channel = self.channel();
        let key = format!("{channel:?} {}", cx.needs_view());
        if let Some(survey) = cx.recall(&key) {
            return survey;
        }
        let map: Vec<f64> = channel.map(MAP_SIDE).collect();
        let (best, most) = channel.optimum(&map);
        let mut survey = Survey { side: MAP_SIDE, map, best, most };
        if cx.needs_view() {
            let (mut fine, mut rest) = (Vec::new(), channel.map(FINE_SIDE));
            cx.preview(|view| self.draw(view, information, &survey));
            while fine.len() < FINE_SIDE * FINE_SIDE {
                cx.pause(fine.len() as f64 / (FINE_SIDE * FINE_SIDE) as f64).await;
                fine.extend(rest.by_ref().take(1000));
            }
            (survey.side, survey.map) = (FINE_SIDE, fine);
        }
        cx.remember(&key, survey)
    }

    fn draw(&self, view: &mut View, information: f64, survey: &Survey) {
        let (tone, sentence) = self.verdict(information, survey);
        view.verdict(tone, &sentence);
        view.figure(MAP.single(self.map(survey)));
        view.figure(CURVE.single(self.response_curve(survey.best)));
        view.figure(self.trace());
    }

    fn verdict(&self, information: f64, survey: &Survey) -> (Tone, String) {
        let (tuning, share) =
            (self.tuning(), if survey.most > 1e-12 { information / survey.most } else { 1.0 });
        let (low, high) = (tuning.response(self.input_min), tuning.response(self.input_max));
        let graded =
            self.channel().inputs().filter(|&input| (0.05..0.95).contains(&tuning.response(input))).count();
        let (tone, state) = if share >= 0.95 {
            (Tone::Good, "Well tuned")
        } else if low > 0.9 {
            (Tone::Bad, "Saturated")
        } else if high < 0.1 {
            (Tone::Bad, "Nearly silent")
        } else if high - low < 0.5 {
            (Tone::Bad, "Too flat")
        } else if self.gain > survey.best.gain && 4 * graded <= self.levels {
            (Tone::Caution, "Nearly binary")
        } else {
            (Tone::Caution, "Off the peak")
        };
        let [nats, all, most] = [information, self.channel().ceiling(), survey.most]
            .map(|nats| human::number(if nats < 1e-4 { 0.0 } else { nats }));
        let [gain, threshold] = [survey.best.gain, survey.best.threshold].map(human::number);
        let sentence = format!(
            "{state}: the response carries {nats} of the input's {all} nats. The most on the map is {most}, at gain \
             {gain} and threshold {threshold}."
        );
        (tone, sentence)
    }

    fn map(&self, survey: &Survey) -> Panel {
        let (low, high) = self.channel().threshold_range();
        let heat = Heat {
            x: linspace(0.0, self.gain_max, survey.side).collect(),
            y: linspace(low, high, survey.side).collect(),
            z: survey.map.clone(),
            axis: Axis::new("information", "nats").include(0.0),
            palette: Palette::Sequential,
        };
        let best =
            Layer::points(Ink::Contrast, Marker::Star, vec![(survey.best.gain, survey.best.threshold)]);
        let across = Axis::new("gain g", "").range(0.0, self.gain_max.max(self.gain));
        Panel::new(
            across,
            Axis::new("threshold T", "").range(low.min(self.threshold), high.max(self.threshold)),
        )
        .with(Layer::heat(heat).named("information"))
        .with(best.named("optimum").spoiler())
        .with(Layer::handle(
            (self.gain, self.threshold),
            Some(Bind::to("gain")),
            Some(Bind::to("threshold")),
        ))
    }

    fn response_axis(&self) -> Axis {
        let margin = (3.0 * self.noise_sd).max(0.05);
        Axis::new("response y", "").range(-margin, 1.0 + margin)
    }

    fn response_curve(&self, best: Tuning) -> Panel {
        let (tuning, margin) = (self.tuning(), 0.08 * (self.input_max - self.input_min));
        let (from, to) = (self.input_min - margin, self.input_max + margin);
        let curve =
            |tuning: Tuning| linspace(from, to, 241).map(move |input| (input, tuning.response(input)));
        let band = curve(tuning).map(|(input, y)| (input, y - self.noise_sd, y + self.noise_sd)).collect();
        let levels = self.channel().inputs().map(|input| (input, tuning.response(input))).collect();
        Panel::new(Axis::new("input s", "").range(from, to), self.response_axis())
            .with(Layer::band(Ink::Rate, band).light())
            .with(Layer::line(Ink::Theory, curve(best).collect()).dashed().label("best").spoiler())
            .with(Layer::line(Ink::Rate, curve(tuning).collect()).named("response"))
            .with(Layer::points(Ink::Rate, Marker::Dot, levels).named("levels"))
    }

    /// An illustration, from a fixed stream of numbers. No result depends on it.
    fn trace(&self) -> Figure {
        const STEPS: u32 = 40;
        const HOLD: f64 = 0.5;
        let (levels, mut noise): (Vec<f64>, _) = (self.channel().inputs().collect(), Gaussian::new(1, 0));
        let (mut inputs, mut responses) = (Vec::new(), Vec::new());
        for step in 0..STEPS {
            let input = levels[(noise.random.uniform() * levels.len() as f64) as usize];
            let response = self.tuning().response(input) + self.noise_sd * noise.draw();
            for time in [step, step + 1].map(|step| f64::from(step) * HOLD) {
                inputs.push((time, input));
                responses.push((time, response));
            }
        }
        let time = Axis::time(0.0, f64::from(STEPS) * HOLD);
        TRACE.stacked(vec![
            Panel::new(time.clone(), Axis::new("input s", ""))
                .weight(0.7)
                .with(Layer::line(Ink::Input, inputs).named("input")),
            Panel::new(time, self.response_axis())
                .with(Layer::line(Ink::Rate, responses).named("noisy_response")),
        ])
    }
}

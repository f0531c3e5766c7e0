//! Do unequal neurons prevent the oscillation?

use homeolab_core::stats::Moments;
use homeolab_networks::{Circuit, Draws, Pattern, critical_recurrence, ringing_recurrence};

use super::wiring::{Generated, MATRIX, Reading, Wiring, no_roots};
use crate::common::axes::round_up;
use crate::common::rows::{Neuron, TAU3};
use crate::frame::prelude::*;
use homeolab_tables::counted;

const MOST_NEURONS: usize = 30;
/// A smaller gain in critical recurrence does not count as more stable.
const MARGIN: f64 = 0.001;

params! {
    pub struct Heterogeneous {
        neuron: Neuron,
        tau3: f64 = TAU3.default("100ms").log_slider(0.01, 10.0).about("τ₃", "Integrator", "The mean of the neurons' integrator time constants."),
        cv: f64 = Param::number("0.3", 0.0, 1.0).about(
            "CV",
            "Variation",
            "How much each time constant differs between neurons: its standard deviation over its mean.",
        ),
        kind: Pattern = Param::choice("uniform", Pattern::WORDS).only_if("matrix", "none").about(
            "",
            "Wiring",
            "Gaussian weights, their symmetric part, equal weights, a one-way ring, or sparse excitation and inhibition.",
        ),
        n: usize = Param::whole("10", 2.0, MOST_NEURONS as f64).only_if("matrix", "none").about("N", "Neurons", "The size of a generated matrix."),
        seed: u32 = Param::seed(),
        matrix: Option<InputFile> = MATRIX,
        reading: Reading,
        trials: usize = Param::whole("200", 2.0, 5000.0).log_slider(20.0, 5000.0).about("", "Trials", "How many sets of neurons are drawn."),
    }
}

const HOMOGENEOUS: ResultSpec =
    ResultSpec::number("Critical recurrence of identical neurons", "").safe_below().capped_at(2.0);

results! {
    /// Of identical neurons.
    struct Homogeneous {
        w_critical_homogeneous: f64 = HOMOGENEOUS,
        w_ringing_homogeneous: f64 = ResultSpec::number("Identical neurons ring from w", "").safe_below(),
    }

    struct Critical {
        w_critical_mean: f64 = ResultSpec::number("Mean critical recurrence", "").beside("w_critical_homogeneous").headline(),
        w_critical_sd: f64 = ResultSpec::number("Its standard deviation", "").headline(),
        fraction_more_stable: f64 = ResultSpec::number("Share more stable than identical neurons", "").headline(),
        fraction_unstable_alone: f64 = ResultSpec::number("Share unstable without recurrence", ""),
    }

    struct Ringing {
        w_ringing_mean: f64 = ResultSpec::number("Mean recurrence at which ringing starts", "").beside("w_ringing_homogeneous"),
        w_ringing_sd: f64 = ResultSpec::number("Its standard deviation over the draws", ""),
    }
}

const HISTOGRAM: FigureSpec = FigureSpec::new(
    "histogram",
    "Each draw of neurons",
    Shape::Half,
    "The recurrence at which each drawn network starts to oscillate. Those to the right of the line stay stable at a higher recurrence than identical neurons do.",
);
const SPREAD: FigureSpec = FigureSpec::new(
    "variation",
    "More variation",
    Shape::Half,
    "The mean and the standard deviation over draws. With much variation, some neurons oscillate even on their own.",
);

/// The recurrences at which networks turn unstable, and at which they start to ring, at a variation of 0.1, 0.2, … 1.
#[derive(Clone, Copy, Default)]
struct Spread {
    critical: [Moments; 10],
    ringing: [Moments; 10],
}

/// The trials so far.
struct Tally {
    homogeneous: f64,
    critical: Vec<f64>,
    /// Where ringing starts, with identical neurons and in each trial.
    homogeneous_ringing: f64,
    ringing: Moments,
    spread: Spread,
}

impl Lab for Heterogeneous {
    const SKETCH: Option<Sketch> = super::diagram::HETEROGENEOUS;

    fn describe() -> LabSpec {
        LabSpec {
            name: "heterogeneous".into(),
            title: "Unequal neurons".into(),
            question: "Do unequal neurons prevent the oscillation?".into(),
            summary: "Every neuron draws its own three time constants, so that no two controllers ring at the same frequency. Each trial raises the recurrence, the share of its own rate that the network feeds \
                      back, until it oscillates. Raise the variation to see how little that helps.".into(),
            featured: texts(&["cv", "tau3", "kind", "n", "trials"]),
            presets: vec![Preset::new(
                "harnack_3a",
                "Variation does not protect (Fig 3A)",
                "kind=symmetric&trials=1000",
                "In a random symmetric network, variation does not raise the mean critical recurrence much, and in the end lowers it.",
            ), Preset::new(
                "ringing",
                "Variation brings ringing on sooner",
                "kind=symmetric&tau3=2s",
                "With slower homeostasis there is a range without ringing, and unequal neurons do not widen it.",
            )],
            results: [Homogeneous::specs(), Critical::specs(), Ringing::specs()].concat(),
            figures: vec![HISTOGRAM, SPREAD],
            equations: texts(&[
                r"τ_{1,i} \frac{dr_i}{dt} = −r_i + w Σ_j V_{ij} r_j − α θ_i",
                r"τ_{2,i} \frac{dy_i}{dt} = r_i − y_i",
                r"τ_{3,i} \frac{dθ_i}{dt} = y_i",
            ]),
            inks: inks(&[("r_i", Ink::Rate), ("r_j", Ink::Rate), ("y_i", Ink::Sensor), ("θ_i", Ink::Threshold)]),
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        let size = if self.matrix.is_some() { MOST_NEURONS } else { self.n };
        Ok(seconds_a_trial(size) * (self.trials + 10 * self.trials_a_point(size)) as f64)
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        let (wiring, recurrence) = self.wiring(cx).await?;
        let (size, circuit) = (wiring.size(), Circuit::new(&wiring.connections, self.neuron.alpha));
        let mean = homeolab_networks::Neuron {
            tau1: self.neuron.tau1,
            tau2: self.neuron.tau2,
            tau3: Some(self.tau3),
        };
        let critical = |neurons: &[_]| critical_recurrence(&circuit, recurrence, neurons).map_err(no_roots);
        let homogeneous = critical(&vec![mean; size])?;
        let ringing = |neurons: &[_]| ringing_recurrence(&circuit, recurrence, neurons).map_err(no_roots);
        let homogeneous_ringing = ringing(&vec![mean; size])?;
        cx.report(Homogeneous {
            w_critical_homogeneous: homogeneous,
            w_ringing_homogeneous: homogeneous_ringing,
        });
        if !cx.needs::<Critical>() && !cx.needs::<Ringing>() {
            return Ok(());
        }

        let most_rounds = self.trials_a_point(size);
        let key = format!("{mean:?} {} {} {most_rounds} {}", self.neuron.alpha, self.seed, wiring.key);
        let known = cx.recall::<Spread>(&key);
        let rounds = if known.is_none() && cx.needs_view() { most_rounds } else { 0 };
        let mut tally = Tally {
            homogeneous,
            critical: Vec::new(),
            homogeneous_ringing,
            ringing: Moments::default(),
            spread: known.as_deref().copied().unwrap_or_default(),
        };
        let total = (self.trials + 10 * rounds) as f64;
        let mut draws = Draws::new(mean, self.cv, self.seed);
        for done in 0..self.trials {
            let neurons = draws.trial(size);
            tally.critical.push(if self.cv == 0.0 { homogeneous } else { critical(&neurons)? });
            if cx.needs::<Ringing>() {
                tally.ringing.add(if self.cv == 0.0 { homogeneous_ringing } else { ringing(&neurons)? });
            }
            cx.preview(|view| {
                tally.report(cx);
                self.draw(view, &wiring, &tally);
            });
            cx.pause(done as f64 / total).await;
        }
        tally.report(cx);

        // Round by round, so that the whole curve is there early and then sharpens.
        let mut draws: Vec<_> =
            (1..=10).map(|tenths| Draws::new(mean, f64::from(tenths) / 10.0, self.seed)).collect();
        for done in 0..10 * rounds {
            let neurons = draws[done % 10].trial(size);
            tally.spread.critical[done % 10].add(critical(&neurons)?);
            if homogeneous_ringing > 0.0 {
                tally.spread.ringing[done % 10].add(ringing(&neurons)?);
            }
            cx.preview(|view| self.draw(view, &wiring, &tally));
            cx.pause((self.trials + done) as f64 / total).await;
        }
        if rounds > 0 {
            cx.remember(&key, tally.spread);
        }
        cx.draw(|view| self.draw(view, &wiring, &tally));
        Ok(())
    }
}

/// About 25 eigenproblems of size 3N.
fn seconds_a_trial(size: usize) -> f64 {
    let size = size as f64;
    5e-7 * size * size * (20.0 + size)
}

impl Heterogeneous {
    fn trials_a_point(&self, size: usize) -> usize {
        ((0.16 / seconds_a_trial(size)) as usize).clamp(12, 100).min(self.trials)
    }

    /// With its recurrence.
    async fn wiring(&self, cx: &Context) -> Result<(std::rc::Rc<Wiring>, f64), Error> {
        let generated = Generated::Pattern { pattern: self.kind, size: self.n, seed: self.seed };
        let wiring = self.reading.wiring(cx, self.matrix.as_ref(), generated).await?;
        if !(2..=MOST_NEURONS).contains(&wiring.size()) {
            let size = counted(wiring.size(), "neuron");
            return Err(Error::new(
                "matrix",
                &format!("it has {size}; allowed in this lab: 2 to {MOST_NEURONS}"),
            ));
        }
        let all = wiring.decomposition(cx)?;
        if all.spectrum.can_rescale {
            return Ok((wiring, all.spectrum.recurrence));
        }
        let problem = "no eigenvalue of the weights has a positive real part, so the matrix cannot be rescaled to a \
                       recurrence; allowed: weights with an excitatory loop";
        Err(if self.matrix.is_some() {
            Error::new("matrix", problem)
        } else if !self.reading.inhibitory.is_empty() {
            Error::new("inhibitory", problem)
        } else {
            Error::new("seed", &format!("{problem}, as another seed or kind gives")).with("kind")
        })
    }

    fn draw(&self, view: &mut View, wiring: &Wiring, tally: &Tally) {
        let (moments, equal) = (tally.moments(), HOMOGENEOUS.human(&tally.homogeneous.into(), 3));
        let (mean, sd) = (human::number(moments.mean()), human::precise(moments.sample_sd(), "", 2));
        let alone = match tally.share(|w| w == 0.0) {
            0.0 => String::new(),
            share => {
                format!(" In {} of the draws some neuron oscillates even on its own.", human::percent(share))
            }
        };
        let sentence = match self.cv {
            0.0 => format!("Identical neurons lose stability at a recurrence of {equal}.{alone}"),
            _ => format!(
                "Unequal neurons lose stability at a recurrence of {mean} ± {sd}, against {equal} for identical ones.{alone}"
            ),
        };
        let ringing = match (tally.homogeneous_ringing, human::below(tally.homogeneous_ringing, "")) {
            (0.0, _) => String::new(),
            (_, equal) if self.cv == 0.0 => format!(" Ringing starts at {equal}."),
            (_, equal) => format!(
                " Ringing starts at {} on average, against {equal}.",
                human::number(tally.ringing.mean())
            ),
        };
        let sentence = sentence + &ringing;
        view.verdict(if alone.is_empty() { Tone::Neutral } else { Tone::Caution }, &sentence);
        self.reading.tell(view, wiring);
        view.figure(tally.histogram());
        view.figure(tally.against_variation(self.cv));
    }
}

impl Tally {
    fn moments(&self) -> Moments {
        self.critical.iter().copied().collect()
    }

    fn share(&self, counts: impl Fn(f64) -> bool) -> f64 {
        self.critical.iter().filter(|&&w| counts(w)).count() as f64 / self.critical.len() as f64
    }

    fn report(&self, cx: &Context) {
        cx.report(Critical {
            w_critical_mean: self.moments().mean(),
            w_critical_sd: self.moments().sample_sd(),
            fraction_more_stable: self.share(|w| w > self.homogeneous + MARGIN),
            fraction_unstable_alone: self.share(|w| w == 0.0),
        });
        if self.ringing.count() > 0.0 {
            cx.report(Ringing {
                w_ringing_mean: self.ringing.mean(),
                w_ringing_sd: self.ringing.sample_sd(),
            });
        }
    }

    fn histogram(&self) -> Figure {
        let ends = |pick: fn(f64, f64) -> f64| self.critical.iter().copied().fold(self.homogeneous, pick);
        let (lowest, highest) = (ends(f64::min), ends(f64::max));
        let width = round_up(((highest - lowest) / 50.0).max(0.0005));
        let (left, right) =
            ((lowest / width / 5.0).floor() * 5.0, ((highest / width / 5.0).floor() + 1.0) * 5.0);
        let mut counts = vec![0.0; (right - left) as usize + 1];
        self.critical.iter().for_each(|w| counts[(w / width - left) as usize] += 1.0);
        let bars = (0..)
            .map(|bin| (left + f64::from(bin) + 0.5) * width)
            .zip(counts)
            .filter(|bar| bar.1 > 0.0)
            .collect();
        let x = Axis::new("critical recurrence", "").include(left * width).include(right * width);
        let panel = Panel::new(x, Axis::new("trials", "").include(0.0))
            .with(Layer::bars(Ink::Rate, width, bars).named("histogram"))
            .with(Layer::vertical(Ink::Theory, self.homogeneous).dashed().label("identical neurons"));
        HISTOGRAM.single(panel)
    }

    fn against_variation(&self, cv: f64) -> Figure {
        let is_high =
            self.spread.critical.iter().map(Moments::mean).chain([self.homogeneous]).any(|w| w >= 1.15);
        let rings = self.homogeneous_ringing > 0.0;
        let recurrence = Axis::new(if rings { "recurrence" } else { "critical recurrence" }, "");
        let label = if rings { "turns unstable" } else { "mean ± sd" };
        let ringing = ["ringing_spread", "ringing_mean", "starts to ring"];
        let panel = Panel::new(
            Axis::new("variation CV", "").range(0.0, 1.0),
            recurrence.range(0.0, if is_high { 2.1 } else { 1.2 }),
        )
        .with(Layer::horizontal(Ink::Theory, self.homogeneous).dashed().label("identical neurons"))
        .with_all(curve(Ink::Rate, self.homogeneous, &self.spread.critical, ["spread", "mean", label]))
        .with_all(
            rings
                .then(|| curve(Ink::Threshold, self.homogeneous_ringing, &self.spread.ringing, ringing))
                .into_iter()
                .flatten(),
        )
        .with(Layer::handle((cv, self.moments().mean()), Some(Bind::to("cv")), None));
        SPREAD.single(panel)
    }
}

/// The mean against the variation, over a band of one standard deviation.
fn curve(
    ink: Ink,
    homogeneous: f64,
    by_tenths: &[Moments],
    [band_name, name, label]: [&str; 3],
) -> [Layer; 3] {
    let drawn = by_tenths.iter().zip(1..).filter(|(moments, _)| moments.count() > 0.0);
    let drawn =
        drawn.map(|(moments, tenths)| (f64::from(tenths) / 10.0, moments.mean(), moments.sample_sd()));
    let rows: Vec<_> = [(0.0, homogeneous, 0.0)].into_iter().chain(drawn).collect();
    let band = rows.iter().map(|&(cv, mean, sd)| (cv, mean - sd, mean + sd)).collect();
    let means: Vec<_> = rows.iter().map(|&(cv, mean, _)| (cv, mean)).collect();
    [
        Layer::band(ink, band).named(band_name).light(),
        Layer::points(ink, Marker::SmallDot, means.clone()),
        Layer::line(ink, means).named(name).label(label),
    ]
}

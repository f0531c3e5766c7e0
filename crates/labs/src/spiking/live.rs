//! Live mode: a run without end, on which τ₃, the recurrence and the input act at once.

use super::activity::{Activity, COURSE, describe_rhythm, hertz, rhythm_results, spectrum_figure, word};
use super::lag::wave_amplitude;
use super::parameters::{Mode, Spiking};
use super::results::State;
use super::simulation::next_bin;
use super::theory::Theory;
use crate::frame::prelude::*;
use homeolab_core::spiking::measures::{Rhythm, Verdict, mean, square_wave};
use homeolab_core::spiking::theory::RateModel;
use homeolab_core::spiking::{BIN, Bin, Sensor};

/// The bins in view.
const SHOWN: usize = 800;
/// The verdict looks back over this many cycles of the slowest rhythm that can be expected...
const CYCLES_JUDGED: f64 = 8.0;
/// ...within these numbers of bins.
const JUDGED: (f64, f64) = (200.0, SHOWN as f64);

struct Show {
    lab: Spiking,
    theory: Theory,
    /// Two of the longest judged windows, so that the last can be compared with the one before.
    activity: Activity,
    /// τ₃ in each bin of `activity`.
    tau3: Vec<f64>,
}

/// Runs until a parameter changes that cannot act on a running network, and returns the new parameters.
pub async fn run(lab: Spiking, cx: &Context) -> Spiking {
    let theory = Theory::new(&lab, cx);
    theory.report(&lab, cx);
    let mut network = lab.network(lab.wiring(cx, true, |_| 0.0).await, theory.linear.set_point);
    let mut model = RateModel::new(lab.tau1);
    let mut show = Show { lab, theory, activity: Activity::default(), tau3: Vec::new() };
    loop {
        if let Some(new) = cx.changed::<Spiking>() {
            if !is_same_network(&show.lab, &new) {
                return new;
            }
            show.theory = Theory::new(&new, cx);
            show.theory.report(&new, cx);
            network.set_recurrence(show.theory.linear.set_point);
            network.set_tau3(new.tau3);
            show.lab = new;
        }
        let Show { lab, theory, activity, tau3 } = &mut show;
        network.stimulus = match lab.mode {
            Mode::Step => lab.step,
            Mode::Lag => {
                square_wave(wave_amplitude(lab.step, lab.w), activity.first + activity.network.len())
            }
        };
        let time = network.time();
        activity.network.push(next_bin(cx, &mut network, time).await);
        activity.model.push(model.next_bin(theory.curve(), &lab.controller(), network.stimulus));
        activity.add_spikes(&mut network.watched, SHOWN as f64 * BIN);
        activity.keep(2 * SHOWN);
        tau3.push(lab.tau3);
        tau3.drain(..tau3.len() - activity.network.len());
        cx.preview(|view| show.draw(cx, view));
        cx.pause(network.time()).await;
    }
}

fn is_same_network(a: &Spiking, b: &Spiking) -> bool {
    let fixed = |lab: &Spiking| {
        let numbers = [lab.tau1, lab.tau2, lab.goal, lab.h, lab.tau_syn, lab.sigma];
        (lab.mode, lab.n, lab.inputs(), lab.seed, lab.controller().sensor, numbers)
    };
    fixed(a) == fixed(b)
}

impl Show {
    fn draw(&self, cx: &Context, view: &mut View) {
        let (lab, Activity { first, network: bins, .. }) = (&self.lab, &self.activity);
        let slowest = lab.goal.min(self.theory.linear.frequency());
        let judged = (CYCLES_JUDGED / (slowest * BIN)).clamp(JUDGED.0, JUDGED.1) as usize;
        let mut windows = bins.rchunks_exact(judged);
        let (last, earlier) = (windows.next(), windows.next());
        let rhythm_of = |window: &[Bin]| Rhythm::of(window, lab.n as usize, lab.w);
        let rhythm = last.and_then(rhythm_of);
        if let Some(last) = last {
            let rate = mean(last, |bin| bin.rate);
            cx.report(State {
                verdict: word(rhythm.as_ref().map_or(Verdict::Silent, Rhythm::verdict)),
                rate,
            });
            cx.report(rhythm.as_ref().map(rhythm_results));
            let (tone, finding) = self.judge(rate, rhythm.as_ref(), earlier.and_then(rhythm_of).as_ref());
            view.verdict(tone, &finding);
        } else {
            view.verdict(Tone::Neutral, "The network is starting up.");
        }

        let end = (first + bins.len()).max(SHOWN);
        let span = ((end - SHOWN) as f64 * BIN, end as f64 * BIN);
        let mut panels = self.activity.panels(span, lab.goal, 0.0);
        if lab.controller().sensor != Sensor::None {
            let history = self.tau3.iter().enumerate().map(|(i, &tau3)| ((first + i + 1) as f64 * BIN, tau3));
            let history = Layer::line(Ink::Input, history.filter(|point| point.0 >= span.0).collect());
            let axis = Axis::new("τ₃", "s").log().include(0.03).include(1.0);
            panels.push(Panel::new(Axis::time(span.0, span.1), axis).weight(0.5).with(history.named("tau3")));
        }
        let caption = "The last eight seconds. Drag τ₃ down until the spikes gather into volleys, and up until they \
                       scatter. Recurrence and input act at once too.";
        view.figure(Figure { caption: caption.into(), ..COURSE.stacked(panels) });
        view.figure(self.theory.bounds_figure(lab.tau3));
        view.figure(spectrum_figure(rhythm.as_ref()));
        view.figure(self.theory.fi_figure());
    }

    /// A transient looks like a rhythm in one window, so the window before has a say.
    fn judge(&self, rate: f64, rhythm: Option<&Rhythm>, earlier: Option<&Rhythm>) -> (Tone, String) {
        let (lab, now) = (&self.lab, hertz(rate));
        let Some(rhythm) = rhythm else { return (Tone::Caution, "The network is silent.".into()) };
        let growth = earlier.map(|earlier| rhythm.spectrum.oscillation() / earlier.spectrum.oscillation());
        match (describe_rhythm(rhythm), growth) {
            _ if lab.mode == Mode::Lag => {
                (Tone::Neutral, format!("The rate follows the square wave about {now}."))
            }
            (Some(_), Some(..0.7)) => (Tone::Caution, "The swings of the rate are dying down.".into()),
            (Some(_), None | Some(1.5..)) => (Tone::Caution, "The rate has begun to swing.".into()),
            (Some(lasting), _) => lasting,
            (None, _) if !lab.homeostasis => {
                (Tone::Neutral, format!("Without homeostasis the network fires at {now}."))
            }
            (None, _) if (rate / lab.goal - 1.0).abs() > 0.1 => (
                Tone::Caution,
                format!("Homeostasis is catching up: the rate is {now}, and the goal {}.", hertz(lab.goal)),
            ),
            (None, _) => (Tone::Good, format!("Stable: the rate holds at {now}.")),
        }
    }
}

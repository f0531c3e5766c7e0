//! Unequal speeds: searches on the eigenvalues of the whole state matrix.

use homeolab_core::circuit::{Circuit, Crossing, Gain, Loss, Neuron, NoConvergence, StepResponse};
use homeolab_core::feedback::{Complex64, Leading, Mode, Response};

use super::findings::{Findings, judge, report_scale_max};
use super::{Study, figures};
use crate::circuit::wiring::no_roots;
use crate::feedback::figures::{root_plane, round_up};
use crate::frame::prelude::*;

/// Samples of the step response.
const SAMPLES: u32 = 500;

/// The bound on τ₃ at some scales, from the left.
struct Bounds(Vec<(f64, Option<f64>)>);

struct Coupled<'a> {
    cx: &'a Context,
    study: &'a Study<'a>,
    speeds: &'a [f64],
    circuit: Circuit,
    /// Names all that the searches depend on, which τ₃ and the scale are not among.
    key: String,
}

pub async fn run(cx: &Context, study: &Study<'_>, speeds: &[f64]) -> Result<(), Error> {
    let (lab, wiring) = (study.lab, study.wiring);
    let circuit = Circuit::new(&wiring.spectrum.weights, lab.neuron.alpha);
    let key = format!("{:?} {:?} {speeds:?} {}", lab.neuron.mode(0.0), study.unit_gain(), wiring.key);
    let network = Coupled { cx, study, speeds, circuit, key };
    let mut roots =
        network.circuit.roots(study.gain().apply(1.0), &network.neurons(lab.tau3)).map_err(no_roots)?;
    let mut findings = Findings { roots: judge(cx, &mut roots), tau3_stable: None };
    if cx.wants(&["tau3_stable", "learning_rate_stable", "diagnosis"]) {
        let key = format!("{} {}", lab.scale, network.key);
        findings.tau3_stable = match cx.recall::<Option<f64>>(&key) {
            Some(known) => *known,
            None => *cx.remember(&key, network.tau3_stable(study.gain(), 0.05).await?),
        };
        findings.report(cx, study);
    }
    let response = if cx.wants_figures() {
        network.response(&roots, &findings.roots.leading).await
    } else {
        figures::RESPONSE.stacked(Vec::new())
    };
    let draw = |view: &mut View, bounds: &Bounds| {
        let fastest = Mode {
            alpha: lab.neuron.alpha * speeds.iter().copied().fold(0.0, f64::max),
            ..lab.neuron.mode(0.0)
        };
        findings.tell(view, study);
        study.tell(view);
        view.figure(response.clone());
        view.figure(figures::ROOTS.single(root_plane(&roots, &[])));
        view.figure(figures::bound(study, fastest, &bounds.0));
        view.figure(figures::eigenvalues(study, None));
        view.figure(figures::matrix(cx, study));
    };

    let scales = figures::scales(study, (3e5 / cost(speeds.len())).clamp(6.0, 80.0) as usize);
    let curve_key = format!("{scales:?} {}", network.key);
    let known = cx.recall::<Bounds>(&curve_key);
    let mut bounds = Bounds(known.as_ref().map_or_else(Vec::new, |known| known.0.clone()));
    cx.preview(|view| draw(view, &bounds));
    if cx.wants(&["scale_max"]) {
        let (gain, neurons) = (study.unit_gain(), network.neurons(lab.tau3));
        let search = Crossing::over_scale(gain.apply(wiring.spectrum.radius));
        let growth = &mut |scale| network.circuit.growth_rate(gain.times(scale).apply(1.0), &neurons);
        report_scale_max(cx, network.finish(search, growth, 0.25).await?);
    }
    if cx.wants_figures() && known.is_none() {
        for (done, &scale) in scales.iter().enumerate() {
            let progress = 0.4 + 0.6 * done as f64 / scales.len() as f64;
            bounds.0.push((scale, network.tau3_stable(study.unit_gain().times(scale), progress).await?));
            cx.preview(|view| draw(view, &bounds));
        }
        cx.remember(&curve_key, Bounds(bounds.0.clone()));
    }
    cx.draw(|view| draw(view, &bounds));
    Ok(())
}

/// About the µs that one search takes.
fn cost(size: usize) -> f64 {
    let size = size as f64;
    size * size * (40.0 + size)
}

impl Coupled<'_> {
    fn neurons(&self, tau3: f64) -> Vec<Neuron> {
        let (tau1, tau2) = (self.study.lab.neuron.tau1, self.study.lab.neuron.tau2);
        self.speeds
            .iter()
            .map(|&speed| Neuron { tau1, tau2, tau3: (speed > 0.0).then(|| tau3 / speed) })
            .collect()
    }

    async fn finish(
        &self,
        mut search: Crossing,
        growth: &mut dyn FnMut(f64) -> Result<f64, NoConvergence>,
        progress: f64,
    ) -> Result<Loss, Error> {
        loop {
            self.cx.pause(progress).await;
            if let Some(loss) = search.advance(growth).map_err(no_roots)? {
                return Ok(loss);
            }
        }
    }

    async fn tau3_stable(&self, gain: Gain, progress: f64) -> Result<Option<f64>, Error> {
        let (factor, recurrence) = (gain.apply(1.0), self.study.recurrence_at(gain));
        let Some(search) =
            self.circuit.slow_side(factor, recurrence, &self.neurons(1.0)).map_err(no_roots)?
        else {
            return Ok(None);
        };
        Ok(
            match self
                .finish(search, &mut |tau3| self.circuit.growth_rate(factor, &self.neurons(tau3)), progress)
                .await?
            {
                Loss::AtStart => None,
                Loss::At(tau3) => Some(tau3),
                Loss::Never => Some(0.0),
            },
        )
    }

    /// The mean rates of the excitatory and of the inhibitory neurons after a step of input to all.
    async fn response(&self, roots: &[Complex64], leading: &Leading) -> Figure {
        let (lab, wiring) = (self.study.lab, self.study.wiring);
        let terms = roots.iter().map(|&root| (root, Complex64::ZERO)).collect();
        let natural = Response { final_value: 0.0, terms }.natural_duration();
        let duration = round_up(if leading.is_stable() { 0.6 * natural } else { natural });
        let (weights, interval) = (&wiring.spectrum.weights, duration / f64::from(SAMPLES));
        let mut response = StepResponse::new(
            weights,
            self.study.gain().apply(1.0),
            lab.neuron.alpha,
            &self.neurons(lab.tau3),
            interval,
        );
        let counts = [wiring.size() - wiring.inhibitory_count(), wiring.inhibitory_count()];
        let mut curves = [vec![(0.0, 0.0)], vec![(0.0, 0.0)]];
        while curves[0].len() <= SAMPLES as usize {
            let Some(rates) = response.advance() else {
                self.cx.pause(0.15).await;
                continue;
            };
            let mut sums = [0.0_f64; 2];
            rates
                .iter()
                .zip(&wiring.is_inhibitory)
                .for_each(|(rate, &inhibits)| sums[usize::from(inhibits)] += rate);
            if !(sums[0] + sums[1]).is_finite() {
                break;
            }
            for ((curve, sum), count) in curves.iter_mut().zip(sums).zip(counts) {
                curve.push((interval * curve.len() as f64, sum / count.max(1) as f64));
            }
        }
        let styles = [(Ink::Rate, "excitatory"), (Ink::Contrast, "inhibitory")];
        let lines = curves.into_iter().zip(styles).zip(counts).filter(|(_, count)| *count > 0);
        let panel =
            Panel::new(Axis::time(0.0, duration), Axis::new("change of mean rate", "Hz").include(0.0))
                .with(Layer::horizontal(Ink::Faint, 0.0))
                .with_all(
                    lines.map(|((curve, (ink, name)), _)| Layer::line(ink, curve).named(name).label(name)),
                );
        let caption =
            "The input to every neuron steps up by 1. Homeostasis should bring the rates back to 0.".into();
        Figure { caption, ..figures::RESPONSE.single(panel) }
    }
}

//! Unequal gains in up to 100 neurons: searches on the eigenvalues of the whole state matrix.

use homeolab_core::feedback::{Complex64, Leading, Mode, Response};
use homeolab_networks::{Circuit, Crossing, Loss, Neuron, NoConvergence, StepResponse};

use super::findings::{Bound, Findings, SafeBound, ScaleLimit, judge};
use super::study::Study;
use super::{figures, spectrum_figures};
use crate::circuit::wiring::no_roots;
use crate::common::axes::round_up;
use crate::common::figures::root_plane;
use crate::frame::prelude::*;

/// Up to this size, every step of a search can afford the eigenvalues of a matrix three times as large.
pub const MOST_SEARCHED_WHOLE: usize = 100;
/// Samples of the step response.
const SAMPLES: u32 = 500;

/// The bound on τ₃ at some scales, from the left.
struct Bounds(Vec<(f64, Option<f64>)>);

pub struct Coupled<'a> {
    cx: &'a Context,
    study: &'a Study<'a>,
    pub circuit: Circuit,
    /// Names all that the searches depend on, which τ₃ and the scale are not among.
    pub key: String,
}

pub async fn run(cx: &Context, study: &Study<'_>) -> Result<(), Error> {
    let (lab, network) = (study.lab, Coupled::new(cx, study));
    let mut roots = network.roots(lab.scale, lab.tau3)?;
    let judged = judge(cx, &mut roots);
    let (leading, mut findings) = (judged.leading, Findings { roots: Some(judged), bound: Bound::Unknown });
    if cx.needs::<SafeBound>() {
        let key = format!("{} {}", lab.scale, network.key);
        findings.bound = match cx.recall::<Bound>(&key) {
            Some(known) => *known,
            None => *cx.remember(&key, network.tau3_stable(lab.scale, 0.05).await?.into()),
        };
        findings.report(cx, study);
    }
    cx.methods(|| {
        "The bound on τ₃ is where an eigenvalue of the whole state matrix crosses the imaginary axis. It was found by \
         lowering τ₃ in steps of 20%, and then refined to a relative 10⁻¹⁰."
            .into()
    });
    let response = if cx.needs_view() { Some(network.response(&roots, &leading).await) } else { None };
    let draw = |view: &mut View, bounds: &Bounds| {
        let fastest = Mode { alpha: study.gains.range(lab.scale).1, ..lab.neuron.mode(0.0) };
        findings.tell(view, study);
        study.tell(view);
        view.figures.extend(response.clone());
        view.figure(figures::ROOTS.single(root_plane(&roots, &[])));
        view.figure(figures::bound(study, fastest, &bounds.0));
        view.figure(spectrum_figures::eigenvalues(study, None, None));
        view.figure(figures::matrix(cx, study));
    };

    let scales = figures::scales(study, curve_points(study.wiring.size()));
    let curve_key = format!("{scales:?} {}", network.key);
    let known = cx.recall::<Bounds>(&curve_key);
    let mut bounds = Bounds(known.as_ref().map_or_else(Vec::new, |known| known.0.clone()));
    cx.preview(|view| draw(view, &bounds));
    if cx.needs::<ScaleLimit>() {
        cx.report(ScaleLimit::of(network.scale_max().await?));
    }
    if cx.needs_view() && known.is_none() {
        for (done, &scale) in scales.iter().enumerate() {
            let progress = 0.4 + 0.6 * done as f64 / scales.len() as f64;
            bounds.0.push((scale, network.tau3_stable(scale, progress).await?));
            cx.preview(|view| draw(view, &bounds));
        }
        cx.remember(&curve_key, Bounds(bounds.0.clone()));
    }
    cx.draw(|view| draw(view, &bounds));
    Ok(())
}

/// About the seconds that one search takes.
fn seconds_a_search(size: usize) -> f64 {
    let size = size as f64;
    1e-6 * size * size * (40.0 + size)
}

/// The points of the curve of the bound against the scale, each of which is a search.
fn curve_points(size: usize) -> usize {
    (0.3 / seconds_a_search(size)).clamp(6.0, 80.0) as usize
}

/// A rough time for all the searches of a run.
pub fn seconds(size: usize) -> f64 {
    (4 + curve_points(size)) as f64 * seconds_a_search(size)
}

impl<'a> Coupled<'a> {
    pub fn new(cx: &'a Context, study: &'a Study<'a>) -> Self {
        let (lab, wiring, gains) = (study.lab, study.wiring, &study.gains);
        let circuit = Circuit::new(&wiring.connections, lab.neuron.alpha);
        let (neuron, unit) = (lab.neuron.mode(0.0), study.unit_gain());
        let key = format!("{neuron:?} {unit:?} {:?} {:?} {}", gains.at(0.0), gains.at(1.0), wiring.key);
        Self { cx, study, circuit, key }
    }

    /// A neuron of gain g is one of gain α whose integrator is g/α times as fast.
    fn neurons(&self, scale: f64, tau3: f64) -> Vec<Neuron> {
        let Mode { tau1, tau2, alpha, .. } = self.study.lab.neuron.mode(0.0);
        let neuron = |gain: f64| Neuron { tau1, tau2, tau3: (gain > 0.0).then(|| tau3 * alpha / gain) };
        self.study.gains.at(scale).into_iter().map(neuron).collect()
    }

    /// From V to W.
    fn factor(&self, scale: f64) -> f64 {
        self.study.unit_gain().times(scale).apply(1.0)
    }

    pub fn roots(&self, scale: f64, tau3: f64) -> Result<Vec<Complex64>, Error> {
        self.circuit.roots(self.factor(scale), &self.neurons(scale, tau3)).map_err(no_roots)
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

    pub async fn scale_max(&self) -> Result<Loss, Error> {
        let search = Crossing::over_scale(
            self.study.unit_gain().apply(self.study.spectrum.radius),
            self.study.lab.last_scale(),
        );
        let tau3 = self.study.lab.tau3;
        let growth = &mut |scale| self.circuit.growth_rate(self.factor(scale), &self.neurons(scale, tau3));
        self.finish(search, growth, 0.25).await
    }

    async fn tau3_stable(&self, scale: f64, progress: f64) -> Result<Option<f64>, Error> {
        self.bound_of(&self.circuit, scale, progress).await
    }

    /// The bound on τ₃ of the whole circuit or of some of its components. `None` if slowing down never helps.
    pub async fn bound_of(&self, circuit: &Circuit, scale: f64, progress: f64) -> Result<Option<f64>, Error> {
        let (factor, recurrence) =
            (self.factor(scale), self.study.recurrence_at(self.study.unit_gain().times(scale)));
        let Some(search) =
            circuit.slow_side(factor, recurrence, &self.neurons(scale, 1.0)).map_err(no_roots)?
        else {
            return Ok(None);
        };
        let growth = &mut |tau3| circuit.growth_rate(factor, &self.neurons(scale, tau3));
        Ok(match self.finish(search, growth, progress).await? {
            Loss::AtStart => None,
            Loss::At(tau3) => Some(tau3),
            Loss::Never => Some(0.0),
        })
    }

    /// The mean rates of the excitatory and of the inhibitory neurons after a step of input to all.
    async fn response(&self, roots: &[Complex64], leading: &Leading) -> Figure {
        let (lab, wiring) = (self.study.lab, self.study.wiring);
        let terms = roots.iter().map(|&root| (root, Complex64::ZERO)).collect();
        let natural = Response { final_value: 0.0, terms }.natural_duration();
        let duration = round_up(if leading.is_stable() { 0.6 * natural } else { natural });
        let (weights, interval) = (&*wiring.connections, duration / f64::from(SAMPLES));
        let mut response = StepResponse::new(
            weights,
            self.study.gain().apply(1.0),
            lab.neuron.alpha,
            &self.neurons(lab.scale, lab.tau3),
            interval,
        );
        let counts = [wiring.size() - wiring.inhibitory_count(), wiring.inhibitory_count()];
        let mut curves = [vec![(0.0, 0.0)], vec![(0.0, 0.0)]];
        while curves[0].len() <= SAMPLES as usize {
            let Some(rates) = response.next_rates() else {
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

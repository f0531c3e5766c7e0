//! Equal gains: one cubic for each eigenvalue.

use homeolab_core::feedback::{Complex64, Mode};
use homeolab_networks::{Decomposition, Loss, Modes, Shares};

use super::findings::{Findings, LimitingMode, RecurrenceBounds, ScaleLimit, judge};
use super::study::Study;
use super::unequal::{Coupled, MOST_SEARCHED_WHOLE};
use super::{figures, spectrum_figures};
use crate::common::figures::mode_step_response;
use crate::frame::prelude::*;

/// The points of the curve of the bound against the scale.
const CURVE_POINTS: usize = 160;

/// The modes of a network of equal neurons.
pub struct Equal<'a> {
    study: &'a Study<'a>,
    pub lone: Mode,
    pub modes: Modes<'a>,
    /// The bound on τ₃, and the raw eigenvalue that sets it.
    pub limit: Option<(f64, Complex64)>,
}

impl<'a> Equal<'a> {
    pub fn new(study: &'a Study<'a>) -> Self {
        let lone = Mode { alpha: study.gains.range(study.lab.scale).1, ..study.lab.neuron.mode(0.0) };
        let modes = Modes::new(study.spectrum, lone);
        Self { study, lone, limit: modes.limit(study.gain()), modes }
    }

    /// The neurons' gain at `scale`, as a multiple of the present one. Under scaling it grows with the weights.
    fn relative_gain(&self, scale: f64) -> f64 {
        let gains = &self.study.gains;
        gains.speeds[0] * gains.plasticity.leverage(scale * gains.excitation[0]) / self.lone.alpha
    }

    /// For gains that stay equal at every scale.
    pub fn scale_max(&self) -> Loss {
        let lab = self.study.lab;
        self.modes
            .scale_max(self.study.unit_gain(), lab.tau3, lab.last_scale(), &|scale| self.relative_gain(scale))
    }

    /// The raw eigenvalue to look at. Without a bound, that is the one that runs away.
    pub fn leading(&self) -> Complex64 {
        self.limit.map_or_else(|| self.study.spectrum.eigenvalues[0], |limit| limit.1)
    }

    fn leading_mode(&self) -> Mode {
        self.modes.mode(self.study.gain(), self.leading())
    }

    pub fn report_limiting_mode(&self, cx: &Context) {
        let w = self.leading_mode().w;
        cx.report(self.limit.map(|_| LimitingMode { limiting_w: w.re, limiting_w_imag: w.im }));
    }

    pub fn report_recurrence_bounds(&self, cx: &Context) {
        let (spectrum, gain) = (self.study.spectrum, self.study.gain());
        let is_real = spectrum.eigenvalues.iter().all(|&raw| gain.eigenvalue(spectrum, raw).im == 0.0)
            && spectrum.rest.iter().flatten().all(|disc| disc.is_real);
        cx.report(RecurrenceBounds::of(self.lone, self.study.recurrence(), is_real));
    }

    /// `shares` are those of the leading mode.
    pub fn draw(&self, cx: &Context, view: &mut View, shares: &Shares) {
        let (study, lab, w) = (self.study, self.study.lab, self.leading_mode().w);
        view.figure(spectrum_figures::eigenvalues(study, Some(self.lone), Some(w)));
        if study.gains.stay_equal() {
            let modes = Modes::at_worst(study.spectrum, self.lone);
            let bound = |scale| {
                modes.limit(study.unit_gain().times(scale)).map(|limit| self.relative_gain(scale) * limit.0)
            };
            let bounds: Vec<_> =
                figures::scales(study, CURVE_POINTS).into_iter().map(|scale| (scale, bound(scale))).collect();
            view.figure(figures::bound(study, self.lone, &bounds));
        }
        // A larger gain acts as a faster integrator, and leaves the response to the input as it is.
        let tau3 = lab.tau3 * lab.neuron.alpha / self.lone.alpha;
        view.figure(figures::RESPONSE.stacked(mode_step_response(lab.neuron.mode(w), tau3)));
        view.figure(figures::matrix(cx, study));
        view.figures.extend(spectrum_figures::neurons(study, shares));
    }
}

pub async fn run(cx: &Context, study: &Study<'_>, all: &Decomposition) -> Result<(), Error> {
    let equal = Equal::new(study);
    let roots = Some(judge(cx, &mut equal.modes.roots(study.gain(), study.lab.tau3)));
    let findings = Findings { roots, bound: equal.limit.map(|limit| limit.0).into() };
    findings.report(cx, study);
    equal.report_limiting_mode(cx);
    equal.report_recurrence_bounds(cx);
    // Gains that are equal by chance part at any other scale.
    if cx.needs::<ScaleLimit>() && study.gains.stay_equal() {
        cx.report(ScaleLimit::of(equal.scale_max()));
    } else if cx.needs::<ScaleLimit>() && study.wiring.size() <= MOST_SEARCHED_WHOLE {
        cx.report(ScaleLimit::of(Coupled::new(cx, study).scale_max().await?));
    }
    cx.methods(|| {
        "All eigenvalues of the weights were found by the QR algorithm, in each strongly connected component. The \
         bound on τ₃ is the largest of their loops' bounds, each in closed form."
            .into()
    });
    cx.draw(|view| {
        findings.tell(view, study);
        study.tell(view);
        let key = format!("{:?} {}", equal.leading(), study.wiring.key);
        equal.draw(cx, view, &figures::kept(cx, &key, || all.shares(equal.leading())));
    });
    Ok(())
}

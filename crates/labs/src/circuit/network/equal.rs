//! Equal gains: one cubic for each eigenvalue.

use homeolab_core::circuit::Modes;
use homeolab_core::feedback::Mode;

use super::figures;
use super::findings::{Findings, LimitingMode, ScaleLimit, judge};
use super::study::Study;
use super::unequal::{Coupled, MOST_SEARCHED_WHOLE};
use crate::common::figures::mode_step_response;
use crate::frame::prelude::*;

pub async fn run(cx: &Context, study: &Study<'_>) -> Result<(), Error> {
    let (lab, spectrum, gain) = (study.lab, &study.wiring.spectrum, study.gain());
    let lone = Mode { alpha: study.gains.range(lab.scale).1, ..lab.neuron.mode(0.0) };
    let modes = Modes::new(spectrum, lone);
    let limit = modes.limit(gain);
    let roots = Some(judge(cx, &mut modes.roots(gain, lab.tau3)));
    let findings = Findings { roots, bound: limit.map(|limit| limit.0).into() };
    findings.report(cx, study);
    // Under scaling the gains grow with the weights, and gains that are equal by chance part at any other scale.
    let (plasticity, speed, excitation) =
        (study.gains.plasticity, study.gains.speeds[0], study.gains.excitation[0]);
    let relative_gain = |scale: f64| speed * plasticity.leverage(scale * excitation) / lone.alpha;
    let stay_equal = study.gains.stay_equal();
    if cx.needs::<ScaleLimit>() && stay_equal {
        cx.report(ScaleLimit::of(modes.scale_max(study.unit_gain(), lab.tau3, &relative_gain)));
    } else if cx.needs::<ScaleLimit>() && study.wiring.size() <= MOST_SEARCHED_WHOLE {
        cx.report(ScaleLimit::of(Coupled::new(cx, study).scale_max().await?));
    }
    // Without a bound, the mode to look at is the one that runs away.
    let raw = limit.map_or(spectrum.eigenvalues[0], |limit| limit.1);
    let mode = modes.mode(gain, raw);
    if limit.is_some() {
        let real = Mode { w: study.recurrence().into(), ..lone };
        let is_real = spectrum.eigenvalues.iter().all(|&raw| modes.mode(gain, raw).w.im == 0.0);
        let sufficient = lone.alpha * lone.tau2 / (1.0 - real.w.re);
        let (tau3_real_only, tau3_no_oscillation) =
            (real.tau3_stable(), real.tau3_no_oscillation().filter(|_| is_real));
        cx.report(LimitingMode {
            limiting_w: mode.w.re,
            limiting_w_imag: mode.w.im,
            tau3_real_only,
            tau3_sufficient: sufficient,
            tau3_no_oscillation,
            learning_rate_real_only: tau3_real_only.map(f64::recip),
            learning_rate_sufficient: sufficient.recip(),
            learning_rate_no_oscillation: tau3_no_oscillation.map(f64::recip),
        });
    }
    cx.draw(|view| {
        findings.tell(view, study);
        study.tell(view);
        view.figure(figures::eigenvalues(study, Some((lone, mode.w))));
        let bound = |scale| {
            (scale, modes.limit(study.unit_gain().times(scale)).map(|limit| relative_gain(scale) * limit.0))
        };
        let bounds: Vec<_> = figures::scales(study, 160).into_iter().map(bound).collect();
        view.figures.extend(stay_equal.then(|| figures::bound(study, lone, &bounds)));
        // A larger gain acts as a faster integrator, and leaves the response to the input as it is.
        view.figure(
            figures::RESPONSE.stacked(mode_step_response(
                lab.neuron.mode(mode.w),
                lab.tau3 * lab.neuron.alpha / lone.alpha,
            )),
        );
        view.figure(figures::matrix(cx, study));
        view.figure(figures::neurons(cx, study, raw));
    });
    Ok(())
}

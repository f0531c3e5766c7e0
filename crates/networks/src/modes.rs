//! A network of equal neurons: each eigenvalue of the weights is a loop of its own.
//!
//! That holds for defective matrices too, by the Schur form, so no eigenvector is needed.

use num_complex::Complex64;

use super::spectrum::front;
use super::{Crossing, Disc, Loss, Spectrum, outer};
use homeolab_core::feedback::Mode;

/// The factor `to / from` on the raw weights. Its parts are kept, so that `from` is mapped exactly onto `to`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gain {
    pub from: f64,
    pub to: f64,
}

impl Gain {
    pub fn times(self, scale: f64) -> Self {
        Self { to: self.to * scale, ..self }
    }

    pub fn apply(self, raw: f64) -> f64 {
        raw / self.from * self.to + 0.0
    }

    /// A raw eigenvalue of `spectrum` after scaling. Rounding makes it neither complex, nor differ from 1: weights
    /// that are normalised to add up to 1 lie on the edge of stability, and not by chance on one side of it.
    pub fn eigenvalue(self, spectrum: &Spectrum, raw: Complex64) -> Complex64 {
        let (re, im, size) = (self.apply(raw.re), self.apply(raw.im), self.apply(spectrum.radius).max(1.0));
        let rounding = if spectrum.rest.is_some() { outer::ROUNDING } else { 1e-13 * size.min(1e3) };
        let re = if (re - 1.0).abs() < rounding { 1.0 } else { re };
        Complex64::new(re, if im <= 1e-6 * size { 0.0 } else { im })
    }
}

/// The modes of a spectrum, for neurons like `lone`.
pub struct Modes<'a> {
    spectrum: &'a Spectrum,
    lone: Mode,
    /// The eigenvalues that could limit.
    front: Vec<Complex64>,
}

impl<'a> Modes<'a> {
    pub fn new(spectrum: &'a Spectrum, lone: Mode) -> Self {
        Self { spectrum, lone, front: front(spectrum.eigenvalues.iter().copied()) }
    }

    /// As if the eigenvalues that were not sought lay where they could do most harm. Its bounds are on the safe side.
    pub fn at_worst(spectrum: &'a Spectrum, lone: Mode) -> Self {
        let edges = spectrum.rest.iter().flatten().copied().flat_map(Disc::edge);
        let edges = edges.map(|w| Complex64::new(w.re.min(spectrum.recurrence), w.im));
        let mut all: Vec<_> = edges.chain(spectrum.eigenvalues.iter().copied()).collect();
        all.sort_by(Spectrum::order);
        Self { spectrum, lone, front: front(all.into_iter()) }
    }

    /// The loop of one raw eigenvalue.
    pub fn mode(&self, gain: Gain, raw: Complex64) -> Mode {
        Mode { w: gain.eigenvalue(self.spectrum, raw), ..self.lone }
    }

    /// The roots of all modes, in 1/s, with one of each pair of conjugate modes.
    pub fn roots(&self, gain: Gain, tau3: f64) -> Vec<Complex64> {
        self.spectrum.eigenvalues.iter().flat_map(|&raw| self.mode(gain, raw).roots(tau3)).collect()
    }

    /// The τ₃, in s, above which all modes are stable, and the raw eigenvalue that sets it.
    /// `None` at a recurrence of 1 or more.
    pub fn limit(&self, gain: Gain) -> Option<(f64, Complex64)> {
        self.front.iter().try_fold((0.0, Complex64::ZERO), |worst, &raw| {
            let bound = self.mode(gain, raw).tau3_stable()?;
            Some(if bound > worst.0 { (bound, raw) } else { worst })
        })
    }

    /// The further factor on `gain` at which stability is first lost, up to `last`. `relative_gain` gives the neurons' gain at
    /// each factor, as a multiple of the present one.
    pub fn scale_max(&self, gain: Gain, tau3: f64, last: f64, relative_gain: &dyn Fn(f64) -> f64) -> Loss {
        let mut excess = |scale| {
            Ok(self
                .limit(gain.times(scale))
                .map_or(1.0, |(bound, _)| 1.0 - tau3 / (relative_gain(scale) * bound)))
        };
        Crossing::over_scale(gain.apply(self.spectrum.radius), last)
            .finish(&mut excess)
            .unwrap_or(Loss::Never)
    }
}

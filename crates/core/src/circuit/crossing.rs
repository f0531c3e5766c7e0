//! Where stability is first lost along a path, when each test of it is costly.

use alloc::vec::Vec;

use homeolab_eigen::NoConvergence;

/// The end of a search.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Loss {
    /// The first point of the path is unstable.
    AtStart,
    At(f64),
    /// Every point of the path is stable.
    Never,
}

/// A place on the path and the growth rate there.
type Probe = (f64, f64);

/// Walks a path until the growth rate reaches 0, then closes in by Chandrupatla's (1997) method: inverse
/// quadratic interpolation where that is safe, else bisection.
pub struct Crossing {
    path: Vec<f64>,
    walked: usize,
    tolerance: f64,
    /// The latest probe, the one across the crossing from it, and the one last dropped.
    latest: Probe,
    across: Option<Probe>,
    dropped: Option<Probe>,
}

impl Crossing {
    /// `tolerance` is relative.
    pub fn new(path: Vec<f64>, tolerance: f64) -> Self {
        Self { path, walked: 0, tolerance, latest: (0.0, 0.0), across: None, dropped: None }
    }

    /// Over the scale of the weights: 0, then steps of 5 % from a spectral radius of 0.01 up to a scale of 100.
    /// `radius` is that at scale 1.
    pub fn over_scale(radius: f64) -> Self {
        let steps = core::iter::successors(Some(0.01 / radius), |scale| Some(1.05 * scale));
        let path = core::iter::once(0.0).chain(steps.take_while(|&scale| scale < 100.0)).chain([100.0]);
        Self::new(path.collect(), 1e-10)
    }

    /// Makes one test, and returns the end if that settles it.
    pub fn advance(
        &mut self,
        growth: &mut dyn FnMut(f64) -> Result<f64, NoConvergence>,
    ) -> Result<Option<Loss>, NoConvergence> {
        let Some(across) = self.across else {
            let Some(&place) = self.path.get(self.walked) else { return Ok(Some(Loss::Never)) };
            let before = core::mem::replace(&mut self.latest, (place, growth(place)?));
            self.walked += 1;
            self.across = (self.latest.1 >= 0.0).then_some(before);
            return Ok((self.across.is_some() && self.walked == 1).then_some(Loss::AtStart));
        };
        let ((a, fa), (b, fb)) = (self.latest, across);
        let margin = 0.5 * (self.tolerance * a.abs().max(b.abs()) + 1e-300) / (b - a).abs();
        if margin >= 0.5 {
            let share = if fa == fb { 0.0 } else { (fa / (fa - fb)).clamp(0.0, 1.0) };
            return Ok(Some(Loss::At(a + (b - a) * share)));
        }
        let interpolated = self.dropped.and_then(|(c, fc)| {
            let (xi, phi) = ((a - b) / (c - b), (fa - fb) / (fc - fb));
            let share = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb);
            (phi * phi < xi && (1.0 - phi) * (1.0 - phi) < 1.0 - xi && share.is_finite()).then_some(share)
        });
        let place = a + (b - a) * interpolated.unwrap_or(0.5).clamp(margin, 1.0 - margin);
        self.latest = (place, growth(place)?);
        if (self.latest.1 >= 0.0) == (fa >= 0.0) {
            self.dropped = Some((a, fa));
        } else {
            (self.dropped, self.across) = (Some(across), Some((a, fa)));
        }
        Ok(None)
    }

    /// Runs to the end.
    pub fn finish(
        mut self,
        growth: &mut dyn FnMut(f64) -> Result<f64, NoConvergence>,
    ) -> Result<Loss, NoConvergence> {
        loop {
            if let Some(loss) = self.advance(growth)? {
                return Ok(loss);
            }
        }
    }
}

//! Where stability is first lost along a path, when each test of it is costly.

use homeolab_core::algebra::NoConvergence;
use homeolab_core::solve::{Bracket, Probe};

/// The end of a search.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Loss {
    /// The first point of the path is unstable.
    AtStart,
    At(f64),
    /// Every point of the path is stable.
    Never,
}

/// Walks a path until the growth rate reaches 0, and then closes in on that place.
pub struct Crossing {
    path: Vec<f64>,
    walked: usize,
    tolerance: f64,
    /// The last place on the path that was stable, and the growth rate there.
    stable: Probe,
    bracket: Option<Bracket>,
}

impl Crossing {
    /// `tolerance` is relative.
    pub fn new(path: Vec<f64>, tolerance: f64) -> Self {
        Self { path, walked: 0, tolerance, stable: (0.0, 0.0), bracket: None }
    }

    /// Over the scale of the weights: 0, then steps of 5 % from a spectral radius of 0.01 up to the scale `last`.
    /// `radius` is that at scale 1.
    pub fn over_scale(radius: f64, last: f64) -> Self {
        let steps = std::iter::successors(Some(0.01 / radius), |scale| Some(1.05 * scale));
        let path = std::iter::once(0.0).chain(steps.take_while(|&scale| scale < last)).chain([last]);
        Self::new(path.collect(), 1e-10)
    }

    /// Makes one test, and returns the end if that settles it.
    pub fn advance(
        &mut self,
        growth: &mut dyn FnMut(f64) -> Result<f64, NoConvergence>,
    ) -> Result<Option<Loss>, NoConvergence> {
        if let Some(bracket) = &mut self.bracket {
            let Some(place) = bracket.next_place(self.tolerance) else {
                return Ok(Some(Loss::At(bracket.root())));
            };
            bracket.narrow((place, growth(place)?));
            return Ok(None);
        }
        let Some(&place) = self.path.get(self.walked) else { return Ok(Some(Loss::Never)) };
        let probe = (place, growth(place)?);
        self.walked += 1;
        if probe.1 < 0.0 {
            self.stable = probe;
        } else if self.walked == 1 {
            return Ok(Some(Loss::AtStart));
        } else {
            self.bracket = Some(Bracket::new(probe, self.stable));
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

//! The three equations of Harnack et al. (2015), which every simulation of the loop steps.

use core::ops::{Add, Mul, Sub};

/// The loop's variables as distances from rest, so that small ones keep their digits. `T` is real or complex.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State<T = f64> {
    /// r − goal, the paper's r₁.
    pub rate: T,
    /// y − goal, the paper's r₂.
    pub sensor: T,
    /// θ − `held_input`, the paper's r₃.
    pub threshold: T,
}

impl State {
    pub const NAMES: [&str; 3] = ["rate", "sensor", "threshold"];

    #[inline]
    pub fn from_slice(values: &[f64]) -> Self {
        Self { rate: values[0], sensor: values[1], threshold: values[2] }
    }

    #[inline]
    pub fn to_array(self) -> [f64; 3] {
        [self.rate, self.sensor, self.threshold]
    }

    /// `self + share · change`.
    #[inline]
    pub fn moved(self, share: f64, change: Self) -> Self {
        Self {
            rate: self.rate + share * change.rate,
            sensor: self.sensor + share * change.sensor,
            threshold: self.threshold + share * change.threshold,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Harnack<T = f64> {
    /// The recurrence, and the weight of the input.
    pub w: T,
    pub alpha: f64,
    /// 1/τ₁, 1/τ₂ and 1/τ₃. Times the length of a step, they give the changes over that step.
    pub inverse_taus: [f64; 3],
    /// The paper's integrator has none.
    pub leak: f64,
    /// The steady part of the input. The threshold is counted from it, since at rest it cancels it.
    pub held_input: f64,
}

impl<T> Harnack<T>
where
    T: Copy + From<f64> + Add<Output = T> + Sub<Output = T> + Mul<Output = T> + Mul<f64, Output = T>,
{
    /// With time counted in units of `time_unit`, and neither leak nor held input.
    pub fn new(w: T, alpha: f64, taus: [f64; 3], time_unit: f64) -> Self {
        Self { w, alpha, inverse_taus: taus.map(|tau| time_unit / tau), leak: 0.0, held_input: 0.0 }
    }

    /// The argument of the f-I curve, counted from the set point. `input` is what comes on top of the held one.
    #[inline(always)]
    pub fn drive(&self, now: State<T>, input: T) -> T {
        self.w * now.rate + (input - now.threshold) * self.alpha
    }

    /// `curve` is the f-I curve g about the set point. `sensed` is the sensor as the integrator sees it, which
    /// may be late.
    #[inline(always)]
    pub fn slopes(&self, now: State<T>, input: T, sensed: T, curve: impl FnOnce(T) -> T) -> State<T> {
        let [per_tau1, per_tau2, per_tau3] = self.inverse_taus;
        let driven_rate = curve(self.drive(now, input));
        let theta = now.threshold + self.held_input.into();
        State {
            rate: (driven_rate - now.rate) * per_tau1, // Eq 1; with recurrence, Eq 5
            sensor: (now.rate - now.sensor) * per_tau2, // Eq 2
            threshold: (sensed - theta * self.leak) * per_tau3, // Eq 3
        }
    }

    /// The slopes' derivatives by the rate, the sensor, the threshold and `sensed`, where the f-I curve rises by
    /// `steepness`. The equations are linear but for that curve, so these are the slopes at unit states.
    pub fn derivatives(&self, steepness: f64) -> [State<T>; 4] {
        let linear = Self { held_input: 0.0, ..*self };
        core::array::from_fn(|by| {
            let [rate, sensor, threshold, sensed] = core::array::from_fn(|k| f64::from(k == by).into());
            linear.slopes(State { rate, sensor, threshold }, 0.0.into(), sensed, |drive| drive * steepness)
        })
    }
}

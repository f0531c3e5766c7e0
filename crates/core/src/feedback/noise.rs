//! A rectified loop whose input is an Ornstein-Uhlenbeck process.

use homeolab_eigen::sqrt;
use libm::ceil;

use super::{Mode, cubic::modulus};
use crate::{ou::OuStep, random::Gaussian, stats::Moments, trace::Trace};

/// A real mode with `w < 1` under noise.
#[derive(Clone, Copy, Debug)]
pub struct NoisyLoop {
    pub mode: Mode,
    pub tau3: f64,
    /// The target rate, in Hz.
    pub goal: f64,
    /// The standard deviation of the input, and its correlation time in s.
    pub sigma: f64,
    pub tau_noise: f64,
}

impl NoisyLoop {
    /// The standard deviation of the linear rate without homeostasis: `ασ √(τₙ / (a (τ₁ + aτₙ)))`.
    pub fn sd_open(&self) -> f64 {
        let a = 1.0 - self.mode.w.re;
        self.mode.alpha * self.sigma * sqrt(self.tau_noise / (a * (self.mode.tau1 + a * self.tau_noise)))
    }

    /// The same with homeostasis, `None` if unstable. This is the solution of the Lyapunov equation in closed
    /// form, in which only the distance from the stability bound is a difference.
    pub fn sd_exact(&self) -> Option<f64> {
        let (Mode { tau1, tau2, alpha, w }, Self { tau3, tau_noise: tau, .. }) = (self.mode, *self);
        // The characteristic polynomial over τ₃ is d₃s³ + d₂s² + d₁s + d₀.
        let (d0, d1, d2, d3) = (alpha / tau3, 1.0 - w.re, tau1 + (1.0 - w.re) * tau2, tau1 * tau2);
        let margin = d1 * d2 - d0 * d3;
        let passed = tau * (tau2 * tau2 * (d1 + tau * d0) + d3 + tau * d2);
        (margin > 0.0)
            .then(|| alpha * self.sigma * sqrt(passed / (margin * (d3 + tau * (d2 + tau * (d1 + tau * d0))))))
    }

    /// A tenth of the shortest time constant, or of a radian of the oscillation if that is quicker still.
    pub fn time_step(&self) -> f64 {
        let Mode { tau1, tau2, w, .. } = self.mode;
        let ringing = self.mode.roots(self.tau3).into_iter().filter(|root| root.im != 0.0);
        let shortest = (tau1 / (1.0 - w.re).max(1.0)).min(tau2).min(self.tau_noise);
        0.1 * ringing.fold(shortest, |shortest, root| shortest.min(1.0 / modulus(root)))
    }

    /// How many steps a run takes.
    pub fn steps(&self, duration: f64) -> f64 {
        ceil(duration / self.time_step() - 1e-6).max(10.0)
    }
}

/// The run with noise and the run without, side by side, by Heun's method from `r = 1.1 goal`.
pub struct NoiseRun {
    model: NoisyLoop,
    dt: f64,
    steps: u64,
    done: u64,
    gaussian: Gaussian,
    input: f64,
    /// `(r − goal, y − goal, θ)` with noise and without.
    states: [[f64; 3]; 2],
    /// Of `r − goal` over the last 80 % of the run, with noise and without.
    pub moments: [Moments; 2],
    /// The rate over the last `stretch` of the run, with noise and without.
    pub traces: [Trace; 2],
    first_traced: u64,
}

impl NoiseRun {
    pub fn new(model: NoisyLoop, duration: f64, stretch: f64, seed: u32) -> Self {
        let (steps, mut gaussian) = (model.steps(duration), Gaussian::new(seed, 0));
        Self {
            model,
            dt: duration / steps,
            steps: steps as u64,
            done: 0,
            input: model.sigma * gaussian.draw(),
            gaussian,
            states: [[0.1 * model.goal, 0.0, 0.0]; 2],
            moments: Default::default(),
            traces: [Trace::new(stretch, 600), Trace::new(stretch, 600)],
            first_traced: (steps * (1.0 - stretch / duration)) as u64,
        }
    }

    /// The share of the run that is done.
    pub fn progress(&self) -> f64 {
        self.done as f64 / self.steps as f64
    }

    pub fn is_finished(&self) -> bool {
        self.done == self.steps
    }

    /// Whether the rate has left all bounds, which makes the moments meaningless.
    pub fn has_diverged(&self) -> bool {
        !self.states.iter().all(|state| state[0].abs() < super::course::HIGHEST_RATE && state[2].is_finite())
    }

    /// Takes at most so many steps, and tells whether the run is over.
    pub fn advance(&mut self, steps: u64) -> bool {
        let (NoisyLoop { mode, tau3, goal, sigma, tau_noise }, dt) = (self.model, self.dt);
        let (noise, shares) = (OuStep::new(dt, tau_noise), [mode.tau1, mode.tau2, tau3].map(|tau| dt / tau));
        let change = |[r, y, theta]: [f64; 3], input: f64| {
            let drive = mode.w.re * r + mode.alpha * (input - theta);
            let rectified = if drive > -goal { drive } else { -goal };
            [shares[0] * (rectified - r), shares[1] * (r - y), shares[2] * y]
        };
        let heun = |x: [f64; 3], before: f64, after: f64| {
            let first = change(x, before);
            let second = change([0, 1, 2].map(|i| x[i] + first[i]), after);
            [0, 1, 2].map(|i| x[i] + 0.5 * (first[i] + second[i]))
        };
        let (mut states, mut input, end) = (self.states, self.input, self.steps.min(self.done + steps));
        for step in self.done..end {
            let next = noise.next(input, 0.0, sigma, self.gaussian.draw());
            (states, input) = ([heun(states[0], input, next), heun(states[1], 0.0, 0.0)], next);
            if step % 1024 == 0 && states[1].iter().all(|x| x.abs() < 1e-100) {
                // Subnormal numbers are slow.
                states[1] = [0.0; 3];
            }
            if step >= self.steps / 5 {
                (0..2).for_each(|k| self.moments[k].add(states[k][0]));
            }
            if step >= self.first_traced {
                (0..2).for_each(|k| self.traces[k].push((step + 1) as f64 * dt, goal + states[k][0]));
            }
        }
        (self.states, self.input, self.done) = (states, input, end);
        self.is_finished()
    }
}

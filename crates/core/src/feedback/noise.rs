//! A rectified loop whose input is an Ornstein-Uhlenbeck process.

use crate::algebra::{modulus, sqrt};
use libm::ceil;

use super::harnack::{Harnack, State};
use super::population::Population;
use super::{Mode, course::HIGHEST_RATE};
use crate::{ode::Ending, ou::OuStep, random::Gaussian, samples::Sampler, stats::Moments, trace::Trace};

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
    /// Both for one step.
    equations: Harnack,
    noise: OuStep,
    steps: u64,
    done: u64,
    gaussian: Gaussian,
    input: f64,
    /// With noise and without.
    states: [State; 2],
    /// If there are several neurons. The state with noise is then their mean.
    population: Option<Population>,
    /// Of `r − goal` over the last 80 % of the run, with noise and without.
    pub moments: [Moments; 2],
    /// The rate over the last `stretch` of the run, with noise and without.
    pub traces: [Trace; 2],
    /// The sensor and the threshold over that stretch, with noise.
    pub feedback: [Trace; 2],
    first_traced: u64,
    /// Of the rate, the sensor, the threshold and the input, in the run with noise.
    pub samples: Option<Sampler>,
}

impl NoiseRun {
    pub fn new(model: NoisyLoop, duration: f64, stretch: f64, seed: u32) -> Self {
        let (steps, mut gaussian) = (model.steps(duration), Gaussian::new(seed, 0));
        let (Mode { tau1, tau2, alpha, w }, dt) = (model.mode, duration / steps);
        Self {
            model,
            dt,
            equations: Harnack::new(w.re, alpha, [tau1, tau2, model.tau3], dt),
            noise: OuStep::new(dt, model.tau_noise),
            steps: steps as u64,
            done: 0,
            input: model.sigma * gaussian.draw(),
            gaussian,
            states: [State { rate: 0.1 * model.goal, ..State::default() }; 2],
            population: None,
            moments: Default::default(),
            traces: [Trace::new(stretch, 600), Trace::new(stretch, 600)],
            feedback: [Trace::new(stretch, 600), Trace::new(stretch, 600)],
            first_traced: (steps * (1.0 - stretch / duration)) as u64,
            samples: None,
        }
    }

    /// The same run with so many neurons, which hear their mean rate and have independent noise.
    pub fn with_neurons(mut self, neurons: usize) -> Self {
        let NoisyLoop { goal, sigma, .. } = self.model;
        self.population =
            (neurons > 1).then(|| Population::new(goal, sigma, neurons, self.states[0], &mut self.gaussian));
        self
    }

    /// The variance of a single neuron's rate, over the steps that `moments` cover.
    pub fn neuron_variance(&self) -> f64 {
        let mean = self.moments[0].mean();
        self.population.as_ref().map_or(self.moments[0].variance(), |all| all.squares.mean() - mean * mean)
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
        !self.states.iter().all(|state| state.rate.abs() < HIGHEST_RATE && state.threshold.is_finite())
    }

    /// Takes up to so many steps, and returns the ending once there is one.
    pub fn advance(&mut self, steps: u32) -> Option<Ending> {
        let end = self.steps.min(self.done + u64::from(steps));
        if self.samples.is_none() {
            self.step_until(end);
        }
        while self.done < end {
            let before = self.values();
            self.step_until(self.done + 1);
            let (after, is_finite) = (self.values(), !self.has_diverged());
            if let Some(samples) = self.samples.as_mut().filter(|_| is_finite) {
                samples.take_between((before.0, &before.1), (after.0, &after.1));
            }
        }
        if self.has_diverged() {
            Some(Ending::Diverged)
        } else {
            self.is_finished().then_some(Ending::Finished)
        }
    }

    /// The time, and what is sampled.
    fn values(&self) -> (f64, [f64; 4]) {
        let (State { rate, sensor, threshold }, goal) = (self.states[0], self.model.goal);
        (self.done as f64 * self.dt, [goal + rate, goal + sensor, threshold, self.input])
    }

    fn step_until(&mut self, end: u64) {
        let (NoisyLoop { goal, sigma, .. }, dt, equations) = (self.model, self.dt, self.equations);
        let change = |now: State, input: f64| {
            equations.slopes(now, input, now.sensor, |drive| if drive > -goal { drive } else { -goal })
        };
        let heun = |now: State, before: f64, after: f64| {
            let first = change(now, before);
            let second = change(now.moved(1.0, first), after);
            now.moved(0.5, first.moved(1.0, second))
        };
        let (mut states, mut input) = (self.states, self.input);
        for step in self.done..end {
            (states[0], input) = match &mut self.population {
                Some(all) => {
                    all.step(states[0], equations, (self.noise, &mut self.gaussian), step >= self.steps / 5)
                }
                None => {
                    let next = self.noise.next(input, 0.0, sigma, self.gaussian.draw());
                    (heun(states[0], input, next), next)
                }
            };
            states[1] = heun(states[1], 0.0, 0.0);
            if step % 1024 == 0 && states[1].to_array().iter().all(|x| x.abs() < 1e-100) {
                // Subnormal numbers are slow.
                states[1] = State::default();
            }
            if step >= self.steps / 5 {
                (0..2).for_each(|k| self.moments[k].add(states[k].rate));
            }
            if step >= self.first_traced {
                let time = (step + 1) as f64 * dt;
                (0..2).for_each(|k| self.traces[k].push(time, goal + states[k].rate));
                self.feedback[0].push(time, goal + states[0].sensor);
                self.feedback[1].push(time, states[0].threshold);
            }
        }
        (self.states, self.input, self.done) = (states, input, end);
    }
}

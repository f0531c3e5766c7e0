//! Neurons that hear their mean rate, each with a controller and a noise of its own (Harnack et al. 2015, Fig 3B).

use alloc::vec::Vec;

use super::harnack::{Harnack, State};
use crate::{ou::OuStep, random::Gaussian, stats::Moments};

#[derive(Clone, Copy)]
struct Member {
    state: State,
    input: f64,
    /// The first of the two changes of Heun's method.
    first: State,
}

pub(super) struct Population {
    goal: f64,
    sigma: f64,
    members: Vec<Member>,
    /// The mean over the neurons of `(r − goal)²`, over the measured steps.
    pub squares: Moments,
}

impl Population {
    pub fn new(goal: f64, sigma: f64, size: usize, state: State, gaussian: &mut Gaussian) -> Self {
        let member = |_| Member { state, input: sigma * gaussian.draw(), first: State::default() };
        Self { goal, sigma, members: (0..size).map(member).collect(), squares: Moments::default() }
    }

    /// One step of Heun's method from the `mean` state. Returns the new mean state and the mean input.
    pub fn step(
        &mut self,
        mean: State,
        equations: Harnack,
        (noise, gaussian): (OuStep, &mut Gaussian),
        is_measured: bool,
    ) -> (State, f64) {
        let (goal, sigma, share) = (self.goal, self.sigma, 1.0 / self.members.len() as f64);
        // A neuron gets the recurrence from the mean rate and not from its own, so it counts as input.
        let (lone, recurrence) = (Harnack { w: 0.0, ..equations }, equations.w / equations.alpha);
        let change = |now: State, input: f64, mean_rate: f64| {
            let rectified = |drive| if drive > -goal { drive } else { -goal };
            lone.slopes(now, input + recurrence * mean_rate, now.sensor, rectified)
        };
        let mut predicted_rate = mean.rate;
        for member in &mut self.members {
            member.first = change(member.state, member.input, mean.rate);
            predicted_rate += share * member.first.rate;
        }
        let (mut next, mut mean_input, mut square) = (State::default(), 0.0, 0.0);
        for Member { state, input, first } in &mut self.members {
            *input = noise.next(*input, 0.0, sigma, gaussian.draw());
            let second = change(state.moved(1.0, *first), *input, predicted_rate);
            *state = state.moved(0.5, first.moved(1.0, second));
            next = next.moved(share, *state);
            mean_input += share * *input;
            square += share * state.rate * state.rate;
        }
        if is_measured {
            self.squares.add(square);
        }
        (next, mean_input)
    }
}

#[cfg(test)]
mod tests {
    use crate::feedback::{Mode, NoiseRun, NoisyLoop};

    #[test]
    fn the_mean_rate_and_a_single_neuron_fluctuate_as_linear_theory_says() {
        let model = |w: f64| {
            let mode = Mode { tau1: 0.01, tau2: 0.05, alpha: 2.0, w: w.into() };
            NoisyLoop { mode, tau3: 0.2, goal: 1.0, sigma: 0.05, tau_noise: 0.005 }
        };
        let mut run = NoiseRun::new(model(0.6), 300.0, 0.0, 1).with_neurons(8);
        while run.advance(u32::MAX).is_none() {}
        // The mean is one mode of recurrence w. The other seven have none.
        let [of_mean, of_rest] = [0.6, 0.0].map(|w| libm::pow(model(w).sd_exact().unwrap(), 2.0) / 8.0);
        assert!((run.moments[0].variance() / of_mean - 1.0).abs() < 0.1);
        assert!((run.neuron_variance() / (of_mean + 7.0 * of_rest) - 1.0).abs() < 0.05);
    }
}

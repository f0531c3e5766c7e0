//! Control through a pathway of calcium, a kinase and two messengers (Miller and Cannon 2018, Eqs 17 to 22).

use super::kernel::{bounded, power};
use super::moments::RateMoments;
use super::run::{EpochRun, Reading, Schedule, StochasticMap};
use super::sigmoid::{Firing, INPUT, Neuron, RATE};
use crate::algebra::greater;
use crate::ode::Ending;
use crate::random::Gaussian;
use alloc::vec::Vec;

/// A sample holds rate, input, gain and threshold as that of the plain sigmoidal neuron does, then this.
pub const KINASE: usize = 4;

/// The stage whose loss is constant, and which therefore integrates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Integrator {
    /// Two controllers: `τ_m dm_g/dt = K² − d_g` and `τ_m dm_T/dt = K − d_t`.
    Messengers,
    /// One controller with two outputs: `τ_k dK/dt = A − d_k`.
    Kinase,
}

/// Times are in s.
#[derive(Clone, Copy, Debug)]
pub struct Pathway {
    pub integrator: Integrator,
    /// The kinase is activated at the rate `A = c_ref (C/c_ref)^kinase_power`.
    pub kinase_power: u32,
    pub c_ref: f64,
    pub tau_c: f64,
    pub tau_k: f64,
    pub tau_messenger: f64,
    pub tau_g: f64,
    pub tau_t: f64,
    /// The constant losses of the kinase and of the two messengers.
    pub d_k: f64,
    pub d_g: f64,
    pub d_t: f64,
    /// The first-order loss of messengers that do not integrate.
    pub m_decay: f64,
    pub g_max: f64,
    pub m_scale: f64,
    /// Above 0, the integrating stage P loses `P/(k_half + P)` times its constant loss.
    pub k_half: f64,
}

impl Pathway {
    /// The moments of the kinase at which both messengers rest. The variance may be negative.
    pub fn kinase_target(&self) -> Option<RateMoments> {
        let target = RateMoments { mean: self.d_t, variance: self.d_g - self.d_t * self.d_t };
        (self.integrator == Integrator::Messengers).then_some(target)
    }

    /// The mean of `C^kinase_power` at rest.
    pub fn moment_target(&self) -> f64 {
        let activation = self.d_k + self.kinase_target().map_or(0.0, |kinase| kinase.mean);
        activation * if self.kinase_power > 1 { power(self.c_ref, self.kinase_power - 1) } else { 1.0 }
    }

    #[inline(always)]
    fn saturating_loss(&self, loss: f64, level: f64) -> f64 {
        if self.k_half > 0.0 { loss * level / (self.k_half + level) } else { loss }
    }
}

/// One number for each stage of the pathway.
#[derive(Clone, Copy)]
struct Stages {
    calcium: f64,
    kinase: f64,
    m_g: f64,
    m_t: f64,
    gain: f64,
    threshold: f64,
}

/// The neuron with its pathway, stepped by forward Euler.
pub struct Cell {
    neuron: Neuron,
    firing: Firing,
    pathway: Pathway,
    per_c_ref: f64,
    gain_per_messenger: f64,
    /// dt/τ.
    speeds: Stages,
    state: Stages,
}

impl Cell {
    pub const START_GAIN: f64 = 2.0;
    pub const START_MESSENGER_SHARE: f64 = 0.998;
    pub const START_THRESHOLD: f64 = 20.0;

    pub fn new(neuron: &Neuron, pathway: Pathway, dt: f64) -> Self {
        let (gain, threshold) = (Self::START_GAIN, Self::START_THRESHOLD);
        Self {
            neuron: neuron.clone(),
            firing: Firing::new(neuron, 0),
            pathway,
            per_c_ref: 1.0 / pathway.c_ref,
            gain_per_messenger: pathway.g_max / pathway.m_scale,
            speeds: Stages {
                calcium: dt / pathway.tau_c,
                kinase: dt / pathway.tau_k,
                m_g: dt / pathway.tau_messenger,
                m_t: dt / pathway.tau_messenger,
                gain: dt / pathway.tau_g,
                threshold: dt / pathway.tau_t,
            },
            state: Stages {
                calcium: 0.0,
                kinase: 0.0,
                m_g: Self::START_MESSENGER_SHARE * pathway.m_scale,
                m_t: threshold,
                gain,
                threshold,
            },
        }
    }
}

impl StochasticMap<5> for Cell {
    fn into_run(self, schedule: Schedule, noise: Gaussian) -> EpochRun<Self, 5> {
        EpochRun::new(self, schedule, noise)
    }

    fn enter(&mut self, epoch: usize) {
        self.firing = Firing::new(&self.neuron, epoch);
    }

    fn variables(&self, latest: Option<&[f64; 5]>) -> Vec<Reading> {
        let Stages { calcium, kinase, m_g, m_t, gain, threshold } = self.state;
        let mut variables =
            self.firing.variables(gain, threshold, latest.map(|latest| (latest[RATE], latest[INPUT])));
        let stages = [("calcium", calcium), ("kinase", kinase), ("m_g", m_g), ("m_t", m_t)];
        variables.extend(stages.map(|(name, value)| (name.into(), "", value)));
        variables
    }

    #[inline(always)]
    fn step(&mut self, noise: &mut Gaussian) -> Result<[f64; 5], Ending> {
        let (Stages { calcium, kinase, m_g, m_t, gain, threshold }, path, speeds) =
            (self.state, &self.pathway, &self.speeds);
        let (rate, input) = self.firing.draw(gain, threshold, noise);
        let activation = path.c_ref * power(calcium * self.per_c_ref, path.kinase_power);
        let (net_kinase, net_g, net_t) = match path.integrator {
            Integrator::Messengers => (
                activation - kinase - path.d_k,
                kinase * kinase - path.saturating_loss(path.d_g, m_g),
                kinase - path.saturating_loss(path.d_t, m_t),
            ),
            Integrator::Kinase => (
                activation - path.saturating_loss(path.d_k, kinase),
                kinase - path.m_decay * m_g,
                kinase - path.m_decay * m_t,
            ),
        };
        let next = Stages {
            calcium: calcium + speeds.calcium * (rate - calcium),
            kinase: greater(kinase + speeds.kinase * net_kinase, 0.0),
            m_g: greater(m_g + speeds.m_g * net_g, 0.0),
            m_t: greater(m_t + speeds.m_t * net_t, 0.0),
            gain: greater(gain + speeds.gain * (path.g_max - self.gain_per_messenger * m_g - gain), 0.0),
            threshold: threshold + speeds.threshold * (m_t - threshold),
        };
        self.state = next;
        // With dt no longer than any τ, the other three stay within the range of what drives them.
        if bounded([next.kinase, next.m_g, next.m_t]) {
            Ok([rate, input, next.gain, next.threshold, next.kinase])
        } else {
            Err(Ending::Diverged)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::Input;
    use super::super::run::finished;
    use super::*;
    use crate::stats::JointMoments;

    const DUAL: Pathway = Pathway {
        integrator: Integrator::Messengers,
        kinase_power: 3,
        c_ref: 18.0,
        tau_c: 0.1,
        tau_k: 2.0,
        tau_messenger: 1800.0,
        tau_g: 300.0,
        tau_t: 30.0,
        d_k: 2.0,
        d_g: 380.0,
        d_t: 17.0,
        m_decay: 4.0,
        g_max: 50.0,
        m_scale: 1000.0,
        k_half: 0.0,
    };

    fn settled(pathway: Pathway) -> JointMoments<5> {
        let neuron =
            Neuron { r_max: 100.0, width: 20.0, inputs: alloc::vec![Input { mean: 2.0, spread: 3.0 }] };
        finished(Cell::new(&neuron, pathway, 0.1), 1, 4_000_000, 0.1).epoch_tails(2).unwrap()[0]
    }

    #[test]
    fn integrating_messengers_hold_two_moments_of_the_kinase() {
        let (kinase, target) = (settled(DUAL).of(KINASE), DUAL.kinase_target().unwrap());
        assert!((kinase.mean() / target.mean - 1.0).abs() < 0.005);
        assert!((kinase.variance() / target.variance - 1.0).abs() < 0.03);
    }

    #[test]
    fn an_integrating_kinase_holds_one_moment_while_its_loss_is_saturated() {
        let single =
            Pathway { integrator: Integrator::Kinase, kinase_power: 2, tau_k: 30.0, d_k: 20.0, ..DUAL };
        let held = |pathway| {
            let rate = settled(pathway).of(RATE);
            (rate.mean() * rate.mean() + rate.variance()) / single.moment_target()
        };
        assert!((held(single) - 1.0).abs() < 0.005);
        assert!(held(Pathway { k_half: 300.0, ..single }) < 0.9);
    }
}

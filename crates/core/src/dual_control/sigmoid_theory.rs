//! The fixed point of a sigmoidal neuron under two controllers.
//!
//! The drive `g I − T` is Gaussian. Two conditions on the rate fix its mean and its sd, whatever the input.

use super::kernel::power;
use super::moments::RateMoments;
use super::sigmoid::{Control, Controls, Neuron, Rule};
use super::{Input, Verdict};
use crate::algebra::sqrt;
use crate::solve::{bisect, rising_zero};
use core::f64::consts::{FRAC_1_SQRT_2, TAU};
use libm::{erfc, exp, log};

/// The mean and the standard deviation of the drive, in widths of the sigmoid.
#[derive(Clone, Copy, Debug)]
pub struct Drive {
    mean: f64,
    sd: f64,
}

fn logistic(u: f64) -> f64 {
    1.0 / (1.0 + exp(-u))
}

/// The drive, in widths, at which the neuron fires at `rate`.
fn drive_for(rate: f64, neuron: &Neuron) -> f64 {
    log(rate) - log(neuron.r_max - rate)
}

fn normal_above(z: f64) -> f64 {
    0.5 * erfc(z * FRAC_1_SQRT_2)
}

/// The integral of a smooth, log-concave `f` that peaks near `centre`, by the trapezoidal rule.
/// With no pole within π of the real axis, this step leaves an error near rounding.
fn integrate(centre: f64, f: &dyn Fn(f64) -> f64) -> f64 {
    const STEP: f64 = 0.4;
    let mut sum = f(centre);
    for step in [STEP, -STEP] {
        for k in 1..2000 {
            let term = f(centre + step * f64::from(k));
            sum += term;
            if term <= 1e-17 * sum {
                break;
            }
        }
    }
    sum * STEP
}

/// Where the rising function `f` crosses 0, within about 4,000 strides of `guess`.
fn rising_root(guess: f64, stride: f64, f: &dyn Fn(f64) -> f64) -> Option<f64> {
    const REACH: f64 = 1024.0;
    // The search starts with a quarter of its unit.
    let unit = 4.0 * stride;
    let start = guess / unit;
    let limits = (start - REACH, start + REACH);
    let found = rising_zero(start, limits, &mut |x| f(unit * x));
    (limits.0 < found && found < limits.1 && f(unit * found).is_finite()).then_some(unit * found)
}

impl Drive {
    /// `⟨(r/r_max)^p⟩`.
    fn moment(&self, p: u32) -> f64 {
        let (Self { mean, sd }, order) = (*self, f64::from(p));
        if sd <= 1.0 {
            integrate(0.0, &|z| power(logistic(mean + sd * z), p) * exp(-0.5 * z * z)) / sqrt(TAU)
        } else {
            // By parts, so that the sigmoid is never sharp on the scale of the grid.
            let slope = |u: f64| order * power(logistic(u), p) * logistic(-u);
            integrate((mean + order * sd * sd).min(0.0), &|u| slope(u) * normal_above((u - mean) / sd))
        }
    }

    pub fn rate(&self, neuron: &Neuron) -> RateMoments {
        let (first, second) = (self.moment(1), self.moment(2));
        let variance = neuron.r_max * neuron.r_max * (second - first * first).max(0.0);
        RateMoments { mean: neuron.r_max * first, variance }
    }

    /// The share of the time for which the rate is above `rate`, from 0 to the top rate.
    pub fn share_above(&self, rate: f64, neuron: &Neuron) -> f64 {
        normal_above((drive_for(rate.min(neuron.r_max), neuron) - self.mean) / self.sd)
    }

    /// The gain and the threshold that make this drive from `input`.
    pub fn gain_and_threshold(&self, input: Input, neuron: &Neuron) -> (f64, f64) {
        let gain = neuron.width * self.sd / input.spread;
        (gain, gain * input.mean - neuron.width * self.mean)
    }
}

impl Controls {
    /// How much more firing the gain asks for than the threshold allows, and how much more it attends to
    /// high rates. Only their signs matter.
    pub fn lead_and_order(&self) -> (f64, f64) {
        let (t, g) = (self.threshold, self.gain);
        match self.rule {
            Rule::BangBang => (g.share - t.share, g.step - t.step),
            _ => (g.target - t.target, f64::from(g.power) - f64::from(t.power)),
        }
    }

    /// The controller with the lower power, then the other.
    fn by_power(&self) -> (Control, Control) {
        if self.threshold.power < self.gain.power {
            (self.threshold, self.gain)
        } else {
            (self.gain, self.threshold)
        }
    }

    fn has_fixed_point(&self, neuron: &Neuron) -> bool {
        let ((lead, order), (low, high)) = (self.lead_and_order(), self.by_power());
        // A rate that jumps between 0 and the top has all its scaled moments equal; no rate varies more.
        let log_moment = |control: Control| f64::from(control.power) * log(control.target / neuron.r_max);
        match self.rule {
            Rule::Dual => lead * order > 0.0 && log_moment(high) < log_moment(low) - 1e-14,
            Rule::BangBang => lead * order < 0.0,
            Rule::ThresholdOnly | Rule::GainOnly => false,
        }
    }

    pub fn verdict(&self, neuron: &Neuron) -> Verdict {
        let (lead, order) = self.lead_and_order();
        match self.rule {
            Rule::ThresholdOnly | Rule::GainOnly => Verdict::Single,
            _ if self.has_fixed_point(neuron) && order > 0.0 => Verdict::Stable,
            _ if self.has_fixed_point(neuron) => Verdict::Unstable,
            _ if lead > 0.0 => Verdict::WindUp,
            _ if lead < 0.0 => Verdict::Collapse,
            _ => Verdict::Marginal,
        }
    }

    /// The drive at which both controllers rest. Also `None` if the targets are too small for an `f64`.
    pub fn fixed_drive(&self, neuron: &Neuron) -> Option<Drive> {
        if !self.has_fixed_point(neuron) {
            return None;
        }
        if self.rule == Rule::BangBang {
            let [(z_t, u_t), (z_g, u_g)] = [self.threshold, self.gain].map(|control| {
                (bisect(-4.0, 4.0, |z| normal_above(z) <= control.share), drive_for(control.step, neuron))
            });
            let sd = (u_g - u_t) / (z_g - z_t);
            return sd.is_finite().then_some(Drive { mean: u_t - sd * z_t, sd });
        }
        let (low, high) = self.by_power();
        let excess = |drive: Drive, control: Control| {
            log(drive.moment(control.power)) - f64::from(control.power) * log(control.target / neuron.r_max)
        };
        let meeting_low = |log_sd: f64| {
            let sd = exp(log_sd);
            let mean = rising_root(drive_for(low.target, neuron), 1.0 + sd, &|mean| {
                excess(Drive { mean, sd }, low)
            })?;
            Some(Drive { mean, sd })
        };
        meeting_low(rising_root(0.0, 1.0, &|log_sd| {
            meeting_low(log_sd).map_or(f64::NAN, |drive| excess(drive, high))
        })?)
    }
}

#[cfg(test)]
mod tests {
    use super::super::run::finished;
    use super::super::sigmoid::{ControlledNeuron, GAIN, RATE, THRESHOLD};
    use super::*;
    use crate::solve::linspace;

    fn neuron() -> Neuron {
        Neuron { r_max: 100.0, width: 20.0, inputs: alloc::vec![Input { mean: 2.0, spread: 4.0 }] }
    }

    fn controls(rule: Rule, powers: (u32, u32), targets: (f64, f64)) -> Controls {
        let threshold = Control { target: targets.0, power: powers.0, step: 1.0, share: 0.5, tau: 50.0 };
        Controls {
            rule,
            threshold,
            gain: Control { target: targets.1, power: powers.1, step: 15.0, share: 0.1, tau: 50.0 },
        }
    }

    #[test]
    fn the_fixed_drive_meets_both_targets_by_a_plain_sum() {
        let targets = [(10.0, 15.0), (10.0, 10.001), (10.0, 31.5), (1e-4, 3e-3), (99.0, 99.1)];
        for (powers, targets) in
            targets.map(|targets| ((1, 2), targets)).into_iter().chain([((4, 2), (9.0, 4.0))])
        {
            let drive = controls(Rule::Dual, powers, targets).fixed_drive(&neuron()).unwrap();
            for (p, target) in [(powers.0, targets.0), (powers.1, targets.1)] {
                let term = |z: f64| power(100.0 * logistic(drive.mean + drive.sd * z), p) * exp(-0.5 * z * z);
                let moment = linspace(-12.0, 12.0, 240_001).map(term).sum::<f64>() * 1e-4 / sqrt(TAU);
                assert!((moment / power(target, p) - 1.0).abs() < 1e-9, "{targets:?}");
            }
        }
        assert_eq!(controls(Rule::Dual, (1, 2), (10.0, 31.7)).verdict(&neuron()), Verdict::WindUp);
        assert_eq!(controls(Rule::Dual, (1, 2), (25.0, 50.0)).verdict(&neuron()), Verdict::WindUp);
    }

    #[test]
    fn runs_settle_at_the_fixed_point_with_its_distribution() {
        for rule in [Rule::Dual, Rule::BangBang] {
            let (neuron, controls) = (neuron(), controls(rule, (1, 2), (10.0, 15.0)));
            let drive = controls.fixed_drive(&neuron).unwrap();
            let (gain, threshold) = drive.gain_and_threshold(neuron.inputs[0], &neuron);
            let run = finished(ControlledNeuron::new(&neuron, controls, 1.0, 50.0, 0.1), 1, 3_000_000, 0.1);
            let tail = run.epoch_tails(2).unwrap()[0];
            let found = [tail.of(GAIN).mean(), tail.of(THRESHOLD).mean(), tail.of(RATE).variance()];
            for (found, expected) in found.into_iter().zip([gain, threshold, drive.rate(&neuron).variance]) {
                assert!((found / expected - 1.0).abs() < 0.02, "{rule:?}: {found}, not {expected}");
            }
            let above: u32 = run.model.histograms()[480..].iter().flat_map(|counts| &counts[20..]).sum();
            assert!((f64::from(above) / 1.5e6 - drive.share_above(20.0, &neuron)).abs() < 0.002);
        }
    }
}

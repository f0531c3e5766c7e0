//! The twins of the labs on two controllers, which are their systems averaged over the noise.

use super::Twin;
use homeolab_core::dual_control::calcium::{Cell, Integrator, Pathway};
use homeolab_core::dual_control::moments::Pair;
use homeolab_core::dual_control::rate_unit::RateUnit;
use homeolab_core::dual_control::sigmoid::{Controls, Neuron, Rule};
use homeolab_core::dual_control::{Input, Point};
use homeolab_schema::link::number::write_number;

impl Twin {
    /// Gives the input's mean and spread, whose lines are `keys`, a slider for each epoch in which they differ.
    fn epochs(&mut self, keys: [&str; 2], inputs: &[Input], epoch: f64) {
        self.times(&[("epoch", epoch), ("@ total", epoch * inputs.len() as f64)]);
        let lists = [
            inputs.iter().map(|input| input.mean).collect::<Vec<_>>(),
            inputs.iter().map(|input| input.spread).collect(),
        ];
        let is_constant = |values: &[f64]| values.iter().all(|value| *value == values[0]);
        for (key, values) in keys.into_iter().zip(&lists) {
            if is_constant(values) {
                self.numbers(&[(key, values[0])]);
                continue;
            }
            let comment = self.lines[self.place(key)].split_once('#').unwrap_or_default().1.to_owned();
            let step = |k: usize| {
                let begins = if k == 2 { "epoch".into() } else { format!("({}*epoch)", k - 1) };
                format!(" + ({key}{k} - {key}{})*(t > {begins})", k - 1)
            };
            self.replace(
                key,
                [format!("{key} = {key}1{}", (2..=values.len()).map(step).collect::<String>())],
            );
            let sliders = (1..)
                .zip(values)
                .map(|(k, &value)| format!("{key}{k} = {}  #{comment} {k}", write_number(value)));
            self.add_after("epoch", &sliders.collect::<Vec<_>>().join("\n"));
        }
        if lists.iter().all(|values| is_constant(values)) {
            self.remove(&["epoch"]);
        }
    }

    fn neuron(&mut self, neuron: &Neuron, epoch: f64, dt: f64) {
        self.numbers(&[("r_max", neuron.r_max), ("width", neuron.width)]);
        self.times(&[("number step", dt)]);
        self.epochs(["input_mean", "input_sd"], &neuron.inputs, epoch);
    }

    /// A controller that is switched off stays at its start.
    fn freeze(&mut self, variable: &str, unused: &[&str]) {
        self.replace(&format!("d{variable}/dt"), [format!("d{variable}/dt = 0")]);
        self.remove(unused);
    }
}

/// A controller whose time is infinite is switched off.
pub fn of_dual(unit: &RateUnit, pair: Pair, start: Point, epoch: f64) -> Twin {
    let mut twin = Twin::new(include_str!("dual.ode"));
    twin.numbers(&[("eta", unit.eta), ("init x", start.x), ("init g", start.g)]);
    twin.times(&[("tau_r", unit.tau_r), ("tau_input", unit.tau_input)]);
    twin.epochs(["phi", "sigma"], &unit.inputs, epoch);
    for (variable, controller) in [("x", pair.x), ("g", pair.g)] {
        let [target, tau, power] = ["r_", "tau_", "number power_"].map(|stem| format!("{stem}{variable}"));
        if controller.tau.is_finite() {
            twin.numbers(&[(&target, controller.target), (&power, controller.power.into())]);
            twin.times(&[(&tau, controller.tau)]);
        } else {
            twin.freeze(variable, &[&target, &tau, &power]);
        }
    }
    twin
}

/// `start` holds the gain and the threshold.
pub fn of_sigmoid(
    neuron: &Neuron,
    Controls { rule, threshold, gain }: Controls,
    start: (f64, f64),
    epoch: f64,
    dt: f64,
) -> Twin {
    let mut twin = Twin::new(include_str!("sigmoid.ode"));
    twin.neuron(neuron, epoch, dt);
    twin.numbers(&[("init g", start.0), ("init theta", start.1)]);
    twin.times(&[("tau_t", threshold.tau), ("tau_g", gain.tau)]);
    if rule == Rule::BangBang {
        twin.value("push_t", "above(step_t) - p_t");
        twin.value("push_g", "p_g - above(step_g)");
        twin.numbers(&[
            ("step_t", threshold.step),
            ("p_t", threshold.share),
            ("step_g", gain.step),
            ("p_g", gain.share),
        ]);
        twin.remove(&["r_t", "r_g", "number power_t", "number power_g"]);
        return twin;
    }
    twin.numbers(&[("r_t", threshold.target), ("r_g", gain.target)]);
    twin.numbers(&[("number power_t", threshold.power.into()), ("number power_g", gain.power.into())]);
    twin.remove(&["above(s)", "step_t", "step_g", "p_t", "p_g"]);
    match rule {
        Rule::ThresholdOnly => twin.freeze("g", &["push_g", "r_g", "tau_g", "number power_g"]),
        Rule::GainOnly => twin.freeze("theta", &["push_t", "r_t", "tau_t", "number power_t"]),
        Rule::Dual | Rule::BangBang => {}
    }
    twin
}

pub fn of_calcium(neuron: &Neuron, path: Pathway, epoch: f64, dt: f64) -> Twin {
    let mut twin = Twin::new(include_str!("calcium.ode"));
    twin.neuron(neuron, epoch, dt);
    twin.numbers(&[("d_k", path.d_k), ("k_half", path.k_half), ("c_ref", path.c_ref), ("g_max", path.g_max)]);
    twin.numbers(&[("m_scale", path.m_scale), ("number power", path.kinase_power.into())]);
    twin.numbers(&[
        ("init m_g", Cell::START_MESSENGER_SHARE * path.m_scale),
        ("init m_t", Cell::START_THRESHOLD),
    ]);
    twin.numbers(&[("init g", Cell::START_GAIN), ("init theta", Cell::START_THRESHOLD)]);
    twin.times(&[("tau_c", path.tau_c), ("tau_k", path.tau_k), ("tau_m", path.tau_messenger)]);
    twin.times(&[("tau_g", path.tau_g), ("tau_t", path.tau_t)]);
    if path.integrator == Integrator::Messengers {
        twin.numbers(&[("d_g", path.d_g), ("d_t", path.d_t)]);
        twin.remove(&["m_decay"]);
    } else {
        twin.value("dk/dt", "max((activation - loss(d_k, k))/tau_k, -k/step)");
        twin.value("dm_g/dt", "(k - m_decay*m_g)/tau_m");
        twin.value("dm_t/dt", "(k - m_decay*m_t)/tau_m");
        twin.numbers(&[("m_decay", path.m_decay)]);
        twin.remove(&["d_g", "d_t", "k_var"]);
    }
    twin
}

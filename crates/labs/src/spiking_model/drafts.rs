//! "Edit this network": the present setting of a lab with a fixed network, written as a text.

use crate::frame::prelude::*;
use homeolab_core::spiking::neuron::SetPoint;
use homeolab_core::spiking::{Controller, Sensor};
use homeolab_core::synapse_loss::{E, I, LossType, NetworkParameters};
use homeolab_schema::link::number::{write_number, write_time};
use homeolab_schema::link::pack::File;

fn offer(view: &mut View, text: String, seed: u32) {
    if let Ok(file) = File::new("equations", text.into()) {
        view.offer("Edit this network", &format!("lab=spiking_model&seed={seed}&equations={}", file.token()));
    }
}

/// Values that were computed have more digits than a reader wants.
fn computed(value: f64) -> String {
    write_number(human::rounded(value, 6))
}

/// The network of the lab `spiking`.
pub struct Harnack {
    pub neurons: u32,
    pub inputs: u32,
    pub set_point: SetPoint,
    pub controller: Controller,
    pub tau_syn: f64,
    pub sigma: f64,
    pub step: f64,
    pub duration: f64,
    pub seed: u32,
}

impl Harnack {
    pub fn offer(&self, view: &mut View) {
        let Self { neurons, inputs, set_point, controller, .. } = self;
        let [goal, h, sigma, step] = [controller.goal, controller.h, self.sigma, self.step].map(write_number);
        let [tau2, tau3, tau_syn, total, onset] =
            [controller.tau2, controller.tau3, self.tau_syn, self.duration, self.duration / 4.0]
                .map(write_time);
        let (j, drive) = (computed(set_point.weight(*inputs, self.tau_syn)), computed(set_point.drive));
        let integrator = "tau3 * dr3/dt = r2 - goal";
        let (shared, own) = match controller.sensor {
            Sensor::None => (String::new(), "  init r3 = 0\n".into()),
            Sensor::Own => (String::new(), format!("  {integrator}\n")),
            Sensor::OwnStaggered => {
                (String::new(), format!("  {integrator}\n  init r3 = ((index + 0.5)/size - 0.5)/tau3\n"))
            }
            Sensor::Population => (integrator.replace("r2", "mean(E.r2)") + "\n", String::new()),
        };
        let text = format!(
            "# r2: a sensor. r3: its integrator. j and drive were calibrated for this goal and noise, and do not follow them
tau3 = {tau3}  # 10ms..100s log  Integrator
tau2 = {tau2}  # 5ms..2s log  Sensor
goal = {goal}  # 1..20  Goal rate
step = {step}  # -20..20  Stimulus, pA
j = {j}  # Weight, nS
drive = {drive}  # Drive, pA
strength = {h}  # Controller strength, pA/Hz
sigma = {sigma}  # 40..300  Noise, pA
tau_syn = {tau_syn}  # 1ms..100ms log  Synapse
{shared}@ total = {total}, method = euler

neurons E[{neurons}]
  wiener xi
  current = drive + step*(t > {onset}) - g*v - strength*r3 + sigma*sqrt(0.1ms)*xi
  20ms * dv/dt = -60 - v + 0.5*current
  tau_syn * dg/dt = -g
  tau2 * dr2/dt = -r2
{own}  init v = -60 + 10*uniform(), g = {inputs}*j*tau_syn*goal, r2 = goal
  spike when v > -50 {{v = -60; r2 += 1/tau2}}
  refractory 5.1ms {{v}}
end

synapses E -> E
  connect inputs {inputs}
  on pre {{post.g += j}}
end
"
        );
        offer(view, text, self.seed);
    }
}

/// The network of the lab `synapse_loss` after the loss, with the surviving synapses at `scale`.
pub fn offer_damaged_network(
    view: &mut View,
    model: &NetworkParameters,
    scale: f64,
    [delay, duration]: [f64; 2],
    seed: u32,
) {
    let NetworkParameters { neuron, sizes: [n_e, n_i], in_degrees: [k_e, k_i], sources, .. } = *model;
    let [j, g, loss, j_x, rate, theta, reset] =
        [model.j, model.g, model.loss, model.j_x, model.source_rate, neuron.theta, neuron.v_reset]
            .map(write_number);
    let [tau_m, tau_s, tau_ref, lag, total] =
        [neuron.tau_m, neuron.tau_s, neuron.tau_ref, delay, duration].map(write_time);
    let (c, reach) =
        (computed(scale), computed(model.source_targets as f64 / (model.sizes[E] + model.sizes[I]) as f64));
    let block = |ends: &str, inputs: usize, change: &str, is_affected: bool| {
        let (kept, factor) = if is_affected { ("*(1 - loss)", "*c") } else { ("", "") };
        format!(
            "\nsynapses {ends}\n  connect inputs {inputs}{kept}\n  delay lag\n  on pre {{post.u {change}{factor}}}\nend\n"
        )
    };
    let are_all_affected = model.loss_type == LossType::All;
    let blocks = [
        block("E -> E", k_e, "+= kick*j", true),
        block("E -> I", k_e, "+= kick*j", are_all_affected),
        block("I -> E, I", k_i, "-= kick*g*j", are_all_affected),
    ];
    let text = format!(
        "# v is in mV. Here spikes fall on a grid, and each source picks its targets by chance
loss = {loss}  # 0..1  Synapses lost
c = {c}  # Factor on those that are left
j = {j}  # 0.05..3  Excitatory PSP, mV
g = {g}  # 0..10  Inhibition
j_x = {j_x}  # External PSP, mV
lag = {lag}  # 0.1ms..10ms log  Delay
tau_m = {tau_m}  # Membrane
tau_s = {tau_s}  # Synapse
kick = (tau_m/tau_s)^(tau_m/(tau_m - tau_s))  # the jump of u that gives a PSP of 1 mV
@ total = {total}

neurons E[{n_e}], I[{n_i}]
  tau_m * dv/dt = u - v
  tau_s * du/dt = -u
  init v = {theta}*uniform()
  spike when v > {theta} {{v = {reset}}}
  refractory {tau_ref} {{v}}
end

neurons X[{sources}]
  spike rate {rate}
end

synapses X -> E, I
  connect probability {reach}
  delay lag
  on pre {{post.u += kick*j_x}}
end
{}",
        blocks.concat()
    );
    offer(view, text, seed);
}

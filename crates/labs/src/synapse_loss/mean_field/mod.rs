//! The lab `mean_field`: rates, repair and stability of the network of Bachmann et al. (2020), from theory.

mod view;

use super::rows::{Homeostasis, LIMIT, Synapses, Tissue};
use super::story::hertz;
use crate::frame::prelude::*;
use homeolab_core::synapse_loss::mean_field::{Prediction, SILENT_RATE, WorkingPoint};
use homeolab_core::synapse_loss::{E, I};

params! {
    pub struct MeanField {
        synapses: Synapses,
        homeostasis: Homeostasis = Homeostasis::row(3),
        limit: f64 = LIMIT,
        tissue: Tissue,
    }
}

const PRESETS: [Preset; 5] = [
    Preset::new(
        "bachmann_7b",
        "Rate and stability fall together (Fig 7B)",
        "j=2&loss=0.2",
        "A loss of 20% lowers the rate and pulls the eigenvalues back from the stability line.",
    ),
    Preset::new(
        "bachmann_8",
        "Repair restores stability too (Fig 8)",
        "loss=0.3&homeostasis=unlimited",
        "Scaling that holds the rate also holds the spectral radius.",
    ),
    Preset::new(
        "bachmann_9",
        "A nearly exponential integrand (Fig 9)",
        "j=2&loss=0.5&homeostasis=unlimited",
        "Between reset and threshold f(y) is close to an exponential, which ties the radius to the rate.",
    ),
    Preset::new(
        "bachmann_10",
        "Heavy loss (Fig 10)",
        "j=3&loss=0.8&homeostasis=unlimited",
        "Few, strong synapses raise the variance of the weights and of the input alike, and the two cancel.",
    ),
    Preset::new(
        "bachmann_11",
        "Loss of all kinds of synapse (Fig 11)",
        "j=2&loss=0.6&loss_type=all&homeostasis=unlimited",
        "When inhibition is lost along with excitation, little scaling is needed.",
    ),
];

const RESULTS: [ResultSpec; 37] = [
    ResultSpec::number("rate_e", "Excitatory rate", "Hz").headline(),
    ResultSpec::number("rate_i", "Inhibitory rate", "Hz"),
    ResultSpec::number("rate", "Mean rate", "Hz"),
    ResultSpec::number("rate_intact", "Rate when intact", "Hz").headline(),
    ResultSpec::switch("silent", "Silent"),
    ResultSpec::switch("held", "Rate held by homeostasis"),
    ResultSpec::switch("capped", "Scaling at its limit"),
    ResultSpec::switch("stable", "Linearly stable"),
    ResultSpec::number("fixed_points", "Fixed points", ""),
    ResultSpec::list("fixed_rates_e", "E rates of the fixed points", "Hz"),
    ResultSpec::list("fixed_rates_i", "I rates of the fixed points", "Hz"),
    ResultSpec::number("k_ee", "EE inputs left", ""),
    ResultSpec::number("scale", "Scale c", ""),
    ResultSpec::number("j_ee", "EE weight", "mV").headline(),
    ResultSpec::number("tsca", "Relative EE contact area", ""),
    ResultSpec::number("mu_e", "Mean input μ_E", "mV"),
    ResultSpec::number("sigma_e", "Input spread σ_E", "mV"),
    ResultSpec::number("y_reset_e", "Scaled reset y_r of E", ""),
    ResultSpec::number("y_theta_e", "Scaled threshold y_θ of E", ""),
    ResultSpec::number("eta_e", "Susceptibility η_E", ""),
    ResultSpec::number("mu_i", "Mean input μ_I", "mV"),
    ResultSpec::number("sigma_i", "Input spread σ_I", "mV"),
    ResultSpec::number("y_reset_i", "Scaled reset y_r of I", ""),
    ResultSpec::number("y_theta_i", "Scaled threshold y_θ of I", ""),
    ResultSpec::number("eta_i", "Susceptibility η_I", ""),
    ResultSpec::number("w_ee", "Effective weight of E on E", ""),
    ResultSpec::number("w_ei", "Effective weight of I on E", ""),
    ResultSpec::number("w_ie", "Effective weight of E on I", ""),
    ResultSpec::number("w_ii", "Effective weight of I on I", ""),
    ResultSpec::number("radius", "Spectral radius ρ", "").headline(),
    ResultSpec::number("radius_approx", "Shortcut for ρ", ""),
    ResultSpec::number("drive_ee", "Summed EE weight", "mV"),
    ResultSpec::number("square_ee", "Summed squared EE weight", "mV²"),
    ResultSpec::number("square_e", "Summed squared weight onto E", "mV²"),
    ResultSpec::number("variance_e", "Input variance of E", "mV²"),
    ResultSpec::number("variance_ratio", "Weight variance over input variance", ""),
    ResultSpec::number("radius_intact", "Spectral radius when intact", ""),
];

impl Lab for MeanField {
    const SKETCH: Option<Sketch> = crate::synapse_loss::diagram::NETWORK;

    fn describe() -> LabSpec {
        LabSpec {
            name: "mean_field".into(),
            title: "Mean-field theory".into(),
            question: "Why does restoring the rate also restore sensitivity?".into(),
            summary: "The network with lost synapses, solved and not simulated: the rates that reproduce themselves, and \
                      how strongly a small disturbance spreads at those rates. Drag the loss and watch the disc of \
                      eigenvalues shrink; then switch homeostasis on and see it hold its size.".into(),
            featured: texts(&["j", "loss", "homeostasis", "limit", "loss_type"]),
            presets: PRESETS.into(),
            results: RESULTS.into(),
            figures: view::FIGURES.into(),
            equations: texts(&[
                r"μ_p = τ_m Σ_q K_{pq} Ĵ_{pq} ν_q \quad σ_p^2 = τ_m Σ_q K_{pq} Ĵ_{pq}^2 ν_q \quad q = E, I, x",
                r"y_θ = \frac{θ − μ}{σ} + δ \quad y_r = \frac{V_r − μ}{σ} + δ \quad δ = 1.03 \sqrt{τ_s / τ_m}",
                r"\frac{1}{G} = τ_{\text{ref}} + τ_m \sqrt{π} ∫_{y_r}^{y_θ} f(y) dy \quad f(y) = e^{y^2} (1 + \text{erf} y)",
                r"w_{pq} = \sqrt{π} (ν_p τ_m)^2 (f(y_θ) − f(y_r)) \frac{Ĵ_{pq}}{σ_p}",
                r"ρ^2 = Σ_p \frac{N_p}{N} Σ_q K_{pq} w_{pq}^2",
            ]),
            ..LabSpec::default()
        }
    }

    fn plan(&self) -> Result<f64, Error> {
        self.tissue.check().map(|()| 5e-4)
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        let model = self.tissue.model(&self.synapses);
        let prediction = Prediction::new(&model, self.homeostasis.scaling(self.limit, 1.0));
        report(cx, &prediction);
        match &prediction.working_point {
            Some(point) => report_working_point(cx, &prediction, point),
            None => cx.warn("No fixed point was found, so there are no rates and no spectral radius."),
        }
        if let Some(higher) = prediction.higher_fixed_point() {
            cx.warn(&format!(
                "There is a fixed point above the held rate, at {}; the network may settle there.",
                hertz(higher[E])
            ));
        }
        cx.draw(|view| view::draw(view, &prediction, self.homeostasis));
        Ok(())
    }
}

/// What does not need a working point.
fn report(cx: &Context, prediction: &Prediction) {
    let (model, onto_e) = (&prediction.theory.model, &prediction.theory.transfers[E]);
    cx.value("rate_intact", prediction.intact.map(|point| point.rates[E]));
    cx.value("radius_intact", prediction.intact.map(|point| point.radius));
    cx.value("held", prediction.held);
    cx.value("capped", prediction.capped);
    cx.value("fixed_points", prediction.fixed_points.len());
    for (name, population) in [("fixed_rates_e", E), ("fixed_rates_i", I)] {
        cx.value(name, prediction.fixed_points.iter().map(|rates| rates[population]).collect::<Vec<_>>());
    }
    for (name, value) in [
        ("k_ee", model.in_degree(E, E)),
        ("scale", prediction.scale),
        ("j_ee", prediction.scale * model.j),
        ("tsca", prediction.scale * (1.0 - model.loss)),
        ("drive_ee", onto_e.drive(E)),
        ("square_ee", onto_e.square(E)),
        ("square_e", onto_e.square(E) + onto_e.square(I)),
    ] {
        cx.value(name, value);
    }
}

fn report_working_point(cx: &Context, prediction: &Prediction, point: &WorkingPoint) {
    cx.value("silent", point.rates[E] < SILENT_RATE);
    cx.value("stable", point.radius < 1.0);
    for (p, names) in [
        (E, ["rate_e", "mu_e", "sigma_e", "y_reset_e", "y_theta_e", "eta_e", "w_ee", "w_ei"]),
        (I, ["rate_i", "mu_i", "sigma_i", "y_reset_i", "y_theta_i", "eta_i", "w_ie", "w_ii"]),
    ] {
        let (input, [from_e, from_i]) = (point.responses[p], point.weights[p]);
        // Adding 0 turns the −0 of a silent inhibitory weight into 0.
        let values = [
            point.rates[p],
            input.mu,
            input.sigma,
            input.y_reset,
            input.y_theta,
            point.etas[p],
            from_e,
            from_i + 0.0,
        ];
        names.into_iter().zip(values).for_each(|(name, value)| cx.value(name, value));
    }

    let (model, onto_e) = (&prediction.theory.model, &prediction.theory.transfers[E]);
    let (spikes_per_tau, variance) =
        (point.rates[E] * model.neuron.tau_m, point.responses[E].sigma * point.responses[E].sigma);
    for (name, value) in [
        ("rate", model.mean_rate(point.rates)),
        ("radius", point.radius),
        ("radius_approx", if spikes_per_tau > 0.0 { point.etas[E] / spikes_per_tau.sqrt() } else { 0.0 }),
        ("variance_e", variance),
        ("variance_ratio", spikes_per_tau * (onto_e.square(E) + onto_e.square(I)) / variance),
    ] {
        cx.value(name, value);
    }
}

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

results! {
    struct Rates {
        rate_e: f64 = ResultSpec::number("Excitatory rate", "Hz").headline().negligible_below(1e-6),
        rate_i: f64 = ResultSpec::number("Inhibitory rate", "Hz"),
        rate: f64 = ResultSpec::number("Mean rate", "Hz"),
        silent: bool = ResultSpec::switch("Silent"),
        stable: bool = ResultSpec::switch("Linearly stable"),
    }

    /// What needs no working point.
    struct Repair {
        rate_intact: Option<f64> = ResultSpec::number("Rate when intact", "Hz").headline().negligible_below(1e-6),
        radius_intact: Option<f64> = ResultSpec::number("Spectral radius when intact", ""),
        held: bool = ResultSpec::switch("Rate held by homeostasis"),
        capped: bool = ResultSpec::switch("Scaling at its limit"),
        fixed_points: usize = ResultSpec::number("Fixed points", ""),
        fixed_rates_e: Vec<f64> = ResultSpec::list("E rates of the fixed points", "Hz"),
        fixed_rates_i: Vec<f64> = ResultSpec::list("I rates of the fixed points", "Hz"),
        k_ee: f64 = ResultSpec::number("EE inputs left", ""),
        scale: f64 = ResultSpec::number("Scale c", ""),
        j_ee: f64 = ResultSpec::number("EE weight", "mV").headline(),
        tsca: f64 = ResultSpec::number("Relative EE contact area", ""),
        drive_ee: f64 = ResultSpec::number("Summed EE weight", "mV"),
        square_ee: f64 = ResultSpec::number("Summed squared EE weight", "mV²"),
        square_e: f64 = ResultSpec::number("Summed squared weight onto E", "mV²"),
    }

    struct Linearisation {
        mu_e: f64 = ResultSpec::number("Mean input μ_E", "mV"),
        sigma_e: f64 = ResultSpec::number("Input spread σ_E", "mV"),
        y_reset_e: f64 = ResultSpec::number("Scaled reset y_r of E", ""),
        y_theta_e: f64 = ResultSpec::number("Scaled threshold y_θ of E", ""),
        eta_e: f64 = ResultSpec::number("Susceptibility η_E", ""),
        mu_i: f64 = ResultSpec::number("Mean input μ_I", "mV"),
        sigma_i: f64 = ResultSpec::number("Input spread σ_I", "mV"),
        y_reset_i: f64 = ResultSpec::number("Scaled reset y_r of I", ""),
        y_theta_i: f64 = ResultSpec::number("Scaled threshold y_θ of I", ""),
        eta_i: f64 = ResultSpec::number("Susceptibility η_I", ""),
        w_ee: f64 = ResultSpec::number("Effective weight of E on E", ""),
        w_ei: f64 = ResultSpec::number("Effective weight of I on E", ""),
        w_ie: f64 = ResultSpec::number("Effective weight of E on I", ""),
        w_ii: f64 = ResultSpec::number("Effective weight of I on I", ""),
        radius: f64 = ResultSpec::number("Spread of a disturbance ρ", "").headline().negligible_below(1e-6),
        radius_approx: f64 = ResultSpec::number("Shortcut for ρ", ""),
        variance_e: f64 = ResultSpec::number("Input variance of E", "mV²"),
        variance_ratio: f64 = ResultSpec::number("Weight variance over input variance", ""),
    }
}

impl Lab for MeanField {
    const SKETCH: Option<Sketch> = crate::synapse_loss::diagram::NETWORK;

    fn describe() -> LabSpec {
        LabSpec {
            name: "mean_field".into(),
            title: "Synapse loss in theory".into(),
            question: "Why does restoring the rate also restore sensitivity?".into(),
            summary: "The network with lost synapses, solved and not simulated: the rates that reproduce themselves, and \
                      how strongly a small disturbance spreads at those rates. Drag the loss and watch the disc of \
                      eigenvalues shrink; then switch homeostasis on and see it hold its size.".into(),
            methods: "We solved the mean-field theory of Bachmann et al. (2020, doi:10.1371/journal.pcbi.1007790) for a \
                      network of leaky integrate-and-fire neurons: the self-consistent firing rates in the diffusion \
                      approximation, and the spectral radius of the effective connectivity at those rates.".into(),
            featured: texts(&["j", "loss", "homeostasis", "limit", "loss_type"]),
            presets: PRESETS.into(),
            results: [Rates::specs(), Repair::specs(), Linearisation::specs()].concat(),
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

fn report(cx: &Context, prediction: &Prediction) {
    let (model, onto_e) = (&prediction.theory.model, &prediction.theory.transfers[E]);
    let fixed_rates =
        |population: usize| prediction.fixed_points.iter().map(|rates| rates[population]).collect();
    cx.report(Repair {
        rate_intact: prediction.intact.map(|point| point.rates[E]),
        radius_intact: prediction.intact.map(|point| point.radius),
        held: prediction.held,
        capped: prediction.capped,
        fixed_points: prediction.fixed_points.len(),
        fixed_rates_e: fixed_rates(E),
        fixed_rates_i: fixed_rates(I),
        k_ee: model.in_degree(E, E),
        scale: prediction.scale,
        j_ee: prediction.scale * model.j,
        tsca: prediction.scale * (1.0 - model.loss),
        drive_ee: onto_e.drive(E),
        square_ee: onto_e.square(E),
        square_e: onto_e.square(E) + onto_e.square(I),
    });
}

fn report_working_point(cx: &Context, prediction: &Prediction, point: &WorkingPoint) {
    let (model, onto_e) = (&prediction.theory.model, &prediction.theory.transfers[E]);
    let WorkingPoint {
        rates, responses: [e, i], etas, weights: [[w_ee, w_ei], [w_ie, w_ii]], radius, ..
    } = *point;
    cx.report(Rates {
        rate_e: rates[E],
        rate_i: rates[I],
        rate: model.mean_rate(rates),
        silent: rates[E] < SILENT_RATE,
        stable: radius < 1.0,
    });
    let (spikes_per_tau, variance_e) = (rates[E] * model.neuron.tau_m, e.sigma * e.sigma);
    cx.report(Linearisation {
        mu_e: e.mu,
        sigma_e: e.sigma,
        y_reset_e: e.y_reset,
        y_theta_e: e.y_theta,
        eta_e: etas[E],
        mu_i: i.mu,
        sigma_i: i.sigma,
        y_reset_i: i.y_reset,
        y_theta_i: i.y_theta,
        eta_i: etas[I],
        w_ee,
        w_ei,
        w_ie,
        w_ii,
        radius,
        radius_approx: if spikes_per_tau > 0.0 { etas[E] / spikes_per_tau.sqrt() } else { 0.0 },
        variance_e,
        variance_ratio: spikes_per_tau * (onto_e.square(E) + onto_e.square(I)) / variance_e,
    });
}

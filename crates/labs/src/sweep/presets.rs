//! The papers' maps and curves, as presets that hold a sweep. Each grid takes a tab on two cores a minute at most.

use homeolab_schema::Preset;

const LOOP: &[Preset] = &[Preset::new(
    "verdict_map",
    "A map of smooth, ringing and unstable loops",
    "sweep_x=w:0:0.995:200&sweep_y=tau3:1ms:100s:201:log&measure=verdict,growth_rate",
    "Forty thousand loops: the stronger the recurrence, the slower homeostasis must be.",
)];

const CALCIUM: &[Preset] = &[
    Preset::new(
        "miller_comparison",
        "Two controllers against one (§4.3)",
        "sweep_x=d_g:324:700:17&measure=correlation_mean&overlay=controller:dual,single",
        "With a cubic kinase, two controllers pass the input on better than one over a wide range of d_g.",
    ),
    Preset::new(
        "miller_comparison_linear",
        "Two against one, with a linear kinase (§4.3)",
        "kinase_power=1&sweep_x=d_g:324:700:17&measure=correlation_mean&overlay=controller:dual,single",
        "Without the cube, wind-up ends the advantage of two controllers soon above the least d_g.",
    ),
];

const SYNAPSE_LOSS: &[Preset] = &[
    Preset::new(
        "bachmann_2_map",
        "Maps of rate, weight and contact area (Fig 2)",
        "duration=4s&twin=false&sweep_x=j:0.25:3:12&sweep_y=loss:0:0.9:10&measure=rate,j_ee,tsca\
         &overlay=homeostasis:none,unlimited,limited",
        "Unlimited scaling keeps the rate at any loss; limited scaling only puts its fall off.",
    ),
    Preset::new(
        "bachmann_3_map",
        "Maps of irregularity and synchrony (Fig 3)",
        "duration=4s&twin=false&sweep_x=j:0.25:3:12&sweep_y=loss:0:0.9:10&measure=cv,fano\
         &overlay=homeostasis:none,unlimited,limited",
        "Loss makes spiking more regular and less synchronous, and holding the rate undoes both.",
    ),
    Preset::new(
        "bachmann_6_map",
        "Maps of sensitivity (Fig 6)",
        "duration=2s&tolerance=0.02&sweep_x=j:0.5:3:11&sweep_y=loss:0:0.8:5&measure=sensitivity&repeats=4\
         &overlay=homeostasis:none,unlimited,limited&contours=mean_field:radius:1,0.6,0.8,1.2,1.4",
        "Simulated networks turn sensitive about where the theory's spectral radius passes 1.",
    ),
    Preset::new(
        "bachmann_7a_curves",
        "Curves of sensitivity against rate (Fig 7A)",
        "duration=2s&tolerance=0.02&sweep_x=loss:0:0.5:4&sweep_y=j:0.5:3:6&measure=sensitivity&repeats=10\
         &overlay=homeostasis:none,limited,unlimited&against=rate_e",
        "Whatever the weight, the loss and the repair, sensitivity rises with the rate.",
    ),
];

const MEAN_FIELD: &[Preset] = &[
    Preset::new(
        "bachmann_7b_curves",
        "Curves of radius against rate (Fig 7B)",
        "sweep_x=loss:0:0.5:51&sweep_y=j:0.25:3:12&measure=radius\
         &overlay=homeostasis:none,limited,unlimited&against=rate_e",
        "Loss moves a network down one common curve, and holding its rate keeps it in place.",
    ),
    Preset::new(
        "bachmann_8_map",
        "Maps of weight, rate and stability (Fig 8)",
        "sweep_x=j:0.05:3:60&sweep_y=loss:0:0.95:39&measure=radius,rate_e,j_ee,w_ee,eta_e\
         &overlay=homeostasis:none,unlimited,limited&contours=mean_field:radius:1",
        "Under unlimited scaling the line of instability, ρ = 1, hardly depends on the loss.",
    ),
    Preset::new(
        "bachmann_9_map",
        "Maps of reset and threshold (Fig 9)",
        "homeostasis=unlimited&sweep_x=j:1.15:3:38&sweep_y=loss:0:0.95:39&measure=y_reset_e,y_theta_e",
        "In an active network the scaled reset and threshold stay where f(y) is nearly exponential.",
    ),
    Preset::new(
        "bachmann_10_map",
        "Maps of two variances that cancel (Fig 10)",
        "homeostasis=unlimited&sweep_x=j:0.05:3:60&sweep_y=loss:0:0.95:39\
         &measure=drive_ee,square_ee,square_e,mu_e,variance_e,variance_ratio",
        "The variances of the weights and of the input grow alike, so their ratio stays near 1.",
    ),
    Preset::new(
        "bachmann_11_map",
        "Maps for the loss of all kinds of synapse (Fig 11)",
        "loss_type=all&sweep_x=j:0.05:3:60&sweep_y=loss:0:0.95:39&measure=radius,rate_e,j_ee,w_ee,eta_e\
         &overlay=homeostasis:none,unlimited,limited&contours=mean_field:radius:1",
        "When inhibition is lost along with excitation, the rate falls only at heavy loss.",
    ),
];

/// The sweeps to offer after the presets of the lab `name`.
pub fn presets(name: &str) -> &'static [Preset] {
    match name {
        "loop" => LOOP,
        "calcium" => CALCIUM,
        "synapse_loss" => SYNAPSE_LOSS,
        "mean_field" => MEAN_FIELD,
        _ => &[],
    }
}

//! What `synapse_loss` declares: its presets, results and equations.

use super::figures::FIGURES;
use crate::frame::prelude::*;

const PRESETS: [Preset; 13] = [
    Preset::new(
        "repair",
        "A loss and its repair",
        "loss=0.3&homeostasis=unlimited&twin=false&duration=3s&calibration=3s&tolerance=0.02",
        "With 30% of the synapses between excitatory neurons gone, the rest grow until the rate is back.",
    ),
    Preset::new(
        "bachmann_1",
        "Loss and repair (Fig 1)",
        "loss=0.3&homeostasis=unlimited&twin=false",
        "The network falls quiet when 30% of its EE synapses go, and recovers when the rest grow.",
    ),
    Preset::new(
        "short_trials",
        "The paper's trials of 1 s overshoot",
        "loss=0.3&homeostasis=unlimited&twin=false&calibration=1s",
        "A weight that restores the rate of the first second leaves the whole run 23% too fast.",
    ),
    Preset::new(
        "bachmann_2",
        "Repair restores the contact area (Fig 2)",
        "loss=0.3&homeostasis=unlimited&twin=false&trials=10&calibration=1s",
        "In ten networks, restoring the rate nearly restores the total contact area too.",
    ),
    Preset::new(
        "bachmann_3",
        "Loss makes spiking less synchronous (Fig 3)",
        "loss=0.3&twin=false&trials=10",
        "Without repair, spiking gets more regular (CV) and much less synchronous (Fano factor).",
    ),
    Preset::new(
        "bachmann_4a",
        "The intact network bursts (Fig 4A)",
        "twin=false",
        "The reference network fires in irregular bursts.",
    ),
    Preset::new(
        "bachmann_4b",
        "Loss without repair (Fig 4B)",
        "loss=0.3&twin=false",
        "With 30% of the EE synapses gone, few bursts catch on.",
    ),
    Preset::new(
        "bachmann_4c",
        "Repair with the paper's weight (Fig 4C)",
        "loss=0.3&homeostasis=manual&manual_j_ee=2.02&twin=false",
        "The paper's example weight of 2.02 mV brings the bursts back; in most networks it overshoots.",
    ),
    Preset::new(
        "bachmann_4d",
        "Limited repair (Fig 4D)",
        "loss=0.3&homeostasis=limited&twin=false&calibration=1s",
        "Synapses that may grow by only 20% restore only part of the activity.",
    ),
    Preset::new(
        "bachmann_5a",
        "A late spike is forgotten (Fig 5A)",
        "j=0.45",
        "With weak synapses, one late input spike is soon forgotten.",
    ),
    Preset::new(
        "bachmann_5b",
        "A late spike changes everything (Fig 5B)",
        "j=1.75",
        "With strong synapses, one late input spike sends about every second network on another course.",
    ),
    Preset::new(
        "bachmann_6",
        "Loss dulls the network (Fig 6)",
        "j=1.75&loss=0.3&trials=10",
        "Few damaged networks still react to the late spike; switch homeostasis on to bring that back.",
    ),
    Preset::new(
        "bachmann_7a",
        "The rate predicts sensitivity (Fig 7A)",
        "j=2&loss=0.2&trials=10",
        "Sensitivity goes with the excitatory rate, whatever the mix of weight and loss that sets it.",
    ),
];

pub fn describe() -> LabSpec {
    LabSpec {
        name: "synapse_loss".into(),
        title: "Synapse loss and repair".into(),
        question: "Can a network make up for lost synapses?".into(),
        summary: "A network of 1,250 spiking neurons loses excitatory synapses, as in early Alzheimer's disease. It falls \
                  quiet and stops reacting to small disturbances. Drag the loss, then let homeostasis strengthen the \
                  surviving synapses until the rate is back.".into(),
            methods: "We simulated the network of leaky integrate-and-fire neurons of Bachmann et al. (2020, \
                      doi:10.1371/journal.pcbi.1007790). The equations were solved exactly between inputs, and spike times \
                      were found to rounding error, without a time grid.".into(),
        featured: texts(&["j", "loss", "homeostasis", "limit", "manual_j_ee", "twin"]),
        presets: PRESETS.into(),
        results: super::results::specs(),
        figures: FIGURES.into(),
        equations: texts(&[
            r"τ_m \frac{dV}{dt} = −V + u \quad τ_s \frac{du}{dt} = −u + κ τ_m Σ_k J_k δ(t − t_k − d)",
            r"V = θ: \quad \text{a spike, then} \quad V = V_r \quad \text{for} \quad τ_{\text{ref}}",
            r"K_{EE} = (1 − \text{loss}) K_E \quad J_{EE} = c J \quad \text{contact area} = \frac{K_{EE} J_{EE}}{K_E J}",
            r"x_i(t) = Σ_k e^{−(t − t_{ik}) / τ_f} \quad S(t) = 1 − |\text{corr}(x, x^{\text{twin}})|",
        ]),
        inks: inks(&[("S", Ink::Contrast)]),
        sampled: true,
        ..LabSpec::default()
    }
}

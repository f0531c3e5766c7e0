//! Twelve classic models, in the order in which they would be taught.

use homeolab_schema::{LabSpec, Preset};

pub struct Example {
    pub name: &'static str,
    pub text: &'static str,
    pub title: &'static str,
    pub question: &'static str,
    /// What the default run shows.
    pub answer: &'static str,
    /// Its citation, and which parts are from there.
    pub source: &'static str,
    /// Labels, and the keys that they set.
    pub tries: &'static [(&'static str, &'static str)],
}

impl Example {
    pub const fn names<const N: usize>(examples: &[Self; N]) -> [&'static str; N] {
        let (mut names, mut index) = ([""; N], 0);
        while index < N {
            names[index] = examples[index].name;
            index += 1;
        }
        names
    }

    pub fn preset(&self) -> Preset {
        let link = format!("example={}", self.name).into();
        Preset { link, ..Preset::new(self.name, self.title, "", self.question) }
    }

    /// Heads a lab with the example on show. Beside a text of the reader's, the examples' presets would do nothing.
    pub fn introduce(shown: Option<&Self>, lab: &mut LabSpec) {
        let Some(example) = shown else { return lab.presets.clear() };
        lab.text = example.text.into();
        lab.question = example.question.into();
        lab.summary = format!("{} {}", example.answer, example.source).into();
    }
}

pub const NAMES: [&str; EXAMPLES.len()] = Example::names(&EXAMPLES);

pub const EXAMPLES: [Example; 12] = [
    Example {
        name: "harnack",
        text: include_str!("examples/harnack.ode"),
        title: "Harnack's loop",
        question: "How slow must homeostasis be?",
        answer: "After a step of input the rate rings at 1.7 Hz and comes back. With τ₃ under 125 ms it oscillates for ever.",
        source: "The equations are those of Harnack et al. (2015), doi:10.1371/journal.pcbi.1004357.",
        tries: &[("Find where τ₃ is too fast", "vary=tau3:10ms:10s:log&cut=y")],
    },
    Example {
        name: "pi",
        text: include_str!("examples/pi.ode"),
        title: "Proportional-integral control",
        question: "What does an integral term add?",
        answer: "Against a steady push, a proportional rule alone stops at 25 Hz. The integral term brings back the goal \
                 of 20 Hz, at the price of a 73 min ringing, which grows once γ passes β/τ.",
        source: "After van Rossum, Bi and Turrigiano (2000), doi:10.1523/JNEUROSCI.20-23-08812.2000. The rule, τ, β and γ \
                 are as Rowan and Neymotin's code (ModelDB 147141) credits them to that paper. The linear neuron, the \
                 goal and the Hebbian push are homeolab's.",
        tries: &[("Find where γ is too large", "vary=gamma:1e-8:1e-6&cut=a")],
    },
    Example {
        name: "scaling",
        text: include_str!("examples/scaling.ode"),
        title: "Synaptic scaling",
        question: "Does restoring the rate restore the network?",
        answer: "It does not. Within a day of losing input the rate is near 5 Hz again, but scaling has raised the \
                 recurrence from 0.6 to 0.86.",
        source: "The model is homeolab's. It stands for the multiplicative scaling that Turrigiano et al. (1998) \
                 measured, doi:10.1038/36103.",
        tries: &[("Vary the loss of input", "vary=loss:0:0.95&cut=y")],
    },
    Example {
        name: "bcm",
        text: include_str!("examples/bcm.ode"),
        title: "The BCM rule",
        question: "How fast must a sliding threshold slide?",
        answer: "The cell learns to answer one stimulus and ignore the other. If the threshold takes longer than 1.56 s, \
                 the two responses oscillate.",
        source: "After Bienenstock, Cooper and Munro (1982), doi:10.1523/JNEUROSCI.02-01-00032.1982, in the form of \
                 Intrator and Cooper that ANNarchy's tutorial uses. Averaging over two stimuli is homeolab's choice, \
                 prompted by the abstract of Udeigwe et al. (2017), doi:10.1186/s13408-017-0044-6.",
        tries: &[("Find where the threshold is too slow", "vary=tau_theta:0.5s:2s&cut=theta")],
    },
    Example {
        name: "zenke",
        text: include_str!("examples/zenke.ode"),
        title: "Zenke's rate detector",
        question: "Why must the rate detector be fast?",
        answer: "Learning needs 8 min, yet only a detector faster than 25 s holds it in check. At 30 s, half a percent \
                 too much weight ends in runaway and collapse.",
        source: "After Zenke, Hennequin and Gerstner (2013), doi:10.1371/journal.pcbi.1003330: the triplet rule of their \
                 simulator Auryn, averaged for Poisson spikes, whose constants give the goal and τ_w. The network's \
                 response, c and the ceiling of 150 Hz are homeolab's.",
        tries: &[("Find where the detector is too slow", "vary=tau:5s:60s&cut=y")],
    },
    Example {
        name: "window",
        text: include_str!("examples/window.ode"),
        title: "A window of stability",
        question: "Can homeostasis be too fast and too slow?",
        answer: "It can. Only a τ₃ between 0.13 s and 4.7 s is stable: a faster integrator oscillates, and a slower one \
                 is outrun by Hebbian learning.",
        source: "The model is homeolab's. It adds saturation and a Hebbian weight to the loop of Harnack et al. (2015), \
                 doi:10.1371/journal.pcbi.1004357, to illustrate a remark in their Discussion.",
        tries: &[("Show both edges of the window", "vary=tau3:50ms:20s:log&cut=y")],
    },
    Example {
        name: "vogels",
        text: include_str!("examples/vogels.ode"),
        title: "Vogels's inhibitory rule",
        question: "How does inhibition come to match excitation?",
        answer: "Inhibition grows until it is just short of excitation in each channel. The totals balance with a time \
                 constant of 27 s, and the single channels with one of 4 min.",
        source: "After Vogels et al. (2011), doi:10.1126/science.1211095: the rule of their code (ModelDB 143751), \
                 averaged to rates, and its goal of 3 Hz. The two channels and two stimuli are homeolab's.",
        tries: &[("Vary the excitation", "vary=e1:10:50&cut=w1")],
    },
    Example {
        name: "oleary",
        text: include_str!("examples/oleary.ode"),
        title: "O'Leary's conductances",
        question: "What sets the ratio of two conductances?",
        answer: "Many pairs of conductances give the right calcium, and the cell ends on the pair whose ratio is that of \
                 their rates of expression. Past a ratio of 1.22 no pair does, and both grow without end.",
        source: "After O'Leary et al. (2014), doi:10.1016/j.neuron.2014.04.002. The rule, the goal and the reversal \
                 potentials are from their code (marderlab/oleary_et_al_2014). The passive cell, its calcium curve and \
                 the times are homeolab's.",
        tries: &[("Open the loop at calcium", "cut=ca"), ("Start with some potassium mRNA", "init_mk=0.3")],
    },
    Example {
        name: "toyoizumi",
        text: include_str!("examples/toyoizumi.ode"),
        title: "Toyoizumi's two factors",
        question: "Can slow homeostasis live with fast learning?",
        answer: "It can, at any speed, if each works on its own factor of the weight. While an eye is closed the weight \
                 dips and then scales up, and it overshoots when the eye opens.",
        source: "After Toyoizumi, Kaneko, Stryker and Miller (2014), Neuron 84:497, PMC4223656. The Hebbian rule and the \
                 numbers are from their code (ModelDB 180791). One synapse in place of 500, the fixed floor and the \
                 simpler rule for h are homeolab's.",
        tries: &[("Look for an unstable speed", "vary=tau_h:0.1d:1000d:log&cut=h")],
    },
    Example {
        name: "cross",
        text: include_str!("examples/cross.ode"),
        title: "Cross-homeostasis",
        question: "Which rule can tune an inhibition-stabilised network?",
        answer: "More drive to the inhibitory cells makes them fire less, so a population that corrects its own error \
                 pushes the wrong way. Both recover if each corrects the other's.",
        source: "After Soldado-Magraner et al. (2022), doi:10.1073/pnas.2200621119. The two rules and the constants are \
                 from their code (saraysoldado/Paradoxical2022), without its noise, averaging and bounds. The start, u, \
                 mix and continuous time in place of trials are homeolab's.",
        tries: &[("Sweep the mix of the two rules", "sweep_x=mix:0:1:21&measure=sd_ri")],
    },
    Example {
        name: "antithetic",
        text: include_str!("examples/antithetic.ode"),
        title: "Antithetic control",
        question: "How can molecules integrate?",
        answer: "Two species that destroy each other keep the sum of past errors in their difference, so the protein \
                 returns to 3 when it decays twice as fast. Dilution spoils this, and a gain above 6.03 oscillates.",
        source: "Mass action for the reactions of Briat, Gupta and Khammash (2016), doi:10.1016/j.cels.2016.01.004, taken \
                 at second hand from the code scottstacey/PID_Rotation. The numbers are homeolab's.",
        tries: &[("Find where the gain is too high", "vary=k:0.5:10&cut=x2")],
    },
    Example {
        name: "lemasson",
        text: include_str!("examples/lemasson.ode"),
        title: "A self-tuning neuron",
        question: "Can a neuron build its own spikes?",
        answer: "A silent cell swaps potassium channels for calcium channels until it fires, after 0.8 s. Then 60% more \
                 drive raises its calcium by only 10%.",
        source: "The model is homeolab's, in the manner of LeMasson, Marder and Abbott (1993), Science 259:1915, whose \
                 own equations were not consulted. Its Morris-Lecar cell is that of Ermentrout and Terman (2010), \
                 Table 3.1, with φ rounded, as the Brain Dynamics Toolbox has it. Regulation is sped up to seconds.",
        tries: &[("Vary the drive", "vary=drive:40:250")],
    },
];

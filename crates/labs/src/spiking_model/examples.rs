//! Seven classic networks.

use crate::model::Example;

pub const NAMES: [&str; EXAMPLES.len()] = Example::names(&EXAMPLES);

pub const EXAMPLES: [Example; 7] = [
    Example {
        name: "scaling",
        text: include_str!("examples/scaling.txt"),
        title: "Synaptic scaling",
        question: "Does scaling keep the pattern of the weights?",
        answer: "Yes. At 10 s the input halves and the cells fall silent. Ten seconds later they are back at 10 Hz, and \
                 the mean and the spread of the weights have both grown by a factor of 1.9.",
        source: "A model of the multiplicative scaling measured by Turrigiano et al. (1998), doi:10.1038/36103. All its \
                 numbers are homeolab's.",
        tries: &[("Add to the weights instead", "preset=added")],
    },
    Example {
        name: "vogels",
        text: include_str!("examples/vogels.txt"),
        title: "Inhibitory plasticity",
        question: "Can inhibition learn to hold the rate?",
        answer: "With no inhibition at first, E fires at 160 Hz. After ten seconds it is down to 8 Hz, with irregular \
                 spikes, and is still falling.",
        source: "After Vogels et al. (2011), doi:10.1126/science.1211095. The network and the rule are those of Zenke's \
                 example for Brian2. The random start, learning from the first step, the traces in the neurons and the \
                 preset are homeolab's.",
        tries: &[("Learn faster, and for longer", "preset=quick")],
    },
    Example {
        name: "song",
        text: include_str!("examples/song.txt"),
        title: "Spike timing",
        question: "Does spike timing make inputs compete?",
        answer: "Yes. The even spread of the weights turns into a U, and the cell slows from 58 Hz to about 24 Hz. With \
                 twice the input it settles at only 33 Hz, because the mean weight halves.",
        source: "After Song, Miller and Abbott (2000), doi:10.1038/78829. The numbers are those of the adaptation among \
                 Brian2's examples, which has no inhibition. The preset is homeolab's.",
        tries: &[("Double the input", "preset=doubled")],
    },
    Example {
        name: "zenke",
        text: include_str!("examples/zenke.txt"),
        title: "A fast rate detector",
        question: "How fast must a neuron sense its rate?",
        answer: "Learning starts at 1 s. With a detector of 1 s the rate holds a little under its goal while the weights \
                 spread. At 2 s it swings, and at 4 s it runs away.",
        source: "After Zenke, Hennequin and Gerstner (2013), doi:10.1371/journal.pcbi.1003330. The neuron, the rule, the \
                 delay and the stop at 60 Hz are from the authors' code. The network is scaled down from 25,000 neurons \
                 to 1,000, and its wiring, weights, drive and goal are homeolab's, so the critical time is not the paper's.",
        tries: &[("Make the detector slow", "preset=slow"), ("Find the edge", "tau=2s")],
    },
    Example {
        name: "harnack",
        text: include_str!("examples/harnack.txt"),
        title: "Threshold homeostasis",
        question: "How slow must homeostasis be in a spiking network?",
        answer: "The stimulus at 2 s lifts the rate for less than a second, and it returns to 4 Hz. A faster integrator \
                 keeps that mean, but the neurons fire in volleys.",
        source: "After Harnack et al. (2015), doi:10.1371/journal.pcbi.1004357, Fig 4. The weight and the drive are \
                 homeolab's calibration for 4 Hz and a recurrence of 0.6, and do not follow the goal.",
        tries: &[("Make the integrator too fast", "preset=fast")],
    },
    Example {
        name: "repair",
        text: include_str!("examples/repair.txt"),
        title: "Repair after synapse loss",
        question: "Can scaling make up for lost synapses?",
        answer: "Yes. The loss at 10 s takes most of the activity away, and scaling brings it back within about 8 s, with \
                 a factor near 1.37. The activity comes in bursts.",
        source: "The network is that of Bachmann et al. (2020), doi:10.1371/journal.pcbi.1007790. The controller that \
                 finds the factor during a run, spikes on a grid, and sources and losses by chance are homeolab's.",
        tries: &[("Leave it unrepaired", "preset=unrepaired")],
    },
    Example {
        name: "brunel",
        text: include_str!("examples/brunel.txt"),
        title: "States of a random network",
        question: "Which states can a random network take?",
        answer: "Here the spikes are irregular, with a weak rhythm. The presets show neurons that fire like clocks, a fast \
                 rhythm of which each neuron skips most cycles, and slow waves near the threshold.",
        source: "After Brunel (2000), doi:10.1023/A:1008925309027, Fig 8, with the numbers of the Brian2 example. Fixed \
                 numbers of inputs, the random start and the short runs are homeolab's. It has 15.6 million synapses.",
        tries: &[("A fast rhythm", "preset=fast"), ("Slow waves", "preset=slow")],
    },
];

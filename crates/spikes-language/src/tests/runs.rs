//! Properties of whole networks that small random ones do not reach.

use super::{Run, count_pauses, finish};
use homeolab_spikes::Network;

#[test]
fn wiring_changes_with_nothing_but_its_own_block_and_the_seed() {
    let wiring = |before: &str, seed| {
        let text = format!(
            "neurons E[60], I[9]\ninit v = uniform()\nend\n{before}\nsynapses E -> E\nconnect probability 0.2\ninit w = normal()\nend"
        );
        let mut run = Run::with(&text, |settings| settings.seed = seed).unwrap();
        let last = run.description.model.projections.len() - 1;
        let own = run.synapses().into_iter().filter(|synapse| synapse.0[0] == last);
        own.map(|([_, source, target], values)| (source, target, values)).collect::<Vec<_>>()
    };
    assert_eq!(
        wiring("", 1),
        wiring("neurons X[3]\nend\nsynapses I -> E\nconnect inputs 4\ninit w = normal()\nend", 1)
    );
    assert_ne!(wiring("", 1), wiring("", 2));
}

#[test]
fn populations_beyond_one_piece_are_wired_and_reached_whole() {
    let text = "neurons E[70000]\ninit got = 0, sum = 0\nspike when t == 0\nend\n\
                synapses E -> E\nconnect inputs 3\ndelay 0.1ms*mod(pre.index, 3)\ninit back = 0, from = pre.index, all = 0\n\
                on pre {post.got += 1; post.sum += from}\non post {back += pre.index == from}\n\
                at 0.3ms {all = (total(from) == post.sum) & (post.got == 3) & (pre.index != post.index)}\nend";
    let mut run = Run::new(text).unwrap();
    run.until(4);
    assert_eq!(run.network.synapse_count(0), 210_000);
    assert_eq!([run.mean("e_got"), run.mean("e_e_back"), run.mean("e_e_all")], [3.0, 1.0, 1.0]);
    assert!((run.mean("e_e_from") - 35_000.0).abs() < 250.0);
}

#[test]
fn a_delay_longer_than_the_wheel_arrives_on_time() {
    let text = "neurons A[1]\nspike when t == 0\nend\nneurons B[3]\ninit came = 0\nend\n\
                synapses A -> B\nconnect probability 1\ndelay 409.6ms*post.index\non pre {post.came += t/dt}\nend";
    let mut run = Run::new(text).unwrap();
    run.until(9000);
    assert_eq!([0, 1, 2].map(|neuron| run.network.value(1, 0, neuron).round()), [0.0, 4096.0, 8192.0]);
}

#[test]
fn slow_variables_of_a_large_population_do_not_stall() {
    let text = "tau = 10ms\nneurons E[200]\n5ms * dv/dt = 1 - v\ntau * dx/dt = 2 - x\n1e5s * dslow/dt = v*(2 - slow)\n\
                1ms * dgated/dt = gate*(2 - gated)\ninit v = 1, x = 2, slow = 1, gate = 1, gated = 1, level = 1\n\
                at 0 {gate = 1e-8; x = 1}\nevery dt {level *= 1 + 1e-9*v}\nend";
    let mut run = Run::new(text).unwrap();
    assert!(run.network.uses_single_precision());
    // A variable that a slider makes slow changes its precision.
    finish(run.network.set_parameters(vec![1e5])).unwrap();
    run.until(1000);
    for stem in ["e_x", "e_slow", "e_gated", "e_level"] {
        assert!((run.mean(stem) - 1.000_001).abs() < 1e-11, "{stem} is {}", run.mean(stem));
    }
}

#[test]
fn wiring_and_a_single_runaway_step_both_pause() {
    let text = "neurons E[3000]\ninit v = 0\nspike when 1\nend\nsynapses E -> E\nconnect probability 1\non pre {post.v += sin(pre.index)}\nend";
    let mut run = Run::new(text).unwrap();
    assert!(
        count_pauses(Network::build(run.description.model.clone(), run.network.settings().clone())).1 > 5
    );
    assert!(count_pauses(run.network.advance(1, &mut run.record)).1 > 5);
}

//! What texts mean, and how faulty ones are refused.

use super::Run;
use crate::Description;

#[test]
fn operators_bind_as_in_mathematics() {
    for (formula, value) in [
        ("2^3^2", 512.0),
        ("2^-1^2", 0.5),
        ("-2^2", -4.0),
        ("3 > 1 + 1", 1.0),
        ("1 | 0 & 0", 1.0),
        ("2*1 > 1 & 1 - 1", 0.0),
        ("clip(7, 0, 2) + sum(1, 3)of(i')", 8.0),
        ("dt/1ms + size", 1.1),
    ] {
        assert_eq!(
            Run::new(&format!("neurons E[1]\ninit x = {formula}\nend")).unwrap().mean("e_x"),
            value,
            "{formula}"
        );
    }
}

#[test]
fn keywords_are_whole_words_and_may_be_names() {
    let text = "delay = 2\nend = 3\nweight = 5\ninitial = delay*end\nneurons E[1]\n spike_count = 1\n x(0) = initial + weight + spike_count\nend";
    assert_eq!(Run::new(text).unwrap().mean("e_x"), 12.0);
}

#[test]
fn braces_may_span_lines() {
    let mut run =
        Run::new("neurons E[1]\ninit x, y\nat 0\n{\n x = 1 +\n 2  # a comment\n y += x; y *= 2\n}\nend")
            .unwrap();
    run.until(1);
    assert_eq!(run.mean("e_y"), 6.0);
}

#[test]
fn only_what_shapes_the_network_is_structural() {
    let text = "n = 5\nreach = 2\nlag = 1ms\nscale = 1\neta = 1\nstart = 1\nneurons E[n]\ninit x = scale*index, v = start\nend\n\
                synapses E -> E\nconnect probability abs(pre.x - post.x) < reach\ninit d = lag, w = eta\ndelay d\nend";
    let mut structural = Description::read(text).unwrap().model.structural_parameters();
    structural.sort_unstable();
    assert_eq!(structural, [0, 1, 2, 3]);
}

#[test]
fn a_refusal_gives_the_place_and_the_cause() {
    let neurons = |lines: &str| format!("neurons E[10]\ninit v = 0\n{lines}\nend");
    let synapses = |lines: &str| format!("{}\nsynapses E -> E\n{lines}\nend", neurons("# none"));
    let connected = |lines: &str| synapses(&format!("{lines}\nconnect inputs 2"));
    for (text, place, cause) in [
        ("a = 1".into(), (1, 1), "there are no neurons"),
        ("neurons E[10]\ninit v = 0".into(), (1, 1), "never closed"),
        ("neurons E[0.2]\nend".into(), (1, 11), "needs a neuron or more"),
        ("neurons E[2e6]\nend".into(), (1, 11), "limit is a million"),
        ("neurons E[matrix_size]\nend".into(), (1, 11), "needs a file"),
        (format!("v = 1\n{}", neurons("")), (3, 6), "is a shared name"),
        (format!("dt = 1ms\n{}", neurons("")), (1, 1), "@ dt"),
        (format!("e_v' = 1\n{}", neurons("")), (3, 6), "two results"),
        (format!("@ watch = F\n{}", neurons("")), (1, 11), "no population `f`"),
        (format!("set x {{b = 1}}\n{}", neurons("")), (1, 8), "is neither"),
        (neurons("spike when v > 1 {v = 0"), (3, 18), "never closed"),
        (neurons("spike when v > 1 {v = 0, v += 1}"), (3, 26), "write `;`"),
        (neurons("spike when v > 1 {u = 0}"), (3, 19), "init u = 0"),
        (neurons("spike when v > thetta"), (3, 16), "is not defined"),
        (neurons("spikes when v > 1"), (3, 1), "such as `spike`"),
        (neurons("v' = normal()"), (3, 6), "wiener xi"),
        (neurons("v' = mean(E.v)"), (3, 6), "shared equations"),
        (neurons("v' = delay(v, 1)"), (3, 6), "left out"),
        (neurons("spike rate 10Hz"), (3, 12), "only times take a unit"),
        (neurons("dv/dt = -v : volt"), (3, 12), "no unit and no flag"),
        (connected("on pre {v_post += 1}"), (6, 9), "written `post.v`"),
        (neurons("aux r = v"), (3, 1), "left out"),
        (neurons("x[1..3]' = 1"), (3, 2), "ranges"),
        (neurons("q = 2*q"), (3, 7), "through itself"),
        (neurons("refractory v"), (3, 12), "parameters alone"),
        (neurons("refractory -1ms"), (3, 12), "0 or more"),
        (neurons("every 1us {v += 1}"), (3, 7), "every dt"),
        (neurons("on pre {v += 1}"), (3, 1), "in a `synapses` block"),
        (format!("@ method = rk4\n{}", neurons("wiener xi\nv' = xi")), (5, 1), "rk4 cannot"),
        (synapses(""), (5, 10), "connect probability"),
        (synapses("connect inputs 10"), (6, 16), "0 to 9"),
        (synapses("connect probability 20"), (6, 21), "from 0 to 1"),
        (synapses("connect probability sqrt(pre.index - 3)"), (6, 21), "not a number"),
        (synapses("connect matrix"), (6, 1), "needs a file"),
        (connected("on pre {v += 1}"), (6, 9), "post.v"),
        (connected("on pre {pre.v += 1}"), (6, 9), "`pre.v` is not one"),
        (connected("on post {post.v += 1}"), (6, 10), "only the synapse's"),
        (connected("on pre {post.v += total(1)}"), (6, 19), "`every` or `at`"),
        (connected("w' = post.v - w"), (6, 1), "every 10ms"),
        (connected("w' = heav(w)"), (6, 1), "every 10ms"),
        (connected("delay 1ms*normal()"), (6, 7), "0 or more"),
        (
            "neurons E[1e6]\nend\nsynapses E -> E\nconnect inputs 1000\nend".into(),
            (4, 16),
            "1.0 billion synapses and take 2.2 GB",
        ),
    ] {
        let fault = Run::new(&text).err().unwrap_or_else(|| panic!("accepted: {text}"));
        assert!((fault.line, fault.column) == place && fault.cause.contains(cause), "{fault}\n{text}");
    }
}

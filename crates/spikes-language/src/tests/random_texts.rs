//! Seeded random networks, whole and damaged.

use super::Run;
use super::plain::Plain;
use homeolab_core::random::Random;
use homeolab_spikes::Ending;

const STEPS: u64 = 60;

struct Writer(Random);

impl Writer {
    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.0.below(choices.len() as u32) as usize].into()
    }

    /// A formula that stays within a few units if its leaves do.
    fn formula(&mut self, leaves: &[&str], depth: u32) -> String {
        if depth == 0 || self.0.below(5) == 0 {
            return self.pick(&[leaves, leaves, &["0.37", "a", "c", "q", "sin(900*t)"]].concat());
        }
        let forms = [
            "(X + Y)/2",
            "(X - Y)/2",
            "X*Y/3",
            "-X",
            "tanh(X)",
            "X/(1.5 + (Y)^2)",
            "exp(-(X)^2)",
            "(exp(0.3*X) - 1)",
            "(1 - exp(X/4))",
            "max(X, Y)",
            "min(X, 0.2)",
            "clip(X, -0.5, Y)",
            "abs(X)",
            "sqrt(1 + (X)^2)",
            "f(X, Y)",
            "(0.4 - X)",
            "(X > 0.4321)*Y",
            "if(X < 0.123 | t > 3.05ms)then(Y)else(0)",
            "if(t > 2.05ms & X >= -0.21)then(0.5)else(Y)",
            "2^tanh(X)",
        ];
        self.pick(&forms)
            .replace('X', &self.formula(leaves, depth - 1))
            .replace('Y', &self.formula(leaves, depth - 1))
    }

    /// Fills each `?` with a formula. A line that starts with `~` is kept by chance, and `A ¦ B` is one of the two.
    fn lines(&mut self, template: &str, leaves: &[&str]) -> String {
        let mut text = String::new();
        for line in template.lines().map(str::trim) {
            if line.starts_with('~') && self.0.below(2) == 0 {
                continue;
            }
            let line = self.pick(&line.trim_start_matches('~').split(" ¦ ").collect::<Vec<_>>());
            text.extend(
                line.chars()
                    .map(|c| if c == '?' { format!("({})", self.formula(leaves, 2)) } else { c.into() }),
            );
            text.push('\n');
        }
        text
    }

    fn network(&mut self) -> String {
        let method = self.pick(&["auto", "auto", "euler", "rk4"]);
        let noise = if method == "rk4" { "0.1" } else { "0.01*xi" };
        let mut text = format!("@ method = {method}\na = 0.8\nf(x, y) = x*cos(y)\n");
        text += &self.lines("q = 0.3 ¦ q = tanh(mean(E.v)) ¦ q = c*sin(500*t)\n4ms * dc/dt = tanh(?) - c\n~init c = uniform()\n~stop when t > 4.55ms", &["mean(I.g)"]);
        for header in ["neurons E[5], I[3] ¦ neurons E[34], I[2]", "neurons S[4] ¦ neurons S[18]"] {
            let template = format!(
                "{header}
                wiener xi
                u = tanh(v - g)
                2ms * dv/dt = 2 - v + ? ¦ 2ms * dv/dt = 2 + ? - (1 + g^2)*v ¦ 2ms * dv/dt = 2 - v + {noise} + u
                3ms * dg/dt = -g ¦ g' = (tanh(?) - g)/1ms ¦ init g = 0.2
                ~1s * dx/dt = ?
                init v = uniform(), x = 0.1*normal() + index/size
                spike when v > 0.9 {{v = 0; x = tanh(?)}} ¦ spike when v >= 0.8 & index != 1 {{g = v; v = 0.2*uniform()}} ¦ spike rate 900 {{g += 0.1}} ¦ spike rate 700 + 300*?
                ~refractory 0.5ms {{v}} ¦ refractory 0.3ms ¦ refractory 0.4ms {{v, g, x}} ¦ refractory 0 {{v}}
                ~every 0.3ms {{v += 0.05*poisson(a); x = tanh(?)}} ¦ every dt {{g = x; x = tanh(g + v)}} ¦ at 1ms {{v = g; g = poisson(1 + x^2)/9}}
                end"
            );
            text += &self.lines(&template, &["tanh(v)", "tanh(g)", "tanh(x)", "u", "index/size"]);
        }
        for ends in ["first: E -> E, I", "second: S -> E ¦ synapses second: I -> S"] {
            // Events with delays of their own may come in any order, so they only add what no other event changes.
            let on_pre = self.pick(&[
                "delay 0.6ms*uniform() ¦ delay 0.2ms*pre.index\non pre {post.v += 0.1*w; post.g -= 0.01; y += 0.2}",
                "~delay 0.3ms\non pre {post.v += 0.05} ¦ on pre {post.g = tanh(post.g + ?); w = tanh(?)} ¦ on pre {post.v -= 0.1*w*post.v; y = post.v*uniform()}",
            ]);
            let template = format!(
                "synapses {ends}
                connect probability 0.3 ¦ connect inputs 1 ¦ connect probability exp(-abs(pre.index - post.index))
                ~2ms * dy/dt = a - y ¦ y' = -y/1ms ¦ y' = 30
                init w = 0.5, y = 0 ¦ init w = uniform(), y = w*pre.x
                {on_pre}
                ~on post {{w = clip(w + 0.1*?, 0, 1); y += 0.1*normal()}} ¦ on post {{w = tanh(w + pre.x*post.v + y + q); y = ?}}
                ~every 1.5ms {{w /= 1 + total(w^2); y = tanh(total(y))}} ¦ at 2ms {{w = tanh(?)}}
                end"
            );
            text += &self.lines(
                &template,
                &["tanh(w)", "tanh(y)", "tanh(pre.x)", "tanh(post.v)", "pre.index/pre.size"],
            );
        }
        text
    }

    fn damaged(&mut self, text: &str) -> String {
        let mut letters: Vec<char> = text.chars().collect();
        // An odd number leaves the text readable, and so reaches the engine.
        if self.0.below(2) == 0 {
            let ends_number =
                |&at: &usize| letters[at].is_ascii_digit() && " )]*\n".contains(letters[at + 1]);
            let ends: Vec<usize> = (0..letters.len() - 1).filter(ends_number).collect();
            let at = ends[self.0.below(ends.len() as u32) as usize] + 1;
            letters.splice(at..at, self.pick(&["e300", "e-300", "*0", "/0", "*-1", "e9", "*ln(-1)"]).chars());
            return letters.into_iter().collect();
        }
        for _ in 0..=self.0.below(3) {
            let at = self.0.below(letters.len() as u32) as usize;
            let end = letters.len().min(at + [0, 0, 1, 1, 3, 30][self.0.below(6) as usize]);
            let pieces = [
                "",
                "",
                "",
                "{",
                "}",
                "(",
                ")",
                "[",
                "]",
                "\n",
                "\nend\n",
                "=",
                ";",
                ",",
                ".",
                "->",
                ":",
                "-",
                "0",
                "1e300",
                "/0",
                "^",
                "é",
                "#",
                "\\",
                "'",
                "pre.",
                "post.",
                "total(",
                "uniform()",
                "mean(e.v)",
                "weight",
                "dt",
                "*1e9",
                "\nconnect matrix\n",
                " ",
                "-1e-9",
            ];
            letters.splice(at..end, self.pick(&pieces).chars());
        }
        letters.into_iter().collect()
    }
}

fn all_values(run: &mut Run) -> Vec<f64> {
    let mut values = run.network.shared().to_vec();
    for (index, population) in run.description.model.populations.iter().enumerate() {
        for neuron in 0..run.network.size(index) {
            values.extend(
                (0..population.variables.len()).map(|variable| run.network.value(index, variable, neuron)),
            );
        }
    }
    values.extend(run.synapses().into_iter().flat_map(|synapse| synapse.1));
    values
}

fn largest_difference(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap()
}

#[test]
fn the_fast_engine_agrees_with_the_plain_one() {
    let (mut spikes, mut agreeing_in_single) = (0, 0);
    for seed in 0..100 {
        let text = Writer(Random::new(seed, 0)).network();
        let mut fast = Run::new(&text).unwrap_or_else(|fault| panic!("{fault}\n{text}"));
        let (model, settings) = (fast.description.model.clone(), fast.network.settings().clone());
        let mut plain = Plain::new(&model, &settings, fast.synapses().into_iter().map(|synapse| synapse.0));
        let has_stopped = !(0..STEPS).all(|_| plain.step());
        assert_eq!(fast.until(STEPS), has_stopped.then_some(Ending::Stopped), "{text}");
        assert_eq!(fast.spikes(), plain.spikes, "{text}");
        let neurons = plain.neurons.iter().flatten().flat_map(|neuron| &neuron.values);
        let expected: Vec<f64> = plain
            .shared
            .iter()
            .chain(neurons)
            .chain(plain.synapses.iter().flat_map(|one| &one.values))
            .copied()
            .collect();
        let difference = largest_difference(&all_values(&mut fast), &expected);
        assert!(difference < 1e-8, "off by {difference}:\n{text}");
        spikes += plain.spikes.len();

        let mut deferring = Run::with(&text, |settings| settings.defers_on_post = Some(true)).unwrap();
        deferring.until(STEPS);
        assert_eq!(all_values(&mut deferring), all_values(&mut fast), "{text}");

        // Rounding may move a spike or a switch, but seldom does.
        let mut single = Run::with(&text, |settings| settings.single_precision_from = 0).unwrap();
        single.until(STEPS);
        agreeing_in_single += usize::from(largest_difference(&all_values(&mut single), &expected) < 1e-4);
    }
    assert!(spikes > 6000 && agreeing_in_single >= 97, "{spikes} spikes; {agreeing_in_single} agree");
}

#[test]
fn a_damaged_text_runs_or_is_refused_with_its_place() {
    let (mut writer, mut refused) = (Writer(Random::new(1, 1)), 0);
    for _ in 0..800 {
        let whole = writer.network();
        let text = writer.damaged(&whole);
        match Run::new(&text) {
            Ok(mut run) => {
                run.until(5);
                assert!(!run.description.typeset().is_empty());
                assert!(run.description.brian2(run.network.settings(), 5).is_some());
            }
            Err(fault) => {
                let line = text.split('\n').nth(fault.line - 1).unwrap();
                assert!(
                    fault.column <= line.chars().count() + 1 && !fault.cause.is_empty(),
                    "{fault}\n{text}"
                );
                refused += 1;
            }
        }
    }
    assert!((300..600).contains(&refused), "{refused} were refused");
}

/// Rows are longer than a tile, and the log overflows with steps and, at the higher rate, with spikes.
#[test]
fn putting_on_post_off_changes_no_bit_in_a_long_run() {
    for (rate, steps) in [(100, 2500), (9000, 300)] {
        let text = format!(
            "neurons S[110]\n20ms * dx/dt = -x\ndy/dt = 1 - y\nspike rate index {{x += 1; y += 1}}\nend\n\
             neurons T[1300]\ninit v = 0\nspike rate {rate}*(index/size)^2 {{v += 0.001}}\nend\n\
             synapses S -> T\nconnect probability 0.9*(pre.index < 20 | pre.index > 105)\ninit w = uniform()\n\
             on pre {{post.v += w; w *= 0.9}}\non post {{w += 0.1*(1 - w)*pre.x + 1e-6*(post.v - pre.y)}}\nend"
        );
        let [deferred, at_once] = [true, false].map(|defers| {
            let mut run = Run::with(&text, |settings| settings.defers_on_post = Some(defers)).unwrap();
            assert_eq!(run.until(steps), None);
            all_values(&mut run)
        });
        assert!(deferred.len() > 20_000 && deferred == at_once, "at {rate} Hz");
    }
}

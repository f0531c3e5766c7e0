//! A verdict agrees with the run beside it.

use crate::plausible::{RUNS, Run};
use crate::support::{check_all, run};
use homeolab_core::random::Random;
use homeolab_schema::Tone;
use homeolab_schema::link::pack::File;

/// Results that tell of trouble, with the words that do.
const TROUBLE: [(&str, &[&str]); 5] = [
    ("verdict", &["unstable", "wind up", "collapse", "oscillating", "edge", "silent"]),
    ("diagnosis", &["unstable without homeostasis", "too fast", "slowing never helps"]),
    ("diverged", &["yes"]),
    ("settles", &["no"]),
    ("g_saturated", &["yes"]),
];

/// What a green verdict promises of a measured result: the result that it is close to, and within what share.
const PROMISES: [(&str, &str, f64); 8] = [
    ("sd_simulated", "sd_exact", 0.25),
    ("rate_mean", "fixed_mean", 0.1),
    ("rate_var", "fixed_var", 0.25),
    ("sensor_mean", "char_mean", 0.1),
    ("sensor_var", "char_var", 0.25),
    ("kinase_mean", "kinase_target_mean", 0.05),
    ("kinase_var", "kinase_target_var", 0.1),
    ("rate", "rate_intact", 0.1),
];

#[test]
fn a_green_verdict_is_borne_out_by_its_results() {
    check_all(&RUNS, |run| {
        let verdict = &run.outcome.view.verdict;
        let trouble = TROUBLE.iter().find(|(name, words)| words.contains(&&*run.word(name)));
        let broken = PROMISES.iter().find(|(measured, promised, slack)| {
            let spread = promised.strip_suffix("_mean").and_then(|stem| run.number(&format!("{stem}_var")));
            let Some(promised) = run.number(promised) else { return false };
            let scale = spread.map_or(promised, |variance| promised.max(variance.sqrt()));
            run.numbers(measured).iter().any(|x| (x - promised).abs() > slack * scale)
        });
        match trouble.map(|found| found.0).or(broken.map(|found| found.0)) {
            Some(name) if verdict.tone == Tone::Good => {
                Err(format!("{name} is {} beside: {}", run.word(name), verdict.sentence))
            }
            _ => Ok(()),
        }
    });
    assert!(RUNS.iter().filter(|(_, run)| run.outcome.view.verdict.tone == Tone::Good).count() > 20);
}

/// The largest departure from `rest` in the first and in the last fifth of a plotted time course.
fn early_and_late(run: &Run, name: &str, rest: f64) -> Option<[f64; 2]> {
    let series =
        run.outcome.view.figures.iter().flat_map(|figure| figure.series()).find(|s| s.name == name)?;
    let (times, values) = (series.columns[0].values, series.columns[1].values);
    let end = *times.last()?;
    let largest = |from: f64| {
        let within =
            times.iter().zip(values).filter(|(time, _)| (from * end..=(from + 0.2) * end).contains(*time));
        within.map(|(_, value)| (value - rest).abs()).fold(0.0, f64::max)
    };
    Some([largest(0.0), largest(0.8)])
}

#[test]
fn a_disturbance_fades_if_the_verdict_is_stable_and_else_grows() {
    let rooted: Vec<_> = RUNS.iter().filter(|(_, run)| run.number("growth_rate").is_some()).collect();
    let rooted: Vec<_> = rooted.into_iter().map(|(name, run)| (name.clone(), run)).collect();
    check_all(&rooted, |run| {
        let time = 8.0 / run.number("growth_rate").unwrap().abs();
        let departures = match &*run.link.lab.name {
            "loop" => {
                let pulse = format!("input_times=0s,{}s&input_levels=1,0&duration={time}s", 0.01 * time);
                let again = run.with(&format!("{pulse}&rectify=false&goal=1"));
                again.and_then(|again| early_and_late(&again, "rate", 1.0))
            }
            // Typed models have a test of their own below.
            "model" => None,
            "parallel" => early_and_late(run, "threshold_1", run.numbers("shares")[0]),
            _ => early_and_late(run, "step_response", 0.0),
        };
        match departures {
            Some([early, late]) if (late > 0.5 * early) != (run.word("verdict") == "unstable") => {
                Err(format!("it is {}, and goes from {early} to {late}", run.word("verdict")))
            }
            _ => Ok(()),
        }
    });
}

#[test]
fn the_averaged_run_meets_the_verdict_for_all_nine_pairs_of_functions() {
    const FUNCTIONS: [&str; 3] = ["linear", "quadratic", "cubic"];
    for (f_x, f_g) in FUNCTIONS.into_iter().flat_map(|f_x| FUNCTIONS.map(|f_g| (f_x, f_g))) {
        for targets in ["r_x=20&r_g=24", "r_x=24&r_g=20", "r_x=20&r_g=21"] {
            let link =
                format!("lab=dual&mode=averaged&phi=0.5&sigma=0.25&epoch=2e6&f_x={f_x}&f_g={f_g}&{targets}");
            let mut run = Run::of(&link).unwrap();
            // Beside the fixed point, since it may share the plane with a saddle.
            if let Some((x, g)) = run.number("x_fixed").zip(run.number("g_fixed")) {
                run = run.with(&format!("x0={x}&g0={}", 1.01 * g)).unwrap();
            }
            let (start, end) = (run.setting("g0")[0], run.number("g_end").unwrap_or(f64::INFINITY));
            let rests = run.number("g_fixed").is_some_and(|g| (end / g - 1.0).abs() < 1e-3);
            let agrees = match &*run.word("verdict") {
                "stable" => rests,
                "unstable" => !rests,
                "wind up" => end > 10.0 * start,
                "collapse" => end < 0.01 * start,
                _ => false,
            };
            assert!(agrees, "{link} is {} and takes g from {start} to {end}", run.word("verdict"));
        }
    }
}

#[test]
fn what_the_theory_leaves_out_is_said() {
    let repair = "lab=synapse_loss&loss=0.3&homeostasis=unlimited&twin=false&seed=4&calibration=1s";
    for (link, tone, said, warned) in [
        ("lab=dual&tau_g=5s&epoch=2000", Tone::Caution, "But this run has a variance", "dt = 10"),
        (
            "lab=dual&mode=averaged&sigma=0,0.75",
            Tone::Caution,
            "input 1, the controllers wind up",
            "the last",
        ),
        ("lab=dual&mode=averaged&sigma=0.25,0.01&epoch=2000", Tone::Caution, "under input 2", "fixed point"),
        ("lab=dual&mode=averaged&rule=x_only&r_x=30", Tone::Caution, "Only excitability", "not this run"),
        ("lab=poisson&tau_g=5s&epoch=100", Tone::Bad, "Stable in theory", "dt = 20"),
        (repair, Tone::Caution, "The repair ends 29%", "calibration"),
        ("lab=loop&input_levels=-20&duration=6s", Tone::Caution, "is still at 0", ""),
        ("lab=spiking&tau3=10s&step=-5", Tone::Caution, "has not caught up", ""),
    ] {
        let outcome = run(link).unwrap();
        let (verdict, warnings) = (&outcome.view.verdict, outcome.warnings.concat().replace('\u{a0}', " "));
        let is_said = verdict.tone == tone && verdict.sentence.contains(said) && warnings.contains(warned);
        assert!(is_said, "{link} says {verdict:?} and warns: {warnings}");
    }
}

/// Three variables with random couplings, of which one may be delayed. They start beside their fixed point at 0.
fn random_model(random: &mut Random) -> String {
    let sensed = if random.below(2) == 0 { "z" } else { "delay(z, 1)" };
    let mut line = |name: &str| {
        let terms = ["x", "y", sensed].map(|other| format!("({:.3})*{other}", 2.0 * random.uniform() - 1.0));
        format!("{name}' = {} - 0.5*{name} - {name}^3\n", terms.join(" + "))
    };
    ["x", "y", "z"].map(&mut line).concat() + "init x=1e-5, y=2e-5, z=-3e-5\n"
}

#[test]
fn a_typed_model_leaves_its_fixed_point_just_when_the_verdict_is_unstable() {
    let (mut random, mut counts) = (Random::new(13, 0), [0; 2]);
    for _ in 0..60 {
        let text = random_model(&mut random);
        let file = File::new("equations", text.clone().into_bytes()).unwrap();
        let first = Run::of(&format!("lab=model&equations={}", file.token())).unwrap();
        let time = 20.0 / first.number("growth_rate").unwrap().abs();
        let Some(run) = (time < 2000.0).then(|| first.with(&format!("duration={time}")).unwrap()) else {
            continue;
        };
        let ends = ["min_x", "max_x", "min_y", "max_y", "min_z", "max_z"];
        let late = ends.map(|name| run.number(name).unwrap().abs()).into_iter().fold(0.0, f64::max);
        let (is_unstable, verdict) = (run.word("verdict") == "unstable", &run.outcome.view.verdict);
        assert!(if is_unstable { late > 1e-3 } else { late < 1e-7 }, "{text}ends at {late}: {verdict:?}");
        assert!(!is_unstable || verdict.tone != Tone::Good, "{text}{verdict:?}");
        counts[usize::from(is_unstable)] += 1;
    }
    assert!(counts.iter().all(|&count| count >= 10), "{counts:?}");
}

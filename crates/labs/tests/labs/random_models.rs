//! Seeded families of typed models with closed forms, under the default keys. `HOMEOLAB_MODELS=200` draws more of each.

use crate::support::{check_all, list, number, run, typed};
use homeolab_core::random::Random;
use libm::{cos, exp, log, pow, sin};
use std::f64::consts::TAU;

/// A text, its keys, and what its results must be, each within a distance.
struct Problem {
    text: String,
    keys: String,
    numbers: Vec<(&'static str, f64, f64)>,
    lists: Vec<(&'static str, Vec<f64>, f64)>,
}

fn problem(text: String, keys: &str) -> Problem {
    Problem { text, keys: keys.into(), numbers: Vec::new(), lists: Vec::new() }
}

fn spread(random: &mut Random, from: f64, to: f64) -> f64 {
    from * pow(to / from, random.uniform())
}

fn check(family: fn(&mut Random) -> Problem) {
    let count = std::env::var("HOMEOLAB_MODELS").map_or(6, |count| count.parse().unwrap());
    let problems = (0..count).map(|seed| family(&mut Random::new(seed, 0)));
    let named: Vec<_> = problems.map(|one| (format!("{}\n{}", one.keys, one.text), one)).collect();
    check_all(&named, |Problem { text, keys, numbers, lists }| {
        let outcome = run(&typed(text, keys)).map_err(|fault| fault.to_string())?;
        let numbers =
            numbers.iter().map(|&(name, x, within)| (name, vec![number(&outcome, name)], vec![x], within));
        let lists = lists.iter().map(|(name, xs, within)| (*name, list(&outcome, name), xs.clone(), *within));
        for (name, found, wanted, within) in numbers.chain(lists) {
            if found.len() != wanted.len() || found.iter().zip(&wanted).any(|(a, b)| (a - b).abs() > within) {
                return Err(format!("{name} is {found:?}, not {wanted:?}"));
            }
        }
        Ok(())
    });
}

#[test]
fn every_brief_pulse_of_a_train_is_felt() {
    check(|random| {
        let (period, count) = (spread(random, 0.1, 100.0), f64::from(5 + random.below(40)));
        let width = period * spread(random, 1e-5, 1e-2);
        let pulse = match random.below(2) {
            0 => format!("mod(t, {period}) > {} & mod(t, {period}) < {}", 0.5 * period, 0.5 * period + width),
            _ => format!("heav(-cos(2*pi*t/{period}) - cos(pi*{width}/{period}))"),
        };
        let text = format!("x' = ({pulse})/{width}\n@ total={}", count * period);
        Problem { numbers: vec![("final_x", count, 1e-3 * count)], ..problem(text, "") }
    });
}

#[test]
fn a_variable_that_falls_by_many_decades_comes_back() {
    check(|random| {
        let (depth, rate) = (spread(random, 15.0, 200.0), spread(random, 0.01, 100.0));
        let text = format!("x' = -{}*sin({rate}*t)*x\ninit x=1\n@ total={}", 0.5 * depth * rate, TAU / rate);
        Problem { numbers: vec![("final_x", 1.0, 1e-3)], ..problem(text, "") }
    });
}

#[test]
fn a_leaky_neuron_fires_on_time() {
    check(|random| {
        let (tau, drive) = (spread(random, 1e-3, 10.0), 1.0 + spread(random, 0.01, 10.0));
        let (interval, count) = (tau * log(drive / (drive - 1.0)), f64::from(3 + random.below(300)));
        let text =
            format!("{tau}*v' = {drive} - v\nglobal 1 v-1 {{v=0}}\n@ total={}", (count + 0.5) * interval);
        let last = drive * (1.0 - exp(-0.5 * interval / tau));
        Problem { numbers: vec![("event_count", count, 0.0), ("final_v", last, 1e-3)], ..problem(text, "") }
    });
}

#[test]
fn a_gate_is_finite_where_its_formula_is_zero_over_zero() {
    check(|random| {
        let (at, width) = (-f64::from(random.below(70)), f64::from(1 + random.below(20)));
        let text = format!(
            "v' = 0\nm' = (v - ({at}))/(1 - exp(-(v - ({at}))/{width})) - m\ninit v={at}\n@ total=30"
        );
        Problem { numbers: vec![("final_m", width, 1e-4 * width)], ..problem(text, "") }
    });
}

#[test]
fn a_pool_of_any_size_is_kept() {
    check(|random| {
        let (size, [on, off, back]) = (spread(random, 1e-12, 1e3), [0; 3].map(|_| spread(random, 0.3, 10.0)));
        let text = format!(
            "g' = {off}*bound - {on}*g*free\nfree' = {off}*bound + {back}*inside - {on}*g*free\n\
             bound' = {on}*g*free - {off}*bound - bound\ninside' = bound - {back}*inside\ninit g=1, free={size}\n@ total=200"
        );
        Problem { lists: vec![("fixed_free", vec![size], 1e-4 * size)], ..problem(text, "") }
    });
}

#[test]
fn a_rhythm_is_fitted_from_a_wrong_period() {
    check(|random| {
        let (period, factor) = (spread(random, 0.5, 100.0), spread(random, 0.5, 2.0));
        let row =
            |k: u32| format!("{0},{1}\n", f64::from(k) * period / 15.0, 5.0 + sin(TAU * f64::from(k) / 15.0));
        let table = format!("t,y\n{}", (0..60).map(row).collect::<String>());
        let data = homeolab_schema::link::pack::File::new("data", table.into()).unwrap();
        let text = format!("aux y = m + a*sin(2*pi*t/per)\npar m=4, a=1.5, per={}", factor * period);
        let keys = format!("fit=m,a,per&data={}", data.token());
        Problem { numbers: vec![("fit_per", period, 1e-4 * period)], ..problem(text, &keys) }
    });
}

/// A normal form in `u`, `v`, `a` and `b`, turned, stretched and shifted. Gives the text and where `a = b = 0`.
fn disguised(random: &mut Random, du: &str, dv: &str) -> (String, [f64; 2]) {
    let [(c, s), (d, e)] = [0; 2].map(|_| TAU * random.uniform()).map(|angle| (cos(angle), sin(angle)));
    let ([p, q], size) = ([0; 2].map(|_| 0.4 + 0.2 * random.uniform()), spread(random, 0.01, 100.0));
    let text = format!(
        "a = 3*(({d})*(p - {p}) + ({e})*(q - {q}))\nb = 3*(({d})*(q - {q}) - ({e})*(p - {p}))\n\
         u = ({c})*(x/{size} - 1) + ({s})*y\nv = ({c})*y - ({s})*(x/{size} - 1)\nfu = {du}\nfv = {dv}\n\
         x' = {size}*(({c})*fu - ({s})*fv)\ny' = ({s})*fu + ({c})*fv\npar p=0.3, q=0.35\ninit x={size}, y=0.1"
    );
    (text, [p, q])
}

#[test]
fn a_disguised_cusp_or_bautin_point_is_found() {
    check(|random| {
        let growth = "(a + b*(u^2 + v^2) - (u^2 + v^2)^2)";
        let (names, du, dv) = match random.below(2) {
            0 => (["cusp_x", "cusp_y"], "a + b*u - u^3".into(), "u - v".into()),
            _ => (["bautin_x", "bautin_y"], format!("u*{growth} - v"), format!("v*{growth} + u")),
        };
        let (text, place) = disguised(random, &du, &dv);
        let lists = names.into_iter().zip(place).map(|(name, at)| (name, vec![at], 1e-3)).collect();
        Problem { lists, ..problem(text, "vary=p:0:1&vary_y=q:0:1") }
    });
}

#[test]
fn folds_are_found_on_a_branch_that_the_run_never_meets() {
    check(|random| {
        let (centre, radius) = (spread(random, 0.3, 0.7), spread(random, 0.15, 0.25));
        let text = format!("x' = -x*((x - 2)^2 + ((p - {centre})/{radius})^2 - 1)\npar p=0\ninit x=0.5");
        Problem {
            lists: vec![("fold", vec![centre - radius, centre + radius], 1e-6)],
            ..problem(text, "vary=p:0:1")
        }
    });
}

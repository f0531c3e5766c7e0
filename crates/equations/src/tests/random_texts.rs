//! Seeded random models, whole and damaged.

use super::{run, system};
use crate::code::RUNS_BEFORE_COMPILING;
use crate::graph::Input;
use crate::{Model, System};
use homeolab_core::dynamics::{Dynamics, Instant};
use homeolab_core::ode::Ending;
use homeolab_core::random::Random;

const LEAVES: [&str; 14] =
    ["x", "y", "z", "x", "y", "t", "a", "b", "0", "1", "0.5", "3", "1e-2", "delay(y, 1)"];

/// `A`, `B` and `C` stand for smaller formulas.
const FORMS: [&str; 44] = [
    "(A+B)",
    "(A+B+C)",
    "(A-B)",
    "(A-B)",
    "(A*B)",
    "(A*B*C)",
    "(A/B)",
    "(A/B)",
    "(-A)",
    "(A^2)",
    "(A^-3)",
    "(A^B)",
    "(abs(A)^B)",
    "(A<B)",
    "(A>=B)",
    "(A==B)",
    "(A!=B)",
    "(A&B)",
    "(A|B)",
    "(not(A))",
    "if(A)then(B)else(C)",
    "sin(A)",
    "cos(A)",
    "tan(A)",
    "(asin(A/9)+acos(B/9))",
    "atan(A)",
    "atan2(A,B)",
    "(sinh(A)-cosh(B))",
    "tanh(A)",
    "exp(A)",
    "exp(-A)",
    "sqrt(abs(A))",
    "(ln(abs(A))*log10(B))",
    "(erf(A)*erfc(B))",
    "lgamma(A)",
    "max(A,B)",
    "min(A,B)",
    "heav(A)",
    "sign(A)",
    "flr(A)",
    "ceil(A)",
    "mod(A,B)",
    "sum(1,3)of(A/i')",
    "f(A,B)",
];

const SCRAPS: [&str; 40] = [
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "=",
    "'",
    ",",
    ";",
    "\n",
    "\\\n",
    "#",
    "%",
    "@",
    "!",
    "^",
    "-",
    "..",
    "[j]",
    "[1..3]",
    "%[0..2]\n",
    "1e999",
    "1e300",
    "1e-320",
    "ms",
    "θ",
    "İ",
    "\u{0}",
    "\u{feff}",
    " ",
    "par ",
    "init ",
    "aux ",
    "global 1 ",
    "d",
    "/dt",
    "(0)",
    "i'",
    "shift(x,",
];

fn pick<'a>(random: &mut Random, choices: &[&'a str]) -> &'a str {
    choices[random.below(choices.len() as u32) as usize]
}

fn formula(random: &mut Random, depth: u32) -> String {
    if depth == 0 || random.below(8) == 0 {
        return pick(random, &LEAVES).into();
    }
    let form = pick(random, &FORMS);
    form.chars().map(|c| if c.is_ascii_uppercase() { formula(random, depth - 1) } else { c.into() }).collect()
}

fn model(random: &mut Random, depth: u32) -> String {
    let [x, y, z, shared] = [0; 4].map(|_| formula(random, depth));
    format!(
        "x' = {x} + q\na * dy/dt = {y} - q\nz' = {z}\nq = {shared}\nf(p, x) = p*x - y\naux out = q*z\n\
         par a=0.7, b=-2\ninit x=0.3, z=1\ny(0) = 1 + t\nglobal 1 x - 1 {{x=0; b=b/2}}\nset other {{a=2}}\n@ total=2"
    )
}

/// Three variables and the delayed term.
fn point(random: &mut Random) -> [f64; 4] {
    [0; 4].map(|_| 4.0 * random.uniform() - 2.0)
}

fn instant(point: &[f64; 4]) -> Instant<'_> {
    Instant { time: 0.4, state: &point[..3], delayed: &point[3..], noise: &[] }
}

fn slopes(system: &System, point: &[f64; 4]) -> [f64; 3] {
    let mut slopes = [0.0; 3];
    system.slope(&instant(point), &mut slopes);
    slopes
}

#[test]
fn interpreted_and_compiled_code_give_the_bits_of_plain_evaluation() {
    let mut random = Random::new(1, 0);
    for trial in 0..400 {
        // The deepest are long enough to be split into several stages.
        let text = model(&mut random, if trial % 100 == 0 { 9 } else { 4 });
        let system = system(&text);
        let formulas = &system.model().formulas;
        for run in 0..RUNS_BEFORE_COMPILING + 20 {
            let mut point = point(&mut random);
            point[0] = [point[0], 0.0, -0.0, point[1], f64::NAN, f64::INFINITY][run as usize % 6];
            let found = slopes(&system, &point);
            if (6..RUNS_BEFORE_COMPILING).contains(&run) {
                continue;
            }
            let plain = formulas.graph.evaluate(&formulas.slopes, &|input| match input {
                Input::State(index) => point[index],
                Input::Parameter(index) => system.parameter(index),
                Input::Delayed(_) => point[3],
                _ => 0.4,
            });
            let is_same = |(a, b): (&f64, &f64)| a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan());
            assert!(found.iter().zip(&plain).all(is_same), "{text}\nat {point:?}: {found:?}, not {plain:?}");
        }
    }
}

/// Counts the entries that differences can vouch for: those on which both sides and two step sizes agree.
fn check_jacobian(system: &System, point: [f64; 4], text: &str) -> usize {
    let mut columns = vec![0.0; 3 * (3 + system.delayed_variables().len())];
    assert!(system.jacobian(&instant(&point), &mut columns));
    let here = slopes(system, &point);
    let check = |(index, &exact): (usize, &f64)| {
        let (row, column) = (index % 3, index / 3);
        let difference = |step: f64| {
            let mut moved = point;
            moved[column] += step;
            (slopes(system, &moved)[row] - here[row]) / step
        };
        let estimates = [1e-6, -1e-6, 3e-7].map(difference);
        let slack = 1e-4 * (1.0 + estimates[0].abs());
        let is_sure =
            here[row].abs() < 1e4 && estimates.iter().all(|other| (other - estimates[0]).abs() < slack);
        // Where an infinite part is hidden, as in 1/exp(∞), a derivative may be no number.
        let is_checked = is_sure && exact.is_finite();
        assert!(
            !is_checked || (exact - estimates[2]).abs() < 2.0 * slack,
            "{text}\nat {point:?}: {exact}, not {estimates:?}"
        );
        is_checked && exact != 0.0
    };
    columns.iter().enumerate().filter(|&entry| check(entry)).count()
}

#[test]
fn derivatives_agree_with_differences() {
    let mut random = Random::new(2, 0);
    let mut checked = 0;
    for _ in 0..4000 {
        let text = model(&mut random, 3);
        checked += check_jacobian(&system(&text), point(&mut random), &text);
    }
    assert!(checked > 6000, "only {checked} were checked");
}

#[test]
fn a_large_jacobian_is_exact_too() {
    let system = system("x[0..299]' = sum(0,19)of(sin(x[j]*i' + shift(x0, i')))");
    assert!(system.model().programs.jacobian(&system.model().formulas).is_none());
    let (state, mut columns) = (vec![0.0; 300], vec![0.0; 300 * 300]);
    assert!(system.jacobian(&Instant::plain(0.0, &state), &mut columns));
    assert_eq!(
        [columns[299 * 300 + 299], columns[5 * 300 + 299], columns[20 * 300 + 299]],
        [190.0, 1.0, 0.0]
    );
}

fn damaged(random: &mut Random) -> Vec<u8> {
    let mut bytes = model(random, 2).into_bytes();
    for _ in 0..random.below(4) {
        let at = random.below(bytes.len() as u32) as usize;
        let end = (at + random.below(4) as usize).min(bytes.len());
        let insert = match random.below(4) {
            0 => vec![random.bits() as u8],
            1 => Vec::new(),
            _ => pick(random, &SCRAPS).into(),
        };
        bytes.splice(at..end, insert);
    }
    bytes
}

#[test]
fn a_damaged_text_is_refused_in_place_or_runs_to_numbers() {
    let mut random = Random::new(3, 0);
    let (mut refused, mut finished) = (0, 0);
    for trial in 0..20_000 {
        let bytes = damaged(&mut random);
        let text = String::from_utf8_lossy(&bytes).replace("\r\n", "\n").replace('\r', "\n");
        match Model::read(&String::from_utf8_lossy(&bytes)) {
            Err(refusal) => {
                let line =
                    text.split('\n').nth(refusal.line - 1).unwrap_or_else(|| panic!("{text}\n{refusal}"));
                assert!(refusal.column <= line.chars().count().max(1), "{text}\n{refusal}");
                assert!(!refusal.cause.contains(char::is_control), "{text}\n{refusal}");
                refused += 1;
            }
            Ok(model) if trial % 10 == 0 => {
                assert!(
                    model.typeset().iter().all(|line| line.matches('{').count() == line.matches('}').count())
                );
                let (size, course) = (model.variables.len(), run(System::new(model.into()), 500));
                if course.ending() == Some(Ending::Finished) {
                    let is_sound = |index| {
                        course
                            .summary(index)
                            .is_some_and(|s| s.min <= s.max && course.last(index).is_finite())
                    };
                    assert!(
                        (0..size).all(is_sound) && course.period().is_none_or(|period| period > 0.0),
                        "{text}"
                    );
                    finished += 1;
                }
            }
            Ok(_) => {}
        }
    }
    assert!(refused > 5000 && finished > 200, "{refused} were refused and {finished} ran");
}

//! Runs whose answers are known in closed form.

use super::{run, system};
use crate::TimeCourse;
use homeolab_core::ode::{Method, Plan, Step};
use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};

fn course(text: &str) -> TimeCourse {
    run(system(text), 1_000_000)
}

#[test]
fn no_pulse_of_the_clock_is_missed() {
    for (text, area) in [
        ("x' = heav(t - 700)*heav(700.001 - t)", 0.001),
        ("x' = mod(t, 7) < 0.01", 1.43),
        ("x' = (mod(3*t + 1000, 100) > 99.97)", 0.3),
        ("x' = abs(t - a) < 0.002\na = 333", 0.004),
        ("x' = max(0, 0.1 - abs(t - 500))", 0.01),
        ("x' = flr(t/300 + 1e-5) - flr(t/300)", 0.009),
        ("x' = (t > last)*((t - last) < 0.01)\nlast' = 0\nglobal 1 t - 400 {last = t + 100}", 0.02),
        ("x' = heav(sin(40*pi*t) - 0.99)", 1000.0 * libm::acos(0.99) / PI),
        ("x' = exp(-((t - 613)/0.001)^2)", 0.001 * PI.sqrt()),
        ("x' = 1/cosh((t - 613)/0.001)^2", 0.002),
        ("x' = tanh((t - 613)/0.001) - tanh((t - 613.1)/0.001)", 0.2),
        ("x' = 0\nglobal 1 sin(6*pi*t - 1) {x = x + 1}", 3000.0),
        ("x' = 0\nglobal 1 mod(t, 50) - 10 {x = x + 1}", 20.0),
        ("x' = heav(sin(t/50) - 0.9999)", 3.0 * 100.0 * libm::acos(0.9999)),
    ] {
        let found = course(&format!("{text}\n@ total=1000")).last(0);
        assert!((found / area - 1.0).abs() < 1e-5, "{text} gives {found}, not {area}");
    }
}

#[test]
fn summaries_are_taken_between_the_steps() {
    let course =
        course(&format!("x' = cos(t)\naux fast = 1e6 + sin(400*t)\naux step = t > 19\n@ total={}", 8.0 * PI));
    let share = (8.0 * PI - 19.0) / (4.0 * PI);
    let wanted = [
        [-1.0, 1.0, 0.0, FRAC_1_SQRT_2],
        [1e6 - 1.0, 1e6 + 1.0, 1e6, FRAC_1_SQRT_2],
        [0.0, 1.0, share, (share * (1.0 - share)).sqrt()],
    ];
    for (index, wanted) in wanted.into_iter().enumerate() {
        let found = course.summary(index).map(|s| [s.min, s.max, s.mean, s.sd]).unwrap();
        assert!(found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 2e-5), "{found:?} is not {wanted:?}");
    }
}

#[test]
fn only_a_settled_oscillation_has_a_period() {
    const SPRING: &str = "x' = v\ninit x=1\n@ total=300\n";
    for (text, period) in [
        (format!("{SPRING}v' = -x"), Some(TAU)),
        (format!("{SPRING}v' = -x - v + sin(2*t) + sin(3*t)"), Some(TAU)),
        (format!("{SPRING}v' = -x - v + (t > 170)*sin(2*t)"), Some(PI)),
        (format!("{SPRING}v' = -x - 0.001*v"), None),
        (format!("{SPRING}v' = -x + 0.001*v"), None),
        (format!("{SPRING}v' = -x - v"), None),
        (format!("{SPRING}v' = -x - v + sin(t) + sin(sqrt(2)*t)"), None),
        (format!("{SPRING}v' = -x\nclock' = 1"), None),
        ("v' = 1.5 - v\nglobal 1 v - 1 {v=0}".into(), Some(libm::log(3.0))),
        ("v' = 1.5 - v\nn' = 0\nglobal 1 v - 1 {v=0; n=n+1}\n@ total=5000".into(), None),
        ("x' = 10*(y - x)\ny' = x*(28 - z) - y\nz' = x*y - 8*z/3\ninit x=1\n@ total=200".into(), None),
    ] {
        let found = course(&text).period();
        let agrees = found.zip(period).map_or(found == period, |(a, b)| (a / b - 1.0).abs() < 1e-5);
        assert!(agrees, "{text}\nhas the period {found:?}, not {period:?}");
    }
}

#[test]
fn the_figure_of_a_run_with_tiny_steps_keeps_its_peaks_and_its_end() {
    let drawn = |text: &str, method: Method| {
        let mut course = TimeCourse::new(system(text), Plan::new(100.0, method), None);
        while course.advance(1000, &mut |_: &Step| {}).is_none() {}
        course.recorder().traces.iter().map(|trace| trace.points()).collect::<Vec<_>>()
    };
    let highest = |points: &[(f64, f64)]| points.iter().fold(0.0, |top, point| point.1.max(top));
    // Both have one sharp peak of height 1, far narrower than a pixel.
    let text = "x' = (t < 33.3305)/33.331 - (t > 33.3305)*(x > 0)*50\naux y = 1 - abs(t - 71.013)";
    let curves = drawn(text, Method::Euler { dt: 0.001 });
    assert!(
        curves.iter().all(|points| (highest(points) - 1.0).abs() < 1e-6 && points.last().unwrap().0 == 100.0)
    );
    assert!(highest(&drawn("x' = 30*x\ninit x=1", Method::Rk4 { dt: 1e-4 })[0]) > 1e12);
}

#[test]
fn what_has_all_but_died_out_regrows_on_time() {
    // Each falls for half of the run by 87 decades, and then retraces its steps.
    for text in ["x' = x*sign(t - 200)", "x' = x*sign(t - 200) + pi*y\ny' = y*sign(t - 200) - pi*x"] {
        let found = course(&format!("{text}\ninit x=1\n@ total=400")).last(0);
        assert!((found - 1.0).abs() < 1e-4, "{text} gives {found}");
    }
}

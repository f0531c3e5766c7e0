//! The twins of the labs on one feedback loop.

use super::Twin;
use homeolab_core::feedback::course::Protocol;
use homeolab_core::feedback::{Loop, NoisyLoop, Parallel};
use homeolab_networks::{Curve, NonlinearLoop};
use homeolab_schema::link::number::{write_number, write_time};

fn time_line(name: &str, seconds: f64, title: &str) -> String {
    format!("{name} = {}  # {title}", write_time(seconds))
}

pub fn of_loop(Loop { mode, tau3, leak, delay }: Loop, protocol: &Protocol) -> Twin {
    let (mut twin, goal) = (Twin::new(include_str!("loop.ode")), protocol.goal);
    twin.numbers(&[("w", mode.w.re), ("alpha", mode.alpha), ("goal", goal), ("r(0)", goal), ("y(0)", goal)]);
    twin.times(&[("tau1", mode.tau1), ("tau2", mode.tau2), ("tau3", tau3), ("@ total", protocol.duration)]);

    let sensed = |sensor: &str| if delay > 0.0 { format!("delay({sensor}, lag)") } else { sensor.into() };
    let leaked = |threshold: &str| if leak > 0.0 { format!(" - leak*{threshold}") } else { String::new() };
    twin.value("dtheta/dt", &format!("{} - goal{}", sensed("y"), leaked("theta")));
    if delay > 0.0 {
        twin.add_after("tau1", &time_line("lag", delay, "Delay"));
    }
    if leak > 0.0 {
        twin.add_after("tau1", &format!("leak = {}  # Leak", write_number(leak)));
    }
    let unrectified = "-r + goal + w*(r - goal) + alpha*(u - theta)";
    if mode.w.im != 0.0 {
        twin.value("dr/dt", &format!("{unrectified} - w_im*r_im"));
        let imaginary = [
            "# The imaginary parts of a mode that rotates",
            "tau1 * dr_im/dt = -r_im + w*r_im + w_im*(r - goal) - alpha*theta_im",
            "tau2 * dy_im/dt = r_im - y_im",
            &format!("tau3 * dtheta_im/dt = {}{}", sensed("y_im"), leaked("theta_im")),
        ];
        twin.add_after("dtheta/dt", &imaginary.join("\n"));
        twin.add_after("w", &format!("w_im = {}  # -2..2 Imaginary part", write_number(mode.w.im)));
    } else if !protocol.rectify {
        twin.value("dr/dt", unrectified);
    }

    let step =
        |k: usize| if k == 1 { "u1*(t > t1)".into() } else { format!("(u{k} - u{})*(t > t{k})", k - 1) };
    twin.value("u", &(1..=protocol.switches.len()).map(step).collect::<Vec<_>>().join(" + "));
    let switches = || (1..).zip(&protocol.switches);
    twin.replace(
        "u1",
        switches().map(|(k, (_, level))| format!("u{k} = {}  # -2..2 Input level", write_number(*level))),
    );
    twin.replace("t1", switches().map(|(k, (time, _))| time_line(&format!("t{k}"), *time, "Input time")));
    twin
}

pub fn of_cascade(taus: &[f64], w: f64, alpha: f64, duration: f64) -> Twin {
    let (mut twin, last) = (Twin::new(include_str!("cascade.ode")), taus.len());
    twin.numbers(&[("w", w), ("alpha", alpha)]);
    twin.times(&[("tau1", taus[0]), ("@ total", duration)]);
    let stage = |k: usize| if k == 1 { "r".into() } else { format!("y{k}") };
    twin.replace("dy2/dt", (2..last).map(|k| format!("tau{k} * dy{k}/dt = {} - y{k}", stage(k - 1))));
    twin.replace("dtheta/dt", [format!("tau{last} * dtheta/dt = {}", stage(last - 1))]);
    twin.remove(&["tau3"]);
    let title = |k: usize| if k == last { "Integrator" } else { "Filter" };
    twin.replace("tau2", (2..=last).rev().map(|k| time_line(&format!("tau{k}"), taus[k - 1], title(k))));
    twin
}

/// `sensor_count` is 1 if all controllers share one.
pub fn of_parallel(model: &Parallel, sensor_count: usize, duration: f64) -> Twin {
    let (mut twin, count) = (Twin::new(include_str!("parallel.ode")), model.controllers.len());
    twin.numbers(&[("w", model.w), ("alpha", model.alpha)]);
    twin.times(&[("tau1", model.tau1), ("@ total", duration)]);
    twin.value("thresholds", &(1..=count).map(|k| format!("theta{k}")).collect::<Vec<_>>().join(" + "));
    twin.remove(&["dtheta2/dt", "integrator2"]);
    twin.replace("dy1/dt", (1..=sensor_count).map(|k| format!("sensor{k} * dy{k}/dt = r - y{k}")));
    twin.replace(
        "dtheta1/dt",
        (1..=count).map(|k| format!("integrator{k} * dtheta{k}/dt = y{}", k.min(sensor_count))),
    );
    let controllers = || (1..).zip(model.controllers);
    let integrators = controllers()
        .map(|(k, one)| time_line(&format!("integrator{k}"), one.integrator, &format!("Integrator {k}")));
    twin.replace("integrator1", integrators);
    let sensors =
        controllers().map(|(k, one)| time_line(&format!("sensor{k}"), one.sensor, &format!("Sensor {k}")));
    twin.replace("sensor1", sensors.take(sensor_count));
    twin
}

pub fn of_noise(
    NoisyLoop { mode, tau3, goal, sigma, tau_noise }: NoisyLoop,
    neurons: usize,
    duration: f64,
) -> Twin {
    let mut twin = Twin::new(include_str!("noise.ode"));
    twin.numbers(&[("w", mode.w.re), ("alpha", mode.alpha), ("goal", goal), ("sigma", sigma)]);
    twin.numbers(&[("number n", neurons as f64), ("init r", goal), ("init y", goal)]);
    twin.times(&[
        ("tau1", mode.tau1),
        ("tau2", mode.tau2),
        ("tau3", tau3),
        ("tau_noise", tau_noise),
        ("@ total", duration),
    ]);
    twin
}

pub fn of_nonlinear(model: &NonlinearLoop) -> Twin {
    let (mut twin, goal) = (Twin::new(include_str!("nonlinear.ode")), model.set_point.goal);
    twin.numbers(&[("w", model.w), ("u", model.step), ("goal", goal), ("init r", goal), ("init y", goal)]);
    twin.times(&[
        ("tau1", model.tau1),
        ("tau2", model.tau2),
        ("tau3", model.tau3),
        ("@ total", model.duration),
    ]);
    let (formulas, exponent, top): ([String; 3], _, _) = match *model.curve {
        Curve::Rectified => (["max(x, 0)", "goal", "1"].map(Into::into), None, None),
        Curve::Softplus => {
            let formulas =
                ["max(x, 0) + ln(1 + exp(-abs(x)))", "goal + ln(1 - exp(-goal))", "1 - exp(-goal)"];
            (formulas.map(Into::into), None, None)
        }
        Curve::Power { exponent, ceiling } => (
            ["min(max(x, 0)^n, top)", "goal^(1/n)", "n*goal/x0"].map(Into::into),
            Some(exponent),
            Some(ceiling),
        ),
        Curve::Sigmoid { ceiling } => {
            let formulas =
                ["top/(1 + exp(-4*x/top))", "top/4*ln(goal/(top - goal))", "4*goal/top*(1 - goal/top)"];
            (formulas.map(Into::into), None, Some(ceiling))
        }
        Curve::Table(ref points) => {
            twin.add_after("g(x)", "ramp(x, a, b) = min(max((x - a)/(b - a), 0), 1)");
            // The set point of a measured curve is written as numbers, which would not follow a slider.
            twin.replace("goal", [format!("number goal={}", write_number(goal))]);
            (
                [ramps(points), write_number(model.set_point.input), write_number(model.set_point.slope)],
                None,
                None,
            )
        }
    };
    ["g(x)", "!x0", "!alpha"].into_iter().zip(formulas).for_each(|(key, formula)| twin.value(key, &formula));
    for (key, value) in [("n", exponent), ("top", top)] {
        match value {
            Some(value) => twin.numbers(&[(key, value)]),
            None => twin.remove(&[key]),
        }
    }
    twin
}

/// Straight lines between the points, as a sum of ramps.
fn ramps(points: &[(f64, f64)]) -> String {
    let ramp = |pair: &[(f64, f64)]| {
        let [rise, from, to] = [pair[1].1 - pair[0].1, pair[0].0, pair[1].0].map(write_number);
        format!(" \\\n  + {rise}*ramp(x, {from}, {to})")
    };
    write_number(points[0].1)
        + &points.windows(2).filter(|pair| pair[1].1 != pair[0].1).map(ramp).collect::<String>()
}

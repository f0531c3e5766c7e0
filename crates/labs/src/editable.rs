//! "Edit these equations": a lab's present setting, written as a text for the lab `model`.

use crate::frame::prelude::*;
use homeolab_core::feedback::Loop;
use homeolab_core::feedback::course::Protocol;
use homeolab_networks::{Curve, NonlinearLoop};
use homeolab_schema::link::number::{write_number, write_time};
use homeolab_schema::link::pack::File;

#[derive(Default)]
struct Draft {
    equations: Vec<String>,
    settings: Vec<String>,
}

impl Draft {
    fn equation(&mut self, line: &str) {
        self.equations.push(line.into());
    }

    /// `slider` is the range, if there is one, and the title.
    fn number(&mut self, name: &str, value: f64, slider: &str) {
        self.settings.push(format!("{name} = {}  # {slider}", write_number(value)));
    }

    fn time(&mut self, name: &str, seconds: f64, title: &str) {
        self.settings.push(format!("{name} = {}  # {title}", write_time(seconds)));
    }

    fn loop_times(&mut self, [tau1, tau2, tau3]: [f64; 3]) {
        self.time("tau3", tau3, "Integrator");
        self.time("tau2", tau2, "Sensor");
        self.time("tau1", tau1, "Rate");
    }

    fn start_at_goal(&mut self, goal: f64) {
        self.settings.extend(["r", "y"].map(|variable| format!("{variable}(0) = {}", write_number(goal))));
    }

    /// A text that is too long for a link is not offered.
    fn offer(self, view: &mut View, duration: f64) {
        let lines =
            [self.equations, self.settings, vec![format!("@ total = {}\n", write_time(duration))]].concat();
        if let Some(file) = File::new("equations", lines.join("\n").into()).ok().filter(File::is_packed) {
            view.offer("Edit these equations", &format!("lab=model&equations={}", file.token()));
        }
    }
}

pub fn offer_loop(view: &mut View, Loop { mode, tau3, leak, delay }: Loop, protocol: &Protocol) {
    let (mut draft, is_complex) = (Draft::default(), mode.w.im != 0.0);
    let sensed = |sensor: &str| if delay > 0.0 { format!("delay({sensor}, lag)") } else { sensor.into() };
    let leaked = |threshold: &str| if leak > 0.0 { format!(" - leak*{threshold}") } else { String::new() };
    let drive = "goal + w*(r - goal) + alpha*(u - theta)";
    draft.equation("# r: rate. y: sensor. theta: threshold. u: input");
    draft.equation(&match (is_complex, protocol.rectify) {
        (true, _) => format!("tau1 * dr/dt = -r + {drive} - w_im*r_im"),
        (false, true) => format!("tau1 * dr/dt = -r + max({drive}, 0)"),
        (false, false) => format!("tau1 * dr/dt = -r + {drive}"),
    });
    draft.equation("tau2 * dy/dt = r - y");
    draft.equation(&format!("tau3 * dtheta/dt = {} - goal{}", sensed("y"), leaked("theta")));
    draft.number("w", mode.w.re, "0..0.99 Recurrence");
    draft.loop_times([mode.tau1, mode.tau2, tau3]);
    if is_complex {
        draft.equation("# The imaginary parts of a mode that rotates");
        draft.equation("tau1 * dr_im/dt = -r_im + w*r_im + w_im*(r - goal) - alpha*theta_im");
        draft.equation("tau2 * dy_im/dt = r_im - y_im");
        draft.equation(&format!("tau3 * dtheta_im/dt = {}{}", sensed("y_im"), leaked("theta_im")));
        draft.number("w_im", mode.w.im, "-2..2 Imaginary part");
    }
    if delay > 0.0 {
        draft.time("lag", delay, "Delay");
    }
    if leak > 0.0 {
        draft.number("leak", leak, "Leak");
    }
    draft.number("alpha", mode.alpha, "Gain");
    draft.number("goal", protocol.goal, "Goal rate");
    let mut steps = Vec::new();
    for (k, &(time, level)) in (1..).zip(&protocol.switches) {
        steps.push(if k == 1 { "u1*(t > t1)".into() } else { format!("(u{k} - u{})*(t > t{k})", k - 1) });
        draft.number(&format!("u{k}"), level, "-2..2 Input level");
        draft.time(&format!("t{k}"), time, "Input time");
    }
    draft.equation(&format!("u = {}", steps.join(" + ")));
    draft.start_at_goal(protocol.goal);
    draft.offer(view, protocol.duration);
}

/// The variables are distances from rest, after a unit step of input.
pub fn offer_cascade(view: &mut View, taus: &[f64], w: f64, alpha: f64, duration: f64) {
    let mut draft = Draft::default();
    let stage = |k: usize| if k == 1 { "r".into() } else { format!("y{k}") };
    draft.equation("# r: change of rate. y2, y3, …: filters. theta: threshold. u: a step of input");
    draft.equation("tau1 * dr/dt = -r + w*r + alpha*(u - theta)");
    for k in 2..taus.len() {
        draft.equation(&format!("tau{k} * dy{k}/dt = {} - y{k}", stage(k - 1)));
    }
    draft.equation(&format!("tau{} * dtheta/dt = {}", taus.len(), stage(taus.len() - 1)));
    draft.number("w", w, "0..0.99 Recurrence");
    for (index, &tau) in taus.iter().enumerate().rev() {
        let title = if index + 1 == taus.len() {
            "Integrator"
        } else if index == 0 {
            "Rate"
        } else {
            "Filter"
        };
        draft.time(&format!("tau{}", index + 1), tau, title);
    }
    draft.number("alpha", alpha, "Gain");
    draft.number("u", 1.0, "-2..2 Step of input");
    draft.offer(view, duration);
}

pub fn offer_nonlinear(view: &mut View, model: &NonlinearLoop) {
    let (mut draft, goal) = (Draft::default(), model.set_point.goal);
    draft.equation(
        "# r: rate. y: sensor. theta: threshold. g: the f-I curve, with the slope alpha at its set point x0",
    );
    draft.equation("tau1 * dr/dt = -r + g(x0 + u + w/alpha*(r - goal) - theta)");
    draft.equation("tau2 * dy/dt = r - y");
    draft.equation("tau3 * dtheta/dt = y - goal");
    draft.number("w", model.w, "0..0.99 Recurrence");
    draft.loop_times([model.tau1, model.tau2, model.tau3]);
    draft.number("u", model.step, "Step of input");
    let [curve, input, slope]: [String; 3] = match *model.curve {
        Curve::Rectified => ["max(x, 0)", "goal", "1"].map(Into::into),
        Curve::Softplus => {
            ["max(x, 0) + ln(1 + exp(-abs(x)))", "goal + ln(1 - exp(-goal))", "1 - exp(-goal)"]
                .map(Into::into)
        }
        Curve::Power { exponent, ceiling } => {
            draft.number("n", exponent, "1..4 Exponent");
            draft.number("top", ceiling, "Highest rate");
            ["min(max(x, 0)^n, top)", "goal^(1/n)", "n*goal/x0"].map(Into::into)
        }
        Curve::Sigmoid { ceiling } => {
            draft.number("top", ceiling, "Highest rate");
            ["top/(1 + exp(-4*x/top))", "top/4*ln(goal/(top - goal))", "4*goal/top*(1 - goal/top)"]
                .map(Into::into)
        }
        Curve::Table(ref points) => {
            draft.equation("ramp(x, a, b) = min(max((x - a)/(b - a), 0), 1)");
            [ramps(points), write_number(model.set_point.input), write_number(model.set_point.slope)]
        }
    };
    draft.equation(&format!("g(x) = {curve}\n!x0 = {input}\n!alpha = {slope}"));
    match model.curve {
        // The set point of a measured curve is written as numbers, which would not follow a slider.
        Curve::Table(_) => draft.settings.push(format!("number goal = {}", write_number(goal))),
        _ => draft.number("goal", goal, "Goal rate"),
    }
    draft.start_at_goal(goal);
    draft.offer(view, model.duration);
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

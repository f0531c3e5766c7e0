//! Where a loop is unstable, rings or settles smoothly: τ₃ against one other parameter.

use crate::common::axes::{decade_above, decade_below, time_range};
use crate::frame::prelude::*;
use homeolab_core::{feedback::Loop, solve::linspace};

pub const BY_RECURRENCE: FigureSpec = FigureSpec::new(
    "map",
    "Stability map",
    Shape::Half,
    "The closer the recurrence is to 1, the slower homeostasis must be. Drag the point across the boundaries.",
).alternative("map", "recurrence");
pub const BY_SENSOR: FigureSpec = FigureSpec::new(
    "map_sensor",
    "Sensor and integrator",
    Shape::Half,
    "A slow sensor reports old news, so the integrator must wait for it if the rate is not to ring.",
)
.alternative("map", "sensor");
pub const BY_NETWORK_TIME: FigureSpec = FigureSpec::new(
    "map_network",
    "Network and integrator",
    Shape::Half,
    "Recurrence stretches the network's time constant to τ₁/(1 − w). Stability needs a τ₃ in proportion to it, \
     and a smooth recovery one in proportion to its square.",
).alternative("map", "network");

pub fn by_recurrence(model: Loop) -> Figure {
    let w = model.mode.w.re;
    let from = if w < -1.001 { -10.0 } else { -1.0 };
    let to = 1.0 - time_range(1e-4, 1.0, if w < 1.0 { 1.0 - w } else { 1.0 }).0;
    let axis = Axis::new("recurrence w", "").scale(Scale::NearOne).range(from, to);
    let panel = regions(model, axis, 1e7, "", &|model, w| model.mode.w.re = w);
    let handle = Layer::handle((w.min(to), model.tau3), Some(Bind::to("w")), Some(Bind::to("tau3")));
    let label = match model.leading().recovery_time() {
        Some(time) => format!("recovers in {}", human::time(time)),
        None if w >= 1.0 => "w ≥ 1".into(),
        None => String::new(),
    };
    BY_RECURRENCE.single(panel.with(handle.label(&label)))
}

pub fn by_sensor(model: Loop) -> Figure {
    let (from, to) = time_range(1e-3, 100.0, model.mode.tau2);
    let axis = Axis::new("sensor τ₂", "s").log().range(from, to);
    let panel = regions(model, axis, 1e5, "_by_sensor", &|model, tau2| model.mode.tau2 = tau2);
    let handle = Layer::handle((model.mode.tau2, model.tau3), Some(Bind::to("tau2")), Some(Bind::to("tau3")));
    BY_SENSOR.single(panel.with(handle))
}

pub fn by_network_time(model: Loop) -> Figure {
    let (tau1, a) = (model.mode.tau1, 1.0 - model.mode.w.re);
    let present = if a > 0.0 { tau1 / a } else { 1e4 * tau1 };
    let (from, to) = time_range(decade_below(0.5 * tau1), decade_above(0.999e4 * tau1), present);
    let axis = Axis::new("network time constant", "s").log().range(from, to);
    let shrink = |model: &mut Loop, time: f64| model.mode.w.re = 1.0 - (tau1 / time).max(f64::EPSILON);
    let panel = regions(model, axis, 1e7, "_by_network", &shrink);
    let handle =
        Layer::handle((present, model.tau3), Some(Bind::to("w").complement_of(tau1)), Some(Bind::to("tau3")));
    BY_NETWORK_TIME.single(panel.with(handle.label(if a > 0.0 { "" } else { "w ≥ 1" })))
}

/// The three regions and their boundaries, for τ₃ up to `slowest` at least. `set` moves the model along `x`.
fn regions(model: Loop, x: Axis, slowest: f64, suffix: &str, set: &dyn Fn(&mut Loop, f64)) -> Panel {
    let (bottom, top) = time_range(1e-3, slowest, model.tau3);
    let (from, to) = x.range.unwrap_or((1.0, 1.0));
    let positions =
        linspace(x.scale.forward(from), x.scale.forward(to), if model.delay > 0.0 { 48 } else { 96 });
    let models: Vec<(f64, Loop)> = positions
        .map(|position| {
            let (value, mut model) = (x.scale.inverse(position), model);
            set(&mut model, value);
            (value, model)
        })
        .collect();
    let curve = |bound: &dyn Fn(&Loop) -> Option<f64>| -> Vec<(f64, f64)> {
        models.iter().map(|(value, model)| (*value, bound(model).unwrap_or(f64::INFINITY))).collect()
    };
    let band = |(value, model): &(f64, Loop)| {
        let (low, high) = model.unstable_band().unwrap_or((0.0, f64::INFINITY));
        ((*value, low), (*value, high))
    };
    let (quick, stable): (Vec<_>, Vec<_>) = models.iter().map(band).unzip();
    let calm = curve(&Loop::tau3_no_oscillation);
    let (floor, ceiling) = (curve(&|_| Some(bottom)), curve(&|_| Some(top)));

    let between = |ink, label: &str, low: &[(f64, f64)], high: &[(f64, f64)]| {
        let clamp = |&(x, y): &(f64, f64)| (x, y.clamp(bottom, top));
        let has_room = low.iter().zip(high).any(|(low, high)| clamp(low).1 < clamp(high).1);
        let corners = low.iter().chain(high.iter().rev()).map(clamp).collect();
        has_room.then(|| Layer::region(ink, corners).label(label).spoiler())
    };
    let boundary = |ink, name: &str, curve: &[(f64, f64)]| {
        let points: Vec<_> = curve.iter().copied().filter(|point| point.1.is_finite()).collect();
        (!points.is_empty()).then(|| Layer::line(ink, points).named(&format!("{name}{suffix}")).spoiler())
    };
    // With a leak the bounds only say where ringing ends for good.
    let rings = if model.leak > 0.0 { "may ring" } else { "rings" };
    Panel::new(x, Axis::new("integrator τ₃", "s").log().range(bottom, top))
        .with_all(between(Ink::Caution, "", &floor, &quick))
        .with_all(between(Ink::Bad, "unstable", &quick, &stable))
        .with_all(between(Ink::Caution, rings, &stable, &calm))
        .with_all(between(Ink::Good, "smooth", &calm, &ceiling))
        .with_all(boundary(Ink::Bad, "stable_bound", &stable))
        .with_all(boundary(Ink::Good, "no_oscillation_bound", &calm))
}

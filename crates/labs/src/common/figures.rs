//! The panels that several rate-model labs draw.

use super::axes::{decade_above, decade_below, round_up};
use crate::frame::prelude::*;
use crate::recording::sample_course;
use homeolab_core::feedback::{Complex64, Mode, Response, Stepped};

/// Of more filters than this, only the first and the last are drawn.
pub const MOST_FILTERS: usize = 3;

/// The linear response of one mode to a unit step of input.
pub fn mode_step_response(mode: Mode, tau3: f64) -> Vec<Panel> {
    let rate = Response::of_mode(mode, tau3);
    step_response(&rate, &rate.threshold(mode.tau1, mode.w, mode.alpha), &[mode.tau2])
}

/// For how long a response is drawn and sampled, in s.
pub fn shown_duration(response: &Response) -> f64 {
    round_up(0.6 * response.natural_duration())
}

/// Reports the samples of a linear loop's response, if the link asks for any.
pub async fn sample_response(cx: &Context, mut model: Stepped, response: &Response) -> Result<(), Error> {
    let units = model.units();
    sample_course(cx, &mut model, &vec![0.0; units.len()], shown_duration(response), &units).await
}

/// The rate after a unit step of input, as the series `step_response`, with the threshold and the filters between them.
/// `taus` are those of the filters, the last of which is the series `sensor`.
pub fn step_response(rate: &Response, threshold: &Response, taus: &[f64]) -> Vec<Panel> {
    let duration = shown_duration(rate);
    let line = |ink, response: &Response| Layer::line(ink, response.points(duration));
    let panel = |label, unit| Panel::new(Axis::time(0.0, duration), Axis::new(label, unit).include(0.0));
    let (count, mut stage, mut filters) = (taus.len(), rate.clone(), Vec::new());
    for (index, &tau) in taus.iter().enumerate() {
        stage = stage.filtered(tau);
        if index + 1 == count {
            let label = if count == 1 { "sensor" } else { "last filter" };
            filters.push(line(Ink::Sensor, &stage).named("sensor").label(label));
        } else if index == 0 || count <= MOST_FILTERS {
            filters.push(line(Ink::Sensor, &stage).light().named(&format!("stage_{}", index + 2)));
        }
    }
    vec![
        (panel("change of rate", "Hz").weight(1.7).with(Layer::horizontal(Ink::Faint, 0.0)))
            .with_all(filters)
            .with(line(Ink::Rate, rate).named("step_response").label("rate")),
        panel("threshold θ", "")
            .with(Layer::line(Ink::Input, vec![(0.0, 1.0), (duration, 1.0)]).named("input").label("input u"))
            .with(line(Ink::Threshold, threshold).named("threshold")),
    ]
}

fn coordinates(roots: &[Complex64]) -> Vec<(f64, f64)> {
    roots.iter().map(|root| (root.re, root.im)).collect()
}

/// The complex plane with `roots`, over the `path` that they would take if the integrator changed its speed.
pub fn root_plane(roots: &[Complex64], path: &[Complex64]) -> Panel {
    let largest = |part: fn(&Complex64) -> f64| roots.iter().map(part).fold(0.0, f64::max);
    let smallest =
        roots.iter().map(Complex64::l1_norm).filter(|&size| size > 0.0).fold(f64::INFINITY, f64::min);
    let linear = decade_below(smallest.min(1e9));
    let reach = |size: f64, least: f64| 3.0 * decade_above((0.5 * size).max(least));
    let (left, right) = (reach(largest(|s| -s.re), 10.0 * linear), reach(largest(|s| s.re), linear));
    let top = reach(largest(|s| s.im.abs()), 10.0 * linear);
    let axis = |label: &str| Axis::new(label, "1/s").scale(Scale::SymLog(linear));

    let rightmost = roots.iter().map(|root| root.re).fold(f64::NEG_INFINITY, f64::max);
    let leading: Vec<_> = roots.iter().copied().filter(|root| root.re == rightmost).collect();
    let unstable = vec![(0.0, -top), (right, -top), (right, top), (0.0, top)];
    Panel::new(axis("real part").range(-left, right), axis("imaginary part").range(-top, top))
        .with(Layer::region(Ink::Bad, unstable).label("grows"))
        .with(Layer::horizontal(Ink::Faint, 0.0))
        .with(Layer::vertical(Ink::Bad, 0.0))
        .with(
            Layer::points(Ink::Faint, Marker::SmallDot, coordinates(path))
                .unfitted()
                .key(if path.is_empty() { "" } else { "at other speeds" }),
        )
        .with(Layer::points(Ink::Rate, Marker::Dot, coordinates(roots)).named("roots").key("roots"))
        .with(Layer::points(Ink::Contrast, Marker::Ring, coordinates(&leading)).label("leading"))
}

/// The axis for a largest stable recurrence.
pub fn w_max_axis() -> Axis {
    Axis::new("largest stable recurrence", "").include(1.0)
}

/// The colour of one of several controllers. Blue and green are left to the rate and the sensor.
pub fn controller_ink(index: usize) -> Ink {
    Ink::Nth([1, 3, 4, 5, 6, 7][index % 6])
}

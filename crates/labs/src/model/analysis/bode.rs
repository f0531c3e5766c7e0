//! The Bode plot of the opened loop, with its margins.

use super::subject::Subject;
use crate::common::axes::round_up;
use crate::frame::prelude::*;
use homeolab_analysis::{Margins, OpenLoop, Response};
use std::f64::consts::{PI, TAU};

pub const BODE: FigureSpec = FigureSpec::new(
    "bode",
    "Open loop",
    Shape::Wide,
    "How the opened loop passes on a slow or a fast wave. It is on the edge of stability if the gain is 1 where the \
     phase is −180°, and the margins are its distances from that.",
);

/// The frequencies shown reach this factor beyond the margins'.
const REACH: f64 = 6.0;

pub fn figure(subject: &Subject, open: &OpenLoop, cut: usize) -> Figure {
    let Margins { gain, phase, .. } = open.margins;
    let marked: Vec<f64> =
        [gain, phase].into_iter().flatten().map(|one| one.at.omega).filter(|&omega| omega > 0.0).collect();
    let (slowest, fastest) = match marked[..] {
        [first, second] => (first.min(second), first.max(second)),
        [only] => (only / 3.0, only * 3.0),
        _ => open.band,
    };

    let (low, high) = (1.0 / round_up(TAU * REACH / slowest), round_up(fastest * REACH / TAU));
    // A delay turns the phase without end.
    let deepest = [gain, phase].into_iter().flatten().map(|one| one.at.phase).fold(-PI, f64::min) - TAU;
    let shown = open.samples.iter().filter(|sample| (0.9 * low..=1.1 * high).contains(&(sample.omega / TAU)));
    let curve =
        |height: &dyn Fn(&Response) -> f64| shown.clone().map(|one| (one.omega / TAU, height(one))).collect();
    let across = Axis::new("frequency", subject.units().frequency).log().range(low, high);

    let mut gains = Panel::new(across.clone(), Axis::new("gain", "").log().include(1.0))
        .with(Layer::horizontal(Ink::Faint, 1.0))
        .with(Layer::line(subject.ink(cut), curve(&|one| one.gain)).named("loop:gain"));
    let degrees = |one: &Response| if one.phase < deepest { f64::NAN } else { one.phase.to_degrees() };
    let mut phases = Panel::new(across, Axis::new("phase", "°").include(-180.0))
        .with(Layer::horizontal(Ink::Faint, -180.0))
        .with(Layer::line(subject.ink(cut), curve(&degrees)).named("loop:phase"));

    if let Some(margin) = gain {
        let frequency = (margin.at.omega / TAU).max(1.1 * low);
        let place = if margin.at.omega == 0.0 { ", at frequency 0" } else { "" };
        let label = format!("gain margin ×{}{place}", human::number(margin.margin));
        gains.layers.extend(bracket(frequency, margin.at.gain, 1.0, &label));
        phases.layers.push(Layer::points(
            Ink::Contrast,
            Marker::Ring,
            vec![(frequency, margin.at.phase.to_degrees())],
        ));
    }
    if let Some(margin) = phase {
        let (frequency, angle) = (margin.at.omega / TAU, margin.at.phase.to_degrees());
        let label = format!("phase margin {}°", human::number(margin.margin));
        phases.layers.extend(bracket(frequency, angle, angle - margin.margin, &label));
        gains.layers.push(Layer::points(Ink::Contrast, Marker::Ring, vec![(frequency, 1.0)]));
    }
    let title = format!("Loop opened at {}", subject.variable(cut));
    Figure { title, ..BODE.stacked(vec![gains, phases]) }
}

/// A bar from the curve to the level at which the loop would be on the edge.
fn bracket(frequency: f64, on_curve: f64, edge: f64, label: &str) -> [Layer; 2] {
    [
        Layer::line(Ink::Contrast, vec![(frequency, on_curve), (frequency, edge)]).stroke(Stroke::Thick),
        Layer::points(Ink::Contrast, Marker::Dot, vec![(frequency, on_curve)]).label(label),
    ]
}

pub fn note(subject: &Subject, open: &OpenLoop, cut: usize) -> String {
    let name = subject.variable(cut);
    if !open.is_closed() {
        return format!(
            "At this fixed point no loop leads from {name} through the other variables and back to it."
        );
    }
    let gain =
        open.margins.gain.map(|one| format!("its gain is multiplied by {}", human::number(one.margin)));
    let delay =
        open.margins.delay.map(|one| format!("a delay of {} is added", subject.units().duration(one.margin)));
    match gain.into_iter().chain(delay).collect::<Vec<_>>() {
        ways if ways.is_empty() => {
            format!(
                "No change of gain and no added delay brings the loop through {name} to the edge of stability."
            )
        }
        ways => format!(
            "The loop through {name} has a root on the edge of stability if {}.",
            ways.join(", or if ")
        ),
    }
}

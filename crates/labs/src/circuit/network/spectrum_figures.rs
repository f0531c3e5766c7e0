//! The eigenvalues of the weights, and the neurons that carry one of their modes.

use std::f64::consts::PI;

use homeolab_core::algebra::phasor;
use homeolab_core::feedback::{Complex64, Mode};
use homeolab_core::solve::{bisect, linspace};
use homeolab_networks::{Disc, Shares};

use super::figures::{EIGENVALUES, NEURONS};
use super::study::Study;
use crate::common::axes::round_up;
use crate::frame::prelude::*;

/// A network of many small components has more eigenvalues than can be drawn.
const MOST_DRAWN: usize = 2000;

/// Where the eigenvalues lie that were not sought.
fn rest(study: &Study) -> Option<Disc> {
    let (disc, gain) = (study.spectrum.rest.iter().flatten().copied().reduce(Disc::around)?, study.gain());
    Some(Disc { centre: gain.apply(disc.centre), radius: gain.apply(disc.radius), ..disc })
}

fn rest_layer(Disc { centre, radius, is_real }: Disc) -> Layer {
    let edge = linspace(-PI, PI, 721).map(|angle| centre + radius * phasor(angle));
    let layer = match is_real {
        true => Layer::line(Ink::Rate, vec![(centre - radius, 0.0), (centre + radius, 0.0)])
            .stroke(Stroke::Thick)
            .light(),
        false => Layer::region(Ink::Rate, edge.map(|w| (w.re, w.im)).collect()),
    };
    layer.named("other_eigenvalues").label("all others").unfitted()
}

/// With equal gains there is a `lone` neuron, and perhaps a `limiting` eigenvalue.
pub fn eigenvalues(study: &Study, lone: Option<Mode>, limiting: Option<Complex64>) -> Figure {
    let (spectrum, gain, rest) = (study.spectrum, study.gain(), rest(study));
    let both = |w: Complex64| [(w.re, w.im), (w.re, -w.im)].into_iter().take(1 + usize::from(w.im != 0.0));
    let stride = spectrum.eigenvalues.len().div_ceil(MOST_DRAWN).max(1);
    let drawn = spectrum.eigenvalues.iter().step_by(stride);
    let points: Vec<_> = drawn.flat_map(|&raw| both(gain.eigenvalue(spectrum, raw))).collect();
    let reach = |part: fn(&(f64, f64)) -> f64, least: f64| {
        let size = 1.08 * points.iter().map(part).fold(0.0, f64::max);
        if size <= least {
            least
        } else if size <= 1.6 {
            1.6
        } else {
            round_up(size)
        }
    };
    let (left, right, top) = (reach(|w| -w.0, 1.1), reach(|w| w.0, 1.4), reach(|w| w.1, 1.1));
    let mut panel = Panel::new(
        Axis::new("real part", "").range(-left, right),
        Axis::new("imaginary part", "").range(-top, top),
    );
    // Equal scales widen one of the axes, so the regions reach well past both.
    let far = 4.0 * left.max(right).max(top);
    let edge = match lone {
        Some(lone) => stable_edge(lone, study.lab.tau3, far),
        None => vec![(1.0, -far), (1.0, far)],
    };
    let closed_at = |x: f64| [&edge[..], &[(x, far), (x, -far)]].concat();
    if lone.is_some() {
        panel = panel.with(Layer::region(Ink::Good, closed_at(-far)).label("stable").spoiler());
    }
    let marker = if points.len() > 120 { Marker::SmallDot } else { Marker::Dot };
    let panel = (panel.equal_scales())
        .with(
            Layer::region(Ink::Bad, closed_at(far))
                .label(if lone.is_some() { "unstable" } else { "runs away" })
                .spoiler(),
        )
        .with(Layer::horizontal(Ink::Faint, 0.0))
        .with(Layer::vertical(Ink::Input, 1.0).dotted())
        .with_all(lone.map(|_| {
            Layer::line(Ink::Theory, edge).stroke(Stroke::Thin).named("stability_edge").spoiler().unfitted()
        }))
        .with_all(rest.map(rest_layer))
        .with(Layer::points(Ink::Rate, marker, points).named("eigenvalues").thinned(stride > 1))
        .with_all(
            limiting.map(|w| Layer::points(Ink::Contrast, Marker::Ring, both(w).collect()).label("limiting")),
        );
    let unequal = "A mode whose real part is above 1 runs away by itself. With unequal gains, staying below 1 is not enough.";
    let caption = if lone.is_some() { &*EIGENVALUES.caption } else { unequal };
    let found = if rest.is_some() {
        " Only the outer ones were found, and the shaded area holds all others."
    } else {
        ""
    };
    Figure { caption: format!("{caption}{found}"), ..EIGENVALUES.single(panel) }
}

/// The eigenvalues whose bound is just `tau3`, upwards from `−far i` to `far i`.
fn stable_edge(lone: Mode, tau3: f64, far: f64) -> Vec<(f64, f64)> {
    let at_height = |im: f64| {
        let is_stable =
            |re| Mode { w: Complex64::new(re, im), ..lone }.tau3_stable().is_some_and(|bound| bound < tau3);
        (bisect(1.0, -far, is_stable), im)
    };
    let upper: Vec<_> = linspace(0.0, 1.0, 64).map(|share| at_height(far * share * share * share)).collect();
    upper[1..].iter().rev().map(|&(re, im)| (re, -im)).chain(upper.iter().copied()).collect()
}

/// `None` without any shares.
pub fn neurons(study: &Study, shares: &Shares) -> Option<Figure> {
    let wiring = study.wiring;
    let names = shares.iter().map(|&(neuron, _)| wiring.name(neuron)).collect();
    let rows = Axis::categories("neuron", names).range(shares.len() as f64 - 0.5, -0.5);
    let widest = 100.0 * shares.first()?.1;
    let mut panel = Panel::new(Axis::new("share of the mode", "%").range(0.0, 1.1 * widest.max(1e-3)), rows);
    let place = |(row, &(neuron, share)): (usize, &(usize, f64))| {
        (wiring.is_inhibitory[neuron], (100.0 * share, row as f64))
    };
    for (sign, ink, name) in
        [(false, Ink::Rate, "excitatory_shares"), (true, Ink::Contrast, "inhibitory_shares")]
    {
        let tips: Vec<_> =
            shares.iter().enumerate().map(place).filter(|row| row.0 == sign).map(|row| row.1).collect();
        let stems =
            tips.iter().map(|&tip| Layer::line(ink, vec![(0.0, tip.1), tip]).stroke(Stroke::Thick).light());
        panel = panel.with_all(stems).with_all((!tips.is_empty()).then(|| {
            Layer::points(ink, Marker::Dot, tips.clone()).named(name).key(name.trim_end_matches("_shares"))
        }));
    }
    let together = human::percent(shares.iter().map(|carrier| carrier.1).sum());
    let among = if study.spectrum.rest.is_some() { ", of those in the loops that make it" } else { "" };
    let caption = format!(
        "The neurons that take most part in the limiting mode{among}. They hold {together} of its squared eigenvector. Inhibitory neurons are red."
    );
    Some(Figure { caption, ..NEURONS.single(panel) })
}

//! The rate theory's results and figures, which need no simulation.

use super::parameters::Spiking;
use super::results::{EnvelopeResults, LinearResults};
use crate::frame::prelude::*;
use homeolab_core::solve::linspace;
use homeolab_core::spiking::neuron::SetPoint;
use homeolab_core::spiking::theory::{FiCurve, LinearLoop};
use std::cell::OnceCell;
use std::rc::Rc;

pub const BOUNDS: FigureSpec = FigureSpec::new(
    "bounds",
    "What the rate theory asks of τ₃",
    Shape::Strip,
    "Below the linear bound even the smallest disturbance grows. Up to the envelope bound a large one still can, \
     because the f-I curve steepens. Above the proven bound, any symmetric network of rate units settles. The paper's \
     1200 ms (at w = 0.6) is a guarantee of that kind too, from a Lyapunov function and not from Popov's criterion. \
     Drag the point to change τ₃.",
);

pub const FI_CURVE: FigureSpec = FigureSpec::new(
    "fi_curve",
    "Rate against current",
    Shape::Half,
    "The tangent at the goal gives the linear bound on τ₃, and the steeper envelope the safer one. In the \
     connected network, recurrence amplifies every change of current.",
);

/// What depends on goal, recurrence and noise alone, with each costly part made on demand.
struct Calibration {
    set_point: SetPoint,
    curve: OnceCell<FiCurve>,
    figure: OnceCell<Figure>,
}

pub struct Theory {
    pub linear: LinearLoop,
    calibration: Rc<Calibration>,
}

impl Theory {
    /// Calibrates the network.
    pub fn new(lab: &Spiking, cx: &Context) -> Self {
        let key = format!("{} {} {}", lab.goal, lab.w, lab.sigma);
        let calibration = cx.recall(&key).unwrap_or_else(|| {
            let set_point = SetPoint::calibrate(lab.goal, lab.w, lab.sigma);
            cx.remember(&key, Calibration { set_point, curve: OnceCell::new(), figure: OnceCell::new() })
        });
        let set_point = calibration.set_point;
        let linear = LinearLoop { set_point, tau1: lab.tau1, tau2: lab.tau2, h: lab.h };
        Self { linear, calibration }
    }

    pub fn report(&self, lab: &Spiking, cx: &Context) {
        let set_point = self.linear.set_point;
        cx.report(LinearResults {
            drive: set_point.drive,
            weight: set_point.weight(lab.inputs(), lab.tau_syn),
            slope: set_point.slope,
            gain: self.linear.gain(),
            tau3_stable: self.tau3_stable(),
            tau3_no_oscillation: self.linear.at_set_point().tau3_no_oscillation(),
            frequency_theory: self.linear.frequency(),
        });
        cx.compute(|| EnvelopeResults {
            envelope_slope: self.curve().envelope().1,
            tau3_envelope: self.tau3_envelope(),
            tau3_proven_network: self.tau3_proven_network(),
        });
    }

    pub fn curve(&self) -> &FiCurve {
        self.calibration.curve.get_or_init(|| FiCurve::new(self.linear.set_point))
    }

    /// It exists for every allowed recurrence.
    fn tau3_stable(&self) -> f64 {
        self.linear.at_set_point().tau3_stable().unwrap_or(f64::INFINITY)
    }

    fn tau3_envelope(&self) -> Option<f64> {
        self.linear.at_slope(self.curve().envelope().1).tau3_stable()
    }

    fn tau3_proven_network(&self) -> Option<f64> {
        self.linear.tau3_proven_network(self.curve().envelope().1)
    }

    /// One sentence on what the theory expects at `tau3`.
    pub fn expectation(&self, tau3: f64) -> String {
        let linear = human::above(self.tau3_stable(), "s");
        match self.tau3_envelope() {
            _ if tau3 <= self.tau3_stable() => {
                format!("The rate theory expects oscillation below τ₃ = {linear}.")
            }
            Some(bound) if tau3 >= bound => {
                format!("The rate theory expects stability above τ₃ = {}.", human::above(bound, "s"))
            }
            Some(bound) => format!(
                "In theory, small disturbances fade above τ₃ = {linear}, and large ones above {}.",
                human::above(bound, "s")
            ),
            None => format!(
                "In theory, small disturbances fade above τ₃ = {linear}, but large ones may grow at any τ₃."
            ),
        }
    }

    pub fn bounds_figure(&self, tau3: f64) -> Figure {
        let (stable, envelope) = (self.tau3_stable(), self.tau3_envelope());
        let calm = self.linear.at_set_point().tau3_no_oscillation();
        let decade = |x: f64, round: fn(f64) -> f64| libm::exp10(round(libm::log10(x)));
        let proven = self.tau3_proven_network();
        let marked = [Some(stable), envelope, proven, calm].into_iter().flatten();
        let from = decade(stable / 2.0, f64::floor).min(0.01);
        let to = decade(marked.fold(tau3.max(10.0), |most, bound| most.max(1.5 * bound)), f64::ceil);
        let zone = |ink, from, to, label| {
            Layer::region(ink, vec![(from, 0.0), (to, 0.0), (to, 1.0), (from, 1.0)]).label(label).spoiler()
        };
        let mut panel = Panel::new(Axis::new("τ₃", "s").log().range(from, to), Axis::hidden(0.0, 1.25))
            .with(zone(Ink::Bad, from, stable, "unstable"))
            .with(zone(Ink::Caution, stable, envelope.unwrap_or(to), "at risk"))
            .with_all(envelope.map(|envelope| zone(Ink::Good, envelope, to, "stable")));
        for (name, label, bound) in [
            ("bound_linear", "linear", Some(stable)),
            ("bound_envelope", "envelope", envelope),
            ("bound_proven_network", "proven", proven),
            ("bound_no_oscillation", "no ringing", calm),
        ] {
            let rule = |x| {
                Layer::vertical(Ink::Theory, x)
                    .named(name)
                    .label(&format!("{label} {}", human::above(x, "s")))
            };
            panel = panel.with_all(bound.map(|x| rule(x).spoiler()));
        }
        BOUNDS.single(panel.with(Layer::handle((tau3, 0.2), Some(Bind::to("tau3")), None)))
    }

    pub fn fi_figure(&self) -> Figure {
        self.calibration.figure.get_or_init(|| draw_fi_curve(self.curve())).clone()
    }
}

fn draw_fi_curve(curve: &FiCurve) -> Figure {
    let point @ SetPoint { goal, slope, .. } = curve.set_point;
    let (touch, envelope) = curve.envelope();
    // Far enough to show where the envelope touches, and where the curve leaves zero.
    let (from, to) = (-2.5 * goal / slope, (2.0 * touch).max(3.0 * goal / slope));
    let (from, to) = (from.min(-0.4 * to).max(-50.0), to.min(150.0));
    let top = goal + envelope * to;
    let ray =
        |slope: f64| linspace((-goal / slope).max(from), to, 20).map(|x| (x, goal + slope * x)).collect();
    let neuron = linspace(from, to, 160).map(|x| (x, curve.rate(x))).collect();
    // No current gives 200 Hz, the inverse of the refractory time. The points crowd where the curve bends.
    let rates = linspace(0.01, 1.0, 48).map(|u| u * u * u * top.min(180.0));
    let network = rates.map(|rate| (point.current_for_network_rate(rate), rate)).collect();
    let panel =
        Panel::new(Axis::new("extra current", "pA").range(from, to), Axis::new("rate", "Hz").range(0.0, top))
            .with(Layer::line(Ink::Theory, ray(slope)).dotted().named("fi_tangent").label("tangent"))
            .with(Layer::line(Ink::Theory, ray(envelope)).dashed().named("fi_envelope").label("envelope"))
            .with(Layer::line(Ink::Gain, network).named("fi_network").label("network"))
            .with(Layer::line(Ink::Rate, neuron).named("fi_curve").label("one neuron"))
            .with(Layer::points(Ink::Theory, Marker::Dot, vec![(0.0, goal)]).label("goal"));
    FI_CURVE.single(panel)
}

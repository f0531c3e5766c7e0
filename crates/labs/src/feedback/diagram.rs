//! Pictures of the feedback loop.

use super::family::Family;
use crate::common::figures::{MOST_FILTERS, controller_ink};
use crate::common::homeostat::{COLUMNS, Homeostat, integrator, recurrence, sensor};
use crate::frame::prelude::*;
use Effect::{Excites, Feeds, Inhibits};
use Row::{Lower, Upper};

pub const LOOP: Option<Sketch> = Sketch::new(
    |facts| {
        let mut homeostat = Homeostat::new(facts, "rate", recurrence(facts));
        homeostat.input =
            facts.part(Glyph::Signal(Wave::Step), Ink::Input, "Input", "input_levels").level("input");
        let mut diagram = homeostat.diagram();
        if facts.number("delay") > 0.0
            && let Some(wire) =
                diagram.wires.iter_mut().find(|wire| diagram.parts[wire.from].glyph == Glyph::Sensor)
        {
            (wire.label, wire.control) = (facts.equation("delay"), Some("delay".into()));
        }
        diagram
    },
    "The sensor's needle follows the rate (blue) a little late. While it is off the goal, the threshold keeps \
     moving. The rate is back once the threshold equals the input (grey marks).",
);

pub const NOISE: Option<Sketch> = Sketch::new(
    |facts| {
        let input = facts.part(Glyph::Signal(Wave::Noise), Ink::Input, "Noise u", "sigma");
        let lone = Homeostat { input, ..Homeostat::new(facts, "rate", recurrence(facts)) };
        let count = facts.number("n");
        let homeostat = if count > 1.0 { lone.of_many(count, 0.0) } else { lone };
        homeostat.diagram()
    },
    "Noise keeps pushing the loop, which answers most strongly at its own rhythm.",
);

pub const CASCADE: Option<Sketch> = Sketch::new(
    |facts| {
        let family = Family::LISTED.into_iter().find(|family| family.word() == facts.word("family"));
        let is_custom = family.is_none();
        let taus = family.map_or_else(
            || facts.numbers("taus").to_vec(),
            |family| family.taus(facts.number("stages") as usize),
        );
        let (control, last) = (if is_custom { "taus" } else { "family" }, taus.len() - 1);
        let stage = |part: Part, index: usize| {
            part.detail(&format!("τ_{} = {}", index + 1, human::time(taus[index]))).control(control)
        };
        let filter = |index: usize| {
            let series = if index + 1 == last { "sensor".into() } else { format!("stage_{}", index + 1) };
            stage(sensor(&format!("Stage {}", index + 1)), index).level(&series).against("step_response")
        };
        let mut feedback: Vec<Part> = if last - 1 <= MOST_FILTERS {
            (1..last).map(filter).collect()
        } else {
            let between =
                sensor(&format!("{} more", last - 3)).control(if is_custom { "taus" } else { "stages" });
            vec![filter(1), between, filter(last - 1)]
        };
        feedback.push(stage(integrator("Threshold θ"), last).level("threshold").against("input"));
        Homeostat {
            input: Part::new(Glyph::Signal(Wave::Step), Ink::Input, "Input u").detail("a step"),
            cells: stage(Part::new(Glyph::Neuron, Ink::Rate, "Neuron"), 0).level("step_response"),
            rate: Part::new(Glyph::Signal(Wave::Spikes), Ink::Rate, "Rate r")
                .detail("its change")
                .level("step_response"),
            recurrence: recurrence(facts),
            feedback,
            is_closed: true,
        }
        .diagram()
    },
    "The rate passes through one filter after another before it moves the threshold, and each adds its lag.",
);

pub const PARALLEL: Option<Sketch> = Sketch::new(
    |facts| {
        let ([left, middle, right], mut diagram) = (COLUMNS, Diagram::default());
        let (integrators, sensors) = (facts.numbers("integrators"), facts.numbers("sensors"));
        let input = diagram.add(
            Upper,
            left,
            Part::new(Glyph::Signal(Wave::Step), Ink::Input, "Input u").detail("a step"),
        );
        let neuron = diagram.add(Upper, middle, facts.part(Glyph::Neuron, Ink::Rate, "Neuron", "tau1"));
        diagram.wire(Wire::new(input, Excites, neuron));
        diagram.wire(Wire { from: neuron, to: neuron, ..recurrence(facts).bend(-1.75) });
        let add_sensor = |diagram: &mut Diagram, column, name: &str, tau: f64| {
            let part = diagram.add(Lower, column, sensor(name).detail(&human::time(tau)).control("sensors"));
            diagram.wire(Wire::new(neuron, Feeds, part));
            part
        };
        let common = (sensors.len() == 1).then(|| add_sensor(&mut diagram, middle, "Sensor y", sensors[0]));
        let ends = [(0, left, left + 1.0), (integrators.len() - 1, right, right - 1.0)];
        for (index, column, inner) in ends.into_iter().take(integrators.len()) {
            let (number, tau) = (index + 1, sensors[index.min(sensors.len() - 1)]);
            let sensor =
                common.unwrap_or_else(|| add_sensor(&mut diagram, inner, &format!("Sensor {number}"), tau));
            let part = Part { ink: controller_ink(index), ..integrator(&format!("Threshold θ_{number}")) };
            let part = part.detail(&format!("T_{number} = {}", human::time(integrators[index])));
            let part =
                diagram.add(Lower, column, part.control("integrators").level(&format!("threshold_{number}")));
            diagram.wire(Wire::new(sensor, Feeds, part));
            diagram.wire(Wire::new(part, Inhibits, neuron));
        }
        diagram
    },
    "Each controller fills a threshold of its own, and the neuron feels their sum. The first and the last are drawn.",
);

//! Every lab opens with a diagram that agrees with the lab.

use crate::support::{check_all, every_lab, quick_link, run};
use homeolab_schema::figure::{Effect, Glyph};

/// Labs whose plots have no time axis, so that their parts have no levels.
const TIMELESS: [&str; 3] = ["fi_change", "heterogeneous", "mean_field"];

#[test]
fn every_lab_opens_with_a_diagram_of_its_own_controls_and_series() {
    check_all(&every_lab(), |lab| {
        let link = quick_link(lab);
        let figures = run(&link.to_string()).map_err(|fault| fault.to_string())?.view.figures;
        let diagram = match &*lab.name {
            // Measurements come before any schematic.
            "amplitudes" => return Ok(()),
            "recovery" | "fi_change" => figures.last(),
            _ => figures.first(),
        };
        let diagram =
            diagram.and_then(|figure| figure.diagram.as_ref()).ok_or("its diagram is out of place")?;
        let (parts, wires) = (diagram.parts.iter(), diagram.wires.iter());
        let mut controls =
            parts.clone().flat_map(|part| &part.control).chain(wires.flat_map(|wire| &wire.control));
        if let Some(name) = controls.find(|name| link.lab.param(name).is_none()) {
            return Err(format!("a part leads to {name}, which is no parameter"));
        }
        let is_plotted = |name: &String| {
            figures.iter().flat_map(|figure| figure.series()).any(|series| series.name == name)
        };
        if parts.flat_map(|part| &part.level).any(is_plotted) == TIMELESS.contains(&lab.name.as_ref()) {
            return Err("no part shows a plotted series".into());
        }
        Ok(())
    });
}

#[test]
fn the_typed_loop_is_drawn_as_a_neuron_a_sensor_and_an_integrator() {
    let diagram = run("lab=model&example=harnack&tau3=2s").unwrap().view.figures.remove(0).diagram.unwrap();
    let parts: Vec<_> =
        diagram.parts.iter().map(|part| (part.glyph, part.control.as_deref().unwrap())).collect();
    assert_eq!(parts, [(Glyph::Neuron, "tau1"), (Glyph::Sensor, "tau2"), (Glyph::Integrator, "tau3")]);
    assert!(diagram.parts[2].detail.ends_with("= 2\u{a0}s"));
    let wires: Vec<_> = diagram.wires.iter().map(|wire| (wire.from, wire.effect, wire.to)).collect();
    assert_eq!(wires, [(2, Effect::Inhibits, 0), (0, Effect::Feeds, 1), (1, Effect::Feeds, 2)]);
}

/// By the integrator's equation, the threshold is the integral of the last filter. And no filter outdoes its input.
#[test]
fn the_filters_of_a_long_cascade_stay_between_the_rate_and_the_threshold() {
    let mut links = Vec::new();
    for family in ["linear", "linear_wide", "constant", "doubling", "tripling"] {
        for (stages, w) in
            [3, 5, 12, 30, 50].into_iter().flat_map(|stages| [0.0, 0.5, 0.9].map(|w| (stages, w)))
        {
            links.push(format!("lab=cascade&family={family}&stages={stages}&w={w}"));
        }
    }
    let links: Vec<_> = links.into_iter().map(|link| (link.clone(), link)).collect();
    check_all(&links, |link| {
        let outcome = run(link).map_err(|fault| fault.to_string())?;
        let all: Vec<_> = outcome.view.figures.iter().flat_map(|figure| figure.series()).collect();
        let column =
            |name: &str, k: usize| Some(all.iter().find(|series| series.name == name)?.columns[k].values);
        let peak = |name: &str| {
            column(name, 1).map_or(0.0, |ys| ys.iter().fold(0.0, |most: f64, y| most.max(y.abs())))
        };
        if let Some(name) = ["stage_2", "stage_3", "sensor"]
            .into_iter()
            .find(|name| peak(name) > 1.01 * peak("step_response"))
        {
            return Err(format!("{name} reaches {}", peak(name)));
        }
        let [times, sensed, threshold] =
            [("sensor", 0), ("sensor", 1), ("threshold", 1)].map(|(name, k)| column(name, k).unwrap());
        let (tau, mut integral) = (outcome.value("tau_last").and_then(|tau| tau.number()).unwrap(), 0.0);
        for k in 1..times.len() {
            integral += 0.5 * (sensed[k] + sensed[k - 1]) * (times[k] - times[k - 1]) / tau;
            if (integral - threshold[k]).abs() > 0.01 * peak("threshold") {
                return Err(format!(
                    "at {} s the threshold is {}, and the integral {integral}",
                    times[k], threshold[k]
                ));
            }
        }
        Ok(())
    });
}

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
        let diagram = figures[0].diagram.as_ref().ok_or("its first figure is no diagram")?;
        let (parts, wires) = (diagram.parts.iter(), diagram.wires.iter());
        let mut controls =
            parts.clone().flat_map(|part| &part.control).chain(wires.flat_map(|wire| &wire.control));
        if let Some(name) = controls.find(|name| link.lab.param(name).is_none()) {
            return Err(format!("a part leads to {name}, which is no parameter"));
        }
        let is_plotted = |name: &String| {
            figures.iter().flat_map(|figure| figure.series()).any(|series| series.name == name)
        };
        if parts.flat_map(|part| &part.level).any(is_plotted) == TIMELESS.contains(&lab.name.as_str()) {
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

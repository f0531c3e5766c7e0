//! Every lab opens with a diagram that agrees with the lab.

use crate::support::{check_all, every_lab, quick_link, run};

/// Labs whose plots have no time axis, so that their parts have no levels.
const TIMELESS: [&str; 2] = ["heterogeneous", "mean_field"];

#[test]
fn every_lab_opens_with_a_diagram_of_its_own_controls_and_series() {
    check_all(&every_lab(), |lab| {
        let link = quick_link(lab);
        let figures = run(&link.to_string()).map_err(|fault| fault.to_string())?.view.figures;
        let diagram = figures[0].diagram.as_ref().ok_or("its first figure is no diagram")?;
        let (parts, wires) = (diagram.parts.iter(), diagram.wires.iter());
        let mut controls = parts.clone().flat_map(|part| &part.control).chain(wires.flat_map(|wire| &wire.control));
        if let Some(name) = controls.find(|name| link.lab.param(name).is_none()) {
            return Err(format!("a part leads to {name}, which is no parameter"));
        }
        let is_plotted = |name: &String| figures.iter().flat_map(|figure| figure.series()).any(|series| series.name == name);
        if parts.flat_map(|part| &part.level).any(is_plotted) == TIMELESS.contains(&lab.name.as_str()) {
            return Err("no part shows a plotted series".into());
        }
        Ok(())
    });
}

//! A figure in words, for a screen reader.

use crate::course::extremes;
use crate::scene::shown;
use homeolab_schema::figure::{Axis, Diagram, Effect, Figure, Heat, Layer, Mark, Marker, Palette, Panel};
use homeolab_schema::human;

fn said(axis: &Axis, value: f64) -> String {
    if axis.categories.is_empty() {
        human::quantity(value, &axis.unit)
    } else {
        crate::read::spoken(axis, value)
    }
}

/// `a, b and c`, without repeats, and cut short after `most`.
fn listed(items: Vec<String>, most: usize) -> String {
    let mut distinct: Vec<String> = Vec::new();
    for item in items.into_iter().take(200) {
        if !item.is_empty() && !distinct.contains(&item) {
            distinct.push(item);
        }
    }
    if distinct.len() > most + 1 {
        let more = distinct.split_off(most).len();
        distinct.push(format!("{more} more"));
    }
    let last = distinct.pop().unwrap_or_default();
    if distinct.is_empty() { last } else { format!("{} and {last}", distinct.join(", ")) }
}

fn spread(axis: &Axis, values: &[f64]) -> Option<String> {
    let (low, high) = extremes(values).map(|(low, high)| (said(axis, low), said(axis, high)))?;
    Some(if low == high { format!("at {low}") } else { format!("from {low} to {high}") })
}

fn curve(name: &str, axis: &Axis, values: &[f64]) -> Option<String> {
    let (low, high) = extremes(values)?;
    let mut finite = values.iter().copied().filter(|value| value.is_finite());
    let first = finite.next()?;
    let last = finite.next_back().unwrap_or(first);
    let margin = 0.05 * (high - low);
    let [from, to, least, most] = [first, last, low, high].map(|value| said(axis, value));
    Some(if least == most {
        format!("{name} stays at {from}")
    } else if high > first.max(last) + margin || low < first.min(last) - margin {
        format!("{name} starts at {from}, moves between {least} and {most} and ends at {to}")
    } else {
        format!("{name} {} from {from} to {to}", if last > first { "rises" } else { "falls" })
    })
}

fn map(heat: &Heat) -> Option<String> {
    let Palette::Categories(categories) = &heat.palette else {
        return Some(format!("the colours show {} {}", heat.axis.label, spread(&heat.axis, &heat.z)?));
    };
    let share = |(i, category): (usize, &(String, _))| {
        let count = heat.z.iter().filter(|&&z| z == i as f64).count();
        (count > 0).then(|| format!("{} {}", human::percent(count as f64 / heat.z.len() as f64), category.0))
    };
    let shares: Vec<String> = categories.iter().enumerate().filter_map(share).collect();
    (!shares.is_empty()).then(|| format!("the map is {}", listed(shares, 6)))
}

/// A clause on the data of a layer.
fn finding(panel: &Panel, layer: &Layer) -> Option<String> {
    let names = [&layer.label, &panel.y.label, &layer.name];
    let name = names.into_iter().find(|name| !name.is_empty())?;
    match &layer.mark {
        Mark::Heat(heat) => map(heat),
        _ if layer.label.is_empty() && layer.name.is_empty() => None,
        Mark::Line { y, .. } if !panel.y.hidden => curve(name, &panel.y, y),
        Mark::Points { x, marker: Marker::Tick, .. } => {
            Some(format!("the raster shows {} spikes", human::count(x.len())))
        }
        Mark::Points { x, y, .. } if !panel.x.hidden => {
            let name = if layer.label.is_empty() { "the plot" } else { name };
            let count =
                if x.len() == 1 { "1 point".to_owned() } else { format!("{} points", human::count(x.len())) };
            let up = spread(&panel.y, y)
                .filter(|_| !panel.y.hidden)
                .map(|up| format!(" and {} {up}", panel.y.label));
            Some(format!(
                "{name} has {count}, with {} {}{}",
                panel.x.label,
                spread(&panel.x, x)?,
                up.unwrap_or_default()
            ))
        }
        Mark::Bars { x, y, .. } => {
            let (x, y) = x.iter().zip(y).filter(|bar| bar.1.is_finite()).max_by(|a, b| a.1.total_cmp(b.1))?;
            Some(format!("the tallest bar of {name} is {}, at {}", said(&panel.y, *y), said(&panel.x, *x)))
        }
        _ => None,
    }
}

/// A phrase for a mark that points something out.
fn landmark(panel: &Panel, layer: &Layer) -> Option<String> {
    let label = &layer.label;
    match layer.mark {
        Mark::Handle { x, y, .. } => {
            let on = |axis: &Axis, value| {
                if axis.hidden { String::new() } else { format!("{} {}", axis.label, said(axis, value)) }
            };
            Some(format!("a movable point at {}", listed(vec![on(&panel.x, x), on(&panel.y, y)], 2)))
        }
        _ if label.is_empty() => None,
        Mark::HorizontalRule(y) => Some(format!("“{label}” at {}", said(&panel.y, y))),
        Mark::VerticalRule(x) => Some(format!("“{label}” at {}", said(&panel.x, x))),
        Mark::Region { .. } | Mark::Span(..) | Mark::Note { .. } | Mark::Band { .. } => {
            Some(format!("“{label}”"))
        }
        _ => None,
    }
}

/// The parts of a diagram, and then what each does to which.
fn circuit(diagram: &Diagram) -> String {
    let aside = |text: &str| if text.is_empty() { String::new() } else { format!(" ({text})") };
    let parts = diagram.parts.iter().map(|part| format!("{}{}", part.name, aside(&part.detail)));
    let wires = diagram.wires.iter().filter_map(|wire| {
        let (from, to) = (&diagram.parts.get(wire.from)?.name, &diagram.parts.get(wire.to)?.name);
        let verb = match wire.effect {
            Effect::Feeds => "feeds",
            Effect::Excites => "excites",
            Effect::Inhibits => "lowers",
        };
        Some(format!(
            "{from} {verb} {}{}",
            if wire.from == wire.to { "itself" } else { to },
            aside(&wire.label)
        ))
    });
    let wires: String = wires.map(|wire| format!(" {wire}.")).collect();
    format!("A diagram of these parts: {}.{wires}", listed(parts.collect(), 20)).replace('_', " ")
}

/// Two to four sentences on what a figure plots and what its data do.
pub fn describe(figure: &Figure, hide_spoilers: bool) -> String {
    if let Some(diagram) = &figure.diagram {
        return circuit(diagram);
    }
    let labels = |axis: fn(&Panel) -> &Axis| {
        listed(
            figure
                .panels
                .iter()
                .map(axis)
                .filter(|axis| !axis.hidden)
                .map(|axis| axis.label.clone())
                .collect(),
            4,
        )
    };
    let mut text = match (labels(|panel| &panel.y), labels(|panel| &panel.x)) {
        (up, across) if up.is_empty() && across.is_empty() => "A diagram.".to_owned(),
        (up, across) if up.is_empty() || across.is_empty() => format!("A chart of {up}{across}."),
        (up, across) => format!("A chart of {up} against {across}."),
    };
    let gather = |phrase: fn(&Panel, &Layer) -> Option<String>, most: usize| -> Vec<String> {
        let per_panel = most.div_ceil(figure.panels.len().max(1));
        let of =
            |panel| shown(panel, hide_spoilers).filter_map(move |layer| phrase(panel, layer)).take(per_panel);
        figure.panels.iter().flat_map(of).take(most).collect()
    };
    let (findings, landmarks) = (gather(finding, 5), gather(landmark, 60));
    if findings.is_empty() && landmarks.is_empty() {
        text += " It has no values to report.";
    }
    // Symbols keep their case, so a sentence never starts with a label.
    for (opening, clauses) in ["In it,", "Also,"].iter().zip(findings.chunks(3)) {
        text += &format!(" {opening} {}.", clauses.join("; "));
    }
    if !landmarks.is_empty() {
        text += &format!(" It marks {}.", listed(landmarks, 7));
    }
    text.replace('_', " ")
}

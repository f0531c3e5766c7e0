//! Draws a diagram at one moment of its run.

mod cells;
mod grid;
mod instruments;
mod level;
mod stencil;
mod wires;

pub use grid::Grid;
pub use level::Moment;

use crate::geometry::{Point, Rect};
use crate::picture::{Align, Picture};
use crate::text::Text;
use homeolab_schema::figure::{Diagram, Glyph, Part, Row};
use level::Level;
use stencil::Stencil;
use wires::Route;

/// A box, in CSS pixels, in which a reader chooses a part.
#[derive(Clone, Debug, PartialEq)]
pub struct Spot {
    pub corner: (f64, f64),
    pub size: (f64, f64),
    pub label: String,
    /// The parameter that it leads to.
    pub control: String,
}

fn spot(rect: Rect, label: &str, control: &Option<String>) -> Option<Spot> {
    let (corner, size) = ((rect.left, rect.top), (rect.width(), rect.height()));
    Some(Spot { corner, size, label: label.replace('_', " "), control: control.clone()? })
}

/// A neuron turns its axon to `axon`.
fn draw_glyph(part: &Part, level: &Level, axon: Option<Point>, grid: &Grid, picture: &mut Picture) {
    let radius = grid.radius * if part.glyph == Glyph::Neuron { cells::NEURON_SIZE } else { 1.0 };
    let turn = axon.filter(|_| part.glyph == Glyph::Neuron).unwrap_or((1.0, 0.0));
    let stencil = &mut Stencil { picture, turn, centre: grid.centre(part), radius, ink: part.ink };
    match part.glyph {
        Glyph::Signal(wave) => instruments::screen(stencil, level, wave),
        Glyph::Neuron => cells::neuron(stencil, level),
        Glyph::Population { inhibitory } => cells::population(stencil, level, inhibitory),
        Glyph::Synapse => cells::synapse(stencil, level),
        Glyph::Synapses { kept, size } => cells::synapses(stencil, kept, size),
        Glyph::Sensor => instruments::dial(stencil, level),
        Glyph::Comparator => instruments::comparator(stencil),
        Glyph::Integrator => instruments::tank(stencil, level),
        Glyph::Pool => instruments::pool(stencil, level),
    }
}

/// Writes a part's name and detail, and returns the box round them and the part.
fn draw_caption(part: &Part, diagram: &Diagram, grid: &Grid, picture: &mut Picture) -> Rect {
    let ((x, y), size, theme) = (grid.centre(part), grid.font_size, picture.theme);
    // A caption reaches halfway to its neighbours.
    let others = diagram.parts.iter().filter(|other| other.row == part.row && !std::ptr::eq(*other, part));
    let nearest = others.map(|other| (grid.centre(other).0 - x).abs()).fold(2.0 * grid.pitch, f64::min);
    let room = (nearest - 4.0).min(2.0 * x.min(grid.width - x) - 4.0).max(2.0 * size);
    let name = Text::new(&part.name, size).bold().squeezed(room);
    let detail = Text::new(&part.detail, 0.94 * size);
    // Where room is short, the spaces round an equals sign go first.
    let detail =
        if detail.width() > room { Text::new(&part.detail.replace(" = ", "="), 0.94 * size) } else { detail };
    let detail = detail.squeezed(room);

    let (edge, lines) = (1.25 * grid.radius, if detail.is_empty() { 1.0 } else { 2.0 });
    let height = 1.25 * size * lines;
    let (top, whole) = match part.row {
        Row::Upper => (y - edge - height, (y - edge - height, y + edge)),
        Row::Lower => (y + edge, (y - edge, y + edge + height)),
    };
    let half = (name.width().max(detail.width()).max(2.3 * grid.radius) + 12.0).min(room) / 2.0;
    picture.write(name, (x, top + 0.6 * size), Align::Middle, theme.text(part.ink));
    picture.write(detail, (x, top + 1.85 * size), Align::Middle, theme.muted());
    Rect::spanning((x - half, whole.0), (x + half, whole.1))
}

/// Returns the spots of the parts and wires that have a control.
pub fn draw(diagram: &Diagram, width: f64, moment: Moment, picture: &mut Picture) -> Vec<Spot> {
    let grid = Grid::new(diagram, width, picture.zoom);
    let levels: Vec<Level> = diagram.parts.iter().map(|part| Level::of(part, moment)).collect();
    // A part without a series passes on the speed of the last that has one.
    let speed = levels.iter().rev().find(|level| level.time.is_some()).map_or(0.0, |level| level.travel);
    let routes: Vec<_> = diagram
        .wires
        .iter()
        .filter_map(|wire| Some((wire, Route::new(wire, &diagram.parts, &grid)?)))
        .collect();
    for (wire, route) in &routes {
        let source = &levels[wire.from];
        route.draw(
            moment.flowing.then_some(source.time.map_or(speed, |_| source.travel)),
            source.activity(),
            picture,
        );
    }

    let mut spots = Vec::new();
    for (index, (part, level)) in diagram.parts.iter().zip(&levels).enumerate() {
        let axon = routes.iter().find(|(wire, _)| wire.from == index && wire.to != index);
        draw_glyph(part, level, axon.map(|(_, route)| route.departure(&grid)), &grid, picture);
        let label = if part.detail.is_empty() {
            part.name.clone()
        } else {
            format!("{}, {}", part.name, part.detail)
        };
        spots.extend(spot(draw_caption(part, diagram, &grid, picture), &label, &part.control));
    }
    let whole = Rect::spanning((0.0, 0.0), (grid.width, grid.height));
    for (wire, route) in routes.iter().filter(|(wire, _)| !wire.label.is_empty()) {
        let (text, theme) =
            (Text::new(&wire.label, 0.94 * grid.font_size).squeezed(1.4 * grid.pitch), picture.theme);
        let size = (text.width(), text.line_height());
        let rect = Rect::around(route.label_centre(size), size).pushed_into(whole);
        let colour = theme.text(diagram.parts[wire.from].ink);
        picture.write_over(text, rect.centre(), Align::Middle, colour, Some(theme.background()));
        spots.extend(spot(
            Rect::around(rect.centre(), (size.0.max(16.0) + 8.0, 24.0)),
            &wire.label,
            &wire.control,
        ));
    }
    spots
}

//! A figure, laid out.

use crate::axes::Stack;
use crate::diagram::{self, Moment, Spot};
use crate::geometry::{Point, Rect};
use crate::heading::Ranged;
use crate::heat::Colouring;
use crate::labels::{Label, Placement, Placer, Target};
use crate::layout::{Style, height, stacks};
use crate::marks::{Painter, is_raster};
use crate::memory::AxisMemory;
use crate::occupancy::{NOBODY, Occupancy, SOLID};
use crate::picture::Picture;
use crate::range::{Direction, Extent, Frame, Range, scale_of};
use crate::symbols::{HANDLE_RADIUS, draw_handle, draw_markers};
use homeolab_schema::figure::{Arrangement, Axis, Bind, Figure, Ink, Layer, Mark, Marker, Panel};

/// The radius of the dot that stands for a handle in a file.
const POINT_RADIUS: f64 = 4.5;

/// A point that can be dragged, at its place in CSS pixels.
#[derive(Clone, Debug, PartialEq)]
pub struct PlacedHandle {
    pub panel: usize,
    pub at: (f64, f64),
    pub label: String,
    pub bind_x: Option<Bind>,
    pub bind_y: Option<Bind>,
}

pub struct Scene {
    size: Point,
    /// The height of its file. A diagram keeps its proportions within one that was asked for.
    pub(crate) outer_height: f64,
    pub(crate) picture: Picture,
    pub(crate) frames: Vec<Frame>,
    pub(crate) hide_spoilers: bool,
    handles: Vec<PlacedHandle>,
    spots: Vec<Spot>,
    has_pin_key: bool,
}

/// The layers of a panel that show.
pub(crate) fn shown(panel: &Panel, hide_spoilers: bool) -> impl Iterator<Item = &Layer> + Clone {
    panel.layers.iter().filter(move |layer| !(hide_spoilers && layer.spoiler))
}

/// The pinned run's twin of a panel, if it plots the same things.
fn pinned_panel<'a>(figure: &Figure, index: usize, style: &Style<'a>) -> Option<&'a Panel> {
    let own = &figure.panels[index];
    style.pinned?.panels.get(index).filter(|other| other.x.unit == own.x.unit && other.y.unit == own.y.unit)
}

/// The range of an axis that some panels share.
fn fit(
    figure: &Figure,
    panels: std::ops::Range<usize>,
    axis: &Axis,
    direction: Direction,
    style: &Style,
    memory: &mut AxisMemory,
) -> Range {
    memory.range((panels.start, direction), axis, &|| {
        let mut own = Extent::new(scale_of(axis));
        own.cover(&axis.include, 0.0);
        for panel in &figure.panels[panels.clone()] {
            own.cover_panel(panel, direction, style.hide_spoilers);
        }
        let mut both = own;
        for panel in panels.clone().filter_map(|index| pinned_panel(figure, index, style)) {
            both.cover_panel(panel, direction, style.hide_spoilers);
        }
        // A pinned run that blew up must not flatten the present one.
        if both.span() <= 5.0 * own.span() { both } else { own }
    })
}

impl Scene {
    /// Lays a figure out. Keep one `memory` for each figure on a page.
    pub fn new(figure: &Figure, style: &Style, memory: &mut AxisMemory) -> Self {
        let size = (style.usable_width(), height(figure, style));
        let zoom = style.zoom();
        let picture = Picture { theme: style.theme, zoom, is_print: style.is_print, items: Vec::new() };
        let mut scene = Self {
            size,
            outer_height: style.height.unwrap_or(size.1),
            picture,
            frames: Vec::new(),
            hide_spoilers: style.hide_spoilers,
            handles: Vec::new(),
            spots: Vec::new(),
            has_pin_key: false,
        };
        if let Some(diagram) = &figure.diagram {
            let moment = Moment { run: style.run, time: style.time, flowing: style.flowing };
            scene.spots = diagram::draw(diagram, size.0, moment, &mut scene.picture);
            return scene;
        }
        let mut headed = Vec::new();
        for (cell, indices) in stacks(figure, style, Rect::spanning((0.0, 0.0), size)) {
            let axis = &figure.panels[indices.end - 1].x;
            let x = fit(figure, indices.clone(), axis, Direction::Across, style, memory);
            let ranged = |index: usize| {
                let panel = &figure.panels[index];
                let map = shown(panel, style.hide_spoilers).find_map(|layer| match &layer.mark {
                    Mark::Heat(heat) => Some((&**heat, Colouring::new(heat))),
                    _ => None,
                });
                Ranged {
                    panel,
                    y: fit(figure, index..index + 1, &panel.y, Direction::Up, style, memory),
                    map,
                }
            };
            let stack = Stack { cell, axis, x, panels: indices.map(ranged).collect() };
            headed.push((stack.headings(figure.arrangement == Arrangement::Stacked, &scene.picture), stack));
        }
        let mut shelves = Vec::new();
        for row in headed.chunk_by_mut(|a, b| a.1.cell.top == b.1.cell.top) {
            let tallest = row.iter().map(|(headings, _)| headings[0].height).fold(0.0, f64::max);
            for (headings, stack) in row {
                headings[0].grow_to(tallest);
                for (frame, shelf) in stack.draw(std::mem::take(headings), &mut scene.picture) {
                    scene.frames.push(frame);
                    shelves.push(shelf);
                }
            }
        }
        let last = std::mem::take(&mut memory.labels);
        for (index, shelf) in shelves.into_iter().enumerate() {
            memory.labels.extend(scene.draw_panel(figure, index, style, shelf, &last));
        }
        scene
    }

    /// Returns the centres of its labels, as `last` holds those of the last layout.
    fn draw_panel(
        &mut self,
        figure: &Figure,
        index: usize,
        style: &Style,
        shelf: Rect,
        last: &[Placement],
    ) -> Vec<Placement> {
        let (frame, zoom) = (self.frames[index], self.picture.zoom);
        let (panel, pinned) = (&figure.panels[index], pinned_panel(figure, index, style));
        let occupancy = Occupancy::new(frame.rect);
        let mut painter = Painter { frame, picture: &mut self.picture, occupancy, opacity: 1.0 };
        let mut pinned = pinned.map(|panel| shown(panel, self.hide_spoilers).filter(|layer| is_trace(layer)));
        let (mut labels, mut keys) = (Vec::new(), Vec::new());
        let (mut knobs, mut pin_swatch) = (Vec::new(), None);
        let is_drawn = |layer: &&Layer| !(style.is_print && matches!(layer.mark, Mark::Handle { .. }));
        for (i, layer) in shown(panel, self.hide_spoilers).filter(is_drawn).enumerate() {
            // The pinned run goes over maps and regions, which would hide it, and under all else.
            if !matches!(layer.mark, Mark::Heat(_) | Mark::Region { .. } | Mark::Span(..)) {
                painter.opacity = 0.3;
                for trace in pinned.take().into_iter().flatten() {
                    painter.draw(trace);
                    // A bound that the two runs share has no faint twin to explain.
                    if (pin_swatch.is_none() || !trace.name.is_empty())
                        && panel.layers.iter().all(|own| own.mark != trace.mark)
                    {
                        pin_swatch = painter.swatch(trace);
                    }
                }
                painter.opacity = 1.0;
            }
            let owner = owner(panel, layer);
            painter.occupancy.owner = owner;
            let mut target = painter.draw(layer);
            if let Mark::Handle { x, y, bind_x, bind_y } = &layer.mark
                && !x.is_nan()
                && !y.is_nan()
            {
                // A handle beyond the axes waits at the edge, where it can still be grabbed.
                let at = frame.rect.nearest(frame.corner(*x, *y));
                let (label, bind_x, bind_y) = (layer.label.clone(), bind_x.clone(), bind_y.clone());
                knobs.push((at, (bind_x.is_some(), bind_y.is_some()), layer.ink));
                self.handles.push(PlacedHandle { panel: index, at, label, bind_x, bind_y });
                let radius = zoom * if style.interactive { HANDLE_RADIUS } else { POINT_RADIUS };
                painter.occupancy.mark_rect(Rect::around(at, (1.6 * radius, 1.6 * radius)), SOLID);
                target = Some(Target::Beside(vec![(at, 0.0)], radius + 2.0));
            }
            if !layer.key.is_empty() {
                let (key, swatch) = ((index, usize::MAX - 1 - i), painter.swatch(layer));
                keys.push(Label {
                    key,
                    text: &layer.key,
                    ink: layer.ink,
                    owner,
                    swatch,
                    target: Target::Key,
                });
            }
            if let Some(target) = target.filter(|_| !layer.label.is_empty()) {
                let swatch = painter.swatch(layer);
                labels.push(Label {
                    key: (index, i),
                    text: &layer.label,
                    ink: layer.ink,
                    owner,
                    swatch,
                    target,
                });
            }
        }
        // One key serves all panels of a figure.
        if pin_swatch.is_some() && !std::mem::replace(&mut self.has_pin_key, true) {
            let (key, text) = ((index, usize::MAX), style.pin_label);
            labels.push(Label {
                key,
                text,
                ink: Ink::Faint,
                owner: NOBODY,
                swatch: pin_swatch,
                target: Target::Key,
            });
        }
        // The heading fills from its right end.
        labels.extend(keys.into_iter().rev());
        let Painter { occupancy, .. } = painter;
        let placer =
            Placer { frame: frame.rect, shelf, ink: occupancy.summed(), zoom, last, taken: Vec::new() };
        let centres = placer.draw(&labels, &mut self.picture);
        for (at, freedom, ink) in knobs {
            if style.interactive {
                draw_handle(at, freedom, ink, &mut self.picture);
            } else {
                let colour = style.theme.mark(ink);
                draw_markers((&[at], None), Marker::Dot, POINT_RADIUS * zoom, colour, &mut self.picture);
            }
        }
        centres
    }

    /// Width and height in CSS pixels.
    pub fn size(&self) -> (f64, f64) {
        self.size
    }

    pub fn handles(&self) -> Vec<PlacedHandle> {
        self.handles.clone()
    }

    /// The parts of a diagram that lead to a control.
    pub fn spots(&self) -> &[Spot] {
        &self.spots
    }

    /// The panel whose frame holds a point in CSS pixels.
    pub fn panel_at(&self, point: Point) -> Option<usize> {
        self.frames.iter().position(|frame| frame.rect.grown(4.0).contains(point))
    }

    /// The data at the lower left and at the upper right corner of the part of a panel between two points.
    pub fn corners_between(&self, panel: usize, a: Point, b: Point) -> [Point; 2] {
        let rect = Rect::spanning(a, b);
        [self.data_at(panel, rect.left, rect.bottom), self.data_at(panel, rect.right, rect.top)]
    }

    /// The data at a point in CSS pixels, or at the nearest point of the panel. Zeros if there is no such panel.
    pub fn data_at(&self, panel: usize, x: f64, y: f64) -> (f64, f64) {
        self.frames.get(panel).map_or((0.0, 0.0), |frame| (frame.x.value(x), frame.y.value(y)))
    }
}

/// Whether a layer of a pinned run is worth comparing.
fn is_trace(layer: &Layer) -> bool {
    matches!(layer.mark, Mark::Line { .. } | Mark::Points { .. } | Mark::Bars { .. }) && !is_raster(layer)
}

/// Whose ink a layer counts as. One without a label belongs to a labelled one of its colour.
fn owner(panel: &Panel, layer: &Layer) -> u8 {
    let names_it = |other: &Layer| {
        if layer.label.is_empty() {
            other.ink == layer.ink && !other.label.is_empty()
        } else {
            std::ptr::eq(other, layer)
        }
    };
    match panel.layers.iter().take(200).position(names_it) {
        Some(index) => index as u8 + 1,
        None if layer.ink == Ink::Faint || layer.light => NOBODY,
        None => 201,
    }
}

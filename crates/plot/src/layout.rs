//! How tall a figure is, and how its panels share the room.

use crate::diagram;
use crate::geometry::{Rect, limited};
use crate::theme::Theme;
use homeolab_schema::figure::{Arrangement, Figure, Panel, Shape};

const USUAL_FONT_SIZE: f64 = 13.0;

#[derive(Clone, Copy)]
pub struct Style<'a> {
    pub theme: Theme,
    /// In CSS pixels.
    pub width: f64,
    /// In CSS pixels. Without it, the height follows from the figure.
    pub height: Option<f64>,
    /// Whether it is for a paper: sized in mm, with upright titles on its y axes, and with no grid and no handle.
    pub is_print: bool,
    /// In CSS pixels: 13 usually, up to 18 on a projector. Heights and line widths grow with it.
    pub font_size: f64,
    pub hide_spoilers: bool,
    /// The same figure of another run, whose curves are drawn faintly behind.
    pub pinned: Option<&'a Figure>,
    /// The key to those curves.
    pub pin_label: &'a str,
    /// All figures of the run, among which a diagram finds the series of its parts.
    pub run: &'a [Figure],
    /// The moment that a diagram shows, with its values. Without one it shows the end of the run.
    pub time: Option<f64>,
    /// Whether signals are seen to travel along a diagram's wires.
    pub flowing: bool,
    /// Whether it is on a page, where handles can be dragged. In a file a handle is a plain dot.
    pub interactive: bool,
    /// In CSS pixels.
    pub most_height: f64,
    /// Whether it is one of two that open a compact embed, which get one modest height whatever their shapes.
    pub paired: bool,
}

impl Style<'_> {
    pub fn new(theme: Theme, width: f64) -> Self {
        Self {
            theme,
            width,
            height: None,
            is_print: false,
            font_size: USUAL_FONT_SIZE,
            hide_spoilers: false,
            pinned: None,
            pin_label: "pinned run",
            run: &[],
            time: None,
            flowing: false,
            interactive: false,
            most_height: f64::INFINITY,
            paired: false,
        }
    }

    pub(crate) fn usable_width(&self) -> f64 {
        limited(self.width, 60.0, 8192.0)
    }

    pub(crate) fn zoom(&self) -> f64 {
        limited(self.font_size, 5.0, 40.0) / USUAL_FONT_SIZE
    }
}

pub fn weight(panel: &Panel) -> f64 {
    limited(panel.weight, 0.05, 20.0)
}

/// The panels that are drawn.
pub fn panels(figure: &Figure) -> &[Panel] {
    &figure.panels[..figure.panels.len().min(64)]
}

/// How many panels of a row stand side by side, so that its lines are about equally full.
fn columns(count: usize, style: &Style) -> usize {
    let most = (style.usable_width() / style.zoom() / 215.0) as usize;
    count.max(1).div_ceil(count.max(1).div_ceil(most.max(1)))
}

/// The height of a figure in CSS pixels. It does not depend on the data, so a page can keep room for it.
pub fn height(figure: &Figure, style: &Style) -> f64 {
    if let Some(diagram) = &figure.diagram {
        return diagram::Grid::new(diagram, style.usable_width(), style.zoom()).height;
    }
    if let Some(height) = style.height {
        return limited(height, 60.0, 8192.0);
    }
    let panels = panels(figure);
    let width = style.usable_width() / style.zoom();
    let single = match figure.shape {
        _ if style.paired => (0.62 * width).clamp(290.0, 360.0),
        Shape::Wide | Shape::Diagram => (0.36 * width).clamp(230.0, 320.0),
        Shape::Half => (0.86 * width).clamp(280.0, 440.0),
        Shape::Strip => 150.0,
    };
    let total = if figure.arrangement == Arrangement::Row && panels.len() > 1 {
        let columns = columns(panels.len(), style);
        let line = (1.1 * width / columns as f64).clamp(250.0, if columns == 1 { 270.0 } else { 360.0 });
        panels.len().div_ceil(columns) as f64 * if figure.shape == Shape::Strip { single } else { line }
    } else {
        let heaviest = panels.iter().map(weight).fold(0.05, f64::max);
        let shares = panels.iter().map(weight).sum::<f64>() / heaviest;
        let per_share = if figure.shape == Shape::Strip { 70.0 } else { (0.15 * width).clamp(105.0, 135.0) };
        single.max(50.0 + 28.0 * panels.len() as f64 + per_share * shares)
    };
    // Under a cap, each panel still keeps room for its heading and a few ticks.
    let least = match figure.arrangement {
        Arrangement::Stacked => 50.0 + 62.0 * panels.len() as f64,
        Arrangement::Row => 130.0 * panels.len().div_ceil(columns(panels.len(), style)) as f64,
    };
    (total * style.zoom()).min(style.most_height.max(least * style.zoom())).round()
}

/// Boxes for the stacks of a figure, each with the indices of its panels. A panel of a row is a stack of one.
pub fn stacks(figure: &Figure, style: &Style, whole: Rect) -> Vec<(Rect, std::ops::Range<usize>)> {
    let panels = panels(figure);
    if panels.is_empty() {
        return Vec::new();
    }
    if figure.arrangement == Arrangement::Stacked {
        return vec![(whole, 0..panels.len())];
    }
    let columns = columns(panels.len(), style);
    let gap = 10.0 * style.zoom();
    let pitch = (whole.height() + gap) / panels.len().div_ceil(columns) as f64;
    let mut stacks = Vec::new();
    for (row, line) in panels.chunks(columns).enumerate() {
        let total = line.iter().map(weight).sum::<f64>() * columns as f64 / line.len() as f64;
        let (mut left, top) = (whole.left, whole.top + row as f64 * pitch);
        for panel in line {
            let width = (whole.width() + gap) * weight(panel) / total;
            let rect = Rect::spanning((left, top), (left + width - gap, top + pitch - gap));
            stacks.push((rect, stacks.len()..stacks.len() + 1));
            left += width;
        }
    }
    stacks
}

//! What part of the data an axis shows, and how that maps to pixels.

use crate::geometry::{Point, Rect, limited};

use homeolab_schema::figure::{Axis, Layer, Mark, Marker, Panel, Scale};

/// Larger positions are cut to this, so that their differences stay finite.
const HUGE: f64 = 1e300;

/// The scale of an axis, made safe against a meaningless size.
pub fn scale_of(axis: &Axis) -> Scale {
    match axis.scale {
        Scale::SymLog(linear) if !(1e-290..1e290).contains(&linear) => Scale::Linear,
        scale => scale,
    }
}

/// The ends of an axis, on the line along which its scale is even. They are finite and differ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub scale: Scale,
    pub from: f64,
    pub to: f64,
}

impl Range {
    /// Opens up ends that are too close to tell apart.
    pub fn new(scale: Scale, from: f64, to: f64) -> Self {
        let (from, to) = (limited(from, -HUGE, HUGE), limited(to, -HUGE, HUGE));
        let size = from.abs().max(to.abs());
        if (to - from).abs() > (size * 1e-10).max(1e-290) {
            return Self { scale, from, to };
        }
        let margin = if scale == Scale::Linear && size > 1e-280 { size / 10.0 } else { 1.0 };
        Self { scale, from: from - margin, to: from + margin }
    }

    pub fn fixed(axis: &Axis) -> Option<Self> {
        let scale = scale_of(axis);
        let (from, to) = axis.range.map(|(from, to)| (scale.forward(from), scale.forward(to)))?;
        (from.is_finite() && to.is_finite()).then(|| Self::new(scale, from, to))
    }

    pub fn span(self) -> f64 {
        (self.to - self.from).abs()
    }

    /// Its ends in data units, the lower first.
    pub fn limits(self) -> (f64, f64) {
        let value = |position| limited(self.scale.inverse(position), -HUGE, HUGE);
        (value(self.from.min(self.to)), value(self.from.max(self.to)))
    }

    pub fn stretched(self, factor: f64) -> Self {
        let extra = (self.to - self.from) * (factor - 1.0) / 2.0;
        Self::new(self.scale, self.from - extra, self.to + extra)
    }
}

/// A range laid along a stretch of pixels.
#[derive(Clone, Copy, Debug)]
pub struct Ruler {
    pub range: Range,
    pub start: f64,
    pub end: f64,
}

impl Ruler {
    pub fn length(&self) -> f64 {
        (self.end - self.start).abs()
    }

    pub fn pixel_at_position(&self, position: f64) -> f64 {
        let share = (position - self.range.from) / (self.range.to - self.range.from);
        self.start + share.clamp(-1e7, 1e7) * (self.end - self.start)
    }

    /// NaN for a value that the scale has no place for.
    pub fn pixel(&self, value: f64) -> f64 {
        let position = self.range.scale.forward(value);
        if position.is_finite() { self.pixel_at_position(position) } else { f64::NAN }
    }

    /// For the edges of fills: a value beyond the scale's domain lies far outside on that side.
    pub fn edge(&self, value: f64) -> f64 {
        self.pixel_at_position(self.range.scale.forward(match self.range.scale {
            Scale::Log if value < 0.0 => 0.0,
            Scale::NearOne if value > 1.0 => 1.0,
            _ => value,
        }))
    }

    /// The value at a pixel, or at the nearer end.
    pub fn value(&self, pixel: f64) -> f64 {
        let share = limited((pixel - self.start) / (self.end - self.start), 0.0, 1.0);
        let position = self.range.from * (1.0 - share) + self.range.to * share;
        limited(self.range.scale.inverse(position), -HUGE, HUGE)
    }
}

/// The plotting area of a panel, with its two rulers.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub rect: Rect,
    pub x: Ruler,
    pub y: Ruler,
}

impl Frame {
    pub fn new(rect: Rect, x: Range, y: Range) -> Self {
        let x = Ruler { range: x, start: rect.left, end: rect.right };
        Self { rect, x, y: Ruler { range: y, start: rect.bottom, end: rect.top } }
    }

    pub fn point(&self, x: f64, y: f64) -> Point {
        (self.x.pixel(x), self.y.pixel(y))
    }

    pub fn corner(&self, x: f64, y: f64) -> Point {
        (self.x.edge(x), self.y.edge(y))
    }

    /// Allows for rounding, so that a point on the edge shows.
    pub fn shows(&self, point: Point) -> bool {
        self.rect.grown(0.5).contains(point)
    }
}

/// The positions of the edges of cells, halfway between their centres.
pub fn cell_edges(centres: &[f64], scale: Scale) -> Vec<f64> {
    let at: Vec<f64> = centres.iter().map(|&centre| scale.forward(centre)).collect();
    let (first, last) = match at[..] {
        [] => return at,
        [only] => (only - 0.5, only + 0.5),
        _ => (1.5 * at[0] - 0.5 * at[1], 1.5 * at[at.len() - 1] - 0.5 * at[at.len() - 2]),
    };
    [first].into_iter().chain(at.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0)).chain([last]).collect()
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Across,
    Up,
}

/// The least and greatest positions of some data, and whether they want room around them.
#[derive(Clone, Copy)]
pub struct Extent {
    scale: Scale,
    pub low: f64,
    pub high: f64,
    pub padded: bool,
}

impl Extent {
    pub fn new(scale: Scale) -> Self {
        Self { scale, low: f64::INFINITY, high: f64::NEG_INFINITY, padded: false }
    }

    /// Takes in values, each with `reach` to either side.
    pub fn cover(&mut self, values: &[f64], reach: f64) {
        let (least, greatest) = match self.scale {
            Scale::Log => (0.0, f64::INFINITY),
            Scale::NearOne => (f64::NEG_INFINITY, 1.0),
            _ => (f64::NEG_INFINITY, f64::INFINITY),
        };
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for &value in values.iter().filter(|&&value| value > least && value < greatest) {
            low = if value < low { value } else { low };
            high = if value > high { value } else { high };
        }
        for position in [low, high, low - reach, high + reach].map(|value| self.scale.forward(value)) {
            if position.is_finite() {
                let position = position.clamp(-HUGE, HUGE);
                (self.low, self.high) = (self.low.min(position), self.high.max(position));
            }
        }
    }

    fn cover_layer(&mut self, layer: &Layer, panel: &Panel, direction: Direction) {
        let across = direction == Direction::Across;
        let of = |x: f64, y: f64| if across { x } else { y };
        match &layer.mark {
            Mark::Heat(heat) => {
                let edges = cell_edges(if across { &heat.x } else { &heat.y }, self.scale);
                let values: Vec<f64> = edges.iter().map(|&edge| self.scale.inverse(edge)).collect();
                return self.cover(&values, 0.0);
            }
            Mark::Bars { x, width, .. } if across => return self.cover(x, width / 2.0),
            Mark::Line { x, .. } | Mark::Band { x, .. } if across => return self.cover(x, 0.0),
            Mark::Points { x, y, marker: Marker::Tick } => {
                return self.cover(if across { x } else { y }, of(0.0, 0.5));
            }
            Mark::Bars { .. } => self.cover(&[0.0], 0.0),
            &Mark::Span(from, to) if across => self.cover(&[from, to], 0.0),
            _ => {}
        }
        let names: &[&str] = if across { &["x"] } else { &["y", "low", "high"] };
        for column in layer.columns(panel).iter().filter(|column| names.contains(&column.name)) {
            self.cover(column.values, 0.0);
            // A rule or a handle well inside a time course should not push its ends off the frame.
            self.padded |= !across || column.values.len() > 1 || matches!(layer.mark, Mark::Points { .. });
        }
    }

    pub fn cover_panel(&mut self, panel: &Panel, direction: Direction, hide_spoilers: bool) {
        for layer in panel.layers.iter().filter(|layer| layer.fitted && !(hide_spoilers && layer.spoiler)) {
            self.cover_layer(layer, panel, direction);
        }
        // A map fills its frame, whatever stands on it.
        self.padded &= !panel.layers.iter().any(|layer| layer.fitted && matches!(layer.mark, Mark::Heat(_)));
    }

    pub fn span(self) -> f64 {
        self.high - self.low
    }

    pub fn tight(self) -> Range {
        if self.low > self.high {
            Range::new(self.scale, 0.0, 1.0)
        } else {
            Range::new(self.scale, self.low, self.high)
        }
    }

    /// With a margin, except that data which start at zero stand on the axis.
    pub fn roomy(self, direction: Direction) -> Range {
        let tight = self.tight();
        if !self.padded {
            return tight;
        }
        let roomy = tight.stretched(1.14);
        let grounded = direction == Direction::Up && self.scale == Scale::Linear && self.low >= 0.0;
        Range { from: if grounded { roomy.from.max(0.0) } else { roomy.from }, ..roomy }
    }
}

//! The marks that a panel is made of.

use super::axis::Axis;
use serde::{Deserialize, Serialize};

/// A colour by its meaning. The theme picks the hue.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Ink {
    /// Blue. Also the first choice for any measured curve, and for excitatory neurons.
    Rate,
    /// Orange: the intrinsic controller.
    Threshold,
    /// Green.
    Sensor,
    /// Purple: the synaptic controller.
    Gain,
    /// Slate grey.
    Input,
    /// The colour of text.
    Theory,
    /// Light grey: a reference, or a part of the background.
    Faint,
    /// Red: a twin, inhibitory neurons, the one to look at.
    Contrast,
    /// Verdicts, from calm to unstable. As fills they differ by hatching too.
    Good,
    Caution,
    Bad,
    /// One of several curves of equal standing.
    Nth(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Stroke {
    Solid,
    Thin,
    Thick,
    Dashed,
    Dotted,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Marker {
    Dot,
    /// For clouds of points.
    SmallDot,
    Ring,
    Cross,
    Diamond,
    Star,
    /// A spike in a raster, one unit of y high.
    Tick,
}

/// Where a note stands, seen from its point.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Anchor {
    Centre,
    Above,
    Below,
    Left,
    Right,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Palette {
    Sequential,
    /// Pale, to stand behind curves.
    Backdrop,
    /// Centred on 0.
    Diverging,
    /// The values are indices into this list.
    Categories(Vec<(String, Ink)>),
}

/// Values on a grid of cell centres, x fastest. NaN is an empty cell.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Heat {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    #[serde(with = "crate::as_bytes")]
    pub z: Vec<f64>,
    /// The label, unit, scale and range of the colours.
    pub axis: Axis,
    pub palette: Palette,
}

/// Ties one coordinate of a handle to a parameter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bind {
    pub param: String,
    /// The entry, if the parameter is a list. A shorter list is first filled up with its last entry.
    pub index: usize,
    /// With `Some(k)` the parameter is 1 − k/coordinate, as a recurrence is of a network time constant.
    pub complement_of: Option<f64>,
}

impl Bind {
    pub fn to(param: &str) -> Self {
        Self { param: param.to_owned(), index: 0, complement_of: None }
    }

    pub fn entry(self, index: usize) -> Self {
        Self { index, ..self }
    }

    pub fn complement_of(self, k: f64) -> Self {
        Self { complement_of: Some(k), ..self }
    }

    pub fn value_at(&self, coordinate: f64) -> f64 {
        self.complement_of.map_or(coordinate, |k| 1.0 - k / coordinate)
    }
}

/// Coordinates are in data units. One that is not finite leaves a gap.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Mark {
    Line {
        #[serde(with = "crate::as_bytes")]
        x: Vec<f64>,
        #[serde(with = "crate::as_bytes")]
        y: Vec<f64>,
    },
    Points {
        #[serde(with = "crate::as_bytes")]
        x: Vec<f64>,
        #[serde(with = "crate::as_bytes")]
        y: Vec<f64>,
        marker: Marker,
    },
    Band {
        x: Vec<f64>,
        low: Vec<f64>,
        high: Vec<f64>,
    },
    ErrorBars {
        x: Vec<f64>,
        low: Vec<f64>,
        high: Vec<f64>,
    },
    /// A filled polygon with its label inside. Fitted axes ignore it.
    Region {
        x: Vec<f64>,
        y: Vec<f64>,
    },
    /// Bars from y = 0, centred on x.
    Bars {
        x: Vec<f64>,
        y: Vec<f64>,
        width: f64,
    },
    Heat(Box<Heat>),
    /// Arrows of one length, at (x, y) along (u, v). Fitted axes ignore them.
    Field {
        x: Vec<f64>,
        y: Vec<f64>,
        u: Vec<f64>,
        v: Vec<f64>,
    },
    HorizontalRule(f64),
    VerticalRule(f64),
    /// A stretch of x, shaded over the panel's height. Fitted axes ignore it.
    Span(f64, f64),
    /// The layer's label, at a point.
    Note {
        x: f64,
        y: f64,
        anchor: Anchor,
    },
    /// A point that can be dragged.
    Handle {
        x: f64,
        y: f64,
        bind_x: Option<Bind>,
        bind_y: Option<Bind>,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Layer {
    /// Its public name among the result's `series`, unique within the lab. Empty for decoration.
    pub name: String,
    /// Written beside the mark. May be empty.
    pub label: String,
    /// Written above the panel with a sample of the mark, for marks that no label beside them could name.
    pub key: String,
    pub ink: Ink,
    pub stroke: Stroke,
    /// Drawn pale.
    pub light: bool,
    /// A bound, region or optimum, which is hidden while a challenge is unsolved.
    pub spoiler: bool,
    /// Whether fitted axes make room for it.
    pub fitted: bool,
    /// Whether points were left out to draw it, so that it is no data for analysis.
    pub thinned: bool,
    pub mark: Mark,
}

fn unzip3(rows: impl IntoIterator<Item = (f64, f64, f64)>) -> (Vec<f64>, Vec<f64>, Vec<f64>) {
    rows.into_iter().collect()
}

impl Layer {
    pub fn new(ink: Ink, mark: Mark) -> Self {
        let fitted = !matches!(mark, Mark::Region { .. } | Mark::Field { .. } | Mark::Span(..));
        let (name, label, key) = Default::default();
        Self {
            name,
            label,
            key,
            ink,
            stroke: Stroke::Solid,
            light: false,
            spoiler: false,
            fitted,
            thinned: false,
            mark,
        }
    }

    pub fn thinned(self, thinned: bool) -> Self {
        Self { thinned, ..self }
    }

    pub fn line(ink: Ink, points: Vec<(f64, f64)>) -> Self {
        let (x, y) = points.into_iter().unzip();
        Self::new(ink, Mark::Line { x, y })
    }

    pub fn points(ink: Ink, marker: Marker, points: Vec<(f64, f64)>) -> Self {
        let (x, y) = points.into_iter().unzip();
        Self::new(ink, Mark::Points { x, y, marker })
    }

    /// From (x, low, high).
    pub fn band(ink: Ink, rows: Vec<(f64, f64, f64)>) -> Self {
        let (x, low, high) = unzip3(rows);
        Self::new(ink, Mark::Band { x, low, high })
    }

    /// From (x, low, high).
    pub fn error_bars(ink: Ink, rows: Vec<(f64, f64, f64)>) -> Self {
        let (x, low, high) = unzip3(rows);
        Self::new(ink, Mark::ErrorBars { x, low, high })
    }

    pub fn region(ink: Ink, corners: Vec<(f64, f64)>) -> Self {
        let (x, y) = corners.into_iter().unzip();
        Self::new(ink, Mark::Region { x, y })
    }

    pub fn bars(ink: Ink, width: f64, tops: Vec<(f64, f64)>) -> Self {
        let (x, y) = tops.into_iter().unzip();
        Self::new(ink, Mark::Bars { x, y, width })
    }

    pub fn heat(heat: Heat) -> Self {
        Self::new(Ink::Theory, Mark::Heat(Box::new(heat)))
    }

    pub fn horizontal(ink: Ink, y: f64) -> Self {
        Self::new(ink, Mark::HorizontalRule(y)).stroke(Stroke::Thin)
    }

    pub fn vertical(ink: Ink, x: f64) -> Self {
        Self::new(ink, Mark::VerticalRule(x)).stroke(Stroke::Thin)
    }

    pub fn note(ink: Ink, (x, y): (f64, f64), anchor: Anchor, text: &str) -> Self {
        Self::new(ink, Mark::Note { x, y, anchor }).label(text)
    }

    pub fn handle((x, y): (f64, f64), bind_x: Option<Bind>, bind_y: Option<Bind>) -> Self {
        Self::new(Ink::Theory, Mark::Handle { x, y, bind_x, bind_y })
    }

    pub fn named(self, name: &str) -> Self {
        Self { name: name.to_owned(), ..self }
    }

    pub fn label(self, label: &str) -> Self {
        Self { label: label.to_owned(), ..self }
    }

    pub fn key(self, key: &str) -> Self {
        Self { key: key.to_owned(), ..self }
    }

    pub fn ink(self, ink: Ink) -> Self {
        Self { ink, ..self }
    }

    pub fn stroke(self, stroke: Stroke) -> Self {
        Self { stroke, ..self }
    }

    pub fn dashed(self) -> Self {
        self.stroke(Stroke::Dashed)
    }

    pub fn dotted(self) -> Self {
        self.stroke(Stroke::Dotted)
    }

    pub fn light(self) -> Self {
        Self { light: true, ..self }
    }

    pub fn spoiler(self) -> Self {
        Self { spoiler: true, ..self }
    }

    /// Lets it run out of the panel.
    pub fn unfitted(self) -> Self {
        Self { fitted: false, ..self }
    }
}

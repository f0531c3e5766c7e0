//! Figures as data. Labs describe them, and `homeolab-plot` draws them.
//!
//! In any text of a figure, `_` after a symbol starts a subscript that lasts to the end of the word (`τ_syn`),
//! except in [`Axis::categories`], which may come from a user's file.

mod adjust;
mod axis;
mod diagram;
mod layer;
mod panel;
mod series;

pub use adjust::{Adjustments, AxisName, Window};
pub use axis::{Axis, Scale};
pub use diagram::{Diagram, Effect, Glyph, Part, Row, Wave, Wire};
pub use layer::{Anchor, Bind, Heat, Ink, Layer, Mark, Marker, Palette, Stroke};
pub use panel::{Arrangement, Figure, Panel, Shape};
pub use series::{Column, Series};

//! Draws a figure on a canvas or as SVG, and maps a pointer back to data.
//!
//! Internal to homeolab. A [`Scene`] lays a figure out once, and plotters draws it on either backend, so the two
//! agree and layout is tested without a browser.

mod axes;
#[cfg(feature = "canvas")]
mod canvas;
mod course;
mod describe;
mod diagram;
mod geometry;
mod heading;
mod heat;
mod labels;
mod layout;
mod marks;
mod memory;
mod occupancy;
mod order;
mod picture;
mod png;
mod range;
mod read;
mod scene;
mod series;
mod size;
mod svg;
mod symbols;
mod text;
mod theme;
mod ticks;
mod time;

pub use crate::png::{link_in_png, png_file};
pub use describe::describe;
pub use diagram::Spot;
pub use layout::{Style, height};
pub use memory::AxisMemory;
pub use order::{Order, SvgOrder};
pub use read::Reading;
pub use scene::{PlacedHandle, Scene};
pub use size::PictureSize;
pub use svg::link_in_svg;
pub use theme::Theme;
pub use time::{TimeCursor, played_span};

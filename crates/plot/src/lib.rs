//! Draws a figure on a canvas or as SVG, and maps a pointer back to data.
//!
//! Internal to homeolab. A [`Scene`] lays a figure out once, as a list of paths, texts and bitmaps in CSS pixels.
//! The canvas and the SVG writer only paint that list, so they agree, and layout is tested without a browser.

mod axes;
#[cfg(feature = "canvas")]
mod canvas;
mod describe;
mod geometry;
mod heading;
mod heat;
mod labels;
mod layout;
mod marks;
mod occupancy;
mod path;
mod picture;
mod png;
mod range;
mod read;
mod scene;
mod svg;
mod symbols;
mod text;
mod theme;
mod ticks;

pub use describe::describe;
pub use layout::{Style, height};
pub use range::AxisMemory;
pub use read::Reading;
pub use scene::{PlacedHandle, Scene};
pub use svg::link_in_svg;
pub use theme::Theme;

//! Saves a figure as a picture that carries its link.

use super::input::Format;
use crate::host::host;
use homeolab_plot::{AxisMemory, Scene, Style};
use homeolab_schema::Outcome;
use homeolab_schema::figure::{Figure, Shape};
use js_sys::Uint8Array;

/// 300 dots an inch, at CSS's 96 pixels an inch.
const PNG_PIXEL_RATIO: f64 = 3.125;

/// At a fixed width, whatever the screen.
pub fn save(format: Format, outcome: &Outcome, figure: &Figure, style: Style) {
    let width = if figure.shape == Shape::Half { 448.0 } else { 704.0 };
    let scene = Scene::new(figure, &Style { width, ..style }, &mut AxisMemory::default());
    let (ending, media_type, bytes) = match format {
        Format::Svg => ("svg", "image/svg+xml", Some(scene.svg(&figure.title, &outcome.link).into_bytes())),
        Format::Png => ("png", "image/png", scene.png(PNG_PIXEL_RATIO, &outcome.link)),
    };
    if let Some(bytes) = bytes {
        let name = format!("homeolab-{}-{}.{ending}", outcome.lab, figure.name);
        host().save(&name, media_type, &Uint8Array::from(&bytes[..]));
    }
}

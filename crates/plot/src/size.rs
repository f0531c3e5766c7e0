//! The size of a picture file, for a screen or for print.

use crate::layout::Style;
use homeolab_schema::Error;
use homeolab_schema::link::number::parse_number;
use std::ops::RangeInclusive;

/// CSS's own measures.
pub const PIXELS_IN_A_MM: f64 = 96.0 / 25.4;
const PIXELS_IN_A_POINT: f64 = 96.0 / 72.0;
const UNITS: [(&str, f64); 5] = [
    ("px", 1.0),
    ("mm", PIXELS_IN_A_MM),
    ("cm", 10.0 * PIXELS_IN_A_MM),
    ("in", 96.0),
    ("pt", PIXELS_IN_A_POINT),
];
const PRINT_FONT: f64 = 8.0 * PIXELS_IN_A_POINT;
/// A style's font size over that of its labels, which is the one that a journal asks for.
const FONT_OVER_LABELS: f64 = 13.0 / 12.0;

/// In CSS pixels. What is not given follows from the figure.
#[derive(Clone, Copy, Default)]
pub struct PictureSize {
    width: Option<f64>,
    height: Option<f64>,
    font: Option<f64>,
    /// Whether the width or the height came in a unit of paper.
    is_print: bool,
}

/// The length in pixels, and whether its unit is one of paper. `None` for an empty text.
fn length(
    key: &str,
    text: &str,
    bare_unit: &str,
    pixels: RangeInclusive<f64>,
    allowed: &str,
) -> Result<Option<(f64, bool)>, Error> {
    let lower = text.trim().to_ascii_lowercase();
    if lower.is_empty() {
        return Ok(None);
    }
    let (number, unit) = lower.split_at(lower.trim_end_matches(char::is_alphabetic).len());
    let unit = UNITS.iter().find(|known| known.0 == if unit.is_empty() { bare_unit } else { unit });
    let length =
        unit.zip(parse_number(number).ok()).map(|(&(unit, size), number)| (number * size, unit != "px"));
    let refusal =
        || Error::new(key, &format!("{} is no length in range; allowed: {allowed}", Error::quote(text)));
    length.filter(|length| pixels.contains(&length.0)).map(Some).ok_or_else(refusal)
}

impl PictureSize {
    /// From texts such as `85mm` and `8pt`, which may be empty. A bare width or height is in `bare_unit`.
    pub fn parse([width, height, font]: [&str; 3], bare_unit: &str) -> Result<Self, Error> {
        let width = length("width", width, bare_unit, 150.0..=8000.0, "40mm to 2000mm, or 150px to 8000px")?;
        let height = length("height", height, bare_unit, 75.0..=8000.0, "20mm to 2000mm, or 75px to 8000px")?;
        let font = length("font", font, "pt", 5.3..=36.0, "4pt to 27pt")?;
        let is_print = width.iter().chain(&height).any(|length| length.1);
        let [width, height, font] = [width, height, font].map(|length| length.map(|length| length.0));
        Ok(Self { width, height, font, is_print })
    }

    pub fn apply(self, style: Style<'_>) -> Style<'_> {
        let font = self.font.or(self.is_print.then_some(PRINT_FONT));
        Style {
            width: self.width.unwrap_or(style.width),
            height: self.height,
            font_size: font.map_or(style.font_size, |font| font * FONT_OVER_LABELS),
            is_print: self.is_print,
            time: style.time.filter(|_| !self.is_print),
            ..style
        }
    }
}

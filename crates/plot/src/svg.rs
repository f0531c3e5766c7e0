//! Writes a scene as a standalone SVG file with plotters-svg. It defines no ids, so many can share a page.
//!
//! Halos, subscripts, hatching and bitmaps, which plotters lacks, are written here between its elements.

use crate::geometry::Point;
use crate::picture::{Align, Bitmap, HALO, Item, Lettering, Pen};
use crate::png::data_url;
use crate::scene::Scene;
use crate::series::{Sheet, steps};
use crate::size::PIXELS_IN_A_MM;
use crate::text::{FONT_FAMILY, Level, Text};
use crate::theme::Colour;
use homeolab_schema::human;
use plotters_svg::SVGBackend;

const LINK_OPENS: &str = r#"<metadata id="homeolab-link">"#;
/// plotters-svg divides every font size by this.
const FONT_SCALE: f64 = 1.24;

fn escaped(text: &str) -> String {
    let legal = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    html_escape::encode_text(&legal).into_owned()
}

/// The link that an exported figure carries.
pub fn link_in_svg(svg: &str) -> Option<String> {
    let (link, _) = svg.split_once(LINK_OPENS)?.1.split_once("</metadata>")?;
    // These three are all that `escaped` writes.
    Some(link.trim().replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&"))
}

/// The elements that plotters writes, without the root element that it puts round them.
fn plotted<E>(size: Point, draw: impl FnOnce(&Sheet<SVGBackend>) -> Result<(), E>) -> String {
    let mut file = String::new();
    // Writing to a string cannot fail.
    let _ = draw(&Sheet::new(SVGBackend::with_string(&mut file, (0, 0)), size));
    file.split_once('\n').map_or("", |(_, rest)| rest.trim_end_matches("</svg>\n")).to_owned()
}

/// The attributes for a `fill` or a `stroke`.
fn paint(property: &str, colour: Colour) -> String {
    format!(r#"{property}="{}" {property}-opacity="{:.2}""#, colour.css(), colour.opacity())
}

/// Holds a text to the width that the layout gave it, in case the reader's font is a wider one.
fn length(text: &Text) -> String {
    if text.width() > 3.0 * text.size {
        format!(r#"textLength="{}" lengthAdjust="spacingAndGlyphs" "#, steps(text.width()))
    } else {
        String::new()
    }
}

fn rich_text(Lettering { text, at, align, colour, halo, is_turned }: &Lettering) -> String {
    let (mut content, mut lowered) = (String::new(), 0);
    for (span, level) in text.spans() {
        let (scale, drop) = level.metrics();
        let (dy, span) = (steps(drop * text.size) - lowered, escaped(&span));
        lowered += dy;
        content += &match level {
            Level::Base if dy == 0 => span,
            _ => format!(r#"<tspan dy="{dy}" font-size="{}">{span}</tspan>"#, steps(scale * text.size)),
        };
    }
    // Some programs anchor each span by itself, and so overprint them, unless the text is set from its left end.
    let is_one_span = text.plain().is_some();
    let (anchor, shift) = match align {
        Align::Middle if is_one_span => ("middle", 0.0),
        Align::End if is_one_span => ("end", 0.0),
        Align::Start => ("start", 0.0),
        Align::Middle => ("start", text.width() / 2.0),
        Align::End => ("start", text.width()),
    };
    let weight = if text.bold { r#" font-weight="bold""# } else { "" };
    let ([x, y, size], length) = ([at.0 - shift, at.1, text.size].map(steps), length(text));
    let turn =
        if *is_turned { format!(r#" transform="rotate(-90 {} {y})""#, steps(at.0)) } else { String::new() };
    let element = |paint: String| {
        format!(
            "<text {length}x=\"{x}\" y=\"{y}\" font-size=\"{size}\" text-anchor=\"{anchor}\"{weight}{turn} {paint}>{content}</text>\n"
        )
    };
    // The halo is a copy behind the letters, since many programs ignore `paint-order`.
    let behind = halo.map(|halo| {
        let width = steps(HALO * text.size);
        element(format!(r#"fill="none" {} stroke-width="{width}" aria-hidden="true""#, paint("stroke", halo)))
    });
    behind.unwrap_or_default() + &element(paint("fill", *colour))
}

fn hatching(strokes: &[[Point; 2]], pen: Pen) -> String {
    let stroke =
        |[a, b]: &[Point; 2]| format!("M{} {} {} {}", steps(a.0), steps(a.1), steps(b.0), steps(b.1));
    let (data, width) = (strokes.iter().map(stroke).collect::<String>(), steps(pen.width));
    format!("<path fill=\"none\" {} stroke-width=\"{width}\" d=\"{data}\"/>\n", paint("stroke", pen.colour))
}

fn image(bitmap: &Bitmap) -> String {
    let rect = bitmap.rect;
    let [x, y, width, height] = [rect.left, rect.top, rect.width(), rect.height()].map(steps);
    format!(
        "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" preserveAspectRatio=\"none\" \
         image-rendering=\"{}\" xlink:href=\"{}\"/>\n",
        if bitmap.smooth { "auto" } else { "optimizeSpeed" },
        data_url(bitmap).expect("a bitmap has whole rows and a palette")
    )
}

impl Scene {
    /// A standalone file. The title is its accessible name, and [`link_in_svg`] finds the link again.
    pub fn svg(&self, figure_title: &str, link: &str) -> String {
        let size @ (width, height) = self.size();
        let [outer_width, outer_height] = [width, self.outer_height].map(|length| {
            if self.picture.is_print {
                format!("{}mm", human::rounded(length / PIXELS_IN_A_MM, 6))
            } else {
                length.round().to_string()
            }
        });
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
             width=\"{outer_width}\" height=\"{outer_height}\" viewBox=\"0 0 {} {}\" role=\"img\" \
             stroke-linecap=\"round\" stroke-linejoin=\"round\" font-family=\"{FONT_FAMILY}\">\n\
             <title>{}</title>\n{LINK_OPENS}{}</metadata>\n",
            steps(width),
            steps(height),
            escaped(figure_title),
            escaped(link),
        );
        svg += &plotted(size, |sheet| sheet.fill(self.picture.theme.background()));
        svg.extend(self.picture.items.iter().map(|item| {
            match item {
                Item::Series(series, frame) => plotted(size, |sheet| sheet.draw(series, *frame)),
                Item::Text(lettering) => match lettering.plain() {
                    Some(words) => {
                        plotted(size, |sheet| sheet.write(&words, lettering, FONT_SCALE))
                            .replacen("<text ", &format!("<text {}", length(&lettering.text)), 1)
                            .replace('\n', "")
                            + "\n"
                    }
                    None => rich_text(lettering),
                },
                Item::Hatching(strokes, pen) => hatching(strokes, *pen),
                Item::Bitmap(bitmap) => image(bitmap),
            }
        }));
        svg + "</svg>\n"
    }
}

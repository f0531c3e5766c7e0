//! Writes a scene as a standalone SVG file, with real text. It defines no ids, so many can share a page.

use crate::path::GRID;
use crate::picture::{Align, HALO, Item, Lettering};
use crate::png::data_url;
use crate::scene::Scene;
use crate::text::{FONT_FAMILY, Level};
use crate::theme::Colour;

const LINK_OPENS: &str = r#"<metadata id="homeolab-link">"#;
/// The ampersand comes first, so that it is escaped first and restored last.
const ENTITIES: [(&str, &str); 5] =
    [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\"", "&quot;"), ("'", "&apos;")];

fn escaped(text: &str) -> String {
    let legal = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    ENTITIES.iter().fold(legal, |text, (plain, entity)| text.replace(plain, entity))
}

/// The link that an exported figure carries.
pub fn link_in_svg(svg: &str) -> Option<String> {
    let (link, _) = svg.split_once(LINK_OPENS)?.1.split_once("</metadata>")?;
    Some(
        ENTITIES
            .iter()
            .rev()
            .fold(link.trim().to_owned(), |text, (plain, entity)| text.replace(entity, plain)),
    )
}

/// A length in grid steps, the units of the file.
fn steps(pixels: f64) -> i32 {
    (pixels * GRID).round() as i32
}

/// The attributes for a `fill` or a `stroke`.
fn paint(property: &str, colour: Colour) -> String {
    let solid = format!(r#" {property}="{}""#, colour.css());
    match (colour.opacity() * 100.0).round() as u32 {
        100 => solid,
        percent => format!(r#"{solid} {property}-opacity=".{percent:02}""#),
    }
}

fn text(lettering: &Lettering) -> String {
    let Lettering { text, at, align, colour, halo } = lettering;
    let mut attributes =
        format!(r#"x="{}" y="{}" font-size="{}""#, steps(at.0), steps(at.1), steps(text.size));
    attributes += match align {
        Align::Start => "",
        Align::Middle => r#" text-anchor="middle""#,
        Align::End => r#" text-anchor="end""#,
    };
    if text.bold {
        attributes += r#" font-weight="bold""#;
    }
    attributes += &paint("fill", *colour);
    if let Some(halo) = halo {
        attributes += &format!(
            r#"{} stroke-width="{}" paint-order="stroke""#,
            paint("stroke", *halo),
            steps(HALO * text.size)
        );
    }
    let (mut content, mut lowered) = (String::new(), 0);
    for (span, level) in text.spans() {
        let (scale, drop) = level.metrics();
        let dy = steps(drop * text.size) - lowered;
        lowered += dy;
        content += &match level {
            Level::Base if dy == 0 => escaped(&span),
            _ => format!(
                r#"<tspan dy="{dy}" font-size="{}">{}</tspan>"#,
                steps(scale * text.size),
                escaped(&span)
            ),
        };
    }
    format!("<text {attributes}>{content}</text>\n")
}

fn element(item: &Item) -> String {
    match item {
        Item::Fill(data, colour) => format!("<path{} d=\"{data}\"/>\n", paint("fill", *colour)),
        Item::Stroke(data, pen) => {
            let dash =
                pen.dash.map(|(dash, gap)| format!(r#" stroke-dasharray="{} {}""#, steps(dash), steps(gap)));
            let (colour, width) = (paint("stroke", pen.colour), steps(pen.width));
            format!("<path{colour} stroke-width=\"{width}\"{} d=\"{data}\"/>\n", dash.unwrap_or_default())
        }
        Item::Text(lettering) => text(lettering),
        Item::Bitmap(bitmap) => {
            let rect = bitmap.rect;
            let [x, y, width, height] = [rect.left, rect.top, rect.width(), rect.height()].map(steps);
            format!(
                "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" preserveAspectRatio=\"none\" \
                 image-rendering=\"{}\" xlink:href=\"{}\"/>\n",
                if bitmap.smooth { "auto" } else { "optimizeSpeed" },
                data_url(bitmap)
            )
        }
    }
}

impl Scene {
    /// A standalone file. The title is its accessible name, and [`link_in_svg`] finds the link again.
    pub fn svg(&self, figure_title: &str, link: &str) -> String {
        let (width, height) = (self.size().0.round() as i32, self.size().1.round() as i32);
        let (across, down) = (steps(width.into()), steps(height.into()));
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
             width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {across} {down}\" role=\"img\" xml:space=\"preserve\" fill=\"none\" \
             stroke-linecap=\"round\" stroke-linejoin=\"round\" font-family=\"{FONT_FAMILY}\">\n\
             <title>{}</title>\n{LINK_OPENS}{}</metadata>\n<rect width=\"{across}\" height=\"{down}\"{}/>\n",
            escaped(figure_title),
            escaped(link),
            paint("fill", self.picture.theme.background()),
        );
        svg.extend(self.picture.items.iter().map(element));
        svg + "</svg>\n"
    }
}

//! Saves figures and data, each with its link, and finds that link again.

use crate::dom::{callback, el, when_settled};
use crate::element::Element;
use crate::figures::FigureView;
use crate::host::host;
use homeolab_plot::{AxisMemory, Scene, Style, Theme};
use homeolab_schema::figure::Shape;
use homeolab_schema::{Error, RESULT_VERSION};
use js_sys::{JSON, Reflect, Uint8Array};
use wasm_bindgen::JsCast;
use web_sys::{Blob, HtmlCanvasElement};

/// About 300 dots an inch at the width of a page.
const PNG_PIXEL_RATIO: f64 = 3.0;
/// The signature and the header chunk, after which other chunks may stand.
const PNG_HEAD: usize = 33;
const PNG_LINK_CHUNK: &[u8] = b"tEXthomeolab-link\0";

#[derive(Clone, Copy)]
pub enum Picture {
    Svg,
    Png,
}

fn save(name: &str, media_type: &str, bytes: &[u8]) {
    host().save(&format!("homeolab-{name}"), media_type, &Uint8Array::from(bytes));
}

fn with_link_chunk(png: &[u8], link: &str) -> Vec<u8> {
    let chunk = [PNG_LINK_CHUNK, link.as_bytes()].concat();
    let step = |crc: u32, _| (crc >> 1) ^ (0xedb8_8320 * (crc & 1));
    let crc = !chunk.iter().fold(u32::MAX, |crc, byte| (0..8).fold(crc ^ u32::from(*byte), step));
    let (head, rest) = png.split_at(PNG_HEAD.min(png.len()));
    [head, &(chunk.len() as u32 - 4).to_be_bytes(), &chunk, &crc.to_be_bytes(), rest].concat()
}

fn link_in_png(png: &[u8]) -> Option<String> {
    let (length, chunk) = png.get(PNG_HEAD..)?.split_first_chunk()?;
    let link =
        chunk.get(..(u32::from_be_bytes(*length) as usize).checked_add(4)?)?.strip_prefix(PNG_LINK_CHUNK)?;
    String::from_utf8(link.to_vec()).ok()
}

fn link_in_json(text: &str) -> Result<String, Error> {
    let document = JSON::parse(text).unwrap_or_default();
    let field = |name: &str| Reflect::get(&document, &name.into()).unwrap_or_default();
    match (field("version").as_f64(), field("link").as_string()) {
        (Some(version), Some(link)) if version <= f64::from(RESULT_VERSION) => Ok(link),
        (Some(_), Some(_)) => Err(Error::new(
            "file",
            &format!("it comes from a newer homeolab; allowed: results up to version {RESULT_VERSION}"),
        )),
        _ => Err(Error::new("file", "it is not a whole result; allowed: JSON that homeolab exported")),
    }
}

/// `None` for a file that is no JSON, SVG or PNG.
pub fn link_in_export(file: &Uint8Array) -> Option<Result<String, Error>> {
    let no_link =
        || Error::new("file", "this picture holds no link; allowed: an SVG or PNG that homeolab exported");
    let head = file.subarray(0, 64).to_vec();
    if head.starts_with(b"\x89PNG") {
        return Some(link_in_png(&file.to_vec()).ok_or_else(no_link));
    }
    let text =
        |bytes: &[u8]| String::from_utf8_lossy(bytes).trim_start_matches('\u{feff}').trim_start().to_owned();
    let head = text(&head);
    if head.starts_with('{') {
        return Some(link_in_json(&text(&file.to_vec())));
    }
    (head.starts_with("<svg") || head.starts_with("<?xml"))
        .then(|| homeolab_plot::link_in_svg(&text(&file.to_vec())).ok_or_else(no_link))
}

impl FigureView {
    /// On white and at a fixed size, whatever the screen.
    pub fn export(&self, picture: Picture) {
        let (figure, link) = (self.figure(), self.outcome.link.clone());
        let width = if figure.shape == Shape::Half { 440.0 } else { 720.0 };
        let style = Style {
            hide_spoilers: self.hide_spoilers,
            pinned: self.pinned_figure(),
            ..Style::new(Theme::Light, width)
        };
        let scene = Scene::new(figure, &style, &mut AxisMemory::default());
        let name = format!("{}-{}", self.outcome.lab, figure.name);
        if let Picture::Svg = picture {
            return save(&format!("{name}.svg"), "image/svg+xml", scene.svg(&figure.title, &link).as_bytes());
        }
        let canvas: HtmlCanvasElement = el("canvas").0.unchecked_into();
        scene.draw(&canvas, PNG_PIXEL_RATIO);
        let encoded = callback(move |blob| {
            let (Ok(blob), name, link) = (blob.dyn_into::<Blob>(), name.clone(), link.clone()) else {
                return;
            };
            when_settled(&blob.array_buffer(), move |buffer| {
                if let Some(buffer) = buffer {
                    save(
                        &format!("{name}.png"),
                        "image/png",
                        &with_link_chunk(&Uint8Array::new(&buffer).to_vec(), &link),
                    );
                }
            });
        });
        canvas.to_blob(encoded.unchecked_ref()).ok();
    }
}

impl Element {
    pub fn export_csv(&mut self) {
        if let Some((outcome, lab)) = self.outcome.as_ref().zip(self.link.as_ref().map(|link| &link.lab)) {
            save(
                &format!("{}.csv", outcome.lab),
                "text/csv",
                homeolab_export::tidy_csv(outcome, lab).as_bytes(),
            );
        }
    }

    pub fn export_json(&mut self) {
        if let Some(outcome) = &self.outcome
            && let Ok(json) = JSON::stringify(&crate::result_object::of(outcome))
        {
            save(&format!("{}.json", outcome.lab), "application/json", String::from(json).as_bytes());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_png_keeps_its_link_in_a_valid_chunk() {
        let png = with_link_chunk(&[0; PNG_HEAD], "lab=loop");
        assert_eq!(link_in_png(&png).as_deref(), Some("lab=loop"));
        // zlib's CRC-32 of the chunk's type and data.
        assert_eq!(png[png.len() - 4..], 0xd83ad94a_u32.to_be_bytes());
    }
}

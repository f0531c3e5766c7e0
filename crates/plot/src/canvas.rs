//! Paints a scene with plotters-canvas, on a context that is scaled to plotters' fine grid.
//!
//! Halos, subscripts, hatching and bitmaps, which plotters lacks, go straight to the same context.

use crate::geometry::{Point, limited};
use crate::order::Order;
use crate::picture::{Align, Bitmap, HALO, Item, Lettering, Pen};
use crate::scene::Scene;
use crate::series::{GRID, Sheet, steps};
use crate::text::{FONT_FAMILY, Text};
use crate::theme::Colour;
use plotters_canvas::CanvasBackend;
use std::sync::OnceLock;
use wasm_bindgen::{Clamped, JsCast, JsValue};
use web_sys::{CanvasRenderingContext2d as Context, HtmlCanvasElement, ImageData};

/// Safari refuses a canvas with more pixels than this.
const MOST_PIXELS: f64 = 16e6;

type Painted = Result<(), JsValue>;

fn context_of(canvas: &HtmlCanvasElement) -> Result<Context, JsValue> {
    Ok(canvas.get_context("2d")?.ok_or(JsValue::NULL)?.unchecked_into())
}

fn css(colour: Colour) -> String {
    format!("#{:08x}", u32::from_be_bytes(colour.0))
}

fn set_font(context: &Context, size: f64, bold: bool) {
    context.set_font(&format!("{}{}px {FONT_FAMILY}", if bold { "bold " } else { "" }, steps(size)));
}

/// How much smaller text must be to keep to its layout, where the only font is wider than Helvetica.
fn font_scale(context: &Context) -> f64 {
    const SAMPLE: &str = "the rate without homeostasis, 0.125 Hz";
    static SCALE: OnceLock<f64> = OnceLock::new();
    *SCALE.get_or_init(|| {
        set_font(context, 10.0, false);
        let expected = GRID * Text::new(SAMPLE, 10.0).width();
        context.measure_text(SAMPLE).map_or(1.0, |measured| limited(expected / measured.width(), 0.7, 1.0))
    })
}

fn rich_text(
    context: &Context,
    Lettering { text, at, align, colour, halo, is_turned }: &Lettering,
) -> Painted {
    let (mut spans, mut width) = (Vec::new(), 0.0);
    for (span, level) in text.spans() {
        let (scale, drop) = level.metrics();
        let size = scale * text.size * font_scale(context);
        set_font(context, size, text.bold);
        let advance = context.measure_text(&span)?.width();
        spans.push((span, size, width, GRID * (at.1 + drop * text.size)));
        width += advance;
    }
    let left = GRID * at.0
        - match align {
            Align::Start => 0.0,
            Align::Middle => width / 2.0,
            Align::End => width,
        };
    let each_span = |paint: fn(&Context, &str, f64, f64) -> Painted| {
        spans.iter().try_for_each(|(span, size, x, y)| {
            set_font(context, *size, text.bold);
            paint(context, span, left + x, *y)
        })
    };
    context.save();
    if *is_turned {
        // A quarter turn about its anchor.
        context.transform(0.0, -1.0, 1.0, 0.0, GRID * (at.0 - at.1), GRID * (at.0 + at.1))?;
    }
    context.set_text_align("left");
    context.set_text_baseline("alphabetic");
    if let Some(halo) = halo {
        context.set_stroke_style_str(&css(*halo));
        context.set_line_width(GRID * HALO * text.size);
        each_span(Context::stroke_text)?;
    }
    context.set_fill_style_str(&css(*colour));
    let painted = each_span(Context::fill_text);
    context.restore();
    painted
}

fn hatching(context: &Context, strokes: &[[Point; 2]], pen: Pen) {
    context.set_stroke_style_str(&css(pen.colour));
    context.set_line_width(GRID * pen.width);
    context.begin_path();
    for [from, to] in strokes {
        context.move_to(GRID * from.0, GRID * from.1);
        context.line_to(GRID * to.0, GRID * to.1);
    }
    context.stroke();
}

fn new_canvas() -> Result<HtmlCanvasElement, JsValue> {
    let document = web_sys::window().and_then(|window| window.document()).ok_or(JsValue::NULL)?;
    Ok(document.create_element("canvas")?.unchecked_into())
}

/// Goes through a second canvas, since putting pixels directly would neither scale nor blend them.
fn paste(context: &Context, bitmap: &Bitmap) -> Painted {
    let mut palette = [[0; 4]; 256];
    for (entry, colour) in palette.iter_mut().zip(&bitmap.palette) {
        *entry = colour.0;
    }
    let rgba: Vec<[u8; 4]> = bitmap.pixels.iter().map(|&index| palette[usize::from(index)]).collect();
    let image = ImageData::new_with_u8_clamped_array(Clamped(rgba.as_flattened()), bitmap.columns as u32)?;
    let source = new_canvas()?;
    source.set_width(bitmap.columns as u32);
    source.set_height(bitmap.rows() as u32);
    context_of(&source)?.put_image_data(&image, 0.0, 0.0)?;
    let rect = bitmap.rect;
    let [x, y, width, height] =
        [rect.left, rect.top, rect.width(), rect.height()].map(|length| GRID * length);
    context.set_image_smoothing_enabled(bitmap.smooth);
    context.draw_image_with_html_canvas_element_and_dw_and_dh(&source, x, y, width, height)
}

impl Scene {
    /// Sets the canvas's backing size and paints all of it. Its CSS size is left to the caller.
    pub fn draw(&self, canvas: &HtmlCanvasElement, pixel_ratio: f64) {
        // A browser that is out of canvas memory gives no context, and then nothing can be drawn.
        let _ = self.try_draw(canvas, pixel_ratio);
    }

    /// The order for a PNG file, and its pixels. `None` if the browser has no memory for it.
    pub fn png_order(&self, pixel_ratio: f64) -> Option<(Order, Vec<u8>)> {
        let canvas = new_canvas().ok()?;
        self.try_draw(&canvas, pixel_ratio).ok()?;
        let size @ (width, height) = (canvas.width(), canvas.height());
        let image = context_of(&canvas).ok()?.get_image_data(0.0, 0.0, width.into(), height.into()).ok()?;
        Some((Order::Png { size, pixel_ratio: f64::from(width) / self.size().0 }, image.data().0))
    }

    fn try_draw(&self, canvas: &HtmlCanvasElement, pixel_ratio: f64) -> Painted {
        let (width, height) = self.size();
        let ratio = limited(pixel_ratio, 0.25, (MOST_PIXELS / (width * height)).sqrt());
        let backing = ((width * ratio).round() as u32, (height * ratio).round() as u32);
        // Setting a size allocates anew, even if it is the same.
        if (canvas.width(), canvas.height()) != backing {
            canvas.set_width(backing.0);
            canvas.set_height(backing.1);
        }
        let context = context_of(canvas)?;
        let (across, down) = (f64::from(backing.0) / (GRID * width), f64::from(backing.1) / (GRID * height));
        context.set_transform(across, 0.0, 0.0, down, 0.0, 0.0)?;
        context.set_line_cap("round");
        context.set_line_join("round");

        let backend = CanvasBackend::with_canvas_object(canvas.clone()).ok_or(JsValue::NULL)?;
        let (sheet, failed) = (Sheet::new(backend, self.size()), |_| JsValue::NULL);
        sheet.fill(self.picture.theme.background()).map_err(failed)?;
        for item in &self.picture.items {
            match item {
                Item::Series(series, frame) => sheet.draw(series, *frame).map_err(failed)?,
                Item::Text(lettering) => match lettering.plain() {
                    Some(words) => sheet.write(&words, lettering, font_scale(&context)).map_err(failed)?,
                    None => rich_text(&context, lettering)?,
                },
                Item::Hatching(strokes, pen) => hatching(&context, strokes, *pen),
                Item::Bitmap(bitmap) => paste(&context, bitmap)?,
            }
        }
        Ok(())
    }
}

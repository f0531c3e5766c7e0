//! Paints a scene on a canvas.

use crate::path::GRID;
use crate::picture::{Align, Bitmap, HALO, Item, Lettering, Pen};
use crate::scene::Scene;
use crate::text::FONT_FAMILY;
use crate::theme::Colour;
use wasm_bindgen::{Clamped, JsCast, JsValue};
use web_sys::{CanvasRenderingContext2d, HtmlCanvasElement, ImageData, Path2d};

/// Safari refuses a canvas with more pixels than this.
const MOST_PIXELS: f64 = 16e6;

type Painted = Result<(), JsValue>;

fn context_of(canvas: &HtmlCanvasElement) -> Result<CanvasRenderingContext2d, JsValue> {
    Ok(canvas.get_context("2d")?.ok_or(JsValue::NULL)?.unchecked_into())
}

fn css(colour: Colour) -> String {
    format!("#{:08x}", u32::from_be_bytes(colour.0))
}

struct Brush<'a> {
    canvas: &'a HtmlCanvasElement,
    context: CanvasRenderingContext2d,
    /// Device pixels in a CSS pixel, across and down.
    ratio: (f64, f64),
    /// The context's font, which is slow to set.
    font: (u32, bool),
}

impl Brush<'_> {
    /// Makes `per_pixel` units of drawing a CSS pixel.
    fn units(&self, per_pixel: f64) -> Painted {
        self.context.set_transform(self.ratio.0 / per_pixel, 0.0, 0.0, self.ratio.1 / per_pixel, 0.0, 0.0)
    }

    fn stroke(&self, data: &str, pen: &Pen) -> Painted {
        let context = &self.context;
        context.set_stroke_style_str(&css(pen.colour));
        context.set_line_width(pen.width * GRID);
        if let Some((dash, gap)) = pen.dash {
            context.set_line_dash(&js_sys::Array::of2(&(dash * GRID).into(), &(gap * GRID).into()))?;
        }
        context.stroke_with_path(&Path2d::new_with_path_string(data)?);
        if pen.dash.is_some() { context.set_line_dash(&js_sys::Array::new()) } else { Ok(()) }
    }

    fn set_font(&mut self, size: f64, bold: bool) {
        let tenths = (size * 10.0).round() as u32;
        if std::mem::replace(&mut self.font, (tenths, bold)) != (tenths, bold) {
            let weight = if bold { "bold " } else { "" };
            self.context.set_font(&format!("{weight}{}.{}px {FONT_FAMILY}", tenths / 10, tenths % 10));
        }
    }

    fn write(&mut self, Lettering { text, at, align, colour, halo }: &Lettering) -> Painted {
        let mut spans = Vec::new();
        let mut width = 0.0;
        // The canvas can align a single span itself, which saves measuring it.
        let is_plain = text.spans().nth(1).is_none();
        for (span, level) in text.spans() {
            let (scale, drop) = level.metrics();
            self.set_font(scale * text.size, text.bold);
            let advance = if is_plain { 0.0 } else { self.context.measure_text(&span)?.width() };
            spans.push((span, scale * text.size, width, at.1 + drop * text.size));
            width += advance;
        }
        let (name, share) = match align {
            Align::Start => ("left", 0.0),
            Align::Middle => ("center", 0.5),
            Align::End => ("right", 1.0),
        };
        self.context.set_text_align(if is_plain { name } else { "left" });
        let left = at.0 - share * width;
        if let Some(halo) = halo {
            self.context.set_stroke_style_str(&css(*halo));
            self.context.set_line_width(HALO * text.size);
            for (span, size, x, y) in &spans {
                self.set_font(*size, text.bold);
                self.context.stroke_text(span, left + x, *y)?;
            }
        }
        self.context.set_fill_style_str(&css(*colour));
        for (span, size, x, y) in &spans {
            self.set_font(*size, text.bold);
            self.context.fill_text(span, left + x, *y)?;
        }
        Ok(())
    }

    /// Goes through a second canvas, since putting pixels directly would neither scale nor blend them.
    fn paste(&self, bitmap: &Bitmap) -> Painted {
        let mut palette = [[0; 4]; 256];
        for (entry, colour) in palette.iter_mut().zip(&bitmap.palette) {
            *entry = colour.0;
        }
        let rgba: Vec<[u8; 4]> = bitmap.pixels.iter().map(|&index| palette[usize::from(index)]).collect();
        let image =
            ImageData::new_with_u8_clamped_array(Clamped(rgba.as_flattened()), bitmap.columns as u32)?;
        let source: HtmlCanvasElement =
            self.canvas.owner_document().ok_or(JsValue::NULL)?.create_element("canvas")?.unchecked_into();
        source.set_width(bitmap.columns as u32);
        source.set_height(bitmap.rows() as u32);
        context_of(&source)?.put_image_data(&image, 0.0, 0.0)?;
        let rect = bitmap.rect;
        self.context.set_image_smoothing_enabled(bitmap.smooth);
        self.context.draw_image_with_html_canvas_element_and_dw_and_dh(
            &source,
            rect.left,
            rect.top,
            rect.width(),
            rect.height(),
        )
    }

    fn paint(&mut self, item: &Item) -> Painted {
        self.units(if matches!(item, Item::Fill(..) | Item::Stroke(..)) { GRID } else { 1.0 })?;
        match item {
            Item::Fill(data, colour) => {
                self.context.set_fill_style_str(&css(*colour));
                self.context.fill_with_path_2d(&Path2d::new_with_path_string(data)?);
                Ok(())
            }
            Item::Stroke(data, pen) => self.stroke(data, pen),
            Item::Text(lettering) => self.write(lettering),
            Item::Bitmap(bitmap) => self.paste(bitmap),
        }
    }
}

impl Scene {
    /// Sets the canvas's backing size and paints all of it. Its CSS size is left to the caller.
    pub fn draw(&self, canvas: &HtmlCanvasElement, pixel_ratio: f64) {
        // A browser that is out of canvas memory gives no context, and then nothing can be drawn.
        let _ = self.try_draw(canvas, pixel_ratio);
    }

    fn try_draw(&self, canvas: &HtmlCanvasElement, pixel_ratio: f64) -> Painted {
        let (width, height) = self.size();
        let ratio = crate::geometry::limited(pixel_ratio, 0.25, (MOST_PIXELS / (width * height)).sqrt());
        let backing = ((width * ratio).round() as u32, (height * ratio).round() as u32);
        // Setting a size allocates anew, even if it is the same.
        if (canvas.width(), canvas.height()) != backing {
            canvas.set_width(backing.0);
            canvas.set_height(backing.1);
        }
        let ratio = (f64::from(backing.0) / width, f64::from(backing.1) / height);
        let mut brush = Brush { canvas, context: context_of(canvas)?, ratio, font: (0, false) };
        brush.units(1.0)?;
        let context = &brush.context;
        context.set_line_cap("round");
        context.set_line_join("round");

        context.set_fill_style_str(&css(self.picture.theme.background()));
        context.fill_rect(0.0, 0.0, width, height);
        self.picture.items.iter().try_for_each(|item| brush.paint(item))
    }
}

//! A picture file that is yet to be written. The page sends it to a worker, so that it need not download the encoders
//! before its first figure.

use crate::layout::Style;
use crate::memory::AxisMemory;
use crate::png::png_file;
use crate::scene::Scene;
use crate::theme::Theme;
use homeolab_schema::figure::Figure;
use serde::{Deserialize, Serialize};

/// A figure on white, and the parts of its [`Style`] that a file can show.
#[derive(Serialize, Deserialize)]
pub struct SvgOrder {
    figure: Figure,
    run: Vec<Figure>,
    pinned: Option<Figure>,
    pin_label: String,
    width: f64,
    height: Option<f64>,
    font_size: f64,
    is_print: bool,
    hide_spoilers: bool,
    time: Option<f64>,
}

#[derive(Serialize, Deserialize)]
pub enum Order {
    Svg(Box<SvgOrder>),
    /// Its RGBA pixels travel beside it.
    Png {
        size: (u32, u32),
        pixel_ratio: f64,
    },
}

impl Order {
    pub fn svg(figure: &Figure, style: &Style) -> Self {
        Self::Svg(Box::new(SvgOrder {
            figure: figure.clone(),
            run: style.run.to_vec(),
            pinned: style.pinned.cloned(),
            pin_label: style.pin_label.to_owned(),
            width: style.width,
            height: style.height,
            font_size: style.font_size,
            is_print: style.is_print,
            hide_spoilers: style.hide_spoilers,
            time: style.time,
        }))
    }

    /// The file, which carries `link`.
    pub fn write(&self, pixels: &[u8], link: &str) -> Option<Vec<u8>> {
        match self {
            Self::Png { size, pixel_ratio } => png_file(pixels, *size, *pixel_ratio, link),
            Self::Svg(order) => {
                let style = Style {
                    run: &order.run,
                    pinned: order.pinned.as_ref(),
                    pin_label: &order.pin_label,
                    hide_spoilers: order.hide_spoilers,
                    time: order.time,
                    height: order.height,
                    font_size: order.font_size,
                    is_print: order.is_print,
                    ..Style::new(Theme::Light, order.width)
                };
                let scene = Scene::new(&order.figure, &style, &mut AxisMemory::default());
                Some(scene.svg(&order.figure.title, link).into_bytes())
            }
        }
    }
}

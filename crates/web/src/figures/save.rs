//! Asks for a figure to be saved as a picture that carries its link.

use super::input::Format;
use super::request::Request;
use homeolab_plot::{AxisMemory, Order, Scene, Style, Theme};
use homeolab_schema::Outcome;
use homeolab_schema::figure::{Figure, Shape};

/// 300 dots an inch, at CSS's 96 pixels an inch.
const PNG_PIXEL_RATIO: f64 = 3.125;

/// On white, and at a fixed width whatever the screen.
pub fn plain_style(figure: &Figure) -> Style<'static> {
    Style::new(Theme::Light, if figure.shape == Shape::Half { 448.0 } else { 704.0 })
}

pub fn save_request(format: Format, outcome: &Outcome, figure: &Figure, style: Style) -> Option<Request> {
    let (ending, media_type, (order, pixels)) = match format {
        Format::Svg => ("svg", "image/svg+xml", (Order::svg(figure, &style), Vec::new())),
        Format::Png => {
            let scene = Scene::new(figure, &style, &mut AxisMemory::default());
            ("png", "image/png", scene.png_order(PNG_PIXEL_RATIO)?)
        }
    };
    let order = [postcard::to_allocvec(&(order, &outcome.link)).ok()?, pixels].concat();
    Some(Request::Save {
        name: format!("homeolab-{}-{}.{ending}", outcome.lab, figure.name),
        media_type,
        order,
    })
}

//! A figure's canvas, and the room that the page gives it.

use crate::dom::{Node, el, window};
use homeolab_plot::{Style, Theme};
use web_sys::MouseEvent;

#[derive(Clone, Copy, PartialEq)]
pub struct Look {
    pub theme: Theme,
    pub hide_spoilers: bool,
}

/// All that a drawing depends on besides the data.
#[derive(Clone, Copy, PartialEq)]
pub struct Frame {
    pub look: Look,
    pub pixel_ratio: f64,
    width: f64,
    most_height: f64,
    font_size: f64,
    paired: bool,
}

impl Frame {
    pub fn style(self) -> Style<'static> {
        let Self { look, width, most_height, font_size, paired, .. } = self;
        let hide_spoilers = look.hide_spoilers;
        Style {
            most_height,
            font_size,
            paired,
            hide_spoilers,
            interactive: true,
            ..Style::new(look.theme, width)
        }
    }
}

pub struct Surface {
    /// It holds the canvas and all that lies over it.
    pub plot: Node,
    pub canvas: Node,
}

impl Surface {
    pub fn new(label: &str) -> Self {
        let canvas = el("canvas").attr("role", "img").attr("tabindex", "0").attr("aria-label", label);
        Self { plot: el("div.plot").with(&canvas), canvas }
    }

    /// How much an ancestor's `transform` or `zoom` enlarges the plot.
    fn magnification(&self) -> f64 {
        let scale = self.plot.get_bounding_client_rect().width() / f64::from(self.plot.offset_width());
        // The offset width is rounded, which must not pass for a scale.
        if (scale - 1.0).abs() > 0.004 && scale.is_finite() && scale > 0.0 { scale } else { 1.0 }
    }

    /// The pointer in the pixels of a scene of this size.
    pub fn locate(&self, event: &MouseEvent, (width, height): (f64, f64)) -> (f64, f64) {
        let bounds = self.canvas.get_bounding_client_rect();
        // `web-sys` rounds these to whole pixels.
        let coordinate = |name: &str| {
            js_sys::Reflect::get(event, &name.into()).ok().and_then(|value| value.as_f64()).unwrap_or(0.0)
        };
        (
            (coordinate("clientX") - bounds.left()) * width / bounds.width(),
            (coordinate("clientY") - bounds.top()) * height / bounds.height(),
        )
    }

    /// `None` if it has no room, as when it is folded away.
    pub fn measure(&self, look: Look, paired: bool) -> Option<Frame> {
        let width = Some(f64::from(self.plot.offset_width())).filter(|&width| width >= 40.0)?;
        let style = window().get_computed_style(&self.plot).ok()??;
        let pixels =
            |property| style.get_property_value(property).ok()?.trim_end_matches("px").parse::<f64>().ok();
        Some(Frame {
            look,
            width,
            paired,
            // The style sheet hands `--plot-most-height` to an idle property, so that the browser works out its units.
            most_height: pixels("row-gap").unwrap_or(f64::INFINITY),
            font_size: pixels("font-size").unwrap_or(13.0),
            pixel_ratio: (window().device_pixel_ratio() * self.magnification()).min(8000.0 / width),
        })
    }

    pub fn is_in_view(&self) -> bool {
        let (bounds, screen) = (self.plot.get_bounding_client_rect(), window().inner_height().ok());
        bounds.bottom() >= 0.0
            && screen.and_then(|height| height.as_f64()).is_some_and(|height| bounds.top() <= height)
    }

    pub fn resize(&self, frame: Frame, height: f64) {
        self.plot.css("height", &format!("{height}px"));
        self.canvas.css("width", &format!("{}px", frame.width));
        self.canvas.css("height", &format!("{height}px"));
    }
}

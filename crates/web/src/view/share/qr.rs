//! A QR code, as SVG.

use crate::dom::{Node, foreign};
use qrcodegen::{QrCode, QrCodeEcc};

/// Past this, the squares are too fine to scan from a lecture hall.
const LONGEST_TEXT: usize = 1200;
const QUIET_ZONE: i32 = 4;

pub struct Qr {
    view_box: String,
    path: String,
}

impl Qr {
    pub fn new(text: &str) -> Option<Self> {
        let code = QrCode::encode_binary(
            Some(text.as_bytes()).filter(|bytes| bytes.len() <= LONGEST_TEXT)?,
            QrCodeEcc::Low,
        )
        .ok()?;
        let (size, mut path) = (code.size(), String::new());
        for (x, y) in (0..size * size)
            .map(|index| (index % size, index / size))
            .filter(|(x, y)| code.get_module(*x, *y))
        {
            path += &format!("M{} {}h1v1h-1z", x + QUIET_ZONE, y + QUIET_ZONE);
        }
        Some(Self { view_box: format!("0 0 {0} {0}", size + 2 * QUIET_ZONE), path })
    }

    pub fn node(&self) -> Node {
        let svg = |tag| foreign("http://www.w3.org/2000/svg", tag);
        let picture = svg("svg")
            .attr("viewBox", &self.view_box)
            .attr("role", "img")
            .attr("aria-label", "QR code of the link");
        picture.with(&svg("path").attr("d", &self.path))
    }

    pub fn file(&self) -> String {
        let Self { view_box, path } = self;
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="{view_box}" width="600" height="600" shape-rendering="crispEdges"><rect width="100%" height="100%" fill="#fff"/><path d="{path}"/></svg>"##
        )
    }
}

//! A well-formed decimal, such as `12e-3`, as the nearest `f64`.

/// A browser rounds as Rust does, and its parser is no part of the download.
#[cfg(target_arch = "wasm32")]
pub fn decimal(text: &str) -> Option<f64> {
    Some(js_sys::parse_float(text)).filter(|x| !x.is_nan())
}

#[cfg(not(target_arch = "wasm32"))]
pub fn decimal(text: &str) -> Option<f64> {
    text.parse().ok()
}

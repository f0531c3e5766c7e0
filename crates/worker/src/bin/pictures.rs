//! The writers of SVG and PNG files, which a worker downloads when a figure is first saved.

use homeolab_plot::Order;
use wasm_bindgen::prelude::*;

/// `input` is an order with its link, and then any pixels.
#[wasm_bindgen]
pub fn call(input: &[u8]) -> Vec<u8> {
    let ((order, link), pixels): ((Order, &str), _) =
        postcard::take_from_bytes(input).expect("the page comes from this build");
    order.write(pixels, link).expect("the pixels fill the picture")
}

fn main() {}

//! PNG files: bitmaps inside an SVG, and whole figures with their link and resolution.

use crate::picture::Bitmap;
use base64::prelude::{BASE64_STANDARD, Engine};
use png::{ColorType, Encoder, EncodingError, FilterType};

/// The type of the chunk that holds the link, and the keyword that opens it.
const LINK_CHUNK: &[u8] = b"tEXthomeolab-link\0";

pub fn data_url(bitmap: &Bitmap) -> Result<String, EncodingError> {
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, bitmap.columns as u32, bitmap.rows() as u32);
    encoder.set_color(ColorType::Indexed);
    encoder.set_compression(png::Compression::Default);
    encoder.set_filter(FilterType::Up);
    encoder.set_palette(bitmap.palette.iter().flat_map(|colour| &colour.0[..3]).copied().collect::<Vec<_>>());
    encoder.set_trns(bitmap.palette.iter().map(|colour| colour.0[3]).collect::<Vec<_>>());
    encoder.write_header()?.write_image_data(&bitmap.pixels)?;
    Ok(format!("data:image/png;base64,{}", BASE64_STANDARD.encode(file)))
}

/// A file of RGBA pixels, `pixel_ratio` of them to a CSS pixel. `None` if they do not fill `size`.
pub fn png_file(rgba: &[u8], size: (u32, u32), pixel_ratio: f64, link: &str) -> Option<Vec<u8>> {
    const CSS_PIXELS_IN_A_METRE: f64 = 96.0 / 0.0254;
    let density = (pixel_ratio * CSS_PIXELS_IN_A_METRE).round() as u32;
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, size.0, size.1);
    encoder.set_color(ColorType::Rgba);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_filter(FilterType::Up);
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: density,
        yppu: density,
        unit: png::Unit::Meter,
    }));
    let mut writer = encoder.write_header().ok()?;
    writer.write_chunk(png::chunk::tEXt, &[&LINK_CHUNK[4..], link.as_bytes()].concat()).ok()?;
    writer.write_image_data(rgba).ok()?;
    writer.finish().ok()?;
    Some(file)
}

/// The link that an exported figure carries.
pub fn link_in_png(file: &[u8]) -> Option<String> {
    let start = file.windows(LINK_CHUNK.len()).position(|bytes| bytes == LINK_CHUNK)?;
    // A chunk's length stands before its type, and does not count the type's four bytes.
    let length = u32::from_be_bytes(*file[..start].last_chunk()?) as usize;
    String::from_utf8(file[start..].get(LINK_CHUNK.len()..length.checked_add(4)?)?.to_vec()).ok()
}

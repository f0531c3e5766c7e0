//! Finds the link in a file that homeolab exported.

use homeolab_schema::{Error, RESULT_VERSION};
use js_sys::{JSON, Reflect, Uint8Array};

/// Enough of a file's start to tell its kind.
const HEAD: u32 = 400;
/// Enough of a table for its header and its first row, with a packed file in the link.
const TWO_ROWS: u32 = 1 << 18;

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

/// `None` for a file that is no JSON, SVG or PNG, and no table of ours.
pub fn link_in(file: &Uint8Array) -> Option<Result<String, Error>> {
    let no_link =
        || Error::new("file", "this picture holds no link; allowed: an SVG or PNG that homeolab exported");
    let text =
        |bytes: &[u8]| String::from_utf8_lossy(bytes).trim_start_matches('\u{feff}').trim_start().to_owned();
    let head = file.subarray(0, HEAD).to_vec();
    if head.starts_with(b"\x89PNG") {
        return Some(homeolab_plot::link_in_png(&file.to_vec()).ok_or_else(no_link));
    }
    let head = text(&head);
    if head.starts_with('{') {
        return Some(link_in_json(&text(&file.to_vec())));
    }
    // Other XML, such as GraphML, is data.
    if head.starts_with('<') && head.contains("<svg") {
        return Some(homeolab_plot::link_in_svg(&text(&file.to_vec())).ok_or_else(no_link));
    }
    homeolab_export::link_in_csv(&text(&file.subarray(0, TWO_ROWS).to_vec())).map(Ok)
}

//! Saves data with its link, and finds the link of any export again.

use crate::element::Element;

use crate::host::host;
use homeolab_plot::link_in_png;
use homeolab_schema::{Error, RESULT_VERSION};
use js_sys::{JSON, Reflect, Uint8Array};

fn save(name: &str, media_type: &str, bytes: &[u8]) {
    host().save(&format!("homeolab-{name}"), media_type, &Uint8Array::from(bytes));
}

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

/// `None` for a file that is no JSON, SVG or PNG.
pub fn link_in_export(file: &Uint8Array) -> Option<Result<String, Error>> {
    let no_link =
        || Error::new("file", "this picture holds no link; allowed: an SVG or PNG that homeolab exported");
    let head = file.subarray(0, 64).to_vec();
    if head.starts_with(b"\x89PNG") {
        return Some(link_in_png(&file.to_vec()).ok_or_else(no_link));
    }
    let text =
        |bytes: &[u8]| String::from_utf8_lossy(bytes).trim_start_matches('\u{feff}').trim_start().to_owned();
    let head = text(&head);
    if head.starts_with('{') {
        return Some(link_in_json(&text(&file.to_vec())));
    }
    (head.starts_with("<svg") || head.starts_with("<?xml"))
        .then(|| homeolab_plot::link_in_svg(&text(&file.to_vec())).ok_or_else(no_link))
}

impl Element {
    pub fn export_csv(&mut self) {
        if let Some((outcome, lab)) = self.outcome.as_ref().zip(self.link.as_ref().map(|link| &link.lab)) {
            save(
                &format!("{}.csv", outcome.lab),
                "text/csv",
                homeolab_export::tidy_csv(outcome, lab).as_bytes(),
            );
        }
    }

    pub fn export_json(&mut self) {
        if let Some(outcome) = &self.outcome
            && let Ok(json) = JSON::stringify(&crate::result_object::of(outcome))
        {
            save(&format!("{}.json", outcome.lab), "application/json", String::from(json).as_bytes());
        }
    }
}

//! Joins a link with Python's keywords, in which a time without a unit is in s.

use crate::exception::raised;
use homeolab_labs::host::{Session, catalogue};
use homeolab_schema::link::Keys;
use homeolab_schema::link::number::parse_number;
use homeolab_schema::{Error, Kind, LabSpec, Link};
use pyo3::prelude::*;

/// The parameters of a link's lab that take a file.
#[pyfunction]
pub fn file_parameters(link: &str) -> PyResult<Vec<String>> {
    let lab = Link::lab_in(link, catalogue()).map_err(raised)?;
    let files = lab.params.iter().filter(|param| param.kind == Kind::File);
    Ok(files.map(|param| param.name.to_string()).collect())
}

/// The text of `link` with `keywords` set. The `files` may add parameters to its lab.
pub fn join(
    session: &Session,
    link: &str,
    keywords: &[(String, String)],
    files: &[(String, Vec<u8>)],
) -> Result<String, Error> {
    let with_keywords = |lab: &LabSpec| {
        let mut keys = Keys::of_lab(link, lab);
        keywords.iter().for_each(|(key, text)| keys.set(key, &in_link_units(lab, key, text)));
        keys.write()
    };
    let lab = Link::lab_in(link, catalogue())?;
    let text = with_keywords(lab);
    if lab.shaped_by.is_empty() {
        return Ok(text);
    }
    Ok(with_keywords(&*session.describe(&text, files.to_vec())?))
}

/// A bare time gets the unit s. A quantity arrives as `5Hz`, and a link writes it as `5`. Any other unit than the
/// parameter's stays, to be refused.
fn in_link_units(lab: &LabSpec, key: &str, text: &str) -> String {
    let mut parts: Vec<_> = text.split(':').map(str::to_owned).collect();
    // An axis is NAME:FROM:TO:COUNT, and an overlay NAME:VALUE,….
    let is_axis = matches!(key, "sweep_x" | "sweep_y" | "overlay");
    let (name, numbers) = if is_axis { (&*parts[0], 1..parts.len().min(3)) } else { (key, 0..1) };
    let param = lab.param(&name.trim().to_ascii_lowercase());
    let is_time = key == "sample" || param.is_some_and(|param| param.kind == Kind::Time);
    let own_unit = param.filter(|param| param.kind == Kind::Number).map_or("", |param| &param.unit);
    let converted = |item: &str| match item.strip_suffix(own_unit).filter(|bare| parse_number(bare).is_ok()) {
        Some(bare) if is_time => format!("{bare}s"),
        bare => bare.unwrap_or(item).to_owned(),
    };
    for part in &mut parts[numbers] {
        *part = part.split(',').map(converted).collect::<Vec<_>>().join(",");
    }
    parts.join(":")
}

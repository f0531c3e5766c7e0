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
        keywords
            .iter()
            .for_each(|(key, text)| keys.set(key, &with_units(lab, key, &without_own_unit(lab, key, text))));
        keys.write()
    };
    let lab = Link::lab_in(link, catalogue())?;
    let text = with_keywords(lab);
    if lab.shaped_by.is_empty() {
        return Ok(text);
    }
    Ok(with_keywords(&*session.describe(&text, files.to_vec())?))
}

/// A quantity arrives as `5Hz`, and a link writes it as `5`. Any other unit than the parameter's stays, to be refused.
fn without_own_unit(lab: &LabSpec, key: &str, text: &str) -> String {
    let is_axis = matches!(key, "sweep_x" | "sweep_y" | "overlay");
    let name = if is_axis { text.split(':').next().unwrap_or_default() } else { key };
    let Some(param) = lab.param(name).filter(|param| param.kind == Kind::Number) else {
        return text.to_owned();
    };
    let bare = |item: &str| {
        item.strip_suffix(&*param.unit)
            .filter(|number| parse_number(number).is_ok())
            .unwrap_or(item)
            .to_owned()
    };
    let list = |part: &str| part.split(',').map(bare).collect::<Vec<_>>().join(",");
    text.split(':').map(list).collect::<Vec<_>>().join(":")
}

fn with_units(lab: &LabSpec, key: &str, text: &str) -> String {
    let is_time = |name: &str| {
        lab.param(&name.trim().to_ascii_lowercase()).is_some_and(|param| param.kind == Kind::Time)
    };
    let mut parts: Vec<_> = text.split(':').map(str::to_owned).collect();
    // An axis is NAME:FROM:TO:COUNT, and an overlay NAME:VALUE,….
    let times = match key {
        "sweep_x" | "sweep_y" | "overlay" if is_time(&parts[0]) => 1..parts.len().min(3),
        _ if key == "sample" || is_time(key) => 0..1,
        _ => 0..0,
    };
    for part in &mut parts[times] {
        let time = |time: &str| format!("{time}{}", if parse_number(time).is_ok() { "s" } else { "" });
        *part = part.split(',').map(time).collect::<Vec<_>>().join(",");
    }
    parts.join(":")
}

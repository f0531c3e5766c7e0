//! The forms that a file comes in. Each yields named parts, and each part a grid of text or an array of numbers.

mod archive;
mod array;
mod graph;
mod market;
mod matlab;
mod numpy;

pub use array::Array;

use crate::fault::Fault;
use crate::grid::Grid;
use crate::limits::check_size;
use crate::text;
use array::Named;
use std::borrow::Cow;

const ZIP: &[u8] = b"PK\x03\x04";
const GZIP: &[u8] = b"\x1f\x8b";
const OLD_EXCEL: &[u8] = b"\xd0\xcf\x11\xe0";
const MATLAB: &[u8] = b"MATLAB ";
const NUMPY: &[u8] = b"\x93NUMPY";

/// Gives the name of each sheet, and its cells as tab-separated text.
pub type WorkbookReader = fn(&[u8]) -> Result<Vec<(String, String)>, String>;

/// A sheet, an array or a member of an archive. That of a plain file has no name.
pub struct Part<'a> {
    pub name: String,
    source: Source<'a>,
}

enum Source<'a> {
    File(Cow<'a, [u8]>),
    Sheet(String),
    Array(Result<Array, Fault>),
    /// Named vectors of one length.
    Columns(Vec<(String, Array)>),
}

pub enum Data {
    Grid(Grid),
    Array(Array),
}

/// Whether reading `bytes` takes a [`WorkbookReader`]. It opens nothing, and so needs no library.
pub fn is_workbook(bytes: &[u8]) -> bool {
    let lists = |member: &[u8]| bytes.windows(member.len()).rev().any(|window| window == member);
    bytes.starts_with(OLD_EXCEL)
        || bytes.starts_with(ZIP) && (lists(b"xl/workbook.") || lists(b"META-INF/manifest.xml"))
}

/// At least one.
pub fn parts(bytes: &[u8], workbooks: Option<WorkbookReader>) -> Result<Vec<Part<'_>>, Fault> {
    check_size("the file has", bytes.len() as u64)?;
    let parts = if let Some(read) = workbooks.filter(|_| is_workbook(bytes)) {
        if bytes.starts_with(ZIP) {
            archive::check_zip(bytes)?;
        }
        let filled = read(bytes)?.into_iter().filter(|(_, text)| !text.trim().is_empty());
        filled.map(|(name, text)| Part { name, source: Source::Sheet(text) }).collect()
    } else if bytes.starts_with(GZIP) {
        unpacked_parts(archive::gunzip(bytes)?.into())?
    } else {
        unpacked_parts(bytes.into())?
    };
    if parts.is_empty() {
        Err("the file holds no table; allowed: a table or an array of numbers".into())
    } else {
        Ok(parts)
    }
}

fn unpacked_parts(bytes: Cow<'_, [u8]>) -> Result<Vec<Part<'_>>, Fault> {
    if is_workbook(&bytes) {
        Err("the file holds a packed workbook; allowed: the workbook itself".into())
    } else if bytes.starts_with(MATLAB)
        && bytes.get(126..128).is_some_and(|order| order == b"IM" || order == b"MI")
    {
        Ok(array_parts(matlab::variables(&bytes)?))
    } else if bytes.starts_with(ZIP) {
        let members = archive::unzip(&bytes)?;
        if members.iter().all(|(name, _)| name.ends_with(".npy")) {
            return Ok(array_parts(numpy::archived(&members)));
        }
        Ok(members
            .into_iter()
            .map(|(name, bytes)| Part { name, source: Source::File(bytes.into()) })
            .collect())
    } else {
        Ok(vec![Part { name: String::new(), source: Source::File(bytes) }])
    }
}

/// Vectors of one length, such as currents and rates, also form a table.
fn array_parts(arrays: Vec<Named>) -> Vec<Part<'static>> {
    let vectors = || {
        arrays
            .iter()
            .filter_map(|(name, array)| Some((name, array.as_ref().ok()?)))
            .filter(|(_, array)| array.is_vector())
    };
    let length = vectors().map(|(_, vector)| vector.len()).max();
    let longest = vectors().filter(|(_, vector)| Some(vector.len()) == length);
    let columns: Vec<_> = longest.map(|(name, vector)| (name.clone(), vector.clone())).collect();
    let table =
        (columns.len() > 1).then(|| Part { name: "all vectors".into(), source: Source::Columns(columns) });
    arrays.into_iter().map(|(name, array)| Part { name, source: Source::Array(array) }).chain(table).collect()
}

impl Part<'_> {
    pub fn load(&self) -> Result<Data, Fault> {
        match &self.source {
            Source::File(bytes) if bytes.starts_with(NUMPY) => numpy::array(bytes).map(Data::Array),
            Source::File(bytes) => load_text(&checked_text(bytes)?),
            Source::Sheet(text) => Grid::from_sheet(text).map(Data::Grid),
            Source::Array(array) => array.clone().map(Data::Array),
            Source::Columns(columns) => array::side_by_side(columns).map(Data::Grid),
        }
    }

    /// Its text as it stands, and its separator if that is known.
    pub fn text(&self) -> Result<(Cow<'_, str>, Option<u8>), Fault> {
        match &self.source {
            Source::File(bytes) => Ok((checked_text(bytes)?, None)),
            Source::Sheet(text) => Ok((text.into(), Some(b'\t'))),
            _ => Err("the file holds only numbers; allowed: a text table or a workbook".into()),
        }
    }
}

impl Data {
    pub fn into_grid(self) -> Result<Grid, Fault> {
        match self {
            Self::Grid(grid) => Ok(grid),
            Self::Array(array) => array.to_grid(),
        }
    }
}

fn checked_text(bytes: &[u8]) -> Result<Cow<'_, str>, Fault> {
    if [ZIP, GZIP, OLD_EXCEL].iter().any(|mark| bytes.starts_with(mark)) {
        return Err("it is an archive or a workbook inside an archive; allowed: that file by itself".into());
    }
    let start = text::decode(&bytes[..bytes.len().min(1000)]);
    let controls = start.chars().filter(|&c| c < ' ' && !c.is_whitespace()).count();
    if controls > 1 + start.chars().count() / 20 {
        let allowed = "a text table, a workbook, .npy, .npz, .mat up to version 7, .mtx or GraphML, also in gzip or zip";
        return Err(format!("the file is not text, nor of a known form; allowed: {allowed}").into());
    }
    Ok(text::decode(bytes))
}

fn load_text(text: &str) -> Result<Data, Fault> {
    let start = text::trim(text).chars().take(40).collect::<String>().to_ascii_lowercase();
    if start.trim_start_matches('%').starts_with("matrixmarket matrix") {
        market::read(text).map(Data::Array)
    } else if ["<?xml", "<graphml", "<!--"].iter().any(|tag| start.starts_with(tag)) {
        graph::graphml(text::trim(text)).map(Data::Grid)
    } else if graph::is_networkx(text) {
        graph::networkx(text).map(Data::Grid)
    } else {
        Grid::from_text(text).map(Data::Grid)
    }
}

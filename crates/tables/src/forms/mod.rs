//! The forms that a file comes in. Each yields named parts, and each part a grid of text or an array of numbers.

mod archive;
mod array;
mod binary;
mod foreign;
mod graph;
mod graphml;
mod market;
mod matlab;
mod numpy;
mod pieces;

pub use array::Array;
pub use market::Market;
pub use pieces::Pieces;

use crate::fault::Fault;
use crate::grid::Grid;
use crate::limits::{MOST_BYTES, MOST_WHOLE_BYTES, check_size};
use crate::text;
use archive::Packed;
use array::Named;
use binary::Room;
use std::borrow::Cow;

const ZIP: &[u8] = b"PK\x03\x04";
const GZIP: &[u8] = b"\x1f\x8b";
const OLD_EXCEL: &[u8] = b"\xd0\xcf\x11\xe0";
const MATLAB: &[u8] = b"MATLAB ";
const NUMPY: &[u8] = b"\x93NUMPY";
/// So many bytes tell what a file is.
const START: usize = 1000;

/// Gives the name of each sheet, and its cells as tab-separated text or why they cannot be read.
pub type WorkbookReader = fn(&[u8]) -> Result<Vec<(String, Result<String, String>)>, String>;

/// A sheet, an array or a member of an archive. That of a plain file has no name.
pub struct Part<'a> {
    pub name: String,
    source: Source<'a>,
}

enum Source<'a> {
    File(Packed<'a>),
    Sheet(String),
    Unread(Fault),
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
    /// A zip lists its members at its end.
    const LONGEST_LIST: usize = 1_000_000;
    let end = &bytes[bytes.len().saturating_sub(LONGEST_LIST)..];
    let lists = |member: &[u8]| end.windows(member.len()).rev().any(|window| window == member);
    bytes.starts_with(OLD_EXCEL)
        || bytes.starts_with(ZIP) && (lists(b"xl/workbook.") || lists(b"META-INF/manifest.xml"))
}

/// At least one.
pub fn parts(bytes: &[u8], workbooks: Option<WorkbookReader>) -> Result<Vec<Part<'_>>, Fault> {
    let parts = if let Some(read) = workbooks.filter(|_| is_workbook(bytes)) {
        check_size("the workbook has", bytes.len() as u64, MOST_WHOLE_BYTES)?;
        if bytes.starts_with(ZIP) {
            archive::check_zip(bytes)?;
        }
        let part = |(name, text): (String, Result<String, String>)| {
            let source =
                text.map_or_else(|problem| Source::Unread(Fault::from(problem).unread()), Source::Sheet);
            Part { name, source }
        };
        let is_filled = |part: &Part| !matches!(&part.source, Source::Sheet(text) if text.trim().is_empty());
        read(bytes)?.into_iter().map(part).filter(is_filled).collect()
    } else {
        unpacked_parts(if bytes.starts_with(GZIP) { Packed::Gzip(bytes) } else { Packed::Plain(bytes) })?
    };
    if parts.is_empty() {
        Err("the file holds no table; allowed: a table or an array of numbers".into())
    } else {
        Ok(parts)
    }
}

fn unpacked_parts(file: Packed<'_>) -> Result<Vec<Part<'_>>, Fault> {
    file.check_declared(MOST_BYTES)?;
    let start = file.start(START)?;
    let is_mat = start.starts_with(MATLAB) && matches!(start.get(126..128), Some(b"IM" | b"MI"));
    if !(is_mat || start.starts_with(ZIP) || start.starts_with(OLD_EXCEL)) {
        return Ok(vec![Part { name: String::new(), source: Source::File(file) }]);
    }
    let bytes = if let Packed::Plain(bytes) = file { bytes.into() } else { file.whole()? };
    if is_mat {
        return Ok(array_parts(matlab::variables(&bytes)?));
    } else if is_workbook(&bytes) {
        return Err("the file holds a packed workbook; allowed: the workbook itself".into());
    }
    let members = archive::members(bytes)?;
    if members.iter().all(|(name, _)| name.ends_with(".npy")) {
        return Ok(array_parts(numpy::archived(&members)));
    }
    Ok(members.into_iter().map(|(name, file)| Part { name, source: Source::File(file) }).collect())
}

/// Vectors of one length, such as currents and rates, also form a table.
fn array_parts(arrays: Vec<Named>) -> Vec<Part<'static>> {
    let vectors = || arrays.iter().filter_map(|(name, array)| Some((name, array.as_ref().ok()?)));
    let length = vectors().filter_map(|(_, array)| array.vector_length()).max();
    let longest = vectors().filter(|(_, array)| length.is_some() && array.vector_length() == length);
    let columns: Vec<_> = longest.map(|(name, vector)| (name.clone(), vector.clone())).collect();
    let table =
        (columns.len() > 1).then(|| Part { name: "all vectors".into(), source: Source::Columns(columns) });
    arrays.into_iter().map(|(name, array)| Part { name, source: Source::Array(array) }).chain(table).collect()
}

impl<'a> Part<'a> {
    pub fn load(&self) -> Result<Data, Fault> {
        match &self.source {
            Source::File(file) if file.start(NUMPY.len())? == NUMPY => {
                numpy::array(file, &mut Room::new()).map(Data::Array)
            }
            Source::File(file) => load_text(&checked_text(file)?),
            Source::Sheet(text) => Grid::from_sheet(text).map(Data::Grid),
            Source::Unread(fault) => Err(fault.clone()),
            Source::Array(array) => array.clone().map(Data::Array),
            Source::Columns(columns) => array::side_by_side(columns).map(Data::Grid),
        }
    }

    /// Refuses a sheet whose cells could not be read.
    pub fn check_readable(&self) -> Result<(), Fault> {
        if let Source::Unread(fault) = &self.source { Err(fault.clone()) } else { Ok(()) }
    }

    /// The file, if it is a text that can be read in [`Pieces`].
    pub fn long_text(&self) -> Option<Packed<'a>> {
        match &self.source {
            Source::File(file) if pieces::is_long_text(file) => Some(file.clone()),
            _ => None,
        }
    }

    /// Its text as it stands, and its separator if that is known.
    pub fn text(&self) -> Result<(Cow<'_, str>, Option<u8>), Fault> {
        match &self.source {
            Source::File(file) => Ok((checked_text(file)?, None)),
            Source::Sheet(text) => Ok((text.into(), Some(b'\t'))),
            Source::Unread(fault) => Err(fault.clone()),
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

fn checked_text<'a>(file: &Packed<'a>) -> Result<Cow<'a, str>, Fault> {
    let start = file.start(START)?;
    if [ZIP, GZIP, OLD_EXCEL, b"MATLAB 5.0 MAT"].iter().any(|mark| start.starts_with(mark)) {
        let problem =
            "it is an archive, a workbook or a .mat inside an archive; allowed: that file by itself";
        return Err(Fault::from(problem).unread());
    }
    foreign::check_bytes(&start)?;
    let start = text::decode(&start);
    let controls = start.chars().filter(|&c| c < ' ' && !c.is_whitespace()).count();
    if controls > 1 + start.chars().count() / 20 {
        let allowed = "a text table, a workbook, .npy, .npz, .mat of version 5 to 7, .mtx or GraphML, also in gzip or zip";
        return Err(format!("the file is not text, nor of a known form; allowed: {allowed}").into());
    }
    Ok(match file.whole().map_err(Fault::unread)? {
        Cow::Borrowed(bytes) => text::decode(bytes),
        Cow::Owned(bytes) => text::decode(&bytes).into_owned().into(),
    })
}

/// The ways in which a text can hold weights.
pub enum TextForm {
    Market,
    GraphMl,
    Networkx,
    Table,
    /// One that is not read.
    Foreign(Fault),
}

impl TextForm {
    pub fn of(text: &str) -> Self {
        let start = text::trim(text).chars().take(START).collect::<String>().to_ascii_lowercase();
        if start.trim_start_matches('%').starts_with("matrixmarket matrix") {
            Self::Market
        } else if graphml::begins(&start) {
            Self::GraphMl
        } else if graph::is_networkx(text) {
            Self::Networkx
        } else {
            foreign::check_text(&start).map_or_else(Self::Foreign, |()| Self::Table)
        }
    }
}

fn load_text(text: &str) -> Result<Data, Fault> {
    match TextForm::of(text) {
        TextForm::Market => {
            let mut market = Market::default();
            market.take(text)?;
            market.finish().map(Data::Array)
        }
        TextForm::GraphMl => graphml::read(text::trim(text)).map(Data::Grid),
        TextForm::Networkx => graph::networkx(text).map(Data::Grid),
        TextForm::Table => Grid::from_text(text).map(Data::Grid),
        TextForm::Foreign(refusal) => Err(refusal),
    }
}

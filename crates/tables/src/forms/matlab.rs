//! MATLAB's `.mat`, versions 5 to 7.
//!
//! matfile unpacks without a cap, passes over sparse arrays, and gives up on a file at the first variable that it
//! does not know. So it is handed one unpacked variable at a time.

use super::archive;
use super::array::{Array, Named};
use crate::fault::Fault;
use matfile::{MatFile, NumericData};

const HEADER_BYTES: usize = 128;
const MOST_VARIABLES: usize = 1000;

// Types of elements.
const UINT8: u32 = 2;
const DOUBLE: u32 = 9;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;

// Classes of arrays, and a flag beside them.
const SPARSE_CLASS: u32 = 5;
const DOUBLE_CLASS: u8 = 6;
const INT32_CLASS: u32 = 12;
const LAST_NUMERIC_CLASS: u32 = 15;
const COMPLEX: u32 = 0x800;

fn damaged() -> Fault {
    "the .mat file is damaged or cut short; allowed: a whole file".into()
}

struct Elements<'a> {
    rest: &'a [u8],
    is_big_endian: bool,
}

impl<'a> Elements<'a> {
    fn words(&self, bytes: &'a [u8]) -> impl Iterator<Item = u32> + use<'a> {
        let read = if self.is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        bytes.as_chunks().0.iter().map(move |word| read(*word))
    }

    /// The type and the content of the next one.
    fn take(&mut self) -> Result<(u32, &'a [u8]), Fault> {
        let mut tag = self.words(self.rest);
        let (first, second) = tag.next().zip(tag.next()).ok_or_else(damaged)?;
        // Up to four bytes share eight with their tag.
        let (kind, start, length) =
            if first >> 16 == 0 { (first, 8, second) } else { (first & 0xffff, 4, first >> 16) };
        let content = self.rest[start..].get(..length as usize).ok_or_else(damaged)?;
        let end = start + content.len();
        self.rest = self
            .rest
            .get(if kind == COMPRESSED { end } else { end.next_multiple_of(8) }..)
            .unwrap_or_default();
        Ok((kind, content))
    }

    fn take_words(&mut self) -> Result<Vec<u32>, Fault> {
        let content = self.take()?.1;
        Ok(self.words(content).collect())
    }
}

/// The numeric variables, by name.
pub fn variables(bytes: &[u8]) -> Result<Vec<Named>, Fault> {
    if bytes.starts_with(b"MATLAB 7.3") {
        return Err(
            "the .mat file has version 7.3, which is HDF5; allowed: up to 7, as from save(…, '-v7')".into()
        );
    }
    let (header, rest) = bytes.split_at(HEADER_BYTES);
    let is_big_endian = header.ends_with(b"MI");
    let (mut file, mut total, mut variables) = (Elements { rest, is_big_endian }, 0, Vec::new());
    while file.rest.len() >= 8 {
        let (before, (kind, content)) = (file.rest, file.take()?);
        let mut alone = header.to_vec();
        match kind {
            COMPRESSED => {
                archive::inflate(&mut flate2::read::ZlibDecoder::new(content), &mut alone, &mut total)?
            }
            _ => alone.extend(&before[..before.len() - file.rest.len()]),
        }
        variables.extend(variable(alone, is_big_endian)?);
        if variables.len() > MOST_VARIABLES {
            return Err(format!("the file has too many variables; allowed: up to {MOST_VARIABLES}").into());
        }
    }
    Ok(variables)
}

/// From a file of one variable. `None` for text, cells and structures.
fn variable(mut file: Vec<u8>, is_big_endian: bool) -> Result<Option<Named>, Fault> {
    let mut top = Elements { rest: &file[HEADER_BYTES..], is_big_endian };
    let (MATRIX, rest) = top.take()? else { return Err(damaged()) };
    let end = HEADER_BYTES + 8 + rest.len();
    let mut parts = Elements { rest, is_big_endian };
    let flags = *parts.take_words()?.first().ok_or_else(damaged)?;
    let class = flags & 0xff;
    if !(SPARSE_CLASS..=LAST_NUMERIC_CLASS).contains(&class) {
        return Ok(None);
    }
    let (shape, name) = (parts.take_words()?, String::from_utf8_lossy(parts.take()?.1).into_owned());
    let empty = match shape[..] {
        _ if flags & COMPLEX != 0 => Err("the array is complex; allowed: real numbers".into()),
        [rows, columns] => Array::new(rows.into(), columns.into()),
        _ => Err(format!("the array has {} dimensions; allowed: two", shape.len()).into()),
    };
    let array = if class == SPARSE_CLASS {
        empty.and_then(|array| sparse(array, parts))
    } else {
        // matfile refuses the class int32, but reads the same numbers as a double array's.
        if class == INT32_CLASS {
            file[HEADER_BYTES + if is_big_endian { 19 } else { 16 }] = DOUBLE_CLASS;
        }
        empty.and_then(|array| array.filled(dense(&file[..end.min(file.len())])?, true))
    };
    // MATLAB keeps the insides of its objects in a variable without a name.
    Ok((!name.is_empty()).then_some((name, array)))
}

fn dense(file: &[u8]) -> Result<Vec<f64>, Fault> {
    fn all<T: Copy>(values: &[T], convert: fn(T) -> f64) -> Vec<f64> {
        values.iter().copied().map(convert).collect()
    }
    let file = MatFile::parse(file).map_err(|_| damaged())?;
    Ok(match file.arrays().first().ok_or_else(damaged)?.data() {
        NumericData::Double { real, .. } => real.clone(),
        NumericData::Single { real, .. } => all(real, f64::from),
        NumericData::Int64 { real, .. } => all(real, |x| x as f64),
        NumericData::Int32 { real, .. } => all(real, f64::from),
        NumericData::Int16 { real, .. } => all(real, f64::from),
        NumericData::Int8 { real, .. } => all(real, f64::from),
        NumericData::UInt64 { real, .. } => all(real, |x| x as f64),
        NumericData::UInt32 { real, .. } => all(real, f64::from),
        NumericData::UInt16 { real, .. } => all(real, f64::from),
        NumericData::UInt8 { real, .. } => all(real, f64::from),
    })
}

fn sparse(mut array: Array, mut parts: Elements) -> Result<Array, Fault> {
    let mut indices = || parts.take_words().map(|words| words.into_iter().map(f64::from).collect::<Vec<_>>());
    let (rows, starts) = (indices()?, indices()?);
    let read = if parts.is_big_endian { f64::from_be_bytes } else { f64::from_le_bytes };
    let values: Vec<f64> = match parts.take()? {
        // MATLAB tags the single bytes of a logical array as doubles.
        (kind, bytes) if kind == UINT8 || bytes.len() == rows.len() => {
            bytes.iter().copied().map(f64::from).collect()
        }
        (DOUBLE, bytes) => bytes.as_chunks().0.iter().copied().map(read).collect(),
        _ => return Err("the sparse array holds integers; allowed: double or logical".into()),
    };
    array.add_compressed([&starts, &rows, &values], true)?;
    Ok(array)
}

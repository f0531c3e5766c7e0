//! NumPy's `.npy` and `.npz`, and SciPy's sparse matrices in the latter.

use super::archive::Packed;
use super::array::{Array, Named, Shape, too_large};
use super::binary::{Encoding, Kind, Room};
use crate::fault::Fault;
use crate::limits::check_connections;
use crate::text;
use homeolab_schema::Error;
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};
use std::io::{self, Read};

/// NumPy itself refuses a longer one, since parsing it may take very long.
const LONGEST_HEADER: usize = 10_000;

fn damaged<E>(_: E) -> Fault {
    "the .npy array is damaged or cut short; allowed: a file as numpy.save writes it".into()
}

/// Leaves `file` at its first number.
fn header(file: &mut dyn Read) -> Result<NpyHeader, Fault> {
    let mut header = vec![0; 12];
    file.read_exact(&mut header).map_err(damaged)?;
    let (start, length) = match header[6..] {
        [1, _, a, b, ..] => (10, u32::from_le_bytes([a, b, 0, 0]) as usize),
        [_, _, a, b, c, d] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
        _ => unreachable!("twelve bytes were read"),
    };
    if !(2..=LONGEST_HEADER).contains(&length) {
        return Err(damaged(()));
    }
    header.resize(start + length, 0);
    file.read_exact(&mut header[12..]).map_err(damaged)?;
    // npyz multiplies the sizes unchecked, and its parser takes exponential time in the depth of brackets.
    let fields = String::from_utf8_lossy(&header[start..]);
    let sizes = fields.split(|c: char| !c.is_ascii_digit()).filter_map(|size| size.parse::<f64>().ok());
    if fields.matches(['(', '[', '{']).count() > 8 {
        return Err("the array holds records; allowed: real numbers or booleans".into());
    } else if sizes.map(|size| size.max(1.0)).product::<f64>() > 1e18 {
        return Err(too_large(""));
    }
    NpyHeader::from_reader(&header[..]).map_err(damaged)
}

fn encoding(header: &NpyHeader) -> Result<Encoding, Fault> {
    let dtype = header.dtype();
    let known = |dtype: &DType| {
        let DType::Plain(plain) = dtype else { return None };
        let kind = match plain.type_char() {
            TypeChar::Float => Kind::Float,
            TypeChar::Int => Kind::Signed,
            TypeChar::Uint | TypeChar::Bool => Kind::Unsigned,
            _ => return None,
        };
        let is_big_endian = plain.endianness() == Endianness::Big;
        Some(Encoding { kind, bytes: plain.size_field() as usize, is_big_endian }).filter(|it| it.is_known())
    };
    known(&dtype).ok_or_else(|| {
        let kind = Error::quote(dtype.descr().trim_matches('\''));
        let fault = Fault::from(format!(
            "the array's type is {kind}; allowed: real numbers of up to 64 bits, or booleans"
        ));
        // `numpy.savez` pickles a sparse matrix or a dictionary as one object.
        let may_be_weights = match header.shape() {
            [] => header.uses_pickled_array(),
            [rows, columns] => rows == columns,
            _ => false,
        };
        if may_be_weights { fault.unread() } else { fault }
    })
}

/// Runs `read` on the numbers of a `.npy`.
fn with_numbers<T>(
    file: &Packed,
    read: impl FnOnce(&NpyHeader, &mut dyn Read) -> Result<T, Fault>,
) -> Result<T, Fault> {
    let mut file = file.clone();
    let mut source = file.open()?;
    let content = read(&header(&mut source)?, &mut source)?;
    // An archive compares its checksum only once its end is asked for.
    io::copy(&mut source.take(1), &mut io::sink()).map_err(damaged)?;
    Ok(content)
}

/// A vector becomes a column.
pub fn array(file: &Packed, room: &mut Room) -> Result<Array, Fault> {
    with_numbers(file, |header, source| {
        let shape = match *header.shape() {
            [] => Shape::of_full(1, 1),
            [rows] => Shape::of_full(rows, 1),
            [rows, columns] => Shape::of_full(rows, columns),
            ref shape => Err(format!("the array has {} dimensions; allowed: two", shape.len()).into()),
        }?;
        let values = encoding(header)?.numbers(source, shape.cells(), room)?;
        Ok(shape.filled(values, header.order() == Order::Fortran))
    })
}

/// The arrays of a `.npz`, by name.
pub fn archived(members: &[(String, Packed)]) -> Vec<Named> {
    let mut room = Room::new();
    let member = |name: &str| {
        members.iter().find(|member| member.0.strip_suffix(".npy") == Some(name)).map(|member| &member.1)
    };
    if ["format", "shape", "data"].iter().all(|name| member(name).is_some()) {
        return vec![(String::new(), sparse(member, &mut room))];
    }
    let named =
        |(name, file): &(String, Packed)| (name.trim_end_matches(".npy").to_owned(), array(file, &mut room));
    members.iter().map(named).collect()
}

/// As `scipy.sparse.save_npz` writes it. npyz's own reader for this would bring a second zip library.
fn sparse<'a, 'file: 'a>(
    member: impl Fn(&str) -> Option<&'a Packed<'file>>,
    room: &mut Room,
) -> Result<Array, Fault> {
    let needed = |name| member(name).ok_or_else(|| damaged(()));
    let sides = array(needed("shape")?, room)?;
    if sides.vector_length() != Some(2) || sides.shape.columns != 1 {
        return Err("the sparse array is no matrix; allowed: two dimensions".into());
    }
    let shape = Shape::of_sparse(sides.at(0, 0) as u64, sides.at(1, 0) as u64)?;
    // Three letters, as bytes or as UTF-32.
    let mut format = Vec::new();
    with_numbers(needed("format")?, |_, source| source.take(12).read_to_end(&mut format).map_err(damaged))?;
    format.retain(|&byte| byte != 0);
    if !matches!(&format[..], b"csr" | b"csc" | b"coo") {
        return Err("this sparse format is not read; allowed: csr, csc or coo, as from .tocsr()".into());
    }
    let values = with_numbers(needed("data")?, |header, source| {
        check_connections(header.len())?;
        encoding(header)?.numbers(source, header.len(), room)
    })?;
    let mut indices = |name| {
        with_numbers(needed(name)?, |header, source| encoding(header)?.indices(source, header.len(), room))
    };
    let mut array = if format != b"coo" {
        shape.compressed(indices("indptr")?, indices("indices")?, values, format == b"csc")?
    } else if member("coords").is_some() {
        let mut rows = indices("coords")?;
        let columns = rows.split_off(rows.len() / 2);
        shape.by_coordinates(rows, columns, values)?
    } else {
        shape.by_coordinates(indices("row")?, indices("col")?, values)?
    };
    if let Some(file) = member("names") {
        array.labels = texts(file, shape.rows, room)?;
    }
    if let Some(file) = member("corner") {
        array.corner = texts(file, 1, room)?.concat();
    }
    Ok(array)
}

/// An array of NumPy's texts, which are UTF-32 and padded with zeros.
fn texts(file: &Packed, count: usize, room: &mut Room) -> Result<Vec<String>, Fault> {
    with_numbers(file, |header, source| match header.dtype() {
        DType::Plain(plain)
            if plain.type_char() == TypeChar::UnicodeStr && header.shape() == [count as u64] =>
        {
            let is_big_endian = plain.endianness() == Endianness::Big;
            let (encoding, width) =
                (Encoding { kind: Kind::Unsigned, bytes: 4, is_big_endian }, plain.size_field());
            let letters = encoding.indices(source, width.saturating_mul(count as u64), room)?;
            let name = |letters: &[u32]| {
                let name: String = letters.iter().filter_map(|&letter| char::from_u32(letter)).collect();
                text::label(text::trim(&name))
            };
            Ok(letters.chunks(width.max(1) as usize).map(name).collect())
        }
        _ => Err(
            "its labels do not fit the matrix; allowed: in names a text for each neuron, and one in corner"
                .into(),
        ),
    })
}

//! NumPy's `.npy` format, versions 1 to 3: a Python dictionary, then the raw numbers.

use homeolab_schema::{Error, human};

use super::Fault;
use super::array::{Array, ShapeCheck, read_size};
use super::number::LARGEST;

/// `bytes` follow the magic string.
pub fn read(bytes: &[u8], check: ShapeCheck) -> Result<Array, Fault> {
    let damaged =
        || "the .npy header is damaged or cut short; allowed: a file as numpy.save writes it".to_owned();
    let (length, rest) = match bytes {
        [1, _, a, b, rest @ ..] => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
        [2 | 3, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        _ => return Err(damaged()),
    };
    let (header, data) = rest.split_at_checked(length as usize).ok_or_else(damaged)?;
    let header = String::from_utf8_lossy(header).replace(' ', "").replace('"', "'");
    let field = |key: &str, end: char| Some(header.split_once(key)?.1.split_once(end)?.0);
    let shape = field("'shape':(", ')').ok_or_else(damaged)?;
    let sizes: Option<Vec<_>> =
        shape.split_terminator(',').map(|size| read_size(size.trim_end_matches('L'))).collect();
    let [rows, columns] = sizes.ok_or_else(damaged)?[..] else {
        return Err(format!("the array has the shape {}; allowed: two dimensions", Error::quote(shape)));
    };
    check(rows, columns)?;

    let descr = field("'descr':'", '\'').unwrap_or("a record");
    let (width, value): (usize, fn(u64) -> f64) = match descr.trim_start_matches(['<', '>', '|', '=']) {
        "f8" => (8, f64::from_bits),
        "f4" => (4, |bits| f32::from_bits(bits as u32).into()),
        "f2" => (2, half),
        "i8" => (8, |bits| bits as i64 as f64),
        "i4" => (4, |bits| (bits as i32).into()),
        "i2" => (2, |bits| (bits as i16).into()),
        "i1" => (1, |bits| (bits as i8).into()),
        "u8" => (8, |bits| bits as f64),
        "u4" => (4, |bits| bits as f64),
        "u2" => (2, |bits| bits as f64),
        "u1" | "b1" => (1, |bits| bits as f64),
        _ => {
            return Err(format!(
                "the array's type is {}; allowed: real numbers of up to 64 bits, or booleans",
                Error::quote(descr)
            ));
        }
    };
    if data.len() != rows * columns * width {
        let (found, wanted) = (human::count(data.len()), human::count(rows * columns * width));
        return Err(format!(
            "the array has {found} bytes of data where its header declares {wanted}; allowed: one whole array"
        ));
    }
    let (is_big_endian, is_by_column) = (descr.starts_with('>'), header.contains("'fortran_order':True"));
    let mut array = Array::zeros(rows, columns);
    for (index, item) in data.chunks_exact(width).enumerate() {
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        let x = value(if is_big_endian {
            item.iter().fold(0, append)
        } else {
            item.iter().rev().fold(0, append)
        });
        let (row, column) =
            if is_by_column { (index % rows, index / rows) } else { (index / columns, index % columns) };
        if x.is_nan() || x.abs() > LARGEST {
            let cause = if x.is_nan() { "NaN is not a number" } else { "the entry is too large" };
            return Err(format!(
                "row {}, column {}: {cause}; allowed: finite numbers up to 1e30 in size",
                row + 1,
                column + 1
            ));
        }
        array.values[row * columns + column] = x;
    }
    Ok(array)
}

/// IEEE half precision.
fn half(bits: u64) -> f64 {
    let (exponent, fraction) = ((bits >> 10 & 31) as i32, (bits & 1023) as f64);
    let size = match exponent {
        0 => libm::scalbn(fraction, -24),
        31 => f64::INFINITY * if fraction == 0.0 { 1.0 } else { 0.0 },
        _ => libm::scalbn(1024.0 + fraction, exponent - 25),
    };
    if bits >> 15 == 0 { size } else { -size }
}

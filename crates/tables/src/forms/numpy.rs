//! NumPy's `.npy` and `.npz`, and SciPy's sparse matrices in the latter.

use super::array::{Array, Named};
use crate::fault::Fault;
use homeolab_schema::Error;
use npyz::{DType, Deserialize, NpyFile, Order, TypeChar};

/// NumPy itself refuses a longer one, since parsing it may take very long.
const LONGEST_HEADER: usize = 10_000;

fn damaged() -> Fault {
    "the .npy array is damaged or cut short; allowed: a file as numpy.save writes it".into()
}

fn open(bytes: &[u8]) -> Result<NpyFile<&[u8]>, Fault> {
    let (length, rest) = match bytes.get(6..).unwrap_or_default() {
        [1, _, a, b, rest @ ..] => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
        [_, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        _ => return Err(damaged()),
    };
    let header =
        rest.get(..length as usize).filter(|header| header.len() <= LONGEST_HEADER).ok_or_else(damaged)?;
    // npyz multiplies the sizes unchecked, and its parser takes exponential time in the depth of brackets.
    let sizes = String::from_utf8_lossy(header);
    let sizes = sizes.split(|c: char| !c.is_ascii_digit()).filter_map(|size| size.parse::<f64>().ok());
    if header.iter().filter(|byte| b"([{".contains(byte)).count() > 8 {
        return Err("the array holds records; allowed: real numbers or booleans".into());
    } else if sizes.map(|size| size.max(1.0)).product::<f64>() > 1e18 {
        return Err(
            "the array is too large; allowed: as many numbers as 1 to 2,000 neurons have weights".into()
        );
    }
    NpyFile::new(bytes).map_err(|_| damaged())
}

fn numbers(file: NpyFile<&[u8]>) -> Result<Vec<f64>, Fault> {
    fn all<T: Deserialize>(file: NpyFile<&[u8]>, convert: fn(T) -> f64) -> Result<Vec<f64>, Fault> {
        let mut values = Vec::new();
        for item in file.data::<T>().map_err(|_| damaged())? {
            values.push(convert(item.map_err(|_| damaged())?));
        }
        Ok(values)
    }
    let dtype = file.dtype();
    let kind =
        if let DType::Plain(kind) = &dtype { Some((kind.type_char(), kind.size_field())) } else { None };
    match kind {
        Some((TypeChar::Float, 8)) => all::<f64>(file, |x| x),
        Some((TypeChar::Float, 4)) => all::<f32>(file, f64::from),
        Some((TypeChar::Float, 2)) => all::<npyz::half::f16>(file, f64::from),
        Some((TypeChar::Int, 8)) => all::<i64>(file, |x| x as f64),
        Some((TypeChar::Int, 4)) => all::<i32>(file, f64::from),
        Some((TypeChar::Int, 2)) => all::<i16>(file, f64::from),
        Some((TypeChar::Int, 1)) => all::<i8>(file, f64::from),
        Some((TypeChar::Uint, 8)) => all::<u64>(file, |x| x as f64),
        Some((TypeChar::Uint, 4)) => all::<u32>(file, f64::from),
        Some((TypeChar::Uint, 2)) => all::<u16>(file, f64::from),
        Some((TypeChar::Uint, 1)) => all::<u8>(file, f64::from),
        Some((TypeChar::Bool, _)) => all::<bool>(file, f64::from),
        _ => {
            let kind = Error::quote(dtype.descr().trim_matches('\''));
            Err(format!("the array's type is {kind}; allowed: real numbers of up to 64 bits, or booleans")
                .into())
        }
    }
}

/// A vector becomes a column.
pub fn array(bytes: &[u8]) -> Result<Array, Fault> {
    let file = open(bytes)?;
    let array = match *file.shape() {
        [] => Array::new(1, 1),
        [rows] => Array::new(rows, 1),
        [rows, columns] => Array::new(rows, columns),
        ref shape => Err(format!("the array has {} dimensions; allowed: two", shape.len()).into()),
    }?;
    let is_by_column = file.order() == Order::Fortran;
    array.filled(numbers(file)?, is_by_column)
}

/// The arrays of a `.npz`, by name.
pub fn archived(members: &[(String, Vec<u8>)]) -> Vec<Named> {
    let member = |name: &str| {
        members.iter().find(|member| member.0.strip_suffix(".npy") == Some(name)).map(|member| &member.1[..])
    };
    if ["format", "shape", "data"].iter().all(|name| member(name).is_some()) {
        return vec![(String::new(), sparse(|name| open(member(name).ok_or_else(damaged)?)))];
    }
    members.iter().map(|(name, bytes)| (name.trim_end_matches(".npy").to_owned(), array(bytes))).collect()
}

/// As `scipy.sparse.save_npz` writes it. npyz's own reader for this would bring a second zip library.
fn sparse<'a>(member: impl Fn(&str) -> Result<NpyFile<&'a [u8]>, Fault>) -> Result<Array, Fault> {
    let list = |name| numbers(member(name)?);
    let [rows, columns] = list("shape")?[..] else { return Err(damaged()) };
    let (mut array, values) = (Array::new(rows as u64, columns as u64)?, list("data")?);
    // Three letters, as bytes or as UTF-32.
    let format: Vec<u8> = member("format")?.into_inner().iter().copied().filter(|&byte| byte != 0).collect();
    match &format[..] {
        b"csr" | b"csc" => {
            array.add_compressed([&list("indptr")?, &list("indices")?, &values], format == b"csc")?
        }
        b"coo" => {
            let places = list("coords").or_else(|_| Ok::<_, Fault>([list("row")?, list("col")?].concat()))?;
            if places.len() != 2 * values.len() {
                return Err(damaged());
            }
            for (entry, &value) in values.iter().enumerate() {
                array.add(places[entry], places[values.len() + entry], value)?;
            }
        }
        _ => return Err("this sparse format is not read; allowed: csr, csc or coo, as from .tocsr()".into()),
    }
    Ok(array)
}

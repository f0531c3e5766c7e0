//! gzip and zip. The size that an archive declares is checked first, and what it really gives is capped too.

use crate::fault::Fault;
use crate::limits::{MOST_BYTES, check_size};
use std::io::{self, Cursor, Read, Write};
use zip::ZipArchive;

const MOST_MEMBERS: usize = 1000;
const UNPACKS: &str = "the file unpacks to";

fn damaged<E>(_: E) -> Fault {
    "the archive is damaged, cut short or locked; allowed: a whole file, compressed by deflate, without a password".into()
}

/// Copies all of `packed`, unless that takes `total` past the limit.
pub fn inflate(packed: &mut dyn Read, into: &mut dyn Write, total: &mut u64) -> Result<(), Fault> {
    *total += io::copy(&mut packed.take(MOST_BYTES as u64 + 1 - *total), into).map_err(damaged)?;
    check_size(UNPACKS, *total)
}

pub fn gunzip(bytes: &[u8]) -> Result<Vec<u8>, Fault> {
    /// Deflate packs no tighter. A larger claim is the end of a file that was cut short.
    const TIGHTEST: u64 = 1032;
    let declared = bytes.last_chunk().map_or(0, |size| u64::from(u32::from_le_bytes(*size)));
    let is_plausible = (TIGHTEST / 100..=TIGHTEST).contains(&(declared / bytes.len() as u64));
    if is_plausible {
        check_size("the file is cut short, or unpacks to", declared)?;
    }
    let mut unpacked = Vec::new();
    inflate(&mut flate2::read::MultiGzDecoder::new(bytes), &mut unpacked, &mut 0)?;
    Ok(unpacked)
}

fn open(bytes: &[u8]) -> Result<ZipArchive<Cursor<&[u8]>>, Fault> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.len() > MOST_MEMBERS {
        return Err(
            format!("the archive has {} members; allowed: up to {MOST_MEMBERS}", archive.len()).into()
        );
    }
    let mut declared = 0u64;
    for index in 0..archive.len() {
        declared = declared.saturating_add(archive.by_index_raw(index).map_err(damaged)?.size());
    }
    check_size(UNPACKS, declared)?;
    Ok(archive)
}

/// For an archive that a library will unpack without a cap.
pub fn check_zip(bytes: &[u8]) -> Result<(), Fault> {
    let (mut archive, mut total) = (open(bytes)?, 0);
    (0..archive.len()).try_for_each(|index| {
        inflate(&mut archive.by_index(index).map_err(damaged)?, &mut io::sink(), &mut total)
    })
}

/// The name and the bytes of each member, without folders and the hidden files that macOS adds.
pub fn unzip(bytes: &[u8]) -> Result<Vec<(String, Vec<u8>)>, Fault> {
    let (mut archive, mut total, mut members) = (open(bytes)?, 0, Vec::new());
    for index in 0..archive.len() {
        let (mut member, mut unpacked) = (archive.by_index(index).map_err(damaged)?, Vec::new());
        let name = String::from_utf8_lossy(member.name_raw()).into_owned();
        if name.rsplit('/').next().is_some_and(|file| !file.is_empty() && !file.starts_with('.')) {
            inflate(&mut member, &mut unpacked, &mut total)?;
            members.push((name, unpacked));
        }
    }
    Ok(members)
}

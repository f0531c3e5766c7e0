//! gzip and zip. The size that an archive declares is checked first, and what it really gives is capped too.

use crate::fault::Fault;
use crate::limits::{MOST_BYTES, MOST_WHOLE_BYTES, check_size};
use std::borrow::Cow;
use std::io::{self, Cursor, Read};
use std::rc::Rc;
use zip::ZipArchive;

const MOST_MEMBERS: usize = 1000;
pub const UNPACKS: &str = "the file unpacks to";

pub fn damaged<E>(_: E) -> Fault {
    "the archive is damaged, cut short or locked; allowed: a whole file, compressed by deflate, without a password".into()
}

/// A zip's bytes, which its members share.
#[derive(Clone)]
pub struct Shared<'a>(Rc<Cow<'a, [u8]>>);

impl AsRef<[u8]> for Shared<'_> {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

/// A file that is unpacked only as it is read.
#[derive(Clone)]
pub enum Packed<'a> {
    Plain(&'a [u8]),
    Gzip(&'a [u8]),
    Member { archive: ZipArchive<Cursor<Shared<'a>>>, index: usize, declared: u64 },
}

impl<'a> Packed<'a> {
    /// The size that it claims, as far as that can be believed.
    pub fn declared(&self) -> u64 {
        /// Deflate packs no tighter. A larger claim is the end of a file that was cut short.
        const TIGHTEST: u64 = 1032;
        match self {
            Self::Plain(bytes) => bytes.len() as u64,
            Self::Gzip(bytes) => {
                let claim = bytes.last_chunk().map_or(0, |size| u64::from(u32::from_le_bytes(*size)));
                if claim / bytes.len() as u64 <= TIGHTEST { claim } else { 0 }
            }
            Self::Member { declared, .. } => *declared,
        }
    }

    pub fn check_declared(&self, most: usize) -> Result<(), Fault> {
        let what = match self {
            Self::Plain(_) => "the file has",
            Self::Gzip(_) => "the file is cut short, or unpacks to",
            Self::Member { .. } => UNPACKS,
        };
        check_size(what, self.declared(), most)
    }

    pub fn open(&mut self) -> Result<Box<dyn Read + '_>, Fault> {
        Ok(match self {
            Self::Plain(bytes) => Box::new(*bytes),
            Self::Gzip(bytes) => Box::new(flate2::bufread::MultiGzDecoder::new(*bytes)),
            Self::Member { archive, index, .. } => Box::new(archive.by_index(*index).map_err(damaged)?),
        })
    }

    /// Its first `count` bytes, or all if it has fewer.
    pub fn start(&self, count: usize) -> Result<Vec<u8>, Fault> {
        let mut start = Vec::new();
        self.clone().open()?.take(count as u64).read_to_end(&mut start).map_err(damaged)?;
        Ok(start)
    }

    pub fn whole(&self) -> Result<Cow<'a, [u8]>, Fault> {
        self.check_declared(MOST_WHOLE_BYTES)?;
        if let Self::Plain(bytes) = self {
            return Ok((*bytes).into());
        }
        let bytes = self.start(MOST_WHOLE_BYTES + 1)?;
        check_size(UNPACKS, bytes.len() as u64, MOST_WHOLE_BYTES).map(|()| bytes.into())
    }

    /// Unpacks it and keeps nothing, unless that takes `total` past `most`.
    pub fn measure(&self, total: &mut u64, most: usize) -> Result<(), Fault> {
        let room = most as u64 + 1 - *total;
        *total += io::copy(&mut self.clone().open()?.take(room), &mut io::sink()).map_err(damaged)?;
        check_size(UNPACKS, *total, most)
    }
}

/// Every member of a zip with its name.
fn all_members(bytes: Cow<'_, [u8]>, most: usize) -> Result<Vec<(String, Packed<'_>)>, Fault> {
    let mut archive = ZipArchive::new(Cursor::new(Shared(bytes.into()))).map_err(damaged)?;
    if archive.len() > MOST_MEMBERS {
        return Err(
            format!("the archive has {} members; allowed: up to {MOST_MEMBERS}", archive.len()).into()
        );
    }
    let (mut members, mut total) = (Vec::new(), 0u64);
    for index in 0..archive.len() {
        let member = archive.by_index_raw(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(member.name_raw()).into_owned();
        let declared = member.size();
        drop(member);
        total = total.saturating_add(declared);
        members.push((name, Packed::Member { archive: archive.clone(), index, declared }));
    }
    check_size(UNPACKS, total, most).map(|()| members)
}

/// For an archive that a library will unpack without a cap.
pub fn check_zip(bytes: &[u8]) -> Result<(), Fault> {
    let mut total = 0;
    let members = all_members(bytes.into(), MOST_WHOLE_BYTES)?;
    members.iter().try_for_each(|(_, member)| member.measure(&mut total, MOST_WHOLE_BYTES))
}

/// The members of a zip by name, without folders and the hidden files that macOS adds.
pub fn members(bytes: Cow<'_, [u8]>) -> Result<Vec<(String, Packed<'_>)>, Fault> {
    let is_shown =
        |name: &str| name.rsplit('/').next().is_some_and(|file| !file.is_empty() && !file.starts_with('.'));
    let mut members = all_members(bytes, MOST_BYTES)?;
    members.retain(|(name, _)| is_shown(name));
    Ok(members)
}

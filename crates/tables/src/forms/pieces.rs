//! A long text in pieces of whole lines, as it is unpacked.

use super::archive::{Packed, UNPACKS, damaged};
use crate::fault::Fault;
use crate::limits::{MOST_BYTES, check_size};
use crate::text;
use std::io::Read;

/// Bytes. The first piece settles the layout and the decimal mark, and each later one takes a few ms.
const FIRST: usize = 2_000_000;
const LATER: usize = 1_000_000;
/// The last piece has at least so many, so that it holds all notes under a table.
const TAIL: usize = 50_000;

/// Whether the file has more than one piece, in an encoding that can be cut at any line end.
pub fn is_long_text(file: &Packed) -> bool {
    file.start(FIRST + TAIL).is_ok_and(|start| {
        let is_utf8 = str::from_utf8(&start).map_or_else(|fault| fault.error_len().is_none(), |_| true);
        start.len() == FIRST + TAIL && is_utf8 && !start.contains(&0)
    })
}

pub struct Pieces<'a, 'file> {
    source: Box<dyn Read + 'a>,
    declared: u64,
    /// The file, until `declared` is its true size.
    unmeasured: Option<Packed<'file>>,
    /// What has been unpacked but not handed out, and how much has been unpacked in all.
    held: Vec<u8>,
    unpacked: u64,
    has_ended: bool,
}

impl<'a, 'file> Pieces<'a, 'file> {
    pub fn of(file: &'a mut Packed<'file>) -> Result<Self, Fault> {
        let (declared, unmeasured) = (file.declared(), Some(file.clone()));
        Ok(Self {
            source: file.open()?,
            declared,
            unmeasured,
            held: Vec::new(),
            unpacked: 0,
            has_ended: false,
        })
    }

    /// Whether the last piece has been taken.
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// How much has been taken, from 0 to 1.
    pub fn share(&self) -> f64 {
        self.unpacked as f64 / self.declared.max(self.unpacked) as f64
    }

    /// The next piece, without the end of its last line.
    pub fn take(&mut self) -> Result<String, Fault> {
        let size = if self.unpacked == 0 { FIRST } else { LATER };
        let wanted = (size + TAIL).saturating_sub(self.held.len());
        self.held.reserve(wanted);
        let count = (&mut self.source).take(wanted as u64).read_to_end(&mut self.held).map_err(damaged)?;
        (self.unpacked, self.has_ended) = (self.unpacked + count as u64, count < wanted);
        check_size(UNPACKS, self.unpacked, MOST_BYTES)?;
        // A file that has understated its size is measured before more of it is read.
        if let Some(file) = self.unmeasured.take_if(|_| self.unpacked > self.declared) {
            self.declared = 0;
            file.measure(&mut self.declared, MOST_BYTES)?;
        }
        let last = |end: u8| self.held[..size].iter().rposition(|&byte| byte == end);
        let end = if self.has_ended { Some(self.held.len()) } else { last(b'\n').or_else(|| last(b'\r')) };
        let end = end.ok_or("a line is longer than 1 MB; allowed: one row of the table a line")?;
        // With room for the line end that a table puts back.
        let mut piece = String::with_capacity(end + 1);
        piece += text::decode(&self.held[..end]).trim_end_matches('\r');
        self.held.drain(..self.held.len().min(end + 1));
        Ok(piece)
    }
}

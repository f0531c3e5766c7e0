//! An `.xls` keeps each text once, and calamine copies it into every cell that refers to it as it opens the file.
//! This adds up those copies beforehand. The records are those of [MS-XLS], section 2.4.

use crate::{MOST_TEXT, TOO_MUCH_TEXT, damaged};
use std::io::{Cursor, Read};

const SHARED_TEXTS: u16 = 0x00FC;
const CONTINUATION: u16 = 0x003C;
const TEXT_CELL: u16 = 0x00FD;

pub fn check(bytes: &[u8]) -> Result<(), String> {
    let (mut file, mut stream) = (cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?, Vec::new());
    // Older formats, whose stream has another name, share no texts.
    if let Ok(mut workbook) = file.open_stream("Workbook") {
        workbook.read_to_end(&mut stream).map_err(damaged)?;
    }
    let mut from_table = records(&stream).skip_while(|record| record.0 != SHARED_TEXTS);
    let first = from_table.next().and_then(|record| record.1.get(8..)).unwrap_or_default();
    let later = from_table.take_while(|record| record.0 == CONTINUATION).map(|record| record.1);
    let mut table = Table { block: first, later };
    let lengths: Vec<usize> = std::iter::from_fn(|| table.next_length()).collect();
    let length_of = |cell: &[u8]| lengths.get(u32::from_le_bytes(*cell.get(6..)?.first_chunk()?) as usize);
    let cells = records(&stream).filter(|record| record.0 == TEXT_CELL);
    let total: u64 = cells.filter_map(|record| length_of(record.1)).map(|&length| length as u64).sum();
    if total > MOST_TEXT as u64 { Err(TOO_MUCH_TEXT.into()) } else { Ok(()) }
}

/// The kind and the content of each.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let &[a, b, c, d] = stream.split_off(..4)?.first_chunk()?;
        Some((u16::from_le_bytes([a, b]), stream.split_off(..usize::from(u16::from_le_bytes([c, d])))?))
    })
}

/// What is left of the table of texts, which is cut into blocks.
struct Table<'a, Later> {
    block: &'a [u8],
    later: Later,
}

impl<'a, Later: Iterator<Item = &'a [u8]>> Table<'a, Later> {
    fn number(&mut self, bytes: usize) -> Option<usize> {
        while self.block.is_empty() {
            self.block = self.later.next()?;
        }
        Some(self.block.split_off(..bytes)?.iter().rfold(0, |number, &byte| number << 8 | usize::from(byte)))
    }

    /// Passes a text, and gives the number of its letters.
    fn next_length(&mut self) -> Option<usize> {
        let (length, mut flags) = (self.number(2)?, self.number(1)?);
        let formats = if flags & 8 == 0 { 0 } else { 4 * self.number(2)? };
        let phonetics = if flags & 4 == 0 { 0 } else { self.number(4)? };
        let mut left = length;
        loop {
            let width = 1 + (flags & 1);
            let here = left.min(self.block.len() / width);
            (self.block, left) = (&self.block[here * width..], left - here);
            if left == 0 {
                break;
            }
            // Each block says anew how wide its letters are.
            self.block = self.later.next()?;
            flags = self.number(1)?;
        }
        (0..formats.saturating_add(phonetics)).try_for_each(|_| self.number(1).map(drop))?;
        Some(length)
    }
}

//! Runs of binary numbers, read a block at a time as their file is unpacked.

use crate::fault::Fault;
use crate::limits::MOST_CONNECTIONS;
use npyz::half::f16;
use std::io::Read;

const BLOCK_BYTES: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Float,
    Signed,
    Unsigned,
}

#[derive(Clone, Copy)]
pub struct Encoding {
    pub kind: Kind,
    pub bytes: usize,
    pub is_big_endian: bool,
}

/// How many more numbers a file may hold, in all its arrays together.
pub struct Room(u64);

impl Room {
    /// Enough for the largest sparse matrix, by coordinates, and some more beside it.
    pub fn new() -> Self {
        Self(7 * MOST_CONNECTIONS as u64 / 2)
    }

    pub fn take(&mut self, count: u64) -> Result<usize, Fault> {
        let problem = "the file's arrays are too large together; allowed: up to 70 million numbers in a file";
        self.0 = self.0.checked_sub(count).ok_or_else(|| Fault::from(problem).unread())?;
        Ok(count as usize)
    }
}

fn cut_short<E>(_: E) -> Fault {
    "the array is damaged or cut short; allowed: a whole file".into()
}

impl Encoding {
    /// Whether numbers of this kind and size can be read.
    pub fn is_known(self) -> bool {
        matches!(self.bytes, 2 | 4 | 8) || (self.bytes == 1 && self.kind != Kind::Float)
    }

    pub fn numbers(self, source: &mut dyn Read, count: u64, room: &mut Room) -> Result<Vec<f64>, Fault> {
        self.read(source, room.take(count)?, |x| x)
    }

    /// A negative or a huge one becomes the largest, which lies outside every matrix.
    pub fn indices(self, source: &mut dyn Read, count: u64, room: &mut Room) -> Result<Vec<u32>, Fault> {
        self.read(source, room.take(count)?, |x| if x >= 0.0 { x as u32 } else { u32::MAX })
    }

    fn read<T>(self, source: &mut dyn Read, count: usize, cast: impl Fn(f64) -> T) -> Result<Vec<T>, Fault> {
        let (mut values, mut buffer) =
            (Vec::with_capacity(count), vec![0; BLOCK_BYTES.min(count * self.bytes)]);
        while values.len() < count {
            let block = &mut buffer[..BLOCK_BYTES.min((count - values.len()) * self.bytes)];
            source.read_exact(block).map_err(cut_short)?;
            if self.is_big_endian {
                block.chunks_mut(self.bytes).for_each(<[u8]>::reverse);
            }
            macro_rules! each {
                ($type:ty, $number:expr) => {
                    values.extend(
                        block.as_chunks().0.iter().map(|&bytes| cast($number(<$type>::from_le_bytes(bytes)))),
                    )
                };
            }
            match (self.kind, self.bytes) {
                (Kind::Float, 8) => each!(f64, f64::from),
                (Kind::Float, 4) => each!(f32, f64::from),
                (Kind::Float, _) => each!(f16, f64::from),
                (Kind::Signed, 8) => each!(i64, |x| x as f64),
                (Kind::Signed, 4) => each!(i32, f64::from),
                (Kind::Signed, 2) => each!(i16, f64::from),
                (Kind::Signed, _) => each!(i8, f64::from),
                (Kind::Unsigned, 8) => each!(u64, |x| x as f64),
                (Kind::Unsigned, 4) => each!(u32, f64::from),
                (Kind::Unsigned, 2) => each!(u16, f64::from),
                (Kind::Unsigned, _) => each!(u8, f64::from),
            }
        }
        Ok(values)
    }
}

//! MATLAB's `.mat`, versions 5 to 7, read as it is unpacked.
//!
//! The library matfile unpacks without a cap, passes over sparse arrays and structs, and gives up on a file at the
//! first variable that it does not know.

use super::archive::UNPACKS;
use super::array::{Array, Named, Shape};
use super::binary::{Encoding, Kind, Room};
use crate::fault::Fault;
use crate::limits::{MOST_BYTES, check_connections, check_size};
use std::io::{self, Read};

const HEADER_BYTES: usize = 128;
const MOST_VARIABLES: usize = 1000;
const MOST_NESTED: usize = 8;
/// Of the flags, the shape or the names of a variable.
const LONGEST_DESCRIPTION: u64 = 1 << 20;

// Types of elements.
const UINT8: u32 = 2;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;

// Classes of arrays, and the flags beside them.
const CELL: u32 = 1;
const STRUCT: u32 = 2;
const TEXT: u32 = 4;
const SPARSE: u32 = 5;
const LAST_NUMERIC: u32 = 15;
const FUNCTION: u32 = 16;
const OPAQUE: u32 = 17;
const LOGICAL: u32 = 0x200;
const COMPLEX: u32 = 0x800;

fn damaged<E>(_: E) -> Fault {
    "the .mat file is damaged or cut short; allowed: a whole file".into()
}

/// An element's type, and its length in bytes.
#[derive(Clone, Copy)]
struct Tag(u32, u64);

struct Walk {
    is_big_endian: bool,
    room: Room,
    /// The bytes of the variables so far.
    unpacked: u64,
    found: Vec<Named>,
}

/// The numeric variables by name, with those inside structs and cells, as `net.W` and `trials{2}`.
pub fn variables(bytes: &[u8]) -> Result<Vec<Named>, Fault> {
    if bytes.starts_with(b"MATLAB 7.3") {
        return Err(
            "the .mat file has version 7.3, which is HDF5; allowed: 5 to 7, as from save(…, '-v7')".into()
        );
    }
    let (header, mut rest) = bytes.split_at(HEADER_BYTES);
    let mut walk =
        Walk { is_big_endian: header.ends_with(b"MI"), room: Room::new(), unpacked: 0, found: Vec::new() };
    while rest.len() >= 8 {
        walk.element(&mut rest, |walk, tag, content| match tag.0 {
            COMPRESSED => {
                let mut unpacked = io::BufReader::new(flate2::read::ZlibDecoder::new(content));
                walk.element(&mut unpacked, Walk::top_variable)?;
                // The checksum is compared only once the end is asked for.
                io::copy(&mut unpacked.take(8), &mut io::sink()).map(drop).map_err(damaged)
            }
            _ => walk.top_variable(tag, content),
        })?;
    }
    Ok(walk.found)
}

impl Walk {
    fn word(&self, bytes: [u8; 4]) -> u32 {
        if self.is_big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
    }

    /// Runs `read` on the content of the next element, and passes over what that leaves of it.
    fn element<T>(
        &mut self,
        source: &mut dyn Read,
        read: impl FnOnce(&mut Self, Tag, &mut dyn Read) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let mut word = [0; 4];
        source.read_exact(&mut word).map_err(damaged)?;
        let first = self.word(word);
        // Up to four bytes share eight with their tag.
        let (tag, padded) = if first >> 16 == 0 {
            source.read_exact(&mut word).map_err(damaged)?;
            let length = u64::from(self.word(word));
            (Tag(first, length), if first == COMPRESSED { length } else { length.next_multiple_of(8) })
        } else {
            (Tag(first & 0xffff, u64::from(first >> 16).min(4)), 4)
        };
        let mut content = source.take(tag.1);
        let value = read(self, tag, &mut content)?;
        io::copy(&mut content, &mut io::sink()).map_err(damaged)?;
        if content.limit() > 0 {
            return Err(damaged(()));
        }
        io::copy(&mut source.take(padded - tag.1), &mut io::sink()).map_err(damaged)?;
        Ok(value)
    }

    fn description(&mut self, source: &mut dyn Read) -> Result<Vec<u8>, Fault> {
        self.element(source, |_, _, content| {
            let mut bytes = Vec::new();
            content.take(LONGEST_DESCRIPTION).read_to_end(&mut bytes).map_err(damaged)?;
            Ok(bytes)
        })
    }

    fn words(&mut self, source: &mut dyn Read) -> Result<Vec<u32>, Fault> {
        Ok(self.description(source)?.as_chunks().0.iter().map(|&word| self.word(word)).collect())
    }

    fn top_variable(&mut self, tag: Tag, content: &mut dyn Read) -> Result<(), Fault> {
        self.unpacked += tag.1;
        check_size(UNPACKS, self.unpacked, MOST_BYTES)?;
        self.variable(tag, content, None, 0)
    }

    /// `path` names a variable that lies `depth` deep in structs and cells.
    fn variable(
        &mut self,
        tag: Tag,
        source: &mut dyn Read,
        path: Option<&str>,
        depth: usize,
    ) -> Result<(), Fault> {
        match tag {
            Tag(MATRIX, 0) => return Ok(()),
            Tag(MATRIX, _) => {}
            _ => return Err(damaged(())),
        }
        let flags = *self.words(source)?.first().ok_or_else(|| damaged(()))?;
        let class = flags & 0xff;
        let sides = if class == OPAQUE { Vec::new() } else { self.words(source)? };
        let own_name = String::from_utf8_lossy(&self.description(source)?).into_owned();
        let name = path.unwrap_or(&own_name);
        let count = sides.iter().fold(1u64, |count, &side| count.saturating_mul(side.into()));
        let array = match class {
            // MATLAB keeps the insides of its objects in a variable without a name.
            _ if name.is_empty() => return Ok(()),
            TEXT | FUNCTION => return Ok(()),
            CELL if depth < MOST_NESTED => {
                return (1..=count).try_for_each(|k| self.inner(source, &format!("{name}{{{k}}}"), depth));
            }
            STRUCT if depth < MOST_NESTED => return self.fields(source, name, count, depth),
            SPARSE..=LAST_NUMERIC => self.array(source, flags, &sides),
            OPAQUE if self.is_remark(source)? => return Ok(()),
            _ => {
                let problem =
                    "it is an object, such as a table or a graph; allowed: a plain or a sparse array";
                Err(Fault::from(problem).unread())
            }
        };
        // A list may hold thousands of vectors, such as spike times, and none of them is a table.
        let is_listed = name.contains(['{', '(']);
        if !is_listed || sides.iter().all(|&side| side > 1) {
            self.found.push((name.to_owned(), array));
        }
        if self.found.len() > MOST_VARIABLES {
            return Err(format!("the file has too many variables; allowed: up to {MOST_VARIABLES}").into());
        }
        Ok(())
    }

    /// Whether an object is of a class that holds no numbers.
    fn is_remark(&mut self, source: &mut dyn Read) -> Result<bool, Fault> {
        let (_system, class) = (self.description(source)?, self.description(source)?);
        Ok(matches!(&class[..], b"string" | b"categorical" | b"datetime"))
    }

    fn inner(&mut self, source: &mut dyn Read, path: &str, depth: usize) -> Result<(), Fault> {
        self.element(source, |walk, tag, content| walk.variable(tag, content, Some(path), depth + 1))
    }

    /// Those of each of `count` structs in turn.
    fn fields(&mut self, source: &mut dyn Read, name: &str, count: u64, depth: usize) -> Result<(), Fault> {
        let width = self.words(source)?.first().map_or(1, |&width| width.max(1) as usize);
        let names = self.description(source)?;
        for k in (1..=count).take_while(|_| !names.is_empty()) {
            let owner = if count == 1 { name.to_owned() } else { format!("{name}({k})") };
            for field in names.chunks(width) {
                let field =
                    String::from_utf8_lossy(field.split(|&byte| byte == 0).next().unwrap_or_default());
                self.inner(source, &format!("{owner}.{field}"), depth)?;
            }
        }
        Ok(())
    }

    /// Numbers may be stored in any type that holds them, whatever the class of their array.
    fn encoding(&self, Tag(kind, length): Tag) -> Result<(Encoding, u64), Fault> {
        let (kind, bytes) = match kind {
            1 => (Kind::Signed, 1),
            UINT8 => (Kind::Unsigned, 1),
            3 => (Kind::Signed, 2),
            4 => (Kind::Unsigned, 2),
            5 => (Kind::Signed, 4),
            6 => (Kind::Unsigned, 4),
            7 => (Kind::Float, 4),
            9 => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            _ => return Err(damaged(())),
        };
        Ok((Encoding { kind, bytes, is_big_endian: self.is_big_endian }, length / bytes as u64))
    }

    fn array(&mut self, source: &mut dyn Read, flags: u32, sides: &[u32]) -> Result<Array, Fault> {
        let [rows, columns] = match *sides {
            _ if flags & COMPLEX != 0 => return Err("the array is complex; allowed: real numbers".into()),
            [rows, columns] => [rows, columns].map(u64::from),
            _ => return Err(format!("the array has {} dimensions; allowed: two", sides.len()).into()),
        };
        if flags & 0xff == SPARSE {
            return self.sparse(source, Shape::of_sparse(rows, columns)?, flags & LOGICAL != 0);
        }
        let shape = Shape::of_full(rows, columns)?;
        self.element(source, |walk, tag, content| match walk.encoding(tag)? {
            (encoding, count) if count == shape.cells() => {
                Ok(shape.filled(encoding.numbers(content, count, &mut walk.room)?, true))
            }
            _ => Err(damaged(())),
        })
    }

    fn sparse(&mut self, source: &mut dyn Read, shape: Shape, is_logical: bool) -> Result<Array, Fault> {
        let mut indices = || {
            self.element(source, |walk, tag, content| {
                let (encoding, count) = walk.encoding(tag)?;
                check_connections(count).map_err(Fault::unread)?;
                encoding.indices(content, count, &mut walk.room)
            })
        };
        let (rows, starts) = (indices()?, indices()?);
        let stored = starts.last().map_or(0, |&count| u64::from(count));
        let values = self.element(source, |walk, Tag(kind, length), content| {
            // MATLAB tags the single bytes of a logical array as doubles.
            let is_bytes = is_logical && length < 8 * stored;
            let (encoding, count) = walk.encoding(Tag(if is_bytes { UINT8 } else { kind }, length))?;
            encoding.numbers(content, count, &mut walk.room)
        })?;
        shape.compressed(starts, rows, values, true)
    }
}

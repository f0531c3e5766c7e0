//! The Matrix Market exchange format: a banner, a size, then entries by coordinate or column by column.

use homeolab_connections::{Builder, Connection};
use homeolab_schema::Error;

use super::array::{Array, Shape};
use crate::fault::Fault;
use crate::grid::number::LARGEST;
use crate::limits::check_connections;
use crate::text;

/// The words of a line, and its number.
struct Line<'a>(usize, &'a [&'a str]);

impl Line<'_> {
    fn refuse(&self, column: usize, allowed: &str) -> Fault {
        let word = self.1.get(column).map_or_else(|| "the end of the line".into(), |word| Error::quote(word));
        format!("line {}, column {}: {word} cannot stand here; allowed: {allowed}", self.0, column + 1).into()
    }

    /// The place of a word among `words`.
    fn choice(&self, column: usize, words: &[&str]) -> Result<usize, Fault> {
        let place = self
            .1
            .get(column)
            .and_then(|given| words.iter().position(|word| word.eq_ignore_ascii_case(given)));
        place.ok_or_else(|| self.refuse(column, &words.join(", ")))
    }

    fn size(&self, column: usize) -> Result<usize, Fault> {
        // Not `usize`, so that every platform refuses the same files.
        let size = self.1.get(column).and_then(|word| word.parse::<u32>().ok());
        size.map(|size| size as usize).ok_or_else(|| self.refuse(column, "a whole number up to 4 billion"))
    }

    /// From 0.
    fn index(&self, column: usize, count: usize) -> Result<usize, Fault> {
        let index = self.size(column)?.checked_sub(1).filter(|&index| index < count);
        index.ok_or_else(|| self.refuse(column, &format!("an index from 1 to {count}")))
    }

    fn number(&self, column: usize) -> Result<f64, Fault> {
        let value =
            self.1.get(column).and_then(|word| word.parse().ok()).filter(|x: &f64| x.abs() <= LARGEST);
        value.ok_or_else(|| self.refuse(column, "a finite number up to 1e30 in size, with a decimal point"))
    }

    fn ends_at(&self, column: usize) -> Result<(), Fault> {
        if self.1.len() > column { Err(self.refuse(column, "the end of the line")) } else { Ok(()) }
    }
}

#[derive(Clone, Copy)]
struct Banner {
    is_sparse: bool,
    has_values: bool,
    /// The factor from an entry to its mirror image, or 0 if it has none.
    mirror: f64,
}

impl Banner {
    fn of(line: &Line) -> Result<Self, Fault> {
        const FIELDS: [&str; 5] = ["real", "integer", "double", "unsigned-integer", "pattern"];
        let is_sparse = line.choice(2, &["array", "coordinate"])? == 1;
        let has_values = line.choice(3, &FIELDS[..4 + usize::from(is_sparse)])? < 4;
        let mirror = [0.0, 1.0, -1.0][line.choice(4, &["general", "symmetric", "skew-symmetric"])?];
        Ok(Self { is_sparse, has_values, mirror })
    }

    /// Where a column of a full array begins.
    fn first_row(self, column: usize) -> usize {
        if self.mirror == 0.0 { 0 } else { column + usize::from(self.mirror < 0.0) }
    }
}

/// All that follows the banner.
struct Body {
    banner: Banner,
    shape: Shape,
    /// The line of the size, and the number of entries that it declares.
    size_line: usize,
    declared: usize,
    found: usize,
    /// The row and the column of a full array's next entry.
    next: (usize, usize),
    /// Whether the entries of a symmetric matrix lie below the diagonal.
    is_lower: Option<bool>,
    entries: Builder,
}

impl Body {
    fn new(banner: Banner, size: &Line) -> Result<Self, Fault> {
        let (rows, columns) = (size.size(0)?, size.size(1)?);
        size.ends_at(2 + usize::from(banner.is_sparse))?;
        let here = |fault: Fault| fault.at(&format!("line {}", size.0));
        let shape = Shape::of_sparse(rows as u64, columns as u64).map_err(here)?;
        if banner.mirror != 0.0 && rows != columns {
            return Err(size.refuse(1, "as many columns as rows in a symmetric matrix"));
        }
        let declared = if banner.is_sparse {
            check_connections(size.size(2)? as u64).map_err(here)?;
            size.size(2)?
        } else {
            Shape::of_full(rows as u64, columns as u64).map_err(here)?;
            (0..columns).map(|column| rows - banner.first_row(column)).sum()
        };
        let (next, entries) = ((banner.first_row(0), 0), Builder::default());
        Ok(Self { banner, shape, size_line: size.0, declared, found: 0, next, is_lower: None, entries })
    }

    fn place(&mut self, line: &Line) -> Result<(usize, usize), Fault> {
        if self.banner.is_sparse {
            return Ok((line.index(0, self.shape.rows)?, line.index(1, self.shape.columns)?));
        }
        let (row, column) = self.next;
        self.next = if row + 1 < self.shape.rows {
            (row + 1, column)
        } else {
            (self.banner.first_row(column + 1), column + 1)
        };
        Ok((row, column))
    }

    fn take(&mut self, line: &Line) -> Result<(), Fault> {
        let Banner { is_sparse, has_values, mirror } = self.banner;
        if self.found == self.declared {
            let allowed =
                format!("no more than the {} entries that line {} declares", self.declared, self.size_line);
            return Err(line.refuse(0, &allowed));
        }
        self.found += 1;
        let ((row, column), value_at) = (self.place(line)?, 2 * usize::from(is_sparse));
        let weight = if has_values { line.number(value_at)? } else { 1.0 };
        line.ends_at(value_at + usize::from(has_values))?;
        self.entries.add(Connection { target: row, source: column, weight });
        if mirror != 0.0 && row != column {
            if *self.is_lower.get_or_insert(row > column) != (row > column) {
                return Err(line.refuse(
                    0,
                    "entries on one side of the diagonal only, as the banner declares a symmetry",
                ));
            }
            self.entries.add(Connection { target: column, source: row, weight: mirror * weight });
        }
        Ok(())
    }
}

/// A file of which some lines have been read.
#[derive(Default)]
pub struct Market {
    lines: usize,
    banner: Option<Banner>,
    body: Option<Body>,
}

impl Market {
    /// Takes the next whole lines.
    pub fn take(&mut self, piece: &str) -> Result<(), Fault> {
        let mut words = Vec::new();
        for line in text::lines(piece) {
            words.clear();
            words.extend(text::trim(line).split_whitespace());
            self.lines += 1;
            let line = Line(self.lines, &words);
            match (self.banner, &mut self.body) {
                _ if words.is_empty() => {}
                (None, _) => self.banner = Some(Banner::of(&line)?),
                _ if words[0].starts_with('%') => {}
                (Some(banner), None) => self.body = Some(Body::new(banner, &line)?),
                (_, Some(body)) => body.take(&line)?,
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Array, Fault> {
        let Body { shape, size_line, declared, found, entries, .. } =
            self.body.ok_or("the file ends before its size; allowed: a line with the rows and columns")?;
        if found < declared {
            let problem =
                format!("line {size_line} declares {declared} entries, but the file ends after {found}");
            return Err(format!("{problem}; allowed: a whole file").into());
        }
        Ok(shape.built(entries))
    }
}

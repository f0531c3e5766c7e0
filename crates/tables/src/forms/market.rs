//! The Matrix Market exchange format: a banner, a size, then entries by coordinate or column by column.

use homeolab_schema::Error;

use super::array::Array;
use crate::fault::Fault;
use crate::grid::number::LARGEST;
use crate::text;

/// The words of a line, and its number.
struct Line<'a>(usize, Vec<&'a str>);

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

pub fn read(text: &str) -> Result<Array, Fault> {
    let lines = text::lines(text)
        .zip(1..)
        .map(|(line, number)| Line(number, text::trim(line).split_whitespace().collect()));
    let mut lines = lines.filter(|line| !line.1.is_empty());
    let banner = lines.next().unwrap_or(Line(1, Vec::new()));
    let is_sparse = banner.choice(2, &["array", "coordinate"])? == 1;
    let has_values = banner.choice(
        3,
        &["real", "integer", "double", "unsigned-integer", "pattern"][..4 + usize::from(is_sparse)],
    )? < 4;
    let mirror = [0.0, 1.0, -1.0][banner.choice(4, &["general", "symmetric", "skew-symmetric"])?];

    let mut lines = lines.filter(|line| !line.1[0].starts_with('%'));
    let shape =
        lines.next().ok_or("the file ends before its size; allowed: a line with the rows and columns")?;
    let (rows, columns) = (shape.size(0)?, shape.size(1)?);
    shape.ends_at(2 + usize::from(is_sparse))?;
    let mut array =
        Array::new(rows as u64, columns as u64).map_err(|fault| fault.at(&format!("line {}", shape.0)))?;
    if mirror != 0.0 && rows != columns {
        return Err(shape.refuse(1, "as many columns as rows in a symmetric matrix"));
    }
    let first_row = |column| if mirror == 0.0 { 0 } else { column + usize::from(mirror < 0.0) };
    let mut places = (0..columns).flat_map(|column| (first_row(column)..rows).map(move |row| (row, column)));
    let declared = if is_sparse { shape.size(2)? } else { places.clone().count() };

    let (mut found, mut triangle) = (0, None);
    for line in lines {
        if found == declared {
            return Err(line
                .refuse(0, &format!("no more than the {declared} entries that line {} declares", shape.0)));
        }
        found += 1;
        let (row, column) = if is_sparse {
            (line.index(0, rows)?, line.index(1, columns)?)
        } else {
            places.next().unwrap_or_default()
        };
        let value_at = 2 * usize::from(is_sparse);
        let value = if has_values { line.number(value_at)? } else { 1.0 };
        line.ends_at(value_at + usize::from(has_values))?;
        array.add(row as f64, column as f64, value)?;
        if mirror != 0.0 && row != column {
            if *triangle.get_or_insert(row > column) != (row > column) {
                return Err(line.refuse(
                    0,
                    "entries on one side of the diagonal only, as the banner declares a symmetry",
                ));
            }
            array.add(column as f64, row as f64, mirror * value)?;
        }
    }
    if found < declared {
        return Err(format!(
            "line {} declares {declared} entries, but the file ends after {found}; allowed: a whole file",
            shape.0
        )
        .into());
    }
    Ok(array)
}

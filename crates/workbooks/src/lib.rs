//! The sheets of an Excel or OpenDocument workbook, as tab-separated text.
//!
//! Internal to homeolab. It is a crate of its own so that a page downloads it only when a workbook arrives.

mod links;
mod shared_texts;
mod survey;

use calamine::{Data, Dimensions, ExcelDateTime, Ods, Range, Reader, Xls, XlsOptions, Xlsx};
use std::fmt::Display;
use std::io::Cursor;

/// From the corner A1 to the last cell in use, summed over the sheets.
const MOST_CELLS: usize = 20_000_000;
/// Bytes of a sheet, whose cells can all refer to one long text.
const MOST_TEXT: usize = 128_000_000;
/// A spreadsheet keeps 15 digits, so it has rounded any longer whole number.
const FIRST_ROUNDED: f64 = 1e15;
/// In days from the spreadsheet's epoch. An earlier date is an elapsed time in the format of a clock.
const FIRST_DATE: f64 = 366.0;
const TOO_MUCH_TEXT: &str = "a sheet holds too much text; allowed: up to 128 MB";

/// The row and the column from 0, and the text.
type Cell = (usize, usize, String);

/// A name, and the text or why it cannot be read. Line n of the text is row n of the sheet.
pub type Sheet = (String, Result<String, String>);

pub fn sheets(bytes: &[u8]) -> Result<Vec<Sheet>, String> {
    // calamine can panic on a damaged .xls. In a browser that ends only this module, and the worker refuses the file.
    std::panic::catch_unwind(|| open(bytes)).unwrap_or_else(|_| Err(damaged("it is damaged")))
}

fn open(bytes: &[u8]) -> Result<Vec<Sheet>, String> {
    let file = Cursor::new(bytes);
    if !bytes.starts_with(b"PK") {
        shared_texts::check(bytes)?;
        let mut options = XlsOptions::default();
        options.max_cells = MOST_CELLS;
        each_sheet(Xls::new_with_options(file, options).map_err(damaged)?, |book, name| {
            let cells = cells_of_range(book, name)?;
            check_calculated(book, name, &cells)?;
            filled_down(cells, &book.merge_cells_by_sheet_name(name).map_err(damaged)?)
        })
    } else if let Ok(book) = survey::check_ods(bytes).map(|()| Ods::new(file.clone()))? {
        each_sheet(book, cells_of_range)
    } else {
        let is_uncalculated = survey::is_uncalculated(bytes)?;
        each_sheet(Xlsx::new(file).map_err(damaged)?, |book, name| {
            let mut cells = streamed_cells(book, name, is_uncalculated)?;
            links::uncover(book, name, &mut cells)?;
            filled_down(cells, &book.merge_cells_by_sheet_name(name).map_err(damaged)?)
        })
    }
}

fn damaged(cause: impl Display) -> String {
    let cause: String = cause.to_string().chars().filter(|c| !c.is_control()).take(80).collect();
    format!(
        "the workbook cannot be opened ({cause}); allowed: a whole .xlsx, .xls or .ods without a password"
    )
}

fn each_sheet<'a, Book: Reader<Cursor<&'a [u8]>>>(
    mut book: Book,
    cells_of: impl Fn(&mut Book, &str) -> Result<Vec<Cell>, String>,
) -> Result<Vec<Sheet>, String> {
    let is_table = |sheet: &&calamine::Sheet| sheet.typ == calamine::SheetType::WorkSheet;
    let names: Vec<_> =
        book.sheets_metadata().iter().filter(is_table).map(|sheet| sheet.name.clone()).collect();
    let (mut sheets, mut room) = (Vec::new(), MOST_CELLS);
    for name in names {
        let mut cells = match cells_of(&mut book, &name) {
            Ok(cells) => cells,
            Err(problem) => {
                sheets.push((name, Err(problem)));
                continue;
            }
        };
        cells.retain(|cell| !cell.2.is_empty());
        cells.sort_by_key(|cell| (cell.0, cell.1));
        cells.dedup_by_key(|cell| (cell.0, cell.1));
        let rows = cells.last().map_or(0, |cell| cell.0.saturating_add(1));
        let columns = cells.iter().map(|cell| cell.1.saturating_add(1)).max().unwrap_or(0);
        room = room.checked_sub(rows.saturating_mul(columns)).ok_or_else(|| {
            format!("a sheet reaches to row {rows} and column {columns}; allowed: 20 million cells in all")
        })?;
        sheets.push((name, Ok(tab_separated(cells, rows, columns))));
    }
    Ok(sheets)
}

fn cells_of_range<'a, Book>(book: &mut Book, name: &str) -> Result<Vec<Cell>, String>
where
    Book: Reader<Cursor<&'a [u8]>, Error: Display>,
{
    let range: Range<Data> = book.worksheet_range(name).map_err(damaged)?;
    let (top, left) = range.start().unwrap_or_default();
    let place = |(row, column, value)| (top as usize + row, left as usize + column, text(value));
    Ok(range.used_cells().map(place).collect())
}

fn uncalculated(row: usize, column: usize) -> String {
    let (row, column) = (row as u64 + 1, column as u64 + 1);
    format!(
        "row {row}, column {column} holds a formula that has not been calculated; {}",
        survey::RECALCULATE
    )
}

/// xlwt saves an empty text as the value of every formula. `cells` are in order.
fn check_calculated(book: &mut Xls<Cursor<&[u8]>>, name: &str, cells: &[Cell]) -> Result<(), String> {
    let formulas = book.worksheet_formula(name).map_err(damaged)?;
    let (top, left) = formulas.start().unwrap_or_default();
    let places =
        || formulas.used_cells().map(|(row, column, _)| (top as usize + row, left as usize + column));
    let has_value = |place| {
        cells
            .binary_search_by_key(&place, |cell| (cell.0, cell.1))
            .is_ok_and(|index| !cells[index].2.is_empty())
    };
    let first = places().next().filter(|_| !places().any(has_value));
    first.map_or(Ok(()), |(row, column)| Err(uncalculated(row, column)))
}

/// Takes no memory for the empty cells, of which a small file can claim billions.
fn streamed_cells(
    book: &mut Xlsx<Cursor<&[u8]>>,
    name: &str,
    is_uncalculated: bool,
) -> Result<Vec<Cell>, String> {
    let (mut reader, mut cells) = (book.worksheet_cells_reader(name).map_err(damaged)?, Vec::new());
    let mut room = MOST_TEXT;
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
        let ((row, column), link) = (cell.pos, cell.formula.as_ref().and_then(links::in_formula));
        let (is_computed, value) =
            (cell.formula.is_some() && link.is_none(), link.map_or_else(|| cell.value.into(), Data::String));
        if is_computed && (is_uncalculated || value == Data::Empty) {
            return Err(uncalculated(row as usize, column as usize));
        }
        let text = text(&value);
        room = room.checked_sub(text.len()).ok_or(TOO_MUCH_TEXT)?;
        cells.push((row as usize, column as usize, text));
    }
    Ok(cells)
}

/// Repeats a merged label in each of its rows. Along a row it stays single, since it may be a title or a note.
fn filled_down(mut cells: Vec<Cell>, merged: &[Dimensions]) -> Result<Vec<Cell>, String> {
    cells.retain(|cell| !cell.2.is_empty());
    cells.sort_by_key(|cell| (cell.0, cell.1));
    let (last_row, mut copies, mut room) = (cells.last().map_or(0, |cell| cell.0), Vec::new(), MOST_TEXT);
    for region in merged {
        let (top, column) = (region.start.0 as usize, region.start.1 as usize);
        let Ok(place) = cells.binary_search_by_key(&(top, column), |cell| (cell.0, cell.1)) else { continue };
        let label = &cells[place].2;
        for row in top + 1..=last_row.min(region.end.0 as usize) {
            room = room.checked_sub(size_of::<Cell>() + label.len()).ok_or(TOO_MUCH_TEXT)?;
            copies.push((row, column, label.clone()));
        }
    }
    cells.append(&mut copies);
    Ok(cells)
}

/// `2025-03-03 21:00:00`, or for a duration `36:00:00`. The serial number would pass for a measurement.
fn time_text(time: &ExcelDateTime) -> String {
    let (sign, milliseconds, date) = if time.is_duration() || time.as_f64() < FIRST_DATE {
        let sign = if time.as_f64() < 0.0 { "-" } else { "" };
        (sign, (time.as_f64().abs() * 86_400_000.0).round() as u64, String::new())
    } else {
        let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
        let seconds = (u64::from(hour) * 60 + u64::from(minute)) * 60 + u64::from(second);
        ("", 1000 * seconds + u64::from(milli), format!("{year}-{month:02}-{day:02} "))
    };
    let (seconds, rest) = (milliseconds / 1000, milliseconds % 1000);
    let fraction = if rest == 0 { String::new() } else { format!(".{rest:03}") };
    format!("{date}{sign}{:02}:{:02}:{:02}{fraction}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

fn text(value: &Data) -> String {
    match value {
        Data::Float(x) if x.abs() >= FIRST_ROUNDED => format!("{x:.14E}").replace('E', "E+"),
        // A text like 1.234 may separate thousands, but a number does not.
        Data::Float(x) if x.to_string().split_once('.').is_some_and(|parts| parts.1.len() == 3) => {
            format!("{x}0")
        }
        Data::DateTime(time) => time_text(time),
        Data::String(text) if text.contains('"') => {
            format!("\"{}\"", text.replace(char::is_control, " ").replace('"', "\"\""))
        }
        other => other.to_string().replace(char::is_control, " "),
    }
}

fn tab_separated(cells: Vec<Cell>, rows: usize, columns: usize) -> String {
    let (mut text, mut cells) = (String::new(), cells.into_iter().peekable());
    for row in 0..rows {
        for column in 0..columns {
            text.extend(cells.next_if(|cell| (cell.0, cell.1) == (row, column)).map(|cell| cell.2));
            text.push(if column + 1 < columns { '\t' } else { '\n' });
        }
    }
    text
}

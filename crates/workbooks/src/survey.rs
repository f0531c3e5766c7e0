//! What calamine does not tell of a workbook, or would find out too late.

use crate::{MOST_CELLS, MOST_TEXT, damaged};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use std::io::{Cursor, Read};

pub const RECALCULATE: &str =
    "allowed: a workbook that a spreadsheet program has calculated and saved, or one with plain numbers";

/// The text of a member, or nothing if there is none.
fn member(bytes: &[u8], name: &str) -> Result<String, String> {
    let (mut archive, mut content) = (zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?, Vec::new());
    if let Ok(member) = archive.by_name(name) {
        member.take(MOST_TEXT as u64).read_to_end(&mut content).map_err(damaged)?;
    }
    Ok(String::from_utf8_lossy(&content).into_owned())
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    Some(tag.try_get_attribute(name).ok()??.value.into_owned())
}

/// Whether an `.xlsx` asks for its formulas to be calculated when it is opened. XlsxWriter does, and saves 0 for each.
pub fn is_uncalculated(bytes: &[u8]) -> Result<bool, String> {
    let text = member(bytes, "xl/workbook.xml")?;
    let mut reader = Reader::from_str(&text);
    loop {
        match reader.read_event().map_err(damaged)? {
            Event::Start(tag) | Event::Empty(tag) if tag.local_name().as_ref() == "calcPr" => {
                return Ok(matches!(attribute(&tag, "fullCalcOnLoad").as_deref(), Some("1" | "true")));
            }
            Event::Eof => return Ok(false),
            _ => {}
        }
    }
}

/// The bytes of text in a cell of an `.ods`, once `reader` has passed its `tag`.
fn cell_text(reader: &mut Reader<&[u8]>, tag: &BytesStart) -> Result<f64, String> {
    let mut bytes = 0.0;
    loop {
        match reader.read_event().map_err(damaged)? {
            Event::End(end) if end.name() == tag.name() => return Ok(bytes),
            Event::Eof => return Err(damaged("it is cut short")),
            // A paragraph, a tab or a run of spaces.
            Event::Start(inner) => bytes += repeats(&inner, "text:c"),
            Event::Text(text) => bytes += text.len() as f64,
            _ => bytes += 1.0,
        }
    }
}

fn repeats(tag: &BytesStart, name: &str) -> f64 {
    attribute(tag, name).and_then(|count| count.parse::<u64>().ok()).unwrap_or(1) as f64
}

/// An `.ods` can state a cell once for millions of places, and calamine makes every copy as it opens the file.
pub fn check_ods(bytes: &[u8]) -> Result<(), String> {
    let content = member(bytes, "content.xml")?;
    let mut reader = Reader::from_str(&content);
    reader.config_mut().expand_empty_elements = true;
    // In this sheet: the rows so far, the present row's repeats and its columns so far, and the corner of all in use.
    let (mut rows, mut row_repeats, mut columns, mut used) = (0.0, 1.0, 0.0, (0.0, 0.0_f64));
    let (mut earlier_cells, mut text) = (0.0, 0.0);
    loop {
        let tag = match reader.read_event().map_err(damaged)? {
            Event::Start(tag) => tag,
            Event::Eof => return Ok(()),
            _ => continue,
        };
        match tag.local_name().as_ref() {
            "table" => (earlier_cells, rows, used) = (earlier_cells + used.0 * used.1, 0.0, (0.0, 0.0)),
            "table-row" => {
                row_repeats = repeats(&tag, "table:number-rows-repeated").max(1.0);
                (rows, columns) = (rows + row_repeats, 0.0);
            }
            "table-cell" | "covered-table-cell" => {
                let (copies, inner) =
                    (repeats(&tag, "table:number-columns-repeated"), cell_text(&mut reader, &tag)?);
                let (has_value, formula) = (tag.contains("value"), attribute(&tag, "table:formula"));
                columns += copies;
                if formula.is_some() && !has_value && inner == 0.0 {
                    return Err(format!(
                        "row {rows}, column {columns} holds a formula with no saved value; {RECALCULATE}"
                    ));
                } else if has_value || formula.is_some() {
                    let outer = ["office:string-value", "office:date-value", "office:time-value"]
                        .map(|name| attribute(&tag, name));
                    let outer: usize = outer.iter().chain([&formula]).flatten().map(String::len).sum();
                    used = (rows, used.1.max(columns));
                    text += row_repeats * copies * (inner + outer as f64);
                }
            }
            _ => {}
        }
        if earlier_cells + used.0 * used.1 > MOST_CELLS as f64 || text > MOST_TEXT as f64 {
            return Err(
                "its sheets are too large; allowed: 20 million cells and 128 MB of text in all".into()
            );
        }
    }
}

//! A table of students' links. Every row is kept as it stands: none is a comment, a title or a total.

use crate::fault::Fault;
use crate::forms::Part;
use crate::grid::split::{self, Row};
use crate::text;

fn is_link(cell: &str) -> bool {
    ["lab=", "lab%3D", "lab-3D"].iter().any(|start| cell.contains(start))
}

/// The rows of all parts that hold a link, or else those of the first.
pub fn read(parts: &[Part]) -> Result<Vec<Vec<String>>, Fault> {
    // Its students would go missing without a word.
    parts.iter().try_for_each(Part::check_readable)?;
    let texts: Vec<_> =
        parts.iter().filter_map(|part| part.text().ok()).filter(|(text, _)| is_link(text)).collect();
    let texts = if texts.is_empty() { vec![parts[0].text()?] } else { texts };
    Ok(texts.iter().flat_map(|(text, separator)| rows(text, *separator)).collect())
}

fn rows(source: &str, separator: Option<u8>) -> Vec<Vec<String>> {
    let declared = text::lines(source).next().and_then(split::declared_separator);
    let lines: Vec<_> = text::lines(source).skip(usize::from(declared.is_some())).collect();
    let separator = separator.or(declared).unwrap_or_else(|| find_separator(&lines));
    let text = lines.join("\n");
    // A quote that is never closed would swallow the rows after it.
    let rows: Vec<Row> = match text.matches('"').count() % 2 {
        0 => split::rows(&text, 0, separator, 0).collect(),
        _ => lines.iter().flat_map(|line| split::rows(line, 0, separator, 0)).collect(),
    };
    let header = rows.iter().take_while(|row| !row.cells.iter().any(is_link)).map(|row| row.span).max();
    let cells = |row: &Row| {
        let mut cells: Vec<_> = row.cells.iter().map(str::to_owned).collect();
        let is_bare = |cell: &String| is_link(cell) && !text.contains(&format!("{cell}\""));
        if let Some(link) = cells.iter().position(is_bare).filter(|_| separator == b',') {
            let surplus = header.filter(|&width| width > link).map(|width| row.span.saturating_sub(width));
            let end = link + 1 + pieces_of_link(&cells[link + 1..], surplus);
            let whole = cells[link..end].join(",");
            cells.splice(link..end, [whole]);
        }
        cells
    };
    rows.iter().map(cells).collect()
}

/// A tab or a semicolon if most lines with a link have one outside quotes, else a comma.
fn find_separator(lines: &[&str]) -> u8 {
    let with_links: Vec<_> = lines.iter().filter(|line| is_link(line)).collect();
    let is_common = |separator: u8| {
        let has = |line: &&&&str| {
            let outside = line.replace("&amp;", "&").split('"').step_by(2).collect::<String>();
            outside.contains(char::from(separator))
        };
        2 * with_links.iter().filter(has).count() > with_links.len()
    };
    [b'\t', b';'].into_iter().find(|&separator| is_common(separator)).unwrap_or(b',')
}

/// How many of the cells after a link without quotes belong to it, as in `taus=10ms,50ms`.
///
/// `surplus` is the number of cells that the row has more than its header.
fn pieces_of_link(after: &[String], surplus: Option<usize>) -> usize {
    let possible = after.iter().take_while(|cell| !cell.is_empty() && !is_link(cell)).count();
    let keyed = after[..possible]
        .iter()
        .rposition(|cell| cell.contains(['=', '<', '>']) && !cell.contains(' '))
        .map_or(0, |last| last + 1);
    let is_number =
        |cell: &&String| cell.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '-' | '+' | '.'));
    let listed = keyed + after[keyed..possible].iter().take_while(is_number).count();
    surplus.map_or(listed, |surplus| surplus.clamp(keyed, listed))
}

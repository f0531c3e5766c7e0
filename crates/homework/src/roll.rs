//! A table of answers, parted into its header and its students.

use crate::links_in;
use homeolab_schema::Error;

/// Words that name a column. Without one a row counts as a student, since a header that is marked harms nobody.
const HEADINGS: [&str; 22] = [
    "name",
    "id",
    "student",
    "email",
    "link",
    "links",
    "url",
    "answer",
    "response",
    "submission",
    "timestamp",
    "nom",
    "lien",
    "réponse",
    "antwort",
    "abgabe",
    "nombre",
    "enlace",
    "respuesta",
    "naam",
    "nome",
    "risposta",
];

pub struct Roll {
    /// Rows above the header. They hold no link.
    pub titles: Vec<Vec<String>>,
    /// Empty if the table has none.
    pub header: Vec<String>,
    pub students: Vec<Vec<String>>,
}

fn is_heading(cell: &str) -> bool {
    cell.to_lowercase().split(|letter: char| !letter.is_alphabetic()).any(|word| HEADINGS.contains(&word))
}

impl Roll {
    /// The header stands above the first link, and names that link's column.
    pub fn new(mut rows: Vec<Vec<String>>) -> Result<Self, Error> {
        let link_column = |cells: &[String]| cells.iter().position(|cell| !links_in(cell).is_empty());
        let first = rows.iter().enumerate().find_map(|(row, cells)| Some((row, link_column(cells)?)));
        let (first, column) = first.ok_or_else(|| {
            Error::new("answers", "no cell holds a link; allowed: a table with one link a row")
        })?;
        let is_header = |cells: &Vec<String>| {
            // "Student 7, no answer" has such words too, but a header names every column and numbers nobody.
            let is_numbered =
                cells.first().is_some_and(|cell| cell.contains(|letter: char| letter.is_ascii_digit()));
            cells.get(column).is_some_and(|cell| !cell.is_empty())
                && !is_numbered
                && (is_heading(&cells[0])
                    || cells.iter().any(|cell| HEADINGS.contains(&cell.to_lowercase().as_str())))
        };
        let students =
            rows.split_off(rows[..first].iter().position(is_header).map_or(0, |header| header + 1));
        Ok(Self { header: rows.pop().unwrap_or_default(), titles: rows, students })
    }
}

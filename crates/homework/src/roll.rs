//! A table of answers, parted into its header and its students.

use crate::links::{distinct, links_in};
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

/// Words that may stand beside those in a heading, as in "First name" or "Your link".
const QUALIFIERS: [&str; 12] =
    ["first", "last", "full", "family", "given", "user", "your", "address", "number", "e", "mail", "of"];

pub struct Roll {
    /// Rows above the header. They hold no link.
    pub titles: Vec<Vec<String>>,
    /// Empty if the table has none.
    pub header: Vec<String>,
    pub students: Vec<Vec<String>>,
}

/// Whether a cell names a column and says nothing else. `a@student.example.edu` and `no answer` do not.
fn is_heading(cell: &str) -> bool {
    let cell = cell.to_lowercase();
    let words = || cell.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_empty());
    !cell.contains('@')
        && words().any(|word| HEADINGS.contains(&word))
        && words().all(|word| HEADINGS.contains(&word) || QUALIFIERS.contains(&word))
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
                    || cells.iter().filter(|cell| is_heading(cell)).count() > 1
                    || cells.iter().any(|cell| ["name", "link", "url"].contains(&&*cell.to_lowercase())))
        };
        let students =
            rows.split_off(rows[..first].iter().position(is_header).map_or(0, |header| header + 1));
        let header = rows.pop().unwrap_or_default();
        Ok(Self { students, header, titles: rows })
    }

    /// The links that each student has handed in. A row may quote the task's own, which `is_task` knows: that is an
    /// answer only if the row has no other, and it stands in a column where others have answered.
    pub fn answers(&self, is_task: impl Fn(&str) -> bool) -> Vec<Vec<String>> {
        let links_of = |cells: &Vec<String>| {
            let links = cells
                .iter()
                .enumerate()
                .flat_map(|(column, cell)| links_in(cell).into_iter().map(move |link| (column, link)));
            links.partition::<Vec<_>, _>(|(_, link)| is_task(link))
        };
        let rows: Vec<_> = self.students.iter().map(links_of).collect();
        let columns: Vec<usize> = rows.iter().flat_map(|(_, own)| own).map(|(column, _)| *column).collect();
        let answer = |(mut quoted, own): (Vec<(usize, String)>, Vec<_>)| {
            quoted.retain(|(column, _)| columns.is_empty() || columns.contains(column));
            distinct(if own.is_empty() { quoted } else { own }.into_iter().map(|(_, link)| link).collect())
        };
        rows.into_iter().map(answer).collect()
    }
}

//! A table of answers with a mark for each student.

use crate::Roll;
use homeolab_export::csv_field;
use homeolab_schema::Error;

#[derive(Clone, Debug, PartialEq)]
pub enum Mark {
    Solved,
    /// With the conditions that fail.
    NotSolved(Vec<String>),
    Invalid(Error),
}

impl Mark {
    fn word(&self) -> &'static str {
        match self {
            Self::Solved => "solved",
            Self::NotSolved(_) => "not_solved",
            Self::Invalid(_) => "invalid",
        }
    }

    fn reason(&self) -> String {
        match self {
            Self::Solved => String::new(),
            Self::NotSolved(unmet) => format!("fails {}", unmet.join(" and ")),
            Self::Invalid(fault) => fault.to_string(),
        }
    }
}

pub struct Marks {
    pub roll: Roll,
    /// One for each student, in order.
    pub marks: Vec<Mark>,
}

impl Marks {
    /// The header and a row for each student, all of one width, with the mark and its reason in front.
    pub fn rows(&self) -> Vec<Vec<String>> {
        let Roll { header, students, .. } = &self.roll;
        let width = students.iter().map(Vec::len).fold(header.len(), usize::max);
        let row = |mark: &str, reason: &str, cells: &[String]| {
            let cells = (0..width).map(|column| cells.get(column).map_or("", String::as_str));
            [mark, reason].into_iter().chain(cells).map(str::to_owned).collect()
        };
        let marked =
            self.marks.iter().zip(students).map(|(mark, cells)| row(mark.word(), &mark.reason(), cells));
        std::iter::once(row("mark", "reason", header)).chain(marked).collect()
    }

    pub fn csv(&self) -> String {
        let line =
            |row: &Vec<String>| row.iter().map(|cell| csv_field(cell)).collect::<Vec<_>>().join(",") + "\n";
        self.rows().iter().map(line).collect()
    }

    /// The count of each mark, and what was left out.
    pub fn summary(&self) -> String {
        let count = |word| self.marks.iter().filter(|mark| mark.word() == word).count();
        let (solved, unsolved, invalid) = (count("solved"), count("not_solved"), count("invalid"));
        let titles = self.roll.titles.iter().map(|cells| Error::quote(cells.join(" ").trim()));
        let left_out: String =
            titles.map(|title| format!("; {title} stands above the header, and is left out")).collect();
        format!("{solved} solved, {unsolved} not solved, {invalid} invalid{left_out}")
    }
}

//! Two columns of a table, as the points of an f-I curve.

use homeolab_schema::{Error, human};

use super::array::Array;
use super::layout::{Layout, counts_up, is_number, is_word, names_a_total};
use super::number::stands_for_number;
use super::table::{Row, Table};
use super::{Fault, check_size, counted, some_of, text};

const MOST_POINTS: usize = 100_000;
const MOST_ARRAY_COLUMNS: usize = 100;

#[derive(Debug)]
pub struct Points {
    /// (input, rate), in the file's order.
    pub points: Vec<(f64, f64)>,
    /// The names of all columns but a row index. Without a header they are empty.
    pub names: Vec<String>,
    /// The places of the input and the rate among them.
    pub chosen: [usize; 2],
    pub warnings: Vec<String>,
}

fn refuse(fault: Fault) -> Error {
    Error::new("fi_curve", &fault)
}

fn too_many() -> Fault {
    let (rows, columns) = (human::count(MOST_POINTS), MOST_ARRAY_COLUMNS);
    format!("the table is too large; allowed: up to {rows} rows, and in an array up to {columns} columns")
}

impl Points {
    /// Reads the parameter `fi_curve`. `wanted` holds `fi_x` and `fi_y`: names, or positions from 1.
    pub fn read(bytes: &[u8], wanted: [&str; 2]) -> Result<Self, Error> {
        check_size(bytes).map_err(refuse)?;
        let fits = &|rows: usize, columns: usize| match rows.max(columns) <= MOST_POINTS
            && rows.min(columns) <= MOST_ARRAY_COLUMNS
        {
            true => Ok(()),
            false => Err(too_many()),
        };
        match Array::read(bytes, fits).map_err(refuse)? {
            Some(array) => Self::from_array(&array, wanted),
            None => Self::from_table(
                text::decode(bytes).and_then(|text| Table::new(&text)).map_err(refuse)?,
                wanted,
            ),
        }
    }

    fn from_array(array: &Array, wanted: [&str; 2]) -> Result<Self, Error> {
        // numpy.array([inputs, rates]) lies on its side.
        let is_lying = array.rows == 2 && array.columns > 2;
        let (count, width) = if is_lying { (array.columns, array.rows) } else { (array.rows, array.columns) };
        let names = vec![String::new(); width];
        let chosen = choose(&names, wanted)?;
        let at = |point, column| if is_lying { array.at(column, point) } else { array.at(point, column) };
        let points = (0..count).map(|point| (at(point, chosen[0]), at(point, chosen[1]))).collect();
        let warnings = is_lying.then(|| "The array has two rows, which were read as its columns.".to_owned());
        Ok(Self { points, names, chosen, warnings: warnings.into_iter().collect() })
    }

    fn from_table(table: Table, wanted: [&str; 2]) -> Result<Self, Error> {
        let mut layout = Layout::of(&table).map_err(refuse)?;
        if let (None, [first, second, ..]) = (layout.header, layout.body) {
            let is_name = |column| is_word(first.cell(column)) && is_number(second.cell(column));
            let is_pandas =
                first.cell(0).is_empty() && first.width() > 2 && counts_up(first.cells.iter().skip(1));
            if is_pandas || (0..first.width()).any(is_name) {
                table.warn(format!("Line {} was read as the names of the columns.", table.line(first)));
                layout.promote();
            }
        }
        let typical = layout.typical();
        let side = || layout.body.iter().map(|row| row.cell(0));
        // R names all columns but the one with its row names.
        let has_row_names = |header: &Row| {
            let is_side = !side().any(stands_for_number) || (counts_up(side()) && table.separator != b',');
            header.width() + 1 == typical.width() && is_side
        };
        let (index, names, model): (usize, Vec<_>, _) = match layout.header {
            Some(header) if has_row_names(header) => {
                (1, header.cells.iter().map(text::label).collect(), typical)
            }
            Some(header) if header.width() >= typical.width() || table.separator != b' ' => {
                let index = usize::from(header.cell(0).is_empty() || header.cell(0) == "Unnamed: 0");
                (index, header.cells.iter().skip(index).map(text::label).collect(), header)
            }
            title => {
                // Decimal commas between commas leave the header too short to be taken for one.
                let above = layout.titles.last().filter(|row| table.separator == b',' && row.width() > 1);
                let model = above.copied().unwrap_or(typical);
                layout.titles.extend(title);
                (0, vec![String::new(); typical.width()], model)
            }
        };
        table.skip(&layout.titles);
        let chosen = choose(&names, wanted)?;
        let mut points = Vec::new();
        for row in table.rows_from(layout.body[0].start) {
            // Between spaces an empty cell leaves no trace, and would shift the later ones.
            if row.width() > model.width() || (table.separator == b' ' && row.width() < model.width()) {
                return Err(refuse(table.refuse_width(&row, model)));
            } else if names_a_total(row.cell(0)) {
                return Err(refuse(table.refuse(
                    &row,
                    0,
                    "starts a row of totals; allowed: the points alone",
                )));
            } else if points.len() == MOST_POINTS {
                return Err(refuse(too_many()));
            }
            let [input, rate] = chosen.map(|column| table.number(&row, index + column).map_err(refuse));
            points.push((input?, rate?));
        }
        Ok(Self { points, names, chosen, warnings: table.warnings.take() })
    }
}

fn choose(names: &[String], wanted: [&str; 2]) -> Result<[usize; 2], Error> {
    let chosen = [find_column(names, "fi_x", wanted[0])?, find_column(names, "fi_y", wanted[1])?];
    if chosen[0] == chosen[1] {
        return Err(Error::new("fi_y", "it is the same column as fi_x; allowed: another column").with("fi_x"));
    }
    Ok(chosen)
}

/// By position, or by name without regard to case, spaces and punctuation, or to a unit in brackets.
fn find_column(names: &[String], key: &str, wanted: &str) -> Result<usize, Error> {
    if let Some(position) =
        wanted.parse::<usize>().ok().filter(|position| (1..=names.len()).contains(position))
    {
        return Ok(position - 1);
    }
    let spellings: [fn(&str) -> String; 3] =
        [text::label, letters, |name| letters(name.split(['(', '[']).next().unwrap_or(name))];
    let mut cause = "is not a column of fi_curve";
    for (round, spell) in spellings.into_iter().enumerate() {
        let wanted = spellings[round.min(1)](wanted);
        match (0..names.len())
            .filter(|&column| !wanted.is_empty() && spell(&names[column]) == wanted)
            .collect::<Vec<_>>()[..]
        {
            [] => {}
            [column] => return Ok(column),
            _ => cause = "fits several columns of fi_curve",
        }
    }
    let named =
        if names.iter().all(String::is_empty) { String::new() } else { format!(", or {}", some_of(names)) };
    let (given, columns, last) = (Error::quote(wanted), counted(names.len(), "column"), names.len());
    Err(Error::new(key, &format!("{given} {cause}, which has {columns}; allowed: 1 to {last}{named}")))
}

fn letters(name: &str) -> String {
    text::label(name).to_lowercase().replace([' ', '_', '-', '.', '(', ')', '[', ']'], "")
}

//! The names of neurons, and their order of first appearance in an edge list.

use crate::fault::Fault;
use crate::grid::{Grid, Row};
use crate::{MOST_NEURONS, counted, text};
use foldhash::HashMap;
use homeolab_schema::{Error, human};

/// A longer one is no name, and many of them would fill the memory.
const LONGEST_NAME: usize = 1000;

/// A cell of up to 23 bytes, with its length. It needs no second trip to memory to be compared.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ShortCell(u64, u64, u64);

impl ShortCell {
    fn of(cell: &str) -> Option<Self> {
        let (bytes, length) = (cell.as_bytes(), cell.len());
        let word = |start: usize| u64::from_le_bytes(*bytes[start..].first_chunk().expect("it is that long"));
        match length {
            0..8 => {
                Some(Self(bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)), length as u64, 0))
            }
            // The last word repeats the end of the middle one, which so has room for the length.
            8..24 => Some(Self(word(0), word((length - 8).min(8)) << 8 | length as u64, word(length - 8))),
            _ => None,
        }
    }
}

#[derive(Default)]
pub struct Neurons {
    labels: Vec<String>,
    by_label: HashMap<String, u32>,
    /// By a cell as the file spells it, so that most rows need one look and no thought.
    by_cell: HashMap<ShortCell, u32>,
}

impl Neurons {
    /// Those that a graph lists apart from its edges.
    pub fn listed(nodes: &[String]) -> Result<Self, Fault> {
        if nodes.len() > MOST_NEURONS {
            let (count, most) = (counted(nodes.len(), "neuron"), human::count(MOST_NEURONS));
            return Err(format!("the graph has {count}; allowed: 1 to {most}").into());
        }
        let mut neurons = Self::default();
        for node in nodes {
            neurons.place(text::label(node));
        }
        Ok(neurons)
    }

    pub fn count(&self) -> usize {
        self.labels.len()
    }

    /// The place of a neuron that an earlier cell has named in the same way.
    pub fn known(&self, cell: &str) -> Option<u32> {
        ShortCell::of(cell).map_or_else(|| self.by_label.get(cell), |short| self.by_cell.get(&short)).copied()
    }

    /// The same for many short cells. Their waits for memory then overlap, which makes it several times as quick.
    pub fn all_known<'a>(&self, cells: impl Iterator<Item = &'a str>) -> Vec<Option<u32>> {
        let cells: Vec<_> = cells.map(ShortCell::of).collect();
        cells.iter().map(|cell| self.by_cell.get(cell.as_ref()?).copied()).collect()
    }

    fn place(&mut self, label: String) -> u32 {
        *self.by_label.entry(label).or_insert_with_key(|label| {
            self.labels.push(label.clone());
            self.labels.len() as u32 - 1
        })
    }

    /// The place of the neuron that a cell names.
    pub fn read(&mut self, grid: &Grid, row: &Row, column: usize) -> Result<usize, Fault> {
        let cell = row.cell(column);
        if let Some(known) = self.known(cell) {
            return Ok(known as usize);
        } else if cell.is_empty() {
            return Err(grid.refuse(
                row,
                column,
                "names no neuron; allowed: a source and a target in every row",
            ));
        } else if cell.len() > LONGEST_NAME {
            return Err(grid.refuse(row, column, "is too long for a name; allowed: up to 1,000 letters"));
        }
        let place = self.place(name(grid, row, column)?);
        if self.count() > MOST_NEURONS {
            let problem =
                format!("is one neuron too many; allowed: up to {} neurons", human::count(MOST_NEURONS));
            return Err(grid.refuse(row, column, &problem));
        } else if let Some(short) = ShortCell::of(cell).filter(|_| self.by_cell.len() < 2 * MOST_NEURONS) {
            self.by_cell.insert(short, place);
        }
        Ok(place as usize)
    }

    pub fn warn_of_lookalikes(&self, grid: &Grid) {
        let mut seen = HashMap::default();
        for label in &self.labels {
            if let Some(other) = seen.insert(label.trim_end_matches('.').to_lowercase(), label) {
                let (one, other) = (Error::quote(other), Error::quote(label));
                return grid.warn(format!(
                    "{one} and {other} were read as two neurons, since labels must match exactly."
                ));
            }
        }
    }

    pub fn into_labels(self) -> Vec<String> {
        self.labels
    }
}

/// A numbered neuron is the same one when a program has written its number as `7.0` or `7.000e+00`.
pub fn name(grid: &Grid, row: &Row, column: usize) -> Result<String, Fault> {
    let cell = row.cell(column);
    // A name like 2e5 is no float that a program would write.
    let scientific = cell
        .split_once(['e', 'E'])
        .filter(|(digits, power)| digits.contains(['.', ',']) || power.starts_with('+'));
    let Some(digits) = scientific.map(|parts| parts.0).or(cell.strip_suffix(".0")) else {
        return Ok(text::label(cell));
    };
    match cell.replace(',', ".").parse::<f64>() {
        Ok(id) if id.fract() == 0.0 => {
            let shown = digits.bytes().filter(u8::is_ascii_digit).count();
            // Excel shortens numbers from 12 digits on, and floats hold 15.
            if id.abs() >= 1e15 || (id.abs() >= 1e11 && shown < (id.abs() as u64).to_string().len()) {
                let problem = "is an id that a spreadsheet has rounded, so neurons can no longer be told apart; \
                               allowed: the original file, or ids that were imported as text";
                return Err(grid.refuse(row, column, problem));
            }
            Ok((id as i64).to_string())
        }
        _ => Ok(text::label(cell)),
    }
}

#[test]
fn short_cells_differ_in_every_letter_and_in_length() {
    let changed =
        |length: usize, place: usize| (0..length).map(|k| if k == place { '1' } else { '0' }).collect();
    let cells: Vec<String> =
        (0..24).flat_map(|length| (0..=length).map(move |place| changed(length, place))).collect();
    let distinct: foldhash::HashSet<_> = cells.iter().flat_map(|cell| ShortCell::of(cell)).collect();
    assert_eq!(distinct.len(), cells.len());
}

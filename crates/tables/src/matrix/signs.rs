//! A column that says which edges inhibit: by ±1, in words, or by their transmitter.

use crate::fault::Fault;
use crate::grid::number::{is_gap, is_number};
use crate::grid::{Grid, Row};
use crate::{counted, is_auto, some_of};
use foldhash::HashMap;

const POSITIVE: &[&str] = &["+", "excitatory", "excitation", "exc", "e"];
const NEGATIVE: &[&str] = &["-", "−", "inhibitory", "inhibition", "inh", "i"];
const MOST_TRANSMITTERS: usize = 9;
const MOST_REMEMBERED: usize = 1000;

#[derive(Clone, Copy)]
enum Sign {
    Excites,
    Inhibits,
    Blank,
}

pub struct Signs {
    negative: Vec<String>,
    /// The transmitters that were read as excitatory.
    positive: Vec<String>,
    blanks: usize,
    by_cell: HashMap<String, Sign>,
}

impl Signs {
    /// `negative` lists transmitters.
    pub fn new(negative: &str) -> Self {
        let listed = if is_auto(negative) { "GABA" } else { negative };
        Self {
            negative: listed.split(',').map(|name| name.trim().to_owned()).collect(),
            positive: Vec::new(),
            blanks: 0,
            by_cell: HashMap::default(),
        }
    }

    /// Whether the cell would make its edge inhibit, if its column were read as signs.
    pub fn inhibits(&self, cell: &str) -> bool {
        let is_same = |name: &str| name.eq_ignore_ascii_case(cell);
        let stem = cell.strip_suffix("ergic").unwrap_or(cell);
        NEGATIVE.iter().copied().any(is_same)
            || self.negative.iter().any(|name| name.eq_ignore_ascii_case(stem))
    }

    pub fn apply(&mut self, grid: &Grid, row: &Row, column: usize, weight: f64) -> Result<f64, Fault> {
        let sign = match self.by_cell.get(row.cell(column)) {
            Some(&known) => known,
            None => self.read(grid, row, column)?,
        };
        match sign {
            Sign::Inhibits => return Ok(0.0 - weight.abs()),
            Sign::Blank => self.blanks += 1,
            Sign::Excites if weight < 0.0 => {
                let problem = "excites, but the weight is negative; allowed: signs that agree, or sign_column set to none";
                return Err(grid.refuse(row, column, problem).settled_by("sign_column"));
            }
            Sign::Excites => {}
        }
        Ok(weight)
    }

    fn read(&mut self, grid: &Grid, row: &Row, column: usize) -> Result<Sign, Fault> {
        let cell = row.cell(column);
        let number = if is_number(cell) { Some(grid.number(row, column)?) } else { None };
        let sign = if number.is_some_and(|number| number.abs() != 1.0) {
            let allowed = "1 or -1, excitatory or inhibitory, a transmitter, or another sign_column";
            return Err(grid
                .refuse(row, column, &format!("is no sign; allowed: {allowed}"))
                .settled_by("sign_column"));
        } else if number == Some(-1.0) || self.inhibits(cell) {
            Sign::Inhibits
        } else if is_gap(cell) {
            Sign::Blank
        } else {
            let is_transmitter =
                number.is_none() && !POSITIVE.iter().any(|word| word.eq_ignore_ascii_case(cell));
            if is_transmitter && self.positive.len() < MOST_TRANSMITTERS {
                self.positive.push(cell.to_owned());
            }
            Sign::Excites
        };
        if self.by_cell.len() < MOST_REMEMBERED {
            self.by_cell.insert(cell.to_owned(), sign);
        }
        Ok(sign)
    }

    pub fn tell(&self, grid: &Grid) {
        if !self.positive.is_empty() {
            let (positive, negative) = (some_of(&self.positive), some_of(&self.negative));
            grid.warn(format!("Edges with {positive} were read as excitatory. Only {negative} inhibits; list others in negative."));
        }
        if self.blanks > 0 {
            grid.warn(format!(
                "The sign is missing in {}, whose weights were kept as they are.",
                counted(self.blanks, "row")
            ));
        }
    }
}

//! A column that says which edges inhibit: by ±1, in words, or by their transmitter.

use crate::fault::Fault;
use crate::grid::number::{is_gap, is_number};
use crate::grid::{Grid, Row};
use crate::{counted, is_auto, some_of};

const POSITIVE: &[&str] = &["+", "excitatory", "excitation", "exc", "e"];
const NEGATIVE: &[&str] = &["-", "−", "inhibitory", "inhibition", "inh", "i"];
const MOST_TRANSMITTERS: usize = 9;

pub struct Signs {
    negative: Vec<String>,
    /// The transmitters that were read as excitatory.
    positive: Vec<String>,
    blanks: usize,
}

impl Signs {
    /// `negative` lists transmitters.
    pub fn new(negative: &str) -> Self {
        let listed = if is_auto(negative) { "GABA" } else { negative };
        Self {
            negative: listed.split(',').map(|name| name.trim().to_owned()).collect(),
            positive: Vec::new(),
            blanks: 0,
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
        let cell = row.cell(column);
        let sign = if is_number(cell) { Some(grid.number(row, column)?) } else { None };
        if sign.is_some_and(|sign| sign.abs() != 1.0) {
            let allowed = "1 or -1, excitatory or inhibitory, a transmitter, or another sign_column";
            return Err(grid
                .refuse(row, column, &format!("is no sign; allowed: {allowed}"))
                .settled_by("sign_column"));
        } else if sign == Some(-1.0) || self.inhibits(cell) {
            return Ok(0.0 - weight.abs());
        } else if is_gap(cell) {
            self.blanks += 1;
        } else if weight < 0.0 {
            let problem =
                "excites, but the weight is negative; allowed: signs that agree, or sign_column set to none";
            return Err(grid.refuse(row, column, problem).settled_by("sign_column"));
        } else if sign.is_none()
            && !POSITIVE.iter().any(|word| word.eq_ignore_ascii_case(cell))
            && self.positive.len() < MOST_TRANSMITTERS
            && !self.positive.iter().any(|known| known == cell)
        {
            self.positive.push(cell.to_owned());
        }
        Ok(weight)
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

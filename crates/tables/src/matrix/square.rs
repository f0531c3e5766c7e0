//! Weights between neurons while they are being read, and the reading of one name or weight.

use crate::fault::Fault;
use crate::grid::number::is_gap;
use crate::grid::{Grid, Row};
use crate::{MOST_NEURONS, Missing, counted, text};
use homeolab_schema::human;

/// Each source's outgoing weights, as far as its last target so far.
#[derive(Default)]
pub struct Square(Vec<Vec<f64>>);

impl Square {
    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn grow_to(&mut self, size: usize) {
        self.0.resize(size.max(self.size()), Vec::new());
    }

    pub fn at(&self, source: usize, target: usize) -> f64 {
        self.0.get(source).and_then(|outgoing| outgoing.get(target)).copied().unwrap_or(0.0)
    }

    pub fn add(&mut self, source: usize, target: usize, weight: f64) {
        self.grow_to(source.max(target) + 1);
        let size = self.size();
        if self.0[source].len() <= target {
            self.0[source].resize(size, 0.0);
        }
        self.0[source][target] += weight;
    }

    /// Source, target and weight.
    pub fn connections(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let rows = self.0.iter().enumerate();
        let all = rows.flat_map(|(source, outgoing)| {
            (0..).zip(outgoing).map(move |(target, &weight)| (source, target, weight))
        });
        all.filter(|connection| connection.2 != 0.0)
    }

    /// The connections whose reverse is absent.
    pub fn one_way(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.connections().filter(|&(source, target, _)| self.at(target, source) == 0.0)
    }

    pub fn mirror(&mut self) {
        for (source, target, weight) in self.one_way().collect::<Vec<_>>() {
            self.add(target, source, weight);
        }
    }

    /// Whether some order of the neurons puts all connections between them on one side of the diagonal.
    pub fn is_triangular(&self) -> bool {
        let mut inputs = vec![0; self.size()];
        self.connections()
            .filter(|(source, target, _)| source != target)
            .for_each(|(_, target, _)| inputs[target] += 1);
        let mut free: Vec<_> = (0..self.size()).filter(|&neuron| inputs[neuron] == 0).collect();
        let is_connected = free.len() < self.size();
        while let Some(source) = free.pop() {
            for target in
                (0..self.size()).filter(|&target| target != source && self.at(source, target) != 0.0)
            {
                inputs[target] -= 1;
                free.extend((inputs[target] == 0).then_some(target));
            }
        }
        is_connected && inputs.iter().all(|&left| left == 0)
    }

    pub fn into_outgoing(self) -> Vec<f64> {
        let size = self.size();
        self.0
            .into_iter()
            .flat_map(|outgoing| outgoing.into_iter().chain(std::iter::repeat(0.0)).take(size))
            .collect()
    }
}

pub fn too_many(neurons: usize) -> String {
    format!("{}; allowed: 1 to {}", counted(neurons, "neuron"), human::count(MOST_NEURONS))
}

pub const NO_WEIGHT: &str =
    "is not a number; allowed: a finite number, or missing set to zero to read it as no connection";

pub fn weight(grid: &Grid, row: &Row, column: usize, missing: Missing) -> Result<f64, Fault> {
    match missing {
        _ if !is_gap(row.cell(column)) => grid.number(row, column),
        Missing::Zero => Ok(0.0),
        Missing::Refuse => Err(grid.refuse(row, column, NO_WEIGHT).settled_by("missing")),
    }
}

/// A numbered neuron is the same one when a program has written its number as `7.0` or `7.000e+00`.
pub fn neuron_name(grid: &Grid, row: &Row, column: usize) -> Result<String, Fault> {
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

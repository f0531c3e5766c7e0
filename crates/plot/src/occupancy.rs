//! A coarse map of where a panel has ink, so that labels can keep off it.

use crate::geometry::{Point, Rect, between, distance};

/// The side of a cell, in CSS pixels.
const CELL: f64 = 4.0;

pub struct Occupancy {
    origin: Point,
    columns: usize,
    rows: usize,
    /// With a spare first row and column, which stay 0 when the cells become running sums.
    cells: Vec<u32>,
    /// Whose ink is in each cell.
    owners: Vec<u8>,
    /// Who is drawing now.
    pub owner: u8,
}

/// The ink of a fill, a curve and a marker in one cell. A label would rather cover the first.
pub const PALE: u32 = 1;
pub const CURVE: u32 = 8;
pub const SOLID: u32 = 20;

/// The owner of ink that no label could be taken to name.
pub const NOBODY: u8 = 0;
const SEVERAL: u8 = u8::MAX;

impl Occupancy {
    pub fn new(rect: Rect) -> Self {
        let (columns, rows) = ((rect.width() / CELL) as usize + 2, (rect.height() / CELL) as usize + 2);
        Self {
            origin: (rect.left, rect.top),
            columns,
            rows,
            cells: vec![0; columns * rows],
            owners: vec![NOBODY; columns * rows],
            owner: NOBODY,
        }
    }

    fn cell(&self, (x, y): Point) -> (usize, usize) {
        let index = |offset: f64, count: usize| ((offset / CELL) as usize).min(count - 2) + 1;
        (index(x - self.origin.0, self.columns), index(y - self.origin.1, self.rows))
    }

    fn mark(&mut self, cell: usize, ink: u32) {
        self.cells[cell] = ink.max(self.cells[cell]);
        let owner = &mut self.owners[cell];
        if ink > PALE && self.owner != NOBODY && *owner != self.owner {
            *owner = if *owner == NOBODY { self.owner } else { SEVERAL };
        }
    }

    pub fn mark_rect(&mut self, rect: Rect, ink: u32) {
        let ((left, top), (right, bottom)) =
            (self.cell((rect.left, rect.top)), self.cell((rect.right, rect.bottom)));
        for row in top..=bottom {
            for column in left..=right {
                self.mark(row * self.columns + column, ink);
            }
        }
    }

    pub fn mark_line(&mut self, line: &[Point], ink: u32) {
        for pair in line.windows(2) {
            let steps = (distance(pair[0], pair[1]) / CELL).min(4096.0) as u32 + 1;
            for step in 0..=steps {
                let (column, row) = self.cell(between(pair[0], pair[1], f64::from(step) / f64::from(steps)));
                self.mark(row * self.columns + column, ink);
            }
        }
    }

    /// Turns the cells into a summed-area table, which gives the ink in any box in constant time.
    pub fn summed(mut self) -> InkSums {
        for row in 1..self.rows {
            let mut sum = 0;
            for i in row * self.columns..(row + 1) * self.columns {
                sum += self.cells[i];
                self.cells[i] = sum + self.cells[i - self.columns];
            }
        }
        InkSums(self)
    }
}

pub struct InkSums(Occupancy);

impl InkSums {
    /// Whether another's ink passes so near `point` that a label there could name either.
    pub fn is_shared(&self, point: Point, owner: u8) -> bool {
        let map = &self.0;
        let (column, row) = map.cell(point);
        let near = (row - 1..=row + 1)
            .flat_map(|row| (column - 1..=column + 1).map(move |column| row * map.columns + column));
        near.filter_map(|cell| map.owners.get(cell)).any(|&other| other != NOBODY && other != owner)
    }

    /// The ink in `rect`, as a length of curve in pixels.
    pub fn within(&self, rect: Rect) -> f64 {
        let map = &self.0;
        let ((left, top), (right, bottom)) =
            (map.cell((rect.left, rect.top)), map.cell((rect.right, rect.bottom)));
        let sum = |column: usize, row: usize| f64::from(map.cells[row * map.columns + column]);
        (sum(right, bottom) - sum(left - 1, bottom) - sum(right, top - 1) + sum(left - 1, top - 1)) * CELL
            / f64::from(CURVE)
    }
}

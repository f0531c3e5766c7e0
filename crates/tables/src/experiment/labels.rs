//! A column of names, as people type them.

use crate::grid::number::is_gap;
use crate::text;
use std::collections::HashMap;

/// A column as text.
pub struct Labels {
    /// The different ones, in order of appearance. The first is the empty one of a gap.
    pub values: Vec<String>,
    /// For each row, a place in `values`.
    pub places: Vec<usize>,
    /// Other spellings that were found, each with the place of the one that stands for it.
    pub respelt: Vec<(String, usize)>,
}

impl Labels {
    pub fn read<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let (mut values, mut by_cell, mut by_label) = (vec![String::new()], HashMap::new(), HashMap::new());
        let mut place_of = |cell: &str| {
            // A genotype may be called null.
            if is_gap(cell) && !cell.eq_ignore_ascii_case("null") {
                return 0;
            }
            *by_label.entry(text::label(cell)).or_insert_with_key(|label| {
                values.push(label.clone());
                values.len() - 1
            })
        };
        let (mut places, mut last) = (Vec::new(), ("", 0));
        for cell in cells {
            if cell != last.0 {
                last = (cell, *by_cell.entry(cell).or_insert_with(|| place_of(cell)));
            }
            places.push(last.1);
        }
        let mut labels = Self { values, places, respelt: Vec::new() };
        labels.fill_down();
        labels.join_spellings();
        labels
    }

    pub fn of(&self, row: usize) -> &str {
        &self.values[self.places[row]]
    }

    pub fn filled(&self) -> &[String] {
        &self.values[1..]
    }

    /// `wt` and `WT.` become `WT`, if that is the commonest. Alleles such as `Aa` and `aa` stay apart.
    fn join_spellings(&mut self) {
        let mut counts = vec![0; self.values.len()];
        self.places.iter().for_each(|&place| counts[place] += 1);
        let folded = |label: &str| {
            label.trim_end_matches('.').split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
        };
        let mut commonest = HashMap::new();
        for (place, label) in self.values.iter().enumerate() {
            let best = commonest.entry(folded(label)).or_insert(place);
            *best = if counts[place] > counts[*best] { place } else { *best };
        }
        if commonest.len() == self.values.len() {
            return;
        }
        let usual = |place: usize| {
            let key = folded(&self.values[place]);
            let mut letters = key.chars().filter(|c| c.is_alphabetic());
            let is_one_letter = letters.next().is_none_or(|first| letters.all(|letter| letter == first));
            Some(commonest[&key])
                .filter(|&usual| place > 0 && (!is_one_letter || 5 * counts[place] < counts[usual]))
                .unwrap_or(place)
        };
        let usual: Vec<_> = (0..self.values.len()).map(usual).collect();
        let kept: Vec<_> = (0..usual.len()).filter(|&place| usual[place] == place).collect();
        let moved: Vec<_> = usual.iter().map(|usual| kept.partition_point(|place| place < usual)).collect();
        let others = (0..usual.len()).filter(|&place| usual[place] != place);
        self.respelt = others.map(|place| (self.values[place].clone(), moved[place])).collect();
        self.values = kept.iter().map(|&place| self.values[place].clone()).collect();
        self.places.iter_mut().for_each(|place| *place = moved[*place]);
    }

    /// Merged cells, once saved as text, leave a label only in the first of its rows.
    fn fill_down(&mut self) {
        let gaps = self.places.iter().filter(|&&place| place == 0).count();
        let is_repeated = self.places.windows(2).any(|pair| pair[0] == pair[1] && pair[0] > 0);
        if 2 * gaps >= self.places.len() && !is_repeated {
            for row in 1..self.places.len() {
                if self.places[row] == 0 {
                    self.places[row] = self.places[row - 1];
                }
            }
        }
    }
}

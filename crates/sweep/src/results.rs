//! What a sweep has collected, as an outcome.

use crate::field::Field;
use crate::{Collection, caveats, figures, verdict};
use homeolab_schema::batch::Tally;
use homeolab_schema::{Datum, Outcome, Value, View, human};

impl Collection {
    /// The figures so far, without the values. Its cost is bounded, as large maps are thinned.
    pub fn preview(&self) -> Outcome {
        let (link, figures) = (&self.plan().link, figures::of(self));
        let mut warnings = self.warnings();
        if self.is_complete() {
            warnings.extend(link.display.adjustments.misfits(&figures));
        }
        Outcome {
            lab: link.lab.name.to_string(),
            link: link.to_string(),
            entries: if self.is_complete() { self.entries() } else { Vec::new() },
            warnings,
            methods: link.lab.methods_of(&[self.plan().methods()], &link.to_string()),
            view: View { verdict: verdict::of(self), figures, ..View::default() },
            ..Outcome::default()
        }
    }

    fn fields(&self) -> impl Iterator<Item = Field<'_>> {
        self.plan().sweep.reported().into_iter().map(|row| self.field(row))
    }

    fn entries(&self) -> Vec<(String, Datum)> {
        let column =
            |field: Field| (field.name(), Datum::List(field.values().map(|x| field.datum(x)).collect()));
        self.fields().flat_map(Field::by_entry).filter(|field| field.entry.is_some()).map(column).collect()
    }

    pub fn outcome(&self) -> Outcome {
        let mut values = Vec::new();
        while !self.extend_values(&mut values, usize::MAX) {}
        Outcome { values, ..self.preview() }
    }

    /// Makes the outcome's values, from an empty list on, for a host that must not be busy for long.
    /// Each call reads about `most` runs. True once all values are there.
    pub fn extend_values(&self, values: &mut Vec<(String, Datum)>, most: usize) -> bool {
        let (grid, mut place) = (self.plan().grid(), 2 + usize::from(self.plan().sweep.overlay.is_some()));
        if values.is_empty() {
            *values = self.axes();
        }
        for field in self.fields() {
            for suffix in ["", "_sd"].into_iter().take(1 + usize::from(field.has_spread())) {
                if values.len() == place {
                    let list = Datum::List(Vec::with_capacity(grid.cell_count()));
                    values.push((format!("{}{suffix}", field.result.name), list));
                }
                if let Datum::List(list) = &mut values[place].1
                    && list.len() < grid.cell_count()
                {
                    let end = grid.cell_count().min(list.len().saturating_add(most.div_ceil(grid.repeats)));
                    let read = if suffix.is_empty() { Field::value_at } else { Field::spread };
                    list.extend((list.len()..end).map(|index| field.datum(read(&field, index))));
                    return false;
                }
                place += 1;
            }
        }
        true
    }

    fn axes(&self) -> Vec<(String, Datum)> {
        let (grid, sweep) = (self.plan().grid(), &self.plan().sweep);
        let mut values: Vec<(String, Datum)> = vec![
            ("x".into(), grid.xs().to_vec().into()),
            ("y".into(), sweep.y.as_ref().map(|_| grid.ys().to_vec()).into()),
        ];
        if let Some(overlay) = &sweep.overlay {
            let datum = |(value, word): (&Value, &String)| match value {
                Value::Number(x) => Datum::Number(*x),
                Value::List(list) => list.first().copied().into(),
                Value::Switch(on) => Datum::Switch(*on),
                _ => Datum::Word(word.clone().into()),
            };
            values.push((
                "overlay".into(),
                Datum::List(overlay.values.iter().zip(&overlay.words).map(datum).collect()),
            ));
        }
        values
    }

    fn warnings(&self) -> Vec<String> {
        let total = human::count(self.plan().runs().count);
        let tallies = [
            (&self.refused, "The lab refused", ", which gave null"),
            (&self.warned, "There was a warning in", ""),
        ];
        let warn = |(tally, opening, effect): (&Tally, &str, &str)| {
            let (run, sentence) = tally.first.as_ref()?;
            let (grid, cell, _) = self.plan().locate(*run);
            let (count, place) =
                (human::count(tally.count), self.plan().describe_in(&self.plan().grids[grid], cell));
            Some(format!("{opening} {count} of {total} runs{effect}. At {place}: {sentence}"))
        };
        let most = self.plan().grid().most_entries();
        let cut = self.fields().filter(|field| field.lengths().any(|length| length >= most));
        let cut = cut.map(|field| {
            format!(
                "A sweep of this size keeps only the first {most} entries of {}, and its last.",
                field.result.name
            )
        });
        tallies.into_iter().filter_map(warn).chain(cut).chain(caveats::of(self.plan())).collect()
    }
}

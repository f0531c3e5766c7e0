//! The public form of an outcome: `{version, lab, link, values, series, warnings, methods}`, and any `samples` and `tables`.

use crate::figure::{Figure, Series};
use crate::{Cells, Datum, Outcome, ResultTable};
use serde::ser::{Serialize, SerializeMap, Serializer};

pub const RESULT_VERSION: u32 = 1;

impl Outcome {
    /// Serialises to the same document in the shell (JSON) and in a script (an object).
    pub fn result(&self) -> impl Serialize + '_ {
        Public(self)
    }
}

struct Public<'a, T: ?Sized>(&'a T);

impl Serialize for Public<'_, Outcome> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Outcome { lab, link, values, view, samples, tables, warnings, methods, .. } = self.0;
        let values = values.iter().map(|(name, datum)| (name, Public(datum)));
        let series: Vec<Series> = view.figures.iter().flat_map(Figure::series).collect();
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("version", &RESULT_VERSION)?;
        map.serialize_entry("lab", lab)?;
        map.serialize_entry("link", link)?;
        map.serialize_entry("values", &Entries(values))?;
        map.serialize_entry("series", &Entries(series.iter().map(|series| (series.name, Public(series)))))?;
        if let Some(samples) = samples {
            let columns = samples.columns.iter().map(|it| (&it.name, &it.unit, Public(&it.values[..])));
            map.serialize_entry("samples", &table(columns))?;
        }
        if !tables.is_empty() {
            let tables = tables.iter().map(|(name, ResultTable { columns })| {
                (name, table(columns.iter().map(|it| (&it.name, &it.unit, Public(&it.cells)))))
            });
            map.serialize_entry("tables", &Entries(tables))?;
        }
        map.serialize_entry("warnings", warnings)?;
        map.serialize_entry("methods", methods)?;
        map.end()
    }
}

impl Serialize for Public<'_, Datum> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Datum::Null => serializer.serialize_none(),
            Datum::Number(x) => Public(x).serialize(serializer),
            Datum::Word(word) => serializer.serialize_str(word),
            Datum::Switch(on) => serializer.serialize_bool(*on),
            Datum::List(items) => serializer.collect_seq(items.iter().map(Public)),
        }
    }
}

impl Serialize for Public<'_, f64> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self.0 {
            x if !x.is_finite() => serializer.serialize_none(),
            x if f64::from(x as i32) == x => serializer.serialize_i32(x as i32),
            x => serializer.serialize_f64(x),
        }
    }
}

impl Serialize for Public<'_, [f64]> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(Public))
    }
}

impl Serialize for Public<'_, Series<'_>> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("figure", self.0.figure)?;
        map.serialize_entry("label", self.0.label)?;
        map.serialize_entry("units", &Entries(self.0.columns.iter().map(|it| (it.name, it.unit))))?;
        if self.0.thinned {
            map.serialize_entry("thinned", &true)?;
        }
        let named = self.0.columns.iter().filter(|column| !column.categories.is_empty());
        if named.clone().next().is_some() {
            let names = named.map(|column| {
                (column.name, column.values.iter().map(|&value| column.category(value)).collect::<Vec<_>>())
            });
            map.serialize_entry("names", &Entries(names))?;
        }
        for column in &self.0.columns {
            map.serialize_entry(column.name, &Public(column.values))?;
        }
        map.end()
    }
}

#[derive(serde::Serialize)]
struct Table<U, C> {
    units: U,
    columns: C,
}

/// From the name, the unit and the cells of each column.
fn table(
    columns: impl Iterator<Item = (impl Serialize, impl Serialize, impl Serialize)> + Clone,
) -> impl Serialize {
    let units = Entries(columns.clone().map(|(name, unit, _)| (name, unit)));
    Table { units, columns: Entries(columns.map(|(name, _, cells)| (name, cells))) }
}

impl Serialize for Public<'_, Cells> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Cells::Numbers(numbers) => Public(&numbers[..]).serialize(serializer),
            Cells::Texts(texts) => texts.serialize(serializer),
        }
    }
}

/// Pairs that serialise as a map, in their order.
struct Entries<I>(I);

impl<K: Serialize, V: Serialize, I: Iterator<Item = (K, V)> + Clone> Serialize for Entries<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.clone())
    }
}

//! The public form of an outcome: `{version, lab, link, values, series, warnings, methods}`, and any `samples` and `tables`.

use crate::figure::{Column, Series};
use crate::{Cells, Datum, Outcome, Packed, ResultTable, Samples};
use serde::ser::{Serialize, SerializeMap, SerializeSeq, Serializer};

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
        let series: Vec<Series> = self.0.view.figures.iter().flat_map(|figure| figure.series()).collect();
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("version", &RESULT_VERSION)?;
        map.serialize_entry("lab", &self.0.lab)?;
        map.serialize_entry("link", &self.0.link)?;
        map.serialize_entry("values", &Public(&self.0.values[..]))?;
        map.serialize_entry("series", &Public(&series[..]))?;
        if let Some(samples) = &self.0.samples {
            map.serialize_entry("samples", &Public(samples))?;
        }
        if !self.0.tables.is_empty() {
            map.serialize_entry(
                "tables",
                &Entries(self.0.tables.iter().map(|(name, table)| (name, Public(table)))),
            )?;
        }
        map.serialize_entry("warnings", &self.0.warnings)?;
        map.serialize_entry("methods", &self.0.methods)?;
        map.end()
    }
}

impl Serialize for Public<'_, [(String, Datum)]> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, datum)| (name, Public(datum))))
    }
}

impl Serialize for Public<'_, Datum> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Datum::Null => serializer.serialize_none(),
            Datum::Number(x) => Public(x).serialize(serializer),
            Datum::Word(word) => serializer.serialize_str(word),
            Datum::Switch(on) => serializer.serialize_bool(*on),
            Datum::Packed(packed) => Public(&**packed).serialize(serializer),
            Datum::List(items) => serializer.collect_seq(items.iter().map(Public)),
        }
    }
}

impl Serialize for Public<'_, Packed> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let numbers = &self.0.numbers;
        let mut list = serializer.serialize_seq(Some(numbers.len()))?;
        for x in numbers {
            match self.0.meaning(*x) {
                Some(meaning) => list.serialize_element(&Public(meaning))?,
                None => list.serialize_element(&Public(x))?,
            }
        }
        list.end()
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

impl Serialize for Public<'_, [Series<'_>]> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|series| (series.name, Public(series))))
    }
}

impl Serialize for Public<'_, Series<'_>> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("figure", self.0.figure)?;
        map.serialize_entry("label", self.0.label)?;
        map.serialize_entry("units", &Public(&self.0.columns[..]))?;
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

impl Serialize for Public<'_, [Column<'_>]> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|column| (column.name, column.unit)))
    }
}

impl Serialize for Public<'_, Samples> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let columns = self.0.columns.iter();
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("units", &Entries(columns.clone().map(|column| (&column.name, &column.unit))))?;
        map.serialize_entry(
            "columns",
            &Entries(columns.map(|column| (&column.name, Public(&column.values[..])))),
        )?;
        map.end()
    }
}

impl Serialize for Public<'_, ResultTable> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let columns = self.0.columns.iter();
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("units", &Entries(columns.clone().map(|column| (&column.name, &column.unit))))?;
        map.serialize_entry(
            "columns",
            &Entries(columns.map(|column| (&column.name, Public(&column.cells)))),
        )?;
        map.end()
    }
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

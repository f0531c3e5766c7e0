//! The public form of an outcome: `{version, lab, link, values, series, warnings}`.

use crate::figure::{Column, Series};
use crate::{Datum, Outcome};
use serde::ser::{Serialize, SerializeMap, Serializer};
use std::borrow::Cow;

pub const RESULT_VERSION: u32 = 1;

impl Outcome {
    /// Serialises to the same document in the shell (JSON) and in a script (an object).
    pub fn result(&self) -> impl Serialize + '_ {
        Public(self)
    }
}

impl Datum {
    /// Serialises as it stands in a result's `values`.
    pub fn public(&self) -> impl Serialize + '_ {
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
        map.serialize_entry("warnings", &self.0.warnings)?;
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
            // In a script this makes each of a map's words once, and not for every cell.
            Datum::Word(Cow::Borrowed(word)) => serializer.serialize_unit_variant("", 0, word),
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

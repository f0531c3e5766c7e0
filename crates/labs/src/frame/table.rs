//! A lab's parameters, declared once: as a table for links and controls, and as a typed struct.

use homeolab_schema::link::pack::File;
use homeolab_schema::{LabSpec, Link, Param, Value};
use std::sync::Arc;

/// A type that the checked value of one row can become.
pub trait Field: Sized {
    fn read(value: &Value) -> Self;
}

/// Parameters that are read from a link by their names. `params!` implements it.
pub trait Table: Clone {
    fn rows(rows: &mut Vec<Param>);
    fn read(link: &Link) -> Self;
    /// Changes the parameter `name`, if it is one of these.
    fn set(&mut self, name: &str, value: &Value);
}

/// The values of the rows that [`Lab::shape`](super::Lab::shape) has added, in their order.
#[derive(Clone)]
pub struct Added {
    lab: Arc<LabSpec>,
    values: Vec<Value>,
}

impl Added {
    /// The description that was resolved from the link.
    pub fn lab(&self) -> &LabSpec {
        &self.lab
    }

    pub fn values(&self) -> &[Value] {
        &self.values
    }

    pub fn entries(&self) -> impl Iterator<Item = (&Param, &Value)> {
        self.lab.params.iter().filter(|param| param.added).zip(&self.values)
    }
}

impl Table for Added {
    fn rows(_: &mut Vec<Param>) {}

    fn read(link: &Link) -> Self {
        let added = link.entries().filter(|(param, _)| param.added);
        Self { lab: Arc::clone(&link.lab), values: added.map(|(_, value)| value.clone()).collect() }
    }

    fn set(&mut self, name: &str, value: &Value) {
        let place = self.entries().position(|(param, _)| param.name == name);
        if let Some(place) = place {
            self.values[place].clone_from(value);
        }
    }
}

/// An enum whose variants a link names by words. `choices!` implements it.
pub trait Choice: Sized {
    const WORDS: &'static [&'static str];
    fn word(&self) -> &'static str;
}

/// Declares a struct and its table. A field without `= row` is another table, whose rows stand in its place.
macro_rules! params {
    ($(#[$meta:meta])* $vis:vis struct $name:ident { $($field:ident: $type:ty $(= $row:expr)?),* $(,)? }) => {
        $(#[$meta])*
        #[derive(Clone)]
        $vis struct $name { $(pub $field: $type),* }

        impl $crate::frame::Table for $name {
            fn rows(rows: &mut Vec<homeolab_schema::Param>) {
                $(params!(@row rows, $field, $type $(, $row)?);)*
            }

            fn read(link: &homeolab_schema::Link) -> Self {
                Self { $($field: params!(@read link, $field $(, $row)?)),* }
            }

            fn set(&mut self, name: &str, value: &homeolab_schema::Value) {
                $(params!(@set self.$field, name, value, $field $(, $row)?);)*
            }
        }
    };
    (@row $rows:ident, $field:ident, $type:ty, $row:expr) => { $rows.push($row.named(stringify!($field))) };
    (@row $rows:ident, $field:ident, $type:ty) => { <$type as $crate::frame::Table>::rows($rows) };
    (@read $link:ident, $field:ident, $row:expr) => {
        $crate::frame::Field::read($link.get(stringify!($field)).expect("a link has every row of its lab"))
    };
    (@read $link:ident, $field:ident) => { $crate::frame::Table::read($link) };
    (@set $place:expr, $name:ident, $value:ident, $field:ident, $row:expr) => {
        if $name == stringify!($field) {
            $place = $crate::frame::Field::read($value);
            return;
        }
    };
    (@set $place:expr, $name:ident, $value:ident, $field:ident) => {
        $crate::frame::Table::set(&mut $place, $name, $value)
    };
}

/// Gives the variants of a `Copy` enum, from here or from `core`, their words: `choices!(Rule { Dual = "dual" })`.
macro_rules! choices {
    ($name:ty { $($variant:ident = $word:literal),* $(,)? }) => {
        impl $crate::frame::Choice for $name {
            const WORDS: &'static [&'static str] = &[$($word),*];
            fn word(&self) -> &'static str {
                match self { $(Self::$variant => $word),* }
            }
        }

        impl $crate::frame::Field for $name {
            fn read(value: &homeolab_schema::Value) -> Self {
                match value {
                    homeolab_schema::Value::Choice(index) => [$(Self::$variant),*][*index],
                    _ => unreachable!("a field's type does not fit its row"),
                }
            }
        }
    };
}

/// A file whose bytes are at hand.
#[derive(Clone)]
pub struct InputFile(File);

impl InputFile {
    pub fn bytes(&self) -> &[u8] {
        self.0.bytes().expect("a session starts no job before its files are there")
    }

    /// Equal for equal bytes: a cache key.
    pub fn key(&self) -> &str {
        self.0.token()
    }
}

macro_rules! fields {
    ($($type:ty: $($pattern:pat => $value:expr),*;)*) => {$(
        impl Field for $type {
            fn read(value: &Value) -> Self {
                match value {
                    $($pattern => $value,)*
                    _ => unreachable!("a field's type does not fit its row"),
                }
            }
        }
    )*};
}

fields! {
    f64: Value::Number(x) => *x;
    u32: Value::Number(x) => *x as u32;
    usize: Value::Number(x) => *x as usize;
    bool: Value::Switch(on) => *on;
    Vec<f64>: Value::List(list) => list.clone();
    Option<f64>: Value::Number(x) => Some(*x), Value::Auto => None;
    String: Value::Text(text) => text.clone();
    Option<InputFile>: Value::File(file) => file.clone().map(InputFile);
}

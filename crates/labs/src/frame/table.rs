//! A lab's parameters, declared once: as a table for links and controls, and as a typed struct.

use homeolab_schema::link::pack::File;
use homeolab_schema::{Param, Value};

pub type Values<'a> = std::slice::Iter<'a, Value>;

/// A type that takes its value from the next row (or rows) of a checked link.
pub trait Field: Sized {
    fn read(values: &mut Values) -> Self;
}

pub trait Table: Field {
    fn rows(rows: &mut Vec<Param>);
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

        impl $crate::frame::Field for $name {
            fn read(values: &mut $crate::frame::Values) -> Self {
                Self { $($field: $crate::frame::Field::read(values)),* }
            }
        }

        impl $crate::frame::Table for $name {
            fn rows(rows: &mut Vec<homeolab_schema::Param>) {
                $(params!(@row rows, $field, $type $(, $row)?);)*
            }
        }
    };
    (@row $rows:ident, $field:ident, $type:ty, $row:expr) => {
        $rows.extend_from_slice(const { &[$row.named(stringify!($field))] })
    };
    (@row $rows:ident, $field:ident, $type:ty) => {
        <$type as $crate::frame::Table>::rows($rows)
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
            fn read(values: &mut $crate::frame::Values) -> Self {
                match values.next() {
                    Some(homeolab_schema::Value::Choice(index)) => [$(Self::$variant),*][*index],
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
            #[inline]
            fn read(values: &mut Values) -> Self {
                match values.next() {
                    $(Some($pattern) => $value,)*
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

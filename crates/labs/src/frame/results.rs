//! A lab's results, declared once: as a table for links, exports and the reference, and as typed structs.

use homeolab_schema::{Datum, ResultSpec};

/// Results that are computed together. `results!` implements it.
pub trait Results {
    fn specs() -> Vec<ResultSpec>;
    fn holds(name: &str) -> bool;
    /// `None` if `name` is not one of these.
    fn get(&self, name: &str) -> Option<Datum>;
}

/// `None` makes them all null.
impl<R: Results> Results for Option<R> {
    fn specs() -> Vec<ResultSpec> {
        R::specs()
    }

    fn holds(name: &str) -> bool {
        R::holds(name)
    }

    fn get(&self, name: &str) -> Option<Datum> {
        self.as_ref().map_or_else(|| R::holds(name).then_some(Datum::Null), |results| results.get(name))
    }
}

/// The type of one field.
pub trait Quantity {
    /// Further results that come with it, such as the ends of an interval: what each adds to the name and the label.
    const PARTS: &[(&str, &str)] = &[];

    /// The part with this `suffix`, which is empty for the quantity itself.
    fn part(&self, suffix: &str) -> Datum;

    fn specs(row: ResultSpec) -> Vec<ResultSpec> {
        let part = |(suffix, label): &(&str, &str)| ResultSpec {
            name: format!("{}{suffix}", row.name).into(),
            label: format!("{}, {label}", row.label).into(),
            headline: false,
            ..row.clone()
        };
        [row.clone()].into_iter().chain(Self::PARTS.iter().map(part)).collect()
    }

    /// The part that `name` means, if it belongs to `field`.
    fn suffix<'a>(field: &str, name: &'a str) -> Option<&'a str> {
        name.strip_prefix(field)
            .filter(|rest| rest.is_empty() || Self::PARTS.iter().any(|part| part.0 == *rest))
    }
}

impl<T: Clone + Into<Datum>> Quantity for T {
    fn part(&self, _: &str) -> Datum {
        self.clone().into()
    }
}

/// Declares structs and their rows. A field without `= row` is another such struct, whose rows stand in its place.
macro_rules! results {
    (@specs $field:ident, $type:ty, $row:expr) => {
        <$type as $crate::frame::Quantity>::specs($row.named(stringify!($field)))
    };
    (@specs $field:ident, $type:ty) => { <$type as $crate::frame::Results>::specs() };
    (@holds $name:ident, $field:ident, $type:ty, $row:expr) => {
        <$type as $crate::frame::Quantity>::suffix(stringify!($field), $name).is_some()
    };
    (@holds $name:ident, $field:ident, $type:ty) => { <$type as $crate::frame::Results>::holds($name) };
    (@get $value:expr, $name:ident, $field:ident, $type:ty, $row:expr) => {
        <$type as $crate::frame::Quantity>::suffix(stringify!($field), $name)
            .map(|suffix| $crate::frame::Quantity::part($value, suffix))
    };
    (@get $value:expr, $name:ident, $field:ident, $type:ty) => { $crate::frame::Results::get($value, $name) };
    ($($(#[$meta:meta])* $vis:vis struct $name:ident { $($field:ident: $type:ty $(= $row:expr)?),+ $(,)? })+) => {$(
        $(#[$meta])*
        $vis struct $name { $(pub $field: $type),+ }

        impl $crate::frame::Results for $name {
            fn specs() -> Vec<homeolab_schema::ResultSpec> {
                [$(results!(@specs $field, $type $(, $row)?)),+].concat()
            }

            fn holds(name: &str) -> bool {
                $(results!(@holds name, $field, $type $(, $row)?))||+
            }

            fn get(&self, name: &str) -> Option<homeolab_schema::Datum> {
                None$(.or_else(|| results!(@get &self.$field, name, $field, $type $(, $row)?)))+
            }
        }
    )+};
}

//! The data that crosses a boundary: lab descriptions, links, results, figures, errors and messages.
//!
//! Internal to homeolab. It holds no model.

pub mod challenge;
mod csv;
mod error;
pub mod figure;
pub mod human;
mod lab;
pub mod link;
pub mod message;
mod outcome;
mod param;
mod preview;
mod result;
pub mod sweep;
mod value;

pub use csv::text as csv_field;
pub use error::Error;
pub use lab::{Catalogue, FigureSpec, LabSpec, Preset, ResultKind, ResultSpec, Topic};
pub use link::Link;
pub use outcome::{Datum, Offer, Outcome, Tone, Verdict, View};
pub use param::{Kind, Param, Slider};
pub use preview::{Download, Menu, Preview};
pub use result::RESULT_VERSION;
pub use value::Value;

/// Tables are `'static` where they are declared. The page reads them once and keeps them for good.
fn leak<D, T>(deserializer: D) -> Result<&'static [T], D::Error>
where
    D: serde::Deserializer<'static>,
    T: serde::Deserialize<'static>,
{
    <Vec<T> as serde::Deserialize>::deserialize(deserializer).map(|items| &*items.leak())
}

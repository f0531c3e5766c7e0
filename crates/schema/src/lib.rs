//! The data that crosses a boundary: lab descriptions, links, results, figures, errors and messages.
//!
//! Internal to homeolab. It holds no model.

mod as_bytes;
pub mod batch;
mod datum;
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
mod result_table;
mod samples;
pub mod time;
mod value;
mod words;

pub use datum::Datum;
pub use error::{Error, Spot};
pub use lab::{Catalogue, FigureSpec, LabSpec, Preset, ResultKind, ResultSpec, Topic, inks, texts};
pub use link::Link;
pub use outcome::{Outcome, Probe, Tone, Verdict, View};
pub use param::{Kind, Param, Slider};
pub use preview::{Download, Menu, Offer, Preview};
pub use result::RESULT_VERSION;
pub use result_table::{Cells, ResultTable, TableColumn, TableSpec};
pub use samples::{SampleColumn, Samples};
pub use value::Value;
pub use words::Words;

/// A text of a description: written in the source, or made from what a reader has typed.
pub type Text = std::borrow::Cow<'static, str>;

/// Assigns in a `const fn`, which may drop nothing. Builders only replace borrowed texts, so nothing is leaked.
const fn put<T>(slot: &mut T, value: T) {
    std::mem::forget(std::mem::replace(slot, value));
}

//! The data that crosses a boundary: lab descriptions, links, results, figures, errors and messages.
//!
//! Internal to homeolab. It holds no model.

mod as_bytes;
pub mod batch;
mod datum;
mod decimal;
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
mod samples;
mod text;
mod value;
mod words;

pub use datum::{Datum, Packed};
pub use decimal::decimal;
pub use error::{Error, Spot};
pub use lab::{Catalogue, FigureSpec, LabSpec, Preset, ResultKind, ResultSpec, Topic, inks};
pub use link::Link;
pub use outcome::{Outcome, Tone, Verdict, View};
pub use param::{Kind, Param, Slider};
pub use preview::{Download, Menu, Offer, Preview};
pub use result::RESULT_VERSION;
pub use samples::{SampleColumn, Samples};
pub use text::{Text, is_letter, texts};
pub use value::Value;
pub use words::Words;

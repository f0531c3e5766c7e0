//! A link: the one name of everything that homeolab computes.

pub mod challenge;
mod checked;
mod display;
pub mod number;
pub mod pack;
mod query;
pub mod sweep;

pub use checked::{Link, is_reserved};
pub use display::{Display, SECTIONS};
pub use query::Keys;

//! Homework: whether a run meets a challenge, and the marks of a table of students' links. It runs no model.

mod judge;
mod links;
mod marks;
mod roll;

pub use judge::{holds, is_solved};
pub use links::links_in;
pub use marks::{Mark, Marks};
pub use roll::Roll;

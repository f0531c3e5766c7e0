//! Homework: whether a run meets a challenge, and the marks of a table of students' links.

mod judge;

pub use judge::{holds, is_solved};

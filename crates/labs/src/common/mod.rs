//! What the labs of several topics draw and declare alike.

pub mod axes;
pub mod figures;
pub mod homeostat;
pub mod rows;
pub mod verdict;

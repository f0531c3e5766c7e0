//! Text → lines, formulas and definitions. Nothing here knows what a name stands for.

pub mod definition;
pub mod formula;
pub mod line;
pub mod list;
pub mod statement;
pub mod token;

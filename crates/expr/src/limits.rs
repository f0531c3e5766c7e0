//! How large any text may be.

pub const TEXT_BYTES: usize = 64 * 1024;
pub const BRACKETS: usize = 100;
/// Of formulas within functions within formulas, which a checker follows on its stack.
pub const NESTING: usize = 600;

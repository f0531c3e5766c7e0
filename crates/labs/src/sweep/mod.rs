//! Runs the cells of a sweep.

//! Homework in a link.

//! The circuit models.

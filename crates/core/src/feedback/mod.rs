//! The feedback models.

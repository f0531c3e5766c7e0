//! The dual_control models.

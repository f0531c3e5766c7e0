//! Dense eigenvalues. A crate of its own, so that faer is compiled once and not with every model.
#![no_std]

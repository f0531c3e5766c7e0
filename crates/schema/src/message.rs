//! The messages between the page and a worker.

//! The share dialog: a link, a QR code, and snippets for a course, with a preview.

mod conditions;
mod dialog;
mod form;
mod qr;

pub use dialog::Share;

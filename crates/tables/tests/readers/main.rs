//! The readers, from bytes to what they hold.

mod choices;
mod damage;
mod forms;
mod long;
mod support;
mod text;
mod writers;

//! The DOM of an element, made from its state. Panels send actions, and change no state themselves.

mod arrangement;
mod challenge;
mod controls;
mod copy;
mod editor;
mod equations;
mod file_preview;
mod labels;
mod layout;
mod notes;
mod paper;
mod results;
mod screen;
mod share;
mod summary;
mod sweep;
mod toolbar;
mod uploads;

pub use screen::Screen;

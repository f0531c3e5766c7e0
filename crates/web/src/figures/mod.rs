//! The figures of an outcome. They know nothing of the element: it places their nodes and hears their requests.

mod clock;
mod gallery;
mod handles;
mod input;
mod marks;
mod overlay;
mod player;
mod request;
mod save;
mod surface;
mod table;
mod tip;
mod view;
mod zoom;

pub use gallery::{Figures, Placed};
pub use input::Format;
pub use request::{Request, Setting};
pub use save::{plain_style, save_request};
pub use surface::Look;

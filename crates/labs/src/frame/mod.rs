//! What all labs stand on. `docs/adding-a-lab.md` is the guide.

#[macro_use]
mod table;
#[macro_use]
mod results;
mod cache;
mod context;
mod entry;
mod job;
mod lab;
pub mod probes;
mod sketch;

pub use cache::{Cache, Reader};
pub use context::{Context, Demand};
pub use entry::{Entry, Loader, Setting, TopicEntry, Work};
pub use job::{Job, advance};
pub use lab::Lab;
pub use results::{Quantity, Results};
pub use sketch::{Facts, Sketch};
pub use table::{Added, Choice, Field, InputFile, Table};

/// All that a lab's module needs.
pub mod prelude {
    pub use super::{Choice, Context, Facts, InputFile, Lab, Results, Sketch};
    pub use homeolab_schema::figure::*;
    pub use homeolab_schema::{
        Error, FigureSpec, LabSpec, Param, Preset, ResultSpec, Tone, View, human, inks, texts,
    };
}

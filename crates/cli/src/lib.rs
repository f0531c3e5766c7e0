//! homeolab in the shell. `docs/shell.md` is the manual.
//!
//! What is public serves the Python package, and changes with it.

mod args;
mod check;
pub mod compute;
mod failure;
mod figures;
mod input;
mod labs;
mod output;
mod saving;
pub mod shard;
mod summary;
mod terminal;

pub use failure::Failure;
pub use figures::svgs;
pub use homeolab_plot::PictureSize;
pub use labs::labs_json;
pub use summary::of as summary;

use args::{Args, Command, RunArgs};
use clap::Parser;
use homeolab_labs::host::Session;
use homeolab_sweep::Plan;
use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

fn run(args: &RunArgs) -> Result<(), Failure> {
    let mut session = Session::default();
    let mut link = session.read(&input::link(&args.link)?, input::files(&args.files)?)?;
    args.output.named_tables().try_for_each(|(_, name, _)| link.ask_for_table(name))?;
    if let Some(shard) = args.shard {
        return shard::run(Plan::new(&link)?, shard, args.threads, args.out.as_deref());
    }
    args.output.prepare(&link, &input::paths(&args.files))?;
    let outcome = compute::outcome(&session, &link, args.threads, &mut compute::bar())?;
    args.output.write(&link, &outcome)
}

/// The whole program. `arguments` start with its name, and the answer is its exit status.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let ended = match Args::parse_from(arguments).command {
        Command::Run(args) => run(&args),
        Command::Labs { lab, json } => labs::list(lab.as_deref(), json),
        Command::SiteCatalogue => labs::encode(),
        Command::Check(args) => check::run(&args),
        Command::Merge { shards, output } => shard::merge(&shards).and_then(|(link, outcome)| {
            output.prepare(&link, &shards.iter().map(PathBuf::as_path).collect::<Vec<_>>())?;
            output.write(&link, &outcome)
        }),
    };
    let (message, code) = match ended {
        Ok(()) | Err(Failure::Stopped) => return 0,
        Err(Failure::BadInput(message)) => (message, 2),
        Err(Failure::System(message)) => (message, 1),
    };
    // If stderr is closed too, the exit code is all that is left to say.
    let _ = writeln!(std::io::stderr(), "{}", terminal::printable(&message));
    code
}

//! homeolab in the shell. `docs/shell.md` is the manual.

mod args;
mod check;
mod compute;
mod failure;
mod input;
mod labs;
mod output;
mod saving;
mod shard;
mod summary;
mod terminal;

use args::{Args, Command, Run};
use clap::Parser;
use failure::Failure;
use homeolab_labs::host::Session;
use homeolab_sweep::Plan;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

fn run(args: &Run) -> Result<(), Failure> {
    let mut session = Session::default();
    let link = session.read(&input::link(&args.link)?, input::files(&args.files)?)?;
    if let Some(shard) = args.shard {
        return shard::run(Plan::new(&link)?, shard, args.threads, args.out.as_deref());
    }
    args.output.prepare(&link, &input::paths(&args.files))?;
    let outcome = match link.sweep {
        Some(_) => compute::sweep(Arc::new(Plan::new(&link)?), args.threads)?,
        None => compute::single(session.start(&link)?)?,
    };
    args.output.write(&link, &outcome)
}

fn main() -> ExitCode {
    let ended = match Args::parse().command {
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
        Ok(()) | Err(Failure::ClosedPipe) => return ExitCode::SUCCESS,
        Err(Failure::BadInput(message)) => (message, 2),
        Err(Failure::System(message)) => (message, 1),
    };
    // If stderr is closed too, the exit code is all that is left to say.
    let _ = writeln!(std::io::stderr(), "{}", terminal::printable(&message));
    ExitCode::from(code)
}

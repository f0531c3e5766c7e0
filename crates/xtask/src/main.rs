//! homeolab's chores. `cargo xtask --help` lists them.

mod files;
mod process;
mod serve;
mod site;
mod tools;
mod wasm;

use anyhow::Result;
use clap::Parser;
use std::process::ExitCode;
use wasm::Profile;

/// Builds, tests and packages homeolab.
///
/// Missing tools are installed into ~/.cache/homeolab, or into the folder named by HOMEOLAB_CACHE.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Write the whole site to dist/
    Build {
        /// Compile incrementally, with little optimisation for size
        #[arg(long)]
        quick: bool,
    },
    /// Build the site and serve it on this computer
    Serve {
        /// Compile incrementally, with little optimisation for size
        #[arg(long)]
        quick: bool,
        /// The port to listen on [default: 8080, or any free one]
        #[arg(long)]
        port: Option<u16>,
    },
}

fn profile(quick: bool) -> Profile {
    if quick { Profile::Quick } else { Profile::Optimised }
}

fn perform(task: Task) -> Result<()> {
    std::env::set_current_dir(files::root())?;
    match task {
        Task::Build { quick } => site::build(profile(quick)).map(drop),
        Task::Serve { quick, port } => {
            site::build(profile(quick))?;
            serve::serve(site::DIST.as_ref(), port)
        }
    }
}

fn main() -> ExitCode {
    match perform(Task::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

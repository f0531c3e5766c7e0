//! homeolab's chores. `cargo xtask --help` lists them.

mod bench;
mod files;
mod generate;
mod package;
mod process;
mod serve;
mod shell;
mod single_file;
mod site;
mod test;
mod test_tools;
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
    /// Run the lints and the tests
    Test(test::Options),
    /// Write the site zip, the npm package and the single HTML file to packages/
    Package,
    /// Update the lab reference, and pin new names and results
    Generate,
    /// Measure speed and memory, beside other simulators
    Bench(bench::Options),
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
        Task::Test(options) => test::run(&options),
        Task::Package => package::write(&site::build(Profile::Optimised)?),
        Task::Generate => generate::update(&shell::Shell::debug()?),
        Task::Bench(options) => bench::run(&options),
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

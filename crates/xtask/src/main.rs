//! homeolab's chores. `cargo xtask --help` lists them.

mod articles;
mod bench;
mod clippy;
mod compiling;
mod files;
mod generate;
mod library;
mod no_std;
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
mod wheel;

use anyhow::Result;
use clap::Parser;
use process::Run;
use shell::Shell;
use std::process::ExitCode;
use tools::WasmRust;
use wasm::Profile;

/// Builds, tests and packages homeolab.
///
/// Missing tools are installed into ~/.cache/homeolab, or into the folder named by HOMEOLAB_CACHE.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Write the whole site to dist/
    Build {
        /// Optimise only the numerics, as `serve` does
        #[arg(long)]
        quick: bool,
    },
    /// Build the site quickly, and serve it on this computer
    Serve {
        /// Fetch Trunk, and have it build again and reload the page after each edit
        #[arg(long)]
        watch: bool,
        /// The port to listen on [default: 8080, or any free one]
        #[arg(long)]
        port: Option<u16>,
    },
    /// Finish the site that Trunk has staged
    #[command(hide = true)]
    Assemble,
    /// Run the lints and the tests
    Test(Box<test::Options>),
    /// Write the site zip, the npm package, the single HTML file and the Python wheel to packages/
    Package {
        /// Leave out the wheel, which needs Python
        #[arg(long)]
        no_wheel: bool,
    },
    /// Update the lab reference, and pin new names and results
    Generate,
    /// Compute the gallery's thumbnails and numbers
    Gallery {
        /// Leave out those that are marked slow
        #[arg(long)]
        quick: bool,
    },
    /// Measure speed and memory, beside other simulators
    Bench(bench::Options),
}

fn perform(task: Task) -> Result<()> {
    std::env::set_current_dir(files::root())?;
    match task {
        Task::Build { quick } => site::build(Profile::new(quick))?.write(site::DIST.as_ref()).map(drop),
        Task::Serve { watch: true, port } => {
            WasmRust::get()?.trunk()?.arg("serve").args(port.map(|port| format!("--port={port}"))).run()
        }
        Task::Serve { watch: false, port } => {
            let folder = files::target().join("served");
            site::build(Profile::Quick)?.write(&folder)?;
            serve::serve(&folder, port)
        }
        Task::Assemble => site::assemble_staged(),
        Task::Test(options) => test::run(&options),
        Task::Package { no_wheel } => package::run(no_wheel),
        Task::Generate => generate::update(&Shell::debug()?),
        Task::Gallery { quick } => articles::gallery::update(&Shell::debug()?, quick),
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

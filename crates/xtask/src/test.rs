//! `cargo xtask test`: every lint and test, as steps that can be picked by name.

use crate::process::{Run, cargo, prepend_path};
use crate::shell::Shell;
use crate::site::Site;
use crate::test_tools::{Node, Python, actionlint, gnu_parallel, other_browsers};
use crate::tools::{WASM_TARGET, WasmRust};
use crate::wasm::Profile;
use crate::{articles, files, generate, package, site, wasm, wheel};
use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use serde_json::Value;
use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

#[derive(Args)]
pub struct Options {
    /// The steps to run [default: all but engines, install and pip-install]
    steps: Vec<Step>,
    /// Add the step `engines`
    #[arg(long)]
    all_browsers: bool,
    /// Test the site of `cargo xtask build`, which takes minutes longer to compile
    #[arg(long)]
    optimised: bool,
    #[arg(skip)]
    site: OnceCell<Site>,
    #[arg(skip)]
    wheel: OnceCell<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, ValueEnum)]
enum Step {
    /// rustfmt
    Fmt,
    /// Clippy with warnings denied, natively and for wasm
    Clippy,
    /// `core` and its dependencies do without std
    NoStd,
    /// ESLint
    Eslint,
    /// TypeScript's check of the JSDoc types
    Tsc,
    /// Ruff's lints and format
    Ruff,
    /// mypy
    Mypy,
    /// actionlint on the GitHub workflows
    Workflows,
    /// Rust tests and reference cases
    Rust,
    /// The lab reference is current, and pinned links keep their meaning
    Generated,
    /// The numbers in the lessons, and the gallery's quick numbers and thumbnails, are current
    Articles,
    /// The site builds within its download budget
    Site,
    /// tests/browser, in Chromium
    Browser,
    /// tests/python and the example notebook, on the wheel
    Python,
    /// The packages work outside the checkout, and the widget in JupyterLab
    Packages,
    /// Every lab gives the shell's result in Chromium, Firefox and WebKit
    Engines,
    /// `cargo install --git` of the last commit works
    Install,
    /// `pip install git+…` of the last commit works
    PipInstall,
}

/// Why a step could not run on this computer.
#[derive(Debug)]
struct Skipped(String);

impl std::fmt::Display for Skipped {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Skipped {}

/// Runs every chosen step, also after one has failed.
pub fn run(options: &Options) -> Result<()> {
    let mut report = String::new();
    let mut failed = Vec::new();
    for step in Step::value_variants().iter().filter(|step| options.includes(**step)) {
        let name = step.to_possible_value().context("a step has no name")?.get_name().to_owned();
        println!("\n==== {name}");
        let started = Instant::now();
        let word = match options.perform(*step) {
            Ok(()) => "ok",
            Err(error) if error.is::<Skipped>() => {
                eprintln!("skipped: {error}");
                "skipped"
            }
            Err(error) => {
                eprintln!("error: {error:#}");
                failed.push(name.clone());
                "FAILED"
            }
        };
        report += &format!("{name:<11} {word:<7} {:4.0} s\n", started.elapsed().as_secs_f64());
    }
    print!("\n{report}");
    ensure!(failed.is_empty(), "some steps failed; repeat them by `cargo xtask test {}`", failed.join(" "));
    Ok(())
}

impl Options {
    fn includes(&self, step: Step) -> bool {
        let named = if self.steps.is_empty() { step < Step::Engines } else { self.steps.contains(&step) };
        named || (self.all_browsers && step == Step::Engines)
    }

    /// Each step builds what it needs. That takes a moment when an earlier step has done so.
    fn perform(&self, step: Step) -> Result<()> {
        match step {
            Step::Fmt => cargo("fmt --all --check").run(),
            Step::Clippy => {
                cargo("clippy --workspace --all-targets --keep-going -- -D warnings").run()?;
                let crates = "-p homeolab-web -p homeolab-worker";
                WasmRust::get()?
                    .cargo(&format!("clippy {crates} --target {WASM_TARGET} -- -D warnings"))?
                    .run()
            }
            Step::NoStd => check_no_std(),
            Step::Eslint => Node::get()?.node("node_modules/eslint/bin/eslint.js --max-warnings 0")?.run(),
            Step::Tsc => Node::get()?.node("node_modules/typescript/bin/tsc")?.run(),
            Step::Ruff => {
                python()?.module("ruff check").run()?;
                python()?.module("ruff format --diff").run()
            }
            Step::Mypy => python()?.module("mypy").run(),
            Step::Workflows => match actionlint() {
                Ok(program) => Command::new(program).args(files::list(".github/workflows")?).run(),
                // Only a change of the workflows needs it, so it is no condition for a plain run.
                Err(error) if self.steps.is_empty() => Err(Skipped(format!("{error:#}")).into()),
                Err(error) => Err(error),
            },
            Step::Rust => {
                let mut tests = cargo("test --workspace --no-fail-fast");
                // The one test that needs it says that it was skipped.
                let parallel = gnu_parallel().inspect_err(|error| eprintln!("note: {error:#}"));
                prepend_path(&mut tests, parallel.ok().as_slice())?;
                tests.run()
            }
            Step::Generated => generate::check(&self.shell()?),
            Step::Articles => articles::check(&self.shell()?),
            Step::Site => self.site().map(drop),
            Step::Browser => self.site().and_then(|_| self.node_tests("tests/browser")),
            Step::Python => {
                self.wheel()?;
                python()?.module("pytest --quiet").env("HOMEOLAB_BIN", self.shell()?.path).run()
            }
            Step::Packages => {
                package::write(self.site()?)?;
                self.wheel()?;
                self.node_tests("tests/packages")
            }
            Step::Engines => {
                other_browsers()?;
                self.site().and_then(|_| self.node_tests("tests/engines"))
            }
            Step::Install => check_install(&self.shell()?),
            Step::PipInstall => self.node_tests("tests/install"),
        }
    }

    fn site(&self) -> Result<&Site> {
        once(&self.site, || {
            let modules = wasm::compile(Profile::new(!self.optimised))?;
            Site::new(site::front_page()?, modules, Some(&self.shell()?))?.write(site::DIST.as_ref())
        })
    }

    fn wheel(&self) -> Result<&PathBuf> {
        once(&self.wheel, || wheel::install(&python()?, self.site()?, "dev"))
    }

    fn shell(&self) -> Result<Shell> {
        if self.includes(Step::Rust) { Shell::beside_tests() } else { Shell::debug() }
    }

    /// Runs a folder's `*.test.js`, with the tests' Python environment on their PATH.
    fn node_tests(&self, folder: &str) -> Result<()> {
        let mut tests = files::list(folder)?;
        tests.retain(|path| path.to_string_lossy().ends_with(".test.js"));
        ensure!(!tests.is_empty(), "{folder} holds no test");
        let mut node = Node::get()?;
        node.path.insert(0, python()?.bin);
        let flags = "--test --test-reporter=spec --test-timeout=1200000";
        let mut command = node.with_browser(flags, &self.shell()?.path)?;
        command.envs(self.wheel.get().map(|wheel| ("HOMEOLAB_WHEEL", wheel))).args(tests).run()
    }
}

/// What several steps need is built by the first.
fn once<T>(cell: &OnceCell<T>, build: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(built) => Ok(built),
        None => build().map(|built| cell.get_or_init(|| built)),
    }
}

fn python() -> Result<Python> {
    Python::get("tests", "tests/requirements.txt")
}

/// A crate may define the panic handler only if nothing that it depends on brings in std.
const PROBE: &str = "#![no_std]
extern crate homeolab_core;
#[cfg(with_std)]
extern crate std;
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! { loop {} }
";

fn check_no_std() -> Result<()> {
    let messages = cargo("check -p homeolab-core --message-format json-render-diagnostics").read()?;
    let artifact = (messages.lines().flat_map(serde_json::from_str::<Value>))
        .find(|message| message["target"]["name"] == "homeolab_core");
    let core = artifact.as_ref().and_then(|artifact| artifact["filenames"][0].as_str());
    let core = core.context("cargo did not name its output for homeolab-core")?;
    let folder = files::target().join("no-std");
    files::write(folder.join("probe.rs"), PROBE)?;
    let probe = || {
        let mut rustc = Command::new("rustc");
        rustc.args(["probe.rs", "--crate-type=lib", "--emit=metadata", "--extern"]);
        rustc.arg(format!("homeolab_core={core}")).arg("-L").args(Path::new(core).parent());
        rustc.current_dir(&folder);
        rustc
    };
    probe().run().context("homeolab-core or one of its dependencies needs std")?;
    let control = probe().arg("--cfg=with_std").output()?;
    let noticed = String::from_utf8_lossy(&control.stderr).contains("duplicate lang item");
    ensure!(noticed, "the probe no longer notices std when it is there");
    Ok(())
}

/// Installs the last commit outside the checkout, and runs the main job with it.
fn check_install(built: &Shell) -> Result<()> {
    let folder = std::env::temp_dir().join(format!("homeolab-install-{}", std::process::id()));
    files::empty_folder(&folder)?;
    let commit = Command::new("git").args(["rev-parse", "HEAD"]).read()?;
    let mut install = cargo("install homeolab-cli --locked --git");
    install.arg(format!("file://{}", files::root().display())).args(["--rev", commit.trim()]);
    install.arg("--root").arg(&folder).current_dir(&folder).env_remove("CARGO_TARGET_DIR");
    let installed = Shell { path: folder.join("bin/homeolab") };
    let link = "lab=loop&w=0.8";
    let result = install.run().and_then(|()| installed.result(link));
    std::fs::remove_dir_all(&folder)?;
    ensure!(result? == built.result(link)?, "the installed binary gives another result for {link}");
    Ok(())
}

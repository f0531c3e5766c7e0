//! `cargo xtask test`: every lint and test, as steps that can be picked by name.

use crate::clippy::{self, WORKSPACE};
use crate::process::{Run, cargo, prepend_path};
use crate::shell::Shell;
use crate::site::Site;
use crate::test_tools::{Node, Python, actionlint, gnu_parallel, other_browsers};
use crate::wasm::Profile;
use crate::{articles, files, generate, no_std, package, site, wasm, wheel};
use anyhow::{Result, anyhow, ensure};
use clap::{Args, ValueEnum};
use std::path::PathBuf;
use std::process::Command;
use std::sync::OnceLock;
use std::thread;
use std::time::{Duration, Instant};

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
    shell: Shared<Shell>,
    #[arg(skip)]
    node: Shared<Node>,
    #[arg(skip)]
    python: Shared<Python>,
    #[arg(skip)]
    chromium: Shared<PathBuf>,
    #[arg(skip)]
    site: Shared<Site>,
    #[arg(skip)]
    wheel: Shared<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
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
    /// The site builds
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

impl Step {
    fn name(self) -> String {
        self.to_possible_value().expect("no step is hidden").get_name().to_owned()
    }

    /// The two lanes take about equally long.
    fn is_in_second_lane(self) -> bool {
        matches!(self, Self::Site | Self::Browser | Self::Engines)
    }
}

/// Runs every chosen step, also after one has failed. Few steps can keep two cores busy, so they run in two lanes.
pub fn run(options: &Options) -> Result<()> {
    clippy::stand_in_for_rustc();
    let chosen = Step::value_variants().iter().filter(|step| options.includes(**step));
    let (browsers, others): (Vec<Step>, Vec<Step>) = chosen.partition(|step| step.is_in_second_lane());
    let in_turn = |steps: &[Step]| steps.iter().map(|step| options.report(*step)).collect::<Vec<_>>();
    let mut reports = thread::scope(|scope| {
        if options.includes(Step::Browser) {
            // Downloads need no core. A failure shows in the steps that need the tool.
            scope.spawn(|| (options.chromium().is_ok(), options.python().is_ok()));
        }
        let beside = scope.spawn(|| in_turn(&browsers));
        [in_turn(&others), beside.join().expect("steps do not panic")].concat()
    });
    reports.sort();
    println!();
    for (step, word, time) in &reports {
        println!("{:<11} {word:<7} {:4.0} s", step.name(), time.as_secs_f64());
    }
    let failed: Vec<_> =
        reports.iter().filter(|(_, word, _)| *word == FAILED).map(|(step, ..)| step.name()).collect();
    ensure!(failed.is_empty(), "some steps failed; repeat them by `cargo xtask test {}`", failed.join(" "));
    Ok(())
}

const FAILED: &str = "FAILED";

impl Options {
    fn includes(&self, step: Step) -> bool {
        let named = if self.steps.is_empty() { step < Step::Engines } else { self.steps.contains(&step) };
        named || (self.all_browsers && step == Step::Engines)
    }

    /// How a step ended, and how long it took.
    fn report(&self, step: Step) -> (Step, &'static str, Duration) {
        println!("==== {}", step.name());
        let started = Instant::now();
        let ending = self.perform(step).inspect_err(|error| eprintln!("==== {}: {error:#}", step.name()));
        let word =
            ending.map_or_else(|error| if error.is::<Skipped>() { "skipped" } else { FAILED }, |()| "ok");
        (step, word, started.elapsed())
    }

    fn perform(&self, step: Step) -> Result<()> {
        match step {
            Step::Fmt => cargo("fmt --all --check").run(),
            Step::Clippy => clippy::deny_warnings(),
            Step::NoStd => no_std::check(),
            Step::Eslint => self.node()?.node("node_modules/eslint/bin/eslint.js --max-warnings 0")?.run(),
            Step::Tsc => self.node()?.node("node_modules/typescript/bin/tsc")?.run(),
            Step::Ruff => {
                self.python()?.module("ruff check").run()?;
                self.python()?.module("ruff format --diff").run()
            }
            Step::Mypy => self.python()?.module("mypy").run(),
            Step::Workflows => match actionlint() {
                Ok(program) => Command::new(program).args(files::list(".github/workflows")?).run(),
                // Only a change of the workflows needs it, so it is no condition for a plain run.
                Err(error) if self.steps.is_empty() => Err(Skipped(format!("{error:#}")).into()),
                Err(error) => Err(error),
            },
            Step::Rust => {
                let mut tests = cargo(&format!("test {WORKSPACE} --no-fail-fast --quiet"));
                // The one test that needs it says that it was skipped.
                let parallel = gnu_parallel().inspect_err(|error| eprintln!("note: {error:#}"));
                prepend_path(&mut tests, parallel.ok().as_slice())?;
                tests.run()
            }
            Step::Generated => generate::check(self.shell()?),
            Step::Articles => articles::check(self.shell()?),
            Step::Site => self.site().map(drop),
            Step::Browser => self.site().and_then(|_| self.node_tests("tests/browser")),
            Step::Python => {
                self.wheel()?;
                self.python()?.module("pytest --quiet").env("HOMEOLAB_BIN", &self.shell()?.path).run()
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
            Step::Install => check_install(self.shell()?),
            Step::PipInstall => self.node_tests("tests/install"),
        }
    }

    fn site(&self) -> Result<&Site> {
        self.site.get(|| {
            let modules = wasm::compile(Profile::new(!self.optimised))?;
            Site::new(site::front_page()?, modules, Some(self.shell()?))?.write(site::DIST.as_ref())
        })
    }

    fn wheel(&self) -> Result<&PathBuf> {
        self.wheel.get(|| wheel::install(self.python()?, self.site()?, "dev"))
    }

    fn shell(&self) -> Result<&Shell> {
        self.shell.get(if self.includes(Step::Rust) { Shell::beside_tests } else { Shell::debug })
    }

    fn node(&self) -> Result<&Node> {
        self.node.get(Node::get)
    }

    fn python(&self) -> Result<&Python> {
        self.python.get(|| Python::get("tests", "tests/requirements.txt"))
    }

    fn chromium(&self) -> Result<&PathBuf> {
        self.chromium.get(|| self.node()?.chromium())
    }

    /// Runs a folder's `*.test.js`, with the tests' Python environment on their PATH.
    fn node_tests(&self, folder: &str) -> Result<()> {
        let mut tests = files::list(folder)?;
        tests.retain(|path| path.to_string_lossy().ends_with(".test.js"));
        ensure!(!tests.is_empty(), "{folder} holds no test");
        self.chromium()?;
        let node = Node { path: [&[self.python()?.bin.clone()], &self.node()?.path[..]].concat() };
        let cores = thread::available_parallelism()?;
        let flags = format!("--test --test-reporter=spec --test-timeout=1200000 --test-concurrency={cores}");
        let mut command = node.with_browser(&flags, &self.shell()?.path)?;
        let wheel = self.wheel.0.get().into_iter().flatten();
        command.envs(wheel.map(|wheel| ("HOMEOLAB_WHEEL", wheel))).args(tests).run()
    }
}

/// What several steps need. The first builds it, and the others wait for that.
struct Shared<T>(OnceLock<Result<T>>);

impl<T> Default for Shared<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<T> Shared<T> {
    fn get(&self, build: impl FnOnce() -> Result<T>) -> Result<&T> {
        self.0.get_or_init(build).as_ref().map_err(|error| anyhow!("{error:#}"))
    }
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

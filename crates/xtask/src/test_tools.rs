//! What tests and benchmarks need beyond Rust: Node, Python, browsers and GNU parallel.

use crate::files;
use crate::process::{Run, forget_package, on_path, prepend_path, program_in, recent_on_path};
use crate::tools::{cache, conda};
use anyhow::{Context, Result, ensure};
use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;

/// A program that the tests need, and the packages that hold it.
struct Tool {
    /// What it may be called on PATH. conda-forge's has the first name.
    names: &'static [&'static str],
    least_version: &'static [u32],
    conda: &'static str,
    debian: &'static [&'static str],
}

const PYTHON: Tool = Tool {
    names: &["python3", "python", "python3.14", "python3.13", "python3.12", "python3.11"],
    least_version: &[3, 11],
    conda: "python=3.12",
    debian: &["python3", "python3-venv"],
};
const NODE: Tool =
    Tool { names: &["node"], least_version: &[20, 19], conda: "nodejs=22", debian: &["nodejs", "npm"] };
const PARALLEL: Tool =
    Tool { names: &["parallel"], least_version: &[], conda: "parallel", debian: &["parallel"] };
const ACTIONLINT: Tool =
    Tool { names: &["actionlint"], least_version: &[1, 7], conda: "actionlint", debian: &[] };

impl Tool {
    /// From PATH if it is recent enough, or else from conda-forge into the cache, or else from Debian.
    fn get(&self) -> Result<PathBuf> {
        let (name, installed) = (self.names[0], || recent_on_path(self.names, self.least_version));
        let from_debian = || (!self.debian.is_empty() && apt_install(self.debian).is_ok()).then(installed)?;
        let found = installed().or_else(|| program_in(&conda(name, name, &[self.conda]).ok()?, name));
        found.or_else(from_debian).with_context(|| {
            let least: Vec<_> = self.least_version.iter().map(u32::to_string).collect();
            let least =
                if least.is_empty() { String::new() } else { format!(" {} or later", least.join(".")) };
            format!("{name}{least} is not on PATH: install it, or put micromamba on PATH to have it fetched")
        })
    }
}

/// Installs system packages, but only for root, as in a container: a user is never asked for a password.
fn apt_install(packages: &[&str]) -> Result<()> {
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock();
    let advice = || format!("install them, on Debian by `sudo apt-get install {}`", packages.join(" "));
    let is_root = Command::new("id").arg("-u").read().is_ok_and(|id| id.trim() == "0");
    ensure!(is_root && on_path("apt-get").is_some(), "programs are missing: {}", advice());
    eprintln!("Installing {}", packages.join(", "));
    Command::new("apt-get").args(["update", "-qq"]).run()?;
    Command::new("apt-get")
        .args(["install", "-qq", "--yes", "--no-install-recommends"])
        .args(packages)
        .env("DEBIAN_FRONTEND", "noninteractive")
        .run()
}

fn folder_of(mut program: PathBuf) -> PathBuf {
    program.pop();
    program
}

/// Runs `install`, unless the copy at `stamp` shows that it already ran for this list of packages.
fn install_once(list: &str, stamp: &Path, install: impl FnOnce() -> Result<()>) -> Result<()> {
    let wanted = files::read(list)?;
    if files::read(stamp).ok().as_ref() != Some(&wanted) {
        eprintln!("Installing the packages of {list}");
        install()?;
        files::write(stamp, wanted)?;
    }
    Ok(())
}

/// The folder that holds GNU parallel.
pub fn gnu_parallel() -> Result<PathBuf> {
    PARALLEL.get().map(folder_of)
}

pub fn actionlint() -> Result<PathBuf> {
    ACTIONLINT.get()
}

/// A Python environment in the cache.
pub struct Python {
    pub bin: PathBuf,
}

impl Python {
    /// The environment of this name, holding the packages of a requirements file.
    pub fn get(name: &str, requirements: &str) -> Result<Self> {
        let prefix = cache()?.join(format!("python-{name}"));
        let python = Self { bin: prefix.join(if cfg!(windows) { "Scripts" } else { "bin" }) };
        install_once(requirements, &prefix.join("requirements.txt"), || {
            let system = PYTHON.get()?;
            let create = || Command::new(&system).args(["-m", "venv", "--clear"]).arg(&prefix).run();
            // Debian ships Python without the module that puts pip into an environment.
            create().or_else(|_| apt_install(&["python3-venv"]).and_then(|()| create()))?;
            python
                .module("pip install --quiet --disable-pip-version-check --no-compile -r")
                .arg(requirements)
                .run()
        })?;
        Ok(python)
    }

    /// Installs a wheel in place of an earlier one, without what it depends on.
    pub fn install(&self, wheel: &Path) -> Result<()> {
        self.module("pip install --quiet --disable-pip-version-check --no-deps --force-reinstall")
            .arg(wheel)
            .run()
    }

    pub fn program(&self) -> PathBuf {
        self.bin.join("python")
    }

    /// `python -m`, with arguments separated by spaces.
    pub fn module(&self, arguments: &str) -> Command {
        let mut command = Command::new(self.program());
        command.arg("-m").args(arguments.split_whitespace());
        command
    }
}

/// Node, with the packages of `package.json` installed.
pub struct Node {
    /// What goes in front of PATH for its scripts.
    pub path: Vec<PathBuf>,
}

impl Node {
    pub fn get() -> Result<Self> {
        let node = Self { path: vec![folder_of(NODE.get()?)] };
        install_once("package-lock.json", "node_modules/.installed".as_ref(), || {
            let npm = program_in(&node.path[0], "npm").or_else(|| on_path("npm"));
            node.command(&npm.context("npm is not on PATH: install it beside Node")?)?
                .args(["ci", "--no-audit", "--no-fund"])
                .run()
        })?;
        Ok(node)
    }

    /// `node`, with arguments separated by spaces.
    pub fn node(&self, arguments: &str) -> Result<Command> {
        let mut command = self.command("node".as_ref())?;
        command.args(arguments.split_whitespace());
        Ok(command)
    }

    /// `node`, told where Chromium and the `homeolab` binary are.
    pub fn with_browser(&self, arguments: &str, shell: &Path) -> Result<Command> {
        let mut command = self.node(arguments)?;
        command.env("HOMEOLAB_CHROMIUM", self.chromium()?).env("HOMEOLAB_BIN", shell);
        Ok(command)
    }

    fn command(&self, program: &Path) -> Result<Command> {
        let mut command = Command::new(program);
        forget_package(&mut command);
        prepend_path(&mut command, &self.path)?;
        Ok(command)
    }

    /// The headless shell comes first: it opens a page in half the time, since it builds no window around it.
    pub fn chromium(&self) -> Result<PathBuf> {
        const NAMES: [&str; 4] = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"];
        let installed = || {
            let mac = PathBuf::from("/Applications/Google Chrome.app/Contents/MacOS/Google Chrome");
            (env::var_os("HOMEOLAB_CHROMIUM").map(PathBuf::from))
                .or_else(|| NAMES.into_iter().find_map(on_path))
                .or(mac.exists().then_some(mac))
        };
        let from_debian = || apt_install(&[NAMES[0], "fonts-dejavu-core"]).ok().and_then(|()| installed());
        installed().or_else(from_debian).map_or_else(|| self.download_chromium(), Ok).context(
            "Chromium is missing and could not be fetched: install it, or set HOMEOLAB_CHROMIUM to its path",
        )
    }

    fn download_chromium(&self) -> Result<PathBuf> {
        let browsers = cache()?.join("playwright");
        let playwright = |arguments| self.node(arguments)?.env("PLAYWRIGHT_BROWSERS_PATH", &browsers).read();
        eprintln!("Fetching Chromium into {}", browsers.display());
        playwright("node_modules/playwright-core/cli.js install chromium --no-shell")?;
        Ok(playwright("--print require('playwright-core').chromium.executablePath()")?.trim().into())
    }
}

/// Makes sure of Firefox, and of WebKit with its driver and a virtual screen.
pub fn other_browsers() -> Result<()> {
    let has = |setting, names: &[&str]| {
        env::var_os(setting).is_some() || names.iter().any(|n| on_path(n).is_some())
    };
    if !has("HOMEOLAB_FIREFOX", &["firefox-esr", "firefox"]) {
        apt_install(&["firefox-esr"])?;
    }
    if !(has("HOMEOLAB_WEBKIT_DRIVER", &["WebKitWebDriver"]) && has("HOMEOLAB_XVFB", &["Xvfb"])) {
        apt_install(&["webkit2gtk-driver", "xvfb"])?;
    }
    Ok(())
}

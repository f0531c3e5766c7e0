//! Finds the tools that compile to WebAssembly, and installs the missing ones into a cache folder.

use crate::files;
use crate::process::{Run, cargo, forget_package, on_path, prepend_path, program_in};
use anyhow::{Context, Result};
use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const WASM_TARGET: &str = "wasm32-unknown-unknown";
const TRUNK_VERSION: &str = "0.21.14";

/// The folder for tools. Nothing in it is ever put on the user's PATH.
pub fn cache() -> Result<PathBuf> {
    let set = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let folder = set("HOMEOLAB_CACHE")
        .or_else(|| Some(set("XDG_CACHE_HOME")?.join("homeolab")))
        .or_else(|| Some(env::home_dir()?.join(".cache/homeolab")))
        .context("there is no home folder: set HOMEOLAB_CACHE to a folder for tools")?;
    Ok(std::path::absolute(folder)?)
}

/// The `bin` folder of a cached conda-forge environment that holds `program`, made if need be.
pub fn conda(name: &str, program: &str, packages: &[&str]) -> Result<PathBuf> {
    let prefix = cache()?.join(name);
    let bin = prefix.join("bin");
    if program_in(&bin, program).is_none() {
        let micromamba = on_path("micromamba").context("micromamba is not on PATH")?;
        eprintln!("Installing {} into {}", packages.join(", "), prefix.display());
        Command::new(micromamba)
            .args(["create", "--yes", "--quiet", "--override-channels", "-c", "conda-forge", "-p"])
            .arg(&prefix)
            .args(packages)
            .run()?;
    }
    Ok(bin)
}

/// A Rust toolchain that has the wasm target.
pub struct WasmRust {
    /// Its `bin` folder, unless it is the user's own.
    conda: Option<PathBuf>,
}

impl WasmRust {
    /// Takes the user's toolchain if it has or can get the target, and conda-forge's otherwise.
    pub fn get() -> Result<Self> {
        let cached = program_in(&cache()?.join("conda-rust/bin"), "trunk").is_some();
        if has_wasm_target() || (!cached && add_wasm_target()) {
            return Ok(Self { conda: None });
        }
        let packages = ["rust=1.96", "rust-std-wasm32-unknown-unknown", "trunk", "binaryen"];
        let bin = conda("conda-rust", "trunk", &packages).context(
            "Rust's WebAssembly target is missing and could not be installed. Run `rustup target add \
             wasm32-unknown-unknown`, or put micromamba on PATH to get a toolchain from conda-forge",
        )?;
        Ok(Self { conda: Some(bin) })
    }

    /// Its cargo, with arguments separated by spaces.
    pub fn cargo(&self, arguments: &str) -> Result<Command> {
        let program = self.conda.as_ref().map_or("cargo".into(), |bin| bin.join("cargo"));
        let mut command = self.command(&program, Vec::new())?;
        command.args(arguments.split_whitespace());
        Ok(command)
    }

    /// Trunk, with this toolchain and the right wasm-bindgen on its PATH.
    pub fn trunk(&self) -> Result<Command> {
        let trunk = match self.find("trunk") {
            Some(trunk) if self.conda.is_some() || reports(&trunk, "trunk 0.21.") => trunk,
            // conda-forge's takes seconds, and compiling it minutes.
            _ => conda("trunk", "trunk", &["trunk=0.21"])
                .or_else(|_| cargo_install("trunk", "trunk", TRUNK_VERSION, &["--locked"]))?
                .join("trunk"),
        };
        // Its published lock file does not resolve, so it is installed without `--locked`.
        let bindgen = cargo_install("wasm-bindgen-cli", "wasm-bindgen", &bindgen_version()?, &[])?;
        let mut command = self.command(&trunk, vec![bindgen])?;
        // Its own backtrace would bury the compiler's message.
        command.env_remove("RUST_BACKTRACE");
        // Trunk takes only `true` or `false` here, and fails on the customary `1`.
        if env::var_os("NO_COLOR").is_some() {
            command.env("NO_COLOR", "true");
        }
        Ok(command)
    }

    /// Binaryen's optimiser. The site works without it, and is somewhat larger.
    pub fn wasm_opt(&self) -> Option<PathBuf> {
        self.find("wasm-opt")
            .or_else(|| program_in(&conda("binaryen", "wasm-opt", &["binaryen"]).ok()?, "wasm-opt"))
    }

    fn find(&self, name: &str) -> Option<PathBuf> {
        self.conda.as_ref().and_then(|bin| program_in(bin, name)).or_else(|| on_path(name))
    }

    fn command(&self, program: &Path, mut path: Vec<PathBuf>) -> Result<Command> {
        let mut command = Command::new(program);
        forget_package(&mut command);
        // A folder of its own: two compilers in one folder would keep undoing each other's work.
        command.env("CARGO_TARGET_DIR", files::target().join("wasm"));
        // Flags from the environment would replace the SIMD switch in .cargo/config.toml.
        command.env_remove("RUSTFLAGS").env_remove("CARGO_ENCODED_RUSTFLAGS");
        if let Some(bin) = &self.conda {
            path.push(bin.clone());
            command.env("CARGO", bin.join("cargo")).env_remove("RUSTC");
            command.env_remove("LD_LIBRARY_PATH");
        }
        prepend_path(&mut command, &path)?;
        Ok(command)
    }
}

fn has_wasm_target() -> bool {
    Command::new("rustc")
        .args(["--print", "target-libdir", "--target", WASM_TARGET])
        .read()
        .is_ok_and(|folder| Path::new(folder.trim()).is_dir())
}

fn add_wasm_target() -> bool {
    eprintln!("Asking rustup for the {WASM_TARGET} target");
    Command::new("rustup").args(["target", "add", WASM_TARGET]).run().is_ok() && has_wasm_target()
}

fn reports(program: &Path, version: &str) -> bool {
    Command::new(program).arg("--version").read().is_ok_and(|text| text.starts_with(version))
}

/// The wasm-bindgen program must have exactly the version of the crate.
fn bindgen_version() -> Result<String> {
    let lock = files::read_text("Cargo.lock")?;
    let entry = lock.lines().skip_while(|line| *line != r#"name = "wasm-bindgen""#).nth(1);
    let version = entry.and_then(|line| line.split('"').nth(1));
    Ok(version.context("Cargo.lock does not list wasm-bindgen")?.to_owned())
}

/// The cached `bin` folder of a crate's program. Unoptimised builds install several times sooner.
fn cargo_install(package: &str, program: &str, version: &str, flags: &[&str]) -> Result<PathBuf> {
    let prefix = cache()?.join(format!("{program}-{version}"));
    let bin = prefix.join("bin");
    if program_in(&bin, program).is_none() {
        eprintln!("Installing {program} {version} into {} (once)", prefix.display());
        let mut install = cargo(&format!("install {package} --debug --bin {program}"));
        install.args(["--version", version]).args(flags).arg("--root").arg(&prefix);
        install.env("CARGO_PROFILE_DEV_DEBUG", "false").env_remove("CARGO_TARGET_DIR");
        // Seeing the folder on its own PATH keeps cargo from advising the user to add it to theirs.
        prepend_path(&mut install, std::slice::from_ref(&bin))?;
        install.run()?;
    }
    Ok(bin)
}

//! Finds the tools that compile to WebAssembly, and installs the missing ones into a cache folder.

use crate::files;
use crate::process::{Run, cargo, forget_package, on_path, prepend_path, program_in, recent_on_path};
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{LazyLock, Mutex};
use std::{env, fs};

pub const WASM_TARGET: &str = "wasm32-unknown-unknown";
const TRUNK_VERSION: &str = "0.21.14";
/// The libdeflate that Trunk locks has AVX-512 code which GCC 16 refuses. These flags leave that code out.
const TRUNK_CFLAGS: &str =
    "-DLIBDEFLATE_ASSEMBLER_DOES_NOT_SUPPORT_AVX512VNNI -DLIBDEFLATE_ASSEMBLER_DOES_NOT_SUPPORT_VPCLMULQDQ";
/// Debian 12's wasm-opt 108 cannot read what today's Rust writes. This is the oldest that has been tried.
const LEAST_WASM_OPT: u32 = 121;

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
        static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
        let _turn = ONE_AT_A_TIME.lock();
        let cached = program_in(&cache()?.join("conda-rust/bin"), "cargo").is_some();
        if has_wasm_target() || (!cached && add_wasm_target()) {
            return Ok(Self { conda: None });
        }
        let packages = ["rust=1.96", "rust-std-wasm32-unknown-unknown"];
        let bin = conda("conda-rust", "cargo", &packages).context(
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
        let trunk = recent_on_path(&["trunk"], &[0, 21]).map_or_else(install_trunk, Ok)?;
        let mut command = self.command(&trunk, vec![install_bindgen()?])?;
        // Its own backtrace would bury the compiler's message.
        command.env_remove("RUST_BACKTRACE");
        // Trunk takes only `true` or `false` here, and fails on the customary `1`.
        if env::var_os("NO_COLOR").is_some() {
            command.env("NO_COLOR", "true");
        }
        Ok(command)
    }

    fn command(&self, program: &Path, mut path: Vec<PathBuf>) -> Result<Command> {
        let mut command = Command::new(program);
        forget_package(&mut command);
        command.env("CARGO_TARGET_DIR", files::target());
        // Flags from the environment would replace the SIMD switch in .cargo/config.toml.
        command.env_remove("RUSTFLAGS").env_remove("CARGO_ENCODED_RUSTFLAGS");
        if let Some(bin) = &self.conda {
            path.push(bin.clone());
            // A folder of its own: two compilers in one folder would keep undoing each other's work.
            command.env("CARGO_TARGET_DIR", files::target().join("conda"));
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

/// Binaryen's optimiser. The site works without it, and is somewhat larger.
pub fn wasm_opt() -> Option<&'static Path> {
    static FOUND: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
        let found = recent_on_path(&["wasm-opt"], &[LEAST_WASM_OPT])
            .or_else(|| program_in(&conda("binaryen", "wasm-opt", &["binaryen"]).ok()?, "wasm-opt"));
        if found.is_none() {
            eprintln!("note: with binaryen {LEAST_WASM_OPT} or later on PATH, the site would be smaller");
        }
        found
    });
    FOUND.as_deref()
}

/// conda-forge's takes seconds, and compiling it minutes.
fn install_trunk() -> Result<PathBuf> {
    let compile = |_| {
        cargo_install("trunk", "trunk", TRUNK_VERSION, |install| {
            install.arg("--locked").env("CFLAGS", TRUNK_CFLAGS)
        })
    };
    Ok(conda("trunk", "trunk", &["trunk=0.21"]).or_else(compile)?.join("trunk"))
}

/// Its `bin` folder. A copy goes where Trunk keeps its downloads, so that a plain `trunk build` needs no network.
fn install_bindgen() -> Result<PathBuf> {
    let version = bindgen_version()?;
    // Its published lock file does not resolve, so it is installed without `--locked`.
    let bin = cargo_install("wasm-bindgen-cli", "wasm-bindgen", &version, |install| install)?;
    if let Some(trunk) = directories::ProjectDirs::from("dev", "trunkrs", "trunk") {
        let name = format!("wasm-bindgen{}", env::consts::EXE_SUFFIX);
        let folder = trunk.cache_dir().join(format!("wasm-bindgen-{version}"));
        if !folder.join(&name).exists() {
            // Without the copy, Trunk downloads its own.
            fs::create_dir_all(&folder).and_then(|()| fs::copy(bin.join(&name), folder.join(&name))).ok();
        }
    }
    Ok(bin)
}

/// The wasm-bindgen program must have exactly the version of the crate.
fn bindgen_version() -> Result<String> {
    let lock = files::read_text("Cargo.lock")?;
    let entry = lock.lines().skip_while(|line| *line != r#"name = "wasm-bindgen""#).nth(1);
    let version = entry.and_then(|line| line.split('"').nth(1));
    Ok(version.context("Cargo.lock does not list wasm-bindgen")?.to_owned())
}

/// The cached `bin` folder of a crate's program. Unoptimised builds install several times sooner.
fn cargo_install(
    package: &str,
    program: &str,
    version: &str,
    adjust: impl Fn(&mut Command) -> &mut Command,
) -> Result<PathBuf> {
    let prefix = cache()?.join(format!("{program}-{version}"));
    let bin = prefix.join("bin");
    if program_in(&bin, program).is_none() {
        eprintln!("Installing {program} {version} into {} (once)", prefix.display());
        let mut install = cargo(&format!("install {package} --debug --bin {program}"));
        adjust(&mut install).args(["--version", version]).arg("--root").arg(&prefix);
        install.env("CARGO_PROFILE_DEV_DEBUG", "false").env_remove("CARGO_TARGET_DIR");
        // Seeing the folder on its own PATH keeps cargo from advising the user to add it to theirs.
        prepend_path(&mut install, std::slice::from_ref(&bin))?;
        install.run()?;
    }
    Ok(bin)
}

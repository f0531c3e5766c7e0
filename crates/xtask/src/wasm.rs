//! The site's WebAssembly modules: compiled, bound to JavaScript, and shrunk.

use crate::compiling::{self, Effort};
use crate::process::{Run, cargo};
use crate::{files, tools};
use anyhow::{Context, Result};
use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;
use std::{fs, thread};

/// How hard the compiler works.
#[derive(Clone, Copy, PartialEq)]
pub enum Profile {
    /// Only the numerics are optimised.
    Quick,
    /// As small and fast as it gets.
    Optimised,
}

impl Profile {
    pub fn new(is_quick: bool) -> Self {
        if is_quick { Self::Quick } else { Self::Optimised }
    }

    pub fn effort(self) -> Effort {
        match self {
            Self::Quick => Effort { profile: "wasm-quick", seconds_per_weight: 0.5 },
            Self::Optimised => Effort { profile: "wasm", seconds_per_weight: 1.2 },
        }
    }
}

/// The page's own module. All others run in workers.
pub const WEB: &str = "homeolab-web";

pub struct Module {
    pub wasm: Vec<u8>,
    /// A classic script that defines `wasm_bindgen`.
    pub glue: String,
}

/// By the name of their `bin` target.
pub type Modules = BTreeMap<String, Module>;

/// What rustc's wasm target uses, and SIMD. Nothing here lets the optimiser change a rounding.
const FEATURES: [&str; 7] = [
    "--enable-simd",
    "--enable-bulk-memory",
    "--enable-nontrapping-float-to-int",
    "--enable-sign-ext",
    "--enable-mutable-globals",
    "--enable-reference-types",
    "--enable-multivalue",
];

pub fn compile(profile: Profile) -> Result<Modules> {
    let effort = profile.effort();
    let binder = thread::spawn(|| cargo("build --quiet --package homeolab-bindgen").run());
    let compiled = compiling::modules(&effort);
    binder.join().expect("it does not panic")?;
    let compiled = compiled?;
    let folder = files::target().join("bound").join(effort.profile);
    eprintln!("Binding {} modules to JavaScript", compiled.len());
    in_parallel(&compiled, |wasm| {
        let name = wasm.file_stem().context("a module has no name")?.to_string_lossy().into_owned();
        bind(wasm, &name, &folder)?;
        Ok((name.clone(), read(&folder, &name, profile)?))
    })
}

/// The modules in a folder that Trunk has filled.
pub fn read_staged(folder: &Path, profile: Profile) -> Result<Modules> {
    let paths = files::list(folder)?;
    let names: Vec<_> =
        paths.iter().filter_map(|path| path.file_name()?.to_str()?.strip_suffix("_bg.wasm")).collect();
    in_parallel(&names, |name| Ok(((*name).to_owned(), read(folder, name, profile)?)))
}

fn in_parallel<T: Sync>(
    items: &[T],
    make: impl Fn(&T) -> Result<(String, Module)> + Sync,
) -> Result<Modules> {
    thread::scope(|scope| {
        let threads: Vec<_> = items.iter().map(|item| scope.spawn(|| make(item))).collect();
        threads.into_iter().map(|thread| thread.join().expect("it does not panic")).collect()
    })
}

/// Writes `NAME_bg.wasm` and `NAME.js`, unless they are newer than the module.
fn bind(wasm: &Path, name: &str, folder: &Path) -> Result<()> {
    let modified = |path: &Path| fs::metadata(path).and_then(|file| file.modified()).ok();
    if modified(&folder.join(format!("{name}.js"))) > modified(wasm) {
        return Ok(());
    }
    Command::new(files::target().join("debug/homeolab-bindgen")).args([wasm, folder]).run()
}

fn read(folder: &Path, name: &str, profile: Profile) -> Result<Module> {
    let bound = folder.join(format!("{name}_bg.wasm"));
    let wasm = match (profile == Profile::Optimised).then(tools::wasm_opt).flatten() {
        Some(wasm_opt) => shrunk(wasm_opt, &bound, name),
        None => files::read(bound),
    }?;
    Ok(Module { wasm, glue: files::read_text(folder.join(format!("{name}.js")))? })
}

/// The module after wasm-opt, whose last answer for each name is kept.
fn shrunk(wasm_opt: &Path, wasm: &Path, name: &str) -> Result<Vec<u8>> {
    // Functions that have one caller are not inlined: the result is smaller after gzip.
    let passes: &[_] = match name {
        WEB => &["-ocimfs=0", "-Oz", "-Oz"],
        _ => &["-ocimfs=0", "-Os"],
    };
    let folder = files::target().join("wasm-opt").join(name);
    let output = folder.join(files::digest(&[files::read(wasm)?, passes.concat().into_bytes()].concat()));
    if !output.exists() {
        files::empty_folder(&folder)?;
        let draft = folder.join("draft");
        let mut command = Command::new(wasm_opt);
        command.args(passes).args(["--zero-filled-memory", "--reorder-functions-by-name"]);
        command.args(["--strip-debug", "--strip-producers"]).args(FEATURES);
        command.arg(wasm).arg("-o").arg(&draft).run()?;
        fs::rename(draft, &output)?;
    }
    files::read(output)
}

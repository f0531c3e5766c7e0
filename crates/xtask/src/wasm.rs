//! Has Trunk compile the WebAssembly modules that `index.html` links, and shrinks them.

use crate::files;
use crate::process::Run;
use crate::tools::{self, WASM_TARGET, WasmRust};
use anyhow::Result;
use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;
use std::{fs, thread};

/// How hard the compiler works.
#[derive(Clone, Copy, PartialEq)]
pub enum Profile {
    /// Incremental, for development. The numerics are still optimised.
    Quick,
    /// As small and fast as it gets.
    Optimised,
}

impl Profile {
    pub fn new(is_quick: bool) -> Self {
        if is_quick { Self::Quick } else { Self::Optimised }
    }
}

/// The page's own module. All others run in workers.
pub const WEB: &str = "homeolab-web";

pub struct Module {
    pub wasm: Vec<u8>,
    /// A classic script that defines `wasm_bindgen`.
    pub glue: String,
}

/// What Trunk makes of `index.html`.
pub struct Compiled {
    pub page: Vec<u8>,
    /// By the name of their `bin` target.
    pub modules: BTreeMap<String, Module>,
    pub is_shrunk: bool,
}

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

impl Compiled {
    pub fn by_trunk(profile: Profile) -> Result<Self> {
        let (rust, output) = (WasmRust::get()?, files::target().join("trunk"));
        let mut trunk = rust.trunk()?;
        trunk.args("build --skip-version-check --log warn --config crates/xtask/Trunk.toml".split(' '));
        if profile == Profile::Optimised {
            // Trunk would link one module after another, each on one core.
            rust.cargo(&format!("build -p homeolab-worker --profile wasm --target {WASM_TARGET}"))?.run()?;
            trunk.arg("--release");
        }
        fs::create_dir_all(&output)?;
        trunk.arg("--dist").arg(&output).run()?;
        Self::read(&output, profile)
    }

    /// Reads a folder that Trunk has filled.
    pub fn read(folder: &Path, profile: Profile) -> Result<Self> {
        let wasm_opt = (profile == Profile::Optimised).then(tools::wasm_opt).flatten();
        let module = |name: &str| {
            let wasm = folder.join(format!("{name}_bg.wasm"));
            let wasm = match &wasm_opt {
                Some(wasm_opt) => shrunk(wasm_opt, &wasm, name),
                None => files::read(wasm),
            }?;
            Ok((name.to_owned(), Module { wasm, glue: files::read_text(folder.join(format!("{name}.js")))? }))
        };
        let paths = files::list(folder)?;
        let names = paths.iter().filter_map(|path| path.file_name()?.to_str()?.strip_suffix("_bg.wasm"));
        let modules = thread::scope(|scope| {
            let threads: Vec<_> = names.map(|name| scope.spawn(move || module(name))).collect();
            threads.into_iter().map(|thread| thread.join().expect("it does not panic")).collect::<Result<_>>()
        })?;
        Ok(Self { page: files::read(folder.join("index.html"))?, modules, is_shrunk: wasm_opt.is_some() })
    }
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

//! Compiles the `web` and `worker` crates to WebAssembly modules and their JavaScript glue.

use crate::files;
use crate::process::Run;
use crate::tools::{WASM_TARGET, WasmRust};
use anyhow::Result;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// How hard the compiler works.
#[derive(Clone, Copy, PartialEq)]
pub enum Profile {
    /// Incremental, for development. The numerics are still optimised.
    Quick,
    /// As small and fast as it gets.
    Optimised,
}

impl Profile {
    fn name(self) -> &'static str {
        match self {
            Self::Quick => "wasm-quick",
            Self::Optimised => "wasm",
        }
    }
}

/// A compiled crate.
pub struct Module {
    pub wasm: Vec<u8>,
    /// A classic script that defines `wasm_bindgen`.
    pub glue: String,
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

/// Compiles `crates/PART`, unless nothing that it is made from has changed. A worker may hold one `topic` only.
pub fn compile(rust: &WasmRust, part: &str, topic: Option<usize>, profile: Profile) -> Result<Module> {
    let folder = files::target().join("wasm/modules").join(profile.name());
    let name = topic.map_or_else(|| part.to_owned(), |topic| format!("{part}-{topic}"));
    let output = folder.join(&name);
    let wasm = output.join(format!("homeolab-{part}_bg.wasm"));
    let stamp = folder.join(format!("{name}.built"));
    if !(wasm.exists() && is_fresh(&stamp, part, profile)) {
        // The stamp carries the starting time, so a file edited during the build counts as newer.
        let started = folder.join(format!("{name}.started"));
        files::write(&stamp, "")?;
        fs::rename(&stamp, &started)?;
        rust.trunk()?
            .envs(topic.map(|topic| ("HOMEOLAB_TOPIC", topic.to_string())))
            .args(["build", "--skip-version-check", "--log", "warn"])
            .args(["--cargo-profile", profile.name(), "--dist"])
            .arg(&output)
            .arg(files::root().join(stub(part)))
            .run()?;
        if profile == Profile::Optimised {
            shrink(rust, &wasm, part)?;
        }
        fs::rename(&started, &stamp)?;
    }
    let glue = files::read_text(output.join(format!("homeolab-{part}.js")))?;
    Ok(Module { wasm: files::read(wasm)?, glue })
}

fn stub(part: &str) -> String {
    format!("crates/xtask/trunk/{part}.html")
}

fn shrink(rust: &WasmRust, wasm: &Path, part: &str) -> Result<()> {
    let Some(wasm_opt) = rust.wasm_opt() else {
        eprintln!("note: with binaryen's wasm-opt on PATH, the {part} module would be smaller");
        return Ok(());
    };
    let passes: &[_] =
        if part == "worker" { &["-Os"] } else { &["-Oz", "--flatten", "--rereloop", "-Oz", "-Oz"] };
    let mut command = Command::new(wasm_opt);
    command
        .args(passes)
        .args(["--zero-filled-memory", "--reorder-functions-by-name", "--strip-debug", "--strip-producers"])
        .args(FEATURES);
    command.arg(wasm).arg("-o").arg(wasm).run()
}

/// Whether the stamp is newer than the settings and every source that cargo listed last time.
fn is_fresh(stamp: &Path, part: &str, profile: Profile) -> bool {
    let modified = |path: &Path| fs::metadata(path).and_then(|file| file.modified()).ok();
    let listing = format!("wasm/{WASM_TARGET}/{}/homeolab-{part}.d", profile.name());
    let (Some(built), Ok(rule), Ok(crates)) =
        (modified(stamp), files::read_text(files::target().join(listing)), files::list("crates"))
    else {
        return false;
    };
    let sources = prerequisites(&rule);
    // A target folder copied from another checkout lists that checkout's files.
    let is_ours = sources.iter().any(|source| source.starts_with(files::root().join("crates")));
    let settings = ["Cargo.toml", "Cargo.lock", "Trunk.toml", ".cargo/config.toml", file!()];
    let mut inputs = (sources.into_iter())
        .chain(settings.map(PathBuf::from))
        .chain([stub(part).into()])
        .chain(crates.iter().map(|folder| folder.join("Cargo.toml")));
    is_ours && inputs.all(|input| modified(&input).is_some_and(|time| time < built))
}

/// The files after the colon of a Makefile rule, in which a space within a name is escaped.
fn prerequisites(rule: &str) -> Vec<PathBuf> {
    let names = rule.split_once(": ").map_or("", |(_, names)| names).replace("\\ ", "\0");
    names.split_whitespace().map(|name| name.replace('\0', " ").into()).collect()
}

#[test]
fn a_rule_keeps_spaces_within_names() {
    let found = prerequisites("/my\\ lab/web.wasm: /my\\ lab/a.rs /b.rs\n");
    assert_eq!(found, [Path::new("/my lab/a.rs"), Path::new("/b.rs")]);
}

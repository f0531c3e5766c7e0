//! Clippy, as the compiler of what the tests need.
//!
//! `cargo clippy` would go through every library again, natively and for WebAssembly: a fifth of a first test run.

use crate::compiling;
use crate::process::{Run, cargo};
use crate::wasm::Profile;
use anyhow::{Result, ensure};
use serde_json::Value;
use std::collections::BTreeSet;

/// All that is compiled natively for the tests. With other packages it would turn on other features of the binder's.
pub const WORKSPACE: &str = "--workspace --exclude homeolab-bindgen";

/// From here on, every cargo that this process starts has Clippy compile homeolab's own crates.
#[allow(unsafe_code)]
pub fn stand_in_for_rustc() {
    // SAFETY: the test command calls this before it starts any thread.
    unsafe { std::env::set_var("RUSTC_WORKSPACE_WRAPPER", "clippy-driver") }
}

/// Fails on any warning. Cargo repeats those of crates that it has compiled before.
pub fn deny_warnings() -> Result<()> {
    let builds = [
        cargo(&format!("build {WORKSPACE} --all-targets")),
        cargo("build --package homeolab-bindgen"),
        compiling::command(Profile::Quick.effort().profile)?,
    ];
    let mut complaints = BTreeSet::new();
    for mut build in builds {
        let (output, ending) = build.args(["--keep-going", "--message-format", "json"]).read_to_end()?;
        for message in output.lines().flat_map(serde_json::from_str::<Value>) {
            let text = message["message"]["rendered"].as_str().filter(|text| !complaints.contains(*text));
            complaints.extend(text.inspect(|text| eprint!("{text}")).map(str::to_owned));
        }
        ending?;
    }
    ensure!(complaints.is_empty(), "Clippy has {} warnings", complaints.len());
    Ok(())
}

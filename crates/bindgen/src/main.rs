//! `homeolab-bindgen NAME.wasm FOLDER` writes `NAME_bg.wasm`, and its glue `NAME.js` as a classic script.
//!
//! It is apart from `xtask`, so that it can compile beside the modules and not before them.

use anyhow::{Context, Result};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let mut words = std::env::args_os().skip(1);
    let (module, folder) = words.next().zip(words.next()).context("give a module and a folder")?;
    Bindgen::new().input_path(module).no_modules(true)?.typescript(false).generate(folder)
}

//! Files made from the labs' own tables: `cargo xtask generate` writes them, and a test checks them.

mod pins;
mod reference;

use crate::files;
use crate::shell::Shell;
use anyhow::{Result, ensure};
use serde_json::Value;

pub const REFERENCE: &str = "docs/labs.md";

pub fn update(shell: &Shell) -> Result<()> {
    let labs = shell.labs()?;
    files::write(REFERENCE, reference::page(items(&labs["labs"]))?)?;
    println!("Wrote {REFERENCE}");
    pins::extend(shell, items(&labs["labs"]))
}

pub fn check(shell: &Shell) -> Result<()> {
    let labs = shell.labs()?;
    pins::check(shell, items(&labs["labs"]))?;
    let is_current = files::read_text(REFERENCE)? == reference::page(items(&labs["labs"]))?;
    ensure!(is_current, "{REFERENCE} is stale: run `cargo xtask generate`");
    Ok(())
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

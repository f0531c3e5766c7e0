//! Files made from the labs' own tables: `cargo xtask generate` writes them, and a test checks them.

mod json;
mod pins;
mod reference;

use crate::files;
use crate::shell::Shell;
use anyhow::{Result, ensure};
use json::items;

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

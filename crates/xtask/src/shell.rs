//! The `homeolab` binary, from which the chores learn about labs and results.

use crate::clippy::WORKSPACE;
use crate::files;
use crate::process::{Run, cargo};
use anyhow::{Result, ensure};
use serde_json::Value;
use std::path::PathBuf;
use std::process::Command;

pub struct Shell {
    pub path: PathBuf,
}

impl Shell {
    pub fn debug() -> Result<Self> {
        Self::build("", "debug")
    }

    /// Built with the features that the tests of the workspace pick, so that nothing compiles twice.
    pub fn beside_tests() -> Result<Self> {
        Self::build(&format!("{WORKSPACE} --tests"), "debug")
    }

    pub fn release() -> Result<Self> {
        Self::build("--release", "release")
    }

    fn build(flags: &str, folder: &str) -> Result<Self> {
        cargo(&format!("build --bin homeolab {flags}")).run()?;
        let name = format!("homeolab{}", std::env::consts::EXE_SUFFIX);
        Ok(Self { path: files::target().join(folder).join(name) })
    }

    /// The description of every lab.
    pub fn labs(&self) -> Result<Value> {
        self.json(&["labs"])
    }

    pub fn result(&self, link: &str) -> Result<Value> {
        self.json(&["run", link])
    }

    /// The catalogue as the page and its workers read it.
    pub fn site_catalogue(&self) -> Result<Vec<u8>> {
        self.call(&["site-catalogue"])
    }

    fn json(&self, words: &[&str]) -> Result<Value> {
        Ok(serde_json::from_slice(&self.call(&[words, &["--json"]].concat())?)?)
    }

    /// Its standard output.
    pub fn call(&self, words: &[&str]) -> Result<Vec<u8>> {
        let output = Command::new(&self.path).args(words).output()?;
        let message = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "`homeolab {}` failed: {}", words.join(" "), message.trim());
        Ok(output.stdout)
    }
}

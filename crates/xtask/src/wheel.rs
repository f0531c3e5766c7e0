//! The Python wheel, which maturin builds from `pyproject.toml`.

use crate::files;
use crate::process::{Run, forget_package};
use crate::site::Site;
use crate::test_tools::Python;
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};
use std::process::Command;

/// Where the package looks for the site.
const SITE: &str = "python/homeolab/site";

/// The wheel with the site in it, compiled in a cargo profile.
pub fn build(python: &Python, site: &Site, profile: &str, folder: &Path) -> Result<PathBuf> {
    files::empty_folder(SITE)?;
    for (name, content) in &site.files {
        files::write(Path::new(SITE).join(name), content)?;
    }
    let mut maturin = Command::new(python.bin.join("maturin"));
    forget_package(&mut maturin);
    maturin.args(["build", "--profile", profile, "--interpreter"]).arg(python.program());
    let built = maturin.arg("--out").arg(folder).run();
    // Left there, it would get into a later `pip install .`, however old it was by then.
    std::fs::remove_dir_all(SITE)?;
    built?;
    let is_wheel = |path: &PathBuf| path.extension().is_some_and(|ending| ending == "whl");
    files::list(folder)?.into_iter().find(is_wheel).context("maturin wrote no wheel")
}

/// Builds the wheel apart from the packages, and installs it in the environment that built it.
pub fn install(python: &Python, site: &Site, profile: &str) -> Result<PathBuf> {
    let folder = files::target().join("wheel");
    files::empty_folder(&folder)?;
    let wheel = build(python, site, profile, &folder)?;
    python.install(&wheel)?;
    Ok(wheel)
}

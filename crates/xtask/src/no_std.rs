//! Checks that `homeolab-core` does without `std`.

use crate::files;
use crate::process::{Run, cargo};
use anyhow::{Context, Result, ensure};
use serde_json::Value;
use std::path::Path;
use std::process::Command;

/// A crate may define the panic handler only if nothing that it depends on brings in std.
const PROBE: &str = "#![no_std]
extern crate homeolab_core;
#[cfg(with_std)]
extern crate std;
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! { loop {} }
";

pub fn check() -> Result<()> {
    let messages = cargo("check -p homeolab-core --message-format json-render-diagnostics").read()?;
    let artifact = (messages.lines().flat_map(serde_json::from_str::<Value>))
        .find(|message| message["target"]["name"] == "homeolab_core");
    let core = artifact.as_ref().and_then(|artifact| artifact["filenames"][0].as_str());
    let core = core.context("cargo did not name its output for homeolab-core")?;
    let folder = files::target().join("no-std");
    files::write(folder.join("probe.rs"), PROBE)?;
    let probe = || {
        let mut rustc = Command::new("rustc");
        rustc.args(["probe.rs", "--crate-type=lib", "--emit=metadata", "--extern"]);
        rustc.arg(format!("homeolab_core={core}")).arg("-L").args(Path::new(core).parent());
        rustc.current_dir(&folder);
        rustc
    };
    probe().run().context("homeolab-core or one of its dependencies needs std")?;
    let control = probe().arg("--cfg=with_std").output()?;
    let noticed = String::from_utf8_lossy(&control.stderr).contains("duplicate lang item");
    ensure!(noticed, "the probe no longer notices std when it is there");
    Ok(())
}

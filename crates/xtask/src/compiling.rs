//! Has cargo compile the site's WebAssembly, and says how long that will still take.

use crate::process::Run;
use crate::tools::{WASM_TARGET, WasmRust};
use anyhow::{Context, Result, ensure};
use serde_json::Value;
use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

const SITE_PACKAGES: &str = "-p homeolab-web -p homeolab-worker";

/// The time between two reports.
const REPORT_GAP: Duration = Duration::from_secs(15);

/// One of homeolab's crates takes about as long to compile as this many libraries.
const OWN_CRATE_WEIGHT: f64 = 9.0;

/// What a profile is called, and how long it takes for one unit of weight on two cores.
pub struct Effort {
    pub profile: &'static str,
    pub seconds_per_weight: f64,
}

/// The crates that cargo has not finished yet.
struct Progress {
    left: BTreeSet<String>,
    compiled_weight: f64,
    usual_pace: f64,
}

fn weight(name: &str) -> f64 {
    if name.starts_with("homeolab-") { OWN_CRATE_WEIGHT } else { 1.0 }
}

impl Progress {
    /// A crate that was `fresh` took no time.
    fn finish(&mut self, name: &str, fresh: bool) {
        if self.left.remove(name) && !fresh {
            self.compiled_weight += weight(name);
        }
    }

    /// At first by the usual pace, and then more and more by this computer's.
    fn seconds_left(&self, elapsed: f64) -> f64 {
        let left: f64 = self.left.iter().map(|name| weight(name)).sum();
        let pace = (elapsed + self.usual_pace * left) / (self.compiled_weight + left);
        pace * left
    }

    fn report(&self, elapsed: f64) {
        let time = match self.seconds_left(elapsed) {
            ..45.0 => "under a minute".to_owned(),
            seconds => format!("about {:.0} min", seconds / 60.0),
        };
        eprintln!("Compiling the site to WebAssembly: {} crates and {time} left", self.left.len());
    }
}

/// The cargo that compiles all modules in a profile.
pub fn command(profile: &str) -> Result<Command> {
    WasmRust::get()?
        .cargo(&format!("build {SITE_PACKAGES} --bins --target {WASM_TARGET} --profile {profile}"))
}

/// The file of each module.
pub fn modules(effort: &Effort) -> Result<Vec<PathBuf>> {
    let tree = format!("tree {SITE_PACKAGES} --target {WASM_TARGET} --edges normal,build --prefix none");
    let tree = WasmRust::get()?.cargo(&tree)?.read()?;
    let left = tree.lines().filter_map(|line| line.split(' ').next()).map(str::to_owned).collect();
    let mut progress = Progress { left, compiled_weight: 0.0, usual_pace: effort.seconds_per_weight };

    let flags = ["--quiet", "--message-format", "json-render-diagnostics"];
    let mut cargo = command(effort.profile)?.args(flags).stdout(Stdio::piped()).spawn()?;
    let lines = BufReader::new(cargo.stdout.take().context("cargo has no output")?).lines();
    let (sender, messages) = mpsc::channel::<Value>();
    thread::spawn(move || {
        lines
            .map_while(Result::ok)
            .flat_map(|line| serde_json::from_str(&line))
            .try_for_each(|m| sender.send(m))
    });

    let (start, mut modules) = (Instant::now(), Vec::new());
    // By then cargo has said which crates are fresh.
    let mut next_report = Duration::from_secs(2);
    loop {
        match messages.recv_timeout(next_report.saturating_sub(start.elapsed())) {
            Ok(message) => {
                modules.extend(message["executable"].as_str().map(PathBuf::from));
                if let Some(name) = finished_package(&message) {
                    progress.finish(name, message["fresh"] == true);
                }
            }
            Err(RecvTimeoutError::Timeout) => {
                progress.report(start.elapsed().as_secs_f64());
                next_report += REPORT_GAP;
            }
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    ensure!(cargo.wait()?.success(), "the site's WebAssembly does not compile");
    Ok(modules)
}

/// The package whose library or program one of cargo's messages announces.
fn finished_package(message: &Value) -> Option<&str> {
    let is_finished =
        message["reason"] == "compiler-artifact" && message["target"]["kind"][0] != "custom-build";
    let (_, name_and_version) = message["package_id"].as_str()?.rsplit_once('#')?;
    is_finished.then_some(name_and_version.split('@').next()?)
}

#[test]
fn the_estimate_follows_a_slow_computer_and_passes_over_fresh_crates() {
    let left = ["serde", "libm", "csv", "png"].map(str::to_owned).into();
    let mut progress = Progress { left, compiled_weight: 0.0, usual_pace: 1.0 };
    assert_eq!(progress.seconds_left(0.0), 4.0);
    progress.finish("serde", true);
    assert_eq!(progress.seconds_left(0.0), 3.0);
    progress.finish("libm", false);
    assert_eq!(progress.seconds_left(1.0), 2.0);
    assert_eq!(progress.seconds_left(4.0), 4.0);
}

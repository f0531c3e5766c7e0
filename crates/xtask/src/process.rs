//! Running other programs.

use anyhow::{Context, Result, ensure};
use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

/// Runs a command so that its failure is an error which quotes it.
pub trait Run {
    /// Runs it with its output on the terminal.
    fn run(&mut self) -> Result<()>;
    /// Runs it and returns its standard output.
    fn read(&mut self) -> Result<String> {
        self.read_to_end().and_then(|(output, ending)| ending.map(|()| output))
    }
    /// Its standard output, also if it fails, and how it ended.
    fn read_to_end(&mut self) -> Result<(String, Result<()>)>;
}

impl Run for Command {
    fn run(&mut self) -> Result<()> {
        let status = self.status().with_context(|| format!("cannot start `{}`", quoted(self)))?;
        succeeded(self, status)
    }

    fn read_to_end(&mut self) -> Result<(String, Result<()>)> {
        let output = self.stderr(Stdio::inherit()).output();
        let output = output.with_context(|| format!("cannot start `{}`", quoted(self)))?;
        Ok((String::from_utf8(output.stdout)?, succeeded(self, output.status)))
    }
}

fn succeeded(command: &Command, status: ExitStatus) -> Result<()> {
    ensure!(status.success(), "`{}` failed ({status})", quoted(command));
    Ok(())
}

fn quoted(command: &Command) -> String {
    let words = [command.get_program()].into_iter().chain(command.get_args());
    words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ")
}

/// The cargo that started this task, with arguments separated by spaces.
pub fn cargo(arguments: &str) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args(arguments.split_whitespace());
    forget_package(&mut command);
    // PyO3 would otherwise refuse to compile beside an old `python3`.
    command.env("PYO3_NO_PYTHON", "1").env("PYO3_BUILD_EXTENSION_MODULE", "1");
    command
}

/// Drops what `cargo run` said about this package: build scripts that watch it would run again.
pub fn forget_package(command: &mut Command) {
    for (name, _) in env::vars_os() {
        let text = name.to_string_lossy();
        if text.starts_with("CARGO_PKG_") || text.starts_with("CARGO_MANIFEST_") {
            command.env_remove(&name);
        }
    }
}

/// The program of this name in a folder, if it is there.
pub fn program_in(folder: &Path, name: &str) -> Option<PathBuf> {
    let endings: &[&str] = if cfg!(windows) { &[".exe", ".cmd"] } else { &[""] };
    endings.iter().map(|ending| folder.join(format!("{name}{ending}"))).find(|path| path.is_file())
}

/// The program of this name on the user's PATH.
pub fn on_path(name: &str) -> Option<PathBuf> {
    env::split_paths(&env::var_os("PATH")?).find_map(|folder| program_in(&folder, name))
}

/// The first dotted number that `PROGRAM --version` prints, which compares part by part. Empty if there is none.
pub fn version_of(program: &Path) -> Vec<u32> {
    Command::new(program).arg("--version").read().map(|text| version_in(&text)).unwrap_or_default()
}

fn version_in(text: &str) -> Vec<u32> {
    let mut words = text.split(|letter: char| !letter.is_ascii_digit() && letter != '.');
    let number = words.find(|word| word.starts_with(|letter: char| letter.is_ascii_digit()));
    number.unwrap_or_default().split('.').map_while(|part| part.parse().ok()).collect()
}

/// The first program on PATH that has one of these names and at least this version.
pub fn recent_on_path(names: &[&str], least: &[u32]) -> Option<PathBuf> {
    let folders: Vec<_> = env::split_paths(&env::var_os("PATH")?).collect();
    let programs = names.iter().flat_map(|name| folders.iter().filter_map(|folder| program_in(folder, name)));
    programs.into_iter().find(|program| *version_of(program) >= *least)
}

/// Puts folders at the front of one command's PATH.
pub fn prepend_path(command: &mut Command, folders: &[PathBuf]) -> Result<()> {
    let inherited = env::var_os("PATH").unwrap_or_default();
    let path = env::join_paths(folders.iter().cloned().chain(env::split_paths(&inherited)))?;
    command.env("PATH", path);
    Ok(())
}

#[test]
fn versions_compare_as_numbers() {
    assert!(version_in("Python 3.9.18") < vec![3, 11]);
    assert!(version_in("Python 3.11.0rc1") >= vec![3, 11]);
    assert!(version_in("v20.9.0") < vec![20, 19]);
    assert_eq!(version_in("wasm-opt version 108 (version_108)"), [108]);
    assert!(version_in("no such option").is_empty());
}

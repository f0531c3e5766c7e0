//! Assembles the site from the library and the files in `www/`.

use crate::library::Library;
use crate::shell::Shell;
use crate::wasm::{self, Modules, Profile};
use crate::{articles, files};
use anyhow::{Context, Result};
use std::collections::BTreeMap;
use std::env;
use std::path::Path;

pub const DIST: &str = "dist";

/// The whole site.
pub struct Site {
    pub library: Library,
    /// The content of each file, by its path from the top of the site.
    pub files: BTreeMap<String, Vec<u8>>,
}

/// Only the optimised site needs the shell, for its catalogue.
pub fn build(profile: Profile) -> Result<Site> {
    let modules = wasm::compile(profile)?;
    Site::new(front_page()?, modules, shell_for(profile)?.as_ref())
}

/// Trunk's hook: turns the folder that Trunk has staged into the site.
pub fn assemble_staged() -> Result<()> {
    let staged = env::var_os("TRUNK_STAGING_DIR").context("this command is for Trunk: run `trunk build`")?;
    let (staged, profile) = (Path::new(&staged), Profile::new(env::var("TRUNK_PROFILE")? != "release"));
    let (page, modules) = (files::read_text(staged.join("index.html"))?, wasm::read_staged(staged, profile)?);
    Site::new(page, modules, shell_for(profile)?.as_ref())?.write(staged).map(drop)
}

fn shell_for(profile: Profile) -> Result<Option<Shell>> {
    (profile == Profile::Optimised).then(Shell::debug).transpose()
}

/// `index.html` without the lines that speak to Trunk.
pub fn front_page() -> Result<String> {
    let page = files::read_text("index.html")?;
    Ok(page.split_inclusive('\n').filter(|line| !line.contains("<link data-trunk")).collect())
}

impl Site {
    /// Without a shell to print the catalogue, the page gets it from the module of all labs: a larger first download.
    pub fn new(front_page: String, modules: Modules, shell: Option<&Shell>) -> Result<Self> {
        let library = Library::new(modules, shell.map(Shell::site_catalogue).transpose()?)?;
        let mut files = BTreeMap::from([("index.html".to_owned(), front_page.into_bytes())]);
        files.extend([files::read_tree("www/static")?, articles::pages()?, library.files()].concat());
        Ok(Self { library, files })
    }

    pub fn write(self, folder: &Path) -> Result<Self> {
        files::empty_folder(folder)?;
        self.files.iter().try_for_each(|(name, content)| files::write(folder.join(name), content))?;
        Ok(self)
    }
}

//! Assembles the site from the library and the files in `www/`.

use crate::library::Library;
use crate::shell::Shell;
use crate::wasm::{Compiled, Profile};
use crate::{articles, files};
use anyhow::{Context, Result, ensure};
use flate2::{Compression, write::GzEncoder};
use std::collections::BTreeMap;
use std::env;
use std::io::Write;
use std::path::Path;

pub const DIST: &str = "dist";

/// The most that a reader downloads before the front page's figure, in bytes after gzip.
const BUDGET: usize = 600_000;

/// The whole site.
pub struct Site {
    pub library: Library,
    /// The content of each file, by its path from the top of the site.
    pub files: BTreeMap<String, Vec<u8>>,
}

/// Writes the site to `dist/`.
pub fn build(profile: Profile, shell: &Shell) -> Result<Site> {
    Site::write(Compiled::by_trunk(profile)?, shell, DIST.as_ref())
}

/// Trunk's hook: turns the folder that Trunk has staged into the site.
pub fn assemble_staged(shell: &Shell) -> Result<()> {
    let staged = env::var_os("TRUNK_STAGING_DIR").context("this command is for Trunk: run `trunk build`")?;
    let profile = Profile::new(env::var("TRUNK_PROFILE")? != "release");
    Site::write(Compiled::read(staged.as_ref(), profile)?, shell, staged.as_ref()).map(drop)
}

impl Site {
    /// A site that wasm-opt has shrunk must keep to the download budget.
    pub fn write(compiled: Compiled, shell: &Shell, folder: &Path) -> Result<Self> {
        let library = Library::new(compiled.modules, shell)?;
        let mut files = BTreeMap::from([("index.html".to_owned(), compiled.page)]);
        files.extend([files::read_tree("www/static")?, articles::pages()?, library.files()].concat());
        files::empty_folder(folder)?;
        for (name, content) in &files {
            files::write(folder.join(name), content)?;
        }
        let site = Self { library, files };
        if compiled.is_shrunk {
            site.check_download()?;
        }
        Ok(site)
    }

    /// The front page, and whatever it names or those files name in turn, but for other pages, later modules, and the
    /// cards' pictures, which load lazily below the figure.
    fn first_figure(&self) -> Vec<&str> {
        let mut needed = vec!["index.html"];
        let mut next = 0;
        while let Some(&name) = needed.get(next) {
            next += 1;
            let Ok(text) = str::from_utf8(&self.files[name]) else { continue };
            for other in self.files.keys().map(String::as_str) {
                if !other.ends_with(".html")
                    && !other.starts_with("gallery/")
                    && !needed.contains(&other)
                    && text.contains(other)
                {
                    needed.push(other);
                }
            }
        }
        needed.retain(|name| self.library.later().all(|asset| asset.name != *name));
        needed
    }

    /// Prints the gzipped sizes of what the first figure needs, and of what comes later.
    fn check_download(&self) -> Result<()> {
        let print = |size: usize, what: &str| println!("{:8.1} kB  {what}", size as f64 / 1e3);
        let gzipped = |name: &str| {
            // Level 6 is what servers commonly use.
            let mut encoder = GzEncoder::new(Vec::new(), Compression::new(6));
            encoder.write_all(&self.files[name])?;
            encoder.finish().map(|bytes| bytes.len()).inspect(|size| print(*size, name))
        };
        let total = self.first_figure().into_iter().map(gzipped).sum::<Result<usize, _>>()?;
        print(total, "gzipped in all for the front page's figure. On first use:");
        self.library.later().try_for_each(|asset| gzipped(&asset.name).map(drop))?;
        ensure!(
            total <= BUDGET,
            "the front page's figure needs {total} bytes gzipped; at most {BUDGET} are allowed"
        );
        Ok(())
    }
}

//! Assembles the site from the library and the files in `www/`.

use crate::library::Library;
use crate::shell::Shell;
use crate::tools::WasmRust;
use crate::wasm::Profile;
use crate::{articles, files};
use anyhow::{Result, ensure};
use flate2::{Compression, write::GzEncoder};
use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

pub const DIST: &str = "dist";

/// The most that a reader downloads before the front page's figure, in bytes after gzip.
const BUDGET: usize = 500_000;

/// The whole site.
pub struct Site {
    pub library: Library,
    /// The content of each file, by its path from the top of the site.
    pub files: BTreeMap<String, Vec<u8>>,
}

/// Everything beside the library.
fn pages() -> Result<Vec<(String, Vec<u8>)>> {
    let mut pages = files::read_tree("www/static")?;
    pages.push(("index.html".to_owned(), files::read("index.html")?));
    pages.extend(articles::pages()?);
    Ok(pages)
}

/// Writes the site to `dist/`. An optimised site must keep to the download budget, if wasm-opt was there to shrink it.
pub fn build(profile: Profile, shell: &Shell) -> Result<Site> {
    let library = Library::compile(profile, shell)?;
    let files = pages()?.into_iter().chain(library.files()).collect();
    let site = Site { library, files };
    files::empty_folder(DIST)?;
    for (name, content) in &site.files {
        files::write(Path::new(DIST).join(name), content)?;
    }
    let total = site.report_download(profile)?;
    ensure!(
        profile == Profile::Quick || total <= BUDGET || WasmRust::get()?.wasm_opt().is_none(),
        "the front page's figure needs {total} bytes gzipped; at most {BUDGET} are allowed"
    );
    Ok(site)
}

impl Site {
    /// The front page, and whatever it names or those files name in turn, other pages apart.
    fn first_figure(&self) -> Vec<&str> {
        let mut needed = vec!["index.html"];
        let mut next = 0;
        while let Some(&name) = needed.get(next) {
            next += 1;
            let Ok(text) = str::from_utf8(&self.files[name]) else { continue };
            for other in self.files.keys().map(String::as_str) {
                if !other.ends_with(".html") && !needed.contains(&other) && text.contains(other) {
                    needed.push(other);
                }
            }
        }
        needed
    }

    /// Prints the gzipped size of each file that a first figure needs, and returns the front page's total in bytes.
    fn report_download(&self, profile: Profile) -> Result<usize> {
        // Level 6 is what servers commonly use.
        let level = Compression::new(if profile == Profile::Quick { 1 } else { 6 });
        let gzipped = |content: &[u8]| {
            let mut encoder = GzEncoder::new(Vec::new(), level);
            encoder.write_all(content).and_then(|()| encoder.finish()).map(|bytes| bytes.len())
        };
        let (topics, mut common) = (&self.library.topics, 0);
        for name in
            self.first_figure().into_iter().filter(|name| topics.iter().all(|topic| topic.name != *name))
        {
            let size = gzipped(&self.files[name])?;
            println!("{:8.1} kB  {DIST}/{name}", size as f64 / 1e3);
            common += size;
        }
        let mut totals = Vec::new();
        for topic in topics.iter().take(if profile == Profile::Quick { 1 } else { usize::MAX }) {
            totals.push(common + gzipped(&topic.content)?);
            println!(
                "{:8.1} kB  gzipped in all with {DIST}/{}",
                totals[totals.len() - 1] as f64 / 1e3,
                topic.name
            );
        }
        Ok(totals[0])
    }
}

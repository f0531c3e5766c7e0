//! Assembles the site from the two wasm modules and the files in `www/`.

use crate::files;
use crate::tools::WasmRust;
use crate::wasm::{self, Profile};
use anyhow::{Result, ensure};
use flate2::{Compression, write::GzEncoder};
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

pub const DIST: &str = "dist";

/// The most that a reader downloads before the first figure, in bytes after gzip.
const BUDGET: usize = 500_000;

/// A file that `homeolab.js` loads.
pub struct Asset {
    /// Its field in the script's `BUILD` constant.
    pub key: &'static str,
    /// Holds a hash of the content, so that a cached script never meets a newer module.
    pub name: String,
    pub content: Vec<u8>,
}

impl Asset {
    fn new(key: &'static str, stem: &str, ending: &str, content: Vec<u8>) -> Self {
        let hash: String = Sha256::digest(&content)[..6].iter().map(|b| format!("{b:02x}")).collect();
        Self { key, name: format!("{stem}-{hash}.{ending}"), content }
    }
}

/// The element and `run()`: all that another site needs.
pub struct Library {
    pub assets: [Asset; 3],
    css: String,
    /// The `web` crate's glue, then the exports.
    code: String,
}

impl Library {
    fn compile(profile: Profile) -> Result<Self> {
        let rust = WasmRust::get()?;
        let web = wasm::compile(&rust, "web", profile)?;
        let worker = wasm::compile(&rust, "worker", profile)?;
        let worker_script = worker.glue + "\n" + &files::read_text("www/worker.js")?;
        let mut sheets = files::list("www/element")?;
        sheets.retain(|path| path.extension().is_some_and(|ending| ending == "css"));
        Ok(Self {
            assets: [
                Asset::new("web", "web", "wasm", web.wasm),
                Asset::new("worker", "worker", "wasm", worker.wasm),
                Asset::new("workerScript", "worker", "js", worker_script.into_bytes()),
            ],
            css: sheets.iter().map(files::read_text).collect::<Result<Vec<_>>>()?.join("\n"),
            code: web.glue + "\n" + &files::read_text("www/homeolab.js")?,
        })
    }

    /// The text of `homeolab.js`, given JavaScript expressions for the site's and each asset's URL.
    pub fn script(&self, site: &str, url: impl Fn(&Asset) -> String) -> String {
        let urls = self.assets.each_ref().map(|asset| format!("  {}: {},\n", asset.key, url(asset)));
        let (urls, css, code) = (urls.concat(), serde_json::json!(self.css), &self.code);
        format!("const BUILD = {{\n{urls}  site: {site},\n  css: {css},\n}};\n{code}")
    }

    /// `homeolab.js` and its assets, to stand in one folder.
    pub fn files(&self) -> Vec<(String, Vec<u8>)> {
        // Bundlers copy the file of each `new URL("…", import.meta.url)`. The folder is no file,
        // so `String` hides it from them.
        let script = self.script(r#"new URL(".", String(import.meta.url))"#, |asset| {
            format!(r#"new URL("./{}", import.meta.url)"#, asset.name)
        });
        let assets = self.assets.iter().map(|asset| (asset.name.clone(), asset.content.clone()));
        assets.chain([("homeolab.js".to_owned(), script.into_bytes())]).collect()
    }
}

/// The whole site.
pub struct Site {
    pub library: Library,
    /// The content of each file, by its path from the top of the site.
    pub files: BTreeMap<String, Vec<u8>>,
}

/// Everything beside the library. Generated pages, such as lessons or a gallery, join it here.
fn pages() -> Result<Vec<(String, Vec<u8>)>> {
    let mut pages = files::read_tree("www/static")?;
    pages.push(("index.html".to_owned(), files::read("index.html")?));
    Ok(pages)
}

/// Writes the site to `dist/`. An optimised site must keep to the download budget.
pub fn build(profile: Profile) -> Result<Site> {
    let library = Library::compile(profile)?;
    let files = pages()?.into_iter().chain(library.files()).collect();
    let site = Site { library, files };
    files::empty_folder(DIST)?;
    for (name, content) in &site.files {
        files::write(Path::new(DIST).join(name), content)?;
    }
    let total = site.report_download(profile)?;
    ensure!(
        profile == Profile::Quick || total <= BUDGET,
        "the first figure needs {total} bytes gzipped; at most {BUDGET} are allowed"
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

    /// Prints the gzipped size of what the first figure needs, and returns it in bytes.
    fn report_download(&self, profile: Profile) -> Result<usize> {
        // Level 6 is what servers commonly use.
        let level = Compression::new(if profile == Profile::Quick { 1 } else { 6 });
        let mut total = 0;
        for name in self.first_figure() {
            let mut encoder = GzEncoder::new(Vec::new(), level);
            encoder.write_all(&self.files[name])?;
            let size = encoder.finish()?.len();
            println!("{:8.1} kB  {DIST}/{name}", size as f64 / 1e3);
            total += size;
        }
        let limit = match profile {
            Profile::Quick => "a quick build has no limit".to_owned(),
            Profile::Optimised => format!("the limit is {} kB", BUDGET / 1000),
        };
        println!("{:8.1} kB  gzipped for the first figure; {limit}", total as f64 / 1e3);
        Ok(total)
    }
}

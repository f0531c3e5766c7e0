//! `cargo xtask package`: the site as a zip, as an npm package, as one HTML file and in the Python wheel.

use crate::site::{self, Site};
use crate::test_tools::Python;
use crate::wasm::Profile;
use crate::{files, generate, single_file, wheel};
use anyhow::Result;
use flate2::{Compression, write::GzEncoder};
use serde_json::json;
use std::collections::BTreeMap;
use std::io::{Cursor, Write};
use zip::{ZipWriter, write::SimpleFileOptions};

const FOLDER: &str = "packages";
const VERSION: &str = env!("CARGO_PKG_VERSION");

type Tree = BTreeMap<String, Vec<u8>>;

pub fn run(no_wheel: bool) -> Result<()> {
    let site = site::build(Profile::Optimised)?.write(site::DIST.as_ref())?;
    write(&site)?;
    if !no_wheel {
        let python = Python::get("maturin", "crates/python/requirements.txt")?;
        wheel::build(&python, &site, "release", FOLDER.as_ref())?;
    }
    Ok(())
}

/// All but the wheel.
pub fn write(site: &Site) -> Result<()> {
    let mut tree = site.files.clone();
    for licence in ["LICENSE-APACHE", "LICENSE-MIT"] {
        tree.insert(licence.to_owned(), files::read(licence)?);
    }
    let packages = [
        ("homeolab-site.zip".to_owned(), zip(&tree)?),
        (format!("homeolab-{VERSION}.tgz"), npm(tree)?),
        ("homeolab.html".to_owned(), single_file::page(site)?.into_bytes()),
    ];
    files::empty_folder(FOLDER)?;
    for (name, content) in packages {
        println!("{:8.1} kB  {FOLDER}/{name}", content.len() as f64 / 1e3);
        files::write(format!("{FOLDER}/{name}"), content)?;
    }
    Ok(())
}

/// `index.html` stands at the top of the archive, where course systems look for it.
fn zip(tree: &Tree) -> Result<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in tree {
        archive.start_file(name, SimpleFileOptions::default())?;
        archive.write_all(content)?;
    }
    Ok(archive.finish()?.into_inner())
}

/// What `npm pack` would write. It holds the whole site, so that a CDN of npm packages can serve it.
fn npm(mut tree: Tree) -> Result<Vec<u8>> {
    let manifest = json!({
        "name": "homeolab",
        "version": VERSION,
        "description": "Interactive labs for neuronal homeostasis: a web component and a script API",
        "keywords": ["neuroscience", "homeostasis", "simulation", "teaching", "web-component"],
        "license": env!("CARGO_PKG_LICENSE"),
        "type": "module",
        "main": "./homeolab.js",
        "types": "./homeolab.d.ts",
        // TypeScript finds the types beside the script.
        "exports": { ".": "./homeolab.js", "./*": "./*" },
        "sideEffects": true,
    });
    tree.insert("package.json".to_owned(), serde_json::to_vec_pretty(&manifest)?);
    tree.insert("labs.md".to_owned(), files::read(generate::REFERENCE)?);
    tree.extend(files::read_tree("crates/xtask/npm")?);

    let mut archive = tar::Builder::new(GzEncoder::new(Vec::new(), Compression::best()));
    for (name, content) in tree {
        let mut header = tar::Header::new_ustar();
        header.set_size(content.len() as u64);
        header.set_mode(0o644);
        // npm's own fixed date: the same files give the same archive.
        header.set_mtime(499_162_500);
        archive.append_data(&mut header, format!("package/{name}"), &content[..])?;
    }
    Ok(archive.into_inner()?.finish()?)
}

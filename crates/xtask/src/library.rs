//! The element and `run()`: all that another site needs.

use crate::files;
use crate::shell::Shell;
use crate::tools::WasmRust;
use crate::wasm::{self, Profile};
use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};

/// A file that `homeolab.js` loads.
#[derive(Clone)]
pub struct Asset {
    /// Holds a hash of the content, so that a cached script never meets a newer module.
    pub name: String,
    pub content: Vec<u8>,
}

impl Asset {
    fn new(stem: &str, ending: &str, content: Vec<u8>) -> Self {
        let hash: String = Sha256::digest(&content)[..6].iter().map(|b| format!("{b:02x}")).collect();
        Self { name: format!("{stem}-{hash}.{ending}"), content }
    }
}

pub struct Library {
    /// What every figure needs, each by its field in the script's `BUILD` constant.
    common: [(&'static str, Asset); 3],
    /// The worker module of each topic. A figure needs one.
    pub topics: Vec<Asset>,
    css: String,
    /// The `web` crate's glue, then the exports.
    code: String,
}

/// The first lab of each topic.
fn topic_names(shell: &Shell) -> Result<Vec<String>> {
    let labs = shell.labs()?;
    let mut labs: Vec<_> = labs["labs"].as_array().context("the shell lists no labs")?.iter().collect();
    labs.dedup_by_key(|lab| lab["topic"].clone());
    Ok(labs.iter().map(|lab| lab["name"].as_str().unwrap_or_default().to_owned()).collect())
}

/// A script or a style sheet without indentation and comment lines, which would be a part of every download.
fn compact(source: &str) -> String {
    let mut in_comment = false;
    let is_code = |line: &&str| {
        let was_comment =
            in_comment || (line.starts_with("/*") && line.find("*/").is_none_or(|end| end + 2 == line.len()));
        in_comment = was_comment && !line.ends_with("*/");
        !(was_comment || line.is_empty() || line.starts_with("//"))
    };
    source.lines().map(str::trim).filter(is_code).flat_map(|line| [line, "\n"]).collect()
}

impl Library {
    pub fn compile(profile: Profile, shell: &Shell) -> Result<Self> {
        let rust = WasmRust::get()?;
        let web = wasm::compile(&rust, "web", None, profile)?;
        let (mut topics, mut glue) = (Vec::new(), None);
        for (index, name) in topic_names(shell)?.iter().enumerate() {
            // A quick build links once, and has one module for all topics.
            let topic = (profile == Profile::Optimised).then_some(index);
            let module = wasm::compile(&rust, "worker", topic, profile)?;
            ensure!(
                *glue.get_or_insert(module.glue.clone()) == module.glue,
                "the topics' modules differ in their glue"
            );
            topics.push(Asset::new(if topic.is_some() { name } else { "labs" }, "wasm", module.wasm));
        }
        let (glue, worker) = (compact(&glue.unwrap_or_default()), files::read_text("www/worker.js")?);
        let worker_script = format!("function newBindings() {{\n{glue}return wasm_bindgen;\n}}\n{worker}");
        let mut sheets = files::list("www/element")?;
        sheets.retain(|path| path.extension().is_some_and(|ending| ending == "css"));
        Ok(Self {
            common: [
                ("web", Asset::new("web", "wasm", web.wasm)),
                ("catalogue", Asset::new("catalogue", "bin", shell.site_catalogue()?)),
                ("workerScript", Asset::new("worker", "js", worker_script.into_bytes())),
            ],
            topics,
            css: compact(&sheets.iter().map(files::read_text).collect::<Result<String>>()?),
            code: compact(&(web.glue + &files::read_text("www/homeolab.js")?)),
        })
    }

    /// The text of `homeolab.js`, given JavaScript expressions for the site's and each asset's URL.
    pub fn script(&self, site: &str, url: impl Fn(&Asset) -> String) -> String {
        let urls = self.common.each_ref().map(|(key, asset)| format!("  {key}: {},\n", url(asset))).concat();
        let topics = self.topics.iter().map(url).collect::<Vec<_>>().join(", ");
        let (css, code) = (serde_json::json!(self.css), &self.code);
        format!("const BUILD = {{\n{urls}  topics: [{topics}],\n  site: {site},\n  css: {css},\n}};\n{code}")
    }

    /// `homeolab.js` and its assets, to stand in one folder.
    pub fn files(&self) -> Vec<(String, Vec<u8>)> {
        // Bundlers copy the file of each `new URL("…", import.meta.url)`. The folder is no file,
        // so `String` hides it from them.
        let script = self.script(r#"new URL(".", String(import.meta.url))"#, |asset| {
            format!(r#"new URL("./{}", import.meta.url)"#, asset.name)
        });
        let assets = self.common.iter().map(|(_, asset)| asset).chain(&self.topics).cloned();
        let mut files: Vec<_> = assets.map(|Asset { name, content }| (name, content)).collect();
        files.dedup();
        files.push(("homeolab.js".to_owned(), script.into_bytes()));
        files
    }
}

#[test]
fn compacting_keeps_every_line_that_has_code() {
    let source =
        "/**\n * Words\n */\n  // More\n/** @type {A} */ (a).b();\n/* One line */\n\n* { margin: 0; }\n";
    assert_eq!(compact(source), "/** @type {A} */ (a).b();\n* { margin: 0; }\n");
}

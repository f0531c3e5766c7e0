//! The element and `run()`: all that another site needs.

use crate::files;
use crate::wasm::{Modules, WEB};
use anyhow::{Context, Result};

/// A file that `homeolab.js` loads.
#[derive(Clone)]
pub struct Asset {
    /// Holds a hash of the content, so that a cached script never meets a newer module.
    pub name: String,
    pub content: Vec<u8>,
}

impl Asset {
    fn new(stem: &str, ending: &str, content: Vec<u8>) -> Self {
        Self { name: format!("{stem}-{}.{ending}", files::digest(&content)), content }
    }
}

pub struct Library {
    /// What the page loads, each by its field in the script's `BUILD` constant.
    assets: Vec<(&'static str, Asset)>,
    /// The value of `BUILD.catalogueBindings`.
    catalogue_bindings: String,
    /// The modules that workers download for themselves, by name.
    auxiliary: Vec<(String, Asset)>,
    css: String,
    /// The `web` crate's glue, then the exports.
    code: String,
}

/// JavaScript that keeps a module's glue to itself, and gives its bindings when it is called.
fn as_function(glue: &str) -> String {
    format!("() => {{\n{glue}return wasm_bindgen;\n}}")
}

impl Library {
    pub fn new(mut modules: Modules, catalogue: Option<Vec<u8>>) -> Result<Self> {
        let bindings = modules
            .iter()
            .filter(|(name, _)| *name != WEB)
            .map(|(name, module)| format!("{name:?}: {},\n", as_function(&module.glue)));
        let (bindings, worker) = (bindings.collect::<String>(), files::read_text("www/worker.js")?);
        let worker_script = format!("const BINDINGS = {{\n{bindings}}};\n{worker}");
        let mut take = |name| modules.remove(name).with_context(|| format!("there is no module {name}"));
        let (web, front, topics) = (take(WEB)?, take("front")?, take("topics")?);
        let auxiliary =
            modules.into_iter().map(|(name, module)| (name.clone(), Asset::new(&name, "wasm", module.wasm)));
        let mut sheets = files::list("www/element")?;
        sheets.retain(|path| path.extension().is_some_and(|ending| ending == "css"));
        let all_labs = Asset::new("topics", "wasm", topics.wasm);
        let (catalogue, catalogue_bindings) = match catalogue {
            Some(bytes) => (Asset::new("catalogue", "bin", bytes), "null".to_owned()),
            None => (all_labs.clone(), as_function(&topics.glue)),
        };
        Ok(Self {
            assets: vec![
                ("web", Asset::new("web", "wasm", web.wasm)),
                ("catalogue", catalogue),
                ("workerScript", Asset::new("worker", "js", worker_script.into_bytes())),
                ("front", Asset::new("front", "wasm", front.wasm)),
                ("topics", all_labs),
            ],
            catalogue_bindings,
            auxiliary: auxiliary.collect(),
            css: sheets.iter().map(files::read_text).collect::<Result<String>>()?,
            code: web.glue + &files::read_text("www/homeolab.js")?,
        })
    }

    /// The text of `homeolab.js`, given JavaScript expressions for the site's and each asset's URL.
    pub fn script(&self, site: &str, url: impl Fn(&Asset) -> String) -> String {
        let field = |key: &str, asset| format!("{key:?}: {},\n", url(asset));
        let assets: String = self.assets.iter().map(|(key, asset)| field(key, asset)).collect();
        let auxiliary: String = self.auxiliary.iter().map(|(key, asset)| field(key, asset)).collect();
        let (css, bindings, code) = (serde_json::json!(self.css), &self.catalogue_bindings, &self.code);
        let rest = format!("catalogueBindings: {bindings},\nsite: {site},\ncss: {css},");
        format!("const BUILD = {{\n{assets}auxiliary: {{\n{auxiliary}}},\n{rest}\n}};\n{code}")
    }

    /// `homeolab.js` and its assets, to stand in one folder.
    pub fn files(&self) -> Vec<(String, Vec<u8>)> {
        // Bundlers copy the file of each `new URL("…", import.meta.url)`. The folder is no file,
        // so `String` hides it from them.
        let script = self.script(r#"new URL(".", String(import.meta.url))"#, |asset| {
            format!(r#"new URL("./{}", import.meta.url)"#, asset.name)
        });
        let auxiliary = self.auxiliary.iter().map(|(_, asset)| asset);
        let assets = self.assets.iter().map(|(_, asset)| asset).chain(auxiliary).cloned();
        let mut files: Vec<_> = assets.map(|Asset { name, content }| (name, content)).collect();
        files.push(("homeolab.js".to_owned(), script.into_bytes()));
        files
    }
}

//! What `homeolab.js` lends this crate, and the catalogue.

use homeolab_schema::Catalogue;
use js_sys::{Array, Uint8Array};
use std::cell::RefCell;
use std::sync::OnceLock;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    #[derive(Clone)]
    pub type Host;
    #[wasm_bindgen(method, getter)]
    fn site(this: &Host) -> String;
    #[wasm_bindgen(method)]
    pub fn spawn(this: &Host, on_message: &JsValue, on_crash: &JsValue) -> Port;
    #[wasm_bindgen(method)]
    pub fn copy(this: &Host, text: &str, done: &JsValue);
    #[wasm_bindgen(method)]
    pub fn save(this: &Host, name: &str, media_type: &str, bytes: &Uint8Array);
    /// Replaces the model in a text area, in a way that the reader can undo.
    #[wasm_bindgen(method)]
    pub fn rewrite(this: &Host, area: &web_sys::HtmlElement, text: &str);

    #[wasm_bindgen(method, js_name = recallTexts)]
    pub fn recall_texts(this: &Host) -> Vec<String>;
    #[wasm_bindgen(method, js_name = storeTexts)]
    pub fn store_texts(this: &Host, texts: Vec<String>);

    /// A worker. It holds messages back until it has their module.
    pub type Port;
    #[wasm_bindgen(method)]
    pub fn post(this: &Port, module: usize, request: &Uint8Array, files: &Array);
    #[wasm_bindgen(method)]
    pub fn stop(this: &Port);
}

thread_local! {
    static HOST: RefCell<Option<Host>> = const { RefCell::new(None) };
}

static CATALOGUE: OnceLock<Catalogue> = OnceLock::new();

pub fn set_host(host: Host) {
    HOST.set(Some(host));
}

pub fn host() -> Host {
    HOST.with_borrow(Clone::clone).expect("boot comes first")
}

pub fn set_catalogue(encoded: Vec<u8>) {
    let catalogue = postcard::from_bytes(&encoded).expect("the catalogue comes from this build");
    CATALOGUE.set(catalogue).ok();
}

pub fn catalogue() -> &'static Catalogue {
    CATALOGUE.get().expect("boot comes first")
}

/// The address of one of the site's files. The single-file build stands in for its pages.
/// `None` where there is no such file, as in a bundled script.
pub fn address(file: &str) -> Option<String> {
    let site = host().site();
    if site.ends_with('/') {
        Some(site + file)
    } else {
        (!site.is_empty() && file.ends_with(".html")).then_some(site)
    }
}

/// The address that opens `link` in the page, or else the bare link.
pub fn page_address(link: &str) -> String {
    address("index.html").map_or_else(|| link.to_owned(), |page| format!("{page}?{link}"))
}

/// A file that a lab hands out.
pub fn save_download(name: &str, text: &str) {
    if name.ends_with(".py") {
        host().save(name, "text/x-python", &text.as_bytes().into())
    } else {
        save_csv(name, text)
    }
}

/// With a byte-order mark, without which Excel misreads letters such as τ.
pub fn save_csv(name: &str, text: &str) {
    let marked = format!("\u{feff}{}", text.trim_start_matches('\u{feff}'));
    host().save(name, "text/csv", &marked.as_bytes().into());
}

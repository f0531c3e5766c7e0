//! A static file server for this computer alone.

use anyhow::{Result, anyhow};
use std::fs;
use std::path::{Component, Path, PathBuf};
use tiny_http::{Header, Response, Server};

/// Serves a folder on the loopback address until the process is ended.
pub fn serve(folder: &Path, port: Option<u16>) -> Result<()> {
    let listen = |port: u16| Server::http(("127.0.0.1", port));
    let server = match port {
        Some(port) => listen(port),
        None => listen(8080).or_else(|_| listen(0)),
    };
    let server = server.map_err(|error| anyhow!("cannot listen: {error}; try another --port"))?;
    println!("\nhomeolab is at http://{}/  (Ctrl-C stops it)", server.server_addr());
    for request in server.incoming_requests() {
        let found = file_of(request.url())
            .and_then(|file| Some((fs::read(folder.join(&file)).ok()?, media_type(&file))));
        let status = if found.is_some() { 200 } else { 404 };
        let (body, media) = found.unwrap_or((b"Not found\n".to_vec(), "text/plain"));
        let mut response = Response::from_data(body).with_status_code(status);
        // Any origin may load the files, as on GitHub Pages, so that embedding can be tried.
        let headers =
            [("Content-Type", media), ("Cache-Control", "no-cache"), ("Access-Control-Allow-Origin", "*")];
        for header in headers.into_iter().flat_map(|(name, value)| Header::from_bytes(name, value)) {
            response.add_header(header);
        }
        // A browser that leaves in the middle of an answer is no reason to stop.
        request.respond(response).ok();
    }
    Ok(())
}

/// The file that a request names, unless it lies outside the folder.
fn file_of(url: &str) -> Option<PathBuf> {
    let path = url.split('?').next()?.strip_prefix('/')?;
    let is_folder = path.is_empty() || path.ends_with('/');
    let file = if is_folder { Path::new(path).join("index.html") } else { path.into() };
    file.components().all(|part| matches!(part, Component::Normal(_))).then_some(file)
}

/// The MIME type of a file of the site.
pub fn media_type(file: &Path) -> &'static str {
    match file.extension().and_then(|ending| ending.to_str()).unwrap_or_default() {
        "html" => "text/html;charset=utf-8",
        "css" => "text/css",
        "js" => "text/javascript",
        "json" => "application/json",
        "wasm" => "application/wasm",
        "svg" => "image/svg+xml",
        "png" => "image/png",
        "csv" | "md" | "txt" => "text/plain;charset=utf-8",
        _ => "application/octet-stream",
    }
}

#[test]
fn requests_stay_inside_the_folder() {
    assert_eq!(file_of("/?lab=loop"), Some("index.html".into()));
    assert_eq!(file_of("/lessons/"), Some("lessons/index.html".into()));
    assert_eq!(file_of("/../Cargo.toml"), None);
    assert_eq!(file_of("//Cargo.toml"), None);
}

//! Links and files named on the command line.

use crate::failure::Failure;
use homeolab_schema::Error;
use homeolab_schema::link::pack::{LARGEST_FILE, check_size};
use std::io::Read;
use std::path::Path;

/// `-` is standard input. Reads no further than the limit, since a pipe or a device does not state its size.
pub fn read(key: &str, path: &Path) -> Result<Vec<u8>, Failure> {
    let unreadable = |cause| Failure::unreadable(key, path, &cause);
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(std::io::stdin())
    } else {
        let file = std::fs::File::open(path).map_err(unreadable)?;
        check_size(key, file.metadata().map_err(unreadable)?.len())?;
        Box::new(file)
    };
    let mut bytes = Vec::new();
    source.take(LARGEST_FILE as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    check_size(key, bytes.len() as u64)?;
    Ok(bytes)
}

/// The bytes of each `NAME=PATH`.
pub fn files(pairs: &[String]) -> Result<Vec<(String, Vec<u8>)>, Failure> {
    let load = |pair: &String| {
        let unnamed = || {
            Error::new("--file", &format!("{} names no parameter; allowed: NAME=PATH", Error::quote(pair)))
        };
        let (name, path) = pair.split_once('=').ok_or_else(unnamed)?;
        Ok((name.to_owned(), read(name, Path::new(path))?))
    };
    pairs.iter().map(load).collect()
}

/// The paths of each `NAME=PATH`.
pub fn paths(pairs: &[String]) -> Vec<&Path> {
    pairs.iter().filter_map(|pair| Some(Path::new(pair.split_once('=')?.1))).collect()
}

/// The argument itself, or the link that the export at that path carries.
pub fn link(argument: &str) -> Result<String, Failure> {
    #[derive(serde::Deserialize)]
    struct Export {
        link: String,
    }
    let path = Path::new(argument);
    let is = |ending| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending));
    // A link may end in a file's name too, as in `…&utm_content=notes.svg`.
    if !(is("json") || is("svg") || is("csv")) || (argument.contains('=') && !path.is_file()) {
        return Ok(argument.to_owned());
    }
    let bytes = read("link", path)?;
    let text = String::from_utf8_lossy(&bytes);
    let text = text.trim_start_matches('\u{feff}');
    let link = if is("json") {
        serde_json::from_str(text).ok().map(|export: Export| export.link)
    } else if is("csv") {
        homeolab_export::link_in_csv(text)
    } else {
        homeolab_plot::link_in_svg(text)
    };
    link.ok_or_else(|| {
        Failure::BadInput(format!(
            "link: {path:?} carries no link; allowed: a .json, .csv or .svg file that homeolab exported"
        ))
    })
}

//! Bad input.

use crate::Preview;
use serde::{Deserialize, Serialize};
use std::fmt;

/// A refusal. It reads `parameter: cause; allowed: …`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Error(Box<Details>);

/// In a box, so that a result that is no refusal stays small.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Details {
    keys: Vec<String>,
    message: String,
    awaits_file: bool,
    spot: Option<Spot>,
    preview: Option<Box<Preview>>,
}

/// Where in a typed text a fault lies.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spot {
    /// Line and column count from 1. Column and length are in characters.
    pub line: usize,
    pub column: usize,
    pub length: usize,
    /// An edit that gets further: what its button says, and the whole text afterwards.
    pub mend: Option<(String, String)>,
}

impl Error {
    /// `problem` gives the cause and what is allowed.
    #[doc(hidden)]
    pub fn new(key: &str, problem: &str) -> Self {
        let message = format!("{}: {problem}", shortened(key).escape_debug());
        let keys = vec![key.to_owned()];
        Self(Box::new(Details { keys, message, awaits_file: false, spot: None, preview: None }))
    }

    /// Names another key that takes part in the fault. The message should mention it too.
    #[doc(hidden)]
    pub fn with(mut self, key: &str) -> Self {
        self.0.keys.push(key.to_owned());
        self
    }

    #[doc(hidden)]
    pub fn missing_file(key: &str) -> Self {
        let problem = format!(
            "this link names a file that was too large to travel in it; supply that same file (drop it on the \
             page, pass it in `files`, or use --file {key}=PATH)"
        );
        let mut error = Self::new(key, &problem);
        error.0.awaits_file = true;
        error
    }

    #[doc(hidden)]
    pub fn at(mut self, spot: Spot) -> Self {
        self.0.spot = Some(spot);
        self
    }

    #[doc(hidden)]
    pub fn spot(&self) -> Option<&Spot> {
        self.0.spot.as_ref()
    }

    /// The link key at fault.
    pub fn key(&self) -> &str {
        self.0.keys.first().map_or("", String::as_str)
    }

    /// The key at fault, then the others that take part.
    #[doc(hidden)]
    pub fn keys(&self) -> &[String] {
        &self.0.keys
    }

    #[doc(hidden)]
    pub fn awaits_file(&self) -> bool {
        self.0.awaits_file
    }

    /// Adds what was read of a file, so that other columns can be chosen.
    #[doc(hidden)]
    pub fn showing(mut self, preview: Option<Box<Preview>>) -> Self {
        self.0.preview = preview;
        self
    }

    #[doc(hidden)]
    pub fn preview(&self) -> Option<&Preview> {
        self.0.preview.as_deref()
    }

    /// A user's text, fit to stand in a message: quoted, short and free of control characters.
    #[doc(hidden)]
    pub fn quote(text: &str) -> String {
        format!("{:?}", shortened(text))
    }

    /// "; did you mean …?" with the nearest of `names`.
    #[doc(hidden)]
    pub fn nearest(given: &str, names: &[&str]) -> String {
        let given = shortened(given);
        let nearest = names.iter().min_by_key(|name| strsim::osa_distance(&given, name));
        nearest.map_or_else(String::new, |name| format!(" (did you mean {name}?)"))
    }

    /// `given` is not one of `names`, which are each a `what`.
    #[doc(hidden)]
    pub fn unknown(key: &str, given: &str, what: &str, names: &[&str]) -> Self {
        let (quoted, hint) = (Self::quote(given), Self::nearest(given, names));
        Self::new(key, &format!("{quoted} is not a known {what}{hint}; allowed: {}", names.join(", ")))
    }
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}

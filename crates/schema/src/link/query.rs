//! The text of a link, as keys and values. It undoes what mail and course systems do to links.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b',').remove(b':').remove(b'*');

/// Decoded values by lower-case key. Each key stands once.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Keys(Vec<(String, String)>);

fn decode(text: &str) -> String {
    percent_decode_str(&text.replace('+', " ")).decode_utf8_lossy().into_owned()
}

fn is_tracking(key: &str) -> bool {
    key.starts_with("utm_") || key == "fbclid" || key == "gclid"
}

fn split_pair(text: &str) -> (String, String) {
    let (key, value) = text.split_once('=').unwrap_or((text, ""));
    let key = decode(key).to_ascii_lowercase();
    let key = key.trim().trim_start_matches("amp;").trim_start_matches('?');
    (key.trim().to_owned(), decode(value))
}

/// Cuts off a second query that a tracker has put behind the first.
fn without_tracking(pair: &str) -> &str {
    match pair.split_once('?') {
        Some((before, after)) if is_tracking(&split_pair(after).0) => before,
        _ => pair,
    }
}

/// The query and the fragment of a whole URL or of a bare link.
fn split_url(text: &str) -> (&str, &str) {
    let (address, fragment) = text.trim().split_once('#').unwrap_or((text.trim(), ""));
    let (before, after) = address.split_once('?').unwrap_or((address, ""));
    let start = before.split('=').next().unwrap_or_default();
    let is_path = start.contains('/') || (address.contains('?') && start == before);
    (if is_path { after } else { address }, fragment)
}

impl Keys {
    /// `is_file` says which keys count after `#`, where anything else is a section of the page.
    pub fn parse(text: &str, is_file: impl Fn(&str) -> bool) -> Self {
        let (query, fragment) = split_url(text);
        let in_query = query.split('&').map(without_tracking).map(split_pair);
        let in_fragment = fragment.split(['&', '#']).filter(|pair| pair.contains('='));
        let files = in_fragment.map(without_tracking).map(split_pair).filter_map(|(key, value)| {
            let is_token = value.starts_with("z1.") || value.starts_with("sha256.");
            // A link that ends at the `=` has lost its file, which must not read as "no file".
            (is_file(&key) || is_token).then(|| (key, if value.is_empty() { "z1.".into() } else { value }))
        });
        let mut keys = Self::default();
        for (key, value) in in_query.chain(files).filter(|(key, _)| !key.is_empty() && !is_tracking(key)) {
            keys.set(&key, &value);
        }
        keys
    }

    pub fn set(&mut self, key: &str, value: &str) {
        self.take(key);
        self.0.push((key.to_owned(), value.to_owned()));
    }

    pub fn take(&mut self, key: &str) -> Option<String> {
        let index = self.0.iter().position(|pair| pair.0 == key)?;
        Some(self.0.remove(index).1)
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.iter().find(|pair| pair.0 == key).map(|pair| pair.1)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(key, value)| (key.as_str(), value.as_str()))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `key=value&…`, percent-encoded.
    pub fn write(&self) -> String {
        let pairs = self.iter().map(|(key, value)| format!("{key}={}", utf8_percent_encode(value, ESCAPED)));
        pairs.collect::<Vec<_>>().join("&")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mangled_links_mean_what_their_author_meant() {
        for text in [
            "?lab=loop&amp;w=0.8",
            "lab=loop&amp%3Bw=0.8#section",
            "lab=loop&AMP;amp;W=0.8&",
            "https://example.edu/a=b/index.html?lab=loop&w=0.1&w=0.8&utm_source=mail&fbclid=x",
            "index.html?lab=loop&w=0.8?utm_medium=x#:~:text=rate",
        ] {
            assert_eq!(Keys::parse(text, |_| false).write(), "lab=loop&w=0.8", "{text}");
        }
    }
}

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
    let key = super::number::lower_case(&decode(key));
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
    /// `is_file` says which keys name files. They count after `#`.
    pub fn parse(text: &str, is_file: impl Fn(&str) -> bool) -> Self {
        Self::parse_with(text, is_file, |_| false)
    }

    /// The part after `#` wins over the query, key by key. If it names a lab all of it counts, and a query that names
    /// none is a course system's own. Otherwise only its files and the keys that are `known` count.
    pub(super) fn parse_with(
        text: &str,
        is_file: impl Fn(&str) -> bool,
        known: impl Fn(&str) -> bool,
    ) -> Self {
        let (query, fragment) = split_url(text);
        // A browser's "link to this text" follows `:~:`.
        let fragment = fragment.split(":~:").next().unwrap_or_default();
        let read = |pair| split_pair(without_tracking(pair));
        let mut in_query: Vec<_> = query.split('&').map(read).collect();
        let in_fragment: Vec<_> =
            fragment.split(['&', '#']).filter(|pair| pair.contains('=')).map(read).collect();
        let names_lab = |pairs: &[(String, String)]| pairs.iter().any(|(key, _)| key == "lab");
        let is_whole_link = names_lab(&in_fragment);
        if is_whole_link && !names_lab(&in_query) {
            in_query.clear();
        }
        let counted = in_fragment.into_iter().filter_map(|(key, value)| {
            let is_token = value.starts_with("z1.") || value.starts_with("sha256.");
            // A link that ends at the `=` has lost its file, which must not read as "no file".
            let value = if value.is_empty() && is_file(&key) { "z1.".into() } else { value };
            (is_whole_link || is_token || is_file(&key) || known(&key)).then_some((key, value))
        });
        let mut keys = Self::default();
        for (key, value) in in_query.into_iter().chain(counted) {
            if !key.is_empty() && !is_tracking(&key) {
                keys.set(&key, &value);
            }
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
            "index.html#lab=loop&w=0.8",
            "https://example.edu/files/7/preview?verifier=abc&wrap=1#lab=loop&w=0.8",
            "index.html?lab=noise&w=0.1#lab=loop&w=0.8",
            "lab=loop&w=0.8#page=3",
        ] {
            assert_eq!(Keys::parse(text, |_| false).write(), "lab=loop&w=0.8", "{text}");
        }
    }
}

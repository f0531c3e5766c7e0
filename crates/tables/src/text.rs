//! From bytes to text, and from a cell to a label.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use std::borrow::Cow;
use unicode_normalization::UnicodeNormalization;

/// The text of `bytes` in whichever encoding, without its byte-order mark.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    // `decode` follows a byte-order mark, whatever the encoding that it is called on.
    unmarked_utf16(bytes).unwrap_or_else(|| detected(bytes)).decode(bytes).0
}

fn detected(bytes: &[u8]) -> &'static Encoding {
    // The detector would say the same, a hundred times more slowly.
    if str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    // A table has too few letters to go by: without the hint of a Western origin, µA passes for Chinese.
    detector.guess(Some(b"fr"), Utf8Detection::Deny)
}

/// No library knows this form. Digits and separators leave every other byte zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(1000)];
    let zeros = |first| start.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|form| 4 * zeros(form.0) > start.len()).map(|form| form.1)
}

/// The lines, whichever way they end.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'))
}

/// Without the spaces and the invisible characters around it.
pub fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || c.is_control() || matches!(c, '\u{200b}' | '\u{feff}'))
}

/// One spelling for names that look the same.
pub fn label(cell: &str) -> String {
    let plain = |c: char| match c {
        '’' => '\'',
        _ if c.is_whitespace() || c.is_control() => ' ',
        _ => c,
    };
    if cell.is_ascii() { cell.chars().map(plain).collect() } else { cell.nfkc().map(plain).collect() }
}

//! From bytes to text, and from a cell to a label.

use std::borrow::Cow;

use super::Fault;

/// What Windows-1252 has in place of the control codes 0x80 to 0x9f. The rest of it is Latin-1.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

const OTHER_FORMATS: [(&[u8], &str); 8] = [
    (b"PK\x03\x04", "a zip archive, such as a workbook or an .npz"),
    (b"\xd0\xcf\x11\xe0", "an old Excel workbook"),
    (b"\x1f\x8b", "compressed with gzip"),
    (b"MATLAB 5.0 MAT", "a MATLAB .mat file"),
    (b"MATLAB 7.3 MAT", "a MATLAB .mat file"),
    (b"\x89HDF", "an HDF5 file"),
    (b"\x89PNG", "an image"),
    (b"%PDF", "a PDF document"),
];

/// UTF-8, UTF-16 of either byte order, or else Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Fault> {
    let refuse = |what| {
        format!("the file is {what}; allowed: a text table such as CSV, NumPy .npy, Matrix Market .mtx")
    };
    if let Some((_, what)) = OTHER_FORMATS.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(refuse(*what));
    }
    // Digits and separators leave every other byte of UTF-16 zero, with or without a byte order mark.
    let start = &bytes[..bytes.len().min(1000)];
    let is_zero_from =
        |first| 4 * start.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() > start.len();
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
        char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    let text: Cow<str> = if bytes.starts_with(b"\xff\xfe") || is_zero_from(1) {
        utf16(u16::from_le_bytes)
    } else if bytes.starts_with(b"\xfe\xff") || is_zero_from(0) {
        utf16(u16::from_be_bytes)
    } else {
        let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
        let special: Vec<_> = WINDOWS_1252.chars().collect();
        let windows = |&byte: &u8| special.get(usize::from(byte ^ 0x80)).copied().unwrap_or(byte.into());
        str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(windows).collect(), Cow::Borrowed)
    };
    let (seen, controls) = (text.chars().take(1000)).fold((0, 0), |(seen, controls), c| {
        (seen + 1, controls + usize::from(c < ' ' && !c.is_whitespace()))
    });
    if controls > 1 + seen / 20 { Err(refuse("not text")) } else { Ok(text) }
}

/// The lines, whichever way they end.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'))
}

/// Without the spaces and the invisible characters around it.
pub fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || c.is_control() || matches!(c, '\u{200b}' | '\u{feff}'))
}

/// Combining accents, with the letters that take them and the results.
const ACCENTS: [(char, &str, &str); 8] = [
    ('\u{300}', "AEIOUaeiou", "ÀÈÌÒÙàèìòù"),
    ('\u{301}', "AEIOUYaeiouyCNSZcnsz", "ÁÉÍÓÚÝáéíóúýĆŃŚŹćńśź"),
    ('\u{302}', "AEIOUaeiou", "ÂÊÎÔÛâêîôû"),
    ('\u{303}', "ANOano", "ÃÑÕãñõ"),
    ('\u{308}', "AEIOUaeiouy", "ÄËÏÖÜäëïöüÿ"),
    ('\u{30a}', "Aa", "Åå"),
    ('\u{30c}', "CERSZcersz", "ČĚŘŠŽčěřšž"),
    ('\u{327}', "Cc", "Çç"),
];

/// One spelling for names that look the same: plain spaces, narrow letters, and Latin accents joined to their letters.
pub fn label(cell: &str) -> String {
    let mut label = String::with_capacity(cell.len());
    for c in cell.chars() {
        let joined = ACCENTS.iter().find(|accent| accent.0 == c).and_then(|(_, letters, results)| {
            let result = results.chars().nth(letters.find(label.chars().next_back()?)?);
            label.pop();
            result
        });
        label.push(match c {
            '！'..='～' => char::from_u32(u32::from(c) - 0xfee0).unwrap_or(c),
            '’' => '\'',
            _ if c.is_whitespace() || c.is_control() => ' ',
            _ => joined.unwrap_or(c),
        });
    }
    label
}

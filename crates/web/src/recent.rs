//! The texts that the reader has typed or opened lately, which the browser keeps on their machine.

use crate::host::host;
use crate::pool;
use homeolab_schema::link::pack::File;

const MOST_TEXTS: usize = 10;
/// In bytes. A browser gives a site about five million characters.
const LONGEST_TEXT: usize = 300_000;
const LONGEST_TITLE: usize = 40;

/// The latest first.
pub fn texts() -> Vec<String> {
    host().recall_texts()
}

/// A small edit of the text `before` takes its place. After any other, both are kept.
pub fn keep(text: &str, before: &str) {
    if text.trim().is_empty() || text.len() > LONGEST_TEXT {
        return;
    }
    let is_replaced = |old: &String| old == text || (old == before && is_small_edit(before, text));
    let others = texts().into_iter().filter(|old| !is_replaced(old));
    host().store_texts([text.to_owned()].into_iter().chain(others).take(MOST_TEXTS).collect());
}

fn is_small_edit(before: &str, after: &str) -> bool {
    let front = before.bytes().zip(after.bytes()).take_while(|(a, b)| a == b).count();
    let back = before.bytes().rev().zip(after.bytes().rev()).take_while(|(a, b)| a == b).count();
    5 * (front + back) >= 4 * before.len() || before.len() < 10
}

/// Hands the workers any text that `link` knows only by its hash.
pub fn restore(link: &str, param: &str) {
    let files = texts().into_iter().filter_map(|text| File::new(param, text.into_bytes()).ok());
    files.filter(|file| link.contains(file.token())).for_each(|file| pool::keep_file(&file));
}

/// Its first line, and how many it has.
pub fn title(text: &str) -> String {
    let lines = text.lines().map(|line| line.trim_matches(['#', '%', ' ', '\t']));
    let first = lines.into_iter().find(|line| !line.is_empty()).unwrap_or_default();
    let more = if first.chars().count() > LONGEST_TITLE { "…" } else { "" };
    let count = text.lines().count();
    let start: String = first.chars().take(LONGEST_TITLE).collect();
    format!("{start}{more} ({count} {})", if count == 1 { "line" } else { "lines" })
}

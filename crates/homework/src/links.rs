//! Finds the links in what a student has handed in: prose, HTML, or mail.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use homeolab_schema::link::Keys;
use homeolab_schema::link::number::parse_time;
use percent_encoding::percent_decode_str;

/// What ends a link wherever it stands. A lone `<` does not: conditions hold it.
const WALLS: [&str; 9] = ["\"", "“", "”", "</", "<br", "<http", "](", "[", "]"];
/// What a sentence puts round a link.
const PUNCTUATION: [char; 14] = ['.', ',', ';', ':', '!', '?', '(', ')', '<', '>', '\'', '‘', '’', '*'];

/// Each different link in `text`, in order.
pub fn links_in(text: &str) -> Vec<String> {
    let text = html_escape::decode_html_entities(text);
    let text: String = text.split_inclusive(char::is_whitespace).map(without_url_defense).collect();
    let walled = WALLS.iter().fold(text, |text, wall| text.replace(wall, "\0"));
    distinct(walled.split('\0').flat_map(links_between_walls).collect())
}

/// Links that differ only in their address or their spelling are one.
pub(crate) fn distinct(mut links: Vec<String>) -> Vec<String> {
    let mut seen = Vec::new();
    links.retain(|link| {
        let keys = keys_of(link);
        let is_new = !seen.contains(&keys);
        seen.push(keys);
        is_new
    });
    links
}

fn keys_of(link: &str) -> Keys {
    Keys::parse(link, |_| false)
}

/// The link that opens with this word, without what stands before it, such as `<p>` or `Answer:`.
fn opening(word: &str) -> Option<&str> {
    let starts =
        word.match_indices(['<', '>', '(', ':', '\'', '‘', '*']).map(|(place, mark)| place + mark.len());
    std::iter::once(0)
        .chain(starts)
        .map(|start| &word[start..])
        .find(|rest| keys_of(rest).get("lab").is_some())
}

/// Proofpoint's filter has two spellings. Version 2 writes `-` for `%` and `_` for `/`. Version 3 puts the link between
/// `__`, with `*` for some characters, which follow it in Base64; `**A` stands for two of them, `**B` for three.
fn without_url_defense(word: &str) -> String {
    const RUN_LENGTHS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
    if let Some((before, rest)) = word.split_once("/v2/url?u=") {
        let (link, after) = rest.split_once('&').unwrap_or((rest, ""));
        let link = link.replace('-', "%").replace('_', "/");
        return format!("{before}\0{}\0{after}", percent_decode_str(&link).decode_utf8_lossy());
    }
    let Some((before, (link, after))) =
        word.split_once("/v3/__").and_then(|(before, rest)| Some((before, rest.split_once("__;")?)))
    else {
        return word.to_owned();
    };
    let (code, after) = after.split_once('!').unwrap_or_default();
    let taken_out =
        String::from_utf8_lossy(&BASE64_URL_SAFE_NO_PAD.decode(code).unwrap_or_default()).into_owned();
    let (mut taken_out, mut letters, mut whole) = (taken_out.chars(), link.chars().peekable(), String::new());
    while let Some(letter) = letters.next() {
        if letter == '*' {
            let run = letters.next_if_eq(&'*').and_then(|_| RUN_LENGTHS.find(letters.next()?));
            whole.extend(taken_out.by_ref().take(run.map_or(1, |run| run + 2)));
        } else {
            whole.push(letter);
        }
    }
    format!("{before}\0{whole}\0{}", without_url_defense(after))
}

/// A mail filter, such as Outlook's, makes the link the value of a key of its own.
fn unwrapped(word: &str) -> Vec<String> {
    let values = word.split(['?', '&']).map(|pair| pair.split_once('=').map_or(pair, |pair| pair.1));
    let wrapped = values.filter(|value| value.contains('%'));
    let decoded = wrapped.map(|value| (percent_decode_str(value).decode_utf8_lossy(), value));
    decoded.filter(|(plain, value)| plain != value).flat_map(|(plain, _)| links_in(&plain)).collect()
}

fn links_between_walls(text: &str) -> Vec<String> {
    // Each word keeps the space that follows it.
    let words: Vec<_> = text.split_inclusive(char::is_whitespace).collect();
    let (mut links, mut next) = (Vec::new(), 0);
    while let Some(word) = words.get(next) {
        next += 1;
        let Some(start) = opening(word) else {
            links.extend(unwrapped(word.trim_end()));
            continue;
        };
        let rest = &words[next..];
        let rest = &rest[..rest.iter().position(|word| opening(word).is_some()).unwrap_or(rest.len())];
        let taken = words_that_belong(start, rest);
        let whole = std::iter::once(start).chain(rest[..taken].iter().copied()).collect::<String>();
        links.push(whole.replace(['\r', '\n'], "").trim().trim_matches(PUNCTUATION).to_owned());
        next += taken;
    }
    links
}

/// How many of the words after its `start` are still part of a link: one that mail has broken over lines, or that
/// was typed with spaces, as in `tau3=6 s` or `taus=10ms, 50ms`.
fn words_that_belong(start: &str, words: &[&str]) -> usize {
    let has_key = |word: &&str| word.split_once('&').is_some_and(|(_, rest)| rest.contains('='));
    let mut taken = words.iter().rposition(has_key).map_or(0, |last| last + 1);
    for (place, word) in words.iter().enumerate().skip(taken).filter(|(_, word)| !word.trim().is_empty()) {
        let before = std::iter::once(start).chain(words[..place].iter().copied()).collect::<String>();
        let (link, bare) = (before.trim_end(), word.trim().trim_end_matches(PUNCTUATION));
        let is_broken = before[link.len()..].matches('\n').count() == 1;
        let is_number = bare.split([',', '&']).next().is_some_and(|first| parse_time(first, "s").is_ok());
        let is_unit = bare.starts_with(char::is_alphabetic) && parse_time(&format!("1{bare}"), "s").is_ok();
        // A line of prose may open with a number too. The rest of a broken number stands alone.
        let ends_line =
            word.ends_with(['\r', '\n']) || words[place + 1..].iter().all(|word| word.trim().is_empty());
        let follows = (is_unit && link.ends_with(|last: char| last.is_ascii_digit()))
            || (is_number && link.ends_with([',', '=']))
            || (is_broken
                && (is_number && ends_line
                    || link.rsplit('&').next().is_some_and(|key| !key.contains('=')) && bare.contains('=')));
        if !follows {
            break;
        }
        taken = place + 1;
    }
    taken
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(text: &str, expected: &[&str]) {
        let found: Vec<_> =
            links_in(text).iter().map(|link| keys_of(link).write().replace("%20", "")).collect();
        assert_eq!(found, expected, "{text}");
    }

    #[test]
    fn a_link_is_found_whatever_stands_round_it() {
        let url = "https://example.edu/h/index.html?lab=loop&w=0.8&tau3=6.4s";
        let encoded = percent_encoding::utf8_percent_encode(url, percent_encoding::NON_ALPHANUMERIC);
        let html = url.replace('&', "&amp;");
        for text in [
            format!("It is {url}."),
            format!("{url} Thanks! I chose tau3=9s at first."),
            format!("({url})"),
            format!("Here: <{url}>, as promised"),
            format!("[my answer]({url})"),
            format!("[{url}]"),
            format!("<p>{html}</p>"),
            format!("<a href=\"{html}\">{html}</a><br>Ann"),
            format!("my answer<{url}>"),
            format!(
                "{url}<https://eur01.safelinks.protection.outlook.com/?url={encoded}&data=05%7C02&reserved=0>"
            ),
            format!("https://eur01.safelinks.protection.outlook.com/?url={encoded}&data=05%7C02&reserved=0"),
            url.replace("&tau3", "&ta\r\nu3"),
            url.replace("6.4s", "6\n.4s"),
            url.replace("6.4s", "6.4 s. Done"),
            format!("{url}\nw=0.5 was too small"),
            format!("{url}\n2 tries"),
            format!("https://urldefense.com/v3/__{url}__;!!AbCdEf!xYz123$"),
            format!("https://urldefense.com/v3/__{}__;Jg!!AbCdEf!xYz123$", url.replace("&tau3", "*tau3")),
            "https://urldefense.proofpoint.com/v2/url?u=https-3A__example.edu_h_-3Flab-3Dloop-26w-3D0.8-26tau3-3D6.4s&d=DwMFaQ&e=".to_owned(),
            "https://www.google.com/url?q=https://example.edu/h/?lab%3Dloop%26w%3D0.8%26tau3%3D6.4s&sa=D".to_owned(),
            "Answer:lab=loop&w=0.8&tau3=6.4s".to_owned(),
            format!("{url}\n\n2 tries"),
        ] {
            check(&text, &["lab=loop&w=0.8&tau3=6.4s"]);
        }
    }

    #[test]
    fn lists_conditions_and_questions_stay_inside_a_link() {
        check("lab=cascade&taus=10ms, 50ms,1s, I think", &["lab=cascade&taus=10ms,50ms,1s"]);
        check(
            "lab=loop&require=tau3<7s&challenge=Find it&tau3=6s",
            &["lab=loop&require=tau3%3C7s&challenge=Findit&tau3=6s"],
        );
        check("lab=loop&pin=lab%3Dloop%26w%3D0.5", &["lab=loop&pin=lab%3Dloop%26w%3D0.5"]);
    }

    #[test]
    fn two_answers_are_two_links_and_prose_is_none() {
        check("lab=loop&tau3=1s or lab=loop&tau3=2s", &["lab=loop&tau3=1s", "lab=loop&tau3=2s"]);
        check("I was in the lab, 100% sure that collab=fun", &[]);
    }
}

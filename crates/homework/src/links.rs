//! Finds the links in what a student has handed in: prose, HTML, or mail.

use homeolab_schema::link::Keys;
use homeolab_schema::link::number::parse_time;
use percent_encoding::percent_decode_str;

/// What ends a link wherever it stands. A lone `<` does not: conditions hold it.
const WALLS: [&str; 9] = ["\"", "“", "”", "</", "<br", "<http", "](", "[", "]"];
/// What a sentence puts round a link.
const PUNCTUATION: [char; 14] = ['.', ',', ';', ':', '!', '?', '(', ')', '<', '>', '\'', '‘', '’', '*'];

/// Each different link in `text`, in order.
pub fn links_in(text: &str) -> Vec<String> {
    let text = html_escape::decode_html_entities(text).into_owned();
    let walled = WALLS.iter().fold(text, |text, wall| text.replace(wall, "\0"));
    let mut links: Vec<String> = walled.split('\0').flat_map(links_between_walls).collect();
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

/// A mail filter, such as Outlook's, makes the link the value of a key of its own.
fn unwrapped(word: &str) -> Vec<String> {
    let values = word.split(['?', '&']).filter_map(|pair| Some(pair.split_once('=')?.1));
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
        let follows = (is_unit && link.ends_with(|last: char| last.is_ascii_digit()))
            || (is_number && link.ends_with([',', '=']))
            || (is_broken && (is_number || bare.contains('=')));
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

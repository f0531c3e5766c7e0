//! A lab's messages name parameters by their keys, as the shell needs. The page names their controls instead.

use homeolab_schema::Param;

fn is_letter(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// `message`, with labels in place of the keys of `params`. What it quotes is the reader's, and stays.
pub fn with_labels(message: &str, params: &[Param]) -> String {
    let find = |key: &str| params.iter().find(|param| param.name == key && !param.label.is_empty());
    let subject = message.split_once(": ").and_then(|(key, rest)| Some((find(key)?, rest)));
    let (mut text, mut rest) =
        subject.map_or((String::new(), message), |(param, rest)| (format!("{}: ", param.label), rest));
    let mut is_quoted = false;
    while let Some(start) = rest.find(is_letter) {
        let (gap, from_word) = rest.split_at(start);
        let (word, after) = from_word.split_at(from_word.find(|c| !is_letter(c)).unwrap_or(from_word.len()));
        is_quoted ^= gap.matches(['"', '`']).count() % 2 == 1;
        text += gap;
        // The names that a text adds are the reader's own words.
        let param = find(word).filter(|param| !is_quoted && !param.added);
        let (name, after) =
            param.and_then(|param| named(param, &text, after)).unwrap_or((word.into(), after));
        text += &name;
        rest = after;
    }
    text + rest
}

/// The control's name and the text that follows it. `None` where the key may be a plain word, as `rows` often is.
fn named<'a>(param: &Param, before: &str, after: &'a str) -> Option<(String, &'a str)> {
    let label = format!("“{}”", param.label);
    for (value, setting) in [("=true", "on"), ("=false", "off")] {
        if let Some(after) = after.strip_prefix(value) {
            return Some((format!("{label} {setting}"), after));
        }
    }
    let is_key = param.name.contains(|c: char| c == '_' || c.is_ascii_digit())
        || before.ends_with("Set ")
        || before.ends_with(" set ");
    is_key.then(|| (if param.symbol.is_empty() { label } else { param.symbol.to_string() }, after))
}

#[test]
fn keys_become_labels_and_plain_words_stay() {
    let params = [
        Param::text().named("rows").about("", "A row is a", ""),
        Param::text().named("sign_column").about("", "Sign column", ""),
        Param::switch(false).named("simulate").about("", "Simulate", ""),
        Param::text().named("tau3").about("τ₃", "Integrator", ""),
        Param { added: true, ..Param::text().named("g_k").about("", "Potassium", "") },
    ];
    for (message, shown) in [
        (
            "tau3: \"tau3\" is no time; allowed: above tau3",
            "Integrator: \"tau3\" is no time; allowed: above τ₃",
        ),
        ("Two rows differ. Set rows or sign_column.", "Two rows differ. Set “A row is a” or “Sign column”."),
        ("allowed: with simulate=true", "allowed: with “Simulate” on"),
        ("g_k: the fit of g_k failed", "Potassium: the fit of g_k failed"),
        ("Stable: write `tau3 = 1`", "Stable: write `tau3 = 1`"),
    ] {
        assert_eq!(with_labels(message, &params), shown);
    }
}

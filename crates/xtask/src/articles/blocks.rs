//! The fenced blocks that stand for a live figure, a prediction, a thumbnail or the list of lessons.

use super::prose::{Renderer, escape, plain};
use anyhow::{Context, Result, ensure};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use flate2::{Compression, read::ZlibEncoder};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use std::io::Read;

pub const KINDS: [&str; 4] = ["figure", "predict", "thumbnail", "contents"];
/// Stands for the list of lessons until all have been read.
pub const CONTENTS: &str = "<!-- contents -->";
pub const GRID: &str = r#"<div class="thumbnails">"#;

/// The `key: value` lines of a block.
pub struct Fields<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Fields<'a> {
    pub fn new(block: &'a str, known: &[&str]) -> Result<Self> {
        let field = |line: &'a str| {
            let pair = line.split_once(": ").filter(|(key, _)| known.contains(key));
            pair.with_context(|| format!("`{line}` does not start with one of {}", known.join(", ")))
        };
        block.lines().map(field).collect::<Result<_>>().map(Self)
    }

    pub fn of_thumbnail(block: &'a str) -> Result<Self> {
        Self::new(block, &["name", "title", "link", "show", "slow", "shape", "text"])
    }

    pub fn get(&self, key: &str) -> Option<&'a str> {
        self.0.iter().find(|field| field.0 == key).map(|field| field.1)
    }

    pub fn need(&self, key: &str) -> Result<&'a str> {
        self.get(key).with_context(|| format!("the block {:?} has no {key}", self.0))
    }
}

pub fn render(renderer: &mut Renderer, kind: &str, block: &str) -> Result<String> {
    match kind {
        "figure" => figure(block),
        "predict" => prediction(renderer, block),
        "thumbnail" => thumbnail(renderer, block),
        _ => Ok(CONTENTS.to_owned()),
    }
}

fn model_text(name: &str) -> Result<String> {
    crate::files::read_text(format!("www/models/{name}"))
}

fn figure(block: &str) -> Result<String> {
    let task = ["challenge", "require", "hint", "answer"];
    let fields =
        Fields::new(block, &[&["link", "equations", "controls", "show", "solution"], &task[..]].concat())?;
    let mut link = fields.need("link")?.to_owned();
    for (key, text) in task.into_iter().filter_map(|key| Some((key, fields.get(key)?))) {
        let text = if key == "require" { text.to_owned() } else { plain(text) };
        link += &format!("&{key}={}", utf8_percent_encode(&text, NON_ALPHANUMERIC));
    }
    if let Some(name) = fields.get("equations") {
        let mut packed = Vec::new();
        ZlibEncoder::new(model_text(name)?.as_bytes(), Compression::default()).read_to_end(&mut packed)?;
        link += &format!("#equations=z1.{}", URL_SAFE_NO_PAD.encode(packed));
    }
    // Tests solve each challenge by its `solution`: keys, or the file of a model.
    let keys = |solution: &str| match solution.contains('=') {
        false => model_text(solution)
            .map(|text| format!("equations={}", utf8_percent_encode(&text, NON_ALPHANUMERIC))),
        true => Ok(solution.to_owned()),
    };
    let solution = match fields.get("require") {
        Some(_) => format!(r#" data-solution="{}""#, escape(&keys(fields.need("solution")?)?)),
        None => String::new(),
    };
    let (link, controls, show) = (escape(&link), fields.need("controls")?, fields.need("show")?);
    Ok(format!(r#"<homeo-lab link="{link}" controls="{controls}" show="{show}"{solution}></homeo-lab>"#))
}

/// A question, its choices, and the explanation that the style sheet reveals once the reader has chosen.
fn prediction(renderer: &mut Renderer, block: &str) -> Result<String> {
    let lines: Vec<_> = block.lines().collect();
    let [question, choices @ .., explanation] = &lines[..] else {
        anyhow::bail!("a prediction is too short")
    };
    let right = choices.iter().filter(|choice| choice.starts_with("* ")).count();
    ensure!(right == 1, "`{question}` needs one right choice, marked with *");
    renderer.predictions += 1;
    let (name, question) = (renderer.predictions, renderer.inline(question)?);
    let mut html = format!(r#"<fieldset class="predict"><legend><b>Predict</b> {question}</legend>"#);
    for choice in choices {
        let (mark, text) = choice.split_once(' ').context("a choice starts with - or *")?;
        let (value, text) = (if mark == "*" { "right" } else { "wrong" }, renderer.inline(text)?);
        html += &format!(
            r#"<label><input type="radio" name="guess-{name}" value="{value}"><span>{text}</span></label>"#
        );
    }
    let marks = r#"<b class="right">Yes.</b><b class="wrong">Not quite.</b>"#;
    Ok(html
        + &format!(r#"<div role="status"><p>{marks} {}</p></div></fieldset>"#, renderer.inline(explanation)?))
}

fn thumbnail(renderer: &mut Renderer, block: &str) -> Result<String> {
    let fields = Fields::of_thumbnail(block)?;
    let (root, name) = (renderer.root, fields.need("name")?);
    // The lab opens on the figure of the picture, which would otherwise be folded away or out of view.
    let link = escape(&format!("{}&show={},results,equations", fields.need("link")?, fields.need("show")?));
    let (title, text) = (escape(fields.need("title")?), renderer.inline(fields.need("text")?)?);
    let shape = fields.get("shape").unwrap_or("square");
    let image = format!(r#"<img src="{root}gallery/{name}.svg" alt="" loading="lazy">"#);
    Ok(format!(
        r#"{GRID}<a class="thumbnail" data-shape="{shape}" href="{root}index.html?{link}">{image}<strong>{title}</strong><span>{text}</span></a></div>"#
    ))
}

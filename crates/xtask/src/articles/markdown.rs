//! A Markdown file as an article.

use super::blocks;
use super::prose::{Renderer, parse, plain};
use anyhow::{Context, Result};
use pulldown_cmark::{CodeBlockKind, Event, Tag};

pub struct Article {
    pub title: String,
    /// Its first paragraph.
    pub summary: String,
    pub html: String,
}

impl Article {
    pub fn new(source: &str, root: &str) -> Result<Self> {
        let (head, body) = source.split_once("# ").context("there is no heading")?;
        let mut opening = body.split("\n\n").map(plain);
        let inks = head.lines().filter_map(|line| line.strip_prefix("inks:")).flat_map(str::split_whitespace);
        let mut renderer =
            Renderer { root, inks: inks.filter_map(|ink| ink.split_once('=')).collect(), predictions: 0 };
        let (title, summary) =
            opening.next().zip(opening.next()).context("no paragraph follows the heading")?;
        Ok(Self { title, summary, html: render(&mut renderer, source)? })
    }
}

/// The whole page: prose, with its fenced blocks.
fn render(renderer: &mut Renderer, source: &str) -> Result<String> {
    let (mut events, mut output) = (parse(source), Vec::new());
    while let Some(event) = events.next() {
        match event {
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(kind))) if blocks::KINDS.contains(&&*kind) => {
                let lines = events.by_ref().map_while(|event| match event {
                    Event::Text(text) => Some(text.into_string()),
                    _ => None,
                });
                output.push(Event::InlineHtml(
                    blocks::render(renderer, &kind, &lines.collect::<String>())?.into(),
                ));
            }
            other => output.push(other),
        }
    }
    // Thumbnails that follow one another share a grid.
    Ok(renderer.html(output)?.replace(&format!("</div>{}", blocks::GRID), ""))
}

#[test]
fn prose_gets_inked_mathml_and_links_to_runs() {
    let source = "---\ninks: r=rate\n---\n# A <b\n\nIf $r > τ_r$, then [8 ms](?lab=loop&w=0#tau3_stable).";
    let article = Article::new(source, "../").unwrap();
    assert_eq!((&*article.title, &*article.summary), ("A <b", "If r > τ_r, then 8 ms."));
    assert_eq!(article.html.matches(r#"<mi class="ink-rate">r</mi>"#).count(), 1);
    assert!(article.html.contains(r#"<a class="number" href="../index.html?lab=loop&amp;w=0">8 ms</a>"#));
    assert!(Article::new("# A\n\n$\\nonsense$", "").is_err());
}

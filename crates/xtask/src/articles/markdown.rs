//! Markdown as HTML, with TeX as MathML and the fenced blocks of `blocks`.

use super::blocks;
use anyhow::{Context, Result, bail, ensure};
use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd, html};
use pulldown_latex::config::DisplayMode;

pub struct Article {
    pub title: String,
    /// Its first paragraph.
    pub summary: String,
    pub html: String,
}

pub fn escape(text: &str) -> String {
    html_escape::encode_double_quoted_attribute(text).into_owned()
}

pub fn parse(source: &str) -> Parser<'_> {
    let options = Options::ENABLE_MATH | Options::ENABLE_TABLES | Options::ENABLE_HEADING_ATTRIBUTES;
    Parser::new_ext(source, options | Options::ENABLE_YAML_STYLE_METADATA_BLOCKS)
}

/// The words of some Markdown, without its links.
pub fn plain(source: &str) -> String {
    let words = parse(source).filter_map(|event| match event {
        Event::Text(text) | Event::InlineMath(text) => Some(text),
        Event::SoftBreak => Some(" ".into()),
        _ => None,
    });
    words.map(|word| word.into_string()).collect()
}

/// The content of each fenced block of one kind.
pub fn fenced<'a>(source: &'a str, kind: &str) -> Vec<&'a str> {
    source.split(&format!("```{kind}\n")).skip(1).filter_map(|rest| rest.split("```").next()).collect()
}

pub struct Renderer<'a> {
    /// The way from this page to the top of the site.
    pub root: &'a str,
    /// Symbols that take the colour of their curve, each with the name of that ink.
    inks: Vec<(&'a str, &'a str)>,
    /// How many predictions the page has so far.
    pub predictions: usize,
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
        Ok(Self { title, summary, html: renderer.render(source)? })
    }
}

impl Renderer<'_> {
    /// One paragraph, without its tags.
    pub fn inline(&mut self, source: &str) -> Result<String> {
        Ok(self.render(source)?.trim().trim_start_matches("<p>").trim_end_matches("</p>").to_owned())
    }

    fn render(&mut self, source: &str) -> Result<String> {
        let (mut events, mut output) = (parse(source), Vec::new());
        let raw = |html: String| Event::InlineHtml(html.into());
        while let Some(event) = events.next() {
            match event {
                Event::InlineMath(tex) => output.push(raw(self.math(&tex, DisplayMode::Inline)?)),
                Event::DisplayMath(tex) => {
                    let math = self.math(&tex, DisplayMode::Block)?;
                    output.push(raw(format!(r#"<span class="formula">{math}</span>"#)));
                }
                Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(kind)))
                    if blocks::KINDS.contains(&&*kind) =>
                {
                    let lines = events.by_ref().map_while(|event| match event {
                        Event::Text(text) => Some(text.into_string()),
                        _ => None,
                    });
                    output.push(raw(blocks::render(self, &kind, &lines.collect::<String>())?));
                }
                Event::Start(Tag::Link { dest_url, .. }) if dest_url.starts_with('?') => {
                    let (link, result) = dest_url.split_once('#').unwrap_or((&dest_url, ""));
                    let class = if result.is_empty() { "" } else { r#" class="number""# };
                    output.push(raw(format!(r#"<a{class} href="{}index.html{}">"#, self.root, escape(link))));
                }
                Event::Start(Tag::Table(_)) => output.extend([raw(r#"<div class="scroll">"#.into()), event]),
                Event::End(TagEnd::Table) => output.extend([event, raw("</div>".into())]),
                other => output.push(other),
            }
        }
        let mut page = String::new();
        html::push_html(&mut page, output.into_iter());
        // Thumbnails that follow one another share a grid.
        Ok(page.replace(&format!("</div>{}", blocks::GRID), ""))
    }

    fn math(&self, tex: &str, display_mode: DisplayMode) -> Result<String> {
        let (storage, mut math) = (pulldown_latex::Storage::new(), String::new());
        if let Some(fault) = pulldown_latex::Parser::new(tex, &storage).find_map(Result::err) {
            bail!("{tex}: {fault}");
        }
        let config = pulldown_latex::RenderConfig { display_mode, ..Default::default() };
        pulldown_latex::push_mathml(&mut math, pulldown_latex::Parser::new(tex, &storage), config)?;
        ensure!(!math.contains("<merror"), "{tex} is not valid TeX");
        for (symbol, ink) in &self.inks {
            let (bare, inked) =
                (format!("<mi>{symbol}</mi>"), format!(r#"<mi class="ink-{ink}">{symbol}</mi>"#));
            math = math.replace(&bare, &inked);
            // In a subscripted symbol, the letter is a part of another name.
            for (before, after) in [("<msub>", ""), ("<msubsup>", ""), ("", "</msub>")] {
                math = math.replace(&format!("{before}{inked}{after}"), &format!("{before}{bare}{after}"));
            }
        }
        Ok(math)
    }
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

//! Markdown prose as HTML, with TeX as MathML.

use anyhow::{Result, bail, ensure};
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd, html};
use pulldown_latex::config::DisplayMode;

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
    pub inks: Vec<(&'a str, &'a str)>,
    /// How many predictions the page has so far.
    pub predictions: usize,
}

/// The anchor that GitHub gives a heading, so that one link serves both there and on the site.
fn anchor(heading: &[Event]) -> String {
    let words = heading.iter().map_while(|event| match event {
        Event::End(TagEnd::Heading(_)) => None,
        Event::Text(text) | Event::Code(text) => Some(&**text),
        _ => Some(""),
    });
    let kept = |letter: &char| letter.is_alphanumeric() || " -_".contains(*letter);
    words.collect::<String>().to_lowercase().chars().filter(kept).collect::<String>().replace(' ', "-")
}

impl Renderer<'_> {
    /// One paragraph, without its tags.
    pub fn inline(&self, source: &str) -> Result<String> {
        let html = self.html(parse(source).collect())?;
        Ok(html.trim().trim_start_matches("<p>").trim_end_matches("</p>").to_owned())
    }

    pub fn html(&self, events: Vec<Event>) -> Result<String> {
        let mut output = Vec::new();
        let raw = |html: String| Event::InlineHtml(html.into());
        for (place, event) in events.iter().cloned().enumerate() {
            match event {
                Event::InlineMath(tex) => output.push(raw(self.math(&tex, DisplayMode::Inline)?)),
                // What can scroll sideways on a phone must take the focus, for the arrow keys.
                Event::DisplayMath(tex) => {
                    let math = self.math(&tex, DisplayMode::Block)?;
                    output.push(raw(format!(r#"<span class="formula" tabindex="0">{math}</span>"#)));
                }
                Event::Start(Tag::Table(_)) => {
                    output.extend([raw(r#"<div class="scroll" tabindex="0">"#.into()), event])
                }
                Event::End(TagEnd::Table) => output.extend([event, raw("</div>".into())]),
                Event::Start(Tag::Heading { level, id: None, .. }) => {
                    output.push(raw(format!(r#"<{level} id="{}">"#, anchor(&events[place..]))));
                }
                Event::Start(Tag::Link { dest_url, .. }) => output.push(raw(self.link(&dest_url))),
                other => output.push(other),
            }
        }
        let mut page = String::new();
        html::push_html(&mut page, output.into_iter());
        Ok(page)
    }

    /// `?LINK` opens a run, and another Markdown file is the page made of it.
    fn link(&self, target: &str) -> String {
        let (address, section) = target.split_at(target.find('#').unwrap_or(target.len()));
        if address.starts_with('?') {
            let class = if section.is_empty() { "" } else { r#" class="number""# };
            return format!(r#"<a{class} href="{}index.html{}">"#, self.root, escape(address));
        }
        match address.strip_suffix(".md").filter(|_| !address.contains("://")) {
            Some(page) => format!(r#"<a href="{}.html{}">"#, escape(page), escape(section)),
            None => format!(r#"<a href="{}">"#, escape(target)),
        }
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

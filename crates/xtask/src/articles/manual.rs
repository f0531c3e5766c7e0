//! `docs/` as the site's manual.

use super::markdown::Article;
use super::template::page;
use crate::files;
use anyhow::{Context, Result};
use std::collections::BTreeMap;

/// The README's table of pages is the manual's contents.
fn contents() -> Result<String> {
    let readme = files::read_text("README.md")?;
    let (_, section) = readme.split_once("\n## Manual\n").context("the README has no section Manual")?;
    let table = section.split("\n## ").next().unwrap_or_default().replace("](docs/", "](");
    Ok(format!("# The manual\n\nWhat homeolab can do, one topic a page.\n{table}"))
}

/// Each page and picture, by its path from the top of the site.
pub fn pages() -> Result<Vec<(String, Vec<u8>)>> {
    let mut sources = files::read_tree("docs")?;
    sources.push(("index.md".to_owned(), contents()?.into_bytes()));
    let render = |(name, content): (String, Vec<u8>)| {
        let Some(stem) = name.strip_suffix(".md") else { return Ok((format!("manual/{name}"), content)) };
        let root = "../".repeat(name.split('/').count());
        let source = String::from_utf8(content)?.replace("\r\n", "\n");
        let article = Article::new(&source, &root).with_context(|| format!("in docs/{name}"))?;
        let kicker = format!(r#"<p class="kicker"><a href="{root}manual/index.html">Manual</a></p>"#);
        let body = if stem == "index" { article.html.clone() } else { kicker + &article.html };
        Ok((format!("manual/{stem}.html"), page(&article, "manual", &root, &body)?))
    };
    sources.into_iter().map(render).collect()
}

/// The path that `address` means on the page `from`.
fn resolve(from: &str, address: &str) -> String {
    let mut path: Vec<_> = from.split('/').collect();
    if !address.is_empty() {
        path.pop();
    }
    for part in address.split_terminator('/') {
        match part {
            ".." => drop(path.pop()),
            _ => path.push(part),
        }
    }
    path.join("/")
}

/// The links between the manual's pages that lead to no page, or to no heading there.
pub fn broken_links() -> Result<Vec<String>> {
    let pages = pages()?;
    let texts: BTreeMap<_, _> =
        pages.iter().map(|(name, page)| (name, String::from_utf8_lossy(page))).collect();
    let mut faults = Vec::new();
    for (name, text) in &texts {
        let article = text.split("<article").nth(1).and_then(|rest| rest.split("</article>").next());
        let targets =
            article.unwrap_or_default().split("<a href=\"").skip(1).filter_map(|rest| rest.split('"').next());
        for target in targets.filter(|target| !target.contains("://") && !target.contains('?')) {
            let (address, section) = target.split_once('#').unwrap_or((target, ""));
            let found = texts.get(&resolve(name, address));
            if !found.is_some_and(|page| section.is_empty() || page.contains(&format!(r#" id="{section}""#)))
            {
                faults.push(format!("{name} links to {target}, which the manual lacks"));
            }
        }
    }
    Ok(faults)
}

#[test]
fn addresses_are_resolved_from_their_page() {
    let from = "manual/models/circuit.html";
    let found = ["../files.html", "feedback.html", ""].map(|address| resolve(from, address));
    assert_eq!(found, ["manual/files.html", "manual/models/feedback.html", from]);
}

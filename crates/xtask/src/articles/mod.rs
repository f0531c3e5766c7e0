//! The lessons, the gallery and the manual: Markdown, as static pages. `docs/lessons.md` describes the source.

mod blocks;
pub mod gallery;
mod manual;
mod markdown;
mod numbers;
mod prose;
mod template;

use crate::files;
use crate::shell::Shell;
use anyhow::{Context, Result, ensure};
use gallery::GALLERY;
use markdown::Article;
use prose::escape;
use template::page;

const LESSONS: &str = "www/lessons";

/// The name and the text of each file of the lessons. Those that start with a digit are the lessons proper.
fn lesson_sources() -> Result<Vec<(String, String)>> {
    let read = |(name, _): (String, Vec<u8>)| {
        Ok((name.trim_end_matches(".md").to_owned(), files::read_text(format!("{LESSONS}/{name}"))?))
    };
    let mut sources = files::read_tree(LESSONS)?;
    // Lesson 10 comes after lesson 9.
    sources.sort_by_key(|(name, _)| name.split('-').next().and_then(|number| number.parse::<u32>().ok()));
    sources.into_iter().map(read).collect()
}

/// Each page, by its path from the top of the site.
pub fn pages() -> Result<Vec<(String, Vec<u8>)>> {
    let mut articles = Vec::new();
    for (name, source) in lesson_sources()? {
        let article = Article::new(&source, "../").with_context(|| format!("in {LESSONS}/{name}.md"))?;
        articles.push((name, article));
    }
    let lessons: Vec<_> = articles.iter().filter(|(name, _)| name.starts_with(char::is_numeric)).collect();
    let entry = |(name, Article { title, summary, .. }): &&(String, Article)| {
        format!(
            r#"<li><a href="{name}.html"><strong>{}</strong><span>{}</span></a></li>"#,
            escape(title),
            escape(summary)
        )
    };
    let contents = format!(r#"<ol class="contents">{}</ol>"#, lessons.iter().map(entry).collect::<String>());
    let mut pages = Vec::new();
    for (name, article) in &articles {
        let mut body = article.html.replace(blocks::CONTENTS, &contents);
        if let Some(place) = lessons.iter().position(|lesson| lesson.0 == *name) {
            let neighbour = |relation: &str, word: &str, place: usize| {
                let (name, article) = lessons.get(place)?;
                let title = escape(&article.title);
                Some(format!(r#"<a rel="{relation}" href="{name}.html"><span>{word}</span>{title}</a>"#))
            };
            let onward =
                [neighbour("prev", "Previous", place.wrapping_sub(1)), neighbour("next", "Next", place + 1)];
            let (number, count, onward) =
                (place + 1, lessons.len(), onward.into_iter().flatten().collect::<String>());
            body = format!(
                r#"<p class="kicker">Lesson {number} of {count}</p>{body}<nav class="onward" aria-label="Lessons">{onward}</nav>"#
            );
        }
        pages.push((format!("lessons/{name}.html"), page(article, "lesson", "../", &body)?));
    }
    let gallery = Article::new(&files::read_text(GALLERY)?, "").with_context(|| format!("in {GALLERY}"))?;
    pages.push(("gallery.html".to_owned(), page(&gallery, "gallery", "", &gallery.html)?));
    pages.extend(manual::pages()?);
    Ok(pages)
}

/// Runs the labs behind the numbers in the prose, and behind the quick thumbnails.
pub fn check(shell: &Shell) -> Result<()> {
    let mut sources = lesson_sources()?;
    sources.push(("gallery".to_owned(), files::read_text(GALLERY)?));
    let (mut runs, mut faults, mut count) =
        (numbers::Runs::new(shell)?, gallery::stale_thumbnails(shell)?, 0);
    for (name, source) in &sources {
        for number in numbers::find(source).filter(|number| !number.is_slow) {
            let computed = runs.text_of(&number)?;
            count += 1;
            if computed != number.text {
                faults
                    .push(format!("{name}.md says {}, but {} gives {computed}", number.text, number.target));
            }
        }
    }
    faults.extend(manual::broken_links()?);
    ensure!(
        faults.is_empty(),
        "{}\n`cargo xtask gallery --quick` mends those of the gallery",
        faults.join("\n")
    );
    println!("All {count} numbers and the quick thumbnails are current");
    Ok(())
}

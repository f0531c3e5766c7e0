//! The page round an article.

use super::markdown::Article;
use super::prose::escape;
use crate::files;
use anyhow::Result;

pub fn page(article: &Article, kind: &str, root: &str, body: &str) -> Result<Vec<u8>> {
    let slots = [
        ("{title}", &*escape(&article.title)),
        ("{summary}", &escape(&article.summary)),
        ("{kind}", kind),
        ("{root}", root),
        ("{body}", body),
    ];
    let template = files::read_text("www/article.html")?;
    Ok(slots.iter().fold(template, |page, (slot, text)| page.replace(slot, text)).into_bytes())
}

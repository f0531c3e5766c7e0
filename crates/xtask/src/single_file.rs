//! The front page as one HTML file that needs no other.

use crate::serve::media_type;
use crate::site::Site;
use anyhow::{Context, Result, ensure};
use base64::{Engine, engine::general_purpose::STANDARD};

const LIBRARY: &str = "homeolab.js";

pub fn page(site: &Site) -> Result<String> {
    let text = |name: &str| {
        let content =
            site.files.get(name).with_context(|| format!("index.html names {name}, which is missing"))?;
        Ok::<_, anyhow::Error>(str::from_utf8(content)?)
    };
    let mut script = site.library.script("new URL(location.href)", |asset| {
        format!(r#"new URL("{}")"#, data_url(&asset.name, &asset.content))
    });
    let mut page = String::new();
    // Each piece is one tag and the text that follows it.
    let mut pieces = text("index.html")?.split('<');
    page.extend(pieces.next());
    while let Some(piece) = pieces.next() {
        let (tag, after) = piece.split_once('>').unwrap_or((piece, ""));
        let address = attribute(tag, "src").or(attribute(tag, "href"));
        let file = address.and_then(|address| site.files.get_key_value(address.trim_start_matches("./")));
        let relation = attribute(tag, "rel").unwrap_or_default();
        let name = tag.split_whitespace().next();
        // What leads to the site's other pages goes, up to its end tag.
        if tag.contains(" data-site-only") {
            let end = format!("/{}>", name.unwrap_or_default());
            page.extend(pieces.find_map(|piece| piece.strip_prefix(&end)));
            continue;
        }
        match (name, address.zip(file)) {
            (Some("script"), Some((_, (name, _)))) => {
                if name != LIBRARY {
                    script += &as_block(name, text(name)?)?;
                }
                pieces.next(); // Its end tag.
            }
            (Some("link"), Some((_, (name, _)))) if relation == "stylesheet" => {
                page += &format!("<style>\n{}</style>{after}", text(name)?);
            }
            (Some("link"), _) if relation.ends_with("preload") => {}
            (Some("link" | "img"), Some((address, (name, content)))) => {
                page += &format!("<{}>{after}", tag.replace(address, &data_url(name, content)));
            }
            // The front page is this file, whatever it has been named.
            (Some("a"), _) if matches!(address, Some("./" | "." | "index.html")) => {
                let address = format!(r#"href="{}""#, address.unwrap_or_default());
                page += &format!("<{}>{after}", tag.replace(&address, r#"href="?""#));
            }
            _ => page += &format!("<{piece}"),
        }
    }
    // Both sequences can stand only in strings and comments, where the backslash changes nothing.
    let script = script.replace("</script", r"<\/script").replace("<!--", r"<\!--");
    let (body, end) = page.rsplit_once("</body>").context("index.html has no </body>")?;
    Ok(format!("{body}<script type=\"module\">\n{script}</script>\n</body>{end}"))
}

fn attribute<'a>(tag: &'a str, name: &str) -> Option<&'a str> {
    let key = format!("{name}=\"");
    let (start, _) = tag.match_indices(&key).find(|(at, _)| tag[..*at].ends_with(char::is_whitespace))?;
    tag[start + key.len()..].split('"').next()
}

fn data_url(name: &str, content: &[u8]) -> String {
    format!("data:{};base64,{}", media_type(name.as_ref()), STANDARD.encode(content))
}

/// A page's module as a block that follows the library, where the library's exports are in scope.
fn as_block(name: &str, module: &str) -> Result<String> {
    let mut block = "\n{\n".to_owned();
    for line in module.lines() {
        if line.starts_with("import ") || line.starts_with("export ") {
            ensure!(
                line.ends_with(&format!("\"./{LIBRARY}\";")) && !line.contains(" as "),
                "{name} cannot be inlined: it may import only from ./{LIBRARY}, on one line, but has `{line}`"
            );
        } else {
            block += line;
            block.push('\n');
        }
    }
    Ok(block + "}\n")
}

#[test]
fn a_module_may_import_only_the_library() {
    let block = as_block("page.js", "import { run } from \"./homeolab.js\";\nrun();");
    assert_eq!(block.unwrap(), "\n{\nrun();\n}\n");
    assert!(as_block("page.js", "import \"./other.js\";").is_err());
}

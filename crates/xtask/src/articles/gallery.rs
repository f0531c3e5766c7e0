//! `cargo xtask gallery`: the thumbnails and the numbers of the gallery, which are committed.

use super::blocks::Fields;
use super::{numbers, prose};
use crate::files;
use crate::shell::Shell;
use anyhow::Result;
use std::path::{Path, PathBuf};

pub const GALLERY: &str = "www/gallery.md";
const THUMBNAILS: &str = "www/static/gallery";

/// The pictures on the front page's cards, as thumbnail blocks.
const CARDS: &str = "www/cards.md";

/// Each thumbnail's path and its fresh picture.
fn thumbnails(shell: &Shell, only_quick: bool) -> Result<Vec<(PathBuf, Vec<u8>)>> {
    let (source, mut pictures) = (files::read_text(GALLERY)? + &files::read_text(CARDS)?, Vec::new());
    let scratch = files::target().join("thumbnail.svg");
    for block in prose::fenced(&source, "thumbnail") {
        let fields = Fields::of_thumbnail(block)?;
        if only_quick && fields.get("slow").is_some() {
            continue;
        }
        let link = format!("{}&show={}", fields.need("link")?, fields.need("show")?);
        let size: &[&str] = match fields.get("shape") {
            Some("wide") => &["--width", "780"],
            Some("card") => &["--width", "290", "--height", "220"],
            _ => &["--width", "380"],
        };
        shell.call(&[&["run", &link, "--svg", &scratch.to_string_lossy()], size].concat())?;
        pictures.push((
            Path::new(THUMBNAILS).join(format!("{}.svg", fields.need("name")?)),
            files::read(&scratch)?,
        ));
    }
    Ok(pictures)
}

pub fn stale_thumbnails(shell: &Shell) -> Result<Vec<String>> {
    let stale = thumbnails(shell, true)?
        .into_iter()
        .filter(|(path, fresh)| files::read(path).ok().as_ref() != Some(fresh));
    Ok(stale.map(|(path, _)| format!("{} is stale", path.display())).collect())
}

pub fn update(shell: &Shell, only_quick: bool) -> Result<()> {
    let pictures = thumbnails(shell, only_quick)?;
    if !only_quick {
        files::empty_folder(THUMBNAILS)?;
    }
    pictures.into_iter().try_for_each(|(path, picture)| files::write(path, picture))?;
    let (source, mut runs) = (files::read_text(GALLERY)?, numbers::Runs::new(shell)?);
    let (mut page, mut copied) = (String::new(), 0);
    for number in numbers::find(&source).filter(|number| !(only_quick && number.is_slow)) {
        page += &source[copied..number.place.start];
        page += &runs.text_of(&number)?;
        copied = number.place.end;
    }
    files::write(GALLERY, page + &source[copied..])
}

//! A file's name and first rows, with a menu over each column for the part that it plays.

use crate::action::{Action, Sender};
use crate::dom::{Node, el, labelled, option, scroller};
use crate::state::State;
use homeolab_schema::{Error, Value};
use homeolab_schema::{Menu, Preview};

/// The label of a column that the reader takes nothing from.
const LEFT_OUT: &str = "left out";

#[derive(Default, PartialEq)]
struct Content {
    name: String,
    preview: Option<Preview>,
    /// Whether the file was refused and is not in the link.
    is_pending: bool,
    /// Whether it was loaded here, or needs a choice. One that came with a link starts folded.
    is_open: bool,
}

pub struct FilePreview {
    sender: Sender,
    slot: Node,
    shown: Option<Content>,
}

fn content(state: &State) -> Option<Content> {
    if let Some(candidate) = &state.candidate {
        let preview = candidate.refusal.as_ref()?.preview().cloned();
        return Some(Content { name: candidate.name.clone(), preview, is_pending: true, is_open: true });
    }
    let refused = state.faults.iter().find_map(Error::preview);
    let preview = refused.or_else(|| state.shown.as_ref()?.outcome.view.file.as_deref())?;
    let is_offered = state.display.controls.as_ref().is_none_or(|names| names.contains(&preview.param));
    let Value::File(Some(file)) = state.link.as_ref().filter(|_| is_offered)?.get(&preview.param)? else {
        return None;
    };
    let name = state.file_name(file.token());
    let is_open = name.is_some() || refused.is_some();
    Some(Content {
        name: name.unwrap_or("The link's file").to_owned(),
        preview: Some(preview.clone()),
        is_pending: false,
        is_open,
    })
}

impl FilePreview {
    pub fn new(sender: &Sender, slot: &Node) -> Self {
        Self { sender: sender.clone(), slot: slot.clone(), shown: None }
    }

    pub fn show(&mut self, state: &State) {
        let content = content(state);
        // The menus stay under the hand while a choice is being tried.
        if content == self.shown
            || content.is_none() && state.word() == "running" && self.slot.is(":focus-within")
        {
            return;
        }
        let focused = self.slot.find_all("select").position(|menu| menu.is(":focus"));
        let scrolled = self.slot.find(".scroll").map(|table| table.scroll_left());
        let slot = self.slot.cleared();
        if let Some(content) = &content {
            slot.add(&self.section(content));
            slot.find_all(".scroll").zip(scrolled).for_each(|(table, left)| table.set_scroll_left(left));
            focused
                .and_then(|place| slot.find_all("select").nth(place))
                .inspect(|menu| menu.focus_in_place());
        }
        self.shown = content;
    }

    fn section(&self, content: &Content) -> Node {
        let title = if content.is_pending { "has not been read yet" } else { "as it was read" };
        let section = el("details.file-preview");
        section.add(&el("summary").with(&el("b").text(&content.name)).text(&format!(" {title}")));
        section.flag("open", content.is_open);
        section.flag("data-pending", content.is_pending);
        if let Some(preview) = &content.preview {
            let settings = preview.settings.iter().map(|menu| labelled(&menu.label, &self.menu(menu)));
            section.add(&el("div.settings").with_all(settings));
            if !preview.columns.is_empty() {
                section.add(&scroller("The file's first rows").with(&self.table(preview)));
            }
        }
        if content.is_pending {
            let advice = if content.preview.is_some() {
                "Say what the columns hold, and it is tried again. "
            } else {
                ""
            };
            let line = el("p.help").text(advice).text("The figures and the link are as they were. ");
            section.add(
                &line.with(
                    &self.sender.button("Give up this file", || Action::Dismiss).attr("class", "quiet"),
                ),
            );
        }
        section
    }

    fn menu(&self, menu: &Menu) -> Node {
        if menu.choices.len() < 2 {
            return el("span").text(menu.choices.first().map_or("", |only| &only.label));
        }
        let field = el("select");
        if menu.chosen.is_none() {
            field.add(&option("", "choose…").attr("disabled", "").attr("selected", ""));
        }
        for (place, choice) in menu.choices.iter().enumerate() {
            field.child(option(&choice.keys, &choice.label)).flag("selected", menu.chosen == Some(place));
        }
        self.sender.on(&field, "change", |field| Action::ReadAs(field.value()));
        field
    }

    fn table(&self, preview: &Preview) -> Node {
        let cell = |tag: &str, column: &Menu| {
            let cell = el(tag);
            cell.flag(
                "data-left-out",
                column.chosen.is_some_and(|chosen| column.choices[chosen].label == LEFT_OUT),
            );
            cell
        };
        let menus = preview.columns.iter().map(|column| {
            let menu = self.menu(column);
            menu.set_or_remove(
                "aria-label",
                menu.is("select").then_some(&format!("Column {}", column.label)),
            );
            cell("td", column).with(&menu)
        });
        let names =
            preview.columns.iter().map(|column| cell("th", column).attr("scope", "col").text(&column.label));
        let more =
            (preview.more_columns > 0).then(|| el("td").text(&format!("and {} more", preview.more_columns)));
        let rows = preview.rows.iter().map(|row| {
            el("tr").with_all(
                row.iter().zip(&preview.columns).map(|(text, column)| cell("td", column).text(text)),
            )
        });
        el("table").with(&el("tr").with_all(menus)).with(&el("tr").with_all(names.chain(more))).with_all(rows)
    }
}

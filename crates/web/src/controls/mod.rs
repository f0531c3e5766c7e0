//! The controls, made from a lab's parameter table.

mod file;
mod row;
pub mod slider;

pub use file::picker;

use crate::dom::{Node, el, fold};
use crate::element::App;
use homeolab_schema::{Link, Param};
use row::Row;

pub struct Controls {
    rows: Vec<Row>,
    more: Node,
}

impl Controls {
    pub fn new(app: &App, slot: &Node, link: &Link) -> Self {
        let first: Vec<&str> = match &link.display.controls {
            Some(names) => names.iter().map(String::as_str).collect(),
            None => link.lab.featured.iter().map(|name| name.as_str()).collect(),
        };
        let mut params: Vec<&'static Param> =
            first.iter().filter_map(|name| crate::host::listed(link).param(name)).collect();
        let (main, rest, more) = (el("div.controls"), el("div.controls"), fold("more", "More parameters"));
        if link.display.controls.is_none() {
            params.extend(
                crate::host::listed(link).params.iter().filter(|param| !first.contains(&param.name.as_str())),
            );
        }
        let rows: Vec<Row> = params.into_iter().map(|param| Row::new(app, param)).collect();
        for (index, row) in rows.iter().enumerate() {
            if index < first.len() { &main } else { &rest }.add(&row.node);
        }
        slot.add(&main);
        if rows.len() > first.len() {
            more.add(&rest);
            slot.add(&more);
        }
        Self { rows, more }
    }

    pub fn sync(&mut self, link: &Link) {
        self.rows.iter_mut().for_each(|row| row.sync(link));
    }

    /// Marks the controls of a refusal, and unfolds them.
    pub fn point_at(&self, keys: &[String]) {
        for row in self.rows.iter().filter(|row| keys.iter().any(|key| *key == row.param.name)) {
            row.field.set("aria-invalid", "true");
            if self.more.contains(Some(&row.node)) {
                self.more.flag("open", true);
            }
        }
    }
}

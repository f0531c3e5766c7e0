//! How a file was read: warnings, and the preview with its menus.

use crate::names;
use homeolab_schema::{Menu, Preview};

pub const SHOWN_ROWS: usize = 5;
const SHOWN_COLUMNS: usize = 40;
const SHOWN_CHARACTERS: usize = 40;

pub struct Report {
    pub warnings: Vec<String>,
    pub preview: Preview,
}

impl Report {
    pub fn new(param: &str) -> Self {
        Self { warnings: Vec::new(), preview: Preview { param: param.to_owned(), ..Preview::default() } }
    }

    /// Shows the first of `count` rows. `parts` fills the menu of a column.
    pub fn show(
        &mut self,
        names: &[String],
        count: usize,
        cell: impl Fn(usize, usize) -> String,
        mut parts: impl FnMut(usize, &mut Menu),
    ) {
        let shown = 0..names.len().min(SHOWN_COLUMNS);
        let menu = |column| {
            let mut menu = Menu::new(&shortened(&names::title(names, column)));
            parts(column, &mut menu);
            menu
        };
        self.preview.columns = shown.clone().map(menu).collect();
        let cells = |row| shown.clone().map(|column| shortened(&cell(row, column))).collect();
        self.preview.rows = (0..count.min(SHOWN_ROWS)).map(cells).collect();
        self.preview.more_columns = names.len() - shown.len();
    }

    /// Adds a menu whose choices, each a label and a value, set one key.
    pub fn setting(&mut self, label: &str, key: &str, choices: &[(&str, &str)], chosen: &str) {
        let mut menu = Menu::new(label);
        choices.iter().for_each(|&(label, value)| menu.add(label, &[(key, value)], value == chosen));
        self.preview.settings.push(menu);
    }
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(SHOWN_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

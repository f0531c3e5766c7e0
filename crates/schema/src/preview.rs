//! What a reader is shown of a file: its first rows, and a menu for each choice in how it is read.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Preview {
    /// The parameter that holds the file.
    pub param: String,
    /// Choices about the whole file, such as its sheet.
    pub settings: Vec<Menu>,
    /// One for each column on show, labelled with the column's name. Its choices are the parts that it can play.
    pub columns: Vec<Menu>,
    /// The first rows, with a cell for each of `columns`.
    pub rows: Vec<Vec<String>>,
    /// Columns to the right of those on show.
    pub more_columns: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Menu {
    pub label: String,
    /// A menu with fewer than two choices only informs.
    pub choices: Vec<Offer>,
    /// `None` while a choice is owed.
    pub chosen: Option<usize>,
}

/// A button that changes parameters, such as "Rows are sources".
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Offer {
    pub label: String,
    /// What it sets, as in a link.
    pub keys: String,
}

impl Menu {
    pub fn new(label: &str) -> Self {
        Self { label: label.to_owned(), ..Self::default() }
    }

    /// Adds a choice that sets `keys`.
    pub fn add(&mut self, label: &str, keys: &[(&str, &str)], is_chosen: bool) {
        let mut link = crate::link::Keys::default();
        keys.iter().for_each(|(key, value)| link.set(key, value));
        if is_chosen {
            self.chosen = Some(self.choices.len());
        }
        self.choices.push(Offer { label: label.to_owned(), keys: link.write() });
    }
}

/// A file that a lab hands out, such as a table that shows the layout that it reads.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Download {
    pub label: String,
    pub file_name: String,
    /// CSV, or a script.
    pub text: String,
}

impl Download {
    /// The file name of a typed network's script.
    pub const BRIAN2_SCRIPT: &str = "network_for_brian2.py";
}

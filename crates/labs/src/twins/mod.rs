//! Each rate lab's equations as a text for the lab `model`: an `.ode` file, rewritten to the lab's present setting.

pub mod dual_control;
pub mod feedback;

use crate::frame::prelude::*;
use homeolab_schema::link::number::{write_number, write_time};
use homeolab_schema::link::pack::File;

/// A line goes by what stands left of its `=`: a name, `dx/dt` without its factor, `init x` or `@ total`.
pub struct Twin {
    lines: Vec<String>,
}

impl Twin {
    fn new(text: &str) -> Self {
        Self { lines: text.lines().map(Into::into).collect() }
    }

    fn place(&self, key: &str) -> usize {
        let defines = |line: &String| {
            line.split_once('=').is_some_and(|(left, _)| left.rsplit('*').next().map(str::trim) == Some(key))
        };
        self.lines.iter().position(defines).expect("a twin has each line that its lab sets")
    }

    /// Changes what stands right of a line's `=`, and keeps its comment or its further items.
    fn value(&mut self, key: &str, value: &str) {
        let place = self.place(key);
        let (left, right) = self.lines[place].split_once('=').unwrap_or_default();
        let gap = if right.starts_with(' ') { " " } else { "" };
        let rest = right.find("  #").or_else(|| right.find(", xp")).map_or("", |at| &right[at..]);
        self.lines[place] = format!("{left}={gap}{value}{rest}");
    }

    fn numbers(&mut self, values: &[(&str, f64)]) {
        values.iter().for_each(|&(key, value)| self.value(key, &write_number(value)));
    }

    fn times(&mut self, values: &[(&str, f64)]) {
        values.iter().for_each(|&(key, seconds)| self.value(key, &write_time(seconds)));
    }

    /// Puts any number of lines in the place of one.
    fn replace(&mut self, key: &str, lines: impl IntoIterator<Item = String>) {
        let place = self.place(key);
        self.lines.splice(place..=place, lines);
    }

    fn remove(&mut self, keys: &[&str]) {
        keys.iter().for_each(|key| self.replace(key, []));
    }

    fn add_after(&mut self, key: &str, line: &str) {
        self.lines.insert(self.place(key) + 1, line.into());
    }

    /// A text that is too long for a link can still be saved.
    pub fn offer(self, view: &mut View) {
        view.equations = self.lines.join("\n") + "\n";
        if let Some(file) = File::new("equations", view.equations.clone().into()).ok().filter(File::is_packed)
        {
            view.offer("Edit these equations", &format!("lab=model&equations={}", file.token()));
        }
    }
}

//! A model's text at other values than its own.

use crate::model::Model;
use crate::syntax::end_of_model;
use crate::syntax::statement::{Repeat, Statement};
use homeolab_expr::syntax::token::is_name_letter;
use std::ops::Range;

/// Values as a text would write them. Parameters and variables go by their place in the model.
#[derive(Default)]
pub struct Changes {
    pub parameters: Vec<(usize, String)>,
    pub starts: Vec<(usize, String)>,
    /// Items of an `@` line.
    pub options: Vec<(&'static str, String)>,
}

impl Model {
    /// A parameter's number is changed where it stands. One that shares its number with others, as in
    /// `par w[1..8]=0`, goes into the preset `saved`.
    pub fn rewritten(&self, changes: &Changes) -> String {
        let (mut edits, mut shared, places) = (Vec::new(), Vec::new(), self.places_of_values());
        for (index, value) in &changes.parameters {
            match places[*index].clone() {
                Some(place) => edits.push((place, value.clone())),
                None => shared.push(format!("{}={value}", self.parameters[*index].spelling)),
            }
        }
        let start =
            |(index, value): &(usize, String)| format!("init {}={value}\n", self.variables[*index].spelling);
        let options = changes.options.iter().map(|(name, value)| format!("@ {name}={value}\n"));
        let preset = (!shared.is_empty()).then(|| format!("set saved {{{}}}\n", shared.join(", ")));
        let added: String = changes.starts.iter().map(start).chain(options).chain(preset).collect();
        let end = end_of_model(&self.text);
        let is_mid_line =
            !added.is_empty() && !self.text[..end].trim_end_matches([' ', '\t']).ends_with('\n');
        edits.push((end..end, if is_mid_line { format!("\n{added}") } else { added }));
        edits.sort_by_key(|(place, _)| place.start);
        let mut text = self.text.clone();
        edits.into_iter().rev().for_each(|(place, value)| text.replace_range(place, &value));
        text
    }

    /// For each parameter.
    fn places_of_values(&self) -> Vec<Option<Range<usize>>> {
        let place = |after_name: usize| {
            let value = self.text.get(after_name..)?.trim_start().strip_prefix('=')?.trim_start();
            let rest = value.trim_start_matches(|c| is_name_letter(c) || ".+-−µμ".contains(c));
            Some(self.text.len() - value.len()..self.text.len() - rest.len())
        };
        let mut places = Vec::new();
        for entry in &self.entries {
            let names = match &entry.statement {
                Statement::Parameters(list) => list.iter().map(|(name, _)| name).collect(),
                Statement::PlainNumber(name, _) => vec![name],
                _ => continue,
            };
            places.extend(
                names
                    .iter()
                    .map(|name| place(name.span.end).filter(|_| matches!(entry.repeat, Repeat::Once))),
            );
        }
        places
    }
}

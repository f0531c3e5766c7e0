//! Menus for a text parameter that suggests its words: ranges such as `w:0:1` to pick one of, or names to tick.

use crate::action::{Action, Sender};
use crate::dom::{Node, checkbox, el, literal_field, option};
use crate::fields;
use homeolab_schema::Param;

pub struct Suggestions {
    /// The menu of names, or the text that the ticks write.
    pub field: Node,
    details: Node,
}

fn name_of(range: &str) -> &str {
    range.split(':').next().unwrap_or_default()
}

impl Suggestions {
    pub fn new(sender: &Sender, param: &Param, slot: &Node) -> Self {
        if param.words.iter().any(|word| word.contains(':')) {
            Self::ranges(sender, param, slot)
        } else {
            Self::ticks(sender, param, slot)
        }
    }

    fn ranges(sender: &Sender, param: &Param, slot: &Node) -> Self {
        let names = param.words.iter().map(name_of).filter(|name| !name.is_empty());
        let menu = el("select").with(&option("", "none")).with_all(names.map(|name| option(name, name)));
        let own = param.clone();
        sender.on(&menu, "change", move |menu| {
            let range = own.words.iter().find(|word| name_of(word) == menu.value());
            Action::set(&own.name, range.map(ToString::to_string).unwrap_or_default())
        });
        let end = |which: &str| literal_field().attr("aria-label", &format!("{}: {which}", param.label));
        let range = slot.child(el("div.range").text("from").with(&end("from")).text("to").with(&end("to")));
        range.add(&el("label").with(&checkbox()).text("log"));
        let key = param.name.clone();
        sender.on(&range, "change", move |range| {
            let inputs: Vec<Node> = range.find_all("input").collect();
            let end = |field: &Node| fields::with_unit_of(&field.value(), &field.first_value());
            let ends = format!(
                "{}:{}{}",
                end(&inputs[0]),
                end(&inputs[1]),
                if inputs[2].is_checked() { ":log" } else { "" }
            );
            let key = key.clone();
            Action::jump(move |link| {
                let row = link.index(&key)?;
                let name = name_of(&link.lab.params[row].write(&link.values[row])).to_owned();
                link.set(&key, &format!("{name}:{ends}"))
            })
        });
        Self { field: menu, details: range }
    }

    fn ticks(sender: &Sender, param: &Param, slot: &Node) -> Self {
        let (field, key) = (literal_field(), param.name.clone());
        sender.on(&field, "change", move |field| Action::set(&key, field.value()));
        let ticks =
            param.words.iter().map(|word| el("label").with(&checkbox().attr("value", word)).text(word));
        let (list, key) = (slot.child(el("div.name-ticks").with_all(ticks)), param.name.clone());
        sender.on(&list, "change", move |list| {
            Action::set(
                &key,
                list.find_all(":checked").map(|tick| tick.value()).collect::<Vec<_>>().join(","),
            )
        });
        Self { field, details: list }
    }

    pub fn show(&self, text: &str) {
        let inputs: Vec<Node> = self.details.find_all("input").collect();
        if !self.field.is("select") {
            self.field.set_value(text);
            return inputs
                .iter()
                .for_each(|tick| tick.set_checked(text.split(',').any(|name| name.trim() == tick.value())));
        }
        self.field.set_value(name_of(text));
        self.details.show(!name_of(text).is_empty());
        for (field, end) in inputs[..2].iter().zip(text.split(':').skip(1)) {
            field.reset_to(&fields::spaced(end));
        }
        inputs[2].set_checked(text.ends_with(":log"));
    }
}

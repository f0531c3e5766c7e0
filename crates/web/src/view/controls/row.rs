//! The control of one parameter.

use super::field::Field;
use super::file;
use super::sliders::Sliders;
use super::suggestions::Suggestions;
use crate::action::{Action, Sender};
use crate::dom::{Node, el, option};
use crate::state::State;
use crate::view::uploads::picker;
use homeolab_schema::{Kind, Link, Param, Value};

enum Input {
    Menu,
    Switch,
    File,
    Suggested(Suggestions),
    Typed(Field, Option<Sliders>),
}

pub struct Row {
    pub param: Param,
    pub node: Node,
    sender: Sender,
    /// The form control that bears the parameter's name.
    field: Node,
    /// Holds the sliders, or what is known of a file.
    below: Node,
    help: Node,
    input: Input,
    /// The value on show, and whether it is marked as refused.
    shown: Option<(Value, bool)>,
}

fn make_input(sender: &Sender, param: &Param, below: &Node) -> (Node, Input) {
    let name = param.name.clone();
    match param.kind {
        Kind::File => (picker(sender, &name), Input::File),
        Kind::Choice => {
            let menu =
                el("select").with_all(param.words.iter().map(|word| option(word, &word.replace('_', " "))));
            sender.on(&menu, "change", move |menu| Action::set(&name, menu.value()));
            (menu, Input::Menu)
        }
        Kind::Switch => {
            let switch = el("input").attr("type", "checkbox").attr("value", "true");
            sender.on(&switch, "change", move |switch| Action::set(&name, switch.is_checked().to_string()));
            (switch, Input::Switch)
        }
        Kind::Text if !param.words.is_empty() => {
            let suggestions = Suggestions::new(sender, param, below);
            (suggestions.field.clone(), Input::Suggested(suggestions))
        }
        _ => {
            let field = Field::new(sender, param);
            (field.node.clone(), Input::Typed(field, Sliders::new(sender, param, below)))
        }
    }
}

impl Row {
    pub fn new(sender: &Sender, list: &Node, param: &Param) -> Self {
        let (id, help_id) = (format!("field-{}", param.name), format!("help-{}", param.name));
        let below = el("div.below");
        let (field, input) = make_input(sender, param, &below);
        let field = field.attr("id", &id).attr("name", &param.name).attr("aria-describedby", &help_id);
        let label =
            el("label").attr("for", &id).attr("title", &format!("{}: {}", param.name, param.allowed()));
        label.add(&el("span").prose(&param.label));
        if !param.symbol.is_empty() {
            label.clone().text(" ").add(&el("span.symbol").prose(&param.symbol));
        }
        if param.kind != Kind::Time && !param.unit.is_empty() {
            label.add(&el("span.unit").text(&format!(" ({})", param.unit)));
        }
        let node = list.child(el("div.control").with(&label).with(&field).with(&below));
        if param.kind == Kind::File {
            node.add(&file::paste_box(sender, param));
        }
        let help = node.child(el("p.help").attr("id", &help_id).prose(&param.help));
        Self { param: param.clone(), node, sender: sender.clone(), field, below, help, input, shown: None }
    }

    pub fn show(&mut self, state: &State, link: &Link, is_at_fault: bool) {
        let Ok(row) = link.index(&self.param.name) else { return };
        let value = &link.values[row];
        let is_axis = link.sweep.as_ref().is_some_and(|sweep| sweep.varies(row));
        self.node.show(is_at_fault || link.uses(&self.param) && !is_axis);
        let was_shown = self.shown.replace((value.clone(), is_at_fault));
        if was_shown == self.shown {
            return;
        }
        self.field.set_or_remove("aria-invalid", is_at_fault.then_some("true"));
        // A refused text stays in its field, to be mended.
        if is_at_fault && was_shown.is_some_and(|(before, _)| before == *value) {
            return;
        }
        match (&mut self.input, value) {
            (Input::Switch, Value::Switch(on)) => self.field.set_checked(*on),
            (Input::File, Value::File(given)) => {
                file::show(&self.sender, &self.below.cleared(), state, &self.param.name, given.as_ref());
            }
            (Input::Suggested(suggestions), _) => suggestions.show(&self.param.write(value)),
            (Input::Typed(field, sliders), _) => {
                field.show(value);
                sliders.iter_mut().for_each(|sliders| sliders.show(value));
            }
            _ => self.field.set_value(&self.param.write(value)),
        }
        let is_long_list = matches!(value, Value::List(list) if list.len() > 1);
        let is_text = self.param.kind == Kind::Text && !self.field.is("select");
        self.node.flag("data-wide", is_long_list || is_text || self.param.kind == Kind::File);
    }

    /// The reason why it has no effect takes the place of its help.
    pub fn show_idle(&self, reason: Option<&str>) {
        if self.node.get_attribute("data-idle").as_deref() != reason {
            self.node.set_or_remove("data-idle", reason);
            self.help.cleared().prose(
                &reason.map_or_else(
                    || self.param.help.to_string(),
                    |reason| format!("No effect here: {reason}"),
                ),
            );
        }
    }

    pub fn take_focus(&self) {
        self.node.find("[type=range]").as_ref().unwrap_or(&self.field).focus().ok();
        // Reading the width in between starts the highlight anew.
        self.node.flag("data-chosen", false);
        self.node.offset_width();
        self.node.flag("data-chosen", true);
    }
}

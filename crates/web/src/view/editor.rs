//! Where a model is typed. It is a plain text area, so that undo, selection and input methods are the browser's own.
//!
//! A copy of the text lies behind it, which numbers the lines, greys the comments and marks a fault.

use super::uploads::picker;
use crate::action::{Action, Export, Sender};
use crate::dom::{Node, button, el, literal, option};
use crate::host::{catalogue, host};
use crate::state::State;
use crate::{pool, recent};
use homeolab_schema::link::pack::File;
use homeolab_schema::{Error, Kind, LabSpec, Link, Param, Spot, Value};
use std::cell::RefCell;
use std::rc::Rc;

const RECENT: &str = "Recent texts";

pub struct Editor {
    param: Param,
    area: Node,
    backdrop: Node,
    examples: Node,
    mend: Node,
    recent: Node,
    /// What the text area holds, as the link would.
    typed: Rc<RefCell<Value>>,
    /// The text and the fault that the backdrop shows.
    drawn: Option<(String, Option<Spot>)>,
}

/// The parameter that picks a ready-made text.
fn example_param(lab: &LabSpec) -> Option<&Param> {
    lab.shaped_by.iter().filter_map(|name| lab.param(name)).find(|param| param.kind == Kind::Choice)
}

impl Editor {
    /// `None` for a lab without a text, or a figure that does not offer it.
    pub fn new(sender: &Sender, slot: &Node, examples_slot: &Node, link: &Link) -> Option<Self> {
        let offers = |param: &&Param| {
            link.display.controls.as_ref().is_none_or(|names| names.iter().any(|name| param.name == *name))
        };
        let param = link.lab.typed_param().filter(offers)?.clone();
        let node = slot.child(el("div.editor"));
        let examples = el("div.examples").attr("role", "group").attr("aria-label", "Examples");
        let listed = catalogue().lab(Some(&link.lab.name)).ok();
        if let Some(example) = example_param(&link.lab).filter(offers) {
            examples_slot.add(&examples.clone().with(&el("b").text("Examples")).with_all(
                example.words.iter().map(|word| {
                    let address = format!("lab={}&{}={word}", link.lab.name, example.name);
                    let title =
                        listed.and_then(|lab| lab.preset(word).ok()).map_or(word, |preset| &preset.title);
                    let chip = sender.button(title, move || Action::Visit(address.clone()));
                    chip.attr("name", &example.name).attr("value", word)
                }),
            ));
        }
        let (backdrop, area) = (el("div.backdrop").attr("aria-hidden", "true"), literal(el("textarea")));
        let area = area
            .attr("name", &param.name)
            .attr("aria-label", &param.label)
            .attr("aria-describedby", "editor-help");
        node.add(&el("div.sheet").with(&el("div.layers").with(&backdrop).with(&area)));

        let typed = Rc::new(RefCell::new(Value::Auto));
        let (name, own) = (param.name.clone(), typed.clone());
        sender.on(&area, "input", move |area| match File::new(&name, area.value().into_bytes()) {
            Ok(file) => {
                pool::keep_file(&file);
                let (value, name) = (Value::File(Some(file)), name.clone());
                own.replace(value.clone());
                Action::edit("text", move |link| link.index(&name).map(|row| link.values[row] = value))
            }
            Err(fault) => Action::Complain(fault),
        });
        sender.on(&area, "blur", |_| Action::Settle);

        let foot = node.child(el("div.editor-foot"));
        let mend = foot.child(button("").attr("class", "primary"));
        mend.listen("click", |event| {
            let mend = Node::of(&event);
            let area = mend.neighbour(".editor", "textarea");
            area.inspect(|area| host().rewrite(area, &mend.value()));
        });
        foot.add(&el("span.help").attr("id", "editor-help").text("It runs as you type."));
        foot.add(
            &el("label.file-button")
                .text(&format!("Open .{}", link.lab.text_ending()))
                .with(&picker(sender, &param.name).attr("accept", ".ode,.txt")),
        );
        let name = param.name.clone();
        foot.add(
            &sender
                .button(&format!("Save .{}", link.lab.text_ending()), move || {
                    Action::Save(Export::File(name.clone()))
                })
                .attr("class", "quiet"),
        );
        let recent = foot.child(el("select.recent").attr("aria-label", RECENT));
        recent.listen("change", |event| {
            let menu = Node::of(&event);
            let text = menu.value();
            menu.set_value("");
            menu.neighbour(".editor", "textarea").inspect(|area| host().rewrite(area, &text));
        });
        Some(Self { param, area, backdrop, examples, mend, recent, typed, drawn: None })
    }

    /// Keeps the reader's own text, and lists the others that are kept.
    fn show_recent(&self, text: &str, is_own: bool, is_typed: bool) {
        if is_own {
            recent::keep(text, self.drawn.as_ref().filter(|_| is_typed).map_or("", |(before, _)| before));
        }
        let others: Vec<String> = recent::texts().into_iter().filter(|other| other != text).collect();
        let options = others.iter().map(|other| option(other, &recent::title(other)));
        self.recent.cleared().with(&option("", RECENT).attr("hidden", "")).with_all(options);
        self.recent.show(!others.is_empty());
    }

    pub fn show(&mut self, state: &State, link: &Link) {
        let Some(value @ Value::File(file)) = link.get(&self.param.name) else { return };
        let text = match file {
            Some(file) => {
                let bytes = file
                    .bytes()
                    .map(<[u8]>::to_vec)
                    .or_else(|| pool::kept_file(file.token()).map(|kept| kept.to_vec()));
                String::from_utf8_lossy(&bytes.unwrap_or_default()).replace("\r\n", "\n")
            }
            None => link.lab.text.to_string(),
        };
        let is_typed = file.is_some() && *value == *self.typed.borrow();
        if self.drawn.as_ref().is_none_or(|(before, _)| *before != text) {
            self.show_recent(&text, is_typed || (file.is_some() && state.is_page), is_typed);
        }
        // Setting the text that the reader has just typed would end their undo.
        if !is_typed {
            self.area.set_value(&text);
            self.typed.replace(value.clone());
        }
        let example = example_param(&link.lab)
            .filter(|_| file.is_none())
            .and_then(|param| Some(param.write(link.get(&param.name)?)));
        for chip in self.examples.find_all("button") {
            chip.set("aria-pressed", &(Some(chip.value()) == example).to_string());
        }

        let fault = state.refusal().filter(|fault| self.param.name == fault.key());
        self.area.set_or_remove("aria-invalid", fault.map(|_| "true"));
        let spot = fault.and_then(Error::spot);
        let mend = spot.and_then(|spot| spot.mend.as_ref());
        self.mend.show(mend.is_some());
        if let Some((label, mended)) = mend {
            self.mend.set_text(label);
            self.mend.set_value(mended);
        }
        let drawn = (text, spot.cloned());
        if Some(&drawn) != self.drawn.as_ref() {
            let lines = drawn.0.split('\n').zip(1..);
            self.backdrop.cleared().with_all(
                lines.map(|(line, number)| draw_line(line, spot.filter(|spot| spot.line == number))),
            );
            self.drawn = Some(drawn);
        }
    }
}

fn draw_line(line: &str, fault: Option<&Spot>) -> Node {
    let Some(Spot { column, length, .. }) = fault else {
        let (code, comment) = line.split_at(line.find('#').unwrap_or(line.len()));
        return el("div").text(code).with(&el("i").text(comment));
    };
    let mut rest = line.chars();
    let mut take = |count: usize| rest.by_ref().take(count).collect::<String>();
    let (before, marked, after) = (take(column.saturating_sub(1)), take(*length.max(&1)), take(usize::MAX));
    el("div.faulty")
        .text(&before)
        .with(&el("mark").text(if marked.is_empty() { " " } else { &marked }))
        .text(&after)
}

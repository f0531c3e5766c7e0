//! The control of one parameter.

use super::file;
use super::slider::{self, Track};
use crate::dom::{Node, el, literal_field, option};
use crate::element::{App, Element};
use crate::timer::Timer;
use homeolab_schema::{Kind, Link, Param, Value, human};
use std::cell::Cell;
use std::rc::Rc;
use web_sys::KeyboardEvent;

/// A valid value counts once typing has paused for this long.
const TYPING_MS: i32 = 600;
/// A longer list is only typed.
const MOST_SLIDERS: usize = 50;

pub struct Row {
    pub param: &'static Param,
    pub node: Node,
    pub field: Node,
    app: App,
    /// Holds the sliders, or what is known of a file.
    below: Node,
    sliders: Vec<Node>,
    shown: Option<Value>,
}

/// As a link writes it, with room to breathe: `10 ms, 50 ms`.
fn spaced(param: &'static Param, value: &Value) -> String {
    let written = param.write(value);
    if !param.is_numeric() || *value == Value::Auto {
        return written;
    }
    let items = written.split_terminator(',').map(|item| {
        let (number, unit) = item.split_at(item.trim_end_matches(human::is_letter).len());
        format!("{number} {}", unit.replace("us", "µs")).trim_end().to_owned()
    });
    items.collect::<Vec<_>>().join(", ")
}

fn make_field(app: &App, param: &'static Param) -> Node {
    let commit = move |element: &mut Element, text: &str| element.commit(|link| link.set(&param.name, text));
    let field = match param.kind {
        Kind::File => return file::picker(app, param),
        Kind::Choice => param
            .words
            .iter()
            .fold(el("select"), |menu, word| menu.with(&option(word, &word.replace('_', " ")))),
        Kind::Switch => el("input").attr("type", "checkbox").attr("value", "true"),
        _ => return text_field(app, param),
    };
    let own = field.clone();
    app.when(&field, "change", move |element| match param.kind {
        Kind::Switch => commit(element, &own.is_checked().to_string()),
        _ => commit(element, &own.value()),
    });
    field
}

fn text_field(app: &App, param: &'static Param) -> Node {
    let field = literal_field();
    let pause: Rc<Cell<Option<Timer>>> = Rc::default();
    let (own, timer) = (field.clone(), pause.clone());
    app.when(&field, "input", move |element| {
        let text = own.value();
        own.flag("data-typing", true);
        timer.set(param.parse(&text).is_ok().then(|| {
            element.app.after(TYPING_MS, move |element| {
                element.edit(&param.name, |link| link.set(&param.name, &text))
            })
        }));
    });
    let own = field.clone();
    app.when(&field, "change", move |element| {
        pause.take();
        own.flag("data-typing", false);
        element.edit(&param.name, |link| link.set(&param.name, &own.value()));
        element.settle();
        if let Ok(value) = param.parse(&own.value()) {
            own.set_value(&spaced(param, &value));
        }
    });
    let own = field.clone();
    field.listen("blur", move |_| own.flag("data-typing", false));
    field
}

impl Row {
    pub fn new(app: &App, param: &'static Param) -> Self {
        let (id, help_id) = (format!("field-{}", param.name), format!("help-{}", param.name));
        let field = make_field(app, param)
            .attr("id", &id)
            .attr("name", &param.name)
            .attr("aria-describedby", &help_id);
        let label =
            el("label").attr("for", &id).attr("title", &format!("{}: {}", param.name, param.allowed()));
        label.add(&el("span").prose(&param.label));
        if !param.symbol.is_empty() {
            label.add(&el("span.symbol").text(" ").prose(&param.symbol));
        }
        if param.kind != Kind::Time && !param.unit.is_empty() {
            label.add(&el("span.unit").text(&format!(" ({})", param.unit)));
        }
        let below = el("div.below");
        let node = el("div.control").with(&label).with(&field).with(&below);
        if param.kind == Kind::File {
            node.add(&file::paste_box(app, param));
        }
        node.add(&el("p.help").attr("id", &help_id).prose(&param.help));
        Self { param, node, field, app: app.clone(), below, sliders: Vec::new(), shown: None }
    }

    pub fn sync(&mut self, link: &Link) {
        let (Ok(row), param) = (link.index(&self.param.name), self.param) else { return };
        let value = &link.values[row];
        self.node.show(link.uses(param) && !link.sweep.as_ref().is_some_and(|sweep| sweep.varies(row)));
        if self.shown.as_ref() == Some(value) && !self.field.has_attribute("aria-invalid") {
            return;
        }
        self.field.remove_attribute("aria-invalid").ok();
        match value {
            Value::Switch(on) => self.field.set_checked(*on),
            Value::File(given) => file::show(&self.app, &self.below.cleared(), param, given.as_ref()),
            _ if self.field.has_attribute("data-typing")
                && param.parse(&self.field.value()).as_ref() == Ok(value) => {}
            _ => self.field.set_value(&spaced(param, value)),
        }
        if let Some(track) = Track::of(param) {
            self.sync_sliders(track, row, value);
        }
        let is_long_list = matches!(value, Value::List(list) if list.len() > 1);
        self.node.flag("data-wide", is_long_list || matches!(param.kind, Kind::Text | Kind::File));
        self.shown = Some(value.clone());
    }

    fn sync_sliders(&mut self, track: Track, row: usize, value: &Value) {
        let numbers = match value {
            Value::Number(x) => vec![Some(*x)],
            Value::List(list) if list.len() <= MOST_SLIDERS => list.iter().copied().map(Some).collect(),
            Value::List(_) => Vec::new(),
            _ => vec![None],
        };
        if self.sliders.len() != numbers.len() {
            self.build_sliders(track, row, numbers.len());
        }
        for (slider, number) in self.sliders.iter().zip(numbers) {
            let text = number.map_or("auto".into(), |x| human::quantity(x, &self.param.unit));
            // A slider that already gives this value stays where the hand has put it.
            if slider.value().parse().ok().map(|position| track.value(position)) != number {
                slider.set_value(&number.map_or(track.steps / 2.0, |x| track.position(x)).to_string());
            }
            slider.set("aria-valuetext", &text);
            slider.css(
                "--filled",
                &format!("{}%", 100.0 * slider.value().parse().unwrap_or(0.0) / track.steps),
            );
            if let Some(readout) = slider.next_element_sibling() {
                readout.set_text_content(Some(&text));
            }
        }
    }

    fn build_sliders(&mut self, track: Track, row: usize, count: usize) {
        let had_focus = self.below.matches(":focus-within").unwrap_or(false);
        let (below, label) = (self.below.cleared(), &self.param.label);
        let Some((least, most)) = self.param.length else {
            self.sliders = vec![self.slider(track, row, 0, label)];
            return below.add(&self.sliders[0]);
        };
        let list = el("div.entries");
        self.sliders = (0..count)
            .map(|entry| self.slider(track, row, entry, &format!("{label} {}", entry + 1)))
            .collect();
        for (entry, slider) in self.sliders.iter().enumerate() {
            let line = el("div.entry").with(slider).with(&el("span").attr("aria-hidden", "true"));
            if count > least {
                let remove = self.change_button("×", move |link| slider::remove_entry(link, row, entry));
                line.add(&remove.attr("aria-label", &format!("Remove {label} {}", entry + 1)));
            }
            list.add(&line);
        }
        below.add(&list);
        let add = self
            .change_button("+ Add", move |link| slider::add_entry(link, row))
            .attr("aria-label", &format!("Add to {label}"));
        let can_add = (1..most).contains(&count);
        if can_add {
            below.add(&add);
        }
        if had_focus {
            if can_add { &add } else { &self.field }.focus().ok();
        }
    }

    fn change_button(&self, label: &str, change: impl Fn(&mut Link) + 'static) -> Node {
        let button = self.app.button(label, move |element| {
            element.commit(|link| {
                change(link);
                Ok(())
            });
        });
        button.attr("class", "quiet")
    }

    fn slider(&self, track: Track, row: usize, entry: usize, label: &str) -> Node {
        let slider = el("input")
            .attr("type", "range")
            .attr("max", &track.steps.to_string())
            .attr("aria-label", &format!("{label} slider"));
        // Each key press fires `change`, yet a held key is one gesture. It ends when the focus leaves.
        let by_key = Rc::new(Cell::new(false));
        let (own, source) = (slider.clone(), format!("{row}.{entry}"));
        self.app.when(&slider, "input", move |element| {
            let x = track.value(own.value().parse().unwrap_or(0.0));
            element.edit(&source, |link| {
                slider::set_entry(link, row, entry, x);
                Ok(())
            });
        });
        let keys = by_key.clone();
        self.app.on(&slider, "keydown", move |_, _: &KeyboardEvent| keys.set(true));
        let keys = by_key.clone();
        self.app.when(&slider, "pointerdown", move |element| {
            keys.set(false);
            element.settle();
        });
        self.app.when(&slider, "change", move |element| {
            if !by_key.get() {
                element.settle();
            }
        });
        self.app.when(&slider, "blur", Element::settle);
        slider
    }
}

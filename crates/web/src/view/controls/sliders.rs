//! A parameter's slider or, for a list, one for each entry.

use crate::action::{Action, Sender};
use crate::dom::{Node, el};
use crate::edits;
use crate::track::Track;
use homeolab_schema::{Param, Value, human};
use std::cell::Cell;
use std::rc::Rc;

/// A longer list is only typed.
const MOST_SLIDERS: usize = 50;

pub struct Sliders {
    sender: Sender,
    track: Rc<Track>,
    slot: Node,
    sliders: Vec<Node>,
}

impl Sliders {
    pub fn new(sender: &Sender, param: &Param, slot: &Node) -> Option<Self> {
        Some(Self {
            sender: sender.clone(),
            track: Rc::new(Track::of(param)?),
            slot: slot.clone(),
            sliders: Vec::new(),
        })
    }

    pub fn show(&mut self, value: &Value) {
        let numbers = match value {
            Value::Number(x) => vec![Some(*x)],
            Value::List(list) if list.len() <= MOST_SLIDERS => list.iter().copied().map(Some).collect(),
            Value::List(_) => Vec::new(),
            _ => vec![None],
        };
        if self.sliders.len() != numbers.len() {
            self.build(numbers.len());
        }
        let track = &self.track;
        for (slider, number) in self.sliders.iter().zip(numbers) {
            let text = number.map_or("auto".into(), |x| human::quantity(x, &track.param.unit));
            // A slider that already gives this value stays where the hand has put it.
            if Some(track.value(position(slider))) != number {
                slider.set_value(&number.map_or(track.steps / 2.0, |x| track.position(x)).to_string());
            }
            slider.set("aria-valuetext", &text);
            slider.css("--filled", &format!("{}%", 100.0 * position(slider) / track.steps));
            if let Some(readout) = slider.next_element_sibling() {
                readout.set_text_content(Some(&text));
            }
        }
    }

    fn build(&mut self, count: usize) {
        let had_focus = self.slot.is(":focus-within");
        let (slot, param) = (self.slot.cleared(), &self.track.param);
        let Some((least, most)) = param.length else {
            self.sliders = vec![slot.child(self.slider(0, &param.label))];
            return;
        };
        let list = slot.child(el("div.entries"));
        let sliders = (0..count).map(|entry| {
            let label = format!("{} {}", param.label, entry + 1);
            let slider = self.slider(entry, &label);
            let line =
                list.child(el("div.entry").with(&slider).with(&el("span").attr("aria-hidden", "true")));
            if count > least {
                line.add(&self.list_button("×", Some(entry)).attr("aria-label", &format!("Remove {label}")));
            }
            slider
        });
        self.sliders = sliders.collect();
        if (1..most).contains(&count) {
            slot.add(&self.list_button("+ Add", None).attr("aria-label", &format!("Add to {}", param.label)));
        }
        if had_focus {
            slot.find_all("input, button").last().map(|last| last.focus());
        }
    }

    /// Removes the entry `removed`, or else adds one.
    fn list_button(&self, label: &str, removed: Option<usize>) -> Node {
        let name = self.track.param.name.clone();
        let button = self.sender.button(label, move || {
            let name = name.clone();
            Action::commit(move |link| match removed {
                Some(entry) => edits::remove_entry(link, &name, entry),
                None => edits::add_entry(link, &name),
            })
        });
        button.attr("class", "quiet")
    }

    fn slider(&self, entry: usize, label: &str) -> Node {
        let slider = el("input").attr("type", "range").attr("max", &self.track.steps.to_string());
        slider.set("aria-label", &format!("{label} slider"));
        let track = self.track.clone();
        self.sender.on(&slider, "input", move |slider| {
            let (name, x) = (track.param.name.clone(), track.value(position(slider)));
            Action::edit(&format!("{name}.{entry}"), move |link| edits::set_entry(link, &name, entry, x))
        });
        // Each key press fires `change`, yet a held key is one gesture. It ends when the focus leaves.
        let by_key = Rc::new(Cell::new(false));
        for kind in ["keydown", "pointerdown", "change", "blur"] {
            let (sender, by_key) = (self.sender.clone(), by_key.clone());
            slider.listen(kind, move |_| {
                if kind != "change" {
                    by_key.set(kind == "keydown");
                }
                if !by_key.get() {
                    sender.send(Action::Settle);
                }
            });
        }
        slider
    }
}

fn position(slider: &Node) -> f64 {
    slider.value().parse::<f64>().unwrap_or(0.0)
}

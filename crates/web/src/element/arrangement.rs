//! Which figures show and where, and what the element does at their request.

use super::Element;
use crate::controls::slider::{set_entry, snap};
use crate::figures::{Placed, Request, Setting};
use homeolab_schema::figure::Shape;
use homeolab_schema::link::{Display, SECTIONS};
use homeolab_schema::{Kind, Outcome};
use wasm_bindgen::JsCast;

/// The names of the figures to show, in their order.
pub fn names<'a>(outcome: &'a Outcome, display: &'a Display, finished: bool) -> Vec<&'a str> {
    let drawn: Vec<&str> = outcome.view.figures.iter().map(|figure| figure.name.as_str()).collect();
    let Some(named) = &display.show else { return drawn };
    let mut names: Vec<&str> = named.iter().map(String::as_str).filter(|name| drawn.contains(name)).collect();
    // A change of mode may leave none of the named figures.
    if names.is_empty() && finished && named.iter().any(|name| !SECTIONS.contains(&name.as_str())) {
        let plots = outcome.view.figures.iter().filter(|figure| figure.shape != Shape::Diagram);
        names.extend(plots.map(|figure| figure.name.as_str()).take(1));
    }
    names
}

impl Element {
    /// The first row stands before the controls on a narrow screen, and the rest after them.
    pub(super) fn arrange(&self, placed: &[Placed]) {
        let (lead, rest) = (&self.layout.lead, &self.layout.rest);
        let is_compact = lead.closest("[data-compact]").ok().flatten().is_some();
        let is_half = |index: usize| placed.get(index).is_some_and(|figure| figure.shape == Shape::Half);
        let is_pair =
            is_half(0) && is_half(1) || is_compact && placed.len() == 2 && (is_half(0) || is_half(1));
        let has_diagram = placed.first().is_some_and(|figure| figure.shape == Shape::Diagram);
        lead.flag("data-pair", is_pair);
        let (first, others) = placed.split_at(placed.len().min(1 + usize::from(is_pair || has_diagram)));
        for (row, figures) in [(lead, first), (rest, others)] {
            let mut next = row.first_child();
            for figure in figures {
                figure.node.flag("data-paired", is_pair && is_compact && row == lead);
                if figure.node.is_same_node(next.as_ref()) {
                    next = figure.node.next_sibling();
                } else {
                    row.insert_before(&figure.node, next.as_ref()).ok();
                }
            }
        }
    }

    pub(super) fn answer(&mut self, request: Request) {
        match request {
            Request::Move { gesture, values } => self.move_handle(&gesture, values),
            Request::Settle => self.settle(),
            Request::Pick { outcome, figure, reading } => self.pick(&outcome, &figure, &reading),
            Request::Announce(text) => self.layout.announcer.set_text(&text),
            Request::Choose(param) => {
                let Ok(Some(field)) = self.layout.root.query_selector(&format!("[name={param}]")) else {
                    return;
                };
                field.closest("details").ok().flatten().map(|fold| fold.set_attribute("open", ""));
                field.unchecked_ref::<web_sys::HtmlElement>().focus().ok();
            }
        }
    }

    /// A parameter that the figure's author has left out of `controls` stays.
    fn move_handle(&mut self, gesture: &str, values: Vec<Setting>) {
        let offered = self.displayed_link().and_then(|link| link.display.controls);
        self.edit(gesture, |link| {
            for Setting { bind, value, nudge } in values {
                if offered.as_ref().is_none_or(|names| names.contains(&bind.param)) {
                    let (row, before) = (link.index(&bind.param)?, link.values.clone());
                    let param = link.lab.params[row].clone();
                    set_entry(link, row, bind.index, snap(&param, value));
                    if param.kind == Kind::Whole && link.values == before {
                        set_entry(link, row, bind.index, snap(&param, value + nudge));
                    }
                }
            }
            Ok(())
        });
    }
}

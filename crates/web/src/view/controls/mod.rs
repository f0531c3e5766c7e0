//! The controls, made from a lab's parameter table.

mod field;
mod file;
mod row;
mod sliders;
mod suggestions;

use crate::action::Sender;
use crate::dom::{Node, el};
use crate::state::{Fold, State};
use homeolab_schema::{Kind, Link, Param};
use row::Row;

pub struct Controls {
    rows: Vec<Row>,
    more: Node,
}

impl Controls {
    /// `link` has the element's `controls`.
    pub fn new(sender: &Sender, slot: &Node, link: &Link, is_unfolded: bool) -> Self {
        let (lab, offered) = (&link.lab, link.display.controls.as_ref());
        let first: Vec<&Param> = match offered {
            Some(names) => names.iter().filter_map(|name| lab.param(name)).collect(),
            None => lab.featured.iter().filter_map(|name| lab.param(name)).collect(),
        };
        let others = lab.params.iter().filter(|param| offered.is_none() && !first.contains(param));
        let (main, rest) = (slot.child(el("div.controls")), el("div.controls"));
        let placed = first.iter().map(|param| (*param, &main)).chain(others.map(|param| (param, &rest)));
        // The editor has the text, and the examples that stand in for it.
        let text = lab.typed_param().filter(|text| offered.is_none() || first.contains(text));
        let is_elsewhere = |param: &Param| {
            text.is_some_and(|text| {
                param == text || param.kind == Kind::Choice && lab.shaped_by.contains(&param.name)
            })
        };
        let rows = placed
            .filter(|(param, _)| !is_elsewhere(param))
            .map(|(param, list)| Row::new(sender, list, param));
        let (rows, more) =
            (rows.collect(), sender.fold(Fold::Controls, "more", "More parameters").with(&rest));
        more.flag("open", is_unfolded);
        if rest.has_child_nodes() {
            slot.add(&more);
        }
        Self { rows, more }
    }

    pub fn show(&mut self, state: &State, link: &Link) {
        for row in &mut self.rows {
            let is_at_fault =
                state.refusal().is_some_and(|fault| fault.keys().iter().any(|key| row.param.name == *key));
            row.show(state, link, is_at_fault);
            if is_at_fault && self.more.contains(Some(&row.node)) {
                self.more.flag("open", true);
            }
        }
    }

    /// Marks those that the run on screen has no use for.
    pub fn show_idle(&self, state: &State) {
        let idle = state.shown.as_ref().map_or(&[][..], |shown| &shown.outcome.view.idle);
        for row in &self.rows {
            row.show_idle(
                idle.iter().find(|(name, _)| row.param.name == *name).map(|(_, reason)| reason.as_str()),
            );
        }
    }

    /// Unfolds the control of the parameter `name`, and gives it the focus.
    pub fn lead_to(&self, name: &str) {
        let Some(row) = self.rows.iter().find(|row| *row.param.name == *name) else { return };
        if self.more.contains(Some(&row.node)) {
            self.more.flag("open", true);
        }
        row.take_focus();
    }
}

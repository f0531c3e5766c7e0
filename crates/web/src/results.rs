//! The numbers of a run, and the equations behind them.

use crate::dom::{Node, el, fold};
use crate::element::{App, Element};
use crate::host::catalogue;
use crate::mathml;
use homeolab_plot::Theme;
use homeolab_schema::figure::Ink;
use homeolab_schema::{Datum, LabSpec, Link, Outcome, ResultSpec};
use std::cell::Cell;

pub struct Results {
    fold: Node,
    table: Node,
    inked: Vec<(Node, Ink)>,
    theme: Cell<Option<Theme>>,
}

impl Results {
    pub fn new(app: &App, slot: &Node, link: &Link) -> Self {
        let (lab, table, mut inked) = (&link.lab, el("table"), Vec::new());
        // A figure with chosen controls is a part of someone's text, and brings only what it is asked for.
        let is_named = |section| link.display.show.is_some() && link.display.shows(section);
        let is_shown =
            |section| is_named(section) || link.display.show.is_none() && link.display.controls.is_none();
        if is_shown("equations") && !lab.equations.is_empty() {
            let lines =
                el("div.scroll").attr("tabindex", "0").attr("role", "group").attr("aria-label", "Equations");
            lab.equations.iter().for_each(|line| lines.add(&mathml::equation(line, &lab.inks, &mut inked)));
            let section = fold("equations", "Equations").attr("open", "").with(&lines);
            if let Some(topic) = catalogue().topic_of(lab).map(|topic| &catalogue().topics[topic]) {
                let paper = el("a")
                    .attr("href", &format!("https://doi.org/{}", topic.doi))
                    .attr("target", "_blank")
                    .text(&topic.paper);
                section.add(&el("p.source").text("After ").with(&paper).text("."));
            }
            slot.add(&section);
        }
        let scroll = el("div.scroll")
            .attr("tabindex", "0")
            .attr("role", "group")
            .attr("aria-label", "All results")
            .with(&table);
        let fold = fold("results", "All results").with(&scroll);
        if is_shown("results") {
            fold.flag("open", is_named("results"));
            app.when(&fold, "toggle", Element::show_again);
            slot.add(&fold);
        }
        Self { fold, table, inked, theme: Cell::new(None) }
    }

    pub fn colour(&self, theme: Theme) {
        if self.theme.replace(Some(theme)) != Some(theme) {
            self.inked.iter().for_each(|(symbol, ink)| symbol.css("color", &theme.colour(*ink)));
        }
    }

    /// Without an outcome, all numbers are hidden. A live run has no end, and so keeps no place for what is to come.
    pub fn show(&self, facts: &Node, link: &Link, outcome: Option<&Outcome>, is_live: bool) {
        let (facts, table, lab) = (facts.cleared(), self.table.cleared(), &link.lab);
        self.fold.show(outcome.is_some() && link.sweep.is_none());
        let Some(outcome) = outcome.filter(|_| link.sweep.is_none()) else { return };
        let is_shown = |result: &&ResultSpec| {
            outcome.value(&result.name).map_or(!is_live, |value| *value != Datum::Null)
        };
        for result in lab.results.iter().filter(|result| result.headline).filter(is_shown) {
            let value = el("dd").text(&written(outcome, result, 3));
            if let Some(theory) = theory_of(lab, result).filter(is_shown) {
                value.append_with_str_1(" ").ok();
                value.add(&el("small").text(&format!("theory {}", written(outcome, theory, 3))));
            }
            facts.add(&el("div").with(&el("dt").prose(&result.label)).with(&value));
        }
        if self.fold.has_attribute("open") {
            fill_table(&table, lab, outcome);
        }
    }
}

fn theory_of<'a>(lab: &'a LabSpec, result: &ResultSpec) -> Option<&'a ResultSpec> {
    lab.result(&result.theory.clone()?)
}

fn written(outcome: &Outcome, result: &ResultSpec, digits: usize) -> String {
    outcome.value(&result.name).map_or("…".into(), |value| result.human(value, digits))
}

fn fill_table(table: &Node, lab: &LabSpec, outcome: &Outcome) {
    let has_theory = lab.results.iter().any(|result| result.theory.is_some());
    let heads =
        ["Result", "Value", "Theory", "Name"].into_iter().filter(|head| has_theory || *head != "Theory");
    table.add(&heads.fold(el("tr"), |row, head| row.with(&el("th").attr("scope", "col").text(head))));
    for result in &lab.results {
        let row = el("tr")
            .with(&el("th").attr("scope", "row").prose(&result.label))
            .with(&el("td").text(&written(outcome, result, 6)));
        if has_theory {
            row.add(
                &el("td").text(
                    &theory_of(lab, result).map_or(String::new(), |theory| written(outcome, theory, 6)),
                ),
            );
        }
        table.add(&row.with(&el("td").with(&el("code").text(&result.name))));
    }
}

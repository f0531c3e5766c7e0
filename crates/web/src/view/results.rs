//! The numbers of a run: a few under the verdict, and all in a fold.

use crate::action::Sender;
use crate::dom::{Node, el, scroller};
use crate::state::{Fold, Shown, State};
use homeolab_schema::{Datum, LabSpec, Outcome, ResultSpec};

/// More would drown the verdict.
const MOST_FACTS: usize = 4;

pub struct Results {
    facts: Node,
    fold: Node,
    table: Node,
}

impl Results {
    /// Without a `slot` there is no table.
    pub fn new(sender: &Sender, facts: &Node, slot: Option<&Node>, is_open: bool) -> Self {
        let table = el("table");
        let fold =
            sender.fold(Fold::Results, "results", "All results").with(&scroller("All results").with(&table));
        fold.flag("open", is_open);
        slot.inspect(|slot| slot.add(&fold));
        Self { facts: facts.clone(), fold, table }
    }

    pub fn show(&self, state: &State) {
        let (facts, table) = (self.facts.cleared(), self.table.cleared());
        let shown = state.shown.as_ref().filter(|shown| !state.is_secret() && shown.link.sweep.is_none());
        self.fold.show(shown.is_some());
        let Some(Shown { outcome, link, is_finished }) = shown else { return };
        // Only a run that will end keeps a place for what is to come.
        let is_coming = !is_finished && state.live.is_none();
        let exists = |result: &&ResultSpec| {
            outcome.value(&result.name).map_or(is_coming, |value| *value != Datum::Null)
        };
        for result in link.lab.results.iter().filter(|result| result.headline).filter(exists).take(MOST_FACTS)
        {
            let value = el("dd").text(&brief(outcome, result));
            if let Some(theory) = theory_of(&link.lab, result).filter(exists) {
                value.clone().text(" ").add(&el("small").text(&format!("theory {}", brief(outcome, theory))));
            }
            facts.add(&el("div").with(&el("dt").prose(&result.label)).with(&value));
        }
        if state.is_unfolded(Fold::Results) {
            fill_table(&table, &link.lab, outcome);
        }
    }
}

fn theory_of<'a>(lab: &'a LabSpec, result: &ResultSpec) -> Option<&'a ResultSpec> {
    lab.result(result.theory.as_ref()?)
}

fn brief(outcome: &Outcome, result: &ResultSpec) -> String {
    outcome.value(&result.name).map_or("…".into(), |value| result.brief(value))
}

fn written(outcome: &Outcome, result: &ResultSpec) -> String {
    outcome.value(&result.name).map_or("…".into(), |value| result.human(value, 6))
}

fn fill_table(table: &Node, lab: &LabSpec, outcome: &Outcome) {
    let has_theory = lab.results.iter().any(|result| result.theory.is_some());
    let heads =
        ["Result", "Value", "Theory", "Name"].into_iter().filter(|head| has_theory || *head != "Theory");
    table.add(&el("tr").with_all(heads.map(|head| el("th").attr("scope", "col").text(head))));
    for result in &lab.results {
        let row = table.child(el("tr").with(&el("th").attr("scope", "row").prose(&result.label)));
        row.add(&el("td").text(&written(outcome, result)));
        if has_theory {
            let theory = theory_of(lab, result).map(|theory| written(outcome, theory));
            row.add(&el("td").text(&theory.unwrap_or_default()));
        }
        row.add(&el("td").with(&el("code").text(&result.name)));
    }
}

//! Which figures show, and where: a row of plots, the diagram, a plot or two more, and the rest behind a fold.

use crate::action::{Action, Sender};
use crate::dom::{Node, el};
use crate::figures::{Figures, Placed};
use crate::state::{Fold, Shown, State};
use homeolab_schema::LabSpec;
use homeolab_schema::figure::{Arrangement, Figure, Shape};
use homeolab_schema::link::SECTIONS;

/// The figures of an outcome, by where they go.
#[derive(Default)]
struct Plan<'a> {
    lead: Vec<&'a Figure>,
    folded: Vec<&'a Figure>,
}

fn group_of<'a>(lab: &'a LabSpec, name: &str) -> Option<&'a str> {
    lab.figures.iter().find(|figure| figure.name == name)?.alternative.as_ref().map(|(group, _)| &**group)
}

fn alternatives<'a>(shown: &'a Shown, name: &str) -> Vec<&'a Figure> {
    let (lab, figures) = (&shown.link.lab, &shown.outcome.view.figures);
    let group = group_of(lab, name);
    figures.iter().filter(|figure| group.is_some() && group_of(lab, &figure.name) == group).collect()
}

/// How many of `figures` stand in the first row.
fn first_row(figures: &[&Figure]) -> usize {
    figures.iter().take(2).take_while(|figure| figure.shape == Shape::Half).count().max(1).min(figures.len())
}

impl<'a> Plan<'a> {
    fn new(state: &State, shown: &'a Shown) -> Self {
        let figures = &shown.outcome.view.figures;
        if let Some(names) = &state.display.show {
            let mut lead: Vec<_> =
                names.iter().filter_map(|name| figures.iter().find(|one| one.name == *name)).collect();
            // A change of mode may leave none of the named figures.
            if lead.is_empty()
                && shown.is_finished
                && names.iter().any(|name| !SECTIONS.contains(&name.as_str()))
            {
                lead.extend(figures.iter().find(|figure| figure.shape != Shape::Diagram));
            }
            return Self { lead, folded: Vec::new() };
        }
        // The chosen one of a group takes the place of the first.
        let in_place_of = |figure: &'a Figure| {
            let group = alternatives(shown, &figure.name);
            let chosen =
                state.chosen_figures.iter().find_map(|name| group.iter().find(|one| one.name == *name));
            group
                .first()
                .is_none_or(|first| first.name == figure.name)
                .then(|| chosen.copied().unwrap_or(figure))
        };
        // A diagram that its lab puts last stays there.
        let leads = |figure: &&Figure| figure.shape == Shape::Diagram && figures[0].shape == Shape::Diagram;
        let (diagrams, mut folded): (Vec<_>, Vec<_>) =
            figures.iter().filter_map(in_place_of).partition(leads);
        let count = if shown.link.sweep.is_some() { folded.len() } else { folded.len().min(2) };
        let mut lead: Vec<_> = folded.drain(..count).collect();
        // A third plot joins them if it leaves no row half empty, or would be alone behind the fold.
        let has_gap = lead.iter().filter(|figure| figure.shape == Shape::Half).count() == 1;
        let third =
            folded.iter().position(|figure| (figure.shape == Shape::Half) == has_gap || folded.len() == 1);
        lead.extend(third.filter(|place| has_gap || *place == 0).map(|place| folded.remove(place)));
        // Two half figures share the first row, wherever the second stood.
        if let Some(second) = lead
            .iter()
            .skip(1)
            .position(|figure| figure.shape == Shape::Half)
            .filter(|_| lead[0].shape == Shape::Half)
        {
            lead[1..=second + 1].rotate_right(1);
        }
        let row = first_row(&lead);
        lead.splice(row..row, diagrams);
        Self { lead, folded }
    }
}

pub struct Shelf {
    sender: Sender,
    lead: Node,
    fold: Node,
    titles: Node,
    rest: Node,
    /// The figures as they stand, whether each is in the lead, the size of its group, and whether the element was compact.
    placed: (Vec<(Node, bool, usize)>, bool),
}

impl Shelf {
    pub fn new(sender: &Sender, slot: &Node) -> Self {
        let lead = slot.child(el("div.figures lead"));
        let fold = slot.child(sender.fold(Fold::Figures, "more-figures", "More figures"));
        let titles = el("span");
        fold.find("summary").inspect(|summary| summary.add(&titles));
        Self {
            sender: sender.clone(),
            lead,
            titles,
            rest: fold.child(el("div.figures rest")),
            fold,
            placed: Default::default(),
        }
    }

    pub fn show(&mut self, figures: &Figures, state: &State) {
        let plan = state.shown.as_ref().map(|shown| Plan::new(state, shown)).unwrap_or_default();
        let is_open = state.is_unfolded(Fold::Figures);
        // A preview may lack figures that its run will have, and moves none of them.
        let is_settled = state.shown.as_ref().is_none_or(|shown| shown.is_finished || state.live.is_some());
        if is_settled || !plan.folded.is_empty() {
            let titles: Vec<_> = plan.folded.iter().map(|figure| figure.title.as_str()).collect();
            self.titles.cleared().prose(&titles.join(" · "));
            self.fold.show(!plan.folded.is_empty());
        }
        let Some(shown) = &state.shown else {
            figures.clear();
            self.lead.cleared();
            self.rest.cleared();
            self.fold.flag("open", false);
            return self.placed.0.clear();
        };
        let wanted = plan.lead.iter().chain(plan.folded.iter().filter(|_| is_open));
        let names: Vec<_> = wanted.map(|figure| figure.name.as_str()).collect();
        figures.offer(state.display.controls.clone());
        figures.adjust(&state.display.adjustments, state.pin_label());
        let placed = figures.show(
            &shown.outcome,
            state.pinned.as_ref().map(|pinned| &pinned.outcome),
            &names,
            is_settled,
        );
        let is_in_lead = |one: &Placed| {
            !plan.folded.iter().any(|figure| figure.name == one.name)
                && (is_settled || !self.rest.contains(Some(&one.node)))
        };
        let places = (
            placed
                .iter()
                .map(|one| (one.node.clone(), is_in_lead(one), alternatives(shown, &one.name).len()))
                .collect(),
            state.is_compact(),
        );
        if places != self.placed {
            self.placed = places;
            self.arrange(state, shown, &plan, &placed);
        }
    }

    fn arrange(&self, state: &State, shown: &Shown, plan: &Plan, placed: &[Placed]) {
        let plots: Vec<_> = plan.lead.iter().filter(|figure| figure.shape != Shape::Diagram).collect();
        let can_shrink =
            |figure: &&&Figure| figure.panels.len() == 1 || figure.arrangement == Arrangement::Stacked;
        let is_pair = state.is_compact()
            && plots.len() == 2
            && plots.iter().all(can_shrink)
            && plots.iter().any(|figure| figure.shape == Shape::Half);
        let focused = self.lead.find(":focus").or_else(|| self.rest.find(":focus"));
        let (lead, rest) = (self.lead.cleared(), self.rest.cleared());
        lead.flag("data-pair", is_pair);
        let row = first_row(&plan.lead);
        for (index, (one, (_, is_in_lead, _))) in placed.iter().zip(&self.placed.0).enumerate() {
            one.node.flag("data-paired", is_pair && one.shape != Shape::Diagram);
            let place = if *is_in_lead { &lead } else { &rest }.child(el("div.place"));
            place.set("data-shape", &format!("{:?}", one.shape).to_lowercase());
            let group = alternatives(shown, &one.name);
            if state.display.show.is_none() && group.len() > 1 {
                place.add(&self.switch(&shown.link.lab, &group, &one.name));
            }
            place.add(&one.node);
            place.flag("data-first", index < row);
            // The page's own words about the lab follow its result.
            if index + 1 == row {
                lead.add(&el("slot").attr("name", "about"));
            }
        }
        if let Some(focused) = focused {
            let switch =
                || lead.find_all("[aria-pressed=true]").chain(rest.find_all("[aria-pressed=true]")).next();
            let was_switch = focused.is(".switch *");
            if was_switch { switch() } else { Some(focused) }.inspect(|node| node.focus_in_place());
        }
    }

    fn switch(&self, lab: &LabSpec, group: &[&Figure], chosen: &str) -> Node {
        let buttons = lab
            .figures
            .iter()
            .filter(|spec| group.iter().any(|figure| spec.name == figure.name))
            .map(|spec| {
                let (name, label) =
                    (spec.name.to_string(), spec.alternative.as_ref().map_or("", |(_, label)| label));
                let button = self.sender.button("", move || Action::ChooseFigure(name.clone())).prose(label);
                button.attr("aria-pressed", &(spec.name == chosen).to_string()).attr("title", &spec.title)
            });
        el("div.switch").attr("role", "group").attr("aria-label", &group[0].title).with_all(buttons)
    }

    /// The plots on show, without the diagram unless that is all there is.
    pub fn plots(&self) -> Vec<Node> {
        let find = |selector: &str| {
            self.lead.find_all(selector).chain(self.rest.find_all(selector)).collect::<Vec<_>>()
        };
        Some(find(".place:not([data-shape=diagram]) canvas"))
            .filter(|plots| !plots.is_empty())
            .unwrap_or_else(|| find("canvas"))
    }
}

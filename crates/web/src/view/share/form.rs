//! What a teacher picks in the share dialog: the controls and figures that students see, and a challenge.

use super::conditions;
use crate::dom::{Node, button, checkbox, el, fold, labelled, literal_field};
use crate::host::address;
use homeolab_schema::figure::Shape;
use homeolab_schema::link::{Keys, SECTIONS};
use homeolab_schema::{Link, Outcome, Param};
use std::rc::Rc;

/// How many controls are ticked to begin with.
const USUAL_CONTROLS: usize = 2;

struct Ticks {
    key: &'static str,
    all: Node,
    list: Node,
}

struct Tick<'a> {
    name: &'a str,
    label: Node,
    /// Whether it is ticked when the reader starts to choose.
    is_usual: bool,
}

impl Ticks {
    fn new(slot: &Node, key: &'static str, legend: &str, ticks: Vec<Tick>, draft: &Keys) -> Self {
        let line = |name: &str, label: &Node, is_ticked: bool| {
            let tick = checkbox().attr("data-tick", &format!("{key}:{name}")).attr("value", name);
            tick.set_checked(is_ticked);
            (el("label").with(&tick).with(label), tick)
        };
        let given = draft.get(key);
        let (first, all) = line("all", &el("span").text("All"), given.is_none());
        let list = el("div.ticks").with_all(ticks.iter().map(|Tick { name, label, is_usual }| {
            line(name, label, given.map_or(*is_usual, |names| names.split(',').any(|given| given == *name))).0
        }));
        slot.add(&el("fieldset").with(&el("legend").text(legend)).with(&first).with(&list));
        Self { key, all, list }
    }

    fn read(&self, draft: &mut Keys) {
        self.list.flag("data-outdated", self.all.is_checked());
        if !self.all.is_checked() {
            let names: Vec<_> = self.list.find_all(":checked").map(|tick| tick.value()).collect();
            // A figure may have no control, but something has to be shown.
            if !names.is_empty() || self.key == "controls" {
                draft.set(self.key, &if names.is_empty() { "none".into() } else { names.join(",") });
            }
        }
    }
}

fn control_ticks(link: &Link) -> Vec<Tick<'_>> {
    let lab = &link.lab;
    let featured = lab.featured.iter().filter_map(|name| lab.param(name));
    let params = featured.chain(lab.params.iter().filter(|param| !lab.featured.contains(&param.name)));
    let is_swept = |param: &Param| {
        link.sweep.as_ref().zip(link.index(&param.name).ok()).is_some_and(|(sweep, row)| sweep.varies(row))
    };
    let (used, unused): (Vec<_>, Vec<_>) =
        params.filter(|param| !is_swept(param)).partition(|param| link.uses(param));
    let usual: Vec<_> =
        used.iter().filter(|param| param.slider.is_some()).take(USUAL_CONTROLS).copied().collect();
    let ticks = used.into_iter().chain(unused).map(|param| {
        let label = el("span").prose(&format!("{} {}", param.label, param.symbol));
        if !link.uses(param) {
            label.add(&el("small").text(" (no effect in this setting)"));
        }
        Tick { name: &param.name, label, is_usual: usual.contains(&param) }
    });
    ticks.collect()
}

fn figure_ticks<'a>(link: &'a Link, outcome: Option<&'a Outcome>) -> Vec<Tick<'a>> {
    let figures: Vec<(&str, &str, Shape)> = match outcome {
        Some(outcome) => {
            outcome.view.figures.iter().map(|one| (&*one.name, &*one.title, one.shape)).collect()
        }
        None => link.lab.figures.iter().map(|one| (&*one.name, &*one.title, one.shape)).collect(),
    };
    let first_plot = figures.iter().find(|(.., shape)| *shape != Shape::Diagram).map(|(name, ..)| *name);
    let titled = figures.iter().map(|(name, title, _)| (*name, *title));
    let titled = titled.chain(SECTIONS.into_iter().zip(["All results", "Equations"]));
    titled
        .map(|(name, title)| Tick {
            name,
            label: el("span").prose(title),
            is_usual: Some(name) == first_plot,
        })
        .collect()
}

pub struct Form {
    link: Link,
    outcome: Option<Rc<Outcome>>,
    ticks: [Ticks; 2],
    /// The question, the conditions, the hint and the answer.
    texts: [(&'static str, Node); 4],
    conditions: Node,
    add: Node,
    shows_mark: Node,
    /// Stands right under the conditions.
    pub fault: Node,
}

impl Form {
    /// `draft` holds display keys, which need not be valid.
    pub fn new(slot: &Node, link: &Link, outcome: Option<Rc<Outcome>>, draft: &Keys) -> Self {
        let ticks = [
            Ticks::new(slot, "controls", "Controls that students see", control_ticks(link), draft),
            Ticks::new(slot, "show", "Figures", figure_ticks(link, outcome.as_deref()), draft),
        ];
        let section = slot.child(fold("homework", "Set a challenge"));
        section.flag("open", draft.get("require").or(draft.get("challenge")).is_some());
        let text = |key: &'static str, label: &str, field: Node| {
            field.set_value(draft.get(key).unwrap_or_default());
            section.add(&labelled(label, &field));
            (key, field.attr("data-key", key))
        };
        let prose_field = || el("input").attr("type", "text").attr("autocomplete", "off");
        let question = text("challenge", "Question", prose_field());
        let group = section.child(el("fieldset").with(&el("legend").text("Solved when")));
        let (conditions, add) = (group.child(el("div")), group.child(button("Add a condition")));
        let require = text("require", "The same, as a link writes it", literal_field());
        let fault = section.child(el("p.fault").attr("role", "status"));
        let hint = text("hint", "Hint (optional)", prose_field());
        let answer = text("answer", "Worked answer (optional; students can open it)", prose_field());
        let shows_mark = checkbox().attr("data-key", "solved");
        shows_mark.set_checked(draft.get("solved").is_none());
        section.add(&el("label.tick").with(&shows_mark).text("Tell students when they have solved it"));
        if let Some(page) = address("mark.html").filter(|page| page.ends_with("mark.html")) {
            let marking = el("a").attr("href", &page).attr("target", "_blank").text("the marking page");
            section.add(
                &el("p.help").text("Drop the table of your students' links on ").with(&marking).text("."),
            );
        }
        let texts = [question, require, hint, answer];
        let form = Self { link: link.clone(), outcome, ticks, texts, conditions, add, shows_mark, fault };
        form.show_conditions();
        form
    }

    fn require(&self) -> &Node {
        &self.texts[1].1
    }

    fn show_conditions(&self) {
        conditions::show(&self.conditions, &self.require().value(), &self.link.lab, self.outcome.as_deref());
    }

    /// Brings the other fields in line with the one that the reader has typed in, chosen from or clicked.
    pub fn follow(&self, target: &Node, had_conditions: bool) {
        let (lab, require) = (&self.link.lab, self.require());
        if let Some(ticks) = self.ticks.iter().find(|ticks| ticks.list.contains(Some(target))) {
            ticks.all.set_checked(false);
        } else if target == require {
            self.show_conditions();
        } else if *target == self.add {
            require.set_value(&conditions::with_another(&require.value(), lab));
            self.show_conditions();
            self.conditions.find_all("[data-part=name]").last().map(|menu| menu.focus());
        } else if self.conditions.contains(Some(target)) {
            let is_removal = target.is("button");
            require.set_value(&conditions::read(&self.conditions, lab, is_removal.then_some(target)));
            if is_removal || target.is("[data-part=name]") {
                let place = self.conditions.find_all("[data-part=name]").position(|menu| menu == *target);
                self.show_conditions();
                let menu = place.and_then(|place| self.conditions.find_all("[data-part=name]").nth(place));
                menu.as_ref().unwrap_or(&self.add).focus().ok();
            }
        }
        // With every control on offer, most challenges have a trivial way out.
        if !had_conditions && !require.value().trim().is_empty() {
            self.ticks[0].all.set_checked(false);
        }
    }

    /// The display keys that the form says.
    pub fn read(&self) -> Keys {
        let mut draft = Keys::default();
        self.ticks.iter().for_each(|ticks| ticks.read(&mut draft));
        for (key, field) in self.texts.iter().filter(|(_, field)| !field.value().trim().is_empty()) {
            draft.set(key, &field.value());
        }
        if !self.shows_mark.is_checked() {
            draft.set("solved", "hidden");
        }
        draft
    }
}

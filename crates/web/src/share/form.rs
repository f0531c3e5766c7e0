//! What a teacher picks in the share dialog: the controls and figures that students see, and a challenge.

use crate::dom::{Node, el, fold, labelled};
use homeolab_schema::link::SECTIONS;
use homeolab_schema::{Error, Link, Outcome, link::challenge};

struct Ticks {
    key: &'static str,
    all: Node,
    boxes: Vec<(String, Node)>,
    list: Node,
}

impl Ticks {
    /// `items` holds each name, its label and whether it is ticked when the reader starts to choose.
    fn new(
        slot: &Node,
        key: &'static str,
        legend: &str,
        items: Vec<(&str, Node, bool)>,
        given: Option<&Vec<String>>,
    ) -> Self {
        let tick = |label: &Node, checked: bool, name: &str| {
            let checkbox = el("input").attr("type", "checkbox").attr("data-tick", &format!("{key}:{name}"));
            checkbox.set_checked(checked);
            (el("label").with(&checkbox).with(label), checkbox)
        };
        let (list, mut boxes) = (el("div.ticks"), Vec::new());
        for (name, label, usual) in items {
            let (line, checkbox) =
                tick(&label, given.map_or(usual, |names| names.iter().any(|given| given == name)), name);
            list.add(&line);
            boxes.push((name.to_owned(), checkbox));
        }
        let (line, all) = tick(&el("span").text("All"), given.is_none(), "all");
        slot.add(&el("fieldset").with(&el("legend").text(legend)).with(&line).with(&list));
        let everything = all.clone();
        list.listen("input", move |_| everything.set_checked(false));
        Self { key, all, boxes, list }
    }

    fn apply(&self, link: &mut Link) -> Result<(), Error> {
        self.list.flag("data-outdated", self.all.is_checked());
        if self.all.is_checked() {
            return Ok(());
        }
        let ticked = self.boxes.iter().filter(|(_, checkbox)| checkbox.is_checked());
        link.set(self.key, &ticked.map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(","))
    }
}

pub struct Form {
    ticks: [Ticks; 2],
    texts: Vec<(&'static str, Node)>,
}

impl Form {
    pub fn new(slot: &Node, link: &Link, outcome: Option<&Outcome>) -> Self {
        let (lab, display) = (&link.lab, &link.display);
        let usual: Vec<_> = lab
            .featured
            .iter()
            .filter_map(|name| lab.param(name))
            .filter(|param| link.uses(param))
            .take(2)
            .collect();
        let featured = lab.featured.iter().filter_map(|name| lab.param(name));
        let params = featured.chain(lab.params.iter().filter(|param| !lab.featured.contains(&param.name)));
        let controls = params.map(|param| {
            (
                param.name.as_str(),
                el("span").prose(&format!("{} {}", param.label, param.symbol)),
                usual.contains(&param),
            )
        });
        let controls = Ticks::new(
            slot,
            "controls",
            "Controls that students see",
            controls.collect(),
            display.controls.as_ref(),
        );

        let figures: Vec<(&str, &str)> = match outcome {
            Some(outcome) => outcome
                .view
                .figures
                .iter()
                .map(|figure| (figure.name.as_str(), figure.title.as_str()))
                .collect(),
            None => lab.figures.iter().map(|figure| (figure.name.as_str(), figure.title.as_str())).collect(),
        };
        let shown = figures.into_iter().chain(SECTIONS.into_iter().zip(["All results", "Equations"]));
        let shown =
            shown.enumerate().map(|(index, (name, title))| (name, el("span").prose(title), index == 0));
        let show = Ticks::new(slot, "show", "Figures", shown.collect(), display.show.as_ref());

        let task = &display.challenge;
        let section = fold("homework", "Set a challenge");
        section.flag("open", task.is_set());
        let fields = [
            ("challenge", "Question", task.question.clone()),
            ("require", "Solved when", task.requirement()),
            ("hint", "Hint (optional)", task.hint.clone()),
            ("answer", "Worked answer (optional; students can open it)", task.answer.clone()),
        ];
        let texts = fields.into_iter().map(|(key, label, text)| {
            let field = el("input").attr("type", "text").attr("data-key", key).attr("autocomplete", "off");
            field.set_value(&text);
            section.add(&labelled(label, &field));
            if key == "require" {
                let help = "Conditions with commas between them, each NAME, one of < <= > >= = != and a value or FACTOR*NAME. Names: ";
                section.add(&el("p.help").text(help).text(&challenge::names(lab).join(", ")).text("."));
            }
            (key, field)
        });
        let texts = texts.collect();
        slot.add(&section);
        Self { ticks: [controls, show], texts }
    }

    /// `link` with the chosen display keys.
    pub fn apply(&self, link: &Link) -> Result<Link, Error> {
        let mut link = link.clone();
        (link.display.controls, link.display.show) = (None, None);
        self.ticks.iter().try_for_each(|ticks| ticks.apply(&mut link))?;
        self.texts.iter().try_for_each(|(key, field)| link.set(key, &field.value()))?;
        Ok(link)
    }
}

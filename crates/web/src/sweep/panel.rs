//! Where the reader picks a sweep's axes and measures.

use super::{axis_params, set_sweep_keys, whole_axis};
use crate::dom::{Node, el, fold, labelled, literal_field, option};
use crate::element::{App, Element};
use homeolab_schema::link::Keys;
use homeolab_schema::link::sweep::Span;
use homeolab_schema::{Link, ResultKind};

/// The keys that are typed as in a link: each with its label and an example.
const TYPED: [(&str, &str, &str); 4] = [
    ("measure", "All measures", "RESULT,RESULT,…"),
    ("repeats", "Repeats", "1"),
    ("overlay", "Overlay", "NAME:VALUE,VALUE,…"),
    ("contours", "Contours", "LAB:RESULT:LEVEL,…"),
];

fn text_field(label: &str) -> Node {
    literal_field().attr("aria-label", label)
}

fn change(element: &mut Element, changes: &[(&str, &str)]) {
    element.figures.forget_axes();
    element.commit(|link| set_sweep_keys(link, changes));
}

#[derive(Clone)]
struct AxisRow {
    param: Node,
    range: Node,
    /// From, to and count.
    numbers: [Node; 3],
    log: Node,
}

impl AxisRow {
    fn new(app: &App, slot: &Node, link: &Link, key: &'static str, title: &str) -> Self {
        let row = Self {
            param: el("select").attr("name", key),
            range: el("div.range"),
            numbers: ["from", "to", "points"].map(|part| text_field(&format!("{title}: {part}"))),
            log: el("input").attr("type", "checkbox").attr("aria-label", &format!("{title}: log")),
        };
        if key == "sweep_y" {
            row.param.add(&option("", "Nothing: draw a curve"));
        }
        for param in axis_params(link) {
            row.param
                .add(&option(&param.name, &format!("{} {}", param.label, param.symbol.replace('_', ""))));
        }
        let (own, lab) = (row.clone(), link.lab.clone());
        app.when(&row.param, "change", move |element| {
            let Some(sweep) = element.link.as_ref().and_then(|link| link.sweep.as_ref()) else { return };
            let count = own.numbers[2].value().parse().unwrap_or(sweep.x.count);
            match lab.param(&own.param.value()) {
                // Another lab's contours may not follow the new axis.
                Some(param) => change(element, &[(key, &whole_axis(param, count)), ("contours", "")]),
                None => change(element, &[(key, ""), ("contours", "")]),
            }
        });
        let own = row.clone();
        app.when(&row.range, "change", move |element| {
            let [from, to, count] = own.numbers.each_ref().map(Node::value);
            let spacing = if own.log.is_checked() { ":log" } else { "" };
            change(element, &[(key, &format!("{}:{from}:{to}:{count}{spacing}", own.param.value()))]);
        });
        let [from, to, count] = &row.numbers;
        let range = row.range.clone().with(from).text("to").with(to).text("in").with(count).text("points");
        range.add(&el("label").with(&row.log).text("log"));
        slot.add(&el("div.axis").with(&labelled(title, &row.param)).with(&range));
        row
    }

    fn sync(&self, own: Option<&Span>, other: Option<&Span>) {
        self.param.set_value(own.map_or("", |span| &span.param.name));
        let mut next = self.param.first_element_child();
        while let Some(choice) = next {
            let is_taken = other
                .is_some_and(|other| choice.get_attribute("value").as_deref() == Some(&other.param.name));
            choice.toggle_attribute_with_force("disabled", is_taken).ok();
            next = choice.next_element_sibling();
        }
        self.range.show(own.is_some());
        let Some(span) = own else { return };
        let texts = [span.param.write_one(span.from), span.param.write_one(span.to), span.count.to_string()];
        self.numbers.iter().zip(texts).for_each(|(field, text)| field.set_value(&text));
        self.log.set_checked(span.log);
    }
}

pub struct SweepPanel {
    form: Node,
    is_offered: bool,
    back: Node,
    axes: [AxisRow; 2],
    measure: Node,
    keyed: Vec<(&'static str, Node)>,
}

impl SweepPanel {
    /// Fills `slot`, which stands above the figures. `link` has the element's `controls` and `show`.
    pub fn new(app: &App, slot: &Node, link: &Link) -> Self {
        let form = el("div.sweep").attr("role", "group").attr("aria-label", "Sweep");
        let axes = [("sweep_x", "Across"), ("sweep_y", "Up")];
        let axes = axes.map(|(key, title)| AxisRow::new(app, &form, link, key, title));
        let (measure, against) = (el("select"), el("select").with(&option("", "The axis")));
        for result in &link.lab.results {
            let choice = || option(&result.name, &result.label.replace('_', ""));
            measure.add(&choice());
            if result.kind != ResultKind::Word {
                against.add(&choice());
            }
        }
        let bind = |key: &'static str, field: &Node| {
            let own = field.clone();
            app.when(field, "change", move |element| change(element, &[(key, &own.value())]));
        };
        bind("measure", &measure);
        let (more, mut keyed) = (el("div.keys"), Vec::new());
        let typed = TYPED.map(|(key, label, form)| (key, label, text_field(label).attr("placeholder", form)));
        for (key, label, field) in typed.into_iter().chain([("against", "Draw against", against)]) {
            if key != "repeats" || link.lab.param("seed").is_some() {
                bind(key, &field);
                more.add(&labelled(label, &field));
                keyed.push((key, field.attr("name", key)));
            }
        }
        let more = fold("aside-text", "More: repeats, overlays, contours").with(&more);
        form.add(&el("div.axis").with(&labelled("Measure", &measure)).with(&more));
        let back = app.button("← Back to the sweep", Element::return_to_sweep);
        slot.add(&form);
        slot.add(&back);
        Self { form, is_offered: link.display.controls.is_none(), back, axes, measure, keyed }
    }

    pub fn sync(&self, link: &Link, can_return: bool) {
        self.form.show(self.is_offered && link.sweep.is_some());
        self.back.show(can_return && link.sweep.is_none());
        let Some(sweep) = &link.sweep else { return };
        self.axes[0].sync(Some(&sweep.x), sweep.y.as_ref());
        self.axes[1].sync(sweep.y.as_ref(), Some(&sweep.x));
        self.measure.set_value(&link.lab.results[sweep.measures[0]].name);
        let mut keys = Keys::default();
        sweep.write(&mut keys);
        self.keyed.iter().for_each(|(key, field)| field.set_value(keys.get(key).unwrap_or_default()));
    }
}

//! Where the reader picks a sweep's axes and measures.

use crate::action::{Action, Sender};
use crate::dom::{Node, checkbox, el, fold, labelled, literal_field, option};
use crate::fields;
use crate::sweep_edits::{axis_params, set_keys, whole_axis};
use homeolab_schema::link::Keys;
use homeolab_schema::link::sweep::{Span, Sweep};
use homeolab_schema::{Link, ResultKind, Value};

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

fn span_of<'a>(sweep: &'a Sweep, key: &str) -> Option<&'a Span> {
    if key == "sweep_x" { Some(&sweep.x) } else { sweep.y.as_ref() }
}

struct AxisRow {
    param: Node,
    range: Node,
    /// From, to and count.
    numbers: [Node; 3],
    log: Node,
}

impl AxisRow {
    fn new(sender: &Sender, slot: &Node, key: &'static str, title: &str) -> Self {
        let param = el("select").attr("name", key);
        sender.on(&param, "change", move |menu| {
            let name = menu.value();
            Action::jump(move |link| {
                let count =
                    link.sweep.as_ref().map_or(2, |sweep| span_of(sweep, key).unwrap_or(&sweep.x).count);
                let axis = link.lab.param(&name).map(|param| whole_axis(param, count)).unwrap_or_default();
                // Another lab's contours may not follow the new axis.
                set_keys(link, &[(key, &axis), ("contours", "")])
            })
        });
        let numbers = ["from", "to", "points"].map(|part| text_field(&format!("{title}: {part}")));
        let (log, [from, to, count]) = (checkbox().attr("aria-label", &format!("{title}: log")), &numbers);
        let range = el("div.range").with(from).text("to").with(to).text("in").with(count).text("points");
        range.add(&el("label").with(&log).text("log"));
        sender.on(&range, "change", move |range| {
            let numbers = range
                .find_all("[type=text]")
                .map(|field| fields::with_unit_of(&field.value(), &field.first_value()));
            let spacing = range.find_all(":checked").map(|_| "log".to_owned());
            let numbers = numbers.chain(spacing).collect::<Vec<_>>().join(":");
            Action::jump(move |link| {
                let name = link
                    .sweep
                    .as_ref()
                    .and_then(|sweep| span_of(sweep, key))
                    .map(|span| span.param.name.clone());
                set_keys(link, &[(key, &format!("{}:{numbers}", name.unwrap_or_default()))])
            })
        });
        slot.add(&el("div.axis").with(&labelled(title, &param)).with(&range));
        Self { param, range, numbers, log }
    }

    /// A parameter without effect is listed only if the link has it for an axis already.
    fn show(&self, link: &Link, own: Option<&Span>, other: Option<&Span>, may_be_empty: bool) {
        let menu = self.param.cleared();
        if may_be_empty {
            menu.add(&option("", "Nothing: draw a curve"));
        }
        let is_on = |span: Option<&Span>, name: &str| span.is_some_and(|span| span.param.name == name);
        for param in axis_params(link).into_iter().filter(|param| link.uses(param) || is_on(own, &param.name))
        {
            let remark = match link.get(&param.name) {
                _ if !link.uses(param) => " (no effect)",
                Some(Value::List(list)) if list.len() > 1 => " (one value in place of the list)",
                _ => "",
            };
            let label = format!("{} {}{remark}", param.label, param.symbol.replace('_', ""));
            menu.child(option(&param.name, &label)).flag("disabled", is_on(other, &param.name));
        }
        menu.set_value(own.map_or("", |span| &span.param.name));
        self.range.show(own.is_some());
        let Some(span) = own else { return };
        let texts = [span.param.write_one(span.from), span.param.write_one(span.to), span.count.to_string()];
        self.numbers.iter().zip(texts).for_each(|(field, text)| field.reset_to(&fields::spaced(&text)));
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
    pub fn new(sender: &Sender, slot: &Node, link: &Link) -> Self {
        let form = slot.child(el("div.sweep").attr("role", "group").attr("aria-label", "Sweep"));
        let axes = [("sweep_x", "Across"), ("sweep_y", "Up")]
            .map(|(key, title)| AxisRow::new(sender, &form, key, title));
        let (measure, against) = (el("select"), el("select").with(&option("", "The axis")));
        for result in link.lab.results.iter().filter(|result| result.kind != ResultKind::Text) {
            let choice = || option(&result.name, &result.label.replace('_', ""));
            measure.add(&choice());
            if result.kind != ResultKind::Word {
                against.add(&choice());
            }
        }
        let bind = |key: &'static str, field: &Node| {
            sender.on(field, "change", move |field| {
                let text = field.value();
                Action::jump(move |link| set_keys(link, &[(key, &text)]))
            });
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
        let back = slot.child(sender.button("← Back to the sweep", || Action::ReturnToSweep));
        Self { form, is_offered: link.display.controls.is_none(), back, axes, measure, keyed }
    }

    pub fn show(&self, link: &Link, can_return: bool) {
        self.form.show(self.is_offered && link.sweep.is_some());
        self.back.show(can_return && link.sweep.is_none());
        let Some(sweep) = &link.sweep else { return };
        self.axes[0].show(link, Some(&sweep.x), sweep.y.as_ref(), false);
        self.axes[1].show(link, sweep.y.as_ref(), Some(&sweep.x), true);
        self.measure.set_value(&link.lab.results[sweep.measures[0]].name);
        let mut keys = Keys::default();
        sweep.write(&mut keys);
        self.keyed.iter().for_each(|(key, field)| field.set_value(keys.get(key).unwrap_or_default()));
    }
}

//! A challenge's conditions as rows of menus. They write the text of the key `require`, and follow it.

use crate::dom::{Node, button, el, literal_field, option};
use homeolab_schema::link::challenge::{self, COMPARISONS};
use homeolab_schema::{Datum, LabSpec, Outcome};

const SIGNS: [(&str, &str); 6] = [
    ("<=", "is at most"),
    (">=", "is at least"),
    ("<", "is below"),
    (">", "is above"),
    ("=", "is"),
    ("!=", "is not"),
];

/// One condition, as far as it has been filled in.
#[derive(Clone, Default)]
pub struct Condition {
    name: String,
    sign: String,
    /// A word, a number, or the factor on `other`.
    value: String,
    other: String,
}

impl Condition {
    fn parse(text: &str) -> Self {
        let split = COMPARISONS.into_iter().find_map(|sign| Some((sign, text.split_once(sign)?)));
        let (sign, (name, target)) = split.unwrap_or(("<=", (text, "")));
        let (value, other) = target.split_once('*').unwrap_or((target, ""));
        let [name, sign, value, other] = [name, sign, value, other].map(|part| part.trim().to_owned());
        Self { name, sign, value, other }
    }

    /// A condition on `name` that is complete but for a number.
    fn on(lab: &LabSpec, name: &str) -> Self {
        let word = challenge::words(lab, name).first().map(ToString::to_string);
        let sign = if word.is_some() { "=" } else { "<=" }.into();
        Self { name: name.to_owned(), sign, value: word.unwrap_or_default(), other: String::new() }
    }

    fn write(&self) -> String {
        let Self { name, sign, value, other } = self;
        match (value.as_str(), other.as_str()) {
            (value, "") => format!("{name}{sign}{value}"),
            ("", other) => format!("{name}{sign}1*{other}"),
            (factor, other) => format!("{name}{sign}{factor}*{other}"),
        }
    }

    fn read(row: &Node, lab: &LabSpec) -> Self {
        let part = |name: &str| row.find(&format!("[data-part={name}]")).map(|field| field.value());
        let [name, sign, value, other] =
            ["name", "sign", "value", "other"].map(|name| part(name).unwrap_or_default());
        match row.get_attribute("data-name") == Some(name.clone()) {
            true => Self { name, sign, value, other },
            false => Self::on(lab, &name),
        }
    }

    fn row(mut self, lab: &LabSpec, place: usize, outcome: Option<&Outcome>) -> Node {
        let row = el("div.condition").attr("data-name", &self.name);
        let names = challenge::names(lab);
        let words = challenge::words(lab, &self.name);
        if words.is_empty() && names.iter().any(|name| *name == self.value) {
            self.other = std::mem::replace(&mut self.value, "1".into());
        }
        let part = |field: Node, part: &str, label: &str, value: &str| {
            field.set_value(value);
            row.child(
                field.attr("data-part", part).attr("aria-label", &format!("Condition {place}: {label}")),
            )
        };
        let choice = |name: &str, lead: &str| option(name, &format!("{lead}{}", title(lab, name)));
        part(el("select").with_all(names.iter().map(|name| choice(name, ""))), "name", "what", &self.name);
        let signs = SIGNS.iter().filter(|(sign, _)| words.is_empty() || matches!(*sign, "=" | "!="));
        part(
            el("select").with_all(signs.map(|(sign, phrase)| option(sign, phrase))),
            "sign",
            "comparison",
            &self.sign,
        );
        if words.is_empty() {
            let now =
                outcome.and_then(|outcome| outcome.value(&self.name)).filter(|value| **value != Datum::Null);
            let now = now.zip(lab.result(&self.name)).map(|(value, result)| result.human(value, 3));
            part(literal_field(), "value", "value", &self.value)
                .set("placeholder", now.as_deref().unwrap_or("value"));
            let numbers =
                names.iter().filter(|name| **name != self.name && challenge::words(lab, name).is_empty());
            let others = el("select")
                .with(&option("", "as it stands"))
                .with_all(numbers.map(|name| choice(name, "× ")));
            part(others, "other", "times", &self.other);
        } else {
            let menu = el("select").with_all(words.iter().map(|word| option(word, &word.replace('_', " "))));
            part(menu, "value", "value", &self.value);
        }
        row.add(&button("×").attr("class", "quiet").attr("aria-label", &format!("Remove condition {place}")));
        row
    }
}

fn title(lab: &LabSpec, name: &str) -> String {
    let of_param = || lab.param(name).map(|param| format!("{} {}", param.label, param.symbol));
    lab.result(name)
        .map(|result| result.label.to_string())
        .or_else(of_param)
        .unwrap_or_default()
        .replace('_', "")
}

/// Fills `list` with a row for each condition in `text`.
pub fn show(list: &Node, text: &str, lab: &LabSpec, outcome: Option<&Outcome>) {
    let conditions = text.split(',').filter(|part| !part.trim().is_empty()).map(Condition::parse);
    list.cleared().with_all(conditions.zip(1..).map(|(condition, place)| condition.row(lab, place, outcome)));
}

/// The text that the rows stand for, without the row that holds `removed`.
pub fn read(list: &Node, lab: &LabSpec, removed: Option<&Node>) -> String {
    let rows = list.find_all(".condition").filter(|row| removed.is_none_or(|part| !row.contains(Some(part))));
    rows.map(|row| Condition::read(&row, lab).write()).collect::<Vec<_>>().join(",")
}

/// `text` with one more condition: on the verdict, or else on a control that the students have.
pub fn with_another(text: &str, lab: &LabSpec) -> String {
    let names = challenge::names(lab);
    let likely = ["verdict"].into_iter().chain(lab.featured.iter().map(|name| &**name));
    let mut unused = likely.filter(|name| names.contains(name) && !text.contains(name));
    let added = Condition::on(lab, unused.next().unwrap_or(names[0])).write();
    if text.trim().is_empty() { added } else { format!("{text},{added}") }
}

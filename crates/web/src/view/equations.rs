//! A lab's equations, with each variable in the colour of its curve.

use crate::dom::{Node, el, fold, scroller};
use crate::host::catalogue;
use homeolab_plot::Theme;
use homeolab_schema::LabSpec;
use homeolab_schema::figure::Ink;

/// A symbol, with or without an index. An index itself is not the variable of the same letter.
const SYMBOLS: &str =
    ":is(mi, mtext, msub, msubsup):not(:is(msub, msubsup) > *, :is(msub, msubsup) > :not(:first-child) *)";

pub struct Equations {
    inked: Vec<(Node, Ink)>,
}

/// `r₂`, `r_2` and `r_{\text{goal}}` as the bare letters that their MathML holds.
fn letters(symbol: &str) -> String {
    let digit =
        |c: char| ('₀'..='₉').contains(&c).then(|| char::from_digit(c as u32 - '₀' as u32, 10)).flatten();
    symbol
        .replace("\\text", "")
        .chars()
        .filter(|c| !"_{}".contains(*c))
        .map(|c| digit(c).unwrap_or(c))
        .collect()
}

impl Equations {
    pub fn new(slot: &Node, lab: &LabSpec) -> Self {
        let lines = scroller("Equations");
        // The one markup that enters the page: `pulldown-latex` wrote it, from TeX that homeolab wrote.
        lines.insert_adjacent_html("beforeend", &lab.mathml).ok();
        let section = slot.child(fold("equations", "Equations").attr("open", "").with(&lines));
        let topic = catalogue().topic_of(lab).map(|topic| &catalogue().topics[topic]);
        if let Some(topic) = topic.filter(|topic| !topic.doi.is_empty() && lab.shaped_by.is_empty()) {
            let paper =
                el("a").attr("href", &format!("https://doi.org/{}", topic.doi)).attr("target", "_blank");
            section.add(&el("p.source").text("After ").with(&paper.text(&topic.paper)).text("."));
        }
        let inks: Vec<_> = lab.inks.iter().map(|(symbol, ink)| (letters(symbol), *ink)).collect();
        let ink_of = |symbol: &Node| {
            let power = symbol
                .last_element_child()
                .filter(|_| symbol.is("msubsup"))
                .and_then(|last| last.text_content());
            let text = symbol.text_content()?;
            let text = text.strip_suffix(&power.unwrap_or_default())?;
            inks.iter().find(|(known, _)| known == text).map(|(_, ink)| *ink)
        };
        Self {
            inked: lines
                .find_all(SYMBOLS)
                .filter_map(|symbol| Some((symbol.clone(), ink_of(&symbol)?)))
                .collect(),
        }
    }

    pub fn colour(&self, theme: Theme) {
        self.inked.iter().for_each(|(symbol, ink)| symbol.css("color", &theme.colour(*ink)));
    }
}

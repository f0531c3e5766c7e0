//! A challenge's question, and whether the run on screen solves it.

use crate::dom::{Node, el, fold};
use crate::host::page_address;
use crate::share::copy_field;
use homeolab_schema::Link;

pub struct ChallengePanel {
    node: Node,
    mark: Node,
    hand_in: Node,
}

impl ChallengePanel {
    pub fn new(slot: &Node, link: &Link) -> Self {
        let challenge = &link.display.challenge;
        let (node, mark) = (el("div.challenge"), el("span.mark"));
        let (copy, hand_in) = copy_field("Your link, with your answer in it", false);
        if challenge.is_set() || !challenge.question.is_empty() {
            let question = if challenge.question.is_empty() {
                format!("Reach {}", challenge.requirement())
            } else {
                challenge.question.clone()
            };
            node.add(&el("p.question").with(&el("b").text("Challenge ")).prose(&question));
            let folds = el("div.folds");
            if challenge.is_set() {
                folds.add(&mark);
                mark.set_text("Not solved yet.");
            }
            for (title, text) in [("Hint", &challenge.hint), ("Worked answer", &challenge.answer)] {
                if !text.is_empty() {
                    folds.add(&fold("aside-text", title).with(&el("p").prose(text)));
                }
            }
            node.add(&folds.with(&fold("aside-text", "Hand in").with(&copy)));
            slot.add(&node);
        }
        Self { node, mark, hand_in }
    }

    pub fn show(&self, solved: bool, link: &str) {
        if self.mark.is_connected() {
            self.node.set("data-solved", &solved.to_string());
            self.mark.set_text(if solved { "Solved." } else { "Not solved yet." });
        }
        if self.node.is_connected() {
            self.hand_in.set_value(&page_address(link));
        }
    }

    /// Empty without a challenge.
    pub fn mark(&self) -> String {
        self.mark.text_content().unwrap_or_default()
    }
}

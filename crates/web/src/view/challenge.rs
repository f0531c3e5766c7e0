//! A challenge's question, with its hint, its worked answer and the link to hand in.

use super::copy::CopyField;
use crate::dom::{Node, el, fold};
use crate::host::page_address;
use homeolab_schema::link::challenge::Challenge;

pub struct ChallengePanel {
    hand_in: CopyField,
}

impl ChallengePanel {
    /// `None` if there is no challenge.
    pub fn new(slot: &Node, challenge: &Challenge) -> Option<Self> {
        let question = match challenge.question.as_str() {
            "" if !challenge.is_set() => return None,
            "" => format!("Reach {}", challenge.requirement()),
            question => question.to_owned(),
        };
        let node = slot.child(el("div.challenge"));
        node.add(&el("p.question").with(&el("b").text("Challenge ")).prose(&question));
        let folds = node.child(el("div.folds"));
        for (title, text) in [("Hint", &challenge.hint), ("Worked answer", &challenge.answer)] {
            if !text.is_empty() {
                folds.add(&fold("aside-text", title).with(&el("p").prose(text)));
            }
        }
        let hand_in = CopyField::line("Your link, with your answer in it");
        folds.add(&fold("aside-text", "Hand in").with(&hand_in.node));
        Some(Self { hand_in })
    }

    pub fn show(&self, link: &str) {
        self.hand_in.set(&page_address(link));
    }
}

//! The one edit that gets a refused text further, for the page to offer.

use crate::refusal::{Mend, Remark};
use crate::syntax::{self, LineKind};

/// An edit is repeated wherever the text then has the same fault, up to so many times.
const MOST_REPEATS: usize = 40;

/// `fault_of` checks a text.
pub(crate) fn of(text: &str, fault: &Remark, fault_of: impl Fn(&str) -> Option<Remark>) -> Option<Mend> {
    let mut mend = single(text, fault)?;
    for _ in 0..MOST_REPEATS {
        let next = fault_of(&mend.text).and_then(|fault| single(&mend.text, &fault));
        let Some(next) = next.filter(|next| next.label == mend.label) else { break };
        mend = next;
    }
    Some(mend)
}

fn single(text: &str, fault: &Remark) -> Option<Mend> {
    let edited = |label: &str, from: usize, to: usize, new: &str| {
        Some(Mend { label: label.into(), text: [&text[..from], new, &text[to..]].concat() })
    };
    if let Some(name) = &fault.unknown_name {
        return Some(Mend::defining(name, text, syntax::end_of_model(text)));
    }
    let (start, end) = (fault.span.start, fault.span.end);
    match syntax::line_at(text, start)? {
        (LineKind::Numbers, _) if text[..start].trim_end().ends_with('=') => edited(
            "Keep only the numbers that XPPAUT reads",
            start,
            end,
            syntax::leading_number(&text[start..end]),
        ),
        (LineKind::Stray, line) => edited("Turn stray text into comments", line.start, line.start, "# "),
        _ => None,
    }
}

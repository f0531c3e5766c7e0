//! A sweep in a sentence or two, about its first measure.

use crate::Collection;
use crate::axis::in_sentence;
use crate::field::Field;
use homeolab_schema::{Tone, Verdict, human};

pub fn of(collection: &Collection) -> Verdict {
    let (plan, done) = (collection.plan(), collection.done());
    let field = collection.field(plan.sweep.measures[0]);
    let sentence = if !collection.is_complete() {
        Some(format!("{} of {} runs are in.", human::count(done), human::count(plan.grid().run_count())))
    } else if field.is_categorical() {
        shares(field)
    } else {
        extremes(collection, field)
    };
    let nothing = || format!("No run gave a value for “{}”.", in_sentence(&field.result.label));
    Verdict {
        tone: if sentence.is_some() { Tone::Neutral } else { Tone::Caution },
        sentence: sentence.unwrap_or_else(nothing),
    }
}

fn shares(field: Field) -> Option<String> {
    let (words, total) = (field.words(), field.grid.cell_count());
    let share = |(place, word): (usize, &str)| {
        let count = field.values().filter(|&value| value == place as f64).count();
        (count > 0).then(|| format!("{} in {}", word.replace('_', " "), human::count(count)))
    };
    let parts: Vec<_> = words.iter().enumerate().filter_map(share).collect();
    let (last, others) = parts.split_last()?;
    let list = if others.is_empty() { last.clone() } else { format!("{} and {last}", others.join(", ")) };
    Some(format!("Of {} settings, “{}” is {list}.", human::count(total), in_sentence(&field.result.label)))
}

fn extremes(collection: &Collection, field: Field) -> Option<String> {
    let entries = field.by_entry();
    let mut values =
        entries.iter().flat_map(|entry| entry.values().enumerate()).filter(|(_, x)| x.is_finite());
    let first = values.next()?;
    let (low, high) = values.fold((first, first), |(low, high), next| {
        (if next.1 < low.1 { next } else { low }, if next.1 > high.1 { next } else { high })
    });
    let (label, amount) = (in_sentence(&field.result.label), |x| human::quantity(x, &field.result.unit));
    let at =
        |(index, x)| format!("{} (at {})", amount(x), collection.plan().describe(field.grid.cell(index)));
    Some(if low.1 == high.1 {
        format!("In this sweep, “{label}” stays at {}.", amount(low.1))
    } else {
        format!("In this sweep, “{label}” runs from {} to {}.", at(low), at(high))
    })
}

//! A result as a script sees it: the shell's JSON document, parsed.
//!
//! Only its outline crosses to JavaScript as text. The long lists are made there from their numbers, a stretch of
//! equal ones at a time.

use homeolab_schema::{Datum, Outcome, Packed};
use js_sys::{Array, Float64Array, JSON, Reflect};
use wasm_bindgen::JsValue;

/// A list whose stretches are shorter than this, on average, is copied number by number.
const SHORTEST_STRETCH: usize = 8;

pub fn of(outcome: &Outcome) -> JsValue {
    let result = JSON::parse(&homeolab_export::outline_json(outcome)).expect("that was JSON");
    let fill_in = |path: &[&str], name: &str, list: Array| {
        let step = |place: JsValue, key: &&str| Reflect::get(&place, &(*key).into());
        let place = path.iter().try_fold(result.clone(), step);
        place
            .and_then(|place| Reflect::set(&place, &name.into(), &list))
            .expect("the outline has a place for it");
    };
    for (name, datum) in &outcome.values {
        if let Datum::Packed(packed) = datum {
            let Packed { numbers, meanings } = &**packed;
            fill_in(&["values"], name, list(numbers, meanings));
        }
    }
    for series in outcome.view.figures.iter().flat_map(|figure| figure.series()) {
        for column in &series.columns {
            fill_in(&["series", series.name], column.name, list(column.values, &[]));
        }
    }
    for column in outcome.samples.iter().flat_map(|samples| &samples.columns) {
        fill_in(&["samples", "columns"], &column.name, list(&column.values, &[]));
    }
    result
}

/// As in JSON, what is not finite is null, and −0 is 0.
fn list(numbers: &[f64], meanings: &[Datum]) -> Array {
    let item = |meaning: &Datum| match meaning {
        Datum::Word(word) => word.as_str().into(),
        Datum::Switch(on) => (*on).into(),
        _ => JsValue::NULL,
    };
    let meanings: Vec<JsValue> = meanings.iter().map(item).collect();
    let ends = stretch_ends(numbers);
    let is_copied = meanings.is_empty() && ends.len() * SHORTEST_STRETCH > numbers.len();
    let list = if is_copied {
        Array::from(&Float64Array::from(numbers))
    } else {
        Array::new_with_length(numbers.len() as u32)
    };
    let mut start = 0;
    for end in ends {
        let x = numbers[start as usize];
        if !x.is_finite() {
            list.fill(&JsValue::NULL, start, end);
        } else if !is_copied || x == 0.0 {
            list.fill(meanings.get(x as usize).unwrap_or(&(x + 0.0).into()), start, end);
        }
        start = end;
    }
    list
}

fn stretch_ends(numbers: &[f64]) -> Vec<u32> {
    let (mut ends, mut end) = (Vec::new(), 0);
    while end < numbers.len() {
        let bits = numbers[end].to_bits();
        while end < numbers.len() && numbers[end].to_bits() == bits {
            end += 1;
        }
        ends.push(end as u32);
    }
    ends
}

//! How a swept parameter is drawn and named.

use homeolab_schema::figure::{Axis, Scale};
use homeolab_schema::link::sweep::Span;
use homeolab_schema::{Kind, Param, Value, human};

pub(crate) fn scale_of(span: &Span) -> Scale {
    // Rounding can take a whole number to 0.
    let reaches_zero = span.param.kind == Kind::Whole && span.from.min(span.to) < 0.5;
    if span.log && !reaches_zero { Scale::Log } else { Scale::Linear }
}

pub(crate) fn axis_of(span: &Span) -> Axis {
    let label = format!("{} {}", span.param.label, span.param.symbol);
    Axis::new(&in_sentence(label.trim()), &span.param.unit).scale(scale_of(span))
}

/// A label without its opening capital, unless it opens with a symbol or an abbreviation.
pub(crate) fn in_sentence(label: &str) -> String {
    match label.as_bytes() {
        [first @ b'A'..=b'Z', b'a'..=b'z', ..] if !label.starts_with("Fano") => {
            format!("{}{}", char::from(first.to_ascii_lowercase()), &label[1..])
        }
        _ => label.to_owned(),
    }
}

/// Such as "τ₃ = 500 ms".
pub(crate) fn setting(param: &Param, value: &Value) -> String {
    let label = in_sentence(&param.label);
    let name = if param.symbol.is_empty() { &label } else { param.symbol.as_ref() };
    match value {
        Value::Number(x) => format!("{name} = {}", human::quantity(*x, &param.unit)),
        Value::List(list) if list.len() == 1 => setting(param, &Value::Number(list[0])),
        _ => format!("{label}: {}", param.write(value).replace('_', " ")),
    }
}

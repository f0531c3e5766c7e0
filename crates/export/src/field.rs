//! One cell of a CSV table.

use homeolab_schema::Datum;
use homeolab_schema::link::number::write_number;

/// A spreadsheet runs a cell that opens with one of `= + - @`, so such text gets a leading apostrophe.
pub fn text(text: &str) -> String {
    let is_formula = text.starts_with(['\t', '\r'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    let guard = if is_formula { "'" } else { "" };
    // Semicolons and tabs part cells in some locales.
    if text.contains([',', ';', '\t', '"', '\n', '\r']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

pub(crate) fn number(x: f64) -> String {
    if x.is_finite() { write_number(x) } else { String::new() }
}

pub(crate) fn field(datum: &Datum) -> String {
    match datum {
        Datum::Number(x) => number(*x),
        Datum::Word(word) => text(word),
        Datum::Switch(on) => on.to_string(),
        Datum::Null | Datum::List(_) => String::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_never_becomes_a_formula_and_numbers_stay_numbers() {
        let written = ["=1+1", " @SUM(A1)", "-L2/3", "+a,\"b\"", "a;=1", "PV"].map(text);
        assert_eq!(written, ["'=1+1", "' @SUM(A1)", "'-L2/3", "\"'+a,\"\"b\"\"\"", "\"a;=1\"", "PV"]);
        assert_eq!([-0.5, f64::NAN].map(number), ["-0.5", ""]);
    }
}

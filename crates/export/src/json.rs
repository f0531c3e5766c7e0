//! A result as JSON text.

use homeolab_schema::Outcome;

/// The document that `docs/shell.md` describes.
pub fn result_json(outcome: &Outcome) -> String {
    serde_json::to_string(&outcome.result()).expect("results serialise")
}

//! A result as a script sees it: the shell's JSON document, parsed.

use homeolab_schema::Outcome;
use js_sys::JSON;
use wasm_bindgen::JsValue;

/// One text crosses to JavaScript, whose parser makes the 80,000 values of a map far sooner than as many calls would.
pub fn of(outcome: &Outcome) -> JsValue {
    JSON::parse(&homeolab_export::result_json(outcome)).expect("that was JSON")
}

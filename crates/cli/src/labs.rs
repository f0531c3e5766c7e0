//! `homeolab labs`: the catalogue, for people and for scripts.

use crate::failure::Failure;
use crate::summary::table;
use crate::terminal;
use homeolab_labs::host::{catalogue, site_catalogue};
use homeolab_schema::{Kind, LabSpec, Param, RESULT_VERSION, ResultKind, ResultSpec};
use serde_json::{Value, json};
use std::io::Write;

pub fn list(name: Option<&str>, json: bool) -> Result<(), Failure> {
    let lab = name.map(|name| catalogue().lab(Some(name))).transpose()?;
    if json {
        return terminal::print_json(&labs_json(lab.map(|lab| &**lab)));
    }
    terminal::print(|out| out.write_all(lab.map_or_else(overview, |lab| detail(lab)).as_bytes()))
}

/// The description of one lab, or of all.
pub fn labs_json(only: Option<&LabSpec>) -> Value {
    let labs = catalogue().labs().filter(|lab| only.is_none_or(|only| only.name == lab.name));
    json!({ "version": RESULT_VERSION, "labs": labs.map(|lab| lab_json(lab)).collect::<Vec<_>>() })
}

pub fn encode() -> Result<(), Failure> {
    terminal::print(|out| {
        out.write_all(&postcard::to_allocvec(&site_catalogue()).expect("the catalogue encodes"))
    })
}

fn overview() -> String {
    let width = catalogue().labs().map(|lab| lab.name.len()).max().unwrap_or(0);
    let mut text = String::new();
    for topic in &catalogue().topics {
        text += &format!("{} After {}.\n", topic.question, topic.paper);
        text.extend(topic.labs.iter().map(|lab| format!("  {:width$}  {}\n", lab.name, lab.question)));
        text += "\n";
    }
    text + "`homeolab labs NAME` describes one, and `homeolab run lab=NAME` runs it.\n"
}

fn detail(lab: &LabSpec) -> String {
    let LabSpec { name, title, question, summary, .. } = lab;
    let presets = lab.presets.iter().map(|preset| vec![preset.name.to_string(), preset.title.to_string()]);
    let figures = lab.figures.iter().map(|figure| vec![figure.name.to_string(), figure.title.to_string()]);
    let sections = [
        ("Parameters, with their defaults", lab.params.iter().map(param_lines).collect()),
        ("Presets", table(presets.collect())),
        ("Results", table(lab.results.iter().map(result_row).collect())),
        ("Figures", table(figures.collect())),
    ];
    let mut text = format!("{title} (lab={name}): {question}\n\n{summary}\n");
    for (heading, body) in sections.iter().filter(|(_, body)| !body.is_empty()) {
        text += &format!("\n{heading}:\n{body}");
    }
    text
}

fn param_lines(param @ Param { name, default, help, .. }: &Param) -> String {
    let mut allowed = param.allowed();
    if let Some((other, values)) = &param.only_if {
        allowed += &format!("; only if {other} is {}", values.replace(',', " or "));
    }
    format!("  {name}={default}\n      {help}\n      Allowed: {allowed}\n")
}

fn result_row(ResultSpec { name, label, unit, kind, words, .. }: &ResultSpec) -> Vec<String> {
    let form = match kind {
        ResultKind::Number => unit.to_string(),
        ResultKind::List => format!("a list, {unit}").trim_end_matches([',', ' ']).to_owned(),
        ResultKind::Word => words.to_vec().join(", "),
        ResultKind::Text => "text".into(),
        ResultKind::Switch => "true, false".into(),
    };
    vec![name.to_string(), if form.is_empty() { label.to_string() } else { format!("{label} ({form})") }]
}

fn kind_name(kind: impl std::fmt::Debug) -> String {
    format!("{kind:?}").to_lowercase()
}

fn param_json(param: &Param) -> Value {
    let limit = |limit: f64| param.is_numeric().then_some(limit);
    json!({
        "name": param.name,
        "symbol": param.symbol,
        "label": param.label,
        "help": param.help,
        "kind": kind_name(param.kind),
        "unit": param.unit,
        "default": param.default,
        "allowed": param.allowed(),
        "min": limit(param.min),
        "max": limit(param.max),
        "min_excluded": param.above_min,
        "length": param.length.map(|(least, most)| json!({ "min": least, "max": most })),
        "choices": (param.kind == Kind::Choice).then(|| param.words.to_vec()),
        "auto": param.auto,
        "only_if": param.only_if.as_ref().map(|(name, values)| json!({ "name": name, "values": values.split(',').collect::<Vec<_>>() })),
    })
}

fn lab_json(lab: &LabSpec) -> Value {
    let result = |result: &ResultSpec| {
        let words = (result.kind == ResultKind::Word).then(|| result.words.to_vec());
        json!({ "name": result.name, "label": result.label, "kind": kind_name(result.kind), "unit": result.unit, "words": words, "safe": result.safe.map(kind_name) })
    };
    let figures = lab
        .figures
        .iter()
        .map(|figure| json!({ "name": figure.name, "title": figure.title, "caption": figure.caption }));
    let topic = catalogue().topic_of(lab).map(|topic| &catalogue().topics[topic]);
    json!({
        "name": lab.name,
        "title": lab.title,
        "question": lab.question,
        "summary": lab.summary,
        "topic": topic.map(|topic| topic.question.clone()),
        "paper": topic.map(|topic| json!({ "name": topic.paper, "doi": topic.doi })),
        "parameters": lab.params.iter().map(param_json).collect::<Vec<_>>(),
        "presets": lab.presets,
        "results": lab.results.iter().map(result).collect::<Vec<_>>(),
        "figures": figures.collect::<Vec<_>>(),
    })
}

//! The catalogue, for programs.

use crate::catalogue::catalogue;
use homeolab_schema::{LabSpec, Param, ResultSpec};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LabInfo {
    /// What the key `lab` takes.
    pub name: String,
    /// The question that it answers.
    pub question: String,
    pub parameters: Vec<ParameterInfo>,
    /// What the key `preset` takes.
    pub presets: Vec<String>,
    pub results: Vec<ResultInfo>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ParameterInfo {
    /// Its key in a link.
    pub name: String,
    pub help: String,
    /// As a link writes it.
    pub default: String,
    /// The values that it takes, in words.
    pub allowed: String,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ResultInfo {
    pub name: String,
    pub label: String,
    /// Empty for a bare number or a word.
    pub unit: String,
}

/// Every lab. A typed model adds parameters and results of its own, which are not listed.
///
/// ```
/// let labs = homeolab_labs::labs();
/// let single = labs.iter().find(|lab| lab.name == "loop").expect("the first lab");
/// assert!(single.parameters.iter().any(|param| param.name == "tau3" && param.default == "500ms"));
/// ```
pub fn labs() -> Vec<LabInfo> {
    catalogue().labs().map(|lab| describe(lab)).collect()
}

fn describe(lab: &LabSpec) -> LabInfo {
    let parameter = |param: &Param| ParameterInfo {
        name: param.name.to_string(),
        help: param.help.to_string(),
        default: param.default.to_string(),
        allowed: param.allowed(),
    };
    let result = |result: &ResultSpec| ResultInfo {
        name: result.name.to_string(),
        label: result.label.to_string(),
        unit: result.unit.to_string(),
    };
    LabInfo {
        name: lab.name.to_string(),
        question: lab.question.to_string(),
        parameters: lab.params.iter().map(parameter).collect(),
        presets: lab.presets.iter().map(|preset| preset.name.to_string()).collect(),
        results: lab.results.iter().map(result).collect(),
    }
}

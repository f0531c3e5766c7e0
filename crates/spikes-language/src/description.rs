//! A checked text: its model, and what it offers to set.

use crate::syntax::Syntax;
use homeolab_expr::parameter::Parameter;
use homeolab_expr::refusal::{Refusal, Remark};
use homeolab_spikes::model::{Model, Variable};
use homeolab_spikes::{Method, Place, Settings};
use std::rc::Rc;

pub struct Description {
    pub model: Rc<Model>,
    pub parameters: Vec<Parameter>,
    pub options: Options,
    pub presets: Vec<Preset>,
    /// Sentences, each with its line.
    pub warnings: Vec<String>,
    pub(crate) text: String,
    pub(crate) syntax: Syntax,
}

/// The `@` lines. Times are in s.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub total: Option<f64>,
    pub dt: Option<f64>,
    pub method: Option<Method>,
    /// A population.
    pub watch: Option<usize>,
}

/// A `set` line. Parameters go by their place in the text.
#[derive(Clone, Debug)]
pub struct Preset {
    pub name: String,
    pub parameters: Vec<(usize, f64)>,
    pub options: Options,
}

impl Description {
    pub const USUAL_DURATION: f64 = 1.0;
    pub const USUAL_DT: f64 = 1e-4;

    /// Gives a line and a column to what the engine has refused.
    pub fn place(&self, remark: Remark) -> Refusal {
        remark.placed(&self.text)
    }

    /// With the text's own values.
    pub fn settings(&self, seed: u32) -> Settings {
        Settings {
            parameters: self.parameters.iter().map(|parameter| parameter.value).collect(),
            dt: self.options.dt.unwrap_or(Self::USUAL_DT),
            method: self.options.method.unwrap_or(Method::Auto),
            seed,
            matrix: None,
            single_precision_from: Settings::USUAL_SINGLE_PRECISION_FROM,
            defers_on_post: None,
        }
    }

    /// The name of the variable's population or block, if it has one, and the variable.
    pub fn variable(&self, place: Place) -> (Option<&str>, &Variable) {
        let model = &self.model;
        match place {
            Place::Shared(variable) => (None, &model.shared[variable]),
            Place::Neuron(population, variable) => (
                Some(&model.populations[population].name),
                &model.populations[population].variables[variable],
            ),
            Place::Synapse(block, variable) => {
                (Some(&model.blocks[block]), &model.variables_of(block)[variable])
            }
        }
    }

    /// What a variable is called in results and samples: `e_v`.
    pub fn stem(&self, place: Place) -> String {
        match self.variable(place) {
            (Some(owner), variable) => format!("{owner}_{}", variable.name).to_lowercase(),
            (None, variable) => variable.name.to_lowercase(),
        }
    }
}

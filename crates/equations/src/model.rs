//! A checked model: what it offers to set and to record, and its formulas.

use crate::formulas::Formulas;
use crate::graph::{Id, Input};
use crate::programs::Programs;
use crate::syntax::statement::Entry;
use homeolab_expr::parameter::Parameter;

pub struct Model {
    pub variables: Vec<Variable>,
    pub parameters: Vec<Parameter>,
    /// The `aux` lines.
    pub outputs: Vec<Output>,
    pub presets: Vec<Preset>,
    pub options: Options,
    /// Whether a number has a time unit, which puts time in seconds.
    pub has_units: bool,
    /// Sentences, each with its line.
    pub warnings: Vec<String>,
    pub(crate) text: String,
    pub(crate) entries: Vec<Entry>,
    pub(crate) formulas: Formulas,
    pub(crate) programs: Programs,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    /// In lower case.
    pub name: String,
    /// As its definition writes it.
    pub spelling: String,
    /// `None` if a formula of the parameters or the time gives it.
    pub start: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    /// In lower case, and unlike that of any variable or other output.
    pub name: String,
    pub spelling: String,
}

/// The value of an option.
#[derive(Clone, Debug, PartialEq)]
pub struct Time {
    pub value: f64,
    /// As the text writes it, such as `90s`.
    pub written: String,
}

/// The `@` lines.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    pub total: Option<Time>,
    pub dt: Option<Time>,
    pub t0: Option<Time>,
    /// The names on the axes of the phase plane.
    pub xp: Option<String>,
    pub yp: Option<String>,
}

impl Options {
    pub fn start_time(&self) -> f64 {
        self.t0.as_ref().map_or(0.0, |t0| t0.value)
    }
}

/// A `set` line. Parameters and variables go by their place in the model.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Preset {
    pub name: String,
    pub parameters: Vec<(usize, f64)>,
    pub starts: Vec<(usize, f64)>,
    pub options: Options,
}

impl Model {
    pub fn text(&self) -> &str {
        &self.text
    }

    /// How long a run lasts unless it is told: the text's `total`, else XPPAUT's 20.
    pub fn total(&self) -> f64 {
        self.options.total.as_ref().map_or(20.0, |total| total.value)
    }

    /// Whether anything can fire after the start.
    pub fn has_events(&self) -> bool {
        !self.formulas.conditions.is_empty()
    }

    pub fn has_delays(&self) -> bool {
        !self.formulas.delays.is_empty()
    }

    pub fn has_noise(&self) -> bool {
        self.formulas.noise_count > 0
    }

    /// Whether the clock enters a slope or a delay.
    pub fn reads_time(&self) -> bool {
        let Formulas { graph, slopes, delays, .. } = &self.formulas;
        graph.inputs_of(&[&slopes[..], delays].concat()).contains(&Input::Time)
    }

    /// Whether the clock or an event can change the factors of a variable's slope.
    pub(crate) fn slope_is_driven(&self, variable: usize) -> bool {
        let Formulas { graph, slopes, events, .. } = &self.formulas;
        let is_set = |input: &Input| {
            matches!(input, Input::Parameter(_)) && events.iter().flatten().any(|one| one.target == *input)
        };
        graph
            .inputs_of(&slopes[variable..=variable])
            .iter()
            .any(|input| *input == Input::Time || is_set(input))
    }

    /// How many operations the slopes and outputs take, as a measure of a step's cost.
    pub fn operation_count(&self) -> usize {
        let Formulas { graph, slopes, outputs, conditions, .. } = &self.formulas;
        *self
            .programs
            .operation_count
            .get_or_init(|| graph.needed_for(&[&slopes[..], outputs, conditions].concat()).len())
    }

    /// The parameters that the delay of a term depends on.
    pub fn parameters_of_delay(&self, term: usize) -> Vec<usize> {
        self.parameters_of(self.formulas.delays[term])
    }

    /// The parameters that the slope of a variable depends on.
    pub fn parameters_of_slope(&self, variable: usize) -> Vec<usize> {
        self.parameters_of(self.formulas.slopes[variable])
    }

    fn parameters_of(&self, formula: Id) -> Vec<usize> {
        let inputs = self.formulas.graph.inputs_of(&[formula]).into_iter();
        inputs
            .filter_map(|input| if let Input::Parameter(index) = input { Some(index) } else { None })
            .collect()
    }

    /// For each variable, the variables whose present or past its slope reads, in rising order.
    pub fn reads(&self) -> Vec<Vec<usize>> {
        let Formulas { graph, slopes, delayed_variables, .. } = &self.formulas;
        let variables_of = |&slope: &Id| {
            let inputs = graph.inputs_of(&[slope]).into_iter();
            let mut variables: Vec<usize> = inputs
                .filter_map(|input| match input {
                    Input::State(variable) => Some(variable),
                    Input::Delayed(term) => Some(delayed_variables[term]),
                    _ => None,
                })
                .collect();
            variables.sort_unstable();
            variables.dedup();
            variables
        };
        slopes.iter().map(variables_of).collect()
    }
}

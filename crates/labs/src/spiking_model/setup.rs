//! A text together with the values that a link gives it.

use super::lab::OwnNetwork;
use crate::frame::prelude::*;
use crate::frame::{Added, Field};
use crate::model::{Example, parameter_keys, refused};
use homeolab_expr::refusal::Remark;
use homeolab_schema::Value;
use homeolab_spikes::model::Connect;
use homeolab_spikes::{Matrix, Method, Network, Settings};
use homeolab_spikes_language::Description;
use std::collections::HashSet;
use std::rc::Rc;

const MOST_STEPS: f64 = 1e10;

choices!(Method { Auto = "auto", Euler = "euler", Rk4 = "rk4" });

/// A population. Its row is a choice once a text has named some.
#[derive(Clone, Copy, PartialEq)]
pub struct Watched(pub usize);

impl Field for Watched {
    fn read(value: &Value) -> Self {
        Self(if let Value::Choice(index) = value { *index } else { 0 })
    }
}

params! {
    #[derive(PartialEq)]
    pub struct Timing {
        duration: f64 = Param::time("1s", 1e-9, 1e9).log_slider(0.1, 100.0).about(
            "", "Duration", "The length of the run; the default is the text's total."),
        dt: f64 = Param::time("0.1ms", 1e-9, 1e9).log_slider(1e-5, 1e-3).about(
            "Δt", "Time step", "Spikes, delays and refractory times fall on this grid; the default is the text's dt."),
        method: Method = Param::choice("auto", Method::WORDS).about(
            "", "Method", "auto is exponential Euler for an equation that is linear in its own variable, and Euler for any other."),
        watch: Watched = Param::text().default("auto").about(
            "", "Watched population", "The population that the verdict is about; the default is the text's watch, else the first."),
        seed: u32 = Param::seed(),
    }
}

impl Timing {
    pub fn steps(&self) -> Result<u64, Error> {
        let problem = match (self.duration / self.dt).round() {
            steps @ 1.0..=MOST_STEPS => return Ok(steps as u64),
            ..1.0 => "the run is shorter than one step; allowed: a longer duration or a shorter dt".into(),
            steps => format!(
                "the run would take {} steps; allowed: 10 billion, by a longer dt or a shorter duration",
                human::number(steps)
            ),
        };
        Err(Error::new("duration", &problem).with("dt"))
    }
}

/// A checked text. It is made once for each text.
pub struct Typed {
    pub description: Description,
    /// The link's key for each parameter.
    pub keys: Vec<String>,
}

impl Typed {
    /// `own_keys` are the lab's own, which no parameter of the text may take.
    pub fn read(bytes: &[u8], own_keys: &HashSet<&str>) -> Result<Self, Error> {
        let description = Description::read(&homeolab_tables::decode(bytes)).map_err(refused)?;
        Ok(Self { keys: parameter_keys(&description.parameters, own_keys), description })
    }

    pub fn reads_matrix(&self) -> bool {
        self.description
            .model
            .projections
            .iter()
            .any(|projection| matches!(projection.connect, Connect::Matrix(_)))
    }
}

pub struct Setup {
    pub typed: Rc<Typed>,
    pub settings: Settings,
    pub timing: Timing,
    pub steps: u64,
    pub example: Option<&'static Example>,
    /// How the file of weights was read, if there is one.
    pub matrix_form: Option<homeolab_tables::Form>,
    pub lab: OwnNetwork,
}

pub fn parameter_values(added: &Added) -> Vec<f64> {
    added.values().iter().map(Field::read).collect()
}

impl Setup {
    pub async fn new(lab: &OwnNetwork, cx: &Context) -> Result<Self, Error> {
        let (typed, timing) = (lab.typed(cx)?, lab.timing.clone());
        typed.description.warnings.iter().for_each(|warning| cx.warn(warning));
        let file = lab.matrix_file.read(cx, lab.matrix.as_ref()).await?;
        if file.is_some() && !typed.reads_matrix() {
            cx.warn("The weight file makes no synapse, because no block says `connect matrix`.");
        }
        let matrix = file.as_deref().map(|file| Rc::new(matrix_of(file)));
        let settings = Settings { matrix, ..lab.settings(&typed.description) };
        let (steps, example, matrix_form) =
            (timing.steps()?, lab.shown_example(), file.map(|file| file.form));
        Ok(Self { typed, settings, timing, steps, example, matrix_form, lab: lab.clone() })
    }

    pub fn description(&self) -> &Description {
        &self.typed.description
    }

    pub fn watched(&self) -> usize {
        self.timing.watch.0
    }

    pub fn refusal(&self, remark: Remark) -> Error {
        refused(self.description().place(remark))
    }

    pub async fn build(&self, settings: Settings) -> Result<Network, Error> {
        Network::build(Rc::clone(&self.description().model), settings)
            .await
            .map_err(|remark| self.refusal(remark))
    }
}

fn matrix_of(file: &homeolab_tables::Matrix) -> Matrix {
    Matrix::new(
        file.connections.size(),
        file.connections.iter().map(|one| (one.source, one.target, one.weight)),
    )
}

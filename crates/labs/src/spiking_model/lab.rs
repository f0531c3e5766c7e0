//! The lab `spiking_model`.

use super::examples::{EXAMPLES, NAMES};
use super::results::Overall;
use super::setup::{Setup, Timing, Typed, parameter_values};
use super::{diagram, figures, live, rows, simulation, tables};
use crate::circuit::MatrixFile;
use crate::frame::prelude::*;
use crate::frame::{Added, Field, Table};
use crate::model::{Example, refused};
use homeolab_schema::Value;
use homeolab_spikes::Settings;
use homeolab_spikes_language::Description;
use std::rc::Rc;

#[derive(Clone, Copy)]
pub struct NetworkExample(&'static Example);

impl Field for NetworkExample {
    fn read(value: &Value) -> Self {
        match value {
            Value::Choice(index) => Self(&EXAMPLES[*index]),
            _ => unreachable!("a field's type does not fit its row"),
        }
    }
}

params! {
    pub struct OwnNetwork {
        equations: Option<InputFile> = Param::file().about(
            "", "Network", "Your neurons, synapses and rules of plasticity, as text."),
        example: NetworkExample = Param::choice("scaling", &NAMES).only_if("equations", "none").about(
            "", "Example", "A classic network to start from, used while there is no text of your own."),
        timing: Timing,
        matrix: Option<InputFile> = Param::file().about(
            "", "Weight file", "The synapses of each block that says connect matrix, as a table, an edge list or an array."),
        matrix_file: MatrixFile,
        added: Added,
    }
}

impl Lab for OwnNetwork {
    fn describe() -> LabSpec {
        LabSpec {
            name: "spiking_model".into(),
            title: "Your own spiking network".into(),
            question: "What does your own network of spiking neurons do?".into(),
            summary: "Type neurons, synapses and rules of plasticity, and see the spikes as you type. Every number outside \
                      the blocks gets a slider."
                .into(),
            methods: "A network of spiking neurons was simulated on a grid of time, with the order of events of Brian 2 \
                      (Stimberg, Brette and Goodman, 2019, doi:10.7554/eLife.47314). Rates, intervals and rhythms were \
                      measured over the second half of the run."
                .into(),
            featured: texts(&["equations", "example", "duration"]),
            presets: EXAMPLES.iter().map(Example::preset).collect(),
            results: Overall::specs(),
            figures: [&[diagram::FIGURE][..], &figures::FIGURES].concat(),
            tables: vec![tables::SPIKES, tables::SYNAPSES],
            keyword: "neurons".into(),
            sampled: true,
            shaped_by: texts(&["equations", "example"]),
            ..LabSpec::default()
        }
    }

    fn shape(&self, lab: &mut LabSpec, cx: &Context) -> Result<(), Error> {
        let typed = self.typed(cx)?;
        Example::introduce(self.shown_example(), lab);
        rows::add_to(lab, &typed);
        Ok(())
    }

    fn plan(&self) -> Result<f64, Error> {
        let steps = self.timing.steps()?;
        // Reading a text takes far less than the shortest run of it.
        let description = Description::read(&homeolab_tables::decode(self.text().1)).map_err(refused)?;
        Ok(self.settings(&description).forecast(&description.model, steps))
    }

    async fn run(&self, cx: &Context) -> Result<(), Error> {
        simulation::run(cx, &Setup::new(self, cx).await?).await
    }

    async fn live(mut self, cx: Context) -> Result<(), Error> {
        loop {
            self = live::run(&cx, Setup::new(&self, &cx).await?).await?;
        }
    }
}

impl OwnNetwork {
    pub(super) fn shown_example(&self) -> Option<&'static Example> {
        self.equations.is_none().then_some(self.example.0)
    }

    /// A key for the cache, and the bytes.
    fn text(&self) -> (&str, &[u8]) {
        let Example { name, text, .. } = self.example.0;
        self.equations.as_ref().map_or((name, text.as_bytes()), |file| (file.key(), file.bytes()))
    }

    /// All but the matrix.
    pub(super) fn settings(&self, description: &Description) -> Settings {
        let Timing { dt, method, seed, .. } = self.timing;
        Settings { parameters: parameter_values(&self.added), dt, method, ..description.settings(seed) }
    }

    /// A text is checked and kept once, however many runs and sweeps follow.
    pub(super) fn typed(&self, cx: &Context) -> Result<Rc<Typed>, Error> {
        let (key, bytes) = self.text();
        cx.cached(key, || {
            let mut own_rows = Vec::new();
            Self::rows(&mut own_rows);
            Typed::read(bytes, &own_rows.iter().map(|row| &*row.name).collect())
        })
    }
}

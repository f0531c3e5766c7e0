//! The keys that say how a file of weights is read.

use std::rc::Rc;

use homeolab_tables::{Form, Format, Matrix, MatrixKeys, Mirror, Missing, Rows};

use crate::files;
use crate::frame::prelude::*;

choices!(Rows { Auto = "auto", Target = "target", Source = "source" });
choices!(Format { Auto = "auto", Dense = "dense", Edges = "edges" });
choices!(Mirror { Auto = "auto", All = "true", None = "false", Electrical = "electrical" });
choices!(Missing { Refuse = "refuse", Zero = "zero" });

const fn text(default: &'static str, label: &'static str, help: &'static str) -> Param {
    Param::text().default(default).only_if("matrix", "given").about("", label, help)
}

const fn choice(words: &'static [&'static str], label: &'static str, help: &'static str) -> Param {
    Param::choice(words[0], words).only_if("matrix", "given").about("", label, help)
}

params! {
    #[derive(Debug)]
    pub struct MatrixFile {
        sheet: String = files::sheet("matrix"),
        format: Format = choice(
            Format::WORDS,
            "File layout",
            "A square table or a list of edges; a list whose header names no source and target must be declared.",
        ),
        rows: Rows = choice(
            Rows::WORDS,
            "A row is a",
            "Whether a row of a square table holds a neuron's inputs (target) or its outputs (source); auto is target, unless a corner like pre or pre/post says otherwise.",
        ),
        source_column: String = text("auto", "Source column", "Its name or its position from 1; naming it makes the file an edge list."),
        target_column: String = text("auto", "Target column", "Its name or its position from 1; naming it makes the file an edge list."),
        weight_column: String = text("auto", "Weight column", "Its name or its position from 1, or none to count the rows."),
        sign_column: String = text(
            "auto",
            "Sign column",
            "A column of ±1, of excitatory and inhibitory, or of transmitters; auto is one called sign.",
        ),
        negative: String = text("GABA", "Inhibitory transmitters", "Those in the sign column that make a weight negative, with commas between them."),
        edge_type: String = text("", "Edge types", "Keeps only the edges with one of these entries in their type column."),
        mirror: Mirror = choice(
            Mirror::WORDS,
            "Add the reverse",
            "Where a connection's reverse is absent: for all, for none, for gap junctions, or with auto where the file says undirected.",
        ),
        missing: Missing = choice(Missing::WORDS, "Missing weights", "Whether NaN and a dash are refused, or read as no connection."),
        skip_columns: String = text("", "Columns left out", "Those of a square table that hold no weights, by name or position, with commas between them."),
    }
}

impl MatrixFile {
    /// The weights as the file has them, with no scaling. `None` without a file.
    pub async fn read(&self, cx: &Context, file: Option<&InputFile>) -> Result<Option<Rc<Matrix>>, Error> {
        let Some(file) = file else {
            let problem = "there is no edge list to filter; allowed: nothing, without a file";
            return if self.edge_type.is_empty() { Ok(None) } else { Err(Error::new("edge_type", problem)) };
        };
        let keys = MatrixKeys {
            format: self.format,
            rows: self.rows,
            source_column: self.source_column.clone(),
            target_column: self.target_column.clone(),
            weight_column: self.weight_column.clone(),
            sign_column: self.sign_column.clone(),
            negative: self.negative.clone(),
            edge_type: self.edge_type.clone(),
            mirror: self.mirror,
            missing: self.missing,
            skip_columns: self.skip_columns.clone(),
        };
        files::matrix(cx, file, &self.sheet, keys).await.map(Some)
    }

    /// How the file was taken, as part of a sentence. Offers the other way round, which no file can rule out.
    pub fn tell(&self, view: &mut View, form: Form) -> String {
        match form {
            Form::RowsAreTargets => {
                view.offer("Read rows as sources", "rows=source");
                "rows are targets".into()
            }
            Form::RowsAreSources => {
                view.offer("Read rows as targets", "rows=target");
                "rows are sources".into()
            }
            Form::Edges if self.edge_type.is_empty() => "from an edge list".into(),
            Form::Edges => format!("from the edges of type {}", Error::quote(&self.edge_type)),
        }
    }
}

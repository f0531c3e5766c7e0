//! The raw weight matrix V of a lab, generated or from a file, with its signs applied and its spectrum found.

use std::rc::Rc;

use homeolab_core::circuit::{NoConvergence, Pattern, Spectrum, Weights};

use crate::files::{Form, Format, Matrix, counted, some_of};
use crate::frame::prelude::*;

/// Whose weights a row of a dense file holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rows {
    Target,
    Source,
}

choices!(Rows { Target = "target", Source = "source" });
choices!(Format { Auto = "auto", Dense = "dense", Edges = "edges" });
choices!(Pattern { Random = "random", Symmetric = "symmetric", Uniform = "uniform", Ring = "ring" });

pub const MATRIX: Param = Param::file().about(
    "V",
    "Weight matrix",
    "Your own weights: a square table, an edge list, or a .npy or .mtx file.",
);

params! {
    /// How to take a file, and which neurons inhibit.
    pub struct Reading {
        format: Format = Param::choice("auto", Format::WORDS).only_if("matrix", "given").about(
            "",
            "File layout",
            "A square table or a list of edges; a list of numbered neurons without a header must be declared.",
        ),
        rows: Rows = Param::choice("target", Rows::WORDS).only_if("matrix", "given").about(
            "",
            "A row is a",
            "Whether a row of a square table holds one neuron's inputs (target) or its outputs (source).",
        ),
        edge_type: String = Param::text().only_if("matrix", "given").about(
            "",
            "Edge type",
            "Keeps only the edges with this entry in their type column.",
        ),
        inhibitory: String = Param::text().about(
            "",
            "Inhibitory neurons",
            "Their outgoing weights become negative: labels, prefixes like DD*, or positions like 7 and 101-150.",
        ),
    }
}

/// Where the weights come from when there is no file.
#[derive(Clone, Copy, Debug)]
pub enum Generated {
    Pattern {
        pattern: Pattern,
        size: usize,
        seed: u32,
    },
    /// Row by row.
    Pair([f64; 4]),
}

/// All that depends on V alone.
pub struct Wiring {
    /// Names all that it was made from.
    pub key: String,
    pub spectrum: Spectrum,
    pub connections: usize,
    pub is_inhibitory: Vec<bool>,
    /// Whether every weight is a whole number, as counts of synapses are.
    pub is_whole: bool,
    labels: Vec<String>,
    form: Option<Form>,
    warnings: Vec<String>,
}

pub fn no_roots(_: NoConvergence) -> Error {
    Error::new(
        "matrix",
        "the eigenvalues of these weights were not found; allowed: weights of less extreme sizes",
    )
}

impl Reading {
    /// `check` sees which neurons are inhibitory, and so how many there are, before the costly part begins.
    pub fn wiring(
        &self,
        cx: &Context,
        file: Option<&InputFile>,
        generated: Generated,
        check: &dyn Fn(&[bool]) -> Result<(), Error>,
    ) -> Result<Rc<Wiring>, Error> {
        let origin = match file {
            Some(file) => format!("{} {:?} {}", self.format.word(), self.edge_type, file.key()),
            None => format!("{generated:?}"),
        };
        let key = format!("{} {:?} {origin}", self.rows.word(), self.inhibitory);
        let wiring = cx.cached(&key, || {
            let read = |file: &InputFile| {
                cx.cached(&origin, || Matrix::read(file.bytes(), self.format, &self.edge_type))
            };
            let matrix = file.map(read).transpose()?;
            let mut weights = match (matrix.as_deref(), generated) {
                (Some(Matrix { weights, form: Form::Dense, .. }), _) if self.rows == Rows::Source => {
                    Weights::from_fn(weights.size(), |target, source| weights.at(source, target))
                }
                (Some(matrix), _) => matrix.weights.clone(),
                _ if !self.edge_type.is_empty() => {
                    return Err(Error::new(
                        "edge_type",
                        "there is no edge list to filter; allowed: nothing, without a file",
                    ));
                }
                (None, Generated::Pattern { pattern, size, seed }) => Weights::generate(pattern, size, seed),
                (None, Generated::Pair(rows)) => {
                    Weights::from_fn(2, |target, source| rows[2 * target + source])
                }
            };
            let (labels, form, warnings) = match (matrix, generated) {
                (Some(matrix), _) => {
                    (matrix.labels.clone(), Some(matrix.form.clone()), matrix.warnings.clone())
                }
                (None, Generated::Pair(_)) => (vec!["E".into(), "I".into()], None, Vec::new()),
                (None, _) => Default::default(),
            };
            for item in self.inhibitory.split(',').map(str::trim).filter(|item| !item.is_empty()) {
                for source in named_by(item, &labels, weights.size())? {
                    weights.outgoing_mut(source).iter_mut().for_each(|weight| *weight = 0.0 - weight.abs());
                }
            }
            let is_inhibitory: Vec<_> =
                (0..weights.size()).map(|source| weights.is_inhibitory(source)).collect();
            check(&is_inhibitory)?;
            let connections = weights.entries().iter().filter(|&&weight| weight != 0.0).count();
            let is_whole = weights.entries().iter().all(|weight| weight.fract() == 0.0);
            let spectrum = Spectrum::new(weights).map_err(no_roots)?;
            Ok(Wiring {
                key: key.clone(),
                spectrum,
                connections,
                is_inhibitory,
                is_whole,
                labels,
                form,
                warnings,
            })
        })?;
        check(&wiring.is_inhibitory)?;
        wiring.warnings.iter().for_each(|warning| cx.warn(warning));
        Ok(wiring)
    }

    /// Says what was read from a file, and offers the other ways to read it.
    pub fn tell(&self, view: &mut View, wiring: &Wiring) {
        let layout = match (&wiring.form, self.rows) {
            (None, _) => return,
            (Some(Form::Dense), Rows::Target) => {
                view.offer("Read rows as sources", "rows=source");
                "rows are targets".into()
            }
            (Some(Form::Dense), Rows::Source) => {
                view.offer("Read rows as targets", "rows=target");
                "rows are sources".into()
            }
            (Some(Form::Edges(_)), _) if !self.edge_type.is_empty() => {
                view.offer("Keep all edges", "edge_type=");
                format!("from the edges of type {}", Error::quote(&self.edge_type))
            }
            (Some(Form::Edges(types)), _) => {
                for kind in types.iter().filter(|_| (2..=4).contains(&types.len())) {
                    super::offer(view, &format!("Keep only {} edges", Error::quote(kind)), "edge_type", kind);
                }
                "from an edge list".into()
            }
        };
        let (neurons, connections) =
            (counted(wiring.size(), "neuron"), counted(wiring.connections, "connection"));
        let inhibitory = match wiring.inhibitory_count() {
            0 => "None is inhibitory".into(),
            1 => "One is inhibitory".into(),
            count => format!("{} are inhibitory", human::count(count)),
        };
        view.note(&format!("Read {neurons}, {connections}, {layout}. {inhibitory}."));
    }
}

impl Wiring {
    pub fn size(&self) -> usize {
        self.is_inhibitory.len()
    }

    pub fn inhibitory_count(&self) -> usize {
        self.is_inhibitory.iter().filter(|&&is_inhibitory| is_inhibitory).count()
    }

    /// Its label, or else its position from 1.
    pub fn name(&self, neuron: usize) -> String {
        self.labels.get(neuron).cloned().unwrap_or_else(|| (neuron + 1).to_string())
    }
}

/// The neurons that one item of `inhibitory` names: a label, else a prefix, else a position or a range.
fn named_by(item: &str, labels: &[String], size: usize) -> Result<Vec<usize>, Error> {
    let (first, last) = item.split_once(['-', '–']).unwrap_or((item, item));
    let position =
        |text: &str| text.trim().parse::<usize>().ok().filter(|position| (1..=size).contains(position));
    let named: Vec<_> = match (labels.iter().position(|label| label == item), item.strip_suffix('*')) {
        (Some(neuron), _) => vec![neuron],
        (None, Some(prefix)) => {
            (0..labels.len()).filter(|&neuron| labels[neuron].starts_with(prefix)).collect()
        }
        (None, None) => {
            position(first).zip(position(last)).map_or(0..0, |(first, last)| first - 1..last).collect()
        }
    };
    if !named.is_empty() {
        return Ok(named);
    }
    let by_label = if labels.is_empty() {
        String::new()
    } else {
        format!("a label ({}), a prefix ending in *, or ", some_of(labels))
    };
    let allowed = format!("{by_label}a position or range from 1 to {size}");
    Err(Error::new("inhibitory", &format!("{} matches no neuron; allowed: {allowed}", Error::quote(item))))
}

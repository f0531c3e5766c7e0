//! The raw weight matrix V of a lab, generated or from a file, with its signs applied and its spectrum found.

use std::rc::Rc;

use homeolab_core::circuit::{NoConvergence, Pattern, Spectrum, Weights};

use homeolab_tables::{Form, counted, some_of};

use super::MatrixFile;
use crate::frame::prelude::*;

choices!(Pattern { Random = "random", Symmetric = "symmetric", Uniform = "uniform", Ring = "ring", Ei = "ei" });

/// The most neurons of which all eigenvalues are found.
pub const MOST_WHOLE: usize = 2000;

pub const MATRIX: Param = Param::file().about(
    "V",
    "Weight matrix",
    "Your own weights: a square table or an edge list, as text, a workbook, .npy, .npz, .mat, .mtx or GraphML.",
);

params! {
    /// How to take a file, and which neurons inhibit.
    pub struct Reading {
        file: MatrixFile,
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
}

pub fn no_roots(_: NoConvergence) -> Error {
    Error::new(
        "matrix",
        "the eigenvalues of these weights were not found; allowed: weights of less extreme sizes",
    )
}

impl Reading {
    /// `check` sees which neurons are inhibitory, and so how many there are, before the costly part begins.
    pub async fn wiring(
        &self,
        cx: &Context,
        file: Option<&InputFile>,
        generated: Generated,
        check: &dyn Fn(&[bool]) -> Result<(), Error>,
    ) -> Result<Rc<Wiring>, Error> {
        let matrix = self.file.read(cx, file).await?;
        let key = match file {
            Some(file) => format!("{:?} {:?} {}", self.inhibitory, self.file, file.key()),
            None => format!("{:?} {generated:?}", self.inhibitory),
        };
        let wiring = cx.cached(&key, || {
            let (mut weights, labels) = match (&matrix, generated) {
                (Some(matrix), _) => {
                    let size = matrix.connections.size();
                    if size > MOST_WHOLE {
                        let problem = format!("it has {}; allowed: 1 to 2,000", counted(size, "neuron"));
                        return Err(Error::new("matrix", &problem));
                    }
                    (Weights::from_fn(size, |i, j| matrix.connections.at(i, j)), matrix.labels.clone())
                }
                (None, Generated::Pattern { pattern, size, seed }) => {
                    (Weights::generate(pattern, size, seed), Vec::new())
                }
                (None, Generated::Pair(rows)) => (
                    Weights::from_fn(2, |target, source| rows[2 * target + source]),
                    vec!["E".into(), "I".into()],
                ),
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
                form: matrix.as_ref().map(|matrix| matrix.form),
            })
        })?;
        check(&wiring.is_inhibitory)?;
        Ok(wiring)
    }

    /// Says what was read from a file.
    pub fn tell(&self, view: &mut View, wiring: &Wiring) {
        let Some(form) = wiring.form else { return };
        let layout = self.file.tell(view, form);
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
    let labelled = |name: &str| labels.iter().position(|label| label == name);
    let numbered = |number: u64| {
        labelled(&number.to_string())
            .or_else(|| (1..=size as u64).contains(&number).then(|| number as usize - 1))
    };
    let (first, last) = item.split_once(['-', '–']).unwrap_or((item, item));
    let named: Vec<_> =
        match (labelled(item), item.strip_suffix('*'), first.trim().parse(), last.trim().parse()) {
            (Some(neuron), ..) => vec![neuron],
            (_, Some(prefix), ..) => {
                (0..labels.len()).filter(|&neuron| labels[neuron].starts_with(prefix)).collect()
            }
            // A range means what its numbers would, one by one.
            (_, _, Ok(first), Ok(last)) => {
                (first..=last).map(numbered).collect::<Option<_>>().unwrap_or_default()
            }
            _ => Vec::new(),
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

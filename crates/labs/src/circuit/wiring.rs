//! The raw weight matrix V of a lab, generated or from a file, with its signs applied.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use homeolab_connections::Connections;
use homeolab_core::algebra::largest_size;
use homeolab_networks::{Decomposition, NoConvergence, Pattern, excitation, inhibitory_neurons};
use homeolab_tables::{Form, counted, some_of};

use super::MatrixFile;
use crate::frame::prelude::*;

choices!(Pattern { Random = "random", Symmetric = "symmetric", Uniform = "uniform", Ring = "ring", Ei = "ei" });

pub const MATRIX: Param = Param::file().about(
    "V",
    "Weight matrix",
    "Your own weights: a square table or an edge list, as text, a workbook, .npy, .npz, .mat, .mtx or GraphML.",
);

params! {
    /// How to take a file, and which neurons inhibit.
    pub struct Reading {
        file: MatrixFile,
        inhibitory: String = Param::text().describes("matrix").about(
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
    pub connections: Arc<Connections>,
    pub is_inhibitory: Vec<bool>,
    /// Whether every weight is a whole number, as counts of synapses are.
    pub is_whole: bool,
    pub largest_weight: f64,
    excitation: OnceCell<Vec<f64>>,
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
    pub async fn wiring(
        &self,
        cx: &Context,
        file: Option<&InputFile>,
        generated: Generated,
    ) -> Result<Rc<Wiring>, Error> {
        let matrix = self.file.read(cx, file).await?;
        let key = match file {
            Some(file) => format!("{:?} {:?} {}", self.inhibitory, self.file, file.key()),
            None => format!("{:?} {generated:?}", self.inhibitory),
        };
        cx.cached(&key, || {
            let (connections, labels) = match (&matrix, generated) {
                (Some(matrix), _) => (Arc::clone(&matrix.connections), matrix.labels.clone()),
                (None, Generated::Pattern { pattern, size, seed }) => {
                    (pattern.generate(size, seed).into(), Vec::new())
                }
                (None, Generated::Pair(rows)) => {
                    (Connections::from_fn(2, |i, j| rows[2 * i + j]).into(), vec!["E".into(), "I".into()])
                }
            };
            let connections = self.signed(connections, &labels)?;
            Ok(Wiring {
                key: key.clone(),
                is_inhibitory: inhibitory_neurons(&connections),
                is_whole: connections.weights().iter().all(|weight| weight.fract() == 0.0),
                largest_weight: largest_size(connections.weights()),
                excitation: OnceCell::new(),
                connections,
                labels,
                form: matrix.as_ref().map(|matrix| matrix.form),
            })
        })
    }

    /// With the outgoing weights of the neurons in `inhibitory` made negative.
    fn signed(&self, connections: Arc<Connections>, labels: &[String]) -> Result<Arc<Connections>, Error> {
        let items: Vec<_> =
            self.inhibitory.split(',').map(str::trim).filter(|item| !item.is_empty()).collect();
        if items.is_empty() {
            return Ok(connections);
        }
        let places = labels.iter().map(String::as_str).zip(0..).collect();
        let mut inhibits = vec![false; connections.size()];
        for item in items {
            named_by(item, labels, &places, connections.size())?
                .into_iter()
                .for_each(|neuron| inhibits[neuron] = true);
        }
        Ok(connections
            .map(|link| if inhibits[link.source] { -link.weight.abs() } else { link.weight })
            .into())
    }

    /// Says what was read from a file.
    pub fn tell(&self, view: &mut View, wiring: &Wiring) {
        let Some(form) = wiring.form else { return };
        let layout = self.file.tell(view, form);
        let (neurons, connections) =
            (counted(wiring.size(), "neuron"), counted(wiring.connections.count(), "connection"));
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

    /// Each neuron's sum of positive input weights.
    pub fn excitation(&self) -> &[f64] {
        self.excitation.get_or_init(|| excitation(&self.connections))
    }

    /// Of a matrix within [`Decomposition::MOST_NEURONS`].
    pub fn decomposition(&self, cx: &Context) -> Result<Rc<Decomposition>, Error> {
        cx.cached(&self.key, || Decomposition::new(Arc::clone(&self.connections)).map_err(no_roots))
    }

    /// Its label, or else its position from 1.
    pub fn name(&self, neuron: usize) -> String {
        self.labels.get(neuron).cloned().unwrap_or_else(|| (neuron + 1).to_string())
    }
}

/// The neurons that one item of `inhibitory` names: a label, else a prefix, else a position or a range.
fn named_by(
    item: &str,
    labels: &[String],
    places: &HashMap<&str, usize>,
    size: usize,
) -> Result<Vec<usize>, Error> {
    let labelled = |name: &str| places.get(name).copied();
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

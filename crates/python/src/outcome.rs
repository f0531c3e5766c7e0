//! A finished run, whose parts become Python's objects when they are asked for.

use crate::exception::raised;
use homeolab_schema::figure::Series;
use homeolab_schema::{Cells, Datum, Error, Link, TableColumn};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};

const RELEASE: &str = env!("CARGO_PKG_VERSION");

#[pyclass(frozen, module = "homeolab._native")]
pub struct Outcome {
    link: Link,
    outcome: homeolab_schema::Outcome,
}

/// A name, a unit, and the bytes of an array of float64.
type Column<'a, 'py> = (&'a str, &'a str, Bound<'py, PyByteArray>);

fn column<'a, 'py>(py: Python<'py>, name: &'a str, unit: &'a str, values: &[f64]) -> Column<'a, 'py> {
    // What is not finite does not exist, as in JSON.
    let bytes = values.iter().flat_map(|x| if x.is_finite() { *x } else { f64::NAN }.to_ne_bytes());
    (name, unit, PyByteArray::new(py, &bytes.collect::<Vec<_>>()))
}

/// What Python's `json` would make of it: a whole number is an `int`.
fn object<'py>(py: Python<'py>, datum: &Datum) -> PyResult<Bound<'py, PyAny>> {
    match datum {
        Datum::Null => Ok(py.None().into_bound(py)),
        Datum::Number(x) if f64::from(*x as i32) == *x => (*x as i32).into_bound_py_any(py),
        Datum::Number(x) => x.is_finite().then_some(x).into_bound_py_any(py),
        Datum::Word(word) => (**word).into_bound_py_any(py),
        Datum::Switch(on) => on.into_bound_py_any(py),
        Datum::List(items) => {
            items.iter().map(|item| object(py, item)).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
    }
}

/// Its columns, and what describes them.
fn series_parts<'a, 'py>(
    py: Python<'py>,
    series: &Series<'a>,
) -> PyResult<(Vec<Column<'a, 'py>>, Bound<'py, PyDict>)> {
    let (about, names) = (PyDict::new(py), PyDict::new(py));
    for named in series.columns.iter().filter(|column| !column.categories.is_empty()) {
        names.set_item(
            named.name,
            named.values.iter().map(|value| named.category(*value)).collect::<Vec<_>>(),
        )?;
    }
    about.set_item("figure", series.figure)?;
    about.set_item("label", series.label)?;
    about.set_item("thinned", series.thinned)?;
    about.set_item("names", names)?;
    Ok((series.columns.iter().map(|it| column(py, it.name, it.unit, it.values)).collect(), about))
}

impl Outcome {
    pub fn new(link: &Link, outcome: homeolab_schema::Outcome) -> Self {
        Self { link: link.clone(), outcome }
    }

    pub fn decode(link: &Link, encoded: &[u8]) -> PyResult<Self> {
        match postcard::from_bytes(encoded) {
            Ok((RELEASE, outcome)) => Ok(Self::new(link, outcome)),
            _ => Err(raised(Error::new(
                "result",
                &format!("another version than {RELEASE} made it; run its link again"),
            ))),
        }
    }

    /// The key in `values` of each axis of a sweep, slowest first, with the row of its parameter.
    fn swept_rows(&self) -> Vec<(&'static str, usize)> {
        let Some(sweep) = &self.link.sweep else { return Vec::new() };
        let overlay = sweep.overlay.as_ref().map(|overlay| ("overlay", overlay.row));
        [overlay, sweep.y.as_ref().map(|y| ("y", y.row)), Some(("x", sweep.x.row))]
            .into_iter()
            .flatten()
            .collect()
    }
}

#[pymethods]
impl Outcome {
    #[getter]
    fn lab(&self) -> &str {
        &self.outcome.lab
    }

    #[getter]
    fn link(&self) -> &str {
        &self.outcome.link
    }

    #[getter]
    fn verdict(&self) -> &str {
        &self.outcome.view.verdict.sentence
    }

    #[getter]
    fn notes(&self) -> Vec<String> {
        self.outcome.view.notes.clone()
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.outcome.warnings.clone()
    }

    #[getter]
    fn methods(&self) -> &str {
        &self.outcome.methods
    }

    fn values<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let values = PyDict::new(py);
        for (name, datum) in &self.outcome.values {
            values.set_item(name, object(py, datum)?)?;
        }
        Ok(values)
    }

    /// The unit of one of `values`.
    fn unit(&self, name: &str) -> &str {
        let lab = &self.link.lab;
        if let Some((_, row)) = self.swept_rows().into_iter().find(|(key, _)| *key == name) {
            return &lab.params[row].unit;
        }
        lab.result_behind(name).map_or("", |result| &result.unit)
    }

    /// The key in `values` and the parameter of each axis of a sweep, slowest first.
    fn axes(&self) -> Vec<(&str, &str)> {
        self.swept_rows()
            .into_iter()
            .map(|(key, row)| (key, self.link.lab.params[row].name.as_ref()))
            .collect()
    }

    fn series<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let by_name = PyDict::new(py);
        for series in self.outcome.view.figures.iter().flat_map(|figure| figure.series()) {
            by_name.set_item(series.name, series_parts(py, &series)?)?;
        }
        Ok(by_name)
    }

    fn samples<'py>(&self, py: Python<'py>) -> Option<Vec<Column<'_, 'py>>> {
        let columns = &self.outcome.samples.as_ref()?.columns;
        Some(columns.iter().map(|it| column(py, &it.name, &it.unit, &it.values)).collect())
    }

    fn brian2(&self) -> Option<&str> {
        self.outcome.brian2_script()
    }

    fn tables<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let parts = |TableColumn { name, unit, cells }: &TableColumn| match cells {
            Cells::Numbers(numbers) => column(py, name, unit, numbers).into_bound_py_any(py),
            Cells::Texts(texts) => (name, unit, texts).into_bound_py_any(py),
        };
        let by_name = PyDict::new(py);
        for (name, table) in &self.outcome.tables {
            by_name.set_item(name, table.columns.iter().map(parts).collect::<PyResult<Vec<_>>>()?)?;
        }
        Ok(by_name)
    }

    /// The name, the title and the SVG text of each figure that the link shows.
    fn figures(&self, py: Python, size: [String; 3], dark: bool) -> PyResult<Vec<(&str, &str, String)>> {
        let size =
            homeolab_cli::PictureSize::parse(size.each_ref().map(String::as_str), "px").map_err(raised)?;
        let drawn =
            py.detach(|| homeolab_cli::svgs(&self.link, &self.outcome, size, dark)).map_err(raised)?;
        Ok(drawn.into_iter().map(|(figure, svg)| (&*figure.name, &*figure.title, svg)).collect())
    }

    fn summary(&self) -> String {
        homeolab_cli::summary(&self.link, &self.outcome)
    }

    fn json(&self) -> String {
        serde_json::to_string(&self.outcome.result()).expect("a result serialises")
    }

    fn encode(&self) -> Vec<u8> {
        postcard::to_allocvec(&(RELEASE, &self.outcome)).expect("an outcome encodes")
    }
}

//! A checked link with its files, and the ways to compute it. All of them release the GIL.

use crate::exception::raised;
use crate::keywords;
use crate::outcome::Outcome;
use homeolab_cli::{compute, shard};
use homeolab_labs::host::Session;
use homeolab_schema::{Link, Value};
use homeolab_sweep::Plan;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

/// Taking the GIL may cost a wait of 5 ms, so a run asks for it no more often than this.
const REPORT_GAP: Duration = Duration::from_millis(50);

thread_local! {
    /// It keeps costly stages, such as the spectrum of a matrix, from call to call.
    static SESSION: Session = Session::default();
}

#[pyclass(frozen, module = "homeolab._native")]
pub struct Job {
    link: Link,
}

#[pymethods]
impl Job {
    #[new]
    fn new(
        py: Python,
        link: &str,
        keys: Vec<(String, String)>,
        files: Vec<(String, PyBackedBytes)>,
    ) -> PyResult<Self> {
        let read = || {
            let files: Vec<_> = files.iter().map(|(name, bytes)| (name.clone(), bytes.to_vec())).collect();
            let mut session = SESSION.with(Session::clone);
            if keys.is_empty() {
                return session.read(link, files);
            }
            let text = keywords::join(&session, link, &keys, &files)?;
            session.read(&text, files)
        };
        Ok(Self { link: py.detach(read).map_err(raised)? })
    }

    #[getter(link)]
    fn canonical_link(&self) -> String {
        self.link.to_string()
    }

    /// The files that the link only names: each one's parameter, token and bytes.
    fn large_files(&self) -> Vec<(&str, &str, &[u8])> {
        let files = self.link.entries().filter_map(|(param, value)| match value {
            Value::File(Some(file)) if !file.is_packed() => {
                Some((param.name.as_ref(), file.token(), file.bytes()?))
            }
            _ => None,
        });
        files.collect()
    }

    /// What a copy in another process is made from.
    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<impl IntoPyObject<'py>> {
        let files: Vec<_> = self.large_files().into_iter().map(|(name, _, bytes)| (name, bytes)).collect();
        (self.canonical_link(), Vec::<()>::new(), files).into_pyobject(py)
    }

    /// The same job, which also gives this table.
    fn with_table(&self, name: &str) -> PyResult<Self> {
        let mut link = self.link.clone();
        link.ask_for_table(name).map_err(raised)?;
        Ok(Self { link })
    }

    /// How many runs a sweep has.
    #[getter]
    fn runs(&self) -> PyResult<Option<usize>> {
        self.link.sweep.as_ref().map(|_| Ok(self.plan()?.runs().count)).transpose()
    }

    /// An exception of `report`, or of a signal's handler, stops the run.
    fn run(&self, py: Python, threads: Option<u16>, report: Py<PyAny>) -> PyResult<Outcome> {
        let (mut reported, mut heard) = (Instant::now(), Ok(()));
        let mut watch = |done: f64| {
            if reported.elapsed() >= REPORT_GAP {
                heard = Python::attach(|py| {
                    py.check_signals().and_then(|()| report.call1(py, (done,)).map(drop))
                });
                reported = Instant::now();
            }
            if heard.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let outcome =
            py.detach(|| compute::outcome(&SESSION.with(Session::clone), &self.link, threads, &mut watch));
        heard?;
        Ok(Outcome::new(&self.link, outcome.map_err(raised)?))
    }

    /// Part `index` of `count` of a sweep, from 0, on one thread.
    fn shard(&self, py: Python, index: usize, count: usize) -> PyResult<Vec<u8>> {
        let plan = self.plan()?;
        py.detach(|| shard::to_bytes(plan, index, count)).map_err(raised)
    }

    /// Joins all shards, which come in their order.
    fn merge(&self, py: Python, shards: Vec<PyBackedBytes>) -> PyResult<Outcome> {
        let plan = self.plan()?;
        Ok(Outcome::new(&self.link, py.detach(|| shard::from_bytes(plan, &shards)).map_err(raised)?))
    }

    /// This job's outcome, from what `Outcome.encode` gave.
    fn decode(&self, encoded: &[u8]) -> PyResult<Outcome> {
        Outcome::decode(&self.link, encoded)
    }
}

impl Job {
    fn plan(&self) -> PyResult<Plan> {
        Plan::new(&self.link).map_err(raised)
    }
}

//! `homeolab._native`, which `python/homeolab` wraps. `python/homeolab/_native.pyi` has its types.

mod exception;
mod job;
mod keywords;
mod outcome;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;
    use std::ffi::OsString;

    #[pymodule_export]
    use crate::{job::Job, keywords::file_parameters, outcome::Outcome};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// What `homeolab labs --json` prints.
    #[pyfunction]
    fn labs() -> String {
        homeolab_cli::labs_json(None).to_string()
    }

    /// The shell program. It gives its exit status.
    #[pyfunction]
    fn main(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| homeolab_cli::main(arguments))
    }
}

//! The shell's failures as Python's exceptions.

use homeolab_cli::Failure;
use pyo3::PyErr;
use pyo3::exceptions::{PyKeyboardInterrupt, PyOSError, PyValueError};

pub fn raised(failure: impl Into<Failure>) -> PyErr {
    match failure.into() {
        Failure::BadInput(message) => PyValueError::new_err(message),
        Failure::System(message) => PyOSError::new_err(message),
        Failure::Stopped => PyKeyboardInterrupt::new_err(()),
    }
}

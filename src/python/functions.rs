//! The command, and the calls that need no state.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;

use pyo3::prelude::*;

use super::background;
use super::scenario::PyInputs;
use crate::cli::{self, embedded};
use crate::report::preview;

/// Runs the `defragsim` command, and returns its exit status.
#[pyfunction]
pub fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    let status = py.detach(|| cli::run(arguments));
    // Python's exit knows nothing of this buffer. The command has checked every whole line.
    let _ = io::stdout().flush();
    status
}

/// Does the work of a command, and returns what it would print.
#[pyfunction]
pub fn call(
    py: Python<'_>,
    arguments: Vec<OsString>,
    inputs: &PyInputs,
) -> PyResult<embedded::Answer> {
    let inputs = inputs.0.clone();
    background::run(py, move || embedded::call(arguments, inputs))
}

/// The name and the SVG of each figure of a result folder.
#[pyfunction]
pub fn figures(py: Python<'_>, folder: PathBuf) -> PyResult<Vec<(String, String)>> {
    background::run(py, move || preview::figures(&folder))
}

/// The main metrics of a result folder, as rows of text under a row of titles.
#[pyfunction]
pub fn overview(py: Python<'_>, folder: PathBuf) -> PyResult<Vec<Vec<String>>> {
    background::run(py, move || preview::overview(&folder))
}

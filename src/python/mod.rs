//! The module `defragsim._native`, on which the Python package in `python/defragsim` is built.
//!
//! That package turns Python's values into text, and shapes what comes back. Here are the calls
//! into the engine, and the calls from the engine back into users' policies. `_native.pyi` has the
//! types of all of it.

mod background;
mod callbacks;
mod calls;
mod draft;
mod episodes;
mod errors;
mod functions;
mod scenario;
mod study;
mod views;

#[pyo3::pymodule(name = "_native")]
mod native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        draft::OwnedDraft,
        episodes::Episodes,
        functions::{call, figures, main, overview},
        scenario::{PyInputs, PyScenario},
        study::PyStudy,
        views::{PyArrival, PyCandidate},
    };
    #[pymodule_export]
    use crate::{Activity, Connection, Link, Request, RouteOption, cli::embedded::Answer};

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        crate::study::note_library_file(module.filename()?.extract()?);
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}

//! Checks and runs a study for `defragsim.run`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use pyo3::prelude::*;

use super::background;
use super::callbacks::Mishap;
use super::scenario::PyScenario;
use crate::environment::lock;
use crate::study::{RunOptions, RunTally, Study};

#[pyclass(name = "Study", frozen, module = "defragsim._native")]
pub struct PyStudy {
    study: Arc<Study>,
    mishap: Mishap,
}

#[pymethods]
impl PyStudy {
    #[new]
    fn new(py: Python<'_>, scenario: &PyScenario) -> PyResult<Self> {
        let definition = scenario.scenario.clone();
        let study = background::run(py, move || Study::new(&definition))?;
        Ok(Self {
            study: Arc::new(study),
            mishap: scenario.mishap.clone(),
        })
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.study.warnings().to_vec()
    }

    #[getter]
    fn assumptions(&self) -> Vec<String> {
        self.study.sweep().assumptions.clone()
    }

    /// Returns the warnings about the results. `on_progress` takes the runs that are done, and
    /// those that are to be done.
    fn run(
        &self,
        out: PathBuf,
        jobs: Option<NonZeroUsize>,
        force: bool,
        fresh: bool,
        report: bool,
        on_progress: &Bound<'_, PyAny>,
    ) -> PyResult<Vec<String>> {
        let options = RunOptions {
            jobs,
            force,
            fresh,
            report,
            ..RunOptions::new(out)
        };
        let tally = Arc::new(Mutex::new(RunTally::default()));
        let shared_tally = tally.clone();
        let study = self.study.clone();
        let work = move || {
            study.run_with_progress(&options, &|progress| lock(&shared_tally).record(progress))
        };
        let show_progress = || {
            let RunTally { done, planned, .. } = *lock(&tally);
            on_progress.call1((done, planned)).map(drop)
        };
        let outcome = background::run_with_ticks(on_progress.py(), work, show_progress);
        let summary = self.mishap.or(outcome)?;
        show_progress()?;
        let damage = lock(&tally).warning_of_damage();
        Ok(damage.iter().chain(summary.warnings()).cloned().collect())
    }
}

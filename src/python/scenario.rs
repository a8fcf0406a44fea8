//! A scenario, while the Python package puts it together.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use pyo3::prelude::*;

use super::callbacks::{Callback, Mishap};
use crate::environment::{Actions, Scene, agent};
use crate::formats::GivenInputs;
use crate::scenario::Scenario;

/// Texts that stand in for files.
#[derive(Default)]
#[pyclass(name = "Inputs", module = "defragsim._native")]
pub struct PyInputs(pub(super) GivenInputs);

#[pymethods]
impl PyInputs {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn add(&mut self, name: String, text: &str, has_lines: bool) {
        self.0.add(name, text, has_lines);
    }
}

#[pyclass(name = "Scenario", module = "defragsim._native")]
pub struct PyScenario {
    pub scenario: Scenario,
    pub mishap: Mishap,
}

#[pymethods]
impl PyScenario {
    /// `source` names one of the inputs, a file, or a built-in example.
    #[new]
    fn new(source: PathBuf, inputs: &PyInputs) -> PyResult<Self> {
        let mut scenario = match inputs.0.find(&source) {
            Some(given) => Scenario::read(&given, "scenario", Path::new(""))?,
            None => Scenario::load(source)?,
        };
        scenario.give_inputs(inputs.0.clone());
        Ok(Self {
            scenario,
            mishap: Mishap::default(),
        })
    }

    fn set(&mut self, key: &str, value: &str) -> PyResult<()> {
        Ok(self.scenario.set(key, value)?)
    }

    fn set_and_renumber(&mut self, key: &str, value: &str, point: usize) -> PyResult<usize> {
        Ok(self.scenario.set_and_renumber(key, value, point)?)
    }

    fn add_routing_policy(&mut self, name: &str, function: Py<PyAny>) {
        let callback = self.callback(name, function);
        self.scenario.add_routing_policy(name, callback);
    }

    fn add_optimizer(&mut self, name: &str, function: Py<PyAny>) {
        let callback = self.callback(name, function);
        self.scenario.add_optimizer(name, callback);
    }

    fn add_trigger(&mut self, name: &str, function: Py<PyAny>) {
        let callback = self.callback(name, function);
        self.scenario.add_trigger(name, callback);
    }

    fn add_agent(
        &mut self,
        name: &str,
        function: Py<PyAny>,
        chooses_place: bool,
        shows_occupancy: bool,
    ) {
        let callback = self.callback(name, function);
        let decide = Arc::new(move |scene: &Scene<'_>| callback.decide(scene, shows_occupancy));
        let wrap = agent(decide, actions(chooses_place));
        self.scenario.add_agent(name, Arc::new(wrap));
    }
}

impl PyScenario {
    fn callback(&self, name: &str, function: Py<PyAny>) -> Callback {
        Callback {
            name: name.to_owned(),
            function,
            mishap: self.mishap.clone(),
        }
    }
}

pub fn actions(chooses_place: bool) -> Actions {
    if chooses_place {
        Actions::RouteAndPlace
    } else {
        Actions::Route
    }
}

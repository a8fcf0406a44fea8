//! Python functions as routing policies, agents, optimizers and triggers.
//!
//! The engine's traits cannot return an exception. So the first one is put aside, and interrupts
//! the work, so that no run with a made-up answer is saved. Whoever started the work raises it.

use std::sync::{Arc, Mutex};

use numpy::{PyArray1, PyArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use super::calls;
use super::draft::OwnedDraft;
use super::views::PyArrival;
use crate::connections::{Arrival, Candidate, RoutingPolicy};
use crate::engine::{Activity, TriggerPolicy};
use crate::environment::{Scene, checked_action, lock};
use crate::error::Error;
use crate::optimizers::custom::{Draft, Optimizer};
use crate::solver::Interruption;

/// Where the functions of one scenario put their first exception. Its clones share that place.
#[derive(Clone, Default)]
pub struct Mishap(Arc<Mutex<Option<PyErr>>>);

impl Mishap {
    /// The exception, if there was one. It is the cause of any error in `outcome`.
    pub fn or<T>(&self, outcome: PyResult<T>) -> PyResult<T> {
        let exception = lock(&self.0).take();
        match exception {
            Some(exception) => Err(exception),
            None => outcome,
        }
    }

    fn has_happened(&self) -> bool {
        lock(&self.0).is_some()
    }
}

pub struct Callback {
    pub name: String,
    pub function: Py<PyAny>,
    pub mishap: Mishap,
}

impl Callback {
    /// `None` if there was an exception, or if the work is being given up.
    fn call<T>(&self, call: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> Option<T> {
        if Interruption::is_raised_on_this_thread() || self.mishap.has_happened() {
            return None;
        }
        Python::attach(
            |py| match calls::track(py, || call(self.function.bind(py))) {
                Ok(answer) => Some(answer),
                Err(_) if Interruption::is_raised_on_this_thread() => None,
                Err(exception) => {
                    lock(&self.mishap.0).get_or_insert(exception);
                    Interruption::of_this_thread().raise();
                    None
                }
            },
        )
    }

    fn wrong_answer(&self, answer: &Bound<'_, PyAny>, expected: &str) -> PyErr {
        let name = &self.name;
        PyTypeError::new_err(format!(
            "{name} returned {answer:?}, but must return {expected}"
        ))
    }

    /// The action of an agent. Its function takes the features, the mask, and with
    /// `shows_occupancy` also the occupancy and the routes.
    pub fn decide(&self, scene: &Scene<'_>, shows_occupancy: bool) -> usize {
        let choice = scene.choice();
        let action = self.call(|function| {
            let py = function.py();
            let features = PyArray1::from_slice(py, &choice.features);
            let mask = PyArray1::from_slice(py, &choice.mask);
            let answer = if shows_occupancy {
                let fabric = scene.loading.fabric;
                let link_count = fabric.network.links().len();
                let mut occupancy = vec![0.0; link_count * fabric.channels()];
                scene.loading.write_occupancy(&mut occupancy);
                let occupancy =
                    PyArray1::from_vec(py, occupancy).reshape([link_count, fabric.channels()])?;
                let mut routes = vec![0.0; scene.route_count() * link_count];
                scene.mark_routes(&mut routes);
                let routes =
                    PyArray1::from_vec(py, routes).reshape([scene.route_count(), link_count])?;
                function.call1((features, mask, occupancy, routes))?
            } else {
                function.call1((features, mask))?
            };
            let Ok(number) = answer.extract::<i64>() else {
                return Err(self.wrong_answer(&answer, "the number of an action"));
            };
            Ok(checked_action(number, choice.mask.len())?)
        });
        action.unwrap_or(choice.last_action())
    }
}

impl RoutingPolicy for Callback {
    fn choose<'a>(&self, arrival: &'a Arrival<'a>) -> Option<&'a Candidate<'a>> {
        let position = self.call(|function| {
            let py = function.py();
            let shown = Bound::new(py, PyArrival::of(py, arrival)?)?;
            let answer = function.call1((&shown,))?;
            if answer.is_none() {
                return Ok(None);
            }
            let mut candidates = shown.get().candidates.bind(py).iter();
            match candidates.position(|candidate| candidate.is(&answer)) {
                Some(position) => Ok(Some(position)),
                None => Err(self.wrong_answer(&answer, "one of arrival.candidates, or None")),
            }
        })??;
        Some(&arrival.candidates[position])
    }
}

impl Optimizer for Callback {
    fn plan(&self, draft: &mut Draft<'_>) {
        self.call(|function| {
            let copy = Bound::new(function.py(), OwnedDraft::copy_of(draft))?;
            let answer = function.call1((&copy,))?;
            // A list of moves would otherwise be dropped, and the optimizer would seem useless.
            if !answer.is_none() {
                return Err(self.wrong_answer(&answer, "None, and move with draft.reroute"));
            }
            let repeated = draft.replay.take_all(copy.try_borrow()?.steps());
            Ok(repeated.map_err(|violation| Error::Failed(violation.to_string()))?)
        });
    }
}

impl TriggerPolicy for Callback {
    fn fires(&self, activity: &Activity) -> bool {
        let fires = self.call(|function| {
            let answer = function.call1((activity.clone(),))?;
            let fires = answer.extract();
            fires.map_err(|_| self.wrong_answer(&answer, "True or False"))
        });
        fires.unwrap_or(false)
    }
}

//! The plain values that users' policies are shown.

use std::convert::Infallible;

use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};

use crate::connections::{Arrival, ConnectionId};
use crate::engine::Activity;
use crate::view::{Connection, Link, Request, RouteOption};

/// A route that has room for a request.
#[derive(Debug)]
#[pyclass(name = "Candidate", frozen, get_all, module = "defragsim")]
pub struct PyCandidate {
    route: Vec<usize>,
    hops: usize,
    length_km: Option<f64>,
    room: f64,
}

/// A request, with the routes that it can take.
#[pyclass(name = "Arrival", frozen, get_all, module = "defragsim")]
pub struct PyArrival {
    source: usize,
    target: usize,
    bandwidth: f64,
    distance: usize,
    pub candidates: Py<PyTuple>,
}

impl PyArrival {
    pub fn of(py: Python<'_>, arrival: &Arrival<'_>) -> PyResult<Self> {
        let candidates = arrival.candidates.iter().map(|candidate| PyCandidate {
            route: candidate.route.to_vec(),
            hops: candidate.route.len(),
            length_km: candidate.length_km,
            room: candidate.room,
        });
        Ok(Self {
            source: arrival.source,
            target: arrival.target,
            bandwidth: arrival.bandwidth,
            distance: arrival.distance,
            candidates: PyTuple::new(py, candidates)?.unbind(),
        })
    }
}

/// As in a snapshot, such as `c17`.
impl<'py> IntoPyObject<'py> for ConnectionId {
    type Target = PyString;
    type Output = Bound<'py, PyString>;
    type Error = Infallible;

    fn into_pyobject(self, py: Python<'py>) -> Result<Self::Output, Infallible> {
        Ok(PyString::new(py, &self.to_string()))
    }
}

/// `repr` gives the class with these attributes, as that of a dataclass does.
macro_rules! show_attributes {
    ($class:ty: $($attribute:ident),*) => {
        #[pymethods]
        impl $class {
            fn __repr__(this: &Bound<'_, Self>) -> PyResult<String> {
                describe(this.as_any(), &[$(stringify!($attribute)),*])
            }
        }
    };
}

show_attributes!(PyArrival: source, target, bandwidth, distance, candidates);
show_attributes!(PyCandidate: route, hops, length_km, room);
show_attributes!(Activity: start, time, offered, blocked, connections);
show_attributes!(Connection: id, source, target, bandwidth, route, channel, width);
show_attributes!(Link: source, target, length_km, capacity, load);
show_attributes!(Request: source, target, bandwidth);
show_attributes!(RouteOption: route, length_km, width, room, free_channels, fitting_channels);

fn describe(object: &Bound<'_, PyAny>, attributes: &[&str]) -> PyResult<String> {
    let mut parts = Vec::new();
    for &attribute in attributes {
        parts.push(format!(
            "{attribute}={}",
            object.getattr(attribute)?.repr()?
        ));
    }
    Ok(format!(
        "{}({})",
        object.get_type().name()?,
        parts.join(", ")
    ))
}

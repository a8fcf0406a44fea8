//! Streams of requests: drawn at random, or replayed.

mod bandwidth;
mod holding;
mod matrix;
mod poisson;
mod trace;

use std::sync::Arc;

pub use bandwidth::Bandwidth;
pub use holding::Holding;
pub use matrix::Matrix;
pub use poisson::Poisson;
pub use trace::Trace;

use crate::error::Result;
pub use crate::formats::trace::Request;
use crate::formats::trace::TraceReader;
use crate::network::NodeId;

/// The traffic of a sweep point.
#[derive(Debug)]
pub enum Traffic {
    Poisson(Poisson),
    Trace(Arc<Trace>),
}

impl Traffic {
    pub fn requests(&self, seed: u64, replication: u64) -> Result<Requests<'_>> {
        Ok(match self {
            Self::Poisson(poisson) => Requests::Poisson(poisson.arrivals(seed, replication)),
            Self::Trace(trace) => Requests::Trace(Box::new(trace.reader()?)),
        })
    }

    /// Every node pair that can be requested.
    pub fn pairs(&self) -> &[(NodeId, NodeId)] {
        match self {
            Self::Poisson(poisson) => poisson.matrix.pairs(),
            Self::Trace(trace) => &trace.pairs,
        }
    }

    /// Roughly how long the network remembers its state.
    pub fn memory(&self) -> f64 {
        match self {
            Self::Poisson(poisson) => poisson.holding.memory(),
            Self::Trace(trace) => trace.mean_holding,
        }
    }
}

/// The requests of one run, in order of arrival.
pub enum Requests<'a> {
    Poisson(poisson::Arrivals<'a>),
    Trace(Box<TraceReader<'a>>),
}

impl Requests<'_> {
    pub fn next_request(&mut self) -> Result<Option<Request>> {
        match self {
            Self::Poisson(arrivals) => Ok(Some(arrivals.draw())),
            Self::Trace(reader) => reader.next_request(),
        }
    }
}

/// The mean and the coefficient of variation of many draws.
#[cfg(test)]
fn sample_moments(mut draw: impl FnMut(&mut poisson::Stream) -> f64) -> (f64, f64) {
    let mut stream = poisson::stream(1, 0, "test");
    let samples: Vec<f64> = (0..400_000).map(|_| draw(&mut stream)).collect();
    let mean = samples.iter().sum::<f64>() / samples.len() as f64;
    let variance = samples.iter().map(|sample| (sample - mean).powi(2)).sum::<f64>() / samples.len() as f64;
    (mean, variance.sqrt() / mean)
}

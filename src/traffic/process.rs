//! The three processes by which requests arise, behind one interface.
//!
//! [`Traffic`] describes a process, and is shared by all runs of a sweep point. [`Requests`] is
//! how far one run has come in it. Both are enums, so that the engine's loop can inline a draw.

use std::sync::Arc;

use super::add_drop::{AddDrop, AddDropEvents};
use super::cycle::Cycle;
use super::event::Event;
use super::poisson::{Poisson, PoissonArrivals};
use super::replay::TraceReplay;
use super::size_spread::SizeSpread;
use super::trace::Trace;
use crate::error::Result;
use crate::network::{Amount, Ends};

/// The traffic of a sweep point.
#[derive(Debug)]
pub enum Traffic {
    Poisson(Poisson),
    Trace(Arc<Trace>),
    AddDrop(AddDrop),
}

impl Traffic {
    /// The requests of one replication. Poisson traffic may use the `warmup` to fill the network.
    pub fn requests(&self, seed: u64, replication: u64, warmup: f64) -> Requests {
        match self {
            Self::Poisson(poisson) => {
                Requests::Poisson(Box::new(poisson.arrivals(seed, replication, warmup)))
            }
            Self::Trace(trace) => Requests::Trace(Box::new(TraceReplay::of(trace.clone()))),
            Self::AddDrop(process) => Requests::AddDrop(process.events(seed, replication)),
        }
    }

    /// Every node pair that can be requested.
    pub fn pairs(&self) -> &[Ends] {
        match self {
            Self::Poisson(poisson) => poisson.matrix.pairs(),
            Self::Trace(trace) => &trace.pairs,
            Self::AddDrop(process) => process.matrix.pairs(),
        }
    }

    pub fn size_spread(&self) -> SizeSpread {
        match self {
            Self::Poisson(poisson) => poisson.bandwidth.spread(),
            Self::Trace(trace) => trace.sizes.clone(),
            Self::AddDrop(_) => SizeSpread::of(&[Amount::ONE]),
        }
    }

    /// About how many requests arrive in a unit of time.
    pub fn rate(&self) -> f64 {
        match self {
            Self::Poisson(poisson) => poisson.rate,
            Self::Trace(trace) => trace.count as f64 / trace.last_arrival,
            Self::AddDrop(process) => process.add_probability,
        }
    }

    /// `None` unless the traffic changes in a cycle.
    pub fn cycle(&self) -> Option<&Cycle> {
        match self {
            Self::Poisson(poisson) => poisson.cycle.as_deref(),
            Self::Trace(_) | Self::AddDrop(_) => None,
        }
    }

    /// Roughly how long the network remembers its state.
    pub fn memory(&self) -> f64 {
        match self {
            Self::Poisson(poisson) => poisson.holding.memory(),
            Self::Trace(trace) => trace.mean_holding,
            Self::AddDrop(process) => process.turnover(),
        }
    }
}

/// The requests of one run, in order of arrival.
#[derive(Clone)]
pub enum Requests {
    Poisson(Box<PoissonArrivals>),
    Trace(Box<TraceReplay>),
    AddDrop(AddDropEvents),
}

impl Requests {
    /// `None` at the end of a trace. Random traffic has no end.
    #[inline(always)]
    pub fn next_event(&mut self) -> Result<Option<Event>> {
        match self {
            Self::Poisson(arrivals) => Ok(Some(Event::Arrival(arrivals.draw()))),
            Self::Trace(replay) => Ok(replay.next_request()?.map(Event::Arrival)),
            Self::AddDrop(events) => Ok(Some(events.draw())),
        }
    }

    /// Call this after the last event of a run. It fails if the run may not have met the traffic
    /// that was checked.
    pub fn require_unchanged(&self) -> Result<()> {
        match self {
            Self::Trace(replay) => replay.require_unchanged(),
            Self::Poisson(_) | Self::AddDrop(_) => Ok(()),
        }
    }
}

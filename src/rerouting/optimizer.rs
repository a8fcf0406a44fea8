//! The interface of all optimizers of live connections.

use std::borrow::Cow;

use super::{Budget, Plan, Survey};
use crate::connections::{Routing, State};
use crate::error::Result;
use crate::network::{Amount, Ends, Enumeration, Network, Route};
use crate::traffic::Request;

/// A function from a state and a budget to a plan. It never touches the live network.
pub trait Optimizer: Send + Sync {
    fn plan(&self, state: &State, budget: &Budget) -> Result<Plan>;

    /// The same plan, as a run asks for it. An optimizer that is quick enough to be called after
    /// every event reads the survey here, rather than the whole state.
    fn plan_surveyed(&self, survey: &Survey, budget: &Budget) -> Result<Plan> {
        self.plan(survey.state(), budget)
    }

    /// A plan after which `waiting` fits, if the optimizer finds one.
    fn make_room(&self, survey: &Survey, budget: &Budget, waiting: &Waiting<'_>) -> Result<Plan>;
}

/// A request that has arrived, and has no placement yet.
#[derive(Clone, Copy, Debug)]
pub struct Waiting<'a> {
    pub ends: Ends,
    pub bandwidth: Amount,
    /// The routes that the routing policy would consider; `None` if it considers all.
    pub candidates: Option<&'a [Route]>,
}

impl<'a> Waiting<'a> {
    pub fn new(request: &Request, routing: &'a Routing) -> Self {
        Self {
            ends: request.ends,
            bandwidth: request.bandwidth,
            candidates: routing.candidates(request.ends),
        }
    }

    /// Its candidates or, if it may take any route, the `count` of fewest hops.
    pub fn routes(&self, network: &Network, count: usize) -> Cow<'a, [Route]> {
        match self.candidates {
            Some(candidates) => candidates.into(),
            None => Enumeration::fewest_hops(network, self.ends, count).into(),
        }
    }
}

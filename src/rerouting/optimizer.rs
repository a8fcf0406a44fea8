//! The interface of all optimizers of live connections.

use std::borrow::Cow;

use super::{Budget, Plan, Survey};
use crate::connections::{Fabric, Routing, State};
use crate::error::Result;
use crate::network::{Amount, Ends, Enumeration, LinkId, Route};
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

    /// Its candidates or, if it may take any route, the `count` of fewest hops over the links in
    /// service.
    pub fn routes(&self, fabric: &Fabric, count: usize) -> Cow<'a, [Route]> {
        match self.candidates {
            Some(candidates) => candidates.into(),
            None => fewest_hops_in_service(fabric, self.ends, count).into(),
        }
    }
}

fn fewest_hops_in_service(fabric: &Fabric, ends: Ends, count: usize) -> Vec<Route> {
    let network = &fabric.network;
    let is_in_service = |&link: &LinkId| fabric.is_in_service(link);
    if !fabric.capacities.contains(&Amount::ZERO) {
        return Enumeration::fewest_hops(network, ends, count);
    }
    let weight = |link| {
        if is_in_service(&link) {
            1.0
        } else {
            f64::INFINITY
        }
    };
    let weights: Vec<f64> = network.link_ids().map(weight).collect();
    let mut routes = Enumeration::new(network, &weights).cheapest(ends, count);
    routes.retain(|route| route.iter().all(is_in_service));
    routes
}

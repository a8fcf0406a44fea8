//! What is to be drained, and how plans for it are ranked.

use std::cell::OnceCell;

use crate::connections::{Fabric, State, Step};
use crate::network::{Amount, LinkId, NodeId};
use crate::rerouting::Budget;

/// Less is better. The order of the fields is the order of the aims.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    pub staying: usize,
    pub moves: usize,
    pub bandwidth: Amount,
}

/// Valid steps, with their score.
#[derive(Clone)]
pub struct Solution {
    pub steps: Vec<Step>,
    pub score: Score,
}

pub struct Task<'a> {
    pub state: &'a State,
    pub fabric: &'a Fabric,
    pub budget: &'a Budget,
    /// Indexes into the state's connections, in order.
    pub occupants: Vec<usize>,
    /// By connection.
    pub is_occupant: Vec<bool>,
    /// By link: 1 if a new route may use it, and else infinite.
    hop_weights: Vec<f64>,
    /// By target, each computed when it is first needed.
    hops_to: Vec<OnceCell<Vec<f64>>>,
}

impl<'a> Task<'a> {
    /// Under `duplex`, `drained` has the reverse of each of its links.
    pub fn new(state: &'a State, budget: &'a Budget, drained: &[LinkId]) -> Self {
        let fabric = &*state.fabric;
        let network = state.network();
        let weight_of = |link| {
            let is_open = fabric.is_in_service(link) && !drained.contains(&link);
            if is_open { 1.0 } else { f64::INFINITY }
        };
        let uses_drained = |route: &[LinkId]| route.iter().any(|link| drained.contains(link));
        let connections = state.connections.iter();
        let is_occupant: Vec<bool> = connections
            .map(|connection| uses_drained(&connection.placement.route))
            .collect();
        let indexes = 0..is_occupant.len();
        Self {
            state,
            fabric,
            budget,
            occupants: indexes.filter(|&index| is_occupant[index]).collect(),
            is_occupant,
            hop_weights: network.link_ids().map(weight_of).collect(),
            hops_to: vec![OnceCell::new(); network.node_count()],
        }
    }

    /// Whether a new route may use the link.
    pub fn is_open(&self, link: LinkId) -> bool {
        self.hop_weights[link].is_finite()
    }

    /// The fewest hops over open links from each node; infinite where there is no such route.
    pub fn hops_to(&self, target: NodeId) -> &[f64] {
        let network = self.state.network();
        self.hops_to[target].get_or_init(|| network.costs_to(target, &self.hop_weights))
    }

    /// What the connection would add to the bandwidth of the state by ending on `route`.
    pub fn added_by(&self, connection: usize, route: &[LinkId]) -> Amount {
        let connection = &self.state.connections[connection];
        self.fabric.cost(connection.bandwidth, route) - self.state.cost_of(connection)
    }
}

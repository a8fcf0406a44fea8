//! The objective `blocking` for a state that comes without its past.
//!
//! The connections of the state are then the only sample of the traffic, and its loads the only
//! sample of the pressure on the links.

use super::bandwidth::BandwidthNetwork;
use super::book::{Lot, Occupant};
use super::lightpaths::LightpathNetwork;
use super::market::Market;
use super::parameters::OnShortage;
use super::priced::{PricedNetwork, Terms};
use super::relief::relieve;
use super::worth::Worth;
use crate::connections::{ConnectionId, State, Step};
use crate::rerouting::bound::shortest_path_bound;
use crate::rerouting::{Budget, Plan, batches};
use crate::solver::Status;

pub struct LeastBlocking {
    /// It multiplies the price of a move.
    pub move_cost: f64,
}

impl LeastBlocking {
    pub fn plan(&self, state: &State, budget: &Budget) -> Plan {
        let steps = if state.fabric.model.is_optical() {
            self.steps::<LightpathNetwork>(state, budget)
        } else {
            self.steps::<BandwidthNetwork>(state, budget)
        };
        // The bound is one on bandwidth, so it proves nothing about this plan.
        let bound = shortest_path_bound(state, budget);
        Plan::new(
            batches::compact(state, steps, budget),
            bound,
            Status::Feasible,
        )
    }

    fn steps<N: PricedNetwork>(&self, state: &State, budget: &Budget) -> Vec<Step> {
        let mut network: N = priced(state);
        let terms = Terms {
            budget,
            move_price: Worth::new(self.move_cost).planned_move_price(network.market()),
        };
        let moves = relieve(&mut network, terms).into_iter();
        let steps = moves.map(|relocation| Step {
            connection: relocation.id.entry,
            placement: relocation.lot.placement,
        });
        steps.collect()
    }
}

/// The entry of each id is the connection's index in the state.
pub(super) fn priced<N: PricedNetwork>(state: &State) -> N {
    let fabric = &state.fabric;
    let mut network = N::new(Market::new(fabric, OnShortage::Block));
    for (index, connection) in state.connections.iter().enumerate() {
        let lot = Lot::new(fabric, connection.bandwidth, &connection.placement);
        let census = &mut network.market_mut().census;
        census.add(fabric, lot.route(), lot.footprint);
        let id = ConnectionId::numbered(index);
        let occupant = Occupant {
            ends: connection.ends,
            bandwidth: connection.bandwidth,
            lot,
            is_fixed: connection.pinned,
        };
        network.insert(id, occupant);
    }
    if !state.connections.is_empty() {
        network.review(1.0);
    }
    network
}

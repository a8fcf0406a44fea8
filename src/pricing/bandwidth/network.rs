//! The searches of the capacity model.

use std::sync::Arc;

use super::clearing::Clearing;
use super::search::RouteSearch;
use crate::connections::{ConnectionId, Fabric};
use crate::network::LinkId;
use crate::pricing::book::{Lot, Occupant};
use crate::pricing::market::Market;
use crate::pricing::priced::{Clearance, Offer, PricedNetwork, Stake, Terms};
use crate::rerouting::{Budget, Waiting};

#[derive(Clone)]
pub struct BandwidthNetwork {
    pub(super) market: Market,
    pub(super) search: RouteSearch,
}

impl BandwidthNetwork {
    /// The best move of a connection to a route without the pool `avoided`. The links that it keeps
    /// have room for it, as both routes share what it holds there.
    pub(super) fn best_move_off(
        &mut self,
        id: ConnectionId,
        avoided: Option<LinkId>,
        limit: f64,
    ) -> Option<Offer> {
        let market = &mut self.market;
        let occupant = market.book.occupant(id);
        let request = occupant.as_request();
        let size = request.bandwidth;

        // Most connections are ruled out by what they can save at most.
        let pools = market.fabric.pools_of(occupant.lot.route());
        let present_price: f64 = pools.map(|pool| market.prices.price(pool)).sum();
        let to_go = market.outlook.towards(request.ends.target, &market.prices);
        if size.to_f64() * (to_go[request.ends.source] - present_price) >= limit {
            return None;
        }

        let old = occupant.lot.clone();
        market.release(&old);
        let old_cost = market.cost_of_links(&old);
        let found = self
            .search
            .cheapest(market, &request, limit + old_cost, |prices, pool| {
                (Some(pool) != avoided && prices.spare(pool) >= size).then_some(0.0)
            });
        market.reserve(&old);
        found.map(|offer| Offer {
            cost: offer.cost - old_cost,
            ..offer
        })
    }
}

impl PricedNetwork for BandwidthNetwork {
    fn empty(fabric: &Arc<Fabric>) -> Self {
        Self {
            market: Market::new(fabric),
            search: RouteSearch::default(),
        }
    }

    fn market(&self) -> &Market {
        &self.market
    }

    fn market_mut(&mut self) -> &mut Market {
        &mut self.market
    }

    fn insert(&mut self, id: ConnectionId, occupant: Occupant) {
        self.market.insert(id, occupant);
    }

    fn remove(&mut self, id: ConnectionId) -> Occupant {
        self.market.remove(id)
    }

    fn review(&mut self, weight: f64) {
        self.market.review(weight);
    }

    fn set_capacities(&mut self, fabric: &Arc<Fabric>) {
        self.market.set_capacities(fabric);
    }

    fn cost_of(&self, lot: &Lot) -> f64 {
        self.market.cost_of_links(lot)
    }

    fn cheapest(&mut self, request: &Waiting<'_>, limit: f64) -> Option<Offer> {
        self.search
            .cheapest(&mut self.market, request, limit, |prices, pool| {
                (prices.spare(pool) >= request.bandwidth).then_some(0.0)
            })
    }

    fn cost_with_room(&mut self, request: &Waiting<'_>) -> Option<f64> {
        let offer =
            self.search
                .cheapest(&mut self.market, request, f64::INFINITY, |prices, pool| {
                    (prices.capacity(pool) >= request.bandwidth).then_some(0.0)
                })?;
        Some(offer.cost)
    }

    fn best_move(&mut self, id: ConnectionId, _: &Budget, limit: f64) -> Option<Offer> {
        self.best_move_off(id, None, limit)
    }

    fn clear(
        &mut self,
        request: &Waiting<'_>,
        terms: Terms<'_>,
        _: Stake,
        limit: f64,
    ) -> Option<Clearance> {
        Clearing::new(self, request, terms, limit).cheapest()
    }
}

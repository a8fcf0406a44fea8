//! The searches of the capacity model.

use std::sync::Arc;

use super::clearing::RouteClearing;
use super::network::BandwidthNetwork;
use super::search::RouteSearch;
use crate::connections::{ConnectionId, Fabric};
use crate::pricing::book::Lot;
use crate::pricing::market::Market;
use crate::pricing::priced::{Clearance, Offer, PricedNetwork, Stake, Terms};
use crate::rerouting::{Budget, Waiting};

impl PricedNetwork for BandwidthNetwork {
    fn new(market: Market) -> Self {
        Self {
            market,
            search: RouteSearch::default(),
        }
    }

    fn market(&self) -> &Market {
        &self.market
    }

    fn market_mut(&mut self) -> &mut Market {
        &mut self.market
    }

    fn hold(&mut self, lot: &Lot) {
        self.market.reserve(lot);
    }

    fn end_hold(&mut self, lot: &Lot) {
        self.market.release(lot);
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
        RouteClearing::new(self, request, terms, limit).cheapest()
    }
}

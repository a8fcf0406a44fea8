//! The searches of the optical models.

use std::sync::Arc;

use super::clearing;
use super::damage::Damage;
use super::network::LightpathNetwork;
use super::search::LightpathFinder;
use super::spectrum::Spectrum;
use crate::connections::{ConnectionId, Fabric};
use crate::pricing::book::Lot;
use crate::pricing::market::Market;
use crate::pricing::priced::{Clearance, Offer, PricedNetwork, Stake, Terms};
use crate::rerouting::{Budget, Waiting};

impl PricedNetwork for LightpathNetwork {
    fn new(market: Market) -> Self {
        Self {
            spectrum: Spectrum::empty(&market.fabric),
            damage: Damage::new(&market),
            finder: LightpathFinder::new(&market.fabric),
            market,
        }
    }

    fn market(&self) -> &Market {
        &self.market
    }

    fn market_mut(&mut self) -> &mut Market {
        &mut self.market
    }

    fn hold(&mut self, lot: &Lot) {
        self.spectrum.take(&self.market.fabric, lot);
        self.market.reserve(lot);
    }

    fn end_hold(&mut self, lot: &Lot) {
        self.spectrum.give_back(&self.market.fabric, lot);
        self.market.release(lot);
    }

    fn review(&mut self, weight: f64) {
        self.market.review(weight);
        self.damage.review(&self.market);
    }

    fn set_capacities(&mut self, fabric: &Arc<Fabric>) {
        let empty = Spectrum::empty(fabric);
        let old = &self.market.fabric;
        for pool in fabric.pools() {
            if fabric.is_in_service(pool) != old.is_in_service(pool) {
                self.spectrum.copy_pool(&empty, pool);
            }
        }
        self.market.set_capacities(fabric);
    }

    fn cost_of(&self, lot: &Lot) -> f64 {
        self.market.cost_of_links(lot) + self.damage_of(lot)
    }

    fn cheapest(&mut self, request: &Waiting<'_>, limit: f64) -> Option<Offer> {
        self.finder.cheapest(
            &mut self.market,
            &self.spectrum,
            &self.damage,
            request,
            limit,
        )
    }

    fn cost_with_room(&mut self, request: &Waiting<'_>) -> Option<f64> {
        let lots = self
            .finder
            .cheapest_routes(&mut self.market, request, 1, f64::INFINITY);
        Some(self.market.cost_of_links(lots.first()?))
    }

    fn best_move(&mut self, id: ConnectionId, budget: &Budget, limit: f64) -> Option<Offer> {
        let occupant = self.market.book.occupant(id).clone();
        self.in_place_of(&occupant.lot, |network, old_cost| {
            let request = occupant.as_request();
            let offer = network.cheapest_from(&occupant.lot, &request, budget, limit + old_cost)?;
            Some(Offer {
                cost: offer.cost - old_cost,
                ..offer
            })
        })
    }

    fn clear(
        &mut self,
        request: &Waiting<'_>,
        terms: Terms<'_>,
        stake: Stake,
        limit: f64,
    ) -> Option<Clearance> {
        clearing::cheapest(self, request, terms, stake, limit)
    }
}

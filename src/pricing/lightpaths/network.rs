//! The searches of the optical models.

use std::sync::Arc;

use super::clearing;
use super::damage::Damage;
use super::search::{BestBlock, LightpathFinder};
use super::spectrum::{Spectrum, block_of};
use crate::connections::{ConnectionId, Fabric};
use crate::pricing::book::{Lot, Occupant};
use crate::pricing::market::Market;
use crate::pricing::priced::{Clearance, Offer, PricedNetwork, Stake, Terms};
use crate::rerouting::{Budget, Technique, Waiting};
use crate::spectrum::channels;

#[derive(Clone)]
pub struct LightpathNetwork {
    pub(super) market: Market,
    pub(super) spectrum: Spectrum,
    damage: Damage,
    pub(super) finder: LightpathFinder,
}

impl LightpathNetwork {
    /// Of a lot that is free.
    pub(super) fn damage_of(&self, lot: &Lot) -> f64 {
        self.damage
            .cost(&self.market, &self.spectrum, lot.route(), block_of(lot))
    }

    /// Lets `search` look for a new lot, with what the `old` one would cost if it were free. Its
    /// load is off the prices meanwhile, but its slots are still taken.
    pub(super) fn in_place_of<T>(
        &mut self,
        old: &Lot,
        search: impl FnOnce(&mut Self, f64) -> T,
    ) -> T {
        self.market.release(old);
        self.spectrum.give_back(&self.market.fabric, old);
        let old_cost = self.cost_of(old);
        self.spectrum.take(&self.market.fabric, old);
        let found = search(self, old_cost);
        self.market.reserve(old);
        found
    }

    /// The cheapest lot that the budget's technique can take a lightpath to from its `old` one.
    pub(super) fn cheapest_from(
        &mut self,
        old: &Lot,
        request: &Waiting<'_>,
        budget: &Budget,
        limit: f64,
    ) -> Option<Offer> {
        if budget.allows_overlap() {
            self.spectrum.give_back(&self.market.fabric, old);
        }
        let found = if budget.technique.keeps_route() {
            self.cheapest_on_same_route(old, budget.technique, limit)
        } else {
            self.cheapest(request, limit)
        };
        if budget.allows_overlap() {
            self.spectrum.take(&self.market.fabric, old);
        }
        found
    }

    fn cheapest_on_same_route(&self, old: &Lot, technique: Technique, limit: f64) -> Option<Offer> {
        let fabric = &self.market.fabric;
        let mut open: Vec<u64> = self.spectrum.open_along(fabric, old.route()).collect();
        if technique == Technique::PushPull {
            // It may slide through promised slots, but not through another lightpath.
            let free: Vec<u64> = self.spectrum.free_along(fabric, old.route()).collect();
            let mut reachable = vec![0; open.len()];
            let stretch = channels::stretch_around(&free, old.placement.channel);
            for (word, mask) in channels::masks(stretch) {
                reachable[word] = open[word] & mask;
            }
            open = reachable;
        }
        let mut best = BestBlock::below(limit, &self.spectrum, &self.damage);
        best.try_route(&self.market, old.route(), block_of(old).len(), &open);
        best.offer
    }
}

impl PricedNetwork for LightpathNetwork {
    fn empty(fabric: &Arc<Fabric>) -> Self {
        let market = Market::new(fabric);
        Self {
            spectrum: Spectrum::empty(fabric),
            damage: Damage::new(&market),
            finder: LightpathFinder::new(fabric),
            market,
        }
    }

    fn market(&self) -> &Market {
        &self.market
    }

    fn market_mut(&mut self) -> &mut Market {
        &mut self.market
    }

    fn insert(&mut self, id: ConnectionId, occupant: Occupant) {
        self.spectrum.take(&self.market.fabric, &occupant.lot);
        self.market.insert(id, occupant);
    }

    fn remove(&mut self, id: ConnectionId) -> Occupant {
        let occupant = self.market.remove(id);
        self.spectrum.give_back(&self.market.fabric, &occupant.lot);
        occupant
    }

    fn review(&mut self, weight: f64) {
        self.market.review(weight);
        self.damage.review(&self.market);
    }

    fn set_capacities(&mut self, fabric: &Arc<Fabric>) {
        self.market.set_capacities(fabric);
        self.spectrum = Spectrum::empty(fabric);
        let book = &self.market.book;
        for id in book.ids() {
            self.spectrum.take(fabric, &book.occupant(id).lot);
        }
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

//! An optical network under prices, and the move of one lightpath.

use super::damage::Damage;
use super::search::{BestBlock, LightpathFinder};
use super::spectrum::{Spectrum, block_of};
use crate::pricing::book::Lot;
use crate::pricing::market::Market;
use crate::pricing::priced::{Offer, PricedNetwork};
use crate::rerouting::{Budget, Technique, Waiting};
use crate::spectrum::channels;

#[derive(Clone)]
pub struct LightpathNetwork {
    pub(super) market: Market,
    pub(super) spectrum: Spectrum,
    pub(super) damage: Damage,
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

//! Frees a route for a request by moving connections off its full links.
//!
//! A full link is taken to cost one move more than its charge. The cheapest route by that measure
//! is reserved for the request, which overloads its full links. For each of them, the connection
//! whose move costs least then leaves, until the overload is gone. The attempt is undone, and its
//! full links are barred to the next one; after a failure, only the link that was to blame.

use super::network::BandwidthNetwork;
use crate::connections::ConnectionId;
use crate::network::{Amount, LinkId};
use crate::pricing::book::Lot;
use crate::pricing::priced::{Clearance, Offer, PricedNetwork, Terms};
use crate::rerouting::Waiting;

struct ClearingParameters {
    /// More serve a few more requests, and spend longer on those that stay blocked.
    routes: usize,
    /// A move may also shorten a connection's route. So a route is tried even if it seems too dear
    /// by this share of what the request pays for an average link.
    optimism: f64,
}

const PARAMETERS: ClearingParameters = ClearingParameters {
    routes: 8,
    optimism: 0.5,
};

/// The pool that could not be cleared within the limit.
struct StuckPool(LinkId);

pub struct RouteClearing<'a> {
    network: &'a mut BandwidthNetwork,
    request: &'a Waiting<'a>,
    terms: Terms<'a>,
    /// It falls to the cost of the best clearance so far.
    limit: f64,
}

impl<'a> RouteClearing<'a> {
    pub fn new(
        network: &'a mut BandwidthNetwork,
        request: &'a Waiting<'a>,
        terms: Terms<'a>,
        limit: f64,
    ) -> Self {
        Self {
            network,
            request,
            terms,
            limit,
        }
    }

    pub fn cheapest(mut self) -> Option<Clearance> {
        let mut barred = Vec::new();
        let mut best = None;
        for _ in 0..PARAMETERS.routes {
            let Some(lot) = self.most_promising(&barred) else {
                break;
            };
            let market = &self.network.market;
            let is_full = |&pool: &LinkId| market.prices.spare(pool) < lot.footprint;
            let full: Vec<LinkId> = market
                .fabric
                .pools_of(lot.route())
                .filter(is_full)
                .collect();
            if full.is_empty() {
                break;
            }
            match self.attempt(lot, &full) {
                Ok(clearance) => {
                    barred.extend(full);
                    if clearance.offer.cost < self.limit {
                        self.limit = clearance.offer.cost;
                        best = Some(clearance);
                    }
                }
                Err(StuckPool(pool)) => barred.push(pool),
            }
        }
        best
    }

    fn most_promising(&mut self, barred: &[LinkId]) -> Option<Lot> {
        let size = self.request.bandwidth;
        let move_price = self.terms.move_price;
        let BandwidthNetwork { market, search } = self.network;
        let limit = self.limit + PARAMETERS.optimism * size.to_f64() * market.prices.mean_price();
        let offer = search.cheapest(market, self.request, limit, |prices, pool| {
            if prices.spare(pool) >= size {
                return Some(0.0);
            }
            (prices.capacity(pool) >= size && !barred.contains(&pool)).then_some(move_price)
        })?;
        Some(offer.lot)
    }

    fn attempt(&mut self, lot: Lot, full: &[LinkId]) -> Result<Clearance, StuckPool> {
        let of_links = self.network.cost_of(&lot);
        self.network.market.reserve(&lot);
        let outcome = self.end_overloads(full, of_links);
        let moves = self.network.take_back(0);
        self.network.market.release(&lot);
        let offer = Offer {
            cost: outcome?,
            lot,
        };
        Ok(Clearance { moves, offer })
    }

    /// Returns `cost` with the moves added.
    fn end_overloads(&mut self, full: &[LinkId], mut cost: f64) -> Result<f64, StuckPool> {
        for &pool in full {
            while self.network.market.prices.spare(pool) < Amount::ZERO {
                if self.network.market.trials.len() >= self.terms.budget.max_reroutings {
                    return Err(StuckPool(pool));
                }
                cost += self.terms.move_price;
                let (id, offer) = self
                    .best_eviction(pool, full, self.limit - cost)
                    .ok_or(StuckPool(pool))?;
                cost += offer.cost;
                self.network.try_move(id, offer.lot);
            }
        }
        Ok(cost)
    }

    /// The cheapest move off `pool`, with the further moves that it leaves to make or spares.
    fn best_eviction(
        &mut self,
        pool: LinkId,
        full: &[LinkId],
        mut limit: f64,
    ) -> Option<(ConnectionId, Offer)> {
        let mut best = None;
        for position in 0..self.network.market.book.holders(pool).len() {
            let book = &self.network.market.book;
            let id = book.holders(pool)[position];
            if book.occupant(id).is_fixed {
                continue;
            }
            let handicap = self.terms.move_price * self.further_moves(id, pool, full);
            if let Some(offer) = self.network.best_move_off(id, Some(pool), limit - handicap) {
                limit = offer.cost + handicap;
                best = Some((id, offer));
            }
        }
        best
    }

    /// How many more of its size `pool` would need, less the other overloads that it would end.
    fn further_moves(&self, id: ConnectionId, pool: LinkId, full: &[LinkId]) -> f64 {
        let market = &self.network.market;
        let lot = &market.book.occupant(id).lot;
        let overload = |pool| Amount::ZERO - market.prices.spare(pool);
        let is_ended = |&&other: &&LinkId| {
            let is_enough = overload(other) > Amount::ZERO && overload(other) <= lot.footprint;
            other != pool && is_enough && market.fabric.holds(lot.route(), other)
        };
        let needed = overload(pool).units().div_ceil(lot.footprint.units());
        needed as f64 - 1.0 - full.iter().filter(is_ended).count() as f64
    }
}

//! The capacity model under prices, and the move of one connection.

use super::search::RouteSearch;
use crate::connections::ConnectionId;
use crate::network::LinkId;
use crate::pricing::market::Market;
use crate::pricing::priced::Offer;

#[derive(Clone)]
pub struct BandwidthNetwork {
    pub(super) market: Market,
    pub(super) search: RouteSearch,
}

impl BandwidthNetwork {
    /// The best move of a connection to a route without the pool `avoided`. Both routes share
    /// what it holds on a link, so it may keep any that is not overloaded.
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

        // Most connections are ruled out by the most that they can save in prices.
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

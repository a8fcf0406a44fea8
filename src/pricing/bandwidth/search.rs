//! The cheapest route for a bandwidth: by A*, or among a request's candidates.
//!
//! The [`Outlook`](crate::pricing::outlook::Outlook) and the limit leave few nodes to visit, and a
//! link's price rules most links out before their exact cost is computed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::connections::Placement;
use crate::network::{CostKey, Ends, LinkId, Network, NodeId, Route};
use crate::pricing::book::Lot;
use crate::pricing::market::Market;
use crate::pricing::priced::Offer;
use crate::pricing::prices::LinkPrices;
use crate::rerouting::Waiting;

/// Working memory.
#[derive(Clone, Default)]
pub struct RouteSearch {
    /// By node: the least cost so far, and the last link of that way.
    costs: Vec<f64>,
    via: Vec<LinkId>,
    /// By the least that a whole route through the node can cost.
    heap: BinaryHeap<Reverse<(CostKey, NodeId)>>,
}

impl RouteSearch {
    /// `toll` is what a pool costs beyond its own charge, or `None` to bar it.
    pub fn cheapest(
        &mut self,
        market: &mut Market,
        request: &Waiting<'_>,
        limit: f64,
        toll: impl Fn(&LinkPrices, LinkId) -> Option<f64>,
    ) -> Option<Offer> {
        match request.candidates {
            Some(candidates) => cheapest_candidate(market, request, candidates, limit, toll),
            None => self.cheapest_of_all(market, request, limit, toll),
        }
    }

    fn cheapest_of_all(
        &mut self,
        market: &mut Market,
        request: &Waiting<'_>,
        mut limit: f64,
        toll: impl Fn(&LinkPrices, LinkId) -> Option<f64>,
    ) -> Option<Offer> {
        let Ends { source, target } = request.ends;
        let size = request.bandwidth.to_f64();
        let prices = &market.prices;
        let network = &market.fabric.network;
        let to_go = market.outlook.towards(target, prices);
        let least = size * to_go[source];
        if least >= limit {
            return None;
        }
        self.costs.clear();
        self.costs.resize(network.node_count(), f64::INFINITY);
        self.via.resize(network.node_count(), LinkId::default());
        self.costs[source] = 0.0;
        self.heap.clear();
        self.heap.push(Reverse((CostKey::new(least), source)));

        while let Some(Reverse((key, node))) = self.heap.pop() {
            let so_far = self.costs[node];
            if node == target {
                return Some(offer(request, self.route(network, request.ends), so_far));
            }
            let is_outdated = key.cost() > so_far + size * to_go[node];
            if is_outdated {
                continue;
            }
            for &(link, next) in network.outgoing(node) {
                let pool = market.fabric.pool(link);
                let rest = size * to_go[next];
                let is_useful = |cost: f64| cost + rest < limit && cost < self.costs[next];
                if !is_useful(so_far + size * prices.price(pool)) {
                    continue;
                }
                let Some(toll) = toll(prices, pool) else {
                    continue;
                };
                let cost = so_far + prices.cost(pool, size) + toll;
                if !is_useful(cost) {
                    continue;
                }
                self.costs[next] = cost;
                self.via[next] = link;
                self.heap.push(Reverse((CostKey::new(cost + rest), next)));
                if next == target {
                    limit = cost;
                }
            }
        }
        None
    }

    fn route(&self, network: &Network, ends: Ends) -> Route {
        let mut route = Route::new();
        let mut node = ends.target;
        while node != ends.source {
            route.push(self.via[node]);
            node = network.links()[self.via[node]].source;
        }
        route.reverse();
        route
    }
}

/// Of equals, the earlier one.
fn cheapest_candidate(
    market: &Market,
    request: &Waiting<'_>,
    candidates: &[Route],
    mut limit: f64,
    toll: impl Fn(&LinkPrices, LinkId) -> Option<f64>,
) -> Option<Offer> {
    let size = request.bandwidth.to_f64();
    let prices = &market.prices;
    let mut best = None;
    for route in candidates {
        let pools = market.fabric.pools_of(route);
        let price: f64 = pools.clone().map(|pool| prices.price(pool)).sum();
        if size * price >= limit {
            continue;
        }
        let costs = pools.map(|pool| Some(toll(prices, pool)? + prices.cost(pool, size)));
        if let Some(cost) = costs.sum::<Option<f64>>()
            && cost < limit
        {
            limit = cost;
            best = Some(route);
        }
    }
    best.map(|route| offer(request, route.clone(), limit))
}

fn offer(request: &Waiting<'_>, route: Route, cost: f64) -> Offer {
    let lot = Lot {
        placement: Placement::along(route),
        footprint: request.bandwidth,
    };
    Offer { cost, lot }
}
